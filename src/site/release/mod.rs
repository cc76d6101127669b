//! The third step: what leaves the site. Here the rules and the ledger turn fits into messages.

pub mod characteristics;
pub mod checks;
pub mod cohort;
pub mod correlations;
pub mod describe;
pub mod disclosure;
mod guard;
mod imputations;
mod influence;
pub mod intercepts;
pub mod ledger;
pub mod percentiles;
pub mod predictors;
mod reported_fit;
pub mod residuals;
mod restate;
pub mod scores;
pub mod summary;
