//! Rows that repeat an earlier row.

use super::{Column, Table};
use crate::model::Kind;
use crate::stats::sampling::Clusters;
use rustc_hash::{FxHashMap, FxHashSet};

/// A stretch of this many rows that repeats an earlier stretch is a copy, however alike the rows are by nature.
const LONG_RUN: usize = 20;
const ROWS_SAMPLED: usize = 500;

/// Whether a key may be there twice. It errs for about one in ten, and only toward yes.
fn shared(keys: &[u64]) -> impl Fn(u64) -> bool + use<> {
    let mut counts = vec![0u8; (8 * keys.len()).next_power_of_two()];
    let mask = counts.len() - 1;
    keys.iter().for_each(|key| counts[*key as usize & mask] = counts[*key as usize & mask].saturating_add(1));
    move |key| counts[key as usize & mask] > 1
}

/// Each row that equals an earlier one in all the `columns`, with the first such.
fn repeats(columns: &[&Column], rows: usize) -> Vec<(usize, usize)> {
    let (mut rows, mut keys): (Vec<usize>, Vec<u64>) = ((0..rows).collect(), vec![0; rows]);
    for (column, seen) in columns.iter().zip(1usize..) {
        let (cell, unlisted) =
            (column.cell_hashes(), (!column.unlisted.is_empty()).then(|| column.clusters()));
        for (key, &row) in keys.iter_mut().zip(&rows) {
            let own = unlisted.as_ref().map_or_else(|| cell(row), |clusters| clusters.of_row[row] as u64);
            *key = xxhash_rust::xxh3::xxh3_64(bytemuck::bytes_of(&[*key, own]));
        }
        // A few columns tell most rows apart, and those rows need no further look.
        if seen > 1 && seen.is_power_of_two() {
            let is_shared = shared(&keys);
            (rows, keys) = rows
                .into_iter()
                .zip(&keys)
                .filter(|(_, key)| is_shared(**key))
                .map(|(row, key)| (row, *key))
                .unzip();
        }
        if rows.is_empty() {
            break;
        }
    }
    let groups = Clusters::new(&keys);
    let mut first = vec![usize::MAX; groups.count];
    let with_first = rows.into_iter().zip(groups.of_row).map(|(row, group)| {
        first[group] = row.min(first[group]);
        (row, first[group])
    });
    with_first.filter(|(row, first)| row != first).collect()
}

/// The chance that two of the `rows` have the same cell.
fn collision(column: &Column, rows: &[usize]) -> f64 {
    let sizes = Clusters::new(&rows.iter().copied().map(column.cell_hashes()).collect::<Vec<_>>()).sizes();
    sizes.iter().map(|size| (size / rows.len() as f64).powi(2)).sum()
}

/// The rows in stretches that repeat earlier ones. `found` are the `repeats`.
fn copied_stretches(found: &[(usize, usize)], rows: usize) -> Vec<usize> {
    if found.len() < LONG_RUN {
        return Vec::new();
    }
    let mut first: Vec<usize> = (0..rows).collect();
    found.iter().for_each(|(row, earlier)| first[*row] = *earlier);
    let (mut starts, mut copies, mut row) = (FxHashMap::default(), Vec::new(), 0);
    // Each copy of twice this length holds one of the windows that are kept.
    const WINDOW: usize = LONG_RUN / 2;
    while let Some(window) = first.get(row..row + WINDOW) {
        let Some(&start) = starts.get(window) else {
            // Sorted rows of a few kinds repeat by nature.
            let is_varied = || window.iter().collect::<FxHashSet<_>>().len() * 3 > WINDOW * 2;
            starts.extend((row % WINDOW == 0 && is_varied()).then_some((window, row)));
            row += 1;
            continue;
        };
        let (shift, free) = (row - start, copies.last().map_or(0, |last| last + 1));
        let is_copy = |own: &usize| first[*own] == first[own - shift];
        let from = row - (free.max(shift)..row).rev().take_while(is_copy).count();
        row += (row..rows).take_while(is_copy).count();
        copies.extend((from..row).filter(|_| row - from >= LONG_RUN));
    }
    copies
}

/// Whether people could be as alike as the rows that were `found` are.
fn are_by_chance(found: &[(usize, usize)], mut columns: Vec<&Column>, rows: usize) -> bool {
    let copies: Vec<usize> =
        found.iter().map(|(_, first)| *first).step_by(found.len() / ROWS_SAMPLED + 1).collect();
    let sample: Vec<usize> = (0..rows).step_by(rows / ROWS_SAMPLED + 1).collect();
    // Each column counts by how common the copied rows' own cells are: rows of zeros are alike by nature.
    let commonness = |column: &&Column| {
        let cell = column.cell_hashes();
        let cells: Vec<u64> = sample.iter().map(|row| cell(*row)).collect();
        let alike = copies
            .iter()
            .map(|row| cell(*row))
            .map(|own| cells.iter().filter(|other| **other == own).count().max(1));
        alike.sum::<usize>() as f64 / (copies.len() * cells.len()) as f64
    };
    columns.iter().take(50).map(commonness).product::<f64>() * rows as f64 >= 1e-3 || {
        // Rows that are alike by chance would more often be alike in all but their most varied column.
        let collisions: Vec<f64> = columns.iter().map(|column| collision(column, &sample)).collect();
        columns
            .remove((0..columns.len()).min_by(|a, b| collisions[*a].total_cmp(&collisions[*b])).unwrap_or(0));
        repeats(&columns, rows).len() * 2 >= found.len() * 3
    }
}

impl Table {
    /// The rows that repeat an earlier one, ascending, unless people could be that alike by chance.
    pub fn duplicates(&self) -> Vec<usize> {
        let is_running = |column: &Column| {
            column.numbers.len() > 1 && column.numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
        };
        let columns: Vec<&Column> =
            self.columns.iter().filter(|own| own.filled() > 0 && !is_running(own)).collect();
        // A copy may get new identifiers, or the date of its export.
        let may_be_new = |column: &&Column| {
            column.is_named_like_an_identifier()
                || (column.word_cells > 0 && matches!(column.kind(), Kind::Text | Kind::Date))
        };
        let mut others = columns.iter().copied().filter(|own| !may_be_new(own));
        // Judging a name is slow, and a few columns tell most tables' rows apart.
        let mut measured: Vec<&Column> = others.by_ref().take(8).collect();
        if self.repeats_rows || measured.len() < 2 || repeats(&measured, self.rows).is_empty() {
            return Vec::new();
        }
        measured.extend(others);
        let alike = repeats(&measured, self.rows);
        let stretches = copied_stretches(&alike, self.rows);
        let found = if alike.is_empty() || measured.len() == columns.len() {
            alike
        } else {
            repeats(&columns, self.rows)
        };
        match found.len() <= stretches.len() || are_by_chance(&found, columns, self.rows) {
            true => stretches,
            false => found.into_iter().map(|(row, _)| row).collect(),
        }
    }
}
