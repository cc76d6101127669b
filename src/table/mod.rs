//! Bytes to named, typed columns.

mod assembly;
mod block;
mod builder;
mod column;
mod computed;
mod conversion;
#[cfg(feature = "convert")]
pub mod convert;
mod dates;
mod decimal;
mod declared;
mod dialect;
pub(crate) mod dictionary;
mod duplicates;
mod ends;
mod fields;
mod footer;
#[cfg(not(target_arch = "wasm32"))]
pub mod frame;
mod gather;
mod header;
mod kind;
mod labels;
mod marks;
mod memory;
mod number;
mod options;
mod personal;
mod read;
mod redcap;
mod spaces;
mod spellings;
mod stream;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;
mod units;

use crate::diagnostic::{Diagnostic, Result, catalog};
pub use column::{Column, FEW_CODES, Levels, Problem};
pub use conversion::Conversion;
#[cfg(feature = "convert")]
pub use conversion::Variable;
pub use number::LARGEST;
pub use options::{Decimal, ReadOptions, Repeats, Share, Skip};
pub use read::read;
pub use stream::TextStream;

pub const MAX_ROWS: usize = 10_000_000;
/// At eight bytes a cell, this leaves room to work in WebAssembly's 4 GB.
pub const MAX_CELLS: usize = 200_000_000;

/// A file, or anything that can be read again from its start.
pub trait Source: std::io::Read + std::io::Seek {}

impl<T: std::io::Read + std::io::Seek> Source for T {}

fn most_rows(columns: usize) -> usize {
    MAX_ROWS.min(MAX_CELLS / columns.max(1))
}

/// Refuses a file that is known, or projected, to be past the limits.
pub fn check_size(rows: usize, columns: usize) -> Result<()> {
    if rows <= most_rows(columns) {
        return Ok(());
    }
    Err(catalog::table_too_large(rows, columns, MAX_ROWS, crate::model::MAX_COLUMNS, MAX_CELLS))
}

#[derive(Clone)]
pub struct Table {
    pub rows: usize,
    pub columns: Vec<Column>,
    /// What the reader decided that the user should know. No note holds a cell's content.
    pub notes: Vec<Diagnostic>,
    /// The same, for what may make a result wrong.
    pub warnings: Vec<Diagnostic>,
    /// The file's rows above a footer of means or totals, if it has one.
    pub rows_above_footer: Option<usize>,
    /// A hash of all names and values: the same for the same table, however it was spelled.
    pub digest: u128,
    repeats_rows: bool,
    position_of_key: rustc_hash::FxHashMap<String, usize>,
}

impl Table {
    pub fn new(rows: usize, columns: Vec<Column>, notes: Vec<Diagnostic>) -> Self {
        let digests = crate::host::parallel::map(columns.iter().collect(), Column::digest);
        let position_of_key = columns.iter().map(|column| column.key.clone()).zip(0..).collect();
        Self {
            rows,
            columns,
            notes,
            warnings: Vec::new(),
            rows_above_footer: None,
            repeats_rows: false,
            position_of_key,
            digest: digests.into_iter().fold(0, u128::wrapping_add),
        }
    }

    /// As if the file had only these rows, in their order.
    fn only(&self, rows: &[usize]) -> Self {
        Self::new(
            rows.len(),
            self.columns.iter().map(|column| column.only(rows)).collect(),
            self.notes.clone(),
        )
    }

    /// Says that its duplicates are no fault.
    pub fn with_repeats(self) -> Self {
        Self { repeats_rows: true, ..self }
    }

    pub fn column(&self, name: &str) -> Option<&Column> {
        self.position_of_key.get(&crate::text::names::key(name)).map(|position| &self.columns[*position])
    }
}
