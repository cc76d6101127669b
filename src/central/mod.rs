//! The central machine. It sees messages and never a row: nothing here imports `site` or `table`.

mod agreement;
mod barrier;
mod coordinator;
mod estimates;
mod evidence;
mod infer;
mod likelihood;
mod newton;
mod paper;
mod planning;
mod remarks;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;
mod walls;

pub use coordinator::Coordinator;
#[cfg(not(target_arch = "wasm32"))]
pub use coordinator::Stage;
