//! The disclosure rules. They belong to the site: no message can change them.

pub mod groups;
pub mod leverage;
mod units;

pub use units::{Units, check_units_beyond};

use crate::diagnostic::{Result, catalog};
use crate::model::Target;
use crate::stats::design::Values;

use serde::{Deserialize, Serialize};

/// A sum of which one row has this share rests on that row,
pub const DOMINANT: f64 = 0.9;
/// and so does a sum of which a few rows have this share.
pub const ALL_BUT_A_TRACE: f64 = 0.99;

/// What a site will not report on. docs/privacy.md says what they do and do not protect.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Rules {
    /// No level, column or combination of columns is reported on if it rests on fewer rows.
    pub min_rows: usize,
    /// No model is summarised with fewer rows than this for each parameter.
    pub rows_per_parameter: f64,
}

impl Default for Rules {
    fn default() -> Self {
        Self { min_rows: 5, rows_per_parameter: 3.0 }
    }
}

impl Rules {
    pub(crate) fn check(self) -> Result<()> {
        if (1..=1000).contains(&self.min_rows) && (1.5..=1e6).contains(&self.rows_per_parameter) {
            return Ok(());
        }
        Err(catalog::rules_out_of_range())
    }

    pub(in crate::site) fn allow_model(self, columns: usize, rows: usize) -> Result<()> {
        let needed = (((columns + 1) as f64 * self.rows_per_parameter).ceil() as usize).max(self.min_rows);
        if rows >= needed {
            return Ok(());
        }
        Err(catalog::model_too_large_for_rows(columns, needed, self.rows_per_parameter))
    }

    /// The rows that a table of so many parameters' sums of products must rest on.
    pub(in crate::site) fn rows_for_a_table(self, parameters: usize) -> f64 {
        (parameters as f64 * self.rows_per_parameter).max(self.min_rows as f64)
    }

    /// Fits can be compared with each other, so small groups are looked for in all of their columns at once.
    pub(in crate::site) fn rows_for_models_together(self, columns: usize) -> usize {
        (((columns + 1) as f64 * self.rows_per_parameter.min(2.0)).ceil() as usize).max(self.min_rows)
    }

    pub(in crate::site) fn allow_models_together(self, columns: usize, rows: usize) -> Result<()> {
        let needed = self.rows_for_models_together(columns);
        if rows >= needed {
            return Ok(());
        }
        Err(catalog::models_too_large_for_rows(columns, needed))
    }

    /// The size below which a group's quantile is its greatest or least value.
    pub(in crate::site) fn fewest_for_quantiles(self, taus: &[f64]) -> usize {
        if self.min_rows == 1 {
            return 1;
        }
        // A composite fit shifts a group until its mean rank is that of the τₘ.
        let tau = taus.iter().sum::<f64>() / taus.len() as f64;
        (1.0 / tau.min(1.0 - tau) + 1e-9) as usize + 1
    }

    fn is_enough(self, rows: usize, share: f64) -> bool {
        rows as f64 * share >= self.min_rows as f64 - 1e-9
    }

    /// Whether sums over the rows above a quantile fit may be sent. They rest on the rows beyond it.
    pub(in crate::site) fn allows_score_sums(self, rows: usize, taus: &[f64]) -> bool {
        taus.iter().any(|tau| self.is_enough(rows, tau.min(1.0 - tau)))
    }

    /// Whether they may be sent beside those of the study's `earlier` fits. A difference of two such sums rests on the
    /// rows between the two fits.
    pub(in crate::site) fn allows_score_sums_beside(
        self,
        rows: usize,
        taus: &[f64],
        earlier: &[Target],
    ) -> bool {
        let allows_both =
            |others: &[f64]| taus.iter().zip(others).all(|(a, b)| self.is_enough(rows, (a - b).abs()));
        self.allows_score_sums(rows, taus) && earlier.iter().filter_map(Target::quantiles).all(allows_both)
    }

    /// Whether one or a few of these terms of a sum are nearly all of it.
    pub(in crate::site) fn is_dominated(self, terms: &[f64]) -> bool {
        // In a small sample the largest few are most of any sum.
        let few = (self.min_rows - 1).min(terms.len() / 4);
        few > 0 && (share_of_largest(terms, 1) >= DOMINANT || share_of_largest(terms, few) >= ALL_BUT_A_TRACE)
    }

    /// Whether the sign of a sum may be sent, if its terms have these `variances`. One with half of them would decide it.
    pub(in crate::site) fn allows_a_vote(self, variances: &[f64]) -> bool {
        self.min_rows == 1 || !(share_of_largest(variances, 1) > 0.5 || self.is_dominated(variances))
    }

    /// If a few rows' weights stand out, gives the `min_rows` largest their mean. The rest of a weighted Gram
    /// matrix can be guessed from the plain one, up to noise that goes with the squares of the weights.
    pub(in crate::site) fn equalise_largest(self, weights: &mut [f64]) {
        let squares: Vec<f64> = weights.iter().map(|weight| weight * weight).collect();
        if share_of_largest(&squares, self.min_rows - 1) >= DOMINANT {
            let least = nth_largest(weights, self.min_rows - 1);
            let mut largest: Vec<&mut f64> = weights.iter_mut().filter(|weight| **weight >= least).collect();
            let mean = largest.iter().map(|weight| **weight).sum::<f64>() / largest.len() as f64;
            largest.iter_mut().for_each(|weight| **weight = mean);
        }
    }

    /// Whether all but fewer than `min_rows` of the values are the same.
    pub(in crate::site) fn is_nearly_constant(self, values: impl Iterator<Item = f64> + Clone) -> bool {
        let mut first: Vec<f64> = values.clone().take(2 * self.min_rows - 1).collect();
        first.sort_by(f64::total_cmp);
        let usual = first.get(first.len() / 2).copied();
        values.filter(|value| Some(*value) != usual).nth(self.min_rows - 1).is_none()
    }

    pub(in crate::site) fn is_thin(self, values: &Values, rows: &[usize]) -> bool {
        self.is_nearly_constant(rows.iter().map(|&row| values.at(row)))
    }
}

/// The value that has `larger` others above it, or the least.
fn nth_largest(values: &[f64], larger: usize) -> f64 {
    *values.to_vec().select_nth_unstable_by(values.len().saturating_sub(larger + 1), f64::total_cmp).1
}

fn share_of_largest(terms: &[f64], few: usize) -> f64 {
    let next = nth_largest(terms, few);
    let excess: f64 = terms.iter().map(|term| (term - next).max(0.0)).sum();
    (excess + few as f64 * next) / terms.iter().sum::<f64>()
}
