//! What the user says about a file, and what of that holds for one column.

use super::number;
use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::text::names;
use serde::Deserialize;

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Decimal {
    /// As in 1,234.5
    Point,
    /// As in 1.234,5
    Comma,
}

/// Rows that are read unless the site says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Skip {
    /// Those that a workbook hides or filters out.
    Hidden,
    /// Those that repeat an earlier row in every column.
    Duplicates,
}

/// What becomes of the rows that REDCap adds for each repeat of an instrument.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Repeats {
    /// They are read with the other rows.
    Keep,
    /// They are left out.
    Skip,
}

/// The part of a file that one site keeps, when one file stands for several sites.
#[doc(hidden)]
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(tag = "by", rename_all = "lowercase")]
pub enum Share {
    Column { column: String, level: String },
    Random { part: u32, parts: u32, seed: u64 },
}

/// What a file cannot say about itself. The defaults read any file that is not ambiguous.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReadOptions {
    /// For a file in which the mark is ambiguous.
    pub decimal: Option<Decimal>,
    /// For a file that is not Unicode: a label such as `windows-1251`.
    pub encoding: Option<String>,
    /// Further words or numbers that stand for a missing cell. `height=999` holds in that column alone.
    pub missing: Vec<String>,
    /// Words that are values although they usually stand for a missing cell, such as `NA` or `region=NA`.
    pub not_missing: Vec<String>,
    /// Columns in which a detection limit such as `<2` is read as the limit itself.
    pub at_limit: Vec<String>,
    /// Columns that are read by their numbers, although the file gives those labels or declares them to be text.
    pub unlabelled: Vec<String>,
    /// The kinds of row to leave out.
    pub skip: Vec<Skip>,
    /// For a REDCap export: whether the rows of its repeating instruments are read. By default they are skipped,
    /// unless they are four fifths of the file.
    pub repeats: Option<Repeats>,
    /// For a workbook that has tables on several sheets.
    pub sheet: Option<String>,
    #[doc(hidden)]
    pub share: Option<Share>,
    /// For a share: the rows of the whole file above its footer, which only the whole file can show.
    #[doc(hidden)]
    pub rows_above_footer: Option<usize>,
    /// Other sites' column names, as evidence of this file's encoding.
    #[doc(hidden)]
    pub names_elsewhere: Vec<String>,
    /// Rows to predict for need no response, so one column is enough.
    #[doc(hidden)]
    #[cfg_attr(test, schemars(skip))]
    pub are_new_rows: bool,
    /// Columns to keep out of the table, as if the file did not have them.
    pub exclude: Vec<String>,
    /// Columns that may be categories although their values look like people's names or numbers.
    pub not_personal: Vec<String>,
}

#[derive(Default)]
pub struct ColumnOptions {
    pub decimal: Option<Decimal>,
    pub missing: Vec<String>,
    pub not_missing: Vec<String>,
    pub at_limit: bool,
    pub is_not_personal: bool,
}

impl ColumnOptions {
    pub fn missing_codes(&self) -> impl Iterator<Item = f64> {
        self.missing.iter().filter_map(|word| Some(number::parse(word.trim())?.value))
    }
}

/// Reads COLUMN=WORD. Either may hold a sign of equality itself.
fn word_for<'a>(entry: &'a str, column: &str) -> Option<&'a str> {
    let (at, _) = entry.match_indices('=').find(|(at, _)| names::are_same(&entry[..*at], column))?;
    Some(entry[at + 1..].trim())
}

impl ReadOptions {
    pub(super) fn for_column(&self, name: &str) -> ColumnOptions {
        let words = |entries: &[String]| {
            entries.iter().map(|entry| word_for(entry, name).unwrap_or(entry).to_owned()).collect()
        };
        ColumnOptions {
            decimal: self.decimal,
            missing: words(&self.missing),
            not_missing: words(&self.not_missing),
            at_limit: names::is_among(name, &self.at_limit),
            is_not_personal: names::is_among(name, &self.not_personal),
        }
    }

    /// A misspelt name must not let the column through.
    pub(super) fn check_excluded(&self, columns: &[String]) -> Result<()> {
        self.exclude
            .iter()
            .find(|name| !names::is_among(name, columns))
            .map_or(Ok(()), |unknown| Err(catalog::unknown_excluded_column(unknown, columns)))
    }

    /// A warning about the entries that name none of the `columns`. Their words may be cells, and are left out.
    pub(super) fn unknown_columns(&self, columns: &[String]) -> Option<Diagnostic> {
        let entries = self.missing.iter().chain(&self.not_missing);
        let unmatched =
            entries.filter(|entry| columns.iter().all(|column| word_for(entry, column).is_none()));
        let named = unmatched.filter_map(|entry| Some(entry.rsplit_once('=')?.0));
        let listed =
            self.at_limit.iter().chain(&self.unlabelled).filter(|name| !names::is_among(name, columns));
        let mut unknown: Vec<&str> = named
            .filter(|name| name.contains(char::is_alphanumeric))
            .chain(listed.map(String::as_str))
            .collect();
        unknown.dedup();
        (!unknown.is_empty()).then(|| catalog::options_for_unknown_columns(&unknown))
    }
}
