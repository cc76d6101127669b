//! Where the fourth round's Newton step starts, and whether it can be trusted. See "The fourth round" in docs/method.md.

use super::estimates::Estimates;
use super::pooling;
use crate::stats::order_statistics::quantile;
use crate::wire::SampleSummary;
use nalgebra::{DMatrix, DVector};

/// Sites whose σ̂ is within this factor of the middle site's count alike.
const ALIKE: f64 = 1.5;
/// A step may end this many standard errors from the three rounds' estimate, beside what that estimate's bias explains.
const FURTHEST: f64 = 4.0;

/// The summaries' slopes averaged, with those that are not `wanted` at zero. `parts` has each with its site.
///
/// The step is only as good as the start is near the truth on the scale of the quietest site, so noisy sites must
/// count for less. But a site's σ̂ errs together with its slopes, and weights that followed it closely would bias them.
pub fn start(parts: &[(&str, &SampleSummary)], wanted: &[usize], size: usize) -> Vec<f64> {
    let sites: Vec<&[(&str, &SampleSummary)]> = parts.chunk_by(|a, b| a.0 == b.0).collect();
    let log_scale = |site: &&[(&str, &SampleSummary)]| {
        let rows = site.iter().map(|(_, part)| part.rows as f64).sum::<f64>();
        site.iter().map(|(_, part)| part.rows as f64 / rows * part.error_scale.ln()).sum::<f64>()
    };
    let log_scales: Vec<f64> = sites.iter().map(log_scale).collect();
    let middle = quantile(&log_scales, 0.5);
    let (mut total, mut weighted_sum) = (DMatrix::zeros(size, size), DVector::zeros(size));
    for (site, own) in sites.into_iter().zip(log_scales) {
        let scale = (own - (own - middle).clamp(-ALIKE.ln(), ALIKE.ln())).exp();
        for (_, part) in site {
            let weight = &part.information.0 * (part.error_scale / scale).powi(2);
            weighted_sum += &weight * DVector::from_column_slice(&part.estimate);
            total += weight;
        }
    }
    pooling::solve(&total, wanted, &weighted_sum, size).data.into()
}

/// Whether some slope at `free` ends further from the average of the `sites`' own fits than chance and their bias allow.
/// That bias is a part of one site's standard error, which is about √`sites` times the average's.
pub fn is_implausible(stepped: &Estimates, averaged: &Estimates, free: &[usize], sites: usize) -> bool {
    let is_far = |j: &usize| {
        let both = stepped.of(&[(*j, 1.0)]).zip(averaged.of(&[(*j, 1.0)]));
        both.is_some_and(|((after, own_error), (before, error))| {
            (after - before).abs() > FURTHEST * own_error.max(error) + 0.5 * (sites as f64).sqrt() * error
        })
    };
    free.iter().any(is_far)
}
