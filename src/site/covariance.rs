//! The covariance of a site's slopes, by sandwiches that do not assume one error distribution for all rows.

use super::density::{free_residuals, score_deviation};
use super::refit::LeastSquares;
use super::summarize::Basis;
use crate::solve::factor::Factor;
use crate::solve::kernels::{cross, sandwich, squared_row_norms};
use crate::solve::quantile::QuantileFit;
use crate::solve::stats::normal_density;
use nalgebra::DMatrix;

/// A row's bandwidth, in standard errors of its fitted value.
const BANDWIDTH: f64 = 2.0;
/// The kernel ends this many bandwidths out.
const KERNEL_REACH: f64 = 4.5;
const MOST_SWEEPS: usize = 5;

fn without_intercept(covariance: &DMatrix<f64>) -> DMatrix<f64> {
    covariance.view((1, 1), (covariance.nrows() - 1, covariance.nrows() - 1)).into()
}

/// HC3
pub fn of_least_squares(basis: &Basis, fit: &LeastSquares) -> DMatrix<f64> {
    let weights: Vec<f64> =
        fit.residuals.iter().zip(&basis.leverage).map(|(r, h)| (r / (1.0 - h).max(1e-6)).powi(2)).collect();
    // In two steps, as G⁻¹MG⁻¹ at once loses all its digits when columns are close to each other.
    let root = basis.factor.inverse_root();
    without_intercept(&sandwich(&root, &sandwich(&root.transpose(), &basis.design.gram(Some(&weights)))))
}

/// H⁻¹MH⁻¹, with H = Σ fᵢzᵢzᵢᵀ by induced smoothing and M = Σ ψᵢ²zᵢzᵢᵀ.
///
/// The work is done in coordinates where ZᵀZ is the identity, so that one density for all rows,
/// `density`, is a multiple of the identity.
pub fn of_quantiles(
    basis: &Basis,
    fit: &QuantileFit,
    levels: &[f64],
    density: f64,
    widen: f64,
) -> DMatrix<f64> {
    let size = basis.gram.nrows();
    let whitening = basis.factor.inverse_root().transpose();
    let residuals: Vec<Vec<f64>> = (0..levels.len()).map(|level| free_residuals(fit, level)).collect();
    let deviation = score_deviation(levels);
    let identity = DMatrix::<f64>::identity(size, size);

    // Each sweep sets the bandwidths from the last H, steadied by shrinking it toward one density.
    let (mut inverse, mut sweeps) = (&identity / density, 0);
    let curvature = loop {
        let window = Window::new(basis, &residuals, &whitening, &inverse, BANDWIDTH * widen * deviation);
        let curvature =
            sandwich(&whitening, &window.design.gram(Some(&window.densities))) + &identity * (1e-3 * density);
        let next = Factor::new(&window.shrunk(&curvature, basis)).inverse();
        sweeps += 1;
        if sweeps == MOST_SWEEPS || (&next - &inverse).norm() < 0.03 * next.norm() {
            break curvature;
        }
        inverse = next;
    };
    let bread = Factor::new(&curvature).inverse();

    let meat = match levels {
        // Off the fit this weight is ψ². It is not τ(1−τ) on average where the quantile is not linear.
        &[tau] if tau != 0.5 => {
            let square = |score: &f64| tau * (1.0 - tau) + (2.0 * tau - 1.0) * score.clamp(tau - 1.0, tau);
            sandwich(&whitening, &basis.design.gram(Some(&fit.scores.iter().map(square).collect::<Vec<_>>())))
        }
        [_] => identity * deviation.powi(2),
        _ => sandwich(
            &whitening,
            &basis.design.gram(Some(&fit.scores.iter().map(|score| score * score).collect::<Vec<_>>())),
        ),
    };
    without_intercept(&sandwich(&cross(&bread, &whitening.transpose()), &meat))
}

/// The rows near the fit, each with its estimate of the density there, fᵢ.
struct Window {
    design: crate::solve::design::Design,
    rows: Vec<usize>,
    densities: Vec<f64>,
}

impl Window {
    /// Row i's bandwidth is `width`·‖`inverse`·uᵢ‖, where uᵢ is the whitened row.
    fn new(
        basis: &Basis,
        residuals: &[Vec<f64>],
        whitening: &DMatrix<f64>,
        inverse: &DMatrix<f64>,
        width: f64,
    ) -> Self {
        let widest = width * inverse.column_iter().map(|column| column.lp_norm(1)).fold(0.0, f64::max);
        let reach = (KERNEL_REACH * widest).powi(2);
        let could_count =
            |row: &usize| residuals.iter().any(|r| r[*row].powi(2) < reach * basis.leverage[*row]);
        let rows: Vec<usize> = (0..basis.design.height()).filter(could_count).collect();
        let mut window =
            Self { design: basis.design.with_rows(&rows), densities: vec![0.0; rows.len()], rows };
        let transform = cross(&whitening.transpose(), inverse);
        let norms = window.design.blocks().flat_map(|(_, block)| squared_row_norms(&block, &transform));
        let bandwidths: Vec<f64> = norms.map(|norm| width * norm.sqrt()).collect();
        for residuals in residuals {
            let mut moments = [0.0; 3];
            let kernel = |(&row, bandwidth): (&usize, &f64)| {
                let t = residuals[row] / bandwidth;
                // A row on the fit has a residual of NaN, and fails this test too.
                if t.abs() < KERNEL_REACH {
                    let weight = normal_density(t) / bandwidth;
                    // Rows count by their influence on the slopes, which is greatest where the density is low.
                    let mass = weight * bandwidth * basis.leverage[row].sqrt();
                    moments = [moments[0] + mass, moments[1] + mass * t, moments[2] + mass * t * t];
                    weight
                } else {
                    0.0
                }
            };
            let weights: Vec<f64> = window.rows.iter().zip(&bandwidths).map(kernel).collect();
            crate::solve::kernels::add_scaled(&mut window.densities, unsmoothing(moments), &weights);
        }
        window
    }

    /// Ledoit and Wolf's shrinkage of `curvature` toward a multiple of the identity.
    fn shrunk(&self, curvature: &DMatrix<f64>, basis: &Basis) -> DMatrix<f64> {
        let mean = curvature.trace() / curvature.nrows() as f64;
        let target = DMatrix::identity(curvature.nrows(), curvature.nrows()) * mean;
        let inside = self
            .rows
            .iter()
            .zip(&self.densities)
            .map(|(row, f)| f * (f - 2.0 * mean) * basis.leverage[*row].powi(2));
        let noise =
            inside.sum::<f64>() + mean * mean * crate::solve::kernels::dot(&basis.leverage, &basis.leverage);
        let departure = curvature - &target;
        let trust = (1.0 - noise / departure.norm_squared()).max(0.0);
        target + departure * trust
    }
}

/// A kernel flattens a peak and fills in a tail. This factor undoes that exactly when the log-density
/// is quadratic near the fit (Hjort and Jones's local likelihood), from the kernel-weighted moments.
fn unsmoothing([mass, first, second]: [f64; 3]) -> f64 {
    if mass == 0.0 {
        return 1.0;
    }
    let mean = first / mass;
    let variance = (second / mass - mean * mean).clamp(0.25, 2.0);
    (-0.5 * mean * mean / variance).exp().max(0.1) / variance.sqrt()
}
