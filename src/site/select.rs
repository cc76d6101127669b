//! Round 1: the lasso on the surrogate response, which is the paper's problem (1).

use super::Rules;
use super::loss::{LossFunction, Surrogate};
use super::prepare::Sample;
use crate::error::Result;
use crate::protocol::Plan;
use crate::solve::stats::as_student;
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
    penalties_for(sample, plan, size, || sample.response.iter().map(|y| y.signum()).collect())
}

/// Weights and clusters raise it, as they raise the noise in sums of the `scores`. Before a pilot, those are signs.
fn penalties_for(sample: &Sample, plan: &Plan, size: f64, scores: impl Fn() -> Vec<f64>) -> Vec<f64> {
    let penalty = size * (2.0 * sample.design.height() as f64 * log_width(sample)).sqrt();
    let of_term = |(usable, kept)| match (usable, kept) {
        (false, _) => f64::INFINITY,
        (true, true) => 0.0,
        (true, false) => penalty,
    };
    let mut penalties: Vec<f64> = sample.usable.iter().copied().zip(plan.kept()).map(of_term).collect();
    if sample.design.is_sampled() {
        let inflations = super::sampling::inflations(&sample.design, &scores());
        // A sum over few clusters, beside its estimated variance, has the tails of Student's t.
        let (z, freedom) =
            ((2.0 * log_width(sample)).sqrt(), sample.design.clusters().map(|own| own.count as f64 - 1.0));
        let tails = as_student(z, freedom) / z;
        penalties
            .iter_mut()
            .zip(inflations)
            .for_each(|(penalty, inflation)| *penalty *= tails * inflation.max(0.1));
    }
    penalties
}

/// log p
pub fn log_width(sample: &Sample) -> f64 {
    (sample.usable.iter().filter(|usable| **usable).count().max(2) as f64).ln()
}

pub fn select(sample: &Sample, plan: &Plan, loss: &dyn LossFunction, rules: Rules) -> Result<LassoFit> {
    let surrogate = loss.surrogate(sample, plan, rules)?;
    let scores = || {
        let weighted = sample.design.remainders(&surrogate.response, &surrogate.pilot);
        let mean = weighted.iter().sum::<f64>() / weighted.len() as f64;
        weighted.iter().enumerate().map(|(row, score)| (score - mean) / sample.design.weight(row)).collect()
    };
    let penalty = penalties_for(sample, plan, plan.settings.penalty * surrogate.error_scale, scores);
    let slopes = lasso::fit(&sample.design, &surrogate.response, &penalty, &surrogate.pilot)?;
    let selected = support(&slopes, &penalty);
    let signs = selected.iter().map(|term| slopes[*term].signum()).collect();
    Ok(LassoFit { selected, signs, penalty, surrogate })
}
