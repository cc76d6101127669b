//! Numbers in, numbers out: the solvers and the linear algebra under them.

pub mod design;
pub mod distributions;
pub mod factor;
pub mod hat;
pub mod kernels;
pub mod lasso;
pub mod mixture;
pub mod order_statistics;
mod preprocessing;
pub mod quantile;
pub mod rubin;
pub mod sampling;
pub mod simd;
mod simplex;
pub mod simultaneous;
#[cfg(all(test, not(target_arch = "wasm32")))]
pub mod testing;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;
mod traversal;
pub mod warm_start;

use crate::diagnostic::{Error, catalog};

/// A solver ran out of steps or of precision before it could prove its answer optimal.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Unsolved {
    Stalled(&'static str),

    TooDense,
}

impl From<Unsolved> for Error {
    fn from(unsolved: Unsolved) -> Self {
        match unsolved {
            Unsolved::Stalled(solver) => catalog::not_converged(solver),
            Unsolved::TooDense => catalog::fit_too_dense(MAX_MODEL),
        }
    }
}

/// The most columns that one fit may use. Time grows with the cube of this number.
pub const MAX_MODEL: usize = 500;

/// The columns outside `working` whose gradient exceeds their penalty, worst first, at most `most`.
fn violators(gradient: &[f64], penalty: &[f64], working: &[usize], most: usize) -> Vec<usize> {
    let mut found: Vec<usize> = (0..gradient.len())
        .filter(|j| gradient[*j].abs() > penalty[*j] * (1.0 + 1e-9) && !working.contains(j))
        .collect();
    found.sort_by(|a, b| gradient[*b].abs().total_cmp(&gradient[*a].abs()));
    found.truncate(most);
    found
}

/// The positions of the nonzero coefficients and of the unpenalised ones.
pub fn support(coefficients: &[f64], penalty: &[f64]) -> Vec<usize> {
    (0..coefficients.len()).filter(|&j| coefficients[j] != 0.0 || penalty[j] == 0.0).collect()
}

/// `values` at `positions`.
pub fn pick<T: Copy>(values: &[T], positions: &[usize]) -> Vec<T> {
    positions.iter().map(|&i| values[i]).collect()
}

/// The inverse of [`pick`]: `values` at `positions` of a vector that is zero elsewhere.
pub fn embed(values: &[f64], positions: &[usize], length: usize) -> Vec<f64> {
    let mut full = vec![0.0; length];
    for (&i, &value) in positions.iter().zip(values) {
        full[i] = value;
    }
    full
}

/// Puts `positions` in the order of their `values`, the least first.
pub fn sort_by_value(positions: &mut [usize], values: &[f64]) {
    positions.sort_by(|a, b| values[*a].total_cmp(&values[*b]));
}

/// A fixed, patternless number in (−1, 1) for each index (the SplitMix64 finaliser).
#[inline(always)]
pub fn pseudorandom(index: u64) -> f64 {
    let mut bits = index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((bits ^ (bits >> 31)) as i64 >> 11) as f64 / (1u64 << 52) as f64
}
