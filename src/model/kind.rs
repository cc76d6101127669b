//! What a column holds.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Number,
    YesNo,
    Category,
    /// Whole numbers that identify rows.
    RowNumber,
    /// Identifiers or free text.
    Text,
    Date,
    Empty,
    /// Meant as numbers, but with a fault.
    Unreadable,
}

impl Kind {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::Number => "numbers",
            Self::YesNo => "yes or no",
            Self::Category => "a category",
            Self::RowNumber => "row numbers",
            Self::Text => "identifiers or free text",
            Self::Date => "dates or times",
            Self::Empty => "empty",
            Self::Unreadable => "numbers with a fault",
        }
    }
}
