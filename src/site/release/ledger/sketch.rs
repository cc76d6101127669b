//! A few numbers that stand for a set of rows, and tell exactly how far it is from another if that is not far.
//!
//! They are the power sums of the rows' hashes, modulo a prime. The rows that two sets share cancel in the
//! difference of their sums. What is left obeys a linear recurrence whose length is the number of other rows.

use serde::{Deserialize, Serialize};

const PRIME: u64 = (1 << 31) - 1;
/// Sums beyond those that fix the recurrence, so that chance does not supply a short one.
const SPARE: usize = 2;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sketch(Vec<u32>);

impl Sketch {
    /// The length that can count up to `most` differences.
    pub fn length_for(most: usize) -> usize {
        2 * most + SPARE
    }

    pub fn new(hashes: impl Iterator<Item = u64>, length: usize) -> Self {
        let mut sums = vec![0_u64; length];
        for hash in hashes {
            let (base, mut power) = (hash % (PRIME - 1) + 1, 1);
            for sum in &mut sums {
                power = power * base % PRIME;
                *sum += power;
            }
        }
        Self(sums.into_iter().map(|sum| (sum % PRIME) as u32).collect())
    }

    pub fn length(&self) -> usize {
        self.0.len()
    }

    /// How many hashes are in one set more often than in the other; `None` if too many to count.
    pub fn differences(&self, other: &Self) -> Option<usize> {
        let gap = |(a, b): (&u32, &u32)| (u64::from(*a) + PRIME - u64::from(*b) % PRIME) % PRIME;
        let sums: Vec<u64> = self.0.iter().zip(&other.0).map(gap).collect();
        Some(recurrence_length(&sums)).filter(|length| Self::length_for(*length) <= sums.len())
    }
}

/// The length of the shortest linear recurrence that gives `terms`, by Berlekamp and Massey's algorithm.
/// The polynomials are scaled in place of dividing by a discrepancy.
fn recurrence_length(terms: &[u64]) -> usize {
    let (mut current, mut earlier) = (vec![1], vec![1]);
    let (mut length, mut earlier_miss) = (0, 1);
    for next in 0..terms.len() {
        earlier.insert(0, 0);
        let products = current.iter().zip(terms[..=next].iter().rev()).map(|(c, term)| c * term % PRIME);
        let miss = products.sum::<u64>() % PRIME;
        if miss == 0 {
            continue;
        }
        let at = |polynomial: &[u64], k: usize| polynomial.get(k).copied().unwrap_or(0);
        let corrected = |k| (earlier_miss * at(&current, k) + (PRIME - miss) * at(&earlier, k)) % PRIME;
        let corrected = (0..current.len().max(earlier.len())).map(corrected).collect();
        let before = std::mem::replace(&mut current, corrected);
        if 2 * length <= next {
            (earlier, earlier_miss, length) = (before, miss, next + 1 - length);
        }
    }
    length
}

#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests {
    use super::Sketch;

    proptest::proptest! {
        #![proptest_config(crate::stats::testing::seeded(300))]
        #[test]
        fn counts_the_differences_exactly_or_not_at_all(seed: u32, shared in 0..200_u64, gone in 0..12_u64, new in 0..12_u64) {
            let hash = |row: u64| crate::stats::pseudorandom(u64::from(seed) + row).to_bits();
            let sketch = |rows: std::ops::Range<u64>| Sketch::new(rows.map(hash), Sketch::length_for(10));
            let found = sketch(0..gone + shared).differences(&sketch(gone..gone + shared + new));
            assert_eq!(found, Some((gone + new) as usize).filter(|count| *count <= 10));
        }
    }
}
