//! Parquet has no type for durations or categories. Arrow's writers say which columns those are in a schema of their own.

use arrow_schema::{DataType, Schema, TimeUnit};
use base64::prelude::{BASE64_STANDARD, Engine};
use parquet::file::metadata::FileMetaData;

pub struct ArrowTypes(Option<Schema>);

impl ArrowTypes {
    pub fn of(file: &FileMetaData) -> Self {
        let saved = file.key_value_metadata().into_iter().flatten().find(|own| own.key == "ARROW:schema");
        let bytes = saved.and_then(|own| BASE64_STANDARD.decode(own.value.as_ref()?).ok());
        Self(bytes.and_then(|bytes| arrow_ipc::convert::try_schema_from_ipc_buffer(&bytes).ok()))
    }

    fn type_of(&self, column: &str) -> Option<&DataType> {
        Some(self.0.as_ref()?.field_with_name(column).ok()?.data_type())
    }

    pub fn is_category(&self, column: &str) -> bool {
        matches!(self.type_of(column), Some(DataType::Dictionary(_, values)) if !values.is_temporal())
    }

    /// For a column of durations.
    pub fn ticks_in_an_hour(&self, column: &str) -> Option<f64> {
        let DataType::Duration(tick) = self.type_of(column)? else { return None };
        let in_a_second = match tick {
            TimeUnit::Second => 1.0,
            TimeUnit::Millisecond => 1e3,
            TimeUnit::Microsecond => 1e6,
            TimeUnit::Nanosecond => 1e9,
        };
        Some(3600.0 * in_a_second)
    }
}
