//! All cores on the command line; one thread in a Web Worker.

#[cfg(not(target_arch = "wasm32"))]
mod implementation {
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
}

#[cfg(target_arch = "wasm32")]
mod implementation {
    pub fn threads() -> usize {
        1
    }

    pub fn map<T, U>(items: Vec<T>, work: impl Fn(T) -> U) -> Vec<U> {
        items.into_iter().map(work).collect()
    }
}

pub use implementation::{map, threads};

/// [`map`] for work that may fail. The error is that of the first item, not of the fastest.
pub fn try_map<T: Send, U: Send, E: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<U, E> + Sync + Send,
) -> Result<Vec<U>, E> {
    map(items.into_iter().collect(), work).into_iter().collect()
}
