//! A treatment with no effect, whose chance rises with columns that also raise the response.

use serde::{Deserialize, Serialize};

/// The column that a confounded design adds to each site's table.
pub const TREATED: &str = "treated";

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Confounding {
    /// How many columns drive the treatment. They are the first that are not signals.
    pub confounders: usize,
    /// What each adds to the treatment's log odds.
    pub log_odds: f64,
    /// Each one's slope for the response.
    pub slope: f64,
}

impl Default for Confounding {
    fn default() -> Self {
        Self { confounders: 5, log_odds: 0.6, slope: 0.1 }
    }
}

impl Confounding {
    /// The chance of being treated, for a row with these values of the confounders.
    pub(super) fn chance(self, values: impl Iterator<Item = f64>) -> f64 {
        1.0 / (1.0 + (-self.log_odds * values.sum::<f64>()).exp())
    }
}
