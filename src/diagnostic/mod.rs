//! Errors, and the settings that could mend them.

pub mod control;
mod error;
#[cfg(target_arch = "wasm32")]
mod javascript;

pub use control::Control;
pub use error::{Error, ErrorKind, Result};
