//! The selective, splitting and naive estimates, with their standard errors.

use super::evidence::Factored;
use super::likelihood::Likelihood;
use crate::solve::factor::{Factor, block};
use crate::solve::kernels::{add_scaled, column, cross, dot, times};
use crate::solve::{Unsolved, embed, pick};
use nalgebra::DMatrix;

/// An estimate and its standard error for each column of E; `None` where there is none.
pub type Estimates = Vec<Option<(f64, f64)>>;

pub struct Selective {
    pub estimates: Estimates,
    /// The columns that were fitted: those asked for, less any that the summaries cannot tell apart.
    pub free: Vec<usize>,
    /// Each column set aside, with the columns that add up to it.
    pub set_aside: Vec<(usize, Vec<usize>)>,
    pub agreement: Option<crate::report::Agreement>,
}

fn if_usable(estimate: f64, variance: f64) -> Option<(f64, f64)> {
    let error = variance.sqrt();
    (error > 0.0 && error.is_finite() && (estimate / error).is_finite()).then_some((estimate, error))
}

/// Pairs `beta` with the standard errors of the sandwich I⁻¹SI⁻¹, on the columns at `free`.
fn with_errors(
    beta: &[f64],
    information: &DMatrix<f64>,
    score_variance: &DMatrix<f64>,
    free: &[usize],
) -> Estimates {
    let information = block(information, free);
    let factor = Factor::new(&information);
    let inverse = factor.inverse();
    let half = cross(&block(score_variance, free), &inverse);
    let mut estimates = vec![None; beta.len()];
    for &i in factor.kept() {
        estimates[free[i]] = if_usable(beta[free[i]], dot(column(&inverse, i), column(&half, i)));
    }
    // A column that another is made from would only be estimated together with that one.
    for skipped in factor.skipped() {
        let coefficients = factor.alias_coefficients(&information, skipped);
        (0..free.len()).filter(|&i| coefficients[i] != 0.0).for_each(|i| estimates[free[i]] = None);
    }
    estimates
}

/// ΣJ and ΣJβ̂
struct Pool {
    information: DMatrix<f64>,
    pull: Vec<f64>,
}

impl Pool {
    fn new(summaries: &[&Factored], size: usize) -> Self {
        let mut pool = Self { information: DMatrix::zeros(size, size), pull: vec![0.0; size] };
        for Factored { evidence, .. } in summaries {
            add_scaled(pool.information.as_mut_slice(), 1.0, evidence.information.as_slice());
            add_scaled(&mut pool.pull, 1.0, &times(&evidence.information, &evidence.estimate));
        }
        pool
    }

    /// The weighted mean, with the columns that are not `free` at zero.
    fn mean(&self, free: &[usize]) -> Vec<f64> {
        let mean = Factor::of_block(&self.information, free).solve(&pick(&self.pull, free));
        embed(&mean, free, self.pull.len())
    }
}

/// Pools summaries by their information, as if nothing had been selected.
pub fn pooled(summaries: &[&Factored], free: &[usize], size: usize) -> Estimates {
    if let [Factored { evidence, rank, .. }] = summaries
        && let Some(covariance) = evidence.covariance.filter(|_| *rank == size && free.len() == size)
    {
        return (0..size).map(|j| if_usable(evidence.estimate[j], covariance[(j, j)])).collect();
    }
    let (pool, mut variance) = (Pool::new(summaries, size), DMatrix::zeros(size, size));
    summaries.iter().for_each(|summary| summary.score_variance.add_to(&mut variance, &summary.order));
    with_errors(&pool.mean(free), &pool.information, &variance, free)
}

/// Maximises the selective likelihood over the columns at `wanted`. Of columns that the summaries
/// cannot tell apart, the later ones in `wanted` are set aside.
pub fn selective(summaries: &[Factored], wanted: &[usize], size: usize) -> Result<Selective, Unsolved> {
    let pool = Pool::new(&summaries.iter().collect::<Vec<_>>(), size);
    let mut likelihood = Likelihood::near(summaries, &pool.mean(wanted))?;
    let information = block(&likelihood.information, wanted);
    let factor = Factor::new(&information);
    let free = pick(wanted, factor.kept());
    let ingredients = |i: usize| {
        factor
            .alias_coefficients(&information, i)
            .iter()
            .zip(wanted)
            .filter(|(w, _)| **w != 0.0)
            .map(|(_, j)| *j)
            .collect()
    };
    let set_aside = factor.skipped().map(|i| (wanted[i], ingredients(i))).collect();

    let (beta, maximum) = likelihood.maximise(&pool.mean(&free), &free)?;
    let estimates = with_errors(&beta, &likelihood.information, &likelihood.score_variance(), &free);
    let agreement = super::agreement::test(&likelihood, maximum, free.len());
    Ok(Selective { estimates, free, set_aside, agreement })
}
