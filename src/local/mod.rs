//! What the command, Python and R share on a computer with a disk. It may change in any release.

pub mod destination;
pub mod embedded;
pub mod failure;
pub mod files;
pub mod flags;
pub mod ledger;
pub mod output;
pub mod site_warnings;
pub mod steps;

pub use crate::host::interruptible;
