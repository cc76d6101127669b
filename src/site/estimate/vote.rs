//! Round 1 among many sites: the signs of the terms' decorrelated scores. See "The vote" in docs/method.md.

use crate::site::estimate::Guard;

use crate::protocol::{VOTE_THRESHOLD, VoteScore, Votes};
use crate::site::estimate::design_effect::inflations;
use crate::site::prepare::Sample;
use crate::stats::factor::{Factor, block};
use crate::stats::kernels::{column, dot};
use nalgebra::DMatrix;

/// Added to each correlation's diagonal. With none, two near copies would each hide the other's effect, and a
/// small site would spend its rows on chance correlations.
const RIDGE: f64 = 0.2;

/// A fit of something to be predicted, in standard units.
pub struct Regression<'a> {
    /// Its fitted values plus its weighted errors.
    pub response: &'a [f64],
    /// Unpenalised, for every term.
    pub slopes: &'a [f64],
    /// The lasso's: 0 for a term that is in anyway, and ∞ for one that is not offered. Neither gets a vote.
    pub penalty: &'a [f64],
    pub error_scale: f64,
    /// Each row's error.
    pub scores: Vec<f64>,
}

#[derive(Clone)]
pub struct Ballot {
    /// Each term's standardised score, unless it has no vote.
    pub scores: Vec<Option<f64>>,
    /// The terms that took part, and in column j the correlations of the j-th one's decorrelated column with each.
    terms: Vec<usize>,
    correlations: DMatrix<f64>,
}

impl Ballot {
    pub fn new(sample: &Sample, fit: &Regression, guard: &dyn Guard) -> Self {
        let (width, rows) = (sample.design.width(), sample.design.height() as f64);
        let terms: Vec<usize> = (0..width).filter(|term| fit.penalty[*term].is_finite()).collect();
        let design = sample.design.with_columns(&terms);
        // The terms that were fitted are partialled out in full, so that a strong effect leaks into no other's vote.
        let is_fitted = |term: usize| fit.slopes[term] != 0.0 || fit.penalty[term] == 0.0;
        let ridges: Vec<f64> = terms.iter().map(|term| if is_fitted(*term) { 0.0 } else { RIDGE }).collect();
        let mut ridged = block(sample.correlations(), &terms);
        ridges.iter().enumerate().for_each(|(j, ridge)| ridged[(j, j)] += ridge);
        let (inverse, sums) = (Factor::new(&ridged).inverse(), design.correlate(fit.response));
        let inflations = inflations(&design, || fit.scores.clone());

        let (clusters, mut scores) = (design.clusters(), vec![None; width]);
        let mut correlations = DMatrix::zeros(terms.len(), terms.len());
        for j in (0..terms.len()).filter(|j| fit.penalty[terms[*j]] > 0.0) {
            let weights = column(&inverse, j);
            let decorrelated = design.multiply(weights);
            let deviation = (dot(&decorrelated, &decorrelated) / rows).sqrt();
            let squares: Vec<f64> = design.weighted(&decorrelated).iter().map(|x| x * x).collect();
            let variances = match &clusters {
                Some(clusters) => clusters.sums(squares).into_iter().filter(|sum| *sum != 0.0).collect(),
                None => squares,
            };
            if deviation > 0.0 && guard.allows_a_vote(&variances) {
                let error = fit.error_scale * inflations[j] * deviation * rows.sqrt();
                scores[terms[j]] = Some(dot(weights, &sums) / error);
                // Σ(Σ + D)⁻¹ = I − D(Σ + D)⁻¹
                (0..terms.len()).for_each(|i| {
                    correlations[(i, j)] = (f64::from(i == j) - ridges[i] * weights[i]) / deviation
                });
            }
        }
        Self { scores, terms, correlations }
    }

    pub fn votes(&self) -> Votes {
        let with_sign = |sign: f64| {
            let is_cast =
                |term: &usize| self.scores[*term].is_some_and(|score| sign * score > VOTE_THRESHOLD);
            (0..self.scores.len()).filter(is_cast).collect()
        };
        Votes { negative: with_sign(-1.0), positive: with_sign(1.0) }
    }

    /// For the `model`'s terms, of which only those at the places `reported` may be told of. `gram` is theirs as it
    /// is sent, and `penalty` the factor that the scores were divided by.
    pub fn behind_votes(
        &self,
        model: &[usize],
        reported: &[usize],
        gram: &DMatrix<f64>,
        (rows, penalty): (usize, f64),
    ) -> Vec<Option<VoteScore>> {
        let places: Vec<Option<usize>> =
            reported.iter().map(|j| self.terms.binary_search(&model[*j]).ok()).collect();
        let (inverse, mut behind) = (Factor::of_block(gram, reported).inverse(), vec![None; model.len()]);
        for (k, &j) in reported.iter().enumerate() {
            let Some((score, own)) = self.scores[model[j]].zip(places[k]) else { continue };
            let with_terms: Vec<f64> =
                places.iter().map(|place| place.map_or(0.0, |i| self.correlations[(i, own)])).collect();
            let correlation = dot(column(&inverse, k), &with_terms) * (rows as f64 / inverse[(k, k)]).sqrt();
            behind[j] = correlation.is_finite().then(|| VoteScore::rounded(score * penalty, correlation));
        }
        behind
    }
}
