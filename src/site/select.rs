//! Round 1: the lasso on the surrogate response, which is the paper's problem (1).

use super::Rules;
use super::loss::{LossFunction, Surrogate};
use super::prepare::Sample;
use crate::error::Result;
use crate::protocol::Plan;
use crate::solve::{lasso, support};

pub struct LassoFit {
    /// E_k
    pub selected: Vec<usize>,
    /// The signs of b_k.
    pub signs: Vec<f64>,
    /// λ for each term, as [`penalties`] gives it.
    pub penalty: Vec<f64>,
    pub surrogate: Surrogate,
}

/// `size`·√(2n log p) for each term: on the scale of sums, with 0 if it is kept and ∞ if it is not usable.
pub fn penalties(sample: &Sample, plan: &Plan, size: f64) -> Vec<f64> {
    let penalty = size * (2.0 * sample.design.height() as f64 * log_width(sample)).sqrt();
    let of_term = |(usable, kept)| match (usable, kept) {
        (false, _) => f64::INFINITY,
        (true, true) => 0.0,
        (true, false) => penalty,
    };
    sample.usable.iter().copied().zip(plan.kept()).map(of_term).collect()
}

/// log p
pub fn log_width(sample: &Sample) -> f64 {
    (sample.usable.iter().filter(|usable| **usable).count().max(2) as f64).ln()
}

pub fn select(sample: &Sample, plan: &Plan, loss: &dyn LossFunction, rules: Rules) -> Result<LassoFit> {
    let surrogate = loss.surrogate(sample, plan, rules)?;
    let penalty = penalties(sample, plan, plan.settings.penalty * surrogate.error_scale);
    let slopes = lasso::fit(&sample.design, &surrogate.response, &penalty, &surrogate.pilot)?;
    let selected = support(&slopes, &penalty);
    let signs = selected.iter().map(|term| slopes[*term].signum()).collect();
    Ok(LassoFit { selected, signs, penalty, surrogate })
}
