//! Slopes with their covariance, and the plain average of summaries.

use super::sample::Summand;
use crate::protocol::SampleSummary;
use crate::stats::factor::{Factor, block};
use crate::stats::kernels::sandwich;
use crate::stats::{embed, pick};
use nalgebra::{DMatrix, DVector};

/// A combination of the slopes: positions in E, each with its weight.
pub type Weights = Vec<(usize, f64)>;

/// Slopes on E, with their covariance.
#[derive(Clone)]
pub struct Estimates {
    pub beta: DVector<f64>,
    pub covariance: DMatrix<f64>,
    /// Each slope's degrees of freedom. Empty, or infinite, where they are so many that its error is normal.
    pub freedom: Vec<f64>,
    /// The changes of β that the summaries cannot see.
    unseen: Vec<Vec<f64>>,
}

impl Estimates {
    pub fn new(beta: DVector<f64>, covariance: DMatrix<f64>, freedom: Vec<f64>) -> Self {
        Self { beta, covariance, freedom, unseen: Vec::new() }
    }

    /// With the degrees of freedom that the clusters of these `summaries` leave, if they have any.
    pub fn by_clusters<'a>(self, summaries: impl Iterator<Item = &'a SampleSummary>) -> Self {
        let freedom =
            summaries.filter_map(|summary| Some(summary.clusters? - 1)).reduce(|sum, own| sum + own);
        Self {
            freedom: freedom.map_or(Vec::new(), |freedom| vec![freedom.max(1) as f64; self.beta.len()]),
            ..self
        }
    }

    pub fn freedom_of(&self, weights: &[(usize, f64)]) -> Option<f64> {
        weights
            .iter()
            .filter_map(|(j, _)| self.freedom.get(*j).copied())
            .reduce(f64::min)
            .filter(|own| own.is_finite())
    }

    /// A combination's estimate and standard error, if the summaries determine it.
    pub fn of(&self, weights: &[(usize, f64)]) -> Option<(f64, f64)> {
        let is_moved_by = |change: &Vec<f64>| {
            let moves = || weights.iter().map(|(j, weight)| weight * change[*j]);
            moves().sum::<f64>().abs() > 1e-6 * moves().map(f64::abs).sum::<f64>()
        };
        let estimate = weights.iter().map(|(j, weight)| weight * self.beta[*j]).sum::<f64>();
        let error = self.covariance(weights, weights).sqrt();
        let is_usable = error > 0.0 && error.is_finite() && (estimate / error).is_finite();
        (is_usable && !self.unseen.iter().any(is_moved_by)).then_some((estimate, error))
    }

    pub fn covariance(&self, a: &[(usize, f64)], b: &[(usize, f64)]) -> f64 {
        a.iter().flat_map(|(i, v)| b.iter().map(move |(j, w)| v * w * self.covariance[(*i, *j)])).sum()
    }
}

pub struct Selective {
    pub estimates: Estimates,
    /// The columns that were fitted: those asked for, less any that the summaries cannot tell apart.
    pub free: Vec<usize>,
    /// Each column set aside, with the columns that add up to it.
    pub set_aside: Vec<(usize, Vec<usize>)>,
}

/// The `wanted` columns that `information` can tell apart, and each of the later ones with those that add up to it.
pub fn identified(information: &DMatrix<f64>, wanted: &[usize]) -> (Vec<usize>, Vec<(usize, Vec<usize>)>) {
    let of_wanted = block(information, wanted);
    let factor = Factor::new(&of_wanted);
    let set_aside = |i: usize| (wanted[i], pick(wanted, &aliased_with(&factor, &of_wanted, i)));
    (pick(wanted, factor.independent()), factor.aliased().map(set_aside).collect())
}

/// The positions of the columns that add up to an aliased one.
fn aliased_with(factor: &Factor, matrix: &DMatrix<f64>, aliased: usize) -> Vec<usize> {
    let coefficients = factor.alias_coefficients(matrix, aliased);
    (0..coefficients.len()).filter(|i| coefficients[*i] != 0.0).collect()
}

/// Pairs `beta` with the sandwich I⁻¹SI⁻¹, on the columns at `free`.
pub fn with_covariance(
    beta: &DVector<f64>,
    information: &DMatrix<f64>,
    score_variance: &DMatrix<f64>,
    free: &[usize],
) -> Estimates {
    let information = block(information, free);
    let factor = Factor::new(&information);
    let (size, of_free) = (beta.len(), sandwich(&factor.inverse(), &block(score_variance, free)));
    let mut covariance = DMatrix::zeros(size, size);
    for (i, j) in (0..free.len()).flat_map(|i| (0..free.len()).map(move |j| (i, j))) {
        covariance[(free[j], free[i])] = of_free[(j, i)];
    }
    let unseen = factor.aliased().map(|aliased| {
        let mut change = factor.alias_coefficients(&information, aliased);
        change[aliased] = -1.0;
        embed(&change, free, size)
    });
    Estimates { beta: beta.clone(), covariance, freedom: Vec::new(), unseen: unseen.collect() }
}

/// Summaries added up, as if nothing had been selected.
pub struct Totals {
    /// ΣJ_k
    information: DMatrix<f64>,
    /// ΣJ_kβ̂_k
    weighted_sum: DVector<f64>,
    /// ΣJ_kV_kJ_k
    score_variance: DMatrix<f64>,
}

impl Totals {
    pub fn new<'a>(summands: impl IntoIterator<Item = &'a Summand<'a>>, size: usize) -> Self {
        let zero = DMatrix::zeros(size, size);
        let mut pool =
            Self { information: zero.clone(), weighted_sum: DVector::zeros(size), score_variance: zero };
        for summand in summands {
            pool.information += summand.information;
            pool.weighted_sum += summand.information * &summand.estimate;
            pool.score_variance += &summand.score_variance;
        }
        pool
    }

    /// The paper's aggregate (4), with the slopes that are not `free` at zero.
    pub fn mean(&self, free: &[usize]) -> DVector<f64> {
        let mean = Factor::of_block(&self.information, free).solve(&pick(self.weighted_sum.as_slice(), free));
        embed(&mean, free, self.weighted_sum.len()).into()
    }
}

/// Pools summaries by their information, and ignores selection.
pub fn pooled(summands: &[&Summand], free: &[usize], size: usize) -> Estimates {
    if let [Summand { estimate, covariance: Some(covariance), rank, .. }] = summands
        && *rank == size
        && free.len() == size
    {
        return Estimates::new(estimate.clone(), (*covariance).clone(), Vec::new());
    }
    let pool = Totals::new(summands.iter().copied(), size);
    with_covariance(&pool.mean(free), &pool.information, &pool.score_variance, free)
}
