//! What has a slope. A term names and explains itself; `site/terms.rs` works out its values.

use std::fmt;

/// One column of the design matrix. Messages give a term by its position in the plan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term<'a> {
    /// A column of numbers, as it is.
    Number { column: &'a str },
    /// 1 at one level of a category, and 0 elsewhere.
    Level { column: &'a str, level: &'a str, reference: &'a str },
}

impl<'a> Term<'a> {
    /// The term that a saved result names.
    pub fn saved(name: &'a str, compared_with: Option<&'a str>) -> Self {
        let level = name.split_once('=').zip(compared_with.and_then(|other| other.split_once('=')));
        match level {
            Some(((column, level), (_, reference))) => Self::Level { column, level, reference },
            None => Self::Number { column: name },
        }
    }

    /// The column that it is made from.
    pub fn column(self) -> &'a str {
        match self {
            Self::Number { column } | Self::Level { column, .. } => column,
        }
    }

    /// What its slope is measured from, if not from one unit less.
    pub fn compared_with(self) -> Option<String> {
        match self {
            Self::Number { .. } => None,
            Self::Level { column, reference, .. } => Some(format!("{column}={reference}")),
        }
    }

    /// Follows "the median of y is 2.5 higher".
    pub fn comparison(self) -> String {
        match self {
            Self::Number { column } => format!("for each unit more of {column}"),
            Self::Level { column, reference, .. } => format!("for {self} than for {column}={reference}"),
        }
    }
}

/// Its name in results.
impl fmt::Display for Term<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number { column } => out.write_str(column),
            Self::Level { column, level, .. } => write!(out, "{column}={level}"),
        }
    }
}
