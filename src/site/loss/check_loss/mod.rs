//! The check loss of quantile regression, ρ_τ(r) = r(τ − 1{r ≤ 0}), for one τ or summed over several.

mod density;
mod sandwich;
mod smoothed;

use super::{Estimate, Job, LossFunction, Surrogate, surrogate_response};
use crate::diagnostic::{Result, catalog};
use crate::model::{Method, Target};
use crate::site::Rules;
use crate::site::disclosure::{Contrasts, Units};
use crate::site::least_squares::{ON_THE_FIT, least_squares};
use crate::site::prepare::Sample;
use crate::site::select::{LassoFit, penalties};
use crate::stats::design::Design;
use crate::stats::factor::Factor;
use crate::stats::quantile::{self, QuantileFit, Start};
use crate::stats::sampling::unweighted;
use crate::stats::{embed, pick, support, warm_start};
use crate::wire::Plan;
pub use smoothed::{Residuals, Smoothed};

/// No quantile is fitted with fewer rows than this expected beyond it.
const FEWEST_BEYOND: f64 = 2.0;
/// Much wider kernels weigh a group's rows alike, and the covariance would then give away rounded counts.
const WIDEST_BESIDE_ROUNDING: f64 = 2.0;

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
    fn surrogate(&self, sample: &Sample, plan: &Plan, rules: Rules) -> Result<Surrogate> {
        let Sample { design, response, .. } = sample;
        self.check_rows(design.height())?;
        let penalty = penalties(sample, plan, plan.settings.pilot_penalty * self.score_deviation());
        let mut fit = quantile::fit(design, response, self.taus, &penalty, None)?;
        let columns = support(&fit.slopes, &penalty);
        rules.allow_model(columns.len(), design.height())?;
        let (density, tied) = if plan.settings.method == Method::Paper {
            fit.scores = fit.remainders.iter().map(|r| self.score(*r, &fit.intercepts)).collect();
            let density = density::as_in_the_paper(sample, plan, &fit, columns.len())?;
            (density, density::is_tied(&fit, response, self.taus))
        } else {
            // The pilot's shrinkage, times the error in the density, is a bias that more sites do not average out.
            let known = Some((fit.intercepts, fit.remainders));
            let start = Start { known, ..Start::rough(pick(&fit.slopes, &columns)) };
            fit = self.refit(&design.with_columns(&columns), response, Some(start))?;
            fit.slopes = embed(&fit.slopes, &columns, design.width());
            (density::summed(design, &fit, self.taus, plan.settings.bandwidth)?, false)
        };
        let response = surrogate_response(sample, &fit.remainders, &fit.scores, density);
        Ok(Surrogate { response, error_scale: self.score_deviation() / density, pilot: fit.slopes, tied })
    }

    fn estimate(&self, job: &Job) -> Result<Estimate> {
        match job.plan.settings.method {
            Method::Robust => self.estimate_exactly(job),
            Method::Paper => self.estimate_by_surrogate(job),
        }
    }

    fn has_bounded_score(&self) -> bool {
        true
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

    /// sd(ψ) when the model is right, which is √(τ(1−τ)) for one τ.
    fn score_deviation(self) -> f64 {
        self.taus.iter().flat_map(|a| self.taus.iter().map(move |b| a.min(*b) - a * b)).sum::<f64>().sqrt()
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

    /// Whether sums of ψ over so many rows may be sent, beside those of the study's `earlier` fits.
    pub fn allows_score_sums(self, rows: usize, earlier: &[Target], rules: Rules) -> bool {
        rules.allows_score_sums(rows, self.taus)
            && earlier
                .iter()
                .filter_map(Target::quantiles)
                .all(|taus| rules.allows_both(rows, self.taus, taus))
    }

    /// Refuses a fit beyond which lie only a few clusters, since sums of ψ would be sums over those.
    pub fn check_clusters_beyond(self, design: &Design, remainders: &[f64], rules: Rules) -> Result<()> {
        let units = Units::new(design);
        let has_few = |&tau: &f64| {
            let intercept = crate::stats::order_statistics::quantile(
                &unweighted(remainders, design.weights().as_deref()),
                tau,
            );
            let beyond = (0..remainders.len()).filter(|row| (remainders[*row] > intercept) == (tau > 0.5));
            units.are_few(beyond, rules.min_rows)
        };
        if design.is_sampled() && rules.min_rows > 1 && self.taus.iter().all(has_few) {
            return Err(catalog::too_few_units_beyond(
                rules.min_rows,
                units.are_clusters(),
                !self.taus.contains(&0.5),
            ));
        }
        Ok(())
    }

    /// The unpenalised quantile regression on the model, with its sandwich.
    fn estimate_exactly(self, job: &Job) -> Result<Estimate> {
        let (Job { basis, response, .. }, taus) = (job, self.taus);
        let pilot =
            job.selection.map(|lasso| pick(&pick(&lasso.surrogate.pilot, job.terms), &job.estimable.kept));
        let start = match taus {
            &[tau] => warm_start::improve(&basis.design, &basis.factor, response, tau, pilot),
            _ => pilot.map(Start::rough),
        };
        let fit = self.refit(&basis.design, response, start)?;
        self.check_clusters_beyond(&basis.design, &fit.remainders, job.rules)?;
        let side = |remainder: &f64| {
            let residual = remainder - fit.intercepts[0];
            if residual.abs() <= ON_THE_FIT { 0 } else { residual.signum() as i8 }
        };
        let sides: Option<Vec<i8>> = (taus.len() == 1).then(|| fit.remainders.iter().map(side).collect());
        let mut contrasts = job.contrasts();
        job.reportable.withhold_extremes(&mut contrasts, job.terms, taus, sides.as_deref());

        let mut bandwidth = job.plan.settings.bandwidth;
        let density = density::summed(&basis.design, &fit, taus, bandwidth)?;
        if job.reportable.rounds_counts() {
            bandwidth = bandwidth.min(WIDEST_BESIDE_ROUNDING);
        }
        let weights = contrasts.weights_at(&job.estimable.kept);
        let covariance = (sandwich::has_rows(basis) || basis.design.is_sampled())
            .then(|| sandwich::covariance(basis, &fit, self, density, bandwidth, &weights, job.rules))
            .transpose()?;
        let sendable = job.selection.filter(|lasso| {
            self.allows_score_sums(job.response.len(), job.earlier, job.rules)
                && !would_show_rows(job, lasso, &fit.slopes, &contrasts)
        });
        Ok(Estimate {
            surrogate_slopes: sendable.map(|lasso| job.regress(&lasso.surrogate.response).slopes),
            error_scale: self.score_deviation() / density,
            tied: density::is_tied(&fit, response, taus),
            slopes: fit.slopes,
            contrasts,
            covariance,
        })
    }

    /// The paper's local estimator: the least-squares fit of the surrogate response.
    fn estimate_by_surrogate(self, job: &Job) -> Result<Estimate> {
        if !self.allows_score_sums(job.response.len(), job.earlier, job.rules) {
            return Err(catalog::too_few_rows_for_paper(job.rules.min_rows));
        }
        let Surrogate { response, error_scale, tied, .. } = match job.selection {
            Some(lasso) => &lasso.surrogate,
            None => &self.surrogate(job.sample, job.plan, job.rules)?,
        };
        let mut contrasts = job.contrasts();
        job.reportable.withhold_extremes(&mut contrasts, job.terms, self.taus, None);
        let slopes = job.regress(response).slopes;
        Ok(Estimate {
            slopes,
            contrasts,
            covariance: None,
            surrogate_slopes: None,
            error_scale: *error_scale,
            tied: *tied,
        })
    }
}

/// Whether the surrogate's slopes would rest on a few rows, or differ from the exact `slopes` by a few rows.
/// They are the pilot's refit, moved by whatever rows the pilot counted and this fit does not.
fn would_show_rows(job: &Job, selection: &LassoFit, slopes: &[f64], contrasts: &Contrasts) -> bool {
    let counts_all = job.response.len() == job.sample.response.len() && contrasts.kept.len() == slopes.len();
    // The two fits can also coincide when one has a near copy in place of the other's column.
    let pilot = &selection.surrogate.pilot;
    let in_both =
        pick(job.terms, &job.estimable.kept).into_iter().zip(slopes).filter(|(term, _)| pilot[*term] != 0.0);
    let agreeing = in_both.map(|(term, slope)| (pilot[term] - slope).abs() <= ON_THE_FIT).collect::<Vec<_>>();
    let coincides = !agreeing.is_empty() && !agreeing.contains(&false) && slopes.len() <= agreeing.len() + 1;
    !counts_all || coincides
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
