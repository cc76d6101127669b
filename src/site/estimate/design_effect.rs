//! How weights, clusters and imputed cells add to the noise in a sum of scores.

use crate::stats::design::Design;
use crate::stats::kernels::dot;

/// A column with a larger share of imputed cells is taken to have this one.
const MOST_IMPUTED: f64 = 0.95;

/// For each column, the factor by which all that raises the standard deviation of Σwψx, for the `scores` ψ.
pub fn inflations(design: &Design, scores: impl FnOnce() -> Vec<f64>) -> Vec<f64> {
    let by_sampling =
        if design.is_sampled() { by_sampling(design, &scores()) } else { vec![1.0; design.width()] };
    // Imputed cells repeat the chance relations of the observed ones, and one draw adds its own noise.
    let with_gaps = |(j, factor): (usize, f64)| {
        let share = (design.imputed(j).count() as f64 / design.height() as f64).min(MOST_IMPUTED);
        factor.max(0.1) * ((1.0 + share) / (1.0 - share)).sqrt()
    };
    by_sampling.into_iter().enumerate().map(with_gaps).collect()
}

/// Any two scores of a cluster are taken to have the same covariance, which leaves the factor little noise.
fn by_sampling(design: &Design, scores: &[f64]) -> Vec<f64> {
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
