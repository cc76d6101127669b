//! How weights and clusters add to the noise in a sum of scores.

use crate::stats::design::Design;
use crate::stats::kernels::dot;

/// For each column, the factor by which weights and clusters raise the standard deviation of Σwψx. Any two `scores`
/// ψ of a cluster are taken to have the same covariance, which leaves the factor little noise.
pub fn inflations(design: &Design, scores: &[f64]) -> Vec<f64> {
    let (mean, rows) = (design.mean(scores), scores.len() as f64);
    let scores: Vec<f64> = scores.iter().map(|score| score - mean).collect();
    let weighted = design.weighted(&scores);
    let (plain, squares) = (dot(&weighted, &scores).max(1e-300), dot(&weighted, &weighted));
    let Some(clusters) = design.clusters() else { return vec![(squares / plain).sqrt(); design.width()] };
    let (sums, sizes) = (clusters.sums(weighted.iter().copied()), clusters.sizes());
    let covariance = (dot(&sums, &sums) - squares).max(0.0) / (dot(&sizes, &sizes) - rows).max(1.0);
    let of_column = |j: usize| {
        let sums = clusters.sums(design.column(j));
        ((squares + covariance * (dot(&sums, &sums) - rows).max(0.0)) / plain).sqrt()
    };
    (0..design.width()).map(of_column).collect()
}
