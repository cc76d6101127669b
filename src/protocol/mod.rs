//! What the sites and the coordinator tell each other, as it is held in memory. `wire` says how it is saved.

mod centiles;
mod characteristics;
mod exposures;
mod model_terms;
mod percentiles;
mod plan;
mod refinement;
mod remarks;
mod rounds;
mod splines;
mod terms;
mod vote;

pub use centiles::{Intercept, PERCENTILES_OF_RESIDUALS, Ranges};
pub use characteristics::{Characteristics, Described, MOST_DESCRIBED, Profile};
pub use exposures::Predicted;
pub use percentiles::{MOST_PERCENTILES, Percentiles};
pub use plan::{Category, ColumnDescription, Description, Entry, Plan, PlannedColumn, PlannedSite};
pub use refinement::{Estimate, FitScores, SampleScore, Scores, pairs};
pub use remarks::Remarks;
pub use rounds::{Alias, FitSummary, Matrix, Model, SampleSummary, Selection, Summary};
pub use splines::{Knots, PERCENTILES_FOR_KNOTS};
pub use terms::Variable;
pub use vote::{Poll, SCORE_STEP, VOTE_THRESHOLD, VoteScore, Votes};
