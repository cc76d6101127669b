//! One sample, which is a site's selecting rows or its held ones, with all that was sent about it.

use super::union::lasso_statistics::LassoStatistics;
use crate::protocol::{Model, SampleScore, SampleSummary, Scores, Summary};
use crate::stats::factor::Factor;
use crate::stats::kernels::cross;
use crate::text::names;
use nalgebra::{DMatrix, DVector};

pub struct Sample<'a> {
    pub site: &'a str,
    pub summary: &'a SampleSummary,
    pub summand: Summand<'a>,
    /// `None` for held rows, and after a vote.
    pub active: Option<ActiveSet>,
    /// From round 4.
    pub score: Option<&'a SampleScore>,
}

/// What a site's lasso selected.
#[derive(Clone, Default)]
pub struct ActiveSet {
    /// E_k, as positions in E.
    pub columns: Vec<usize>,
    /// Those that are in the model by choice, whose signs are not conditioned on.
    pub kept: Vec<usize>,
    /// The barrier's scale u for each column of E. By default it is each statistic's standard error.
    pub barrier_scales: Option<Vec<f64>>,
}

/// A sample's summary as vectors and matrices.
pub struct Summand<'a> {
    /// β̂_k
    pub estimate: DVector<f64>,
    /// J_k, and its rank.
    pub information: &'a DMatrix<f64>,
    pub rank: usize,
    /// V_k; `None` stands for J_k⁻¹.
    pub covariance: Option<&'a DMatrix<f64>>,
    /// JVJ, the variance of J(β̂_k − β). Mirroring one triangle of it would cost digits where columns are close.
    pub score_variance: DMatrix<f64>,
}

impl<'a> Summand<'a> {
    pub fn new(summary: &'a SampleSummary) -> Self {
        let (information, covariance) = (&summary.information.0, summary.covariance.as_ref().map(|v| &v.0));
        let vj = covariance.map(|covariance| cross(covariance, information));
        Self {
            estimate: DVector::from_column_slice(&summary.estimate),
            information,
            rank: Factor::new(information).rank(),
            covariance,
            score_variance: vj.as_ref().map_or_else(|| information.clone(), |vj| cross(information, vj)),
        }
    }
}

impl<'a> Sample<'a> {
    /// The samples behind one fit, site by site.
    pub fn all(model: &Model, fit: usize, summaries: &[&'a Summary], scores: &[&'a Scores]) -> Vec<Self> {
        let (terms, kept) = (&model.terms[fit], model.plan.kept());
        let active_set = |site: &str| {
            let selected = &model.selection_of(site)?.selected[fit];
            let columns: Vec<usize> =
                selected.iter().filter_map(|term| terms.binary_search(term).ok()).collect();
            let kept = columns.iter().copied().filter(|j| kept[terms[*j]]).collect();
            Some(ActiveSet { columns, kept, barrier_scales: None })
        };
        let sample = |(site, summary): (&'a str, &'a SampleSummary)| {
            let scores = scores.iter().find(|own| names::are_same(&own.site, site));
            Self {
                site,
                summary,
                summand: Summand::new(summary),
                active: active_set(site).filter(|_| !(summary.held || model.plan.voting)),
                score: scores
                    .and_then(|own| own.fits[fit].parts.iter().find(|part| part.held == summary.held)),
            }
        };
        crate::host::parallel::map(summaries_of_fit(summaries, fit), sample)
    }

    /// What its lasso or its vote went by. `None` for held rows, and for rows that could not vote.
    pub fn statistics(&self) -> Option<LassoStatistics> {
        let of_lasso = self.active.as_ref().map(|active| LassoStatistics::new(self.summary, active));
        of_lasso.or_else(|| LassoStatistics::of_vote(self.summary, &self.summand))
    }

    /// Whether its summary says anything about the term at `position` in E.
    pub fn informs(&self, position: usize) -> bool {
        self.summand.information[(position, position)] > 0.0
    }
}

/// Each sample's summary for one fit, with its site.
pub fn summaries_of_fit<'a>(summaries: &[&'a Summary], fit: usize) -> Vec<(&'a str, &'a SampleSummary)> {
    let of_site = |own: &&'a Summary| own.fits[fit].parts.iter().map(|part| (own.site.as_str(), part));
    summaries.iter().flat_map(of_site).collect()
}
