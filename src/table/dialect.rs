//! Finds the delimiter and the header in the first part of a file.

use super::fields::{count_lines, next_line, record};
use super::{ReadOptions, header, number, spaces};
use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::model::MAX_COLUMNS;
use crate::text::names::{self};

/// In order of precedence: a comma may also be a decimal mark, so it comes last.
const DELIMITERS: [u8; 4] = *b"\t;|,";
const RECORDS_SAMPLED: usize = 60;
/// Fewer records are enough once they have taken this many bytes.
const WIDE_BYTES: usize = 1 << 15;
const WIDE_RECORDS_SAMPLED: usize = 12;

pub struct Dialect {
    pub delimiter: u8,
    /// Runs of spaces are to be made into the delimiter first.
    pub is_spaced: bool,
    /// Empty for a column without a name.
    pub names: Vec<String>,
    /// The byte and the line at which the rows begin.
    pub body_start: usize,
    pub body_line: usize,
    pub notes: Vec<Diagnostic>,
}

struct Record {
    cells: Vec<String>,
    start: usize,
    end: usize,
}

impl Record {
    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// The number of fields without the empty ones at the end.
    fn reach(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }
}

fn sample(bytes: &[u8], mut start: usize, delimiter: u8) -> Vec<Record> {
    let mut records = Vec::new();
    while start < bytes.len()
        && records.len() < if start < WIDE_BYTES { RECORDS_SAMPLED } else { WIDE_RECORDS_SAMPLED }
    {
        let Ok((fields, end)) = record(bytes, start, delimiter) else {
            // A bad quote among the rows is reported when they are read; in a title it does no harm.
            let line_end =
                memchr::memchr2(b'\n', b'\r', &bytes[start..]).map_or(bytes.len(), |at| start + at);
            start = next_line(bytes, line_end);
            continue;
        };
        let text =
            |field: &super::fields::Field| String::from_utf8_lossy(&field.content(bytes)).trim().to_owned();
        records.extend(
            Some(Record { cells: fields.iter().map(text).collect(), start, end }).filter(|r| r.filled() > 0),
        );
        start = end;
    }
    records
}

/// The commonest number of fields above one, and how many records have about that many.
fn usual_width(records: &[Record]) -> (usize, usize) {
    let having = |width: usize| records.iter().filter(|record| record.cells.len() == width).count();
    let widths = records.iter().map(|record| record.cells.len()).filter(|width| *width > 1);
    let width = widths.max_by_key(|width| (having(*width), *width)).unwrap_or(0);
    let near =
        records.iter().filter(|record| record.cells.len() > 1 && record.cells.len().abs_diff(width) <= 1);
    (width, near.count())
}

/// The delimiter that Excel's `sep=` line names, and where the next line begins.
fn declared_delimiter(bytes: &[u8]) -> Option<(u8, usize)> {
    let line = bytes.strip_prefix(b"\"").unwrap_or(bytes);
    let delimiter = *line.get(4).filter(|_| line[..4].eq_ignore_ascii_case(b"sep="))?;
    let end = memchr::memchr2(b'\n', b'\r', bytes)?;
    (DELIMITERS.contains(&delimiter) || delimiter == b' ').then(|| (delimiter, next_line(bytes, end)))
}

/// For a text whose first line is known to be its header.
pub fn typed(bytes: &[u8]) -> Result<Dialect> {
    let (fields, body_start) = record(bytes, 0, b'\t').unwrap_or_default();
    let names: Vec<String> =
        fields.iter().map(|field| String::from_utf8_lossy(&field.content(bytes)).into()).collect();
    check_width(names.len())?;
    Ok(Dialect { delimiter: b'\t', is_spaced: false, names, body_start, body_line: 2, notes: Vec::new() })
}

pub fn sniff(bytes: &[u8], options: &ReadOptions) -> Result<Dialect> {
    if bytes.trim_ascii().is_empty() {
        return Err(catalog::empty_file());
    }
    if bytes.iter().take(4096).any(|byte| *byte == 0) {
        return Err(catalog::binary_file());
    }
    if let Some(format) = markup(bytes.trim_ascii_start()) {
        return Err(catalog::unsupported_format(&catalog::format_of_a_program(format)));
    }
    let delimited = delimited(bytes, options);
    let first_line = bytes.trim_ascii_start().split(|byte| *byte == b'\n').next().unwrap_or_default();
    let is_one_name = options.are_new_rows && !DELIMITERS.iter().any(|own| first_line.contains(own));

    match &delimited {
        Err(_) if is_one_name => spaced(bytes, options).unwrap_or_else(|| one_column(bytes, options)),
        Ok(dialect) if first_line.contains(&dialect.delimiter) || dialect.delimiter == b'\t' => delimited,
        // The rows have commas in their text, and the header that was passed over has none.
        Ok(_) => spaced(bytes, options)
            .filter(|own| own.as_ref().is_ok_and(|own| own.body_line == 2))
            .unwrap_or(delimited),
        Err(_) => spaced(bytes, options).unwrap_or(delimited),
    }
}

