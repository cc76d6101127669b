//! Deals scanned blocks out to the columns, keeps this site's share of the rows, and holds the limits.

use super::block::{Block, Fault};
use super::builder::{Builder, NotUtf8};
use super::dialect::Dialect;
use super::fields::BadQuote;
use super::{Column, Decimal, MAX_CELLS, MAX_ROWS, ReadOptions, Share, Table, number};
use crate::error::{Error, ErrorKind, Result};
use crate::names::{self, count, grouped};
use crate::parallel;
use crate::solve::stats::pseudorandom;
use rustc_hash::FxHashMap;

pub struct Gatherer {
    dialect: Dialect,
    options: ReadOptions,
    builders: Vec<Builder>,
    share_column: usize,
    file_bytes: u64,
    bytes_seen: u64,
    rows_seen: usize,
    rows: usize,
    line: usize,
    last_row_line: usize,
}

impl Gatherer {
    pub fn new(dialect: Dialect, file_bytes: u64, options: ReadOptions) -> Result<Self> {
        let share_column = match &options.share {
            Some(Share::Column { column, .. }) => {
                let position = dialect.names.iter().position(|name| names::key(name) == names::key(column));
                position.ok_or_else(|| {
                    Error::of_column(column, format!("there is no column {column} to split by"))
                })?
            }
            _ => 0,
        };
        // A misspelt name must not let the column through.
        if let Some(unknown) = options.exclude.iter().find(|name| !names::is_among(name, &dialect.names)) {
            let known = names::list(&dialect.names);
            return Err(Error::of_column(
                unknown,
                format!("there is no column {unknown} to keep out; the columns are {known}"),
            ));
        }
        let builders = dialect.names.iter().map(|_| Builder::default()).collect();
        let line = dialect.body_line;
        let (bytes_seen, rows_seen, rows, last_row_line) = (0, 0, 0, 0);
        Ok(Self {
            dialect,
            options,
            builders,
            share_column,
            file_bytes,
            bytes_seen,
            rows_seen,
            rows,
            line,
            last_row_line,
        })
    }

    /// The delimiter, and the number of fields in a record.
    pub fn layout(&self) -> (u8, usize) {
        (self.dialect.delimiter, self.builders.len())
    }

    /// The rows of the block that are this site's.
    fn own_rows(&self, block: &Block, bytes: &[u8]) -> Vec<usize> {
        let all = 0..block.rows();
        match &self.options.share {
            None => all.collect(),
            Some(Share::Random { part, parts, seed }) => {
                let stream = pseudorandom(*seed).to_bits();
                let draw = |row: usize| {
                    (pseudorandom(stream.wrapping_add((self.rows_seen + row) as u64)) + 1.0) / 2.0
                };
                all.filter(|row| (draw(*row) * f64::from(*parts)) as u32 == *part).collect()
            }
            Some(Share::Column { level, .. }) => {
                let (key, value) = (names::key(level), number::parse(level).map(|number| number.value));
                let width = self.builders.len();
                let mut own: Vec<usize> =
                    all.filter(|row| Some(block.numbers[row * width + self.share_column]) == value).collect();
                for (row, field) in &block.others[self.share_column] {
                    let text = names::key(&String::from_utf8_lossy(&field.content(bytes)));
                    if text == key || number::parse(&text).is_some_and(|number| Some(number.value) == value) {
                        own.push(*row);
                    }
                }
                own.sort_unstable();
                own
            }
        }
    }

    #[inline(never)]
    pub fn add(&mut self, block: &Block, bytes: &[u8]) -> Result<std::result::Result<(), NotUtf8>> {
        let own = self.own_rows(block, bytes);
        let (first_row, first_line, width) = (self.rows, self.line, self.builders.len());
        self.rows += own.len();
        self.rows_seen += block.rows();
        self.bytes_seen += block.consumed as u64;
        self.line += block.lines;
        self.last_row_line = own.last().map_or(self.last_row_line, |row| first_line + block.row_lines[*row]);
        let expected_rows = self.expected_rows()?;

        let options = &self.options;
        let per_thread = width.div_ceil(parallel::threads());
        let added =
            parallel::map(self.builders.chunks_mut(per_thread).enumerate().collect(), |(chunk, builders)| {
                for (builder, j) in builders.iter_mut().zip(chunk * per_thread..) {
                    builder.expect_rows(expected_rows);
                    if block.others[j].len() < block.rows() {
                        builder.add_plain(first_row, &block.numbers[j..], width, &own);
                    }
                    if let Some(row) = block.proves_point[j] {
                        builder.prove(Decimal::Point, first_line + block.row_lines[row]);
                    }
                    for (row, field) in &block.others[j] {
                        let position =
                            if own.len() == block.rows() { Ok(*row) } else { own.binary_search(row) };
                        if let Ok(position) = position {
                            let line = first_line + block.row_lines[*row];
                            builder.add_other((first_row + position, line), bytes, field, options)?;
                        }
                    }
                }
                Ok(())
            });
        Ok(added.into_iter().collect())
    }

