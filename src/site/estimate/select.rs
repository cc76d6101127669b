//! Round 1: the lasso on the surrogate response, which is the paper's problem (1).

use crate::diagnostic::Result;
use crate::protocol::Plan;
use crate::site::estimate::Guard;
use crate::site::estimate::loss::{LossFunction, Surrogate};
use crate::site::estimate::vote::{Ballot, Regression};
use crate::site::prepare::Sample;
use crate::stats::distributions::as_student;
use crate::stats::{lasso, support};

pub struct LassoFit {
    /// E_k
    pub selected: Vec<usize>,
    /// The signs of b_k; none after a vote.
    pub signs: Vec<f64>,
    /// λ for each term, as [`penalties`] gives it.
    pub penalty: Vec<f64>,
    pub surrogate: Surrogate,
    /// If the plan has a vote, and the rules allow one on this fit.
    pub ballot: Option<Ballot>,
}

impl LassoFit {
    /// The same for rounds 3 and 4, if their sample has more rows or other imputations than the one that selected.
    /// Its surrogate then has no response.
    pub fn carried(&self, from: &Sample, to: &Sample) -> Self {
        let units = from.response_unit / to.response_unit;
        let rows = (to.design.height() as f64 / from.design.height() as f64).sqrt();
        let Surrogate { error_scale, pilot, tied, .. } = &self.surrogate;
        Self {
            selected: self.selected.clone(),
            signs: self.signs.clone(),
            penalty: self.penalty.iter().map(|own| own * units * rows).collect(),
            surrogate: Surrogate {
                response: Vec::new(),
                error_scale: error_scale * units,
                pilot: pilot.clone(),
                tied: *tied,
            },
            ballot: self.ballot.clone(),
        }
    }
}

/// `size`·√(2n log p) for each term: on the scale of sums, with 0 if it is kept and ∞ if it is not usable.
pub fn penalties(sample: &Sample, plan: &Plan, size: f64) -> Vec<f64> {
    penalties_for(sample, plan, size, log_width(sample), || {
        sample.response.iter().map(|y| y.signum()).collect()
    })
}

/// Weights, clusters and gaps raise it, as they raise the noise in sums of the `scores`. Before a pilot, those are signs.
fn penalties_for(
    sample: &Sample,
    plan: &Plan,
    size: f64,
    log_tests: f64,
    scores: impl Fn() -> Vec<f64>,
) -> Vec<f64> {
    let penalty = size * (2.0 * sample.design.height() as f64 * log_tests).sqrt();
    let of_term = |(usable, kept)| match (usable, kept) {
        (false, _) => f64::INFINITY,
        (true, true) => 0.0,
        (true, false) => penalty,
    };
    let mut penalties: Vec<f64> = sample.usable.iter().copied().zip(plan.kept()).map(of_term).collect();
    let inflations = crate::site::estimate::design_effect::inflations(&sample.design, scores);
    // A sum over few clusters, beside its estimated variance, has the tails of Student's t.
    let z = (2.0 * log_tests).sqrt();
    let tails = as_student(z, sample.freedom()) / z;
    penalties.iter_mut().zip(inflations).for_each(|(penalty, inflation)| *penalty *= tails * inflation);
    penalties
}

/// log p
pub fn log_width(sample: &Sample) -> f64 {
    (sample.usable.iter().filter(|usable| **usable).count().max(2) as f64).ln()
}

/// In a plan with a vote, the lasso selects only for a site that may not vote.
pub fn select(
    sample: &Sample,
    plan: &Plan,
    site: &str,
    loss: &dyn LossFunction,
    may_vote: bool,
    guard: &dyn Guard,
) -> Result<LassoFit> {
    let surrogate = loss.surrogate(sample, plan, guard)?;
    let scores = || {
        let weighted = sample.design.remainders(&surrogate.response, &surrogate.pilot);
        let mean = weighted.iter().sum::<f64>() / weighted.len() as f64;
        weighted.iter().enumerate().map(|(row, score)| (score - mean) / sample.design.weight(row)).collect()
    };
    let log_tests = if plan.voting { plan.decisive_score(site).powi(2) / 2.0 } else { log_width(sample) };
    let penalty =
        penalties_for(sample, plan, plan.settings.penalty * surrogate.error_scale, log_tests, scores);
    if may_vote {
        let regression = Regression {
            response: &surrogate.response,
            slopes: &surrogate.pilot,
            penalty: &penalty,
            error_scale: plan.settings.penalty * surrogate.error_scale,
            scores: scores(),
        };
        let ballot = Ballot::new(sample, &regression, guard);
        let decisive = as_student(plan.decisive_score(site), sample.freedom());
        let selected = (0..penalty.len())
            .filter(|j| penalty[*j] == 0.0 || ballot.scores[*j].is_some_and(|score| score.abs() > decisive))
            .collect();
        return Ok(LassoFit { selected, signs: Vec::new(), penalty, surrogate, ballot: Some(ballot) });
    }
    let slopes = lasso::fit(&sample.design, &surrogate.response, &penalty, &surrogate.pilot)?;
    let selected = support(&slopes, &penalty);
    let signs = selected.iter().map(|term| slopes[*term].signum()).collect();
    Ok(LassoFit { selected, signs, penalty, surrogate, ballot: None })
}
