//! The covariance of a quantile fit, by a sandwich that does not assume one error density for all rows.

use super::CheckLoss;
use super::density::on_the_fit;
use crate::diagnostic::{Result, catalog};
use crate::site::estimate::Guard;
use crate::stats::distributions::normal_density;
use crate::stats::factor::Factor;
use crate::stats::hat::Hat;
use crate::stats::kernels::{cross, sandwich, squared_row_norms, weighted_gram};
use crate::stats::quantile::QuantileFit;
use nalgebra::DMatrix;

/// With fewer rows for each parameter, too few lie near a quantile fit to tell how the density varies. The sandwich
/// would come out many times too large, and rest on those few, so one density stands for all.
const FEWEST_PER_PARAMETER: usize = 5;
/// A row's bandwidth, in standard errors of its fitted value.
const BANDWIDTH: f64 = 2.0;
/// The kernel ends this many bandwidths out.
const KERNEL_REACH: f64 = 4.5;
const MOST_SWEEPS: usize = 5;
/// Bandwidths grow by this factor until no single row shows in H.
const WIDENING: f64 = 1.5;
const MOST_WIDENINGS: i32 = 20;
/// Along any direction, H has at least the density of this many ordinary rows.
const FLOOR_ROWS: f64 = 2.0;

pub fn has_rows(basis: &Hat) -> bool {
    basis.design.height() >= FEWEST_PER_PARAMETER * basis.factor.rank()
}

/// H⁻¹MH⁻¹ for the `contrasts` of the slopes, with H = Σ fᵢzᵢzᵢᵀ by induced smoothing and M = Σ ψᵢ²zᵢzᵢᵀ.
///
/// The work is done in coordinates where ZᵀZ is the identity, so that one density for all rows,
/// `density`, is a multiple of the identity.
pub fn covariance(
    basis: &Hat,
    fit: &QuantileFit,
    loss: CheckLoss,
    density: f64,
    bandwidth_factor: f64,
    contrasts: &DMatrix<f64>,
    guard: &dyn Guard,
) -> Result<DMatrix<f64>> {
    let (size, taus) = (basis.gram.nrows(), loss.taus);
    let whitening = basis.factor.inverse_root().transpose();
    let deviation = loss.score_deviation();
    let identity = DMatrix::<f64>::identity(size, size);

    let contrasts = basis.whitened(contrasts);
    let bread = |width: f64| {
        // Each sweep sets the bandwidths from the last H, steadied by shrinking it toward one density.
        let (mut inverse, mut sweeps) = (&identity / density, 0);
        let (hessian, window) = loop {
            let window = Window::new(basis, fit, &whitening, &inverse, width);
            let hessian = sandwich(&whitening, &window.design.gram(Some(&window.densities)))
                + &identity * (1e-3 * density);
            let next = Factor::new(&window.shrunk(&hessian, basis)).inverse();
            sweeps += 1;
            if sweeps == MOST_SWEEPS || (&next - &inverse).norm() < 0.03 * next.norm() {
                break (hessian, window);
            }
            inverse = next;
        };
        let hessian = floored(hessian, basis, &whitening, density);
        let bread = cross(&Factor::new(&hessian).inverse(), &contrasts);
        let has_row_with = |share| {
            window.could_have_row_with(share, basis, &hessian)
                && window.has_row_with(share, &whitening, &contrasts, &bread)
        };
        // H can be had back from the sandwich, so the guard is asked about its rows.
        let is_allowed = contrasts.ncols() == 0
            || guard.allows_kernel(window.densities.iter().filter(|own| **own > 0.0).count(), &has_row_with);
        is_allowed.then_some(bread)
    };
    let mut widths =
        (0..MOST_WIDENINGS).map(|times| BANDWIDTH * bandwidth_factor * deviation * WIDENING.powi(times));
    let bread = if has_rows(basis) { widths.find_map(bread) } else { Some(&contrasts / density) };
    let bread = bread.ok_or_else(catalog::covariance_shows_rows)?;

    if let Some(meat) = basis.cluster_meat(&basis.design.weighted(&fit.scores), 1.0, guard) {
        return Ok(sandwich(&bread, &sandwich(&whitening, &meat)));
    }
    let (rows, is_weighted) = (basis.design.height(), basis.design.is_sampled());
    let squares: Option<Vec<f64>> = match taus {
        // The squares would pick out the few rows beyond the fit.
        _ if !guard.allows_score_sums(rows, taus) => None,
        [0.5] => None,
        // Off the fit this is ψ². It is not τ(1−τ) on average where the quantile is not linear.
        &[tau] => {
            let square = |score: &f64| tau * (1.0 - tau) + (2.0 * tau - 1.0) * score.clamp(tau - 1.0, tau);
            Some(fit.scores.iter().map(square).collect())
        }
        _ => Some(fit.scores.iter().map(|score| score * score).collect()),
    };
    let meat = match squares.or_else(|| is_weighted.then(|| vec![deviation.powi(2); rows])) {
        None => identity * deviation.powi(2),
        Some(mut squares) => {
            if is_weighted {
                squares
                    .iter_mut()
                    .enumerate()
                    .for_each(|(row, square)| *square *= basis.design.weight(row).powi(2));
                guard.equalise_largest(&mut squares);
            }
            sandwich(&whitening, &basis.design.gram(Some(&squares)))
        }
    };
    // The residuals' spread already holds the error of the fit, which (ZᵀZ)⁻¹ would count a second time.
    let rows = basis.design.height() as f64;
    Ok(sandwich(&bread, &meat) * (rows / (rows + size as f64)))
}

