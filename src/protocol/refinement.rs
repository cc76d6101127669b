//! Round 4: the pooled estimate down, and each sample's score and Hessian there up.

use super::Remarks;
use super::rounds::{are_shares, same_study};
use super::{Intercept, Matrix, Model, Ranges};
use crate::diagnostic::{Error, Result, catalog};

/// It carries the model, so a site needs no earlier file.
#[derive(Clone, Debug, PartialEq)]
pub struct Estimate {
    pub study: String,
    /// β̃ on E, for each fit.
    pub slopes: Vec<Vec<f64>>,
    /// The sites whose summaries went into it.
    pub sites: Vec<String>,
    pub model: Model,
}

/// How one set of a site's rows would move β̃. The columns are in the data's own units, and the loss is
/// in units of the residuals' spread at the site.
#[derive(Clone, Debug, PartialEq)]
pub struct SampleScore {
    /// These rows took no part in selection.
    pub held: bool,
    /// g_k = Σψx
    pub score: Vec<f64>,
    /// H_k = Σfxxᵀ, by which the score falls as the slopes rise.
    pub hessian: Matrix,
    /// M_k, the score's variance.
    pub variance: Matrix,
    /// sd(ψ), as the lasso took it.
    pub score_scale: f64,
    /// As in a summary, but for the step that this score would take.
    pub missing_information: Vec<f64>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct FitScores {
    pub parts: Vec<SampleScore>,
    /// Why a part of the site's summary has no score.
    pub declined: Remarks,
    /// The response reaches far out beyond this quantile.
    pub long_tailed: bool,
    /// For each term, about how many rows carry its slope; 0 if it is withheld. Empty if the rules allow no score.
    pub effective_rows: Vec<usize>,
    /// `None` unless the plan asks for centiles and the rules allow it.
    pub intercept: Option<Intercept>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Scores {
    pub study: String,
    /// The identity of the estimate that this answers.
    pub estimate: String,
    pub site: String,
    pub fits: Vec<FitScores>,
    /// Empty unless the plan asks for centiles.
    pub ranges: Ranges,
    /// With clusters, for each of the [`pairs`] of fits and each term of the first: the correlation of the clusters' scores.
    pub correlations: Vec<Vec<Option<f64>>>,
}

/// Each two of so many fits, the earlier first.
pub fn pairs(fits: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..fits).flat_map(move |first| (first + 1..fits).map(move |second| [first, second]))
}

fn require(holds: bool, error: impl FnOnce() -> Error) -> Result<()> {
    if holds { Ok(()) } else { Err(error()) }
}

impl Estimate {
    pub fn check(&self) -> Result<()> {
        self.model.check()?;
        same_study(&self.study, &self.model.plan)?;
        self.sites.iter().try_for_each(|site| self.model.plan.position_of(site).map(drop))?;
        require(
            self.model.plan.settings.can_refine()
                && self.slopes.iter().map(Vec::len).eq(self.model.terms.iter().map(Vec::len))
                && self.slopes.iter().flatten().all(|slope| slope.abs() < 1e150),
            || catalog::inconsistent_message("estimate", "slopes"),
        )
    }
}

impl Scores {
    /// `identity` is the estimate's.
    pub fn check(&self, estimate: &Estimate, identity: &str) -> Result<()> {
        same_study(&self.study, &estimate.model.plan)?;
        require(
            self.estimate == identity && crate::text::names::is_among(&self.site, &estimate.sites),
            catalog::stale_scores,
        )?;
        let settings = &estimate.model.plan.settings;
        let is_shaped = |(fit, slopes): (&FitScores, &Vec<f64>)| {
            let is_in_range = |part: &SampleScore| {
                part.score.len() == slopes.len()
                    && part.score.iter().all(|score| score.is_finite())
                    && are_shares(&part.missing_information, slopes.len())
                    && part.score_scale.is_normal()
                    && part.score_scale > 0.0
            };
            [0, slopes.len()].contains(&fit.effective_rows.len())
                && fit.parts.is_sorted_by(|a, b| !a.held && b.held)
                && fit.parts.iter().all(is_in_range)
                && fit.intercept.iter().all(|own| settings.centiles && own.is_sound(slopes.len()))
        };
        require(
            self.fits.len() == estimate.slopes.len() && self.fits.iter().zip(&estimate.slopes).all(is_shaped),
            || catalog::inconsistent_message("file of scores", "fits"),
        )?;
        let sizes = pairs(self.fits.len()).map(|[first, _]| estimate.slopes[first].len());
        require(
            (self.correlations.is_empty() || self.correlations.iter().map(Vec::len).eq(sizes))
                && self.correlations.iter().flatten().flatten().all(|own| own.abs() <= 1.0),
            || catalog::inconsistent_message("file of scores", "correlations"),
        )?;
        require(self.ranges.values().flatten().all(|own| own.abs() < 1e150), || {
            catalog::inconsistent_message("file of scores", "ranges")
        })?;
        self.fits.iter().flat_map(|fit| &fit.parts).try_for_each(|part| {
            part.hessian.check("Hessian", part.score.len())?;
            part.variance.check("variance", part.score.len())
        })
    }
}
