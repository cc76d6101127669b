//! Cells to lines of text, as a person sees them on the sheet.

use crate::diagnostic::{Diagnostic, Error, Result, catalog};
use crate::table::convert::{Sink, spell_number, spell_text};
use crate::table::{Conversion, ReadOptions, Skip, Variable};
use calamine::Data;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

const MAX_TEXT_BYTES: u64 = 600 << 20;
/// Cells can repeat one long shared string without end, so the text is also held to this many bytes,
const TEXT_ALWAYS_ALLOWED: u64 = 64 << 20;
/// and this many more for each byte of the file.
const TEXT_PER_BYTE: u64 = 40;
pub const MOST_ROWS: u32 = 1 << 20;
pub const MOST_COLUMNS: u32 = 1 << 14;

/// A row and a column, from 0.
pub type Place = (u32, u32);

/// What a sheet says beside its cells' values.
#[derive(Default)]
pub struct Layout {
    pub hidden_rows: FxHashSet<u32>,
    /// The last row of each merged cell.
    pub merged: FxHashMap<Place, u32>,
    pub percents: FxHashSet<Place>,
    /// For each column, the last row with a formula that has no saved value.
    pub unsaved: BTreeMap<u32, u32>,
}

pub struct Grid {
    layout: Layout,
    skips_hidden: bool,
    most_bytes: usize,
    bytes: usize,
    /// Each row's text and its number of tabs; rows are padded once the widest is known.
    lines: Vec<(String, usize)>,
    row: u32,
    /// The cells of `row`, by column.
    cells: BTreeMap<u32, String>,
    /// The merged cells that reach down from earlier rows: their last row and text, by column.
    reaching: BTreeMap<u32, (u32, String)>,
    hidden: usize,
    durations: FxHashSet<u32>,
    note: Option<Diagnostic>,
}

fn too_large() -> Error {
    catalog::workbook_too_large(false)
}

impl Grid {
    pub fn new(layout: Layout, file_bytes: u64, options: &ReadOptions, note: Option<Diagnostic>) -> Self {
        Self {
            layout,
            skips_hidden: options.skip.contains(&Skip::Hidden),
            most_bytes: MAX_TEXT_BYTES.min(TEXT_ALWAYS_ALLOWED + TEXT_PER_BYTE * file_bytes) as usize,
            bytes: 0,
            lines: Vec::new(),
            row: 0,
            cells: BTreeMap::new(),
            reaching: BTreeMap::new(),
            hidden: 0,
            durations: FxHashSet::default(),
            note,
        }
    }

    pub fn add(&mut self, (row, column): Place, cell: &Data, is_percent: bool) -> Result<()> {
        if *cell == Data::Empty {
            return Ok(());
        }
        if row != self.row {
            self.end_row()?;
            self.row = row;
        }
        if matches!(cell, Data::DateTime(time) if time.is_duration()) {
            self.durations.insert(column);
        }
        let text = spell(cell, is_percent || self.layout.percents.contains(&(row, column)));
        self.bytes += text.len();
        if row > MOST_ROWS || column > MOST_COLUMNS || self.bytes > self.most_bytes {
            return Err(too_large());
        }
        if let Some(last) = self.layout.merged.get(&(row, column)) {
            self.reaching.insert(column, (*last, text.clone()));
        }
        let is_written = self.lines.get(row as usize).is_some_and(|(line, _)| !line.is_empty());
        if is_written || self.cells.insert(column, text).is_some() {
            return Err(catalog::disordered_cells(row as usize + 1));
        }
        Ok(())
    }

    /// A row with no cell of its own stays empty, even beside a merged one.
    fn end_row(&mut self) -> Result<()> {
        let (row, mut cells) = (self.row, std::mem::take(&mut self.cells));
        if cells.is_empty() {
            return Ok(());
        }
        // A hidden first row is the header.
        if self.layout.hidden_rows.contains(&row) && !self.lines.is_empty() {
            self.hidden += 1;
            if self.skips_hidden {
                return Ok(());
            }
        }
        self.reaching.retain(|_, (last, _)| *last >= row);
        for (column, (_, text)) in &self.reaching {
            self.bytes += text.len();
            cells.insert(*column, text.clone());
        }
        self.lines.resize(self.lines.len().max(row as usize + 1), Default::default());
        let (line, tabs) = &mut self.lines[row as usize];
        for (column, text) in cells {
            line.extend(std::iter::repeat_n("\t", column as usize - *tabs).chain([text.as_str()]));
            *tabs = column as usize;
        }
        self.bytes += *tabs;
        if self.bytes > self.most_bytes { Err(too_large()) } else { Ok(()) }
    }

    pub fn write(mut self, sink: &mut dyn Sink) -> Result<()> {
        self.end_row()?;
        let widest = self.lines.iter().map(|(_, tabs)| *tabs).max().unwrap_or(0);
        if widest.saturating_mul(self.lines.len()) > self.most_bytes {
            return Err(too_large());
        }
        let hidden = (self.hidden > 0).then(|| match self.skips_hidden {
            true => catalog::hidden_rows_skipped(self.hidden),
            false => catalog::hidden_rows_read(self.hidden),
        });
        let variable = |column: u32| Variable {
            is_duration: self.durations.contains(&column),
            unsaved_formula: self.layout.unsaved.get(&column).map(|row| *row as usize + 1),
            ..Variable::default()
        };
        sink.begin(Conversion {
            size: self.bytes as u64,
            notes: self.note.into_iter().chain(hidden).collect(),
            variables: (0..=widest as u32).map(variable).collect(),
            ..Conversion::default()
        })?;
        self.lines
            .into_iter()
            .try_for_each(|(line, tabs)| sink.write((line + &"\t".repeat(widest - tabs) + "\n").as_bytes()))
    }
}

fn spell(cell: &Data, is_percent: bool) -> String {
    let mut text = String::new();
    match cell {
        Data::Empty => {}
        // Moving the point is exact, where 0.07 × 100 is not.
        Data::Int(_) | Data::Float(_) if is_percent => text = format!("{cell}e2%"),
        Data::Int(number) => spell_number(number, &mut text),
        Data::Float(number) => spell_number(number, &mut text),
        Data::Bool(truth) => text = truth.to_string(),
        Data::String(own) | Data::DateTimeIso(own) | Data::DurationIso(own) => spell_text(own, &mut text),
        // In hours, to the millisecond.
        Data::DateTime(time) if time.is_duration() => {
            spell_number((time.as_f64() * 864e5).round() / 36e5, &mut text)
        }
        Data::DateTime(date) => {
            let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
            text = format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}");
        }
        Data::Error(error) => text = error.to_string(),
    }
    text
}
