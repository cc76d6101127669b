//! Where a few rows are all that a group has of a column, the group's imputed cells would centre on their values.

use super::variable::Variable;
use crate::site::rules::groups::Supports;
use crate::stats::design::Design;
use crate::stats::hat::Hat;
use crate::stats::order_statistics::quantile;
use crate::stats::pick;

/// The gaps lean on some donors if they have this share of those donors' sum of squares in the donors' own direction.
const LEANING: f64 = 0.25;

/// The donors that are too few to stand for the gaps that resemble them, in a `design` of the column's predictors.
pub fn find(design: &Design, variable: &Variable, min_rows: usize) -> Vec<usize> {
    let (Variable { donors, gaps, .. }, supports) = (variable, Supports::new(design));
    let mut found = Vec::new();
    for group in supports.groups(&(0..design.width()).collect::<Vec<_>>(), 0) {
        let own = || group.rows.rows().filter(|row| donors.binary_search(row).is_ok());
        if supports.units.are_few(own(), min_rows)
            && group.rows.rows().any(|row| gaps.binary_search(&row).is_ok())
        {
            found.extend(own());
        }
    }
    if !found.is_empty() || donors.len() < 2 * (design.width() + min_rows) {
        return found;
    }
    // A combination of the predictors can mark a group too.
    let hat = Hat::new(design.with_rows(donors));
    let alone = hat
        .outlying()
        .into_iter()
        .map(|row| (vec![row], hat.factor.solve(hat.design.dense(&[row]).as_slice()).split_off(1)));
    let together = hat.concentrated(min_rows - 1).into_iter().map(|own| (own.rows, own.direction));
    for (places, direction) in alone.chain(together) {
        let (rows, values) = (pick(donors, &places), design.multiply(&direction));
        let middle = quantile(&pick(&values, donors), 0.5);
        let squares = |rows: &[usize]| rows.iter().map(|row| (values[*row] - middle).powi(2)).sum::<f64>();
        // Ordinary rows have a little of any direction, and many gaps would add that up.
        let usual = (squares(donors) - squares(&rows)) * gaps.len() as f64 / donors.len() as f64;
        if squares(gaps) - usual > LEANING * squares(&rows) {
            found.extend(rows);
        }
    }
    found
}
