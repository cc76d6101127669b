//! One Newton step on the sum of the sites' scores: where it starts, and whether it can be trusted.
//! See "The fourth round" in docs/method.md.

use super::pooled::{self, AdjustedPool};
use super::{Estimator, Problem, Solution, barrier};
use crate::protocol::SampleSummary;
use crate::result::EstimatorName;
use crate::stats::Unsolved;
use crate::stats::order_statistics::quantile;
use nalgebra::{DMatrix, DVector};

/// Sites whose σ̂ is within this factor of the middle site's count alike.
const ALIKE: f64 = 1.5;
/// A step may end this many standard errors from the three rounds' estimate, beside what that estimate's bias explains.
const FURTHEST: f64 = 4.0;

/// The default estimator for quantiles, which is nearly the fit on the pooled rows.
pub struct Refined<'a> {
    /// β̃, where the scores were taken.
    pub start: &'a [f64],
}

impl Estimator for Refined<'_> {
    fn name(&self) -> EstimatorName {
        EstimatorName::Refined
    }

    fn solve<'a>(&self, problem: Problem<'a>) -> Result<Solution<'a>, Unsolved> {
        let solution = AdjustedPool::new(problem, Some(self.start)).into_solution(problem);
        // The barrier's estimates are for comparison here, so the study does not fail with them. Where it fits other
        // columns, its slopes mean something else.
        let barrier = barrier::applies_to(problem.model)
            .then(|| {
                barrier::maximise(&barrier::terms_of(problem), &problem.wanted(), problem.size(), &mut |_| {})
            })
            .and_then(Result::ok)
            .filter(|own| own.free == solution.selective.free);
        Ok(Solution { barrier: barrier.map(|own| own.estimates), ..solution })
    }
}

/// The summaries' slopes averaged, with those that are not `wanted` at zero. `parts` has each with its site.
///
/// The step is only as good as the start is near the truth on the scale of the quietest site, so noisy sites must
/// count for less. But a site's σ̂ errs together with its slopes, and weights that followed it closely would bias them.
pub fn start(parts: &[(&str, &SampleSummary)], wanted: &[usize], size: usize) -> Vec<f64> {
    let sites: Vec<&[(&str, &SampleSummary)]> = parts.chunk_by(|a, b| a.0 == b.0).collect();
    let log_scale = |site: &&[(&str, &SampleSummary)]| {
        let rows = site.iter().map(|(_, part)| part.rows as f64).sum::<f64>();
        site.iter().map(|(_, part)| part.rows as f64 / rows * part.error_scale.ln()).sum::<f64>()
    };
    let log_scales: Vec<f64> = sites.iter().map(log_scale).collect();
    let middle = quantile(&log_scales, 0.5);
    let (mut total, mut weighted_sum) = (DMatrix::zeros(size, size), DVector::zeros(size));
    for (site, own) in sites.into_iter().zip(log_scales) {
        let scale = (own - (own - middle).clamp(-ALIKE.ln(), ALIKE.ln())).exp();
        for (_, part) in site {
            let weight = &part.information.0 * (part.error_scale / scale).powi(2);
            weighted_sum += &weight * DVector::from_column_slice(&part.estimate);
            total += weight;
        }
    }
    pooled::solve(&total, wanted, &weighted_sum, size).data.into()
}

/// Whether the step took some slope further from the average of the sites' own fits than chance and their bias allow.
/// That bias is a part of one site's standard error, which for K sites is about √K times the average's.
pub fn has_overshot(problem: Problem, solution: &Solution) -> bool {
    let (free, sites) = (&solution.selective.free, problem.sites().count());
    let averaged = problem.average(problem.samples.iter(), free);
    let is_far = |j: &usize| {
        let both = solution.naive.of(&[(*j, 1.0)]).zip(averaged.of(&[(*j, 1.0)]));
        both.is_some_and(|((after, own_error), (before, error))| {
            (after - before).abs() > FURTHEST * own_error.max(error) + 0.5 * (sites as f64).sqrt() * error
        })
    };
    free.iter().any(is_far)
}
