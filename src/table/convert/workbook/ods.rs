//! OpenDocument spreadsheets, as LibreOffice saves them.

use super::grid::{Grid, Layout, MOST_COLUMNS, MOST_ROWS, Place};
use super::xml::{self, Step, Tag};
use crate::diagnostic::{Error, Result, catalog};
use crate::table::convert::damaged;
use crate::table::{ReadOptions, Source};
use calamine::{Data, ExcelDateTime, ExcelDateTimeType, Ods, Reader};

/// Cells may be written once and said to repeat, and the library holds every one.
const MOST_CELLS: u64 = 10_000_000;

fn unreadable<E>(_: E) -> Error {
    damaged(".ods workbook")
}

pub fn read(source: &mut dyn Source, size: u64, options: &ReadOptions) -> Result<Grid> {
    let mut pass = ContentPass::default();
    let mut zip = zip::ZipArchive::new(&mut *source).map_err(unreadable)?;
    xml::visit(&mut zip, "content.xml", |step| pass.take(step)).ok_or_else(|| unreadable(()))?;
    xml::visit(&mut zip, "styles.xml", |step| {
        if matches!(step, Step::Open(tag) if tag.is("time-style")) {
            pass.take(step)
        }
    });
    if pass.is_too_large() {
        return Err(catalog::unpacks_too_large());
    }
    source.rewind()?;
    let mut workbook = Ods::new(source).map_err(unreadable)?;
    let sheets = workbook.sheets_metadata().to_vec();
    let has_table = |name: &str| Ok(super::has_table(&workbook.worksheet_range(name).map_err(unreadable)?));
    let (position, note) = super::choose(&sheets, options, has_table)?;
    let mut cells = workbook.worksheet_range(&sheets[position].name).map_err(unreadable)?;
    let (top, left) = cells.start().unwrap_or_default();
    let times: Vec<(Place, f64)> = cells
        .used_cells()
        .filter_map(|(row, column, cell)| Some(((top + row as u32, left + column as u32), days(cell)?)))
        .collect();
    // Times of day are saved as durations are, but none of them reaches a day.
    let long = times.iter().filter(|(_, days)| pass.has_durations || *days >= 1.0);
    let durations: rustc_hash::FxHashSet<u32> = long.map(|((_, column), _)| *column).collect();
    for (place, days) in times {
        let kind = if durations.contains(&place.1) {
            ExcelDateTimeType::TimeDelta
        } else {
            ExcelDateTimeType::DateTime
        };
        cells.set_value(place, Data::DateTime(ExcelDateTime::new(days, kind, false)));
    }
    let layout = pass.sheets.into_iter().nth(position).unwrap_or_default();
    super::fill(Grid::new(layout, size, options, note), &cells)
}

/// Reads "PT36H30M00S".
fn days(cell: &Data) -> Option<f64> {
    let Data::DurationIso(text) = cell else { return None };
    let mut days = 0.0;
    for part in text.trim_start_matches('-').strip_prefix('P')?.split_inclusive(['D', 'H', 'M', 'S']) {
        let (_, in_a_day) = [('D', 1.0), ('H', 24.0), ('M', 1440.0), ('S', 86400.0)]
            .into_iter()
            .find(|(unit, _)| part.ends_with(*unit))?;
        days += part[..part.len() - 1].trim_start_matches('T').parse::<f64>().ok()? / in_a_day;
    }
    Some(if text.starts_with('-') { -days } else { days })
}

#[derive(Default)]
struct ContentPass {
    sheets: Vec<Layout>,
    at: Place,
    row_repeats: u32,
    is_hidden: bool,
    /// The cells that have a value, and those in the rectangles around them.
    filled: u64,
    extents: Vec<Place>,
    has_durations: bool,
    /// The file comes from a program that works out its formulas.
    is_calculated: bool,
}

impl ContentPass {
    fn is_too_large(&self) -> bool {
        let spanned: u64 =
            self.extents.iter().map(|(rows, columns)| u64::from(*rows) * u64::from(*columns)).sum();
        spanned.max(self.filled) > MOST_CELLS
    }

    fn take(&mut self, step: Step) {
        match step {
            Step::Open(tag) if tag.is("table-cell") || tag.is("covered-table-cell") => self.cell(tag),
            Step::Open(tag) if tag.is("table-row") => {
                self.row_repeats = tag.number("number-rows-repeated").unwrap_or(1).min(MOST_ROWS);
                self.is_hidden = tag.get("visibility").is_some_and(|own| own != "visible");
            }
            Step::Open(tag) if tag.is("table") => {
                self.sheets.push(Layout::default());
                self.extents.push((0, 0));
                self.at = (0, 0);
            }
            Step::Open(tag) if tag.is("time-style") => {
                self.has_durations |= tag.get("truncate-on-overflow").is_some_and(|own| own == "false");
            }
            Step::Open(tag) if tag.is("calculation-settings") => self.is_calculated = true,
            Step::Close("table-row") => self.at = ((self.at.0 + self.row_repeats).min(MOST_ROWS), 0),
            _ => {}
        }
    }

    fn cell(&mut self, tag: &Tag) {
        let (row, column) = self.at;
        let repeats = tag.number("number-columns-repeated").unwrap_or(1).min(MOST_COLUMNS);
        let (rows, columns) = (row..row + self.row_repeats, column..column + repeats);
        self.at.1 = columns.end.min(MOST_COLUMNS);
        let kind = tag.get("value-type");
        if kind.is_none() && tag.get("formula").is_none() {
            return;
        }
        self.filled += u64::from(self.row_repeats) * u64::from(repeats);
        let (Some(layout), Some(extent)) = (self.sheets.last_mut(), self.extents.last_mut()) else { return };
        *extent = (extent.0.max(rows.end), extent.1.max(columns.end));
        if self.filled > MOST_CELLS {
            return;
        }
        match kind.as_deref() {
            // LibreOffice also saves no value for a formula that gives empty text.
            None if !self.is_calculated => layout.unsaved.extend(columns.map(|column| (column, row))),
            Some("percentage") => {
                layout
                    .percents
                    .extend(rows.clone().flat_map(|row| columns.clone().map(move |column| (row, column))));
            }
            _ => {}
        }
        layout.hidden_rows.extend(rows.take_while(|_| self.is_hidden));
        let spanned = tag.number("number-rows-spanned").filter(|rows| *rows > 1);
        layout.merged.extend(spanned.map(|rows| ((row, column), row.saturating_add(rows - 1))));
    }
}
