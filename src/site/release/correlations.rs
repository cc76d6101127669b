//! Round 4 of a study with clusters: how the scores of its quantiles go together.
//!
//! For independent rows that follows from the τ alone. In a cluster the rows above one quantile tend to be above the
//! next too, by an amount that only the site can measure.

use super::residuals::Rows;
use super::scores::Part;
use crate::protocol::{Estimate, pairs};
use crate::stats::kernels::dot;
use crate::text::numbers::to_step;

/// So coarse that it says nothing of any one cluster.
const STEP: f64 = 0.05;

/// For each pair of fits, and each term of the first. `parts` are each fit's in the summary.
pub fn correlations(rows: &Rows, parts: &[Vec<Part>], estimate: &Estimate) -> Vec<Vec<Option<f64>>> {
    let (terms, taus) = (&estimate.model.terms, &estimate.model.plan.settings.tau);
    let Some(clusters) = rows.units.clusters().filter(|_| terms.len() > 1) else { return Vec::new() };
    let sums = |fit: usize| {
        let scores = rows.scores(&rows.residuals(&terms[fit], &estimate.slopes[fit], 0), taus[fit]);
        let is_reported =
            |j: &usize| !parts[fit].is_empty() && parts[fit].iter().all(|own| own.contrasts.kept.contains(j));
        let of_term = |j: usize| {
            let values = rows.term(terms[fit][j]);
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            (
                terms[fit][j],
                clusters.sums(values.iter().zip(&scores).map(|(value, score)| (value - mean) * score)),
            )
        };
        (0..terms[fit].len()).filter(is_reported).map(of_term).collect::<Vec<_>>()
    };
    let sums: Vec<_> = (0..terms.len()).map(sums).collect();
    let correlation = |fits: [usize; 2], term: usize| {
        let [a, b] = fits.map(|fit| sums[fit].iter().find(|own| own.0 == term).map(|own| &own.1));
        let (a, b) = a.zip(b)?;
        Some(to_step(dot(a, b) / (dot(a, a) * dot(b, b)).sqrt(), STEP)).filter(|own| own.is_finite())
    };
    pairs(terms.len())
        .map(|fits| terms[fits[0]].iter().map(|term| correlation(fits, *term)).collect())
        .collect()
}