/// An empty line may be a gap here, and passing over it would put the later rows out of step.
fn one_column(bytes: &[u8], options: &ReadOptions) -> Result<Dialect> {
    let dialect = with_header(bytes, b'\t', &sample(bytes, 0, b'\t'), options)?;
    let lines = (1..).zip(bytes.trim_ascii_end().split(|byte| *byte == b'\n'));
    match lines.skip(dialect.body_line - 1).find(|(_, line)| line.trim_ascii().is_empty()) {
        Some((line, _)) => Err(catalog::empty_line_in_one_column(line)),
        None => Ok(dialect),
    }
}

/// Text that would be cut at its commas, and its first record sent as names.
fn markup(bytes: &[u8]) -> Option<&'static str> {
    let start: Vec<u8> = bytes
        .iter()
        .take(64)
        .filter(|byte| !byte.is_ascii_whitespace())
        .map(u8::to_ascii_lowercase)
        .collect();
    let is = |starts: &str| starts.split(' ').any(|own| start.starts_with(own.as_bytes()));
    if memchr::memmem::find(&bytes[..bytes.len().min(200)], b"SPSS PORT FILE").is_some() {
        return Some("an SPSS portable file");
    }
    let json = is("{\" [{").then_some("JSON");
    json.or(is("<?xml <html <!doctype <table").then_some("HTML or XML, whatever its name says"))
}

/// Any prose has spaces, so here the lines must agree in their fields, and a column must hold numbers.
fn spaced(bytes: &[u8], options: &ReadOptions) -> Option<Result<Dialect>> {
    let mut bytes = bytes.to_vec();
    spaces::to_tabs(&mut bytes);
    let records = sample(&bytes, 0, b'\t');
    let (width, _) = usual_width(&records);
    let rows = || records.iter().filter(|record| record.cells.len() == width);
    let has_numbers =
        |j: usize| rows().filter(|row| number::parse(&row.cells[j]).is_some()).count() * 2 > rows().count();
    let first_row = records.iter().position(|record| record.cells.len() == width)?;
    let agrees = rows().count() * 10 >= (records.len() - first_row) * 9 && rows().count() > 1;
    let is_padded = rows().all(|row| row.cells.iter().any(|cell| cell.ends_with([',', ';', '|'])));
    let dialect = (agrees && !is_padded && (0..width).any(has_numbers))
        .then(|| with_header(&bytes, b'\t', &records, options))?;
    Some(dialect.map(|dialect| Dialect { is_spaced: true, ..dialect }))
}

fn delimited(bytes: &[u8], options: &ReadOptions) -> Result<Dialect> {
    let (candidates, start) =
        declared_delimiter(bytes).map_or((DELIMITERS.to_vec(), 0), |(d, at)| (vec![d], at));
    let occurs = |delimiter: &u8| memchr::memchr(*delimiter, bytes).is_some();
    let sampled = candidates
        .into_iter()
        .rev()
        .filter(occurs)
        .map(|delimiter| (delimiter, sample(bytes, start, delimiter)));
    let best = sampled.max_by_key(|(_, records)| {
        // Under the wrong delimiter, quoted cells fall apart.
        let torn =
            records.iter().flat_map(|record| &record.cells).filter(|cell| cell.matches('"').count() % 2 == 1);
        (usual_width(records).1, std::cmp::Reverse(torn.count()))
    });
    let Some((delimiter, records)) =
        best.filter(|(_, records)| usual_width(records).1 * 2 > records.len().min(4) - records.len().min(2))
    else {
        return Err(catalog::no_columns());
    };
    with_header(bytes, delimiter, &records, options)
}

