//! Stata's .dta files, of every release.

use super::{Cells, SECONDS_FROM_1960_TO_1970, SECONDS_IN_A_DAY, labelled};
use crate::diagnostic::{Error, Result};
use crate::table::convert::{Sink, damaged, encoding};
use crate::table::{ReadOptions, Source, Variable};
use dta::stata::dta::dta_reader::DtaReader;
use dta::stata::dta::long_string_table::LongStringTable;
use dta::stata::dta::record_reader::RecordReader;
use dta::stata::dta::value::Value;
use dta::stata::dta::value_label_table::ValueLabelTable;
use dta::stata::dta::variable_type::VariableType;
use dta::stata::temporal::TemporalKind;
use std::io::BufReader;

fn unreadable<E>(_: E) -> Error {
    damaged("Stata file")
}

fn open<'a>(
    source: &'a mut dyn Source,
    options: &ReadOptions,
) -> Result<RecordReader<BufReader<&'a mut dyn Source>>> {
    let encoding = options.encoding.as_deref().map(encoding::named).transpose()?;
    let reader = encoding.into_iter().fold(DtaReader::new(), DtaReader::encoding);
    source.rewind()?;
    let header = reader.from_reader(BufReader::new(source)).read_header().map_err(unreadable)?;
    let mut characteristics = header.read_schema().map_err(unreadable)?;
    characteristics.skip_to_end().and_then(|()| characteristics.into_record_reader()).map_err(unreadable)
}

pub fn convert(source: &mut dyn Source, options: &ReadOptions, sink: &mut dyn Sink) -> Result<()> {
    // Long strings and labels come after the rows.
    let (mut strings, mut labels) = (LongStringTable::for_reading(), ValueLabelTable::new());
    let mut records = open(source, options)?;
    let mut tail =
        records.skip_to_end().and_then(|()| records.into_long_string_reader()).map_err(unreadable)?;
    tail.read_remaining_into(&mut strings).map_err(unreadable)?;
    tail.into_value_label_reader()
        .and_then(|mut rest| rest.read_remaining_into(&mut labels))
        .map_err(unreadable)?;

    let mut records = open(source, options)?;
    let (variables, encoding) = (records.schema().variables().to_vec(), records.encoding());
    let columns = variables.iter().map(|own| {
        let entries = labels.get(own.value_label_name()).into_iter().flat_map(|set| set.entries());
        let value_labels =
            entries.map(|entry| (f64::from(entry.value()), entry.label().to_owned())).collect();
        let is_text = matches!(own.variable_type(), VariableType::FixedString(_) | VariableType::LongString);
        (own.name().to_owned(), Variable { value_labels, ..labelled(own.label(), is_text) })
    });
    // Weeks, months and years stay numbers.
    let tick = |format: &str| match TemporalKind::from_format(format)? {
        TemporalKind::Date => Some(SECONDS_IN_A_DAY),
        TemporalKind::DateTime | TemporalKind::DateTimeLeap => Some(1e-3),
        _ => None,
    };
    let ticks: Vec<Option<f64>> = variables.iter().map(|own| tick(own.format())).collect();
    let mut cells = Cells::begin(sink, columns.collect(), records.header().observation_count(), Vec::new())?;
    while let Some(record) = records.read_record().map_err(unreadable)? {
        for (value, tick) in record.values().iter().zip(&ticks) {
            let mut number = |number: Option<f64>| match tick {
                Some(tick) => cells.date(number.map(|ticks| ticks * tick - SECONDS_FROM_1960_TO_1970)),
                None => cells.number(number),
            };
            match value {
                Value::Byte(own) => number(own.present().map(f64::from)),
                Value::Int(own) => number(own.present().map(f64::from)),
                Value::Long(own) => number(own.present().map(f64::from)),
                Value::Double(own) => number(own.present()),
                Value::Float(own) if tick.is_some() => number(own.present().map(f64::from)),
                Value::Float(own) => cells.number(own.present()),
                Value::String(text) => cells.text(text),
                Value::LongStringRef(place) => {
                    let string = strings.get(place);
                    cells.text(&string.as_ref().and_then(|own| own.data_str(encoding)).unwrap_or_default())
                }
            }?;
        }
    }
    cells.finish().map(drop)
}
