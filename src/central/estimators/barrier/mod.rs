//! The paper's barrier problem, which conditions on what each site's lasso selected. See "The barrier problem" in
//! docs/method.md.

mod constraint;
mod likelihood;
mod newton;
mod selection_event;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;
pub mod trace;
mod wall;

use super::estimates::{self, Selective};
use super::pooled::AdjustedPool;
use super::sample::{ActiveSet, Summand};
use super::{Estimator, Problem, Solution, weighs_rows_alike};
use crate::host::parallel;
use crate::protocol::{Model, SampleSummary};
use crate::result::EstimatorName;
use crate::stats::Unsolved;
use likelihood::Likelihood;
use selection_event::SelectionEvent;

/// The maximum of the selective likelihood, from the sites' own fits.
pub struct BarrierLikelihood;

/// The likelihood weights each site by J_k, and takes its lasso to have seen independent rows and the slopes of all.
/// After a vote, to condition on every site's own votes would leave little to learn from.
pub fn applies_to(model: &Model) -> bool {
    let (settings, voting) = (&model.plan.settings, model.plan.voting);
    !voting && !settings.is_sampled() && settings.slopes.are_shared() && !weighs_rows_alike(model)
}

impl Estimator for BarrierLikelihood {
    fn name(&self) -> EstimatorName {
        EstimatorName::Barrier
    }

    fn solve<'a>(&self, problem: Problem<'a>) -> Result<Solution<'a>, Unsolved> {
        Ok(Solution { pool: Some(AdjustedPool::new(problem, None)), ..solve(problem, &terms_of(problem))? })
    }
}

/// One sample's term of the likelihood.
pub struct Term<'a> {
    summand: &'a Summand<'a>,
    /// `None` where selection plays no part.
    event: Option<SelectionEvent>,
}

impl<'a> Term<'a> {
    pub fn new(summand: &'a Summand<'a>, summary: &SampleSummary, active: Option<&ActiveSet>) -> Self {
        Self { summand, event: active.map(|active| SelectionEvent::new(summary, active)) }
    }
}

pub fn terms_of(problem: Problem<'_>) -> Vec<Term<'_>> {
    parallel::map(problem.samples.iter().collect(), |own| {
        Term::new(&own.summand, own.summary, own.active.as_ref())
    })
}

fn summands<'a>(terms: &[Term<'a>]) -> Vec<&'a Summand<'a>> {
    terms.iter().map(|term| term.summand).collect()
}

/// The solution whose selective estimates maximise the likelihood with these `terms`.
pub fn solve<'a>(problem: Problem<'a>, terms: &[Term]) -> Result<Solution<'a>, Unsolved> {
    let selective = maximise(terms, &problem.wanted(), problem.size(), &mut |_| {})?;
    let naive = estimates::pooled(&summands(terms), &selective.free, problem.size());
    Ok(Solution { barrier: Some(selective.estimates.clone()), ..problem.solution(selective, naive) })
}

/// Maximises the likelihood over the columns at `wanted`, and shows each of the solver's steps to `watch`. Of columns
/// that the summaries cannot tell apart, the later ones in `wanted` are set aside.
pub fn maximise(
    terms: &[Term],
    wanted: &[usize],
    size: usize,
    watch: &mut dyn FnMut(&Likelihood),
) -> Result<Selective, Unsolved> {
    let totals = estimates::Totals::new(summands(terms), size);
    let mut likelihood = Likelihood::new(terms, totals.mean(wanted))?;
    let (free, set_aside) = estimates::identified(&likelihood.information(), wanted);
    likelihood.maximise(&totals.mean(&free), &free, watch)?;
    let (information, variance) = (likelihood.information(), likelihood.score_variance());
    let estimates = estimates::with_covariance(&likelihood.beta, &information, &variance, &free);
    Ok(Selective { estimates, set_aside, free })
}
