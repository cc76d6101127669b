//! Work on all the threads that the host has.

pub use crate::host::{map, threads};

/// [`map`] for work that may fail. The error is that of the first item, not of the fastest.
pub fn try_map<T: Send, U: Send, E: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<U, E> + Sync + Send,
) -> Result<Vec<U>, E> {
    map(items.into_iter().collect(), work).into_iter().collect()
}
