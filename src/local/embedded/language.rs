//! Errors and warnings as Python and R take them, with advice in their own syntax.

use crate::diagnostic::{Control, Diagnostic, Error, Fix};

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
    pub warnings: Vec<Diagnostic>,
}

impl Language {
    fn argument(self, Fix { setting: name, values, flag }: &Fix) -> String {
        let is_number =
            matches!(Control::named(name), Some(Control::Rounds | Control::Holdout | Control::Impute));
        let literal =
            |value: &String| if is_number { value.clone() } else { Value::from(value.as_str()).to_string() };
        let list = values.iter().map(literal).collect::<Vec<_>>().join(", ");
        match (self, values.len()) {
            (Self::Shell, _) => flag.clone(),
            (Self::Python, 0 | 1) => format!("{name}={list}"),
            (Self::Python, _) => format!("{name}=[{list}]"),
            (_, 0) => format!("{name} ="),
            (_, 1) => format!("{name} = {list}"),
            (_, _) => format!("{name} = c({list})"),
        }
    }

    /// The message with each fix as an argument, and safe in a terminal.
    pub fn spell(self, diagnostic: &Diagnostic) -> String {
        printable(&diagnostic.spelt(|fix| Some(self.argument(fix))))
    }

    pub(super) fn values(self, all: &[Diagnostic]) -> Value {
        all.iter().map(|own| json!(Diagnostic { message: self.spell(own), ..own.clone() })).collect()
    }

    /// `{"value": …, "warnings": […]}`, or `{"error": {…}}`.
    pub fn json(self, outcome: Result<Reply, Error>) -> String {
        match outcome {
            Ok(Reply { value, warnings }) => {
                json!({"value": value, "warnings": self.values(&warnings)})
            }
            Err(error) => json!({"error": {
                "message": self.spell(&error.diagnostic()),
                "code": error.code(),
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
