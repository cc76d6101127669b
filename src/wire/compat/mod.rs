//! All that is known of older formats: which of them can hold a message, and how their words become diagnostics.

mod versions;
mod words;

pub use versions::{FORMAT, format_of_message, format_of_plan, format_of_settings};
pub use words::{from_words, is_from_words};
