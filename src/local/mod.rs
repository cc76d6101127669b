//! What the command, Python and R share on a computer with a disk. It may change in any release.

pub mod destination;
pub mod embedded;
pub mod failure;
pub mod files;
pub mod flags;
pub mod ledger;
pub mod output;
#[cfg(test)]
mod schema;
pub mod site_warnings;
pub mod steps;

use crate::diagnostic::{Result, catalog};

/// Does the `work` on other threads, while this one asks whether it `is_interrupted`. `None` if it was.
pub fn interruptible<T: Send>(
    work: impl FnOnce() -> Result<T> + Send,
    is_interrupted: impl FnMut() -> bool,
) -> Option<Result<T>> {
    crate::host::interruptible(work, is_interrupted)
        .unwrap_or_else(|why| Some(Err(catalog::no_thread(&why.to_string()))))
}
