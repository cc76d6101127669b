//! A Gram matrix counts the rows at any two levels together. This rounds the counts that must not be read.

use super::products::Tables;
use crate::site::rules::groups::{RowSet, Support, Supports};
use crate::stats::kernels::sandwich;
use crate::stats::pick;
use nalgebra::DMatrix;

/// The centred `gram` matrix of `terms` as it may be sent, and the blocks on its diagonal that belong to the
/// variables which were rounded, with zeros elsewhere.
pub fn rounded(
    gram: &DMatrix<f64>,
    supports: &Supports,
    tables: &Tables,
    terms: &[usize],
    min_rows: usize,
) -> [DMatrix<f64>; 2] {
    let plain: Vec<usize> = (0..terms.len()).filter(|place| !tables.is_product(terms[*place])).collect();
    let identity = DMatrix::identity(terms.len(), terms.len());
    // A product is nearly a multiple of its level where its number is far from zero, so the two are rounded as one.
    let regressions = (plain.len() < terms.len()).then(|| tables.regressions(gram, terms));
    let exact = regressions.as_ref().map_or_else(|| gram.clone(), |b| sandwich(&(&identity - b), gram));
    let mut rounded = exact.clone();
    let mut own_blocks = round_small_tables(&mut rounded, supports, terms, &plain, min_rows);
    tables.hide(&mut rounded, &mut own_blocks, terms);
    match regressions {
        None => [rounded, own_blocks],
        Some(_) if rounded == exact => [gram.clone(), own_blocks],
        Some(b) => [rounded, own_blocks].map(|matrix| sandwich(&(&identity + &b), &matrix)),
    }
}

/// Where two variables' cross table has a cell of 1 to `min_rows` − 1 units, rounds all of its counts, so that
/// the small one does not follow from the others. Only the terms at `places` are looked at. Returns the own blocks.
fn round_small_tables(
    gram: &mut DMatrix<f64>,
    supports: &Supports,
    terms: &[usize],
    places: &[usize],
    min_rows: usize,
) -> DMatrix<f64> {
    let mut own_blocks = DMatrix::zeros(terms.len(), terms.len());
    let mut variables = supports.variables(&pick(terms, places));
    variables.iter_mut().flatten().for_each(|(place, _)| *place = places[*place]);
    let with_rest = |variable: &Vec<(usize, &Support)>| {
        variable.iter().map(|(_, level)| level.rows.clone()).chain([supports.rest(variable)]).collect()
    };
    let sides: Vec<Vec<RowSet>> = variables.iter().map(with_rest).collect();
    // The rows at a mostly constant column's base value add nothing to its sums.
    let counted = |k: usize| &sides[k][..sides[k].len() - usize::from(!variables[k][0].1.is_two_valued)];
    for (first, second) in (0..variables.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let is_small = |a: &RowSet| counted(second).iter().any(|b| supports.units.share_few(a, b, min_rows));
        if !counted(first).iter().any(is_small) {
            continue;
        }
        let excess =
            rounded_table(&sides[first], &sides[second], supports.all.size, supports.units.in_rows(min_rows));
        for (row, &(i, a)) in variables[first].iter().enumerate() {
            for (column, &(j, b)) in variables[second].iter().enumerate() {
                gram[(i, j)] = a.step * b.step * excess[(row, column)];
                gram[(j, i)] = gram[(i, j)];
            }
        }
        for variable in [&variables[first], &variables[second]] {
            for (&(i, _), &(j, _)) in variable.iter().flat_map(|a| variable.iter().map(move |b| (a, b))) {
                own_blocks[(i, j)] = gram[(i, j)];
            }
        }
    }
    own_blocks
}

/// Each cell's [`rounded_excess`], mended to keep the table's margins. Otherwise the rounding errors of
/// all the cells would pile up at the reference levels.
fn rounded_table(down: &[RowSet], across: &[RowSet], rows: usize, min_rows: usize) -> DMatrix<f64> {
    let excess = DMatrix::from_fn(down.len(), across.len(), |i, j| {
        rounded_excess(&down[i], &across[j], rows, min_rows)
    });
    let (of_row, of_column, total) = (excess.column_sum(), excess.row_sum(), excess.sum());
    DMatrix::from_fn(down.len(), across.len(), |i, j| {
        let [a, b] = [&down[i], &across[j]].map(|side| side.size as f64 / rows as f64);
        excess[(i, j)] - of_row[i] * b - of_column[j] * a + total * a * b
    })
}

/// By how much the rounded count of rows in both sets exceeds what independence would give.
///
/// The counts that the margins allow are cut into bins of at least `min_rows`, and a count moves toward
/// independence as far as its bin reaches. So nothing but the bin can be read.
pub fn rounded_excess(a: &RowSet, b: &RowSet, rows: usize, min_rows: usize) -> f64 {
    let least = (a.size + b.size).saturating_sub(rows);
    let possible = a.size.min(b.size) + 1 - least;
    let bins = (possible / min_rows).max(1);
    let bin = ((a.shared_with(b) - least) as u64 * bins as u64 / possible as u64) as f64;
    let edge = |bin: f64| least as f64 + bin * possible as f64 / bins as f64;
    let independent = a.size as f64 * b.size as f64 / rows as f64;
    independent.clamp(edge(bin) - 1.0, edge(bin + 1.0)) - independent
}
