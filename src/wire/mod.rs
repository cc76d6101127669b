//! The messages: all that may leave a site, and all that it is sent. See docs/messages.md.

pub mod compat;
mod document;
mod envelope;
mod explain;
mod exposures;
mod model_terms;
mod plan;
mod refinement;
mod remarks;
mod rounds;
mod terms;
mod vote;

pub use document::MAX_MESSAGE_BYTES;
pub use document::{Fault, open_document, short_hash, write_document};
pub use envelope::{Body, Message, MessageKind, Request};
pub use exposures::Predicted;
pub use plan::{Category, ColumnDescription, Description, Entry, Plan, PlannedColumn, PlannedSite};
pub use refinement::{Estimate, FitScores, SampleScore, Scores};
pub use remarks::Remarks;
pub use rounds::{Alias, FitSummary, Matrix, Model, SampleSummary, Selection, Summary};
pub use terms::Variable;
pub use vote::{Poll, SCORE_STEP, VOTE_THRESHOLD, VoteScore, Votes};
