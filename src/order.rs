//! Stable sorts that share their code. Each use of the standard library's adds some 2 kB to the page's download,
//! so those are kept for where speed counts.

use std::cmp::Ordering;

pub trait Ordered<T> {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    /// Each key is worked out once.
    fn order_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K);
}

impl<T> Ordered<T> for [T] {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let swaps = swaps(self.len(), &|a, b| compare(&self[a], &self[b]));
        swaps.into_iter().enumerate().for_each(|(place, other)| self.swap(place, other));
    }

    fn order_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        let keys: Vec<K> = self.iter().map(key).collect();
        let swaps = swaps(self.len(), &|a, b| keys[a].cmp(&keys[b]));
        swaps.into_iter().enumerate().for_each(|(place, other)| self.swap(place, other));
    }
}

/// For each place in turn, the one to swap it with.
#[inline(never)]
fn swaps(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut sources: Vec<usize> = (0..count).collect();
    sources.sort_by(|a, b| compare(*a, *b));
    for place in 0..count {
        // An item at an earlier place has been swapped away, to where that place's own came from.
        while sources[place] < place {
            sources[place] = sources[sources[place]];
        }
    }
    sources
}

#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests {
    use super::Ordered;

    proptest::proptest! {
        #[test]
        fn it_agrees_with_the_standard_sort(items: Vec<(u8, u8)>) {
            let [mut expected, mut by, mut by_key] = [items.clone(), items.clone(), items];
            expected.sort_by_key(|item| item.0 % 8);
            by.order_by(|a, b| (a.0 % 8).cmp(&(b.0 % 8)));
            by_key.order_by_key(|item| item.0 % 8);
            assert_eq!([&by, &by_key], [&expected; 2]);
        }
    }
}
