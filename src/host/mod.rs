//! The one place where the library differs by platform: its threads, and the traits of other crates that
//! only this crate may implement for its types.

#[cfg(not(target_arch = "wasm32"))]
mod native;
#[cfg(target_arch = "wasm32")]
mod wasm;

#[cfg(not(target_arch = "wasm32"))]
pub use native::{map, threads};
#[cfg(target_arch = "wasm32")]
pub use wasm::{map, threads};
