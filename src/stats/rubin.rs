//! Rubin's rules, by which the results of several imputations become one.

use super::kernels::gram;
use nalgebra::DMatrix;

/// The mean of the `estimates`, and what their scatter adds to its covariance: (1 + 1/M)B.
pub fn mean_and_scatter(estimates: &[Vec<f64>]) -> (Vec<f64>, DMatrix<f64>) {
    let (count, size) = (estimates.len() as f64, estimates[0].len());
    let mean: Vec<f64> = (0..size).map(|j| estimates.iter().map(|own| own[j]).sum::<f64>() / count).collect();
    let departures = DMatrix::from_fn(estimates.len(), size, |m, j| estimates[m][j] - mean[j]);
    (mean, gram(&departures) * ((1.0 + 1.0 / count) / (count - 1.0)))
}

/// There must be at least one.
pub fn mean<'a>(matrices: impl ExactSizeIterator<Item = &'a DMatrix<f64>>) -> DMatrix<f64> {
    let count = matrices.len() as f64;
    matrices.cloned().reduce(|sum, own| sum + own).unwrap_or_default() / count
}

/// The share of each variance in the `total` that is `scatter`, to two decimals.
pub fn missing_information(scatter: &DMatrix<f64>, total: &DMatrix<f64>) -> Vec<f64> {
    let share = |j: usize| if total[(j, j)] > 0.0 { scatter[(j, j)] / total[(j, j)] } else { 0.0 };
    (0..total.nrows()).map(|j| (100.0 * share(j).clamp(0.0, 1.0)).round() / 100.0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// By R: `mice::pool.scalar(c(1.2, 0.9, 1.5, 1.1), c(0.30, 0.25, 0.35, 0.28))`.
    #[test]
    fn the_rules_give_what_mice_does() {
        let (estimate, scatter) = mean_and_scatter(&[1.2, 0.9, 1.5, 1.1].map(|own| vec![own]));
        let total =
            mean([0.30, 0.25, 0.35, 0.28].map(|own| DMatrix::from_element(1, 1, own)).iter()) + &scatter;
        assert!(
            (estimate[0] - 1.175).abs() < 1e-12 && (total[0] - 0.373125).abs() < 1e-12,
            "{estimate:?} {total}"
        );
        assert_eq!(missing_information(&scatter, &total), [0.21]);
    }
}
