//! Bytes to named, typed columns.

mod block;
mod builder;
mod column;
mod decimal;
mod dialect;
mod ends;
mod fields;
mod gather;
mod header;
mod memory;
mod number;
mod personal;
mod read;
mod spellings;
mod stream;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;

pub use column::{Column, FEW_CODES, Levels, Problem};
pub use number::LARGEST;
pub use read::read;
use serde::Deserialize;
pub use stream::{Conversion, TextStream};

pub const MAX_ROWS: usize = 10_000_000;
/// At eight bytes a cell, this leaves room to work in WebAssembly's 4 GB.
pub const MAX_CELLS: usize = 200_000_000;

/// A file, or anything that can be read again from its start.
pub trait Source: std::io::Read + std::io::Seek {}

impl<T: std::io::Read + std::io::Seek> Source for T {}

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Decimal {
    /// As in 1,234.5
    Point,
    /// As in 1.234,5
    Comma,
}

/// The part of a file that one site keeps, when one file stands for several sites.
#[doc(hidden)]
#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "by", rename_all = "lowercase")]
pub enum Share {
    Column { column: String, level: String },
    Random { part: u32, parts: u32, seed: u64 },
}

/// What a file cannot say about itself. The defaults read any file that is not ambiguous.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReadOptions {
    /// For a file in which the mark is ambiguous.
    pub decimal: Option<Decimal>,
    /// For a file that is not Unicode: a label such as `windows-1251`.
    pub encoding: Option<String>,
    /// Further words or numbers that stand for a missing cell.
    pub missing: Vec<String>,
    /// For a workbook that has tables on several sheets.
    pub sheet: Option<String>,
    #[doc(hidden)]
    pub share: Option<Share>,
    /// Columns to keep out of the table, as if the file did not have them.
    pub exclude: Vec<String>,
    /// Columns that may be categories although their values look like people's names or numbers.
    pub not_personal: Vec<String>,
}

#[derive(Clone)]
pub struct Table {
    pub rows: usize,
    pub columns: Vec<Column>,
    /// What the reader decided that the user should know. No note holds a cell's content.
    pub notes: Vec<String>,
    /// A hash of all names and values: the same for the same table, however it was spelled.
    pub digest: u128,
    position_of_key: rustc_hash::FxHashMap<String, usize>,
}

impl Table {
    pub fn new(rows: usize, columns: Vec<Column>, notes: Vec<String>) -> Self {
        let digests = crate::parallel::map(columns.iter().collect(), Column::digest);
        let position_of_key = columns.iter().map(|column| column.key.clone()).zip(0..).collect();
        Self {
            rows,
            columns,
            notes,
            position_of_key,
            digest: digests.into_iter().fold(0, u128::wrapping_add),
        }
    }

    pub fn column(&self, name: &str) -> Option<&Column> {
        self.position_of_key.get(&crate::names::key(name)).map(|position| &self.columns[*position])
    }
}
