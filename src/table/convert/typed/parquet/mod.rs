//! Parquet files with flat columns.

mod arrow_types;
mod zstd;

use super::{Cells, SECONDS_IN_A_DAY};
use crate::diagnostic::{Error, Result, catalog};
use crate::table::convert::{MOST_HELD, Sink, damaged, held, unpacked};
use crate::table::{Source, Variable};
use arrow_types::ArrowTypes;
use bytes::Bytes;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::{ByteArray, DataType};
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaDataReader};
use parquet::schema::types::ColumnDescriptor;
use std::sync::Arc;

const ROWS_AT_A_TIME: usize = 1024;

fn unreadable<E>(_: E) -> Error {
    damaged("Parquet file")
}

pub fn convert(source: &mut dyn Source, sink: &mut dyn Sink) -> Result<()> {
    let bytes = Arc::new(Bytes::from(held(unpacked(source, false)?)?));
    let file = ParquetMetaDataReader::new().parse_and_finish(&*bytes).map_err(unreadable)?;
    let schema = file.file_metadata().schema_descr();
    let is_flat =
        |j: &usize| schema.column(*j).path().parts().len() == 1 && schema.column(*j).max_rep_level() == 0;
    let flat: Vec<usize> = (0..schema.num_columns()).filter(is_flat).collect();
    // Their names are not given, as the site may be keeping those columns out.
    let nested = schema.root_schema().get_fields().len().saturating_sub(flat.len());
    let note = (nested > 0).then(|| catalog::nested_columns(nested));
    let types = ArrowTypes::of(file.file_metadata());
    let ticks_in_an_hour = |j: &usize| types.ticks_in_an_hour(schema.column(*j).name());
    let meaning =
        |j: &usize| ticks_in_an_hour(j).map_or_else(|| Meaning::of(&schema.column(*j)), Meaning::Duration);
    let column = |j: &usize| {
        let name = schema.column(*j).name().to_owned();
        let variable = Variable {
            is_text: schema.column(*j).converted_type() == ConvertedType::UTF8,
            is_category: types.is_category(&name),
            is_duration: ticks_in_an_hour(j).is_some(),
            ..Variable::default()
        };
        // As pandas calls an index that has no name.
        (if name.starts_with("__index_level_") { String::new() } else { name }, variable)
    };
    let rows = u64::try_from(file.file_metadata().num_rows()).map_err(unreadable)?;
    let mut cells = Cells::begin(sink, flat.iter().map(column).collect(), rows, note.into_iter().collect())?;
    for group in file.row_groups() {
        let mut left = usize::try_from(group.num_rows()).map_err(unreadable)?;
        let mut columns: Vec<Chunk> = flat
            .iter()
            .map(|j| Chunk::open(&bytes, group.column(*j), meaning(j), left))
            .collect::<Result<_>>()?;
        while left > 0 {
            let batch = left.min(ROWS_AT_A_TIME);
            let values: Vec<Vec<Cell>> =
                columns.iter_mut().map(|column| column.next(batch)).collect::<Result<_>>()?;
            (0..batch)
                .try_for_each(|row| values.iter().try_for_each(|column| column[row].write(&mut cells)))?;
            left -= batch;
        }
    }
    if cells.finish()? == rows { Ok(()) } else { Err(unreadable(())) }
}

enum Cell {
    Missing,
    Truth(bool),
    Whole(i128),
    Single(f32),
    Double(f64),
    /// Seconds since 1970.
    Date(f64),
    Text(ByteArray),
}

impl Cell {
    fn write(&self, cells: &mut Cells) -> Result<()> {
        match self {
            Self::Missing => cells.missing(),
            Self::Truth(truth) => cells.text(if *truth { "true" } else { "false" }),
            Self::Whole(number) => cells.number(Some(number)),
            Self::Single(number) => cells.number(Some(number)),
            Self::Double(number) => cells.number(Some(number)),
            Self::Date(seconds) => cells.date(Some(*seconds)),
            Self::Text(bytes) => match str::from_utf8(bytes.data()) {
                Ok(text) => cells.text(text),
                // Such as a UUID.
                Err(_) => cells.text(&format!("x{:x}", Bytes::copy_from_slice(bytes.data()))),
            },
        }
    }
}

/// What a column's whole numbers or bytes stand for.
#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    Plain,
    Unsigned,
    /// With so many places.
    Decimal(i32),
    /// In ticks of so many seconds.
    Time(f64),
    /// In ticks of which an hour has so many.
    Duration(f64),
    Half,
}