fn with_header(bytes: &[u8], delimiter: u8, records: &[Record], options: &ReadOptions) -> Result<Dialect> {
    let position = header_below_notes(records).unwrap_or_else(|| find_header(records));
    let (header, rows) = (&records[position], &records[position + 1..]);
    let cells: Vec<&[String]> = rows.iter().map(|row| row.cells.as_slice()).collect();
    let further = header::further_lines(&header.cells, &cells, options);
    let (rows, cells, last) = (&rows[further..], &cells[further..], &records[position + further]);
    let header_line = 1 + count_lines(&bytes[..header.start]);
    if header::is_data(&header.cells, cells) {
        return Err(catalog::no_header(header_line));
    }

    let mut names: Vec<String> = header.cells.iter().map(|cell| names::tidy(cell)).collect();
    // R's write.table names every column but its row names.
    let is_longer = |row: &Record| row.cells.len() == names.len() + 1;
    if !rows.is_empty() && rows.iter().all(is_longer) && rows.iter().any(|row| row.reach() > names.len()) {
        let mut first_cells: Vec<&String> = rows.iter().map(|row| &row.cells[0]).collect();
        first_cells.sort_unstable();
        let splits_decimals =
            delimiter == b',' && !rows.iter().all(|row| bytes[row.start] == b'"' || is_counted(rows));
        if first_cells.windows(2).all(|pair| pair[0] != pair[1]) && !splits_decimals {
            names.insert(0, String::new());
        }
    }
    // After a trailing separator, a row with one field too many must not pass for a nameless column.
    let reaching = |width: usize| rows.iter().filter(|row| row.reach() >= width).count();
    while names.last().is_some_and(String::is_empty) && reaching(names.len()) * 2 <= rows.len() {
        names.pop();
    }
    check_width(names.len())?;
    let body_line = 1 + count_lines(&bytes[..last.end]);
    let notes = [
        (position > 0).then(|| catalog::text_above_header(header_line)),
        (further > 0).then(|| catalog::rows_of_labels(further)),
    ];
    let notes = notes.into_iter().flatten().collect();
    Ok(Dialect { delimiter, is_spaced: false, names, body_start: last.end, body_line, notes })
}

fn check_width(columns: usize) -> Result<()> {
    if columns <= MAX_COLUMNS + 1 {
        return Ok(());
    }
    Err(catalog::too_many_columns(columns, MAX_COLUMNS))
}

/// Whether the first cells are rising whole numbers, as R's default row names are.
fn is_counted(rows: &[Record]) -> bool {
    let numbers: Option<Vec<u64>> = rows.iter().map(|row| row.cells[0].parse().ok()).collect();
    numbers.is_some_and(|numbers| numbers.windows(2).all(|pair| pair[0] + 1 == pair[1]))
}

/// The record after an empty line, if it names columns of numbers that begin only below it. Notes above it may
/// fill as many cells as it does.
fn header_below_notes(records: &[Record]) -> Option<usize> {
    const MOST_NOTES: usize = 12;
    let is_number =
        |record: &Record, j: usize| record.cells.get(j).is_some_and(|cell| number::parse(cell).is_some());
    (1..records.len().saturating_sub(2).min(MOST_NOTES + 1)).rev().find(|&at| {
        let (notes, header, rows) = (&records[..at], &records[at], &records[at + 1..]);
        if notes[at - 1].end == header.start || header.filled() < rows[0].filled().max(2) {
            return false;
        }
        let has_numbers = |j: &usize| rows.iter().filter(|row| is_number(row, *j)).count() * 2 > rows.len();
        let numeric: Vec<usize> = (0..header.cells.len()).filter(has_numbers).collect();
        let numbers_in = |record: &Record| numeric.iter().filter(|j| is_number(record, **j)).count();
        let cells: Vec<&[String]> = rows.iter().map(|row| row.cells.as_slice()).collect();
        // One line above an empty one is as likely the header, with its units below.
        at > 1
            && numbers_in(header) == 0
            && numbers_in(&rows[0]) > 0
            && notes.iter().all(|note| numbers_in(note) * 2 <= numeric.len())
            && !header::is_data(&header.cells, &cells)
    })
}

/// The first record that fills about as many fields as the table has. Titles fill fewer.
fn find_header(records: &[Record]) -> usize {
    let (width, _) = usual_width(records);
    let body = || records.iter().filter(|record| record.cells.len() == width);
    let used = (0..width).filter(|&j| body().any(|record| !record.cells[j].is_empty())).count();
    let is_words = |record: &Record| {
        record.cells.iter().filter(|cell| number::parse(cell).is_some()).count() * 2 <= record.filled()
    };
    let first_filling = |least: usize| records.iter().position(|record| record.filled() >= least.max(2));
    let full = first_filling(used.saturating_sub(1));
    let most = first_filling(used / 2 + 1);
    let found = full
        .filter(|&at| is_words(&records[at]) && most.is_none_or(|most| at <= most + 3))
        .or(most)
        .unwrap_or(0);
    // A title with a delimiter in it can be one field short of a narrow table's header.
    let next_is_better = records.get(found + 1).is_some_and(|next| {
        next.filled() > records[found].filled() && next.cells.iter().all(|cell| number::parse(cell).is_none())
    });
    found + usize::from(next_is_better)
}
