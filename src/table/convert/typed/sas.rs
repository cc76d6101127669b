//! SAS's .sas7bdat files and its .xpt transport files. Their value labels are in a catalogue apart, which is not read.

use super::sas_formats::{Shows, shown_by};
use super::{Cells, SECONDS_FROM_1960_TO_1970, SECONDS_IN_A_DAY, labelled};
use crate::diagnostic::{Error, Result, catalog};
use crate::table::convert::encoding::Recoding;
use crate::table::convert::{Sink, damaged, encoding, held, unpacked};
use crate::table::{ReadOptions, Source, Variable};
use sas_xport::sas::SasVariableType;
use sas_xport::sas::xport::{XportReader, XportValue};
use sas7bdat::{CellValue, ColumnMeta, Dataset, LogicalType, MojibakePolicy, StringDecodeOptions};
use std::io::{BufReader, SeekFrom};
use std::ops::ControlFlow;

/// A transport file is made of lines of this many bytes.
const TRANSPORT_LINE: u64 = 80;

/// The byte of a .sas7bdat file that names its encoding, and the name of Windows-1252.
const ENCODING_BYTE: usize = 70;
const WINDOWS_1252: u8 = 62;

fn unreadable<E>(_: E) -> Error {
    damaged("SAS file")
}

fn variable(label: &str, is_text: bool, shows: Shows) -> Variable {
    Variable { is_duration: !is_text && shows == Shows::Duration, ..labelled(label, is_text) }
}

fn write_number(number: f64, shows: Shows, cells: &mut Cells) -> Result<()> {
    match shows {
        Shows::Number => cells.number(Some(number)),
        Shows::Date => cells.date(Some(number * SECONDS_IN_A_DAY - SECONDS_FROM_1960_TO_1970)),
        Shows::Moment => cells.date(Some(number - SECONDS_FROM_1960_TO_1970)),
        Shows::Duration => cells.number(Some(number / 3600.0)),
    }
}

fn is_text(column: &ColumnMeta) -> bool {
    matches!(column.logical_type, LogicalType::String | LogicalType::Bytes)
}

/// The library knows a few more formats of dates.
fn shown_in(column: &ColumnMeta) -> Shows {
    match (shown_by(column.format.as_deref().unwrap_or_default()), column.logical_type) {
        (Shows::Number, LogicalType::Date) => Shows::Date,
        (Shows::Number, LogicalType::DateTime | LogicalType::Time) => Shows::Moment,
        (shows, _) => shows,
    }
}

pub fn convert(source: &mut dyn Source, options: &ReadOptions, sink: &mut dyn Sink) -> Result<()> {
    let (recoding, mut bytes) = (Recoding::to(options.encoding.as_deref())?, held(unpacked(source, false)?)?);
    let mut strings = StringDecodeOptions::builder();
    if let Some(byte) = bytes.get_mut(ENCODING_BYTE).filter(|_| recoding.is_asked()) {
        (*byte, strings) = (WINDOWS_1252, strings.mojibake_fix(MojibakePolicy::Off));
    }
    let mut file = Dataset::from_bytes(bytes).map_err(unreadable)?;
    let declared = file.columns().to_vec();
    let shown: Vec<Shows> = declared.iter().map(shown_in).collect();
    // The library gives a time as a time only if it is whole, so all are taken as plain numbers.
    let numbers = declared.iter().filter(|own| !is_text(own)).map(|own| (&own.name, LogicalType::Float));
    file.apply_schema_overrides(numbers).map_err(unreadable)?;
    let columns = declared.iter().zip(&shown).map(|(own, shows)| {
        let label = recoding.apply(own.label.as_deref().unwrap_or_default());
        (recoding.apply(&own.name).into_owned(), variable(&label, is_text(own), *shows))
    });
    let write = |cell: &CellValue, shows: Shows, cells: &mut Cells| match cell {
        CellValue::Null => cells.missing(),
        CellValue::Int32(number) => write_number(f64::from(*number), shows, cells),
        CellValue::Int64(number) => write_number(*number as f64, shows, cells),
        CellValue::Float64(number) => write_number(*number, shows, cells),
        CellValue::Str(text) => cells.text(&recoding.apply(text)),
        CellValue::Bytes(bytes) => cells.text(&String::from_utf8_lossy(bytes)),
        CellValue::Date(_) | CellValue::DateTime(_) | CellValue::Time(_) => Err(unreadable(())),
    };
    let rows = file.metadata().row_count.saturating_sub(file.metadata().deleted_row_count);
    let (mut cells, mut written) = (Cells::begin(sink, columns.collect(), rows, Vec::new())?, Ok(()));
    let visited = file.scan().with_string_options(strings.build()).visit_rows(|row| {
        written = row.iter().zip(&shown).try_for_each(|(cell, shows)| write(cell, *shows, &mut cells));
        Ok(if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    });
    written.and(visited.map_err(unreadable))?;
    if cells.finish()? < rows { Err(unreadable(())) } else { Ok(()) }
}

pub fn convert_transport(source: &mut dyn Source, options: &ReadOptions, sink: &mut dyn Sink) -> Result<()> {
    // Nothing else tells that it was cut short.
    if !source.seek(SeekFrom::End(0))?.is_multiple_of(TRANSPORT_LINE) {
        return Err(unreadable(()));
    }
    source.rewind()?;
    let encoding = options.encoding.as_deref().map_or(Ok(encoding_rs::UTF_8), encoding::named)?;
    let reader = XportReader::options()
        .encoding(encoding)
        .add_fallback_encoding(encoding_rs::WINDOWS_1252)
        .from_reader(BufReader::new(source));
    let mut table =
        reader.and_then(XportReader::next_dataset).ok().flatten().ok_or_else(|| unreadable(()))?;
    let variables = table.schema().variables();
    let shown: Vec<Shows> = variables.iter().map(|own| shown_by(own.full_format())).collect();
    let columns = variables.iter().zip(&shown).map(|(own, shows)| {
        let is_text = own.value_type() == SasVariableType::Character;
        (own.full_name().to_owned(), variable(own.full_label(), is_text, *shows))
    });
    let mut cells = Cells::begin(sink, columns.collect(), 0, Vec::new())?;
    while let Some(record) = table.next_record().map_err(unreadable)? {
        for cell in record.iter().zip(&shown) {
            match cell {
                (XportValue::Character(text), _) => cells.text(text),
                (XportValue::Number(number), shows) => write_number(*number, *shows, &mut cells),
            }?;
        }
    }
    if table.next_dataset().map_err(unreadable)?.is_some() {
        return Err(catalog::several_tables());
    }
    cells.finish().map(drop)
}
