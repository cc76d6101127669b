//! Excel's .xls workbooks, from before 2007.

use super::grid::{Grid, Layout};
use crate::diagnostic::{Error, Result, catalog};
use crate::table::convert::{damaged, held};
use crate::table::{ReadOptions, Source};
use calamine::{Reader, Xls};

/// The kinds of record that matter here, as [MS-XLS] numbers them.
const FORMULA: u16 = 0x06;
const END: u16 = 0x0a;
const SHEET: u16 = 0x85;
const SHORT_NUMBERS: u16 = 0xbd;
const STYLE: u16 = 0xe0;
const NUMBER: u16 = 0x203;
const ROW: u16 = 0x208;
const SHORT_NUMBER: u16 = 0x27e;
const FORMAT: u16 = 0x41e;
const PASSWORD: u16 = 0x2f;

fn unreadable<E>(_: E) -> Error {
    damaged(".xls workbook")
}

pub fn read(source: &mut dyn Source, size: u64, options: &ReadOptions) -> Result<Grid> {
    let locked = catalog::locked_workbook;
    let mut file = cfb::CompoundFile::open(&mut *source).map_err(unreadable)?;
    if file.is_stream("EncryptedPackage") {
        return Err(locked());
    }
    let name = if file.is_stream("Workbook") { "Workbook" } else { "Book" };
    let stream = held(file.open_stream(name).map_err(unreadable)?).map_err(unreadable)?;
    if records(&stream).any(|(kind, _)| kind == PASSWORD) {
        return Err(locked());
    }
    source.rewind()?;
    let mut workbook = Xls::new(source).map_err(unreadable)?;
    let sheets = workbook.sheets_metadata().to_vec();
    let has_table = |name: &str| Ok(super::has_table(&workbook.worksheet_range(name).map_err(unreadable)?));
    let (position, note) = super::choose(&sheets, options, has_table)?;
    let name = &sheets[position].name;
    let mut layout = layout(&stream, position);
    let merged = workbook.merge_cells_by_sheet_name(name).map_err(unreadable)?;
    layout.merged.extend(merged.iter().map(|cell| (cell.start, cell.end.0)));
    super::fill(Grid::new(layout, size, options, note), &workbook.worksheet_range(name).map_err(unreadable)?)
}

/// The two bytes from `at` on, or 0.
fn word(bytes: &[u8], at: usize) -> u16 {
    bytes.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |pair| u16::from_le_bytes(*pair))
}

/// Each record's kind and content, up to the end of the first part.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, content) = (word(stream, 0), stream.get(4..4 + usize::from(word(stream, 2)))?);
        stream = &stream[4 + content.len()..];
        (kind != END).then_some((kind, content))
    })
}

fn layout(stream: &[u8], position: usize) -> Layout {
    let (mut percent_formats, mut styles, mut starts) = (vec![9, 10], Vec::new(), Vec::new());
    for (kind, content) in records(stream) {
        match kind {
            FORMAT => {
                let code = String::from_utf8_lossy(content.get(4..).unwrap_or_default()).replace('\0', "");
                percent_formats.extend(super::is_percent(&code).then_some(word(content, 0)));
            }
            STYLE => styles.push(word(content, 2)),
            SHEET => starts.push(usize::from(word(content, 0)) | usize::from(word(content, 2)) << 16),
            _ => {}
        }
    }
    let is_percent =
        |style: u16| styles.get(usize::from(style)).is_some_and(|own| percent_formats.contains(own));
    let mut layout = Layout::default();
    let sheet = starts.get(position).and_then(|start| stream.get(*start..)).unwrap_or_default();
    for (kind, content) in records(sheet) {
        let (row, column) = (u32::from(word(content, 0)), u32::from(word(content, 2)));
        let cells = match kind {
            SHORT_NUMBERS => content.len().saturating_sub(6) / 6,
            NUMBER | SHORT_NUMBER | FORMULA => 1,
            _ => 0,
        };
        let percents = (0..cells).filter(|cell| is_percent(word(content, 4 + 6 * cell)));
        layout.percents.extend(percents.map(|cell| (row, column + cell as u32)));
        layout.hidden_rows.extend((kind == ROW && word(content, 12) & 0x20 != 0).then_some(row));
    }
    layout
}
