//! SAS's .sas7bdat files and its .xpt transport files. Their value labels are in a catalogue apart, which is not read.

use super::{Cells, SECONDS_FROM_1960_TO_1970, SECONDS_IN_A_DAY, labelled};
use crate::diagnostic::{Error, Result, catalog};
use crate::table::convert::{Sink, damaged, encoding, held, unpacked};
use crate::table::{ReadOptions, Source};
use sas_xport::sas::xport::{XportReader, XportValue};
use sas7bdat::{CellValue, Dataset};
use std::io::{BufReader, SeekFrom};
use std::ops::ControlFlow;

/// A transport file is made of lines of this many bytes.
const TRANSPORT_LINE: u64 = 80;

fn unreadable<E>(_: E) -> Error {
    damaged("SAS file")
}

fn write(cell: &CellValue, cells: &mut Cells) -> Result<()> {
    let mut since_1960 = |seconds: f64| cells.date(Some(seconds - SECONDS_FROM_1960_TO_1970));
    match cell {
        CellValue::Date(date) => since_1960(f64::from(date.days_since_sas_epoch) * SECONDS_IN_A_DAY),
        CellValue::DateTime(time) => since_1960(time.seconds_since_sas_epoch as f64),
        CellValue::Time(time) => since_1960(f64::from(time.seconds_since_midnight)),
        CellValue::Null => cells.missing(),
        CellValue::Int32(number) => cells.number(Some(number)),
        CellValue::Int64(number) => cells.number(Some(number)),
        CellValue::Float64(number) => cells.number(Some(number)),
        CellValue::Str(text) => cells.text(text),
        CellValue::Bytes(bytes) => cells.text(&String::from_utf8_lossy(bytes)),
    }
}

pub fn convert(source: &mut dyn Source, sink: &mut dyn Sink) -> Result<()> {
    let file = Dataset::from_bytes(held(unpacked(source, false)?)?).map_err(unreadable)?;
    let columns = file
        .columns()
        .iter()
        .map(|own| (own.name.clone(), labelled(own.label.as_deref().unwrap_or_default())));
    let rows = file.metadata().row_count.saturating_sub(file.metadata().deleted_row_count);
    let (mut cells, mut written) = (Cells::begin(sink, columns.collect(), rows, Vec::new())?, Ok(()));
    let visited = file.visit_rows(|row| {
        written = row.iter().try_for_each(|cell| write(cell, &mut cells));
        Ok(if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    });
    written.and(visited.map_err(unreadable))?;
    if cells.finish()? < rows { Err(unreadable(())) } else { Ok(()) }
}

/// The seconds in a unit of a format that shows dates or times.
fn tick(format: &str) -> Option<f64> {
    let is = |starts: &str| starts.split(' ').any(|start| format.to_uppercase().starts_with(start));
    if is("DATETIME E8601DT B8601DT IS8601DT TIME HHMM TOD") {
        return Some(1.0);
    }
    is("DATE DDMMYY MMDDYY YYMMDD MONYY E8601DA B8601DA IS8601DA WORDDAT WEEKDAT").then_some(SECONDS_IN_A_DAY)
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
    let ticks: Vec<Option<f64>> = variables.iter().map(|own| tick(own.full_format())).collect();
    let columns = variables.iter().map(|own| (own.full_name().to_owned(), labelled(own.full_label())));
    let mut cells = Cells::begin(sink, columns.collect(), 0, Vec::new())?;
    while let Some(record) = table.next_record().map_err(unreadable)? {
        for cell in record.iter().zip(&ticks) {
            match cell {
                (XportValue::Character(text), _) => cells.text(text),
                (XportValue::Number(ticks), Some(tick)) => {
                    cells.date(Some(ticks * tick - SECONDS_FROM_1960_TO_1970))
                }
                (XportValue::Number(number), None) => cells.number(Some(number)),
            }?;
        }
    }
    if table.next_dataset().map_err(unreadable)?.is_some() {
        return Err(catalog::several_tables());
    }
    cells.finish().map(drop)
}
