//! What differs by platform: threads, interrupts, progress and Unicode's tables.

#[cfg(not(target_arch = "wasm32"))]
mod interrupt;
#[cfg(not(target_arch = "wasm32"))]
mod native;
pub mod parallel;
#[cfg(target_arch = "wasm32")]
mod wasm;

#[cfg(target_arch = "wasm32")]
pub use wasm::{checkpoint, composed, imputed, map, threads, watch_imputing};
#[cfg(not(target_arch = "wasm32"))]
pub use {
    interrupt::{checkpoint, interruptible},
    native::{composed, imputed, map, threads},
};
