//! The losses by name, and what each estimates. Their arithmetic is in `site/estimate/loss`.

use crate::text::names::{count, list, list_all};
use crate::text::numbers::percent;
use serde::{Deserialize, Serialize};

/// What about the response is modelled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Loss {
    /// One model for each quantile level
    #[default]
    Quantile,
    /// The mean, by least squares
    Squared,
    /// One set of slopes shared by all the quantile levels
    Composite,
    /// The centre, by Huber's loss: like the mean, but outliers pull less
    Huber,
}

impl Loss {
    /// Every loss, for a front end to offer.
    pub const ALL: &[Self] = &[Self::Quantile, Self::Squared, Self::Composite, Self::Huber];

    /// Its name in settings, and a line of help.
    pub fn label(self) -> (&'static str, &'static str) {
        match self {
            Self::Quantile => ("quantile", "One model for each quantile level"),
            Self::Squared => ("squared", "The mean, by least squares"),
            Self::Composite => ("composite", "One set of slopes shared by all the quantile levels"),
            Self::Huber => ("huber", "The centre, by Huber's loss: like the mean, but outliers pull less"),
        }
    }

    /// The τ to use, each once, when these are `given`.
    pub(super) fn taus(self, given: &[f64]) -> Vec<f64> {
        match self {
            Self::Squared | Self::Huber => Vec::new(),
            Self::Quantile if given.is_empty() => vec![0.5],
            Self::Composite if given.is_empty() => (1..10).map(|decile| f64::from(decile) / 10.0).collect(),
            Self::Quantile | Self::Composite => {
                (0..given.len()).filter(|&i| !given[..i].contains(&given[i])).map(|i| given[i]).collect()
            }
        }
    }

    /// One for each fit.
    pub(crate) fn targets(self, taus: &[f64]) -> Vec<Target> {
        match self {
            Self::Quantile => taus.iter().copied().map(Target::Quantile).collect(),
            Self::Squared => vec![Target::Mean],
            Self::Composite => vec![Target::Composite(taus.to_vec())],
            Self::Huber => vec![Target::HuberMean],
        }
    }

    /// Follows "The response is y, at".
    pub(crate) fn in_a_plan(self, taus: &[f64]) -> String {
        let taus = list_all(taus.iter().map(f64::to_string));
        match self {
            Self::Quantile => format!("τ = {taus}"),
            Self::Squared => "its mean".to_owned(),
            Self::Composite => format!("τ = {taus} together"),
            Self::Huber => "its robust mean, by Huber's loss".to_owned(),
        }
    }

    /// Comes before "fitted to 900 rows".
    pub(crate) fn in_a_methods_paragraph(self, response: &str, taus: &[f64]) -> String {
        let taus = list(taus.iter().map(f64::to_string));
        match self {
            Self::Quantile => format!("Linear quantile regressions of {response} at τ = {taus} were"),
            Self::Squared => format!("A least-squares regression of {response} was"),
            Self::Composite => format!("A composite quantile regression of {response} over τ = {taus} was"),
            Self::Huber => format!("A robust regression of {response}, by Huber's loss with k = 1.345, was"),
        }
    }
}

/// What one fit estimates.
#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    Quantile(f64),
    Mean,
    /// Slopes that all of these quantiles share.
    Composite(Vec<f64>),
    /// The centre about which the clipped residuals add up to zero.
    HuberMean,
}

impl Target {
    /// Whether the score ψ is bounded, so that a wild response cannot move the fit far.
    pub fn has_bounded_score(&self) -> bool {
        !matches!(self, Self::Mean)
    }

    /// The one τ by which a fit is known, if it has one.
    pub fn tau(&self) -> Option<f64> {
        match self {
            Self::Quantile(tau) => Some(*tau),
            Self::Mean | Self::Composite(_) | Self::HuberMean => None,
        }
    }

    /// The quantiles at which the errors must have a density, if the fit depends on one.
    pub fn quantiles(&self) -> Option<&[f64]> {
        match self {
            Self::Quantile(tau) => Some(std::slice::from_ref(tau)),
            Self::Mean | Self::HuberMean => None,
            Self::Composite(taus) => Some(taus),
        }
    }

    /// The share of the rows that lie beyond it. Of several quantiles, the one nearest to the median counts.
    pub fn tail(&self) -> f64 {
        self.quantiles().into_iter().flatten().map(|tau| tau.min(1.0 - tau)).reduce(f64::max).unwrap_or(0.5)
    }

    pub fn title(&self) -> String {
        match self {
            Self::Quantile(tau) => format!("τ = {tau}"),
            Self::Mean => "Mean".to_owned(),
            Self::Composite(taus) => format!("Composite of {}", count(taus.len(), "quantile")),
            Self::HuberMean => "Robust mean".to_owned(),
        }
    }

    /// Such as "the median of y".
    pub fn of(&self, response: &str) -> String {
        match self {
            Self::Quantile(0.5) => format!("the median of {response}"),
            Self::Quantile(tau) => format!("the {} quantile of {response}", percent(*tau)),
            Self::Mean => format!("the mean of {response}"),
            Self::Composite(_) => format!("each quantile of {response}"),
            Self::HuberMean => format!("the robust mean of {response}"),
        }
    }
}
