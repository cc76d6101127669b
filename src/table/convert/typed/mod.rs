//! Formats whose columns have names and types of their own.

pub mod parquet;
pub mod sas;
mod sas_formats;
pub mod spss;
pub mod stata;

use super::{Sink, spell_number, spell_text};
use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::table::{self, Conversion, Variable};

const SECONDS_IN_A_DAY: f64 = 86_400.0;
/// Stata and SAS count from 1960.
const SECONDS_FROM_1960_TO_1970: f64 = 3653.0 * SECONDS_IN_A_DAY;
const PIECE_BYTES: usize = 1 << 20;

/// Takes the cells row by row.
struct Cells<'a> {
    sink: &'a mut dyn Sink,
    text: String,
    width: usize,
    written: usize,
}

impl<'a> Cells<'a> {
    /// `rows` is what the file declares, so that one past the limits is refused at once.
    fn begin(
        sink: &'a mut dyn Sink,
        columns: Vec<(String, Variable)>,
        rows: u64,
        notes: Vec<Diagnostic>,
    ) -> Result<Self> {
        let (names, variables): (Vec<String>, Vec<Variable>) = columns.into_iter().unzip();
        if names.len() < 2 {
            return Err(catalog::one_column_file());
        }
        table::check_size(rows.try_into().unwrap_or(usize::MAX), names.len())?;
        sink.begin(Conversion { size: 0, notes, variables, is_typed: true })?;
        let mut cells = Self { sink, text: String::new(), width: names.len(), written: 0 };
        names.iter().try_for_each(|name| cells.text(name))?;
        Ok(cells)
    }

    fn end_cell(&mut self) -> Result<()> {
        self.written += 1;
        self.text.push(if self.written.is_multiple_of(self.width) { '\n' } else { '\t' });
        if self.text.len() >= PIECE_BYTES {
            self.sink.write(self.text.as_bytes())?;
            self.text.clear();
        }
        Ok(())
    }

    /// A single-precision number keeps its own shortest digits, as it would in a CSV file.
    fn number(&mut self, number: Option<impl std::fmt::Display>) -> Result<()> {
        match number {
            Some(number) => spell_number(number, &mut self.text),
            None => self.text.push('.'),
        }
        self.end_cell()
    }

    fn missing(&mut self) -> Result<()> {
        self.number(None::<f64>)
    }

    fn text(&mut self, text: &str) -> Result<()> {
        spell_text(text, &mut self.text);
        self.end_cell()
    }

    /// Takes seconds since 1970.
    fn date(&mut self, seconds: Option<f64>) -> Result<()> {
        let seconds = seconds.filter(|seconds| seconds.is_finite()).map(|seconds| seconds.floor() as i64);
        match seconds.and_then(|seconds| chrono::DateTime::from_timestamp(seconds, 0)) {
            Some(time) => self.text(time.naive_utc().to_string().trim_end_matches(" 00:00:00")),
            None => self.missing(),
        }
    }

    /// Gives the number of rows.
    fn finish(self) -> Result<u64> {
        self.sink.write(self.text.as_bytes())?;
        Ok((self.written / self.width).saturating_sub(1) as u64)
    }
}

fn labelled(label: &str, is_text: bool) -> Variable {
    Variable { label: label.to_owned(), is_text, ..Variable::default() }
}
