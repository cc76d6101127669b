//! A workbook's one sheet as text. Row numbers become line numbers.

mod archive;
mod grid;
mod ods;
mod xls;
mod xlsx;
mod xml;

use super::Sink;
use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::table::{ReadOptions, Source};
use crate::text::names;
use calamine::{Data, Range, Sheet, SheetType, SheetVisible};
use grid::Grid;
use std::io::SeekFrom;

pub fn convert_zipped(source: &mut dyn Source, options: &ReadOptions, sink: &mut dyn Sink) -> Result<()> {
    archive::check_size(source)?;
    let size = source.seek(SeekFrom::End(0))?;
    let is_ods =
        zip::ZipArchive::new(&mut *source).is_ok_and(|zip| zip.index_for_name("content.xml").is_some());
    let grid = if is_ods { ods::read(source, size, options) } else { xlsx::read(source, size, options) };
    grid?.write(sink)
}

pub fn convert_xls(source: &mut dyn Source, options: &ReadOptions, sink: &mut dyn Sink) -> Result<()> {
    let size = source.seek(SeekFrom::End(0))?;
    xls::read(source, size, options)?.write(sink)
}

/// The position of the sheet to read, and a note if there were others.
fn choose(
    sheets: &[Sheet],
    options: &ReadOptions,
    mut has_table: impl FnMut(&str) -> Result<bool>,
) -> Result<(usize, Option<Diagnostic>)> {
    let (wanted, mut found) = (options.sheet.as_deref(), Vec::new());
    for (position, sheet) in sheets.iter().enumerate() {
        let is_wanted =
            wanted.map_or(sheet.visible == SheetVisible::Visible, |name| names::are_same(name, &sheet.name));
        if is_wanted && sheet.typ == SheetType::WorkSheet && has_table(&sheet.name)? {
            found.push(position);
        }
    }
    let names = |positions: &mut dyn Iterator<Item = usize>| {
        positions.map(|own| &sheets[own].name).collect::<Vec<_>>()
    };
    match (found.as_slice(), wanted) {
        (&[position], _) => {
            Ok((position, (sheets.len() > 1).then(|| catalog::sheet_chosen(&sheets[position].name))))
        }
        ([], Some(name)) => Err(catalog::unknown_sheet(name, &names(&mut (0..sheets.len())))),
        ([], None) => Err(catalog::no_table_in_workbook()),
        _ => Err(catalog::several_sheets(&names(&mut found.iter().copied()))),
    }
}

/// Whether at least two rows have at least two cells.
fn has_table(cells: &Range<Data>) -> bool {
    let is_wide = |row: &&[Data]| row.iter().filter(|cell| **cell != Data::Empty).nth(1).is_some();
    cells.rows().filter(is_wide).nth(1).is_some()
}

/// For the formats whose library holds a whole sheet.
fn fill(mut grid: Grid, cells: &Range<Data>) -> Result<Grid> {
    let (top, left) = cells.start().unwrap_or_default();
    for (row, column, cell) in cells.used_cells() {
        grid.add((top + row as u32, left + column as u32), cell, false)?;
    }
    Ok(grid)
}

/// Whether a number format shows a hundred times the value. A sign in quotes is only text.
fn is_percent(format: &str) -> bool {
    format.split('"').step_by(2).any(|part| part.replace("\\%", "").replace("_%", "").contains('%'))
}
