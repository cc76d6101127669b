//! A data frame of Python's or R's, read under the same options as a file.

use super::assembly::finished;
use super::builder::Builder;
use super::conversion::Variable;
use super::marks::Custom;
use super::options::ColumnOptions;
use super::{Column, FEW_CODES, ReadOptions, Table, number};
use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::text::names;
use serde::Deserialize;
use std::fmt::Write;

/// The type that a data frame gives a column.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Type {
    Number,
    /// Numbers of single precision.
    Single,
    Hours,
    Truth,
    Text,
    Category,
    /// Numbers among words, which are read as a file's cells are.
    Mixed,
    /// Lists, bytes and the like.
    Other,
}

/// One column of a data frame.
#[derive(Deserialize)]
pub struct Series {
    pub name: String,
    r#type: Type,
    /// Each row's number, or its position among the `words`. NaN is missing.
    #[serde(skip)]
    pub cells: Vec<f64>,
    #[serde(default)]
    words: Vec<String>,
    #[serde(default)]
    label: String,
    #[serde(default)]
    value_labels: Vec<(f64, String)>,
}

/// The double with the same shortest digits, as a file's reader gives: 99.9, and not 99.9000015.
fn as_written(single: f64, digits: &mut String) -> f64 {
    digits.clear();
    write!(digits, "{:e}", single as f32).ok().and_then(|()| digits.parse().ok()).unwrap_or(single)
}

impl Series {
    /// A warning for the analyst. Such a column is not read as numbers, since codes of diseases or places look the same.
    pub fn doubt(&self, options: &ReadOptions) -> Option<Diagnostic> {
        let Self { name, words, .. } = self;
        let numbers = || words.iter().take(1000).filter(|word| number::parse(word.trim()).is_some()).count();
        let is_doubted = self.r#type == Type::Text
            && words.len() > FEW_CODES
            && numbers() * 2 > words.len().min(1000)
            && !names::is_among(name, &options.at_limit);
        is_doubted.then(|| catalog::numbers_typed_as_text(name))
    }

    fn words_by_row<'a>(&'a self, missing: &[String]) -> impl Iterator<Item = Option<&'a str>> + use<'a> {
        let known: Vec<Option<&str>> = self
            .words
            .iter()
            .map(|word| Some(word.as_str()).filter(|_| !names::is_among(word, missing)))
            .collect();
        self.cells.iter().map(move |cell| *known.get(*cell as usize).filter(|_| *cell >= 0.0)?)
    }

    fn spelt(&self, options: ColumnOptions) -> Column {
        let mut builder = Builder::new(options);
        self.words_by_row(&[])
            .enumerate()
            .for_each(|(row, word)| builder.add_spelt(row, word.unwrap_or_default()));
        builder.finish(names::tidy(&self.name), self.cells.len(), Custom::PLAIN).0
    }

    /// Also gives a note, if something was decided.
    fn column(mut self, options: &ReadOptions) -> (Column, Option<Diagnostic>) {
        if self.r#type == Type::Single {
            let mut digits = String::new();
            self.cells.iter_mut().for_each(|cell| *cell = as_written(*cell, &mut digits));
        }
        let (own, name) = (options.for_column(&self.name), self.name.as_str());
        let mut column = match self.r#type {
            Type::Number | Type::Single | Type::Hours => {
                let mut column = Column::of_numbers(name, self.cells);
                own.missing_codes().for_each(|code| column.treat_as_missing(code));
                column
            }
            Type::Truth => Column::of_truths(
                name,
                self.cells.iter().map(|cell| (!cell.is_nan()).then_some(*cell != 0.0)),
            ),
            Type::Text if !own.at_limit => Column::of_text(name, self.words_by_row(&own.missing)),
            Type::Text | Type::Mixed => self.spelt(options.for_column(name)),
            Type::Category => Column::of_levels(name, self.words_by_row(&own.missing)),
            Type::Other => {
                let problem = Some(catalog::unsupported_cells(name).into());
                Column { problem, ..Column::of_numbers(name, self.cells.iter().map(|_| f64::NAN)) }
            }
        };
        column.is_not_personal = own.is_not_personal;
        let is_duration = self.r#type == Type::Hours;
        let variable = Variable {
            label: self.label,
            value_labels: self.value_labels,
            is_duration,
            ..Variable::default()
        };
        column.informed_by(&variable, &own, !names::is_among(name, &options.unlabelled), 0)
    }
}

impl Table {
    pub fn from_frame(mut frame: Vec<Series>, options: &ReadOptions) -> Result<Self> {
        let all: Vec<String> = frame.iter().map(|own| own.name.clone()).collect();
        options.check_excluded(&all)?;
        frame.retain(|own| !names::is_among(&own.name, &options.exclude));
        let (columns, notes): (Vec<Column>, Vec<Option<Diagnostic>>) =
            crate::host::parallel::map(frame, |own| own.column(options)).into_iter().unzip();
        let table =
            Self { notes: notes.into_iter().flatten().collect(), ..Self::from_columns(columns, options)? };
        Ok(finished(table, options, &all))
    }
}
