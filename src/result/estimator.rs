//! The names of the estimators, and of the intervals that a coefficient has.

use serde::{Deserialize, Serialize};

/// What gave a fit its `selective` intervals. docs/method.md describes each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EstimatorName {
    /// A Newton step on the scores of round 4, adjusted for the union of the selections. It is the default for quantiles.
    Refined,
    /// The barrier problem, which conditions on what each site selected.
    #[default]
    Barrier,
    /// The average of the sites' own fits, adjusted for the union of the selections.
    Pooled,
    /// A random-effects meta-analysis of the sites' own fits.
    RandomSlopes,
    /// The barrier problem as the paper poses it.
    Paper,
}

/// One of the intervals that a coefficient can have.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum IntervalKind {
    Selective,
    Splitting,
    Naive,
    Barrier,
}

impl IntervalKind {
    /// Those that every study has.
    pub const USUAL: [Self; 3] = [Self::Selective, Self::Splitting, Self::Naive];

    pub fn title(self) -> &'static str {
        match self {
            Self::Selective => "Selective",
            Self::Splitting => "Splitting",
            Self::Naive => "Naive",
            Self::Barrier => "Barrier",
        }
    }
}
