//! Columns that are already typed, as a data frame has them.

use super::builder::Builder;
use super::marks::Custom;
use super::number::LARGEST;
use super::{Column, MAX_CELLS, MAX_ROWS, Problem, ReadOptions, Table};
use crate::diagnostic::{Result, catalog};
use crate::model::MAX_COLUMNS;
use crate::text::names::{self};
use rustc_hash::FxHashSet;
use std::sync::Arc;

impl Column {
    /// Numbers. `None` and NaN are missing.
    pub fn of_numbers(name: &str, cells: impl IntoIterator<Item = impl Into<Option<f64>>>) -> Self {
        let mut numbers: Vec<f64> = cells.into_iter().map(|cell| cell.into().unwrap_or(f64::NAN)).collect();
        let (mut missing, mut problem) = (Vec::new(), None);
        for (row, number) in numbers.iter_mut().enumerate().filter(|(_, x)| x.is_nan() || x.abs() > LARGEST) {
            if number.is_nan() {
                missing.push(row as u32);
            } else {
                problem.get_or_insert_with(|| {
                    Problem::quoting(catalog::infinite_number(row + 1), &format!("{number:e}"))
                });
            }
            *number = 0.0;
        }
        let (name, key, rows) = (names::tidy(name), names::key(name), numbers.len());
        Self { name, key, rows, numbers: Arc::new(numbers), missing, problem, ..Self::default() }
    }

    /// Yes or no, which count as 1 and 0. `None` is missing.
    pub fn of_truths(name: &str, cells: impl IntoIterator<Item = impl Into<Option<bool>>>) -> Self {
        Self::of_text(
            name,
            cells.into_iter().map(|cell| cell.into().map(|truth| if truth { "true" } else { "false" })),
        )
    }

    /// Text, which is judged as a file's is: a category if its values repeat, and otherwise left out.
    /// Only `None` and blanks are missing, so "NA" is a value.
    pub fn of_text<'a>(name: &str, cells: impl IntoIterator<Item = impl Into<Option<&'a str>>>) -> Self {
        let (mut builder, mut rows) = (Builder::default(), 0);
        for cell in cells {
            builder.add_word(rows, cell.into());
            rows += 1;
        }
        builder.finish(names::tidy(name), rows, Custom::PLAIN).0
    }

    /// The same, but a category whatever its values look like, unless they stand for people.
    pub fn of_levels<'a>(name: &str, cells: impl IntoIterator<Item = impl Into<Option<&'a str>>>) -> Self {
        Self { is_category: true, ..Self::of_text(name, cells) }
    }

    /// Says that the values do not stand for people, although they look like names or identifiers.
    pub fn not_personal(self) -> Self {
        Self { is_not_personal: true, ..self }
    }
}

impl Table {
    pub fn from_columns(columns: Vec<Column>, options: &ReadOptions) -> Result<Self> {
        let is_enough = columns.len() > 1 || options.are_new_rows;
        let Some(Column { name: first, rows, .. }) = columns.first().filter(|_| is_enough) else {
            return Err(catalog::one_column_table());
        };
        let (rows, mut keys) = (*rows, FxHashSet::default());
        for (Column { name, key, rows: length, .. }, position) in columns.iter().zip(1..) {
            if name.is_empty() {
                return Err(catalog::unnamed_column(position));
            } else if !keys.insert(key) {
                return Err(catalog::repeated_column(name));
            } else if *length != rows {
                return Err(catalog::uneven_columns(name, *length, first, rows));
            }
        }
        if rows > MAX_ROWS.min(MAX_CELLS / columns.len()) || columns.len() > MAX_COLUMNS + 1 {
            return Err(catalog::table_too_large(rows, columns.len(), MAX_ROWS, MAX_COLUMNS, MAX_CELLS));
        }
        Ok(Self::new(rows, columns, Vec::new()))
    }
}
