//! What is asked: the settings, the cohort, the loss and the terms. It knows nothing of rows, messages or solvers.

#[cfg(not(target_arch = "wasm32"))]
mod choices;
mod cohort;
mod dictionary;
pub mod expression;
mod flow;
mod kind;
mod loss;
mod settings;
mod spelling;
pub mod spline;
mod term;
mod units;

pub use cohort::{Cohort, Definition};
pub use dictionary::{Dictionary, Level, Variable, VariableType};
pub use flow::{Flow, RowCount};
pub use kind::Kind;
pub use loss::{Loss, Target};
pub use settings::{Adjust, CheckedSettings, Method, Settings, Slopes, check_confidence, check_units};
pub use settings::{USUAL_IMPUTATIONS, USUAL_SEED, fresh_seed};
pub use term::{Function, Term};
pub use units::Unit;

/// A site with fewer complete rows can take no part.
pub const FEWEST_ROWS: usize = 10;
/// Counted after categories are expanded.
pub const MAX_COLUMNS: usize = 5000;
/// Not counting the central machine.
pub const MAX_SITES: usize = 64;
/// In a study whose sites are each on a computer of their own, and are invited by name.
pub const MAX_INVITED_SITES: usize = 1000;
