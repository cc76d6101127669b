//! Imputed cells blur a column, or a combination of columns, that only a few observed rows carry. This finds it all the same.

use super::{Hat, Rules, Units};
use crate::site::rules::ALL_BUT_A_TRACE;
use crate::site::rules::leverage::Concentrated;
use crate::stats::design::Design;
use crate::stats::order_statistics::quantile;
use crate::stats::{embed, pick, sort_by_value};

/// With fewer complete rows for each parameter, a few of them carry all manner of combinations.
const ROWS_PER_PARAMETER: usize = 2;
/// Two columns could be nearly copies if their squared correlation is above this.
const CLOSE: f64 = 0.5;
/// A weight or a value that is this much smaller than the largest weight is rounding error.
const DUST: f64 = 1e-7;

/// The rows in which none of the `columns` is imputed.
fn observed_rows(design: &Design, columns: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut is_observed = vec![true; design.height()];
    columns.into_iter().flat_map(|j| design.imputed(j)).for_each(|row| is_observed[row] = false);
    (0..design.height()).filter(|row| is_observed[*row]).collect()
}

/// The rows that are outlying among the observed cells of some imputed column.
pub fn outlying(design: &Design) -> Vec<usize> {
    let of_column = |j: usize| {
        let rows = observed_rows(design, [j]);
        pick(&rows, &Hat::new(design.with_columns(&[j]).with_rows(&rows)).outlying())
    };
    (0..design.width()).filter(|j| design.features()[*j].imputed.is_some()).flat_map(of_column).collect()
}

/// The combinations that are constant, or all but, in all but a few of the rows that have their columns.
///
/// They are looked for in the complete rows. If those are too few, they are looked for in each pair of columns.
pub fn concentrated(Hat { design, gram, .. }: &Hat, rules: Rules) -> Vec<Concentrated> {
    if !design.is_imputed() {
        return Vec::new();
    }
    let all: Vec<usize> = (0..design.width()).collect();
    let suspects = suspects(design, &all, rules).unwrap_or_else(|| {
        let is_close = |&[i, j]: &[usize; 2]| {
            gram[(i + 1, j + 1)].powi(2) > CLOSE * gram[(i + 1, i + 1)] * gram[(j + 1, j + 1)]
        };
        let pairs = all.iter().flat_map(|j| (0..*j).map(move |i| [i, *j])).filter(is_close);
        pairs.flat_map(|pair| suspects(design, &pair, rules).unwrap_or_default()).collect()
    });
    suspects.into_iter().filter_map(|direction| confirmed(design, direction, rules)).collect()
}

/// The directions that a few of the rows carry that have all these `columns`. `None` if too few rows have them.
fn suspects(design: &Design, columns: &[usize], rules: Rules) -> Option<Vec<Vec<f64>>> {
    let rows = observed_rows(design, columns.iter().copied());
    if rows.len() < ROWS_PER_PARAMETER * (columns.len() + 1) + rules.min_rows {
        return None;
    }
    let hat = Hat::new(design.with_columns(columns).with_rows(&rows));
    let constant = hat.factor.aliased().map(|j| {
        let mut weights = hat.factor.alias_coefficients(&hat.gram, j);
        weights[j] = -1.0;
        weights.split_off(1)
    });
    let nearly = hat.concentrated(rules.min_rows - 1).into_iter().map(|own| own.direction);
    Some(constant.chain(nearly).map(|weights| embed(&weights, columns, design.width())).collect())
}

/// Rows that lack only other columns count too.
fn confirmed(design: &Design, direction: Vec<f64>, rules: Rules) -> Option<Concentrated> {
    let dust = DUST * direction.iter().fold(0.0, |largest, own| own.abs().max(largest));
    let mut rows = observed_rows(design, (0..direction.len()).filter(|j| direction[*j].abs() > dust));
    // The ordinary checks see what no imputed cell has blurred.
    (rows.len() < design.height()).then_some(())?;
    let values = design.multiply(&direction);
    let middle = quantile(&pick(&values, &rows), 0.5);
    let squares: Vec<f64> = values.iter().map(|value| (value - middle).powi(2)).collect();
    rows.retain(|row| squares[*row] > dust * dust);
    let (units, mut trace) =
        (Units::new(design), (1.0 - ALL_BUT_A_TRACE) * pick(&squares, &rows).iter().sum::<f64>());
    let is_exact = units.are_few(rows.iter().copied(), rules.min_rows);
    sort_by_value(&mut rows, &squares);
    rows.retain(|row| {
        trace -= squares[*row];
        trace < 0.0
    });
    units.are_few(rows.iter().copied(), rules.min_rows).then_some(Concentrated { rows, direction, is_exact })
}
