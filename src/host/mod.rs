//! The one place where the library differs by platform: its threads, its Unicode tables, and the traits of other crates that
//! only this crate may implement for its types.

#[cfg(not(target_arch = "wasm32"))]
mod interrupt;
#[cfg(not(target_arch = "wasm32"))]
mod native;
#[cfg(target_arch = "wasm32")]
mod wasm;

#[cfg(target_arch = "wasm32")]
pub use wasm::{checkpoint, composed, map, threads};
#[cfg(not(target_arch = "wasm32"))]
pub use {
    interrupt::{checkpoint, interruptible},
    native::{composed, map, threads},
};
