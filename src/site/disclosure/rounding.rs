//! A Gram matrix counts the rows at any two levels together. This rounds the counts that must not be read.

use super::groups::{RowSet, Support, Supports};
use nalgebra::DMatrix;

/// Where two variables' cross table has a cell of 1 to `min_rows` − 1 rows, rounds all of its counts, so that
/// the small one does not follow from the others. `gram` is the centred Gram matrix of `terms`.
pub fn round_small_tables(gram: &mut DMatrix<f64>, supports: &Supports, terms: &[usize], min_rows: usize) {
    let variables = supports.variables(terms);
    // The rows at a mostly constant column's base value add nothing to its sums.
    let cells = |variable: &Vec<(usize, &Support)>| {
        let rest = variable[0].1.is_two_valued.then(|| supports.rest(variable));
        variable.iter().map(|(_, level)| level.rows.clone()).chain(rest).collect()
    };
    let margins: Vec<Vec<RowSet>> = variables.iter().map(cells).collect();
    for (first, second) in (0..variables.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let is_small = |a: &RowSet| margins[second].iter().any(|b| (1..min_rows).contains(&a.shared_with(b)));
        if !margins[first].iter().any(is_small) {
            continue;
        }
        for (&(i, a), &(j, b)) in
            variables[first].iter().flat_map(|a| variables[second].iter().map(move |b| (a, b)))
        {
            gram[(i, j)] = a.step * b.step * rounded_excess(&a.rows, &b.rows, supports.all.size, min_rows);
            gram[(j, i)] = gram[(i, j)];
        }
    }
}

/// By how much the rounded count of rows in both sets exceeds what independence would give.
///
/// The counts that the margins allow are cut into bins of at least `min_rows`, and a count moves toward
/// independence as far as its bin reaches. So nothing but the bin can be read.
fn rounded_excess(a: &RowSet, b: &RowSet, rows: usize, min_rows: usize) -> f64 {
    let least = (a.size + b.size).saturating_sub(rows);
    let possible = a.size.min(b.size) + 1 - least;
    let bins = (possible / min_rows).max(1);
    let bin = ((a.shared_with(b) - least) as u64 * bins as u64 / possible as u64) as f64;
    let edge = |bin: f64| least as f64 + bin * possible as f64 / bins as f64;
    let independent = a.size as f64 * b.size as f64 / rows as f64;
    independent.clamp(edge(bin) - 1.0, edge(bin + 1.0)) - independent
}
