//! The quantile of max |Zⱼ| for correlated standard normals, which makes intervals hold all at once.

use super::distributions::{normal_quantile, normal_tail};
use super::factor::Factor;
use super::kernels::{column, cross};
use super::pseudorandom;
use nalgebra::DMatrix;

/// These put the answer within about 0.003.
const DRAWS: usize = 8192;
const HALVINGS: usize = 14;

/// The c for which all estimates lie within c standard errors with probability `confidence`.
///
/// By Owen, Maximov and Chertkov's importance sampling: draw Z given that one |Zⱼ| exceeds c, and count the S that
/// then do. P(any does) is Bonferroni's bound times the mean of 1/S, with a small relative error at any level.
/// The draws are fixed, so the same result always gives the same intervals.
pub fn critical_value(covariance: &DMatrix<f64>, confidence: f64) -> f64 {
    let (size, miss) = (covariance.nrows().max(1), 1.0 - confidence);
    let (mut low, mut high) = (-normal_quantile(miss / 2.0), -normal_quantile(miss / 2.0 / size as f64));
    let errors = covariance.diagonal().map(f64::sqrt);
    let correlation = covariance.component_div(&(&errors * errors.transpose()));
    if size == 1 || !correlation.iter().all(|r| r.is_finite()) {
        return high;
    }
    let uniform = |index: usize| (0.5 + pseudorandom(index as u64) / 2.0).clamp(1e-16, 1.0 - 1e-16);
    let rounds = DRAWS.div_ceil(size);
    let independent =
        DMatrix::from_fn(size, rounds * size, |i, draw| normal_quantile(uniform(draw * size + i)));
    let draws =
        cross(&Factor::new(&correlation).whiten(&correlation).resize_vertically(size, 0.0), &independent);
    let chance_of_any = |critical: f64| {
        let tail = normal_tail(critical);
        let reciprocal_count = |draw: usize| {
            let (z, j) = (column(&draws, draw), draw % size);
            let shift = -normal_quantile(tail * (draw as f64 + 0.5) / draws.ncols() as f64) - z[j];
            let moved = z.iter().zip(column(&correlation, j)).map(|(z, r)| z + r * shift);
            1.0 / moved.filter(|z| z.abs() > critical).count().max(1) as f64
        };
        2.0 * tail * (0..draws.ncols()).map(reciprocal_count).sum::<f64>() / rounds as f64
    };
    for _ in 0..HALVINGS {
        let middle = (low + high) / 2.0;
        if chance_of_any(middle) > miss { low = middle } else { high = middle }
    }
    high
}
