//! The selective, splitting and naive estimates, with their standard errors.

use super::evidence::Evidence;
use super::likelihood::{Likelihood, Term, times};
use crate::solve::factor::{Factor, block};
use crate::solve::kernels::{add_scaled, sandwich};
use crate::solve::{Unsolved, pick, spread};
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

/// The variance of J(β̂ − β).
fn score_variance(evidence: &Evidence) -> DMatrix<f64> {
    evidence
        .covariance
        .as_ref()
        .map_or_else(|| evidence.information.clone(), |v| sandwich(&evidence.information, v))
}

/// The variance of a term's share of ∇ℓ: its information P if V = J⁻¹, and P + P(V − J⁻¹)P in general.
fn selective_score_variance(term: &Term) -> DMatrix<f64> {
    let Some(covariance) = &term.evidence.covariance else { return term.information.clone() };
    let excess = covariance - Factor::new(&term.evidence.information).inverse();
    &term.information + sandwich(&term.information, &excess)
}

fn sum(size: usize, matrices: impl Iterator<Item = DMatrix<f64>>) -> DMatrix<f64> {
    matrices.fold(DMatrix::zeros(size, size), |sum, matrix| sum + matrix)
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
    let covariance = sandwich(&factor.inverse(), &block(score_variance, free));
    let mut estimates = vec![None; beta.len()];
    for &i in factor.kept() {
        let error = covariance[(i, i)].sqrt();
        estimates[free[i]] = Some((beta[free[i]], error))
            .filter(|(b, _)| b.is_finite() && error > 0.0 && (b / error).is_finite() && error.is_finite());
    }
    // A column that another is made from would only be estimated together with that one.
    for skipped in factor.skipped() {
        let recipe = factor.recipe(&information, skipped);
        (0..free.len()).filter(|&i| recipe[i] != 0.0).for_each(|i| estimates[free[i]] = None);
    }
    estimates
}

fn weighted_mean(evidence: &[&Evidence], free: &[usize], size: usize) -> (Vec<f64>, DMatrix<f64>) {
    let (mut information, mut pull) = (DMatrix::zeros(size, size), vec![0.0; size]);
    for evidence in evidence {
        information += &evidence.information;
        add_scaled(&mut pull, 1.0, &times(&evidence.information, &evidence.estimate));
    }
    (spread(&Factor::new(&block(&information, free)).solve(&pick(&pull, free)), free, size), information)
}

/// Pools summaries by their information, as if nothing had been selected.
pub fn pooled(evidence: &[&Evidence], free: &[usize], size: usize) -> Estimates {
    let (beta, information) = weighted_mean(evidence, free, size);
    with_errors(
        &beta,
        &information,
        &sum(size, evidence.iter().map(|evidence| score_variance(evidence))),
        free,
    )
}

/// Maximises the selective likelihood over the columns at `wanted`. Of columns that the summaries
/// cannot tell apart, the later ones in `wanted` are set aside.
pub fn selective(evidence: &[Evidence], wanted: &[usize], size: usize) -> Result<Selective, Unsolved> {
    let all: Vec<&Evidence> = evidence.iter().collect();
    let mut likelihood = Likelihood::new(evidence, size);
    let (start, _) = weighted_mean(&all, wanted, size);
    likelihood.value(&start)?;
    likelihood.gradient(&start);
    let information = block(&likelihood.information, wanted);
    let factor = Factor::new(&information);
    let free = pick(wanted, factor.kept());
    let ingredients = |i: usize| {
        factor
            .recipe(&information, i)
            .iter()
            .zip(wanted)
            .filter(|(w, _)| **w != 0.0)
            .map(|(_, j)| *j)
            .collect()
    };
    let set_aside = factor.skipped().map(|i| (wanted[i], ingredients(i))).collect();

    let (beta, maximum) = likelihood.maximise(&weighted_mean(&all, &free, size).0, &free)?;
    let variance = sum(size, likelihood.terms.iter().map(selective_score_variance));
    let estimates = with_errors(&beta, &likelihood.information, &variance, &free);
    let agreement = super::agreement::test(&likelihood, maximum, free.len());
    Ok(Selective { estimates, free, set_aside, agreement })
}
