//! The central machine. It sees messages and never a row: nothing here imports `site` or `table`.

mod absence;
mod across;
mod centiles;
mod characteristics;
mod checks;
pub mod cohort;
mod comparisons;
mod coordinator;
mod equation;
mod estimators;
mod exposures;
mod fit;
mod infer;
mod joint;
mod missing_information;
mod plan;
mod standing;

pub use coordinator::Coordinator;
pub use estimators::barrier::trace::BarrierTrace;
#[cfg(not(target_arch = "wasm32"))]
pub use plan::LevelOrders;
pub use standing::{Finding, Standing};
