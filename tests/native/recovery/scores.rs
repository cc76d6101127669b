//! Attacks on round 4, whose score and matrices are sums over the rows with weights that favour a few.

use super::attacks::{Outcomes, block, cross_tables, outside, pairs_of_fits, shared};
use super::study::{FAR_RESPONSE, Part, Study, matrix, vector};
use nalgebra::{DMatrix, DVector};

fn matrices(part: &Part) -> Vec<DMatrix<f64>> {
    part.scores
        .iter()
        .flat_map(|(sent, _)| ["hessian", "variance"].map(|name| matrix(&sent[name]).unwrap()))
        .collect()
}

/// A combination of slopes that the summary withholds must not come back in the scores.
pub fn look_along_what_was_withheld(study: &Study) -> Outcomes {
    let mut outcomes = Vec::new();
    for (part, (sent, _)) in study.parts.iter().filter_map(|part| Some((part, part.scores.as_ref()?))) {
        let (eigen, score) = (part.gram.clone().symmetric_eigen(), vector(&sent["score"]));
        for k in (0..score.len()).filter(|k| eigen.eigenvalues[*k].abs() < 1e-10 * eigen.eigenvalues.max()) {
            let direction = eigen.eigenvectors.column(k);
            let is_said = score.dot(&direction).abs() > 1e-6 * score.norm()
                || matrices(part).iter().any(|own| (own * direction).norm() > 1e-6 * own.norm());
            outcomes.push(
                is_said.then(|| format!("{:?} of {:?} is not withheld", direction.as_slice(), part.terms)),
            );
        }
    }
    outcomes
}

/// Where the weights are all alike, either matrix is a multiple of the Gram matrix.
pub fn read_the_weighted_cross_tables(study: &Study) -> Outcomes {
    let as_grams = |part: &Part| {
        let j = *part.measured().first()?;
        let rescaled =
            |own: DMatrix<f64>| Part { gram: &own * (part.gram[(j, j)] / own[(j, j)]), ..part.clone() };
        Some(matrices(part).into_iter().map(rescaled).collect::<Vec<_>>())
    };
    cross_tables(study, &study.parts.iter().filter_map(as_grams).flatten().collect::<Vec<_>>())
}

/// A row with much of the weight is an eigenvector of its matrix against the Gram matrix.
pub fn decompose_the_matrices(study: &Study) -> Outcomes {
    let found = |part: &Part, weighted: DMatrix<f64>| {
        let places = Some(part.measured()).filter(|places| places.len() > 4)?;
        let whitening = block(&part.gram, &places).cholesky()?.unpack().try_inverse()?;
        let whitened = part.centred().select_columns(&places) * whitening.transpose();
        let eigen = (&whitening * block(&weighted, &places) * whitening.transpose()).symmetric_eigen();
        let top: DVector<f64> = eigen.eigenvectors.column(eigen.eigenvalues.imax()).into();
        let is_shown = |i: &usize| {
            outside(&top, whitened.select_rows(&[*i]))
                < if part.rows[*i] == FAR_RESPONSE { 0.03 } else { 0.002 }
        };
        Some((0..part.rows.len()).find(is_shown).map(|i| format!("row {} is an eigenvector", part.rows[i])))
    };
    study
        .parts
        .iter()
        .flat_map(|part| matrices(part).into_iter().filter_map(move |own| found(part, own)))
        .collect()
}

/// The rows beyond an extreme level, or between two close ones, are neighbours in their residuals.
pub fn look_for_a_sum_of_few_rows(study: &Study) -> Outcomes {
    let found = |part: &Part, places: &[usize], sums: DVector<f64>| {
        let residuals = part.response(study) - &part.cells * &part.scores.as_ref()?.1;
        let mut order: Vec<usize> = (0..part.rows.len()).collect();
        order.sort_by(|a, b| residuals[*a].total_cmp(&residuals[*b]));
        let (centred, few) =
            (part.centred().select_columns(places), (study.min_rows - 1).min(places.len() - 3));
        let rows = order.windows(few).find(|rows| outside(&sums, centred.select_rows(*rows)) < 1e-4);
        Some(rows.map(|rows| format!("a sum of the rows {rows:?}")))
    };
    let score = |part: &Part, places: &[usize]| {
        let (sent, deviation) = (&part.scores.as_ref()?.0, part.tau.map(|tau| (tau * (1.0 - tau)).sqrt())?);
        Some(vector(&sent["score"]).select_rows(places) * deviation / sent["score_scale"].as_f64()?)
    };
    let alone = |part: &Part| {
        let places = Some(part.measured()).filter(|places| places.len() > 3)?;
        found(part, &places, score(part, &places)?)
    };
    let between = |(a, b): (&Part, &Part)| {
        let (in_a, in_b) = Some(shared(a, b)).filter(|(places, _)| places.len() > 3)?;
        found(a, &in_a, score(a, &in_a)? - score(b, &in_b)?)
    };
    study.parts.iter().filter_map(alone).chain(pairs_of_fits(study).filter_map(between)).collect()
}
