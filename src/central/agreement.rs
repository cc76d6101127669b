//! A test of whether the sites share their slopes, which allows for selection.

use super::likelihood::Likelihood;
use crate::report::Agreement;
use crate::solve::stats::chi_squared_tail;

/// The selective likelihood ratio of slopes for each summary against the `fitted` shared ones.
///
/// Where a summary's weight J is not its inverse covariance, the statistic is a weighted sum of χ²,
/// with the eigenvalues of JV for weights. Rao and Scott's correction matches its first two moments.
pub fn test(likelihood: &Likelihood, maximum: f64, fitted: usize) -> Option<Agreement> {
    let (mut apart, mut slopes, mut weights, mut squared_weights) = (0.0, 0, 0.0, 0.0);
    for term in &likelihood.terms {
        let (peak, count) = term.on_its_own();
        let (sum, squares) = term.factored.mismatch.unwrap_or((count as f64, count as f64));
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
