//! Least squares: ρ(r) = r²/2. Its score is the residual, so the response is its own surrogate.

use super::{Estimate, Job, LossFunction, Surrogate, surrogate_response};
use crate::diagnostic::Result;

use crate::site::estimate::Guard;

use crate::site::estimate::least_squares::{LeastSquares, least_squares, weighted_least_squares};
use crate::site::prepare::Sample;

use crate::protocol::Plan;
use crate::site::estimate::select::penalties;
use crate::stats::design::Design;
use crate::stats::{embed, lasso, support};

pub struct SquaredLoss;

impl LossFunction for SquaredLoss {
    fn fit(&self, design: &Design, response: &[f64]) -> Result<Vec<f64>> {
        Ok(weighted_least_squares(design, response).slopes)
    }

    /// σ̂ and the pilot are found by turns, since the penalty needs the one and the other needs the penalty.
    fn surrogate(&self, sample: &Sample, plan: &Plan, guard: &dyn Guard) -> Result<Surrogate> {
        let Sample { design, response, .. } = sample;
        let (mut columns, mut pilot, mut error_scale) = (Vec::new(), vec![0.0; design.width()], 0.0);
        for _ in 0..10 {
            guard.allow_model(columns.len(), design.height())?;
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

    fn estimate<'a>(&'a self, job: &'a Job) -> Result<Estimate<'a>> {
        let (design, weights) = (&job.basis.design, job.basis.design.weights());
        let fit = match weights {
            Some(_) => weighted_least_squares(design, job.response),
            None => least_squares(design, &job.basis.factor, job.response),
        };
        let LeastSquares { slopes, residuals, error_scale } = fit.unless_exact()?;
        let scores = residuals.clone();
        let covariance =
            Box::new(move |contrasts: &_| Ok(Some(job.sandwich(weights.as_deref(), &scores, contrasts))));
        Ok(Estimate { slopes, residuals, error_scale, tied: false, covariance })
    }
}
