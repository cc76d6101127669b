//! What round 4 adds for centiles: each fit's intercept, and where the model's columns lie.

use super::Percentiles;
use std::collections::BTreeMap;

/// An intercept comes with at most so many percentiles of the residuals.
pub const PERCENTILES_OF_RESIDUALS: usize = 49;

/// For each column of numbers in the model, a percentile near either end, with the median between them.
pub type Ranges = BTreeMap<String, [f64; 3]>;

/// One site's intercept at the pooled slopes β̃.
#[derive(Clone, Debug, PartialEq)]
pub struct Intercept {
    /// The τ quantile of y − xᵀβ̃.
    pub value: f64,
    /// With the slopes taken as known.
    pub std_error: f64,
    /// By how much clusters and weights multiply its variance.
    pub design_effect: f64,
    /// Each term's mean. A term whose slope is withheld has its median instead.
    pub means: Vec<f64>,
    /// The same, with the rows weighted by their density at the fit. Other slopes would leave the fit as it is there.
    pub centre: Vec<f64>,
    /// Of y − xᵀβ̃. They give the centiles of sites that differ, taken together.
    pub residuals: Percentiles,
}

impl Intercept {
    /// For a model of this `size`.
    pub(super) fn is_sound(&self, size: usize) -> bool {
        let numbers = [self.value, self.std_error, self.design_effect];
        [self.means.len(), self.centre.len()] == [size; 2]
            && self.means.iter().chain(&self.centre).chain(&numbers).all(|own| own.abs() < 1e150)
            && self.std_error >= 0.0
            && self.design_effect >= 0.0
            && self.residuals.are_sound()
    }
}
