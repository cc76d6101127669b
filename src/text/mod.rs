//! Names, numbers and JSON as text.

pub mod dates;
pub mod json;
pub mod names;
pub mod numbers;
