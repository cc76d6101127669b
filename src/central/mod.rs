//! The central machine. It sees messages and never a row: nothing here imports `site` or `table`.

mod absence;
mod agreement;
mod barrier;
mod censoring;
mod comparisons;
mod constraint;
mod coordinator;
mod derivation;
mod doubts;
mod election;
mod estimates;
mod exposures;
mod infer;
mod joint;
mod lasso_statistics;
mod likelihood;
mod meta_analysis;
mod newton;
mod newton_step;
mod paper;
mod planning;
mod pooling;
mod random_slopes;
mod remarks;
mod scatter;
mod selection_event;
mod selection_rule;
mod solution;
mod summand;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;
mod union;
mod versions;

pub use coordinator::Coordinator;
#[cfg(not(target_arch = "wasm32"))]
pub use planning::LevelOrders;
