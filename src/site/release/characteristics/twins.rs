//! Finds the columns that are the same in all but a few rows. The difference of their figures would be about those rows.

use super::Tabulated;
use crate::site::rules::Units;
use crate::site::rules::groups::RowSet;

/// The columns whose cells add up to a `level` but for a few rows, as "heart attack" and "stroke" do to "either".
/// `cells` are those of all the columns, the largest first, each with its column.
fn parts_of(
    level: &RowSet,
    cells: &[(usize, &RowSet)],
    is_few: impl Fn(&[usize]) -> bool,
) -> Option<Vec<usize>> {
    let (mut rest, mut twice, mut parts) = (level.clone(), Vec::new(), Vec::new());
    for (column, cell) in
        cells.iter().filter(|own| own.1.size < level.size && own.1.shared_with(level) == own.1.size)
    {
        let new = cell.both(&rest);
        let overlaps: Vec<usize> = twice.iter().copied().chain(cell.either(&new).rows()).collect();
        if new.size > 0 && is_few(&overlaps) {
            (rest, twice) = (rest.either(&new), overlaps);
            parts.push(*column);
        }
    }
    twice.extend(rest.rows());
    (parts.len() > 1 && !twice.is_empty() && is_few(&twice)).then_some(parts)
}

/// For each of the `columns`, whether it is nearly a copy of another, or a sum of others.
pub fn find(columns: &[Tabulated], rows: usize, units: &Units, min_rows: usize) -> Vec<bool> {
    let are_few = |differing: &mut dyn Iterator<Item = usize>| {
        let mut differing = differing.peekable();
        differing.peek().is_some() && units.are_few(differing, min_rows)
    };
    let as_sets = |own: &Tabulated| {
        let cells = if own.values.is_some() { 0 } else { own.described.cells() };
        (0..cells).map(|cell| RowSet::of(rows, |row| own.cell_of[row] == cell)).collect::<Vec<_>>()
    };
    let (sets, all): (Vec<Vec<RowSet>>, _) =
        (columns.iter().map(as_sets).collect(), RowSet::of(rows, |_| true));
    // A level may also be nearly the sum of another column's cells, as "over 60" is of age groups.
    let is_nearly_a_sum = |level: &RowSet, cells: &[RowSet]| {
        let inside = cells.iter().filter(|cell| 2 * cell.shared_with(level) > cell.size);
        let Some(sum) = inside.cloned().reduce(|sum, cell| sum.either(&cell)) else { return false };
        let is_told = |own: &RowSet| own.size >= min_rows && own.either(&all).size >= min_rows;
        is_told(level) && is_told(&sum) && are_few(&mut level.either(&sum).rows())
    };
    let follows_from = |a: usize, b: usize| match (&columns[a].values, &columns[b].values) {
        (Some(own), Some(other)) => {
            are_few(&mut (0..rows).filter(|row| own[*row].to_bits() != other[*row].to_bits()))
        }
        (None, None) => {
            sets[a][..columns[a].described.levels.len()].iter().any(|level| is_nearly_a_sum(level, &sets[b]))
        }
        _ => false,
    };
    let mut is_twin = vec![false; columns.len()];
    for (a, b) in (0..columns.len()).flat_map(|a| (0..columns.len()).map(move |b| (a, b))) {
        if a != b && follows_from(a, b) {
            (is_twin[a], is_twin[b]) = (true, true);
        }
    }
    let told = |column: usize| {
        sets[column][..columns[column].described.levels.len().min(sets[column].len())]
            .iter()
            .filter(|own| own.size >= min_rows)
    };
    let mut cells: Vec<(usize, &RowSet)> =
        (0..columns.len()).flat_map(|column| told(column).map(move |own| (column, own))).collect();
    cells.sort_by_key(|own| std::cmp::Reverse(own.1.size));
    for (column, level) in &cells {
        let Some(parts) = parts_of(level, &cells, |rows| units.are_few(rows.iter().copied(), min_rows))
        else {
            continue;
        };
        is_twin[*column] = true;
        // The summary has the counts of a model's column anyway.
        parts.into_iter().filter(|_| columns[*column].is_in_model).for_each(|part| is_twin[part] = true);
    }
    is_twin
}
