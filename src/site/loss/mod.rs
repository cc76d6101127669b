//! What a site needs of a loss. Each has a file of its own; CONTRIBUTING.md walks through adding one.

// R CMD build would leave a folder named "check" out of the R package.
pub mod check_loss;
mod huber;
mod squared;

use super::Rules;
use super::disclosure::{Contrasts, Hat, Reportable};
use super::least_squares::{LeastSquares, least_squares};
use super::prepare::Sample;
use super::restate::Sent;
use super::select::LassoFit;
use crate::diagnostic::Result;
use crate::model::Target;
use crate::stats::design::Design;
use crate::stats::factor::Factor;
use crate::stats::kernels::{cross, sandwich};
use crate::stats::pick;
use crate::wire::Plan;
use nalgebra::DMatrix;

pub fn of(target: &Target) -> Box<dyn LossFunction + '_> {
    match target {
        Target::Quantile(tau) => Box::new(check_loss::CheckLoss { taus: std::slice::from_ref(tau) }),
        Target::Mean => Box::new(squared::SquaredLoss),
        Target::Composite(taus) => Box::new(check_loss::CheckLoss { taus }),
        Target::HuberMean => Box::new(huber::HuberLoss),
    }
}

/// A loss ρ, with its score ψ = ρ′. Columns and responses are in standard units throughout.
pub trait LossFunction {
    /// The slopes that minimise Σρ(yᵢ − a − xᵢᵀb), with no penalty.
    fn fit(&self, design: &Design, response: &[f64]) -> Result<Vec<f64>>;

    /// Round 1: a penalised pilot fit, and from it the response that the lasso selects on.
    fn surrogate(&self, sample: &Sample, plan: &Plan, rules: Rules) -> Result<Surrogate>;

    /// Round 3: the slopes on the model, and which of them the disclosure rules let out.
    fn estimate(&self, job: &Job) -> Result<Estimate>;

    /// Whether ψ is bounded, so that a wild response cannot move the fit far.
    fn has_bounded_score(&self) -> bool;

    /// Refuses rows that are too few for this loss, whatever the model.
    fn check_rows(&self, _rows: usize) -> Result<()> {
        Ok(())
    }

    /// The σ̂ that set λ, as the summary may tell it. `error_scale` is the one that is sent.
    fn penalty_scale(&self, selection: &LassoFit, _sent: &Sent, _error_scale: f64) -> f64 {
        selection.surrogate.error_scale
    }

    /// The response's standard deviation, as the summary may tell it.
    fn response_scale(&self, job: &Job, _sent: &Sent, _error_scale: f64) -> f64 {
        let response = &job.sample.response;
        let rows = response.len() as f64;
        let mean = response.iter().sum::<f64>() / rows;
        let squares: Vec<f64> = response.iter().map(|y| (y - mean).powi(2)).collect();
        if job.rules.is_dominated(&squares) { 1.0 } else { (squares.iter().sum::<f64>() / rows).sqrt() }
    }
}

/// A response whose least-squares fit behaves like the loss's own: Ỹ = Xβ̃ + wψ/E(ψ′).
pub struct Surrogate {
    /// Ỹ
    pub response: Vec<f64>,
    /// σ̂ = sd(ψ)/E(ψ′)
    pub error_scale: f64,
    /// β̃
    pub pilot: Vec<f64>,
    /// The response has heavy ties near the pilot's fit.
    pub tied: bool,
}

/// Ỹ, from the pilot's `residuals`, their `scores` ψ, and E(ψ′).
fn surrogate_response(sample: &Sample, residuals: &[f64], scores: &[f64], curvature: f64) -> Vec<f64> {
    let fitted = sample.response.iter().zip(residuals).map(|(y, r)| y - r);
    fitted
        .zip(sample.design.weighted(scores).iter())
        .map(|(fitted, score)| fitted + score / curvature)
        .collect()
}

/// One fit of round 3, on one sample.
pub struct Job<'a> {
    pub sample: &'a Sample,
    pub reportable: &'a Reportable,
    /// The model's independent columns on the rows that may be reported on, and the response there.
    pub basis: Hat,
    pub response: Vec<f64>,
    pub estimable: Contrasts,
    /// `None` for held rows.
    pub selection: Option<&'a LassoFit>,
    /// E
    pub terms: &'a [usize],
    pub plan: &'a Plan,
    /// The study's fits before this one, with which it can be compared.
    pub earlier: &'a [Target],
    pub rules: Rules,
}

impl Job<'_> {
    /// The contrasts that rest on no small group. A loss may have to withhold more.
    fn contrasts(&self) -> Contrasts {
        self.reportable.contrasts(self.terms, &self.estimable)
    }

    /// H⁻¹MH⁻¹ for the `contrasts` of the slopes, from each row's wψ′, by default 1, and its score ψ.
    fn sandwich(&self, curvatures: Option<&[f64]>, scores: &[f64], contrasts: &Contrasts) -> DMatrix<f64> {
        // In whitened steps, as G⁻¹MG⁻¹ at once loses all its digits when columns are close to each other.
        let (basis, whitening) = (&self.basis, self.basis.factor.inverse_root().transpose());
        let mut bread = basis.whitened(&contrasts.weights_at(&self.estimable.kept));
        if curvatures.is_some() {
            bread =
                cross(&Factor::new(&sandwich(&whitening, &basis.design.gram(curvatures))).inverse(), &bread);
        }
        sandwich(&bread, &sandwich(&whitening, &basis.meat(scores, self.rules)))
    }

    /// Fits the basis to a response that is given for all of the sample's rows.
    fn regress(&self, response: &[f64]) -> LeastSquares {
        least_squares(&self.basis.design, &self.basis.factor, &pick(response, &self.reportable.rows))
    }
}

/// A fit on a job's basis.
pub struct Estimate {
    /// β̂_k
    pub slopes: Vec<f64>,
    /// What may be reported of the slopes, and V_k for that.
    pub contrasts: Contrasts,
    pub covariance: Option<DMatrix<f64>>,
    /// The surrogate's least-squares slopes, which the lasso saw. `None` where `slopes` are those or stand in for them.
    pub surrogate_slopes: Option<Vec<f64>>,
    /// σ̂_k
    pub error_scale: f64,
    pub tied: bool,
}