/// A small group may have no row near the fit, and its variance would then come out without bound. This raises
/// `hessian` where it is below a multiple of Σ hᵢzᵢzᵢᵀ, which counts each group as one row, and nowhere else.
fn floored(hessian: DMatrix<f64>, basis: &Hat, whitening: &DMatrix<f64>, density: f64) -> DMatrix<f64> {
    let (size, least) = (hessian.nrows(), FLOOR_ROWS * density);
    let highest = least * basis.leverage.iter().copied().fold(0.0, f64::max);
    if Factor::definite(&hessian - DMatrix::identity(size, size) * highest).is_some() {
        return hessian;
    }
    let floor = sandwich(whitening, &basis.design.gram(Some(&basis.leverage))) * least;
    let factor = Factor::new(&floor);
    let eigen = sandwich(&factor.inverse_root().transpose(), &hessian).symmetric_eigen();
    let shortfall: Vec<f64> = eigen.eigenvalues.iter().map(|ratio| (1.0 - ratio).max(0.0)).collect();
    hessian + weighted_gram(&cross(&eigen.eigenvectors, &factor.whiten(&floor)), &shortfall)
}

/// The rows near the fit, each with its estimate of the density there, fᵢ.
struct Window {
    design: crate::stats::design::Design,
    rows: Vec<usize>,
    densities: Vec<f64>,
}

impl Window {
    /// Row i's bandwidth is `width`·‖`inverse`·uᵢ‖, where uᵢ is the whitened row.
    fn new(
        basis: &Hat,
        fit: &QuantileFit,
        whitening: &DMatrix<f64>,
        inverse: &DMatrix<f64>,
        width: f64,
    ) -> Self {
        let widest = width * inverse.column_iter().map(|column| column.lp_norm(1)).fold(0.0, f64::max);
        let reach = (KERNEL_REACH * widest).powi(2);
        // Each τ's residuals are worked out as they are needed: a long table has no room for them all.
        let on_the_fit: Vec<f64> = (0..fit.intercepts.len()).map(|m| on_the_fit(fit, m)).collect();
        let residual = |m: usize, row: usize| match fit.remainders[row] - fit.intercepts[m] {
            residual if residual.abs() <= on_the_fit[m] => f64::NAN,
            residual => residual,
        };
        let could_count = |row: &usize| {
            (0..on_the_fit.len()).any(|m| residual(m, *row).powi(2) < reach * basis.leverage[*row])
        };
        let rows: Vec<usize> = (0..basis.design.height()).filter(could_count).collect();
        let mut window =
            Self { design: basis.design.with_rows(&rows), densities: vec![0.0; rows.len()], rows };
        let transform = cross(&whitening.transpose(), inverse);
        let norms = window.design.blocks().flat_map(|(_, block)| squared_row_norms(&block, &transform));
        let bandwidths: Vec<f64> = norms.map(|norm| width * norm.sqrt()).collect();
        for m in 0..on_the_fit.len() {
            let mut moments = [0.0; 3];
            let kernel = |(&row, bandwidth): (&usize, &f64)| {
                let t = residual(m, row) / bandwidth;
                // A row on the fit has a residual of NaN, and fails this test too.
                if t.abs() < KERNEL_REACH {
                    let weight = basis.design.weight(row) * normal_density(t) / bandwidth;
                    // Rows count by their influence on the slopes, which is greatest where the density is low.
                    let mass = weight * bandwidth * basis.leverage[row].sqrt();
                    moments = [moments[0] + mass, moments[1] + mass * t, moments[2] + mass * t * t];
                    weight
                } else {
                    0.0
                }
            };
            let weights: Vec<f64> = window.rows.iter().zip(&bandwidths).map(kernel).collect();
            crate::stats::kernels::add_scaled(&mut window.densities, unsmoothing(moments), &weights);
        }
        window
    }

    /// A bound that needs no pass over the rows' cells.
    fn could_have_row_with(&self, share: f64, basis: &Hat, hessian: &DMatrix<f64>) -> bool {
        let enough = self
            .rows
            .iter()
            .zip(&self.densities)
            .map(|(row, f)| f * basis.leverage[*row] / share)
            .fold(0.0, f64::max);
        Factor::definite(hessian - DMatrix::identity(hessian.nrows(), hessian.nrows()) * enough).is_none()
    }

    /// Whether one row has this `share` of H along some reported contrast. `bread` is H⁻¹·`contrasts`.
    fn has_row_with(
        &self,
        share: f64,
        whitening: &DMatrix<f64>,
        contrasts: &DMatrix<f64>,
        bread: &DMatrix<f64>,
    ) -> bool {
        let root = Factor::new(&cross(contrasts, bread)).inverse_root().transpose();
        let transform = cross(&whitening.transpose(), &cross(&bread.transpose(), &root));
        let norms = self.design.blocks().flat_map(|(_, block)| squared_row_norms(&block, &transform));
        norms.zip(&self.densities).any(|(norm, density)| norm * density >= share)
    }

    /// Ledoit and Wolf's shrinkage of `hessian` toward a multiple of the identity.
    fn shrunk(&self, hessian: &DMatrix<f64>, basis: &Hat) -> DMatrix<f64> {
        let mean = hessian.trace() / hessian.nrows() as f64;
        let target = DMatrix::identity(hessian.nrows(), hessian.nrows()) * mean;
        let inside = self
            .rows
            .iter()
            .zip(&self.densities)
            .map(|(row, f)| f * (f - 2.0 * mean) * basis.leverage[*row].powi(2));
        let sampling_variance =
            inside.sum::<f64>() + mean * mean * crate::stats::kernels::dot(&basis.leverage, &basis.leverage);
        let departure = hessian - &target;
        let trust = (1.0 - sampling_variance / departure.norm_squared()).max(0.0);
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
