//! SPSS's .sav and .zsav files.

use super::{Cells, SECONDS_IN_A_DAY, labelled};
use crate::diagnostic::{Error, Result};
use crate::table::convert::encoding::Recoding;
use crate::table::convert::{Sink, damaged, held, unpacked};
use crate::table::{ReadOptions, Source, Variable};
use ambers::{MissingSpec, SpssMetadata, Value};
use arrow_array::cast::AsArray;
use arrow_array::types::{Date32Type, DurationMicrosecondType, Float64Type, TimestampMicrosecondType};
use arrow_array::{Array, ArrayRef};
use arrow_schema::DataType;
use rustc_hash::FxHashMap;
use std::io::{BufReader, Cursor};

const ROWS_AT_A_TIME: usize = 2048;

fn unreadable<E>(_: E) -> Error {
    damaged("SPSS file")
}

/// What the file declares about one column's values.
struct Declared {
    missing: Vec<MissingSpec>,
    /// The labels of text. Those of numbers are for the reader.
    labels: FxHashMap<String, String>,
    recoding: Recoding,
}

impl Declared {
    fn of(name: &str, file: &SpssMetadata, kind: &DataType, recoding: Recoding) -> (Self, Variable) {
        let label = file.variable_labels.get(name).map_or("", String::as_str);
        let mut variable = Variable {
            is_duration: matches!(kind, DataType::Duration(_)),
            is_weight: file.weight_variable.as_deref() == Some(name),
            ..labelled(&recoding.apply(label), *kind == DataType::Utf8View)
        };
        let mut labels = FxHashMap::default();
        for (value, label) in file.variable_value_labels.get(name).into_iter().flatten() {
            match value {
                Value::Numeric(code) => {
                    variable.value_labels.push((*code, recoding.apply(label).into_owned()))
                }
                Value::String(code) => labels.extend([(code.trim_ascii().to_owned(), label.clone())]),
            }
        }
        (
            Self {
                missing: file.variable_missing_values.get(name).cloned().unwrap_or_default(),
                labels,
                recoding,
            },
            variable,
        )
    }

    fn number(&self, number: f64) -> Option<f64> {
        let is_missing = self.missing.iter().any(|own| match own {
            MissingSpec::Value(code) => number == *code,
            MissingSpec::Range { lo, hi } => (*lo..=*hi).contains(&number),
            MissingSpec::StringValue(_) => false,
        });
        (!is_missing).then_some(number)
    }

    fn write(&self, column: &ArrayRef, row: usize, cells: &mut Cells) -> Result<()> {
        match column.data_type() {
            _ if column.is_null(row) => cells.missing(),
            DataType::Float64 => cells.number(self.number(column.as_primitive::<Float64Type>().value(row))),
            DataType::Date32 => {
                cells.date(Some(f64::from(column.as_primitive::<Date32Type>().value(row)) * SECONDS_IN_A_DAY))
            }
            DataType::Timestamp(..) => {
                cells.date(Some(column.as_primitive::<TimestampMicrosecondType>().value(row) as f64 / 1e6))
            }
            DataType::Duration(_) => {
                let seconds = column.as_primitive::<DurationMicrosecondType>().value(row) as f64 / 1e6;
                cells.number(self.number(seconds).map(|seconds| seconds / 3600.0))
            }
            _ => {
                let text = column.as_string_view_opt().ok_or_else(|| unreadable(()))?.value(row).trim_ascii();
                match self
                    .missing
                    .iter()
                    .any(|own| matches!(own, MissingSpec::StringValue(code) if code.trim_ascii() == text))
                {
                    true => cells.missing(),
                    false => {
                        cells.text(&self.recoding.apply(self.labels.get(text).map_or(text, String::as_str)))
                    }
                }
            }
        }
    }
}

/// Makes the file's two records of its encoding say Windows-1252.
fn declare_windows_1252(file: &mut [u8]) {
    for spell in [i32::to_le_bytes, i32::to_be_bytes] {
        // Record 7.3 ends with a code page. Record 7.20 has a name, and becomes one that is passed over.
        for (start, place, number) in [(&[7, 3, 4, 8][..], 11, 1252), (&[7, 20, 1], 1, 99)] {
            let start: Vec<u8> = start.iter().flat_map(|own| spell(*own)).collect();
            let found = memchr::memmem::find(file, &start).map(|at| at + 4 * place);
            if let Some(bytes) = found.and_then(|at| file.get_mut(at..at + 4)) {
                bytes.copy_from_slice(&spell(number));
            }
        }
    }
}

pub fn convert(source: &mut dyn Source, options: &ReadOptions, sink: &mut dyn Sink) -> Result<()> {
    let recoding = Recoding::to(options.encoding.as_deref())?;
    if !recoding.is_asked() {
        return convert_with(source, recoding, sink);
    }
    let mut file = held(unpacked(source, false)?)?;
    declare_windows_1252(&mut file);
    convert_with(&mut Cursor::new(file), recoding, sink)
}

fn convert_with(source: &mut dyn Source, recoding: Recoding, sink: &mut dyn Sink) -> Result<()> {
    let mut scanner =
        ambers::scan_sav_from_reader(BufReader::new(source), ROWS_AT_A_TIME).map_err(unreadable)?;
    let (file, schema) = (scanner.metadata(), scanner.schema());
    let column = |field: &arrow_schema::FieldRef| {
        let (declared, variable) = Declared::of(field.name(), file, field.data_type(), recoding);
        (declared, (recoding.apply(field.name()).into_owned(), variable))
    };
    let (declared, columns): (Vec<Declared>, Vec<_>) = schema.fields().iter().map(column).unzip();
    let rows = file.number_rows.and_then(|rows| u64::try_from(rows).ok());
    let mut cells = Cells::begin(sink, columns, rows.unwrap_or(0), Vec::new())?;
    while let Some(batch) = scanner.next_batch().map_err(unreadable)? {
        for row in 0..batch.num_rows() {
            batch
                .columns()
                .iter()
                .zip(&declared)
                .try_for_each(|(column, own)| own.write(column, row, &mut cells))?;
        }
    }
    let found = cells.finish()?;
    if rows.is_some_and(|rows| rows > found) { Err(unreadable(())) } else { Ok(()) }
}
