//! Turns a sheet of an .xlsx workbook into text for the ordinary reader. Row numbers become line numbers.

use super::Source;
use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::names;
use calamine::{DataRef, Reader, SheetVisible, Xlsx};
use std::io::{Read, Seek, SeekFrom};

const MAX_TEXT_BYTES: u64 = 600 << 20;
/// Cells can repeat one long shared string without end, so the text is also held to this many bytes,
const TEXT_ALWAYS_ALLOWED: u64 = 64 << 20;
/// and this many more for each byte of the file.
const TEXT_PER_BYTE: u64 = 40;

pub struct Sheet {
    pub text: Vec<u8>,
    pub note: Option<String>,
}

/// The sheet, or `None` if the file's first bytes, `head`, are not a workbook's.
pub fn open(head: &[u8], source: &mut dyn Source, wanted: Option<&str>) -> Result<Option<Sheet>> {
    if head.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(Error::new(
            ErrorKind::File,
            "the file is an old .xls workbook or has a password; save it as plain .xlsx or CSV",
        ));
    }
    if head.starts_with(b"\x1f\x8b") {
        return Err(Error::new(ErrorKind::File, "the file is compressed with gzip; unpack it first"));
    }
    head.starts_with(b"PK\x03\x04").then(|| convert(source, wanted)).transpose()
}

fn damaged(_: calamine::XlsxError) -> Error {
    // The library's own message may quote a cell.
    Error::new(
        ErrorKind::File,
        "the file is a zip archive but not a readable .xlsx workbook; unpack it, or save it again as .xlsx or CSV",
    )
}

fn convert(source: &mut dyn Source, wanted: Option<&str>) -> Result<Sheet> {
    super::archive::check_size(source)?;
    let most_bytes = MAX_TEXT_BYTES.min(TEXT_ALWAYS_ALLOWED + TEXT_PER_BYTE * source.seek(SeekFrom::End(0))?);
    source.rewind()?;
    let mut workbook = Xlsx::new(source).map_err(damaged)?;
    let mut sheets = Vec::new();
    for sheet in workbook.sheets_metadata().to_vec() {
        let is_wanted = wanted.map_or(sheet.visible == SheetVisible::Visible, |name| {
            names::key(name) == names::key(&sheet.name)
        });
        if is_wanted && sheet.typ == calamine::SheetType::WorkSheet && has_table(&mut workbook, &sheet.name)?
        {
            sheets.push(sheet.name);
        }
    }
    let all = names::list(workbook.sheet_names());
    match (sheets.as_slice(), wanted) {
        ([], Some(name)) => Err(Error::new(
            ErrorKind::File,
            format!("the workbook has no table on a sheet {name}; its sheets are {all}"),
        )),
        ([], None) => {
            Err(Error::new(ErrorKind::File, "no sheet of the workbook has a table of at least two columns"))
        }
        ([name], _) => {
            let note = (workbook.sheet_names().len() > 1)
                .then(|| format!("The table is read from the sheet {name}."));
            Ok(Sheet { text: text_of(&mut workbook, name, most_bytes as usize)?, note })
        }
        _ => Err(Error::new(
            ErrorKind::File,
            format!(
                "the workbook has tables on the sheets {}; choose one{sheet}",
                names::list(sheets),
                sheet = Control::Sheet.mark()
            ),
        )),
    }
}

/// Whether at least two rows have at least two cells.
fn has_table<R: Read + Seek>(workbook: &mut Xlsx<R>, name: &str) -> Result<bool> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let (mut previous_row, mut first_wide_row) = (None, None);
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let row = cell.get_position().0;
        if *cell.get_value() != DataRef::Empty
            && previous_row.replace(row) == Some(row)
            && *first_wide_row.get_or_insert(row) != row
        {
            return Ok(true);
        }
    }
    Ok(false)
}

fn text_of<R: Read + Seek>(workbook: &mut Xlsx<R>, name: &str, most_bytes: usize) -> Result<Vec<u8>> {
    let too_large = || {
        Error::new(
            ErrorKind::Limit,
            "the sheet is too large to read as a workbook, past the size limit; save it as CSV",
        )
    };
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    // Each row's text and its number of tabs; rows are padded once the widest is known.
    let mut rows: Vec<(String, usize)> = Vec::new();
    let mut bytes = 0;
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let (text, (row, column)) = (spell(cell.get_value()), cell.get_position());
        let (row, column) = (row as usize, column as usize);
        if text.is_empty() {
            continue;
        }
        if row > 1 << 20 || column > 1 << 14 || bytes > most_bytes {
            return Err(too_large());
        }
        rows.resize(rows.len().max(row + 1), Default::default());
        let (line, tabs) = &mut rows[row];
        if column <= *tabs && !line.is_empty() {
            return Err(Error::new(
                ErrorKind::File,
                format!("the cells of row {} are out of order; save the workbook again", row + 1),
            )
            .at_line(row + 1));
        }
        bytes += column - *tabs + text.len();
        line.extend(std::iter::repeat_n("\t", column - *tabs).chain([text.as_str()]));
        *tabs = column;
    }
    let widest = rows.iter().map(|(_, tabs)| *tabs).max().unwrap_or(0);
    if widest.saturating_mul(rows.len()) > most_bytes {
        return Err(too_large());
    }
    let padded =
        rows.into_iter().flat_map(|(line, tabs)| (line + &"\t".repeat(widest - tabs) + "\n").into_bytes());
    Ok(padded.collect())
}

fn spell(cell: &DataRef) -> String {
    let quoted = |text: &str| format!("\"{}\"", names::tidy(text).replace('"', "\"\""));
    match cell {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        // An exponent keeps 1.234 from being taken for a number with a thousands mark.
        DataRef::Float(number) if number.fract() != 0.0 => format!("{number}e0"),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::SharedString(text) => quoted(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => quoted(text),
        DataRef::DateTime(date) => {
            let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
        DataRef::Error(error) => error.to_string(),
    }
}
