//! Parquet has no type for durations. Arrow's writers save whole ticks, and say what they are in a schema of their own.

use arrow_schema::{DataType, TimeUnit};
use base64::prelude::{BASE64_STANDARD, Engine};
use parquet::file::metadata::FileMetaData;

/// Each column of durations, with its ticks in an hour.
pub fn find(file: &FileMetaData) -> Vec<(String, f64)> {
    let saved = file.key_value_metadata().into_iter().flatten().find(|own| own.key == "ARROW:schema");
    let bytes = saved.and_then(|own| BASE64_STANDARD.decode(own.value.as_ref()?).ok());
    let schema = bytes.and_then(|bytes| arrow_ipc::convert::try_schema_from_ipc_buffer(&bytes).ok());
    let in_an_hour = |field: &arrow_schema::FieldRef| {
        let DataType::Duration(tick) = field.data_type() else { return None };
        let in_a_second = match tick {
            TimeUnit::Second => 1.0,
            TimeUnit::Millisecond => 1e3,
            TimeUnit::Microsecond => 1e6,
            TimeUnit::Nanosecond => 1e9,
        };
        Some((field.name().clone(), 3600.0 * in_a_second))
    };
    schema.iter().flat_map(|schema| schema.fields()).filter_map(in_an_hour).collect()
}
