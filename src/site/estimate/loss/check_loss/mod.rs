//! The check loss of quantile regression, ρ_τ(r) = r(τ − 1{r ≤ 0}), for one τ or summed over several.

mod density;
mod sandwich;
mod smoothed;

use super::{Estimate, Job, LossFunction, Surrogate, surrogate_response};
use crate::diagnostic::{Result, catalog};
use crate::model::Method;
use crate::site::estimate::Guard;

use crate::site::estimate::least_squares::{ON_THE_FIT, least_squares};
use crate::site::estimate::select::penalties;
use crate::site::prepare::Sample;
use crate::stats::design::Design;
use crate::stats::factor::Factor;
use crate::stats::quantile::{self, QuantileFit, Start};

use crate::protocol::Plan;
use crate::stats::{embed, pick, support, warm_start};
pub use density::hall_sheather_reach;
pub use smoothed::{Residuals, Smoothed, local_scales};

/// No quantile is fitted with fewer rows than this expected beyond it.
const FEWEST_BEYOND: f64 = 2.0;

/// Each τₘ has an intercept of its own, and all share the slopes.
#[derive(Clone, Copy)]
pub struct CheckLoss<'a> {
    pub taus: &'a [f64],
}

impl LossFunction for CheckLoss<'_> {
    fn fit(&self, design: &Design, response: &[f64]) -> Result<Vec<f64>> {
        Ok(self.refit(design, response, None)?.slopes)
    }

    /// Here E(ψ′) is the errors' density, f(0).
    fn surrogate(&self, sample: &Sample, plan: &Plan, guard: &dyn Guard) -> Result<Surrogate> {
        let Sample { design, response, .. } = sample;
        self.check_rows(design.height())?;
        let penalty = penalties(sample, plan, plan.settings.pilot_penalty * self.score_deviation());
        let mut fit = quantile::fit(design, response, self.taus, &penalty, None)?;
        let columns = support(&fit.slopes, &penalty);
        guard.allow_model(columns.len(), design.height())?;
        let (density, tied) = if plan.settings.method == Method::Paper {
            fit.scores = fit.remainders.iter().map(|r| self.score(*r, &fit.intercepts)).collect();
            let density = density::as_in_the_paper(sample, plan, &fit, columns.len())?;
            (density, density::is_tied(&fit, response, self.taus))
        } else {
            // The pilot's shrinkage, times the error in the density, is a bias that more sites do not average out.
            let known = Some((fit.intercepts, fit.remainders));
            // Only the shrunken slopes have to move, and beside many kept columns they are a small part of the whole.
            let shrunken =
                columns.iter().filter(|j| penalty[**j] > 0.0).count() as f64 / columns.len().max(1) as f64;
            let start = Start {
                known,
                slopes: pick(&fit.slopes, &columns),
                distance: Start::ROUGH * shrunken.sqrt(),
            };
            fit = self.refit(&design.with_columns(&columns), response, Some(start))?;
            fit.slopes = embed(&fit.slopes, &columns, design.width());
            (density::summed(design, &fit, self.taus, plan.settings.bandwidth)?, false)
        };
        let response = surrogate_response(sample, &fit.remainders, &fit.scores, density);
        Ok(Surrogate { response, error_scale: self.score_deviation() / density, pilot: fit.slopes, tied })
    }

    /// The unpenalised quantile regression on the model, with its sandwich.
    fn estimate<'a>(&'a self, job: &'a Job) -> Result<Estimate<'a>> {
        let (Job { basis, response, bandwidths, guard, .. }, taus) = (job, self.taus);
        let start = match basis.design.width() < warm_start::FEWEST_COLUMNS {
            true => job.start.clone().map(Start::rough),
            false => {
                let slopes = job.start.clone().unwrap_or_else(|| vec![0.0; basis.design.width()]);
                Some(warm_start::improve(&basis.design, &basis.factor, response, taus, slopes))
            }
        };
        let fit = self.refit(&basis.design, response, start)?;
        let density = density::summed(&basis.design, &fit, taus, bandwidths[0])?;
        let has_sandwich = sandwich::has_rows(basis) || basis.design.is_sampled();
        Ok(Estimate {
            slopes: fit.slopes.clone(),
            residuals: fit.remainders.iter().map(|own| own - fit.intercepts[0]).collect(),
            error_scale: self.score_deviation() / density,
            tied: density::is_tied(&fit, response, taus),
            covariance: Box::new(move |contrasts| {
                has_sandwich
                    .then(|| {
                        sandwich::covariance(basis, &fit, *self, density, bandwidths[1], contrasts, *guard)
                    })
                    .transpose()
            }),
        })
    }

    fn check_rows(&self, rows: usize) -> Result<()> {
        match self.taus.iter().find(|tau| rows as f64 * tau.min(1.0 - **tau) < FEWEST_BEYOND - 1e-9) {
            Some(tau) => Err(catalog::too_few_rows_beyond(*tau, rows, *tau != 0.5)),
            None => Ok(()),
        }
    }
}

impl CheckLoss<'_> {
    /// ψ = Σₘ τₘ − 1{y − xᵀb ≤ aₘ}
    fn score(self, remainder: f64, intercepts: &[f64]) -> f64 {
        intercepts.iter().zip(self.taus).map(|(a, tau)| tau - f64::from(remainder - a <= ON_THE_FIT)).sum()
    }

    /// sd(ψ)
    fn score_deviation(self) -> f64 {
        quantile::score_deviation(self.taus)
    }

    /// Σₘ Σᵢ ρ_τₘ(rᵢ − aₘ), at the best intercepts.
    pub fn total(self, remainders: &[f64]) -> f64 {
        let at_tau = |&tau: &f64| {
            let intercept = crate::stats::order_statistics::quantile(remainders, tau);
            remainders.iter().map(|r| (r - intercept) * (tau - f64::from(*r <= intercept))).sum::<f64>()
        };
        self.taus.iter().map(at_tau).sum()
    }

    pub fn refit(self, design: &Design, response: &[f64], start: Option<Start>) -> Result<QuantileFit> {
        let mut fit = quantile::fit(design, response, self.taus, &vec![0.0; design.width()], start)?;
        share_tied_scores(design, &mut fit);
        Ok(fit)
    }
}

/// When tied rows put more of them on the fit than it has parameters, their dual values are not unique.
/// This takes the shortest, so that the surrogate response does not depend on the order of the rows.
fn share_tied_scores(design: &Design, fit: &mut QuantileFit) {
    let is_on_fit =
        |row: &usize| fit.intercepts.iter().any(|a| (fit.remainders[*row] - a).abs() <= ON_THE_FIT);
    let rows: Vec<usize> = (0..design.height()).filter(is_on_fit).collect();
    if rows.len() > design.width() + fit.intercepts.len() {
        let tied = design.with_rows(&rows);
        let projection =
            least_squares(&tied, &Factor::new(&tied.gram(None)), &tied.weighted(&pick(&fit.scores, &rows)));
        rows.iter()
            .zip(projection.residuals)
            .for_each(|(row, residual)| fit.scores[*row] -= residual / design.weight(*row));
    }
}
