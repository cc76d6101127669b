//! What a file of another format knew that its text cannot say.

use crate::diagnostic::Diagnostic;
use serde::{Deserialize, Serialize};

/// Says that a text was made from another format or encoding.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Conversion {
    /// About how many bytes the text has, or less.
    pub size: u64,
    /// What the converter decided, to go with the table.
    pub notes: Vec<Diagnostic>,
    /// By the columns' positions. Empty for a file of text.
    pub variables: Vec<Variable>,
    /// The first line is the header, and every other is a row.
    pub is_typed: bool,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Variable {
    /// What the column holds, in the words of whoever made the file.
    pub label: String,
    pub value_labels: Vec<(f64, String)>,
    /// Its cells are text, even those that are digits.
    pub is_text: bool,
    /// Its values are names of groups, even those that are numbers.
    pub is_category: bool,
    /// The file says that its rows are weighted by this column.
    pub is_weight: bool,
    /// Its numbers are hours.
    pub is_duration: bool,
    /// The last line with a formula that has no saved value.
    pub unsaved_formula: Option<usize>,
}
