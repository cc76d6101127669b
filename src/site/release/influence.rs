//! The slopes that a few extreme rows decide, after Belsley, Kuh and Welsch's DFBETAS.

use super::reported_fit::Asked;
use crate::site::estimate::least_squares::least_squares;
use crate::stats::design::Design;
use crate::stats::kernels::{add_scaled, dot, times};
use crate::stats::pick;

/// In standard errors of the pooled slope. Rows that are left out bias it, and other sites may leave out the like.
const MOST_BY_ROWS_LEFT_OUT: f64 = 0.5;
/// A row that stays is allowed for by the sandwich, up to a point.
const MOST_BY_A_ROW: f64 = 2.0;
/// A row whose leverage is this near to 1 is a group of its own, and has no residual.
const ALONE: f64 = 1e-6;

/// The places in the model of the `reported` slopes that would move far, once all the sites are pooled, if the rows
/// that the disclosure rules leave out were put back. Under an unbounded score, so are those that any one row moves.
pub fn swayed(job: &Asked, reported: &[usize]) -> Vec<usize> {
    let has_bounded_score = job.target.has_bounded_score();
    let (sample, basis, columns) = (job.sample, &job.basis, &job.estimable.kept);
    if has_bounded_score && job.reportable.rows.len() == sample.design.height() {
        return Vec::new();
    }
    let (fit, inverse) = (least_squares(&basis.design, &basis.factor, &job.response), basis.factor.inverse());
    let all_rows: usize = job.plan.sites.iter().map(|site| site.rows).sum();
    let share = sample.design.height() as f64 / all_rows as f64;
    let mut is_swayed = vec![false; job.terms.len()];
    // `shifts` are of this site's own slopes, in units of its errors.
    let mut mark = |shifts: &[f64], most: f64| {
        for (k, j) in columns.iter().enumerate() {
            is_swayed[*j] |= shifts[k + 1].abs() * (share / inverse[(k + 1, k + 1)]).sqrt() > most;
        }
    };

    let (whole, mut shifts) =
        (sample.design.with_columns(&pick(job.terms, columns)), vec![0.0; columns.len() + 1]);
    let intercept = job.response[0] - fit.residuals[0] - dot(&cells(&basis.design, 0)[1..], &fit.slopes);
    for row in (0..sample.design.height()).filter(|row| job.reportable.rows.binary_search(row).is_err()) {
        let cells = cells(&whole, row);
        let (pull, residual) =
            (times(&inverse, &cells), sample.response[row] - intercept - dot(&cells[1..], &fit.slopes));
        let score = residual / fit.error_scale / (1.0 + share * dot(&cells, &pull));
        add_scaled(&mut shifts, if has_bounded_score { score.clamp(-1.0, 1.0) } else { score }, &pull);
    }
    mark(&shifts, MOST_BY_ROWS_LEFT_OUT);

    for (row, (leverage, residual)) in basis.leverage.iter().zip(&fit.residuals).enumerate() {
        let score = residual / fit.error_scale / (1.0 - leverage).max(ALONE);
        // Cook's distance bounds every slope's shift.
        if !has_bounded_score && score.abs() * (share * leverage).sqrt() > MOST_BY_A_ROW {
            mark(&times(&inverse, &cells(&basis.design, row)), MOST_BY_A_ROW / score.abs());
        }
    }
    reported.iter().copied().filter(|j| is_swayed[*j]).collect()
}

/// One row of [1, X].
fn cells(design: &Design, row: usize) -> Vec<f64> {
    design.with_rows(&[row]).blocks().flat_map(|(_, block)| Vec::from(block.as_slice())).collect()
}
