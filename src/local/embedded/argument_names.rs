//! The arguments that are about reading, those that are rules, and those that take a list or a mapping.

// The rest is generated from the types.
pub const READING: &str = "decimal encoding missing not_missing at_limit unlabelled skip repeats sheet not_personal";
pub const RULES: &str = "min_rows rows_per_parameter";
pub const LISTS: &str = "exposure tau define where candidates exclude include categorical derive keep missing not_missing at_limit unlabelled skip not_personal";
pub const MAPPINGS: &str = "reference per label unit";
