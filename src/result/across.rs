//! The covariance of coefficients that are in different fits.

use super::{Fit, Report};
use crate::diagnostic::{Result, catalog};
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

/// How the scores of the fits go together, in a study with clusters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct ScoreCorrelations {
    pub tau: Vec<f64>,
    /// For each column of the fits' loadings, a matrix with a row and a column for each τ.
    pub by_term: Vec<Vec<Vec<f64>>>,
}

/// The correlation of the check loss's scores at two τ, in independent rows.
pub fn independent_correlation(a: f64, b: f64) -> f64 {
    let (low, high) = (a.min(b), a.max(b));
    (low * (1.0 - high) / (high * (1.0 - low))).sqrt()
}

/// Multiples of coefficients, each by the place of its fit and its own place there.
pub type Sum = Vec<(usize, usize, f64)>;

impl Fit {
    fn has_loadings(&self) -> bool {
        self.loadings.len() == self.coefficients.len() && (self.coefficients.is_empty() || self.tau.is_some())
    }
}

impl Report {
    /// Refuses a result that cannot compare its fits.
    pub(crate) fn check_across(&self) -> Result<()> {
        let mut rows = self.fits.iter().flat_map(|fit| &fit.loadings).map(Vec::len);
        let is_rectangular = rows.next().is_none_or(|first| rows.all(|own| own == first));
        match is_rectangular && self.fits.iter().all(|fit| fit.has_loadings() && fit.covariance.is_some()) {
            _ if self.fits.len() < 2 => Err(catalog::one_quantile()),
            true => Ok(()),
            false => Err(catalog::no_covariance_across(!self.settings.slopes.are_shared())),
        }
    }

    fn score_correlation(&self, term: usize, taus: [f64; 2]) -> f64 {
        let measured = self.score_correlations.as_ref().and_then(|all| {
            let [a, b] = taus.map(|tau| all.tau.iter().position(|own| *own == tau));
            all.by_term.get(term)?.get(a?)?.get(b?).copied()
        });
        measured.unwrap_or_else(|| independent_correlation(taus[0], taus[1]))
    }

    /// Of two coefficients, each by the place of its fit and its own place there.
    fn covariance_across(&self, (a, i): (usize, usize), (b, j): (usize, usize)) -> f64 {
        let (first, second) = (&self.fits[a], &self.fits[b]);
        if a == b {
            return first.covariance.as_ref().map_or(f64::NAN, |own| own[i][j]);
        }
        let taus = [first.tau, second.tau].map(|own| own.unwrap_or(0.5));
        let products = first.loadings[i].iter().zip(&second.loadings[j]).enumerate();
        products.map(|(term, (own, other))| own * other * self.score_correlation(term, taus)).sum()
    }

    /// The estimates of some `sums`, their covariance, and the fewest degrees of freedom among their coefficients.
    /// The result must pass [`check_across`](Self::check_across).
    pub(crate) fn jointly(&self, sums: &[Sum]) -> (Vec<f64>, DMatrix<f64>, Option<f64>) {
        let interval = |&(fit, place, _): &(usize, usize, f64)| self.fits[fit].coefficients[place].selective;
        let estimate = |sum: &Sum| sum.iter().map(|own| own.2 * interval(own).estimate).sum();
        let covariance = |a: &Sum, b: &Sum| {
            let pairs = a.iter().flat_map(|a| b.iter().map(move |b| (a, b)));
            pairs.map(|(a, b)| a.2 * b.2 * self.covariance_across((a.0, a.1), (b.0, b.1))).sum()
        };
        (
            sums.iter().map(estimate).collect(),
            DMatrix::from_fn(sums.len(), sums.len(), |i, j| covariance(&sums[i.min(j)], &sums[i.max(j)])),
            sums.iter().flatten().filter_map(|own| interval(own).degrees_of_freedom).reduce(f64::min),
        )
    }
}