    /// How many rows there will be if the rest of the file is like its start. Refuses too many at once.
    fn expected_rows(&self) -> Result<usize> {
        let projected =
            (self.rows as f64 * (self.file_bytes as f64 / self.bytes_seen.max(1) as f64).max(1.0)) as usize;
        let most = MAX_ROWS.min(MAX_CELLS / self.builders.len().max(1));
        if self.rows > most || (projected > most + most / 2 && self.options.share.is_none()) {
            return Err(Error::new(
                ErrorKind::Limit,
                format!(
                    "the file has about {} of {}, past the limit of {} rows and {} cells a site; \
                 remove columns that are not needed, or divide the rows among sites",
                    count(projected, "row"),
                    count(self.builders.len(), "column"),
                    grouped(MAX_ROWS),
                    grouped(MAX_CELLS),
                ),
            ));
        }
        // A share may all lie at the start of a sorted file, so little is staked on its projection.
        let projected = if self.options.share.is_some() { projected.min(2 * self.rows) } else { projected };
        Ok((projected + projected / 32).min(most))
    }

    /// The error for a fault in the record after the last one added.
    pub fn explain(&self, fault: Fault) -> Error {
        let (line, width) = (self.line, self.builders.len());
        Error::new(ErrorKind::File, match fault {
            Fault::Quote(BadQuote::Open | BadQuote::Stray) => format!(
                "line {line} opens a quote (\") that is not closed where its cell ends, or is too long to read; \
                 close the quote or remove it"
            ),
            Fault::FieldCount(found) if found < width => format!(
                "line {line} has {} but the header has {width}; complete the line, or remove it if it is a note or was cut off",
                count(found, "field")
            ),
            Fault::FieldCount(found) => format!(
                "line {line} has {found} fields but the header has {width}; \
                 put quotes around any cell that has the separator in it, such as a decimal comma"
            ),
        }).at_line(line)
    }

    pub fn finish(self) -> Result<Table> {
        let Self { dialect, options, builders, rows, .. } = self;
        if rows == 0 {
            let why = if self.rows_seen > 0 {
                "no row of the file is in this share"
            } else {
                "the file has a header but no rows"
            };
            return Err(Error::new(ErrorKind::File, why));
        }
        let proved = |mark| builders.iter().any(|builder| builder.proves(mark));
        let (usual, points_are_plain) = match (proved(Decimal::Point), proved(Decimal::Comma)) {
            (true, false) => (Some(Decimal::Point), true),
            (false, true) => (Some(Decimal::Comma), false),
            // Semicolons are the separator of countries that group thousands with points.
            (both, _) => (None, !both && dialect.delimiter != b';'),
        };
        let mut notes = dialect.notes;
        let mut columns: Vec<Column> = Vec::new();
        let (mut first_with_key, mut has_totals) = (FxHashMap::default(), false);
        for ((builder, name), position) in builders.into_iter().zip(dialect.names).zip(1..) {
            if names::is_among(&name, &options.exclude) {
                // Its notes would name it, but it may be the one that marks a row of totals.
                let column = builder.finish(name, rows, usual, points_are_plain, &options, &mut Vec::new());
                has_totals |= ends_with_total(&column);
                continue;
            }
            let column = builder.finish(name, rows, usual, points_are_plain, &options, &mut notes);
            if column.name.is_empty() {
                let what = if position == 1 { "is taken for row names" } else { "is left out" };
                notes.extend(
                    (column.filled() > 0).then(|| format!("Column {position} has no name and {what}.")),
                );
                continue;
            }
            let (index, first) =
                *first_with_key.entry(column.key.clone()).or_insert((columns.len(), position));
            match columns.get(index) {
                None => columns.push(column),
                Some(twin) if twin.has_same_cells(&column) => {
                    notes.push(format!(
                        "Column {} is there twice with the same cells; the duplicate is set aside.",
                        column.name
                    ));
                }
                Some(_) => {
                    return Err(Error::new(
                        ErrorKind::File,
                        format!("columns {first} and {position} are both named {}; rename one", column.name),
                    ));
                }
            }
        }
        if has_totals || columns.iter().any(ends_with_total) {
            let line = self.last_row_line;
            return Err(Error::new(
                ErrorKind::File,
                format!("line {line} is a row of totals, not of data; remove it"),
            )
            .at_line(line));
        }
        Ok(Table::new(rows, columns, notes))
    }
}

fn ends_with_total(column: &Column) -> bool {
    let Some((&last, before)) = column.codes.split_last() else { return false };
    let word = column.words.get(usize::from(last).wrapping_sub(1));
    let is_total =
        |key: String| ["total", "totals", "grand total", "sum"].contains(&key.trim_end_matches(':'));
    word.is_some_and(|word| is_total(names::key(&word.text))) && !before.contains(&last)
}
