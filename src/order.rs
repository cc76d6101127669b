//! Stable sorting through one shared routine. The standard sorts are compiled anew for every
//! comparison, which would add a tenth to the page's download.

use std::cmp::Ordering;

#[inline(never)]
fn sorted_positions(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..length).collect();
    positions.sort_by(|a, b| compare(*a, *b));
    positions
}

/// Moves the item at `positions[i]` to `i`, cycle by cycle.
fn permute<T>(items: &mut [T], mut positions: Vec<usize>) {
    for start in 0..items.len() {
        let mut here = start;
        loop {
            let from = std::mem::replace(&mut positions[here], here);
            if from == start || from == here {
                break;
            }
            items.swap(here, from);
            here = from;
        }
    }
}

pub trait Order<T> {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);
    fn order_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K);

    fn order(&mut self)
    where
        T: Ord,
    {
        self.order_by(T::cmp);
    }
}

impl<T> Order<T> for [T] {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        permute(self, sorted_positions(self.len(), &|a, b| compare(&self[a], &self[b])));
    }

    fn order_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K) {
        let keys: Vec<K> = self.iter().map(key).collect();
        permute(self, sorted_positions(keys.len(), &|a, b| keys[a].cmp(&keys[b])));
    }
}

#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests {
    use super::Order;

    proptest::proptest! {
        #![proptest_config(crate::testing::seeded(200))]
        #[test]
        fn agrees_with_the_standard_stable_sort(mut items: Vec<(u8, u8)>) {
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0 % 8);
            items.order_by_key(|item| item.0 % 8);
            assert_eq!(items, expected);
        }
    }
}
