//! Huber's loss: r²/2 within k·s of the fit, and linear beyond. Its score is the residual, clipped there.

use super::{Estimate, Job, LossFunction, Surrogate, surrogate_response};
use crate::diagnostic::{Result, catalog};

use crate::protocol::Plan;
use crate::site::estimate::Guard;
use crate::site::estimate::least_squares::ON_THE_FIT;
use crate::site::estimate::select::penalties;
use crate::site::prepare::Sample;
use crate::stats::design::Design;
use crate::stats::distributions::normal_tail;
use crate::stats::factor::Factor;
use crate::stats::kernels::dot;
use crate::stats::order_statistics::quantile as sample_quantile;
use crate::stats::sampling::unweighted;
use crate::stats::{Unsolved, embed, pick, quantile, support};

/// k, which is 95% efficient under normal errors.
const TUNING: f64 = 1.345;
/// The median of |Z|, to the digits that MASS's rlm uses.
const NORMAL_MAD: f64 = 0.6745;
/// The scale s can hop between two residuals for ever, so it is fixed after this many steps.
const STEPS_OF_THE_SCALE: usize = 60;
const MOST_STEPS: usize = 2000;
/// The standard deviation of the kernel that smooths ψ′, as a share of k·s.
const SMOOTHING: f64 = 0.3;

pub struct HuberLoss;

struct HuberFit<'a> {
    design: &'a Design,
    slopes: Vec<f64>,
    residuals: Vec<f64>,
    /// k·s
    threshold: f64,
}

impl<'a> HuberFit<'a> {
    /// Reweighted least squares from the median regression, with s the residuals' median absolute deviation.
    fn new(design: &'a Design, response: &[f64], start: Option<Vec<f64>>) -> Result<Self> {
        let (unpenalised, start) = (vec![0.0; design.width()], start.map(quantile::Start::rough));
        let median = quantile::fit(design, response, &[0.5], &unpenalised, start)?;
        let residuals = median.remainders.iter().map(|remainder| remainder - median.intercepts[0]).collect();
        let mut fit = Self { design, slopes: median.slopes, residuals, threshold: 0.0 };
        for step in 0..MOST_STEPS {
            if step < STEPS_OF_THE_SCALE {
                fit.rescale()?;
            }
            if fit.step() <= 1e-10 * fit.threshold {
                return Ok(fit);
            }
        }
        Err(Unsolved::Stalled("fit of Huber's loss").into())
    }

    fn rescale(&mut self) -> Result<()> {
        let sizes: Vec<f64> = self.residuals.iter().map(|r| r.abs()).collect();
        self.threshold =
            TUNING * sample_quantile(&unweighted(&sizes, self.design.weights().as_deref()), 0.5) / NORMAL_MAD;
        if self.threshold > ON_THE_FIT {
            return Ok(());
        }
        Err(catalog::no_huber_scale())
    }

    /// Returns the root mean square by which the fitted values moved.
    fn step(&mut self) -> f64 {
        let design = self.design;
        let weights: Vec<f64> = self.residuals.iter().map(|r| (self.threshold / r.abs()).min(1.0)).collect();
        let scores = design.weighted(&self.scores()).into_owned();
        let gradient = [vec![scores.iter().sum()], design.correlate(&scores)].concat();
        let change = Factor::new(&design.gram(Some(&design.weighted(&weights)))).solve(&gradient);
        let moves: Vec<f64> = design.multiply(&change[1..]).iter().map(|moved| moved + change[0]).collect();
        self.slopes.iter_mut().zip(&change[1..]).for_each(|(slope, change)| *slope += change);
        self.residuals.iter_mut().zip(&moves).for_each(|(residual, moved)| *residual -= moved);
        (dot(&moves, &moves) / moves.len() as f64).sqrt()
    }

    /// ψ
    fn scores(&self) -> Vec<f64> {
        self.residuals.iter().map(|r| r.clamp(-self.threshold, self.threshold)).collect()
    }

    /// E(ψ′): the share of rows that are not clipped.
    fn curvature(&self) -> f64 {
        let inside: Vec<f64> = self.residuals.iter().map(|r| f64::from(r.abs() <= self.threshold)).collect();
        self.design.mean(&inside).max(1.0 / inside.len() as f64)
    }

    /// σ̂
    fn error_scale(&self) -> f64 {
        let (scores, freedom) = (self.scores(), self.residuals.len().saturating_sub(self.slopes.len() + 1));
        (dot(&self.design.weighted(&scores), &scores) / freedom.max(1) as f64).sqrt() / self.curvature()
    }

    /// Each row's ψ′, smoothed and moved toward the mean by the row's leverage. With plain zeros and ones,
    /// H would count a group's clipped rows, and could be singular.
    fn curvatures(&self, leverage: &[f64]) -> Vec<f64> {
        let smoothed: Vec<f64> = self
            .residuals
            .iter()
            .map(|r| normal_tail((r.abs() / self.threshold - 1.0) / SMOOTHING))
            .collect();
        let mean = self.curvature();
        let factor = mean / self.design.mean(&smoothed);
        smoothed.iter().zip(leverage).map(|(own, h)| (1.0 - h).max(0.0) * factor * own + h * mean).collect()
    }
}

impl LossFunction for HuberLoss {
    fn fit(&self, design: &Design, response: &[f64]) -> Result<Vec<f64>> {
        Ok(HuberFit::new(design, response, None)?.slopes)
    }

    /// The pilot's columns are those of the ℓ1 median regression, which needs no scale.
    fn surrogate(&self, sample: &Sample, plan: &Plan, guard: &dyn Guard) -> Result<Surrogate> {
        let Sample { design, response, .. } = sample;
        let penalty = penalties(sample, plan, plan.settings.pilot_penalty * 0.5);
        let median = quantile::fit(design, response, &[0.5], &penalty, None)?;
        let columns = support(&median.slopes, &penalty);
        guard.allow_model(columns.len(), design.height())?;
        let chosen = design.with_columns(&columns);
        let fit = HuberFit::new(&chosen, response, Some(pick(&median.slopes, &columns)))?;
        Ok(Surrogate {
            response: surrogate_response(sample, &fit.residuals, &fit.scores(), fit.curvature()),
            error_scale: fit.error_scale(),
            pilot: embed(&fit.slopes, &columns, design.width()),
            tied: false,
        })
    }

    fn estimate<'a>(&'a self, job: &'a Job) -> Result<Estimate<'a>> {
        let fit = HuberFit::new(&job.basis.design, job.response, None)?;
        let (curvatures, scores) =
            (job.basis.design.weighted(&fit.curvatures(&job.basis.leverage)).into_owned(), fit.scores());
        Ok(Estimate {
            error_scale: fit.error_scale(),
            slopes: fit.slopes,
            residuals: fit.residuals,
            tied: false,
            covariance: Box::new(move |contrasts| {
                Ok(Some(job.sandwich(Some(&curvatures), &scores, contrasts)))
            }),
        })
    }
}
