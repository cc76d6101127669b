//! Errors and warnings as Python and R take them, with advice in their own syntax.

use crate::diagnostic::Error;
use crate::diagnostic::control::{Control, reword_with_values};
use crate::text::names::printable;
use serde_json::{Value, json};

#[derive(Clone, Copy)]
pub enum Language {
    Python,
    R,
    /// For a command that is written in one of them.
    Shell,
}

/// What a call gives, and the warnings that go with it.
#[derive(Default)]
pub struct Reply {
    pub value: Value,
    pub warnings: Vec<String>,
}

impl Language {
    fn argument(self, control: Control, values: &[String]) -> String {
        let literal = |value: &String| match control {
            Control::Rounds => value.clone(),
            _ => Value::from(value.as_str()).to_string(),
        };
        let (name, list) = (control.name(), values.iter().map(literal).collect::<Vec<_>>().join(", "));
        match (self, values.len()) {
            (Self::Python, 0 | 1) => format!("{name}={list}"),
            (Self::Python, _) => format!("{name}=[{list}]"),
            (_, 0) => format!("{name} ="),
            (_, 1) => format!("{name} = {list}"),
            (_, _) => format!("{name} = c({list})"),
        }
    }

    /// The text with each of its marks as an argument, and safe in a terminal.
    pub fn spell(self, text: &str) -> String {
        printable(&match self {
            Self::Shell => text.to_owned(),
            _ => reword_with_values(text, |control, values| format!(" ({})", self.argument(control, values))),
        })
    }

    /// `{"value": …, "warnings": […]}`, or `{"error": {…}}`.
    pub fn json(self, outcome: Result<Reply, Error>) -> String {
        match outcome {
            Ok(Reply { value, warnings }) => {
                json!({"value": value, "warnings": warnings.iter().map(|text| self.spell(text)).collect::<Vec<_>>()})
            }
            Err(error) => json!({"error": {
                "message": self.spell(&error.with_marks()),
                "kind": error.kind(),
                "site": error.site(),
                "column": error.column(),
                "line": error.line(),
                "controls": error.controls().into_iter().map(Control::name).collect::<Vec<_>>(),
            }}),
        }
        .to_string()
    }
}

impl<T: Into<Value>> From<T> for Reply {
    fn from(value: T) -> Self {
        Self { value: value.into(), warnings: Vec::new() }
    }
}
