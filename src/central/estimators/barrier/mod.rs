//! The barrier problem.

pub mod constraint;
pub mod likelihood;
mod newton;
pub mod selection_event;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;
pub mod wall;
