//! The sum of all the samples' scores, set to zero and then adjusted for the union of the selections.

use super::estimates::{self, Estimates, Selective};
use super::sample::{Sample, Summand};
use super::union::{self, Adjustment, Selector};
use super::{Estimator, Problem, Solution, weighs_rows_alike};
use crate::result::EstimatorName;
use crate::stats::factor::Factor;
use crate::stats::{Unsolved, embed, pick};
use nalgebra::{DMatrix, DVector};

/// The average of the sites' own fits, for a study that has no fourth round and that the barrier problem does not suit.
pub struct Pooled;

impl Estimator for Pooled {
    fn name(&self) -> EstimatorName {
        EstimatorName::Pooled
    }

    fn solve<'a>(&self, problem: Problem<'a>) -> Result<Solution<'a>, Unsolved> {
        Ok(AdjustedPool::new(problem, None).into_solution(problem))
    }
}

pub struct AdjustedPool<'a> {
    pub pool: Pool<'a>,
    pub adjustment: Adjustment,
}

impl<'a> AdjustedPool<'a> {
    /// Any scores were taken at `start`.
    pub fn new(problem: Problem<'a>, start: Option<&[f64]>) -> Self {
        let Problem { model, fit, samples } = problem;
        let start = start.map_or(DVector::zeros(problem.size()), DVector::from_column_slice);
        let pool = Pool::new(samples, start, &problem.wanted(), weighs_rows_alike(model));
        Self {
            adjustment: union::adjustment(model, fit, &pool.selectors(), &pool.variance, &pool.free),
            pool,
        }
    }

    pub fn into_solution(self, problem: Problem<'a>) -> Solution<'a> {
        let Self { pool, adjustment } = &self;
        let [estimates, naive] = [pool.adjusted(&adjustment.shift, &adjustment.variance), pool.estimates()]
            .map(|own| own.by_clusters(problem.samples.iter().map(|sample| sample.summary)));
        let selective = Selective { estimates, free: pool.free.clone(), set_aside: pool.set_aside.clone() };
        Solution { pool: Some(self), ..problem.solution(selective, naive) }
    }
}

/// A sample's score as a linear function of the slopes.
pub struct Linearised<'a> {
    pub sample: &'a Sample<'a>,
    /// g_k, at the pool's slopes.
    pub score: DVector<f64>,
    /// H_k
    pub hessian: DMatrix<f64>,
    /// M_k
    pub variance: DMatrix<f64>,
    /// The score times this is on the scale of J_k(β̂_k − β), which is that of the lasso's subgradient.
    pub to_lasso: f64,
}

impl<'a> Linearised<'a> {
    fn selector(&self) -> Option<Selector<'a>> {
        let statistics = self.sample.statistics()?;
        let (residual, covariance) = (&self.score * self.to_lasso, &self.variance * self.to_lasso);
        Some(Selector::new(
            self.sample.site,
            statistics,
            &residual,
            &(&covariance * self.to_lasso),
            &covariance,
        ))
    }

    /// Without a score at `start`, the summary stands in. `factor` brings scores to the scale of summaries.
    /// A summary is weighted as if its errors had the `shared_scale`, if there is one.
    fn new(sample: &'a Sample<'a>, start: &DVector<f64>, factor: f64, shared_scale: Option<f64>) -> Self {
        let Summand { estimate, information, score_variance, .. } = &sample.summand;
        match sample.score {
            Some(own) => Self {
                score: DVector::from_column_slice(&own.score) * factor,
                hessian: &own.hessian.0 * factor,
                variance: &own.variance.0 * (factor * factor),
                to_lasso: 1.0 / (factor * own.score_scale * sample.summary.error_scale),
                sample,
            },
            None => {
                let weight = shared_scale.map_or(1.0, |scale| (sample.summary.error_scale / scale).powi(2));
                Self {
                    score: *information * (estimate - start) * weight,
                    hessian: *information * weight,
                    variance: score_variance * (weight * weight),
                    to_lasso: 1.0 / weight,
                    sample,
                }
            }
        }
    }
}

pub struct Pool<'a> {
    pub samples: Vec<Linearised<'a>>,
    /// β̂, where the scores add up to zero.
    pub slopes: DVector<f64>,
    /// The columns that were fitted, and each of the others with the columns that add up to it.
    pub free: Vec<usize>,
    pub set_aside: Vec<(usize, Vec<usize>)>,
    /// ΣH_k and ΣM_k.
    pub hessian: DMatrix<f64>,
    pub variance: DMatrix<f64>,
}

impl<'a> Pool<'a> {
    /// Any scores were taken at `start`. The slopes that are not `wanted` end at zero.
    /// With `rows_alike`, a sample's own error scale plays no part in its weight.
    fn new(samples: &'a [Sample<'a>], start: DVector<f64>, wanted: &[usize], rows_alike: bool) -> Self {
        // Weighted by f/τ(1−τ), a score has the variance J_k.
        let factors = samples.iter().filter_map(|own| Some(own.score?.score_scale * own.summary.error_scale));
        let factor = 1.0 / crate::stats::order_statistics::quantile(&factors.collect::<Vec<_>>(), 0.5);
        let shared_scale = samples.first().filter(|_| rows_alike).map(|first| first.summary.error_scale);
        let mut samples = crate::host::parallel::map(samples.iter().collect(), |sample| {
            Linearised::new(sample, &start, factor, shared_scale)
        });
        let (size, zero) = (start.len(), DMatrix::zeros(start.len(), start.len()));
        let hessian = samples.iter().fold(zero.clone(), |sum, sample| sum + &sample.hessian);
        let variance = samples.iter().fold(zero, |sum, sample| sum + &sample.variance);
        let (free, set_aside) = estimates::identified(&hessian, wanted);
        let at_zero = samples.iter().fold(&hessian * &start, |sum, sample| sum + &sample.score);
        let slopes = solve(&hessian, &free, &at_zero, size);
        let step = &slopes - start;
        samples.iter_mut().for_each(|sample| sample.score -= &sample.hessian * &step);
        Self { samples, slopes, free, set_aside, hessian, variance }
    }

    /// The selecting samples, beside the summed score.
    fn selectors(&self) -> Vec<Selector<'a>> {
        crate::host::parallel::map(self.samples.iter().collect(), Linearised::selector)
            .into_iter()
            .flatten()
            .collect()
    }

    fn estimates(&self) -> Estimates {
        estimates::with_covariance(&self.slopes, &self.hessian, &self.variance, &self.free)
    }

    /// The estimates if the summed score is `shift` less, and has `more` variance.
    fn adjusted(&self, shift: &DVector<f64>, more: &DMatrix<f64>) -> Estimates {
        let slopes = &self.slopes - solve(&self.hessian, &self.free, shift, shift.len());
        estimates::with_covariance(&slopes, &self.hessian, &(&self.variance + more), &self.free)
    }
}

/// H⁻¹g on the columns at `free`, and zero elsewhere.
pub fn solve(hessian: &DMatrix<f64>, free: &[usize], score: &DVector<f64>, size: usize) -> DVector<f64> {
    embed(&Factor::of_block(hessian, free).solve(&pick(score.as_slice(), free)), free, size).into()
}
