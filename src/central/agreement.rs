//! A test of whether the sites share their slopes, which allows for selection.

use super::summand::Summand;
use crate::report::Agreement;
use crate::solve::stats::chi_squared_tail;
use nalgebra::DVector;

/// The maximum of ℓ_k over a β of its own, and the number of slopes that it then estimates.
fn on_its_own(summand: &Summand) -> (f64, usize) {
    let Some(event) = &summand.event else { return (0.0, summand.rank) };
    let sizes = event.constraints.iter().map(|constraint| constraint.barriers.len());
    // There ∇ℓ_k = −Rᵀx is zero, so x is, and only the barriers are left.
    let peaks =
        event.constraints.iter().zip(sizes.clone()).filter_map(|(c, size)| c.barrier(&DVector::zeros(size)));
    (peaks.sum(), sizes.sum())
}

/// The selective likelihood ratio of slopes for each summary against the `fitted` shared ones.
///
/// Where a summary's weight J is not its inverse covariance, the statistic is a weighted sum of χ²,
/// whose weights are the design effects, the eigenvalues of JV. Rao and Scott's correction matches its first two moments.
pub fn test(summands: &[Summand], maximum: f64, fitted: usize) -> Option<Agreement> {
    let (mut apart, mut slopes, mut weights, mut squared_weights) = (0.0, 0, 0.0, 0.0);
    for summand in summands {
        let (peak, count) = on_its_own(summand);
        let (sum, squares) = summand.design_effects.unwrap_or((count as f64, count as f64));
        (apart, slopes) = (apart + peak, slopes + count);
        (weights, squared_weights) = (weights + sum, squared_weights + squares);
    }
    let spare = slopes.checked_sub(fitted).filter(|spare| *spare > 0 && fitted > 0)? as f64;
    let statistic = (2.0 * (apart - maximum)).max(0.0) * weights / squared_weights;
    let degrees_of_freedom = spare / slopes as f64 * weights * weights / squared_weights;
    let p_value = chi_squared_tail(statistic, degrees_of_freedom);
    (statistic + degrees_of_freedom + p_value).is_finite().then_some(Agreement {
        statistic,
        degrees_of_freedom,
        p_value,
    })
}
