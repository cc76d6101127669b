//! Deals scanned blocks out to the columns, keeps this site's share of the rows, and holds the limits.

use super::assembly::Assembly;
use super::block::{Block, Fault};
use super::builder::{Builder, NotUtf8};
use super::dialect::Dialect;
use super::fields::BadQuote;
use super::{Conversion, Decimal, ReadOptions, Share, Skip, Table, check_size, most_rows, number};
use crate::diagnostic::{Error, Result, catalog};
use crate::host::parallel;
use crate::stats::pseudorandom;
use crate::text::names::{self};

pub struct Gatherer {
    dialect: Dialect,
    options: ReadOptions,
    conversion: Conversion,
    builders: Vec<Builder>,
    share_column: usize,
    file_bytes: u64,
    bytes_seen: u64,
    rows_seen: usize,
    rows: usize,
    line: usize,
}

impl Gatherer {
    pub fn new(
        dialect: Dialect,
        file_bytes: u64,
        options: ReadOptions,
        conversion: Conversion,
    ) -> Result<Self> {
        let share_column = match &options.share {
            Some(Share::Column { column, .. }) => {
                let position = dialect.names.iter().position(|name| names::are_same(name, column));
                position.ok_or_else(|| catalog::unknown_split_column(column))?
            }
            Some(Share::Random { .. }) if options.skip.contains(&Skip::Duplicates) => {
                return Err(catalog::random_split_of_duplicates());
            }
            _ => 0,
        };
        options.check_excluded(&dialect.names)?;
        let builder = |(j, name): (usize, &String)| {
            let declared =
                conversion.variables.get(j).filter(|_| !names::is_among(name, &options.unlabelled));
            Builder::new(options.for_column(name)).declared(declared)
        };
        let builders = dialect.names.iter().enumerate().map(builder).collect();
        let line = dialect.body_line;
        let (bytes_seen, rows_seen, rows) = (0, 0, 0);
        Ok(Self {
            dialect,
            options,
            conversion,
            builders,
            share_column,
            file_bytes,
            bytes_seen,
            rows_seen,
            rows,
            line,
        })
    }

    /// The delimiter, and the number of fields in a record.
    pub fn layout(&self) -> (u8, usize) {
        (self.dialect.delimiter, self.builders.len())
    }

    pub fn is_spaced(&self) -> bool {
        self.dialect.is_spaced
    }

    /// The rows of the block that are this site's.
    fn own_rows(&self, block: &Block, bytes: &[u8]) -> Vec<usize> {
        let above_footer =
            self.options.rows_above_footer.map_or(usize::MAX, |rows| rows.saturating_sub(self.rows_seen));
        let all = 0..block.rows().min(above_footer);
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
                let key = names::key(level);
                let labels = self
                    .conversion
                    .variables
                    .get(self.share_column)
                    .into_iter()
                    .flat_map(|own| &own.value_labels);
                let mut values: Vec<f64> =
                    labels.filter(|(_, label)| names::key(label) == key).map(|own| own.0).collect();
                values.extend(number::parse(level).map(|number| number.value).filter(|_| values.is_empty()));
                let width = self.builders.len();
                let mut own: Vec<usize> = all
                    .filter(|row| values.contains(&block.numbers[row * width + self.share_column]))
                    .collect();
                for (row, field) in
                    block.others[self.share_column].iter().filter(|(row, _)| *row < above_footer)
                {
                    let text = names::key(&String::from_utf8_lossy(&field.content(bytes)));
                    if text == key
                        || number::parse(&text).is_some_and(|number| values.contains(&number.value))
                    {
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
        let expected_rows = self.expected_rows()?;

        let position =
            |row: &usize| if own.len() == block.rows() { Some(*row) } else { own.binary_search(row).ok() };
        let line = |row: &usize| first_line + block.row_lines[*row];
        let per_thread = width.div_ceil(parallel::threads());
        let added =
            parallel::map(self.builders.chunks_mut(per_thread).enumerate().collect(), |(chunk, builders)| {
                for (builder, j) in builders.iter_mut().zip(chunk * per_thread..) {
                    builder.expect_rows(expected_rows);
                    if block.others[j].len() < block.rows() {
                        builder.add_plain(first_row, &block.numbers[j..], width, &own);
                    }
                    if let Some(row) = &block.proves_point[j] {
                        builder.marks.prove(Decimal::Point, line(row));
                    }
                    for row in &block.ambiguous[j] {
                        let Some(position) = position(row) else { continue };
                        let cell = || (line(row), format!("{:.3}", block.numbers[row * width + j]));
                        builder.marks.add_ambiguous(Decimal::Point, first_row + position, cell);
                    }
                    for (row, field) in &block.others[j] {
                        let Some(position) = position(row) else { continue };
                        builder.add_other((first_row + position, line(row)), bytes, field)?;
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
        let most = most_rows(self.builders.len());
        if self.rows > most || (projected > most + most / 2 && self.options.share.is_none()) {
            check_size(projected, self.builders.len())?;
        }
        // A share may all lie at the start of a sorted file, so little is staked on its projection.
        let projected = if self.options.share.is_some() { projected.min(2 * self.rows) } else { projected };
        Ok((projected + projected / 32).min(most))
    }

    /// The error for a fault in the record after the last one added.
    pub fn explain(&self, fault: Fault) -> Error {
        let (line, width) = (self.line, self.builders.len());
        match fault {
            Fault::Quote(BadQuote::Open | BadQuote::Stray) => catalog::unclosed_quote(line),
            Fault::FieldCount(found) if found < width => catalog::too_few_fields(line, found, width),
            Fault::FieldCount(found) => catalog::too_many_fields(line, found, width),
        }
    }

    pub fn finish(self) -> Result<Table> {
        if self.rows == 0 {
            return Err(catalog::no_rows(self.rows_seen > 0));
        }
        let Self { dialect, options, conversion, builders, rows, .. } = self;
        Assembly { dialect, options, conversion, rows }.table(builders)
    }
}
