//! Least squares: ρ(r) = r²/2. Its score is the residual, so the response is its own surrogate.

use super::{Estimate, Job, LossFunction, Surrogate, surrogate_response};
use crate::diagnostic::{Result, catalog};
use crate::model::Method;
use crate::site::Rules;
use crate::site::disclosure::{Contrasts, Units};
use crate::site::least_squares::{LeastSquares, weighted_least_squares};
use crate::site::prepare::Sample;
use crate::site::restate::Sent;
use crate::site::select::{LassoFit, penalties};
use crate::stats::design::Design;
use crate::stats::{embed, lasso, pick, support};
use crate::wire::Plan;
use nalgebra::DMatrix;

pub struct SquaredLoss;

/// The sandwich for the `contrasts` of the slopes.
fn covariance(job: &Job, residuals: &[f64], contrasts: &Contrasts) -> DMatrix<f64> {
    let weights = job.basis.design.weights();
    job.sandwich(weights.as_deref(), residuals, contrasts)
}

impl LossFunction for SquaredLoss {
    fn fit(&self, design: &Design, response: &[f64]) -> Result<Vec<f64>> {
        Ok(weighted_least_squares(design, response).slopes)
    }

    /// σ̂ and the pilot are found by turns, since the penalty needs the one and the other needs the penalty.
    fn surrogate(&self, sample: &Sample, plan: &Plan, rules: Rules) -> Result<Surrogate> {
        let Sample { design, response, .. } = sample;
        let (mut columns, mut pilot, mut error_scale) = (Vec::new(), vec![0.0; design.width()], 0.0);
        for _ in 0..10 {
            rules.allow_model(columns.len(), design.height())?;
            error_scale =
                weighted_least_squares(&design.with_columns(&columns), response).unless_exact()?.error_scale;
            let penalty = penalties(sample, plan, plan.settings.pilot_penalty * error_scale);
            pilot = lasso::fit(design, response, &penalty, &pilot)?;
            if std::mem::replace(&mut columns, support(&pilot, &penalty)) == columns {
                break;
            }
        }
        if design.weights().is_none() {
            return Ok(Surrogate { response: response.clone(), error_scale, pilot, tied: false });
        }
        let fit = weighted_least_squares(&design.with_columns(&columns), response);
        Ok(Surrogate {
            response: surrogate_response(sample, &fit.residuals, &fit.residuals, 1.0),
            pilot: embed(&fit.slopes, &columns, design.width()),
            error_scale,
            tied: false,
        })
    }

    fn estimate(&self, job: &Job) -> Result<Estimate> {
        let design = &job.basis.design;
        let fit = match design.weights() {
            Some(_) => weighted_least_squares(design, &job.response),
            None => job.regress(&job.sample.response),
        };
        let LeastSquares { slopes, residuals, error_scale } = fit.unless_exact()?;
        let squares: Vec<f64> = residuals.iter().map(|r| r * r).collect();
        if job.rules.is_dominated(&Units::new(design).totals(0..squares.len(), &design.weighted(&squares))) {
            return Err(catalog::dominant_responses());
        }
        let mut contrasts = job.contrasts();
        job.reportable.withhold_few_events(&mut contrasts, job.terms, &job.response);
        let covariance =
            (job.plan.settings.method == Method::Robust).then(|| covariance(job, &residuals, &contrasts));
        Ok(Estimate { slopes, contrasts, covariance, surrogate_slopes: None, error_scale, tied: false })
    }

    fn has_bounded_score(&self) -> bool {
        false
    }

    /// That of the pilot's refit, but from what is sent: the true one would tell what was withheld.
    fn penalty_scale(&self, selection: &LassoFit, sent: &Sent, error_scale: f64) -> f64 {
        let fitted =
            support(&pick(&selection.surrogate.pilot, sent.terms), &pick(&selection.penalty, sent.terms));
        let (squares, freedom) = sent.squares_left(&fitted, error_scale);
        (squares / freedom).sqrt()
    }

    /// From what is sent, since the true total less its two parts would be what was withheld from them.
    fn response_scale(&self, _: &Job, sent: &Sent, error_scale: f64) -> f64 {
        (sent.squares_left(&[], error_scale).0 / sent.rows as f64).sqrt()
    }
}
