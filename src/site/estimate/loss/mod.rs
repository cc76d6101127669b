//! What a site needs of a loss. Each has a file of its own; CONTRIBUTING.md walks through adding one.

// R CMD build would leave a folder named "check" out of the R package.
pub mod check_loss;
mod huber;
mod squared;

use crate::site::estimate::Guard;
use crate::stats::hat::Hat;

use crate::site::prepare::Sample;

use crate::diagnostic::Result;
use crate::model::Target;
use crate::stats::design::Design;
use crate::stats::factor::Factor;
use crate::stats::kernels::{cross, sandwich};

use crate::protocol::Plan;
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
    fn surrogate(&self, sample: &Sample, plan: &Plan, guard: &dyn Guard) -> Result<Surrogate>;

    /// Round 3: the slopes on the model.
    fn estimate<'a>(&'a self, job: &'a Job) -> Result<Estimate<'a>>;

    /// Refuses rows that are too few for this loss, whatever the model.
    fn check_rows(&self, _rows: usize) -> Result<()> {
        Ok(())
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
    /// The model's independent columns, and the response on the same rows.
    pub basis: &'a Hat,
    pub response: &'a [f64],
    /// The pilot's slopes on those columns, if these rows had one.
    pub start: Option<Vec<f64>>,
    /// The factor on the bandwidth of the one density, and on those of the sandwich.
    pub bandwidths: [f64; 2],
    pub guard: &'a dyn Guard,
}

impl Job<'_> {
    /// H⁻¹MH⁻¹ for the `contrasts` of the slopes, from each row's wψ′, by default 1, and its score ψ.
    fn sandwich(&self, curvatures: Option<&[f64]>, scores: &[f64], contrasts: &DMatrix<f64>) -> DMatrix<f64> {
        // In whitened steps, as G⁻¹MG⁻¹ at once loses all its digits when columns are close to each other.
        let (basis, whitening) = (self.basis, self.basis.factor.inverse_root().transpose());
        let mut bread = basis.whitened(contrasts);
        if curvatures.is_some() {
            bread =
                cross(&Factor::new(&sandwich(&whitening, &basis.design.gram(curvatures))).inverse(), &bread);
        }
        sandwich(&bread, &sandwich(&whitening, &basis.meat(scores, self.guard)))
    }
}

/// Gives V_k for some contrasts of the slopes, one to a row. `None` where one density must stand for all the rows.
pub type Covariance<'a> = Box<dyn Fn(&DMatrix<f64>) -> Result<Option<DMatrix<f64>>> + 'a>;

/// A fit on a job's basis.
pub struct Estimate<'a> {
    /// β̂_k
    pub slopes: Vec<f64>,
    /// Under several quantile levels, they are from the first one's intercept.
    pub residuals: Vec<f64>,
    /// σ̂_k
    pub error_scale: f64,
    pub tied: bool,
    pub covariance: Covariance<'a>,
}
