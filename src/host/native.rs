//! All cores.

use rayon::prelude::*;

pub fn threads() -> usize {
    rayon::current_num_threads()
}

pub fn map<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> U + Sync + Send) -> Vec<U> {
    if items.len() < 2 || threads() == 1 {
        return items.into_iter().map(work).collect();
    }
    items.into_par_iter().map(work).collect()
}
