//! A fit as an equation, from which curves, effects within subgroups and predictions are worked out.

use super::Interval;
use crate::model::Term;
use crate::stats::distributions::wald_p_value;
use crate::stats::factor::Factor;
use crate::stats::kernels::dot;
use crate::text::names;
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The slopes as the sites fitted them, whatever the result's references are. It has a spline's terms too.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Equation {
    pub terms: Vec<Term>,
    pub slopes: Vec<f64>,
    /// It allows for selection.
    pub covariance: Vec<Vec<f64>>,
    /// Each slope's, if its interval rests on Student's t. Empty if none does.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub degrees_of_freedom: Vec<Option<f64>>,
    /// The changes of the slopes that no site's summary can see.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unseen: Vec<Vec<f64>>,
    /// Empty unless the study has centiles.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub intercepts: Vec<Intercept>,
}

/// Where an equation lies at one site.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Intercept {
    pub site: String,
    /// The quantile at `centre`. Elsewhere, add each slope times its term's distance from there.
    pub value: f64,
    pub centre: Vec<f64>,
    pub variance: f64,
    /// With each slope.
    pub covariance: Vec<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub degrees_of_freedom: Option<f64>,
    /// Shares of the site's rows, each with the distance from the quantile that has that share below it.
    pub residuals: Vec<(f64, f64)>,
    /// The log-odds that a row is this site's, if all its terms are zero. It holds up to a constant for all the sites.
    pub log_odds: f64,
    pub odds_slopes: Vec<f64>,
}

/// A column that some equation reads.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Predictor {
    pub column: String,
    /// A category's levels, or a number's two values, with the reference first. Empty for any other number.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub levels: Vec<String>,
    /// A low value, a middle one and a high one, if the sites were asked for them. Nearly all the rows lie between.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub range: Option<[f64; 3]>,
    /// The same at each site, in a study with centiles.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub ranges: BTreeMap<String, [f64; 3]>,
}

/// A spline in a fit's model. Its terms are among those of the equation, and not among the coefficients.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Curve {
    pub column: String,
    pub knots: Vec<f64>,
    /// The spline, and the other forms and products of its column with their parts, as the candidates name them.
    pub holds: Vec<String>,
    pub is_exposure: bool,
    /// Whether it is in the model by the analyst's choice.
    pub kept: bool,
}

/// Wald's test that some combinations of slopes are all zero.
#[derive(Clone, Copy)]
pub struct WaldTest {
    pub statistic: f64,
    pub degrees_of_freedom: usize,
    /// If there are any, the statistic over its degrees of freedom is taken for an F with these below.
    pub denominator: Option<f64>,
    pub p_value: f64,
}

impl WaldTest {
    /// `None` if the `estimates` have no variance.
    pub fn new(estimates: &[f64], covariance: &DMatrix<f64>, denominator: Option<f64>) -> Option<Self> {
        let factor = Factor::new(covariance);
        let (statistic, degrees_of_freedom) = (dot(estimates, &factor.solve(estimates)), factor.rank());
        (degrees_of_freedom > 0 && statistic.is_finite()).then(|| Self {
            p_value: wald_p_value(statistic, degrees_of_freedom, denominator),
            statistic,
            degrees_of_freedom,
            denominator,
        })
    }
}

impl Equation {
    pub fn weights(&self, weight: impl Fn(&Term) -> f64) -> Vec<f64> {
        self.terms.iter().map(weight).collect()
    }

    /// Whether the summaries determine the sum of the slopes with these `weights`.
    pub fn determines(&self, weights: &[f64]) -> bool {
        let is_moved_by = |change: &Vec<f64>| {
            let moves = || weights.iter().zip(change).map(|(weight, step)| weight * step);
            moves().sum::<f64>().abs() > 1e-6 * moves().map(f64::abs).sum::<f64>()
        };
        weights.iter().all(|own| own.is_finite()) && !self.unseen.iter().any(is_moved_by)
    }

    pub fn covariance_of(&self, a: &[f64], b: &[f64]) -> f64 {
        let rows = a.iter().zip(&self.covariance).filter(|(weight, _)| **weight != 0.0);
        rows.map(|(weight, row)| weight * dot(row, b)).sum()
    }

    pub fn covariances(&self, all: &[Vec<f64>]) -> DMatrix<f64> {
        DMatrix::from_fn(all.len(), all.len(), |i, j| self.covariance_of(&all[i.min(j)], &all[i.max(j)]))
    }

    pub fn freedom(&self, weights: &[f64]) -> Option<f64> {
        let used = self.degrees_of_freedom.iter().zip(weights).filter(|(_, weight)| **weight != 0.0);
        used.filter_map(|(freedom, _)| *freedom).reduce(f64::min)
    }

    /// For the sum of the slopes with these `weights`, if it is determined.
    pub fn interval(&self, weights: &[f64], confidence: f64) -> Option<Interval> {
        let error = self.covariance_of(weights, weights).max(0.0).sqrt();
        let interval = || Interval::new(dot(weights, &self.slopes), error, self.freedom(weights), confidence);
        (self.determines(weights) && error.is_finite()).then(interval)
    }

    /// Of those among `all` the sums that are determined.
    pub fn test(&self, mut all: Vec<Vec<f64>>) -> Option<WaldTest> {
        all.retain(|weights| self.determines(weights));
        let estimates: Vec<f64> = all.iter().map(|weights| dot(weights, &self.slopes)).collect();
        let denominator = all.iter().filter_map(|weights| self.freedom(weights)).reduce(f64::min);
        WaldTest::new(&estimates, &self.covariances(&all), denominator)
    }

    /// That the slopes of the terms that are `chosen` are all zero.
    pub fn test_of(&self, is_chosen: impl Fn(&Term) -> bool) -> Option<WaldTest> {
        let chosen = self.terms.iter().filter(|term| is_chosen(term));
        self.test(chosen.map(|own| self.weights(|term| f64::from(term == own))).collect())
    }

    /// Whether its parts fit together, as those of a damaged file need not.
    pub(super) fn is_sound(&self) -> bool {
        let size = self.terms.len();
        self.covariance.len() == size
            && self.covariance.iter().chain(&self.unseen).chain([&self.slopes]).all(|own| own.len() == size)
            && self.terms.iter().all(Term::can_be_worked_out)
            && self.intercepts.iter().all(|own| {
                [&own.centre, &own.covariance, &own.odds_slopes].iter().all(|list| list.len() == size)
                    && own.residuals.iter().all(|(share, _)| 0.0 < *share && *share < 1.0)
            })
    }
}

impl super::Report {
    pub(crate) fn predictor(&self, column: &str) -> Option<&Predictor> {
        self.predictors.iter().find(|own| names::are_same(&own.column, column))
    }
}