impl Meaning {
    fn of(column: &ColumnDescriptor) -> Self {
        use ConvertedType::*;
        let tick = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1e-3,
            TimeUnit::MICROS => 1e-6,
            TimeUnit::NANOS => 1e-9,
        };
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(own)), _) => Self::Time(tick(&own.unit)),
            (Some(LogicalType::Time(own)), _) => Self::Time(tick(&own.unit)),
            (Some(LogicalType::Float16), _) => Self::Half,
            (_, DATE) => Self::Time(SECONDS_IN_A_DAY),
            (_, TIME_MILLIS | TIMESTAMP_MILLIS) => Self::Time(1e-3),
            (_, TIME_MICROS | TIMESTAMP_MICROS) => Self::Time(1e-6),
            (_, DECIMAL) => Self::Decimal(column.type_scale()),
            (_, UINT_8 | UINT_16 | UINT_32 | UINT_64) => Self::Unsigned,
            _ => Self::Plain,
        }
    }

    fn whole(self, number: i128, bits: u32) -> Cell {
        match self {
            Self::Unsigned => Cell::Whole(number.rem_euclid(1 << bits)),
            Self::Decimal(places) => {
                format!("{number}e{}", -i64::from(places)).parse().map_or(Cell::Missing, Cell::Double)
            }
            Self::Time(tick) => Cell::Date(number as f64 * tick),
            Self::Duration(ticks) => Cell::Double(number as f64 / ticks),
            Self::Plain | Self::Half => Cell::Whole(number),
        }
    }

    fn bytes(self, bytes: ByteArray) -> Cell {
        match (self, bytes.data()) {
            (Self::Half, &[low, high]) => Cell::Single(half::f16::from_le_bytes([low, high]).to_f32()),
            (Self::Decimal(_), [first, rest @ ..]) => {
                let number = rest
                    .iter()
                    .fold(i128::from(*first as i8), |sum, byte| sum.saturating_mul(256) | i128::from(*byte));
                self.whole(number, 0)
            }
            _ => Cell::Text(bytes),
        }
    }
}

/// One column of one group of rows.
struct Chunk {
    reader: ColumnReader,
    meaning: Meaning,
}

impl Chunk {
    fn open(bytes: &Arc<Bytes>, chunk: &ColumnChunkMetaData, meaning: Meaning, rows: usize) -> Result<Self> {
        if chunk.uncompressed_size() > MOST_HELD as i64 {
            return Err(catalog::unpacks_too_large());
        }
        let pages = zstd::pages(bytes, chunk, rows).map_err(unreadable)?;
        Ok(Self { reader: get_column_reader(chunk.column_descr_ptr(), pages), meaning })
    }

    fn next(&mut self, rows: usize) -> Result<Vec<Cell>> {
        let meaning = self.meaning;
        match &mut self.reader {
            ColumnReader::BoolColumnReader(own) => cells(own, rows, Cell::Truth),
            ColumnReader::Int32ColumnReader(own) => {
                cells(own, rows, |number| meaning.whole(number.into(), 32))
            }
            ColumnReader::Int64ColumnReader(own) => {
                cells(own, rows, |number| meaning.whole(number.into(), 64))
            }
            ColumnReader::Int96ColumnReader(own) => {
                cells(own, rows, |time| Cell::Date(time.to_seconds() as f64))
            }
            ColumnReader::FloatColumnReader(own) => cells(own, rows, Cell::Single),
            ColumnReader::DoubleColumnReader(own) => cells(own, rows, Cell::Double),
            ColumnReader::ByteArrayColumnReader(own) => cells(own, rows, |bytes| meaning.bytes(bytes)),
            ColumnReader::FixedLenByteArrayColumnReader(own) => {
                cells(own, rows, |bytes| meaning.bytes(bytes.into()))
            }
        }
    }
}

fn cells<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    rows: usize,
    cell: impl Fn(T::T) -> Cell,
) -> Result<Vec<Cell>> {
    let (mut is_present, mut values) = (Vec::new(), Vec::new());
    if reader.read_records(rows, Some(&mut is_present), None, &mut values).map_err(unreadable)?.0 != rows {
        return Err(unreadable(()));
    }
    // A column that cannot miss a cell does not say which it has.
    is_present.resize(rows, 1);
    let mut values = values.into_iter();
    Ok(is_present
        .iter()
        .map(|own| (*own > 0).then(|| values.next()).flatten().map_or(Cell::Missing, &cell))
        .collect())
}
