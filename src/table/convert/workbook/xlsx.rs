//! Excel's .xlsx workbooks.

use super::grid::{Grid, Layout, Place};
use super::xml::{self, Step};
use crate::diagnostic::{Error, Result, catalog};
use crate::table::{ReadOptions, Source};
use calamine::{Data, DataRef, ExcelDateTime, ExcelDateTimeType, Reader, Xlsx};
use std::collections::BTreeMap;
use std::io::{Read, Seek};

fn unreadable<E>(_: E) -> Error {
    catalog::zip_not_workbook()
}

pub fn read(source: &mut dyn Source, size: u64, options: &ReadOptions) -> Result<Grid> {
    source.rewind()?;
    let mut workbook = Xlsx::new(&mut *source).map_err(unreadable)?;
    let sheets = workbook.sheets_metadata().to_vec();
    let (position, note) = super::choose(&sheets, options, |name| has_table(&mut workbook, name))?;
    drop(workbook);
    let mut grid = Grid::new(layout(source, position).ok_or_else(|| unreadable(()))?, size, options, note);
    source.rewind()?;
    let mut workbook = Xlsx::new(source).map_err(unreadable)?;
    let mut cells = workbook.worksheet_cells_reader(&sheets[position].name).map_err(unreadable)?;
    let shown = |style: &calamine::Style| {
        let Some(format) = &style.number_format else { return (false, false) };
        (super::is_percent(&format.format_code), format.format_code.starts_with("mm:ss"))
    };
    let styles: Vec<(bool, bool)> = cells.styles().iter().map(shown).collect();
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(unreadable)? {
        let (is_percent, is_minutes) = styles.get(style).copied().unwrap_or_default();
        let value = match cell.get_value() {
            DataRef::DateTime(time) if is_minutes => {
                Data::DateTime(ExcelDateTime::new(time.as_f64(), ExcelDateTimeType::TimeDelta, false))
            }
            value => value.clone().into(),
        };
        grid.add(cell.get_position(), &value, is_percent)?;
    }
    Ok(grid)
}

/// Whether at least two rows have at least two cells.
fn has_table<R: Read + Seek>(workbook: &mut Xlsx<R>, name: &str) -> Result<bool> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
    let (mut previous_row, mut first_wide_row) = (None, None);
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(unreadable)? {
        let row = cell.pos.0;
        if (cell.value != DataRef::Empty || cell.formula.is_some())
            && previous_row.replace(row) == Some(row)
            && *first_wide_row.get_or_insert(row) != row
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Reads "B7".
fn place(reference: &str) -> Option<Place> {
    let (letters, digits) =
        reference.split_at(reference.find(|c: char| c.is_ascii_digit()).filter(|at| *at < 4)?);
    let column = letters.bytes().fold(0, |column, letter| column * 26 + u32::from(letter & 31));
    Some((digits.parse::<u32>().ok()?.checked_sub(1)?, column.checked_sub(1)?))
}

fn layout(source: &mut dyn Source, position: usize) -> Option<Layout> {
    let mut zip = zip::ZipArchive::new(source).ok()?;
    let (mut main, mut sheets, mut path, mut recalculates) = (None, Vec::new(), None, false);
    xml::visit(&mut zip, "_rels/.rels", |step| match step {
        Step::Open(tag) if tag.get("Type").is_some_and(|own| own.ends_with("/officeDocument")) => {
            main = tag.get("Target")
        }
        _ => {}
    });
    let main = main.as_deref().and_then(|path| path.rsplit('/').next()).unwrap_or("workbook.xml");
    xml::visit(&mut zip, main, |step| match step {
        Step::Open(tag) if tag.is("sheet") => sheets.push(tag.get("id")),
        Step::Open(tag) if tag.is("calcPr") => recalculates = tag.is_set("fullCalcOnLoad"),
        _ => {}
    })?;
    xml::visit(&mut zip, &format!("{main}.rels"), |step| match step {
        Step::Open(tag) if sheets.get(position) == Some(&tag.get("Id")) => path = tag.get("Target"),
        _ => {}
    })?;
    let mut sheet = SheetPass::default();
    xml::visit(&mut zip, path?.trim_start_matches(['/', '.']), |step| sheet.take(step))?;
    // Some libraries write 0 for every formula, and ask for them all to be worked out on opening.
    if recalculates && !sheet.has_result {
        sheet.layout.unsaved.extend(sheet.zeros);
    }
    Some(sheet.layout)
}

#[derive(Default)]
struct SheetPass {
    layout: Layout,
    /// The place of the present cell, or of the next if none is open.
    at: Place,
    is_text: bool,
    is_formula: bool,
    is_in_value: bool,
    value: String,
    /// For each column, the last row with a formula whose value is 0.
    zeros: BTreeMap<u32, u32>,
    has_result: bool,
}

impl SheetPass {
    fn take(&mut self, step: Step) {
        match step {
            Step::Open(tag) if tag.is("c") => {
                self.at = tag.get("r").and_then(|own| place(&own)).unwrap_or(self.at);
                self.is_text = matches!(tag.get("t").as_deref(), Some("str" | "inlineStr"));
                self.is_formula = false;
                self.value.clear();
            }
            Step::Open(tag) if tag.is("v") => self.is_in_value = true,
            Step::Open(tag) if tag.is("f") => self.is_formula = true,
            Step::Open(tag) if tag.is("row") => {
                self.at = (tag.number("r").map_or(self.at.0, |row| row.saturating_sub(1)), 0);
                self.layout.hidden_rows.extend(tag.is_set("hidden").then_some(self.at.0));
            }
            Step::Open(tag) if tag.is("mergeCell") => {
                let corners = tag.get("ref").unwrap_or_default();
                let corners =
                    corners.split_once(':').and_then(|(first, last)| Some((place(first)?, place(last)?.0)));
                self.layout.merged.extend(corners);
            }
            Step::Text(text) if self.is_in_value && self.is_formula => self.value.push_str(text),
            Step::Close("v") => self.is_in_value = false,
            Step::Close("row") => self.at.0 = self.at.0.saturating_add(1),
            Step::Close("c") => {
                let (row, column) = self.at;
                match self.value.trim() {
                    _ if !self.is_formula => {}
                    "" if !self.is_text => self.layout.unsaved.extend([(column, row)]),
                    "0" => self.zeros.extend([(column, row)]),
                    _ => self.has_result = true,
                }
                self.at.1 += 1;
            }
            _ => {}
        }
    }
}
