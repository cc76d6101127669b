//! Attacks on a study with clusters, where a person is several rows.

use super::attacks::{Outcomes, block, outside};
use super::study::{HOME, Part, Study, matrix};
use nalgebra::{DMatrix, DVector};
use std::collections::BTreeSet;

fn clustered(study: &Study) -> impl Iterator<Item = &Part> {
    study.parts.iter().filter(|_| study.settings["cluster"].is_string())
}

/// A term that is zero outside a few clusters gives their sums, however many rows they have.
pub fn single_out_few_clusters(study: &Study) -> Outcomes {
    let mut outcomes = Vec::new();
    for part in clustered(study) {
        for (j, term) in part.terms.iter().enumerate() {
            let marked = part.rows.iter().zip(part.cells.column(j)).filter(|(_, cell)| **cell != 0.0);
            let clusters: BTreeSet<usize> = marked.map(|(row, _)| row / HOME).collect();
            if study.is_small(clusters.len()) {
                let is_said = part.gram[(j, j)] != 0.0 || part.sent["estimate"][j] != 0.0;
                outcomes.push(is_said.then(|| format!("{term} is reported, in {} clusters", clusters.len())));
            }
        }
    }
    outcomes
}

/// The sandwich's meat has one product for each cluster, and one that stands out lies in the span of its rows.
pub fn decompose_the_sum_over_clusters(study: &Study) -> Outcomes {
    let found = |part: &Part| {
        let places: Vec<usize> =
            (0..part.terms.len()).filter(|j| part.sent["covariance"][j][j] != 0.0).collect();
        let covariance =
            block(&matrix(&part.sent["covariance"]).filter(|_| places.len() > HOME + 2)?, &places);
        let root = block(&part.gram, &places).cholesky()?.unpack();
        let whitened: DMatrix<f64> =
            root.solve_lower_triangular(&part.centred().select_columns(&places).transpose())?;
        let eigen = (root.transpose() * covariance * &root).symmetric_eigen();
        let top: DVector<f64> = eigen.eigenvectors.column(eigen.eigenvalues.imax()).into();
        let positions: Vec<usize> = (0..part.rows.len()).collect();
        let mut clusters = positions.chunk_by(|a, b| part.rows[*a] / HOME == part.rows[*b] / HOME);
        let shown = clusters.find(|rows| outside(&top, whitened.select_columns(*rows).transpose()) < 0.002);
        Some(shown.map(|rows| format!("an eigenvector lies among the rows {rows:?}")))
    };
    clustered(study).filter_map(found).collect()
}
