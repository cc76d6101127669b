//! Asserts on diagnostics by their codes. Their wording has one snapshot, docs/diagnostics.md.
//!
//! What is expected is a code, and then any of its site, column, line, figures, causes and fixes, with spaces between.

use crate::support::Ran;
use fedquant::{Error, Message, Report};
use serde_json::{Value, json};

pub trait Diagnosed {
    /// For each diagnostic, a text with all of its facts.
    fn facts(&self) -> Vec<String>;
}

fn leaves(value: &Value) -> String {
    let of_all = |all: Vec<&Value>| all.into_iter().map(leaves).collect::<Vec<_>>().join(" ");
    match value {
        Value::Array(items) => of_all(items.iter().collect()),
        Value::Object(fields) => {
            of_all(fields.iter().filter(|(name, _)| *name != "message").map(|own| own.1).collect())
        }
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

/// A saved message or result.
impl Diagnosed for Value {
    fn facts(&self) -> Vec<String> {
        self["diagnostics"].as_array().into_iter().flatten().map(leaves).collect()
    }
}

impl Diagnosed for Report {
    fn facts(&self) -> Vec<String> {
        self.diagnostics.iter().map(|own| leaves(&json!(own))).collect()
    }
}

impl Diagnosed for Message {
    fn facts(&self) -> Vec<String> {
        self.to_json().facts()
    }
}

/// The text of a saved message.
impl Diagnosed for String {
    fn facts(&self) -> Vec<String> {
        serde_json::from_str::<Value>(self).unwrap().facts()
    }
}

impl Diagnosed for Error {
    fn facts(&self) -> Vec<String> {
        vec![leaves(&json!(self.diagnostic()))]
    }
}

impl<T: Diagnosed> Diagnosed for Result<T, Error> {
    fn facts(&self) -> Vec<String> {
        self.as_ref().map_or_else(Error::facts, T::facts)
    }
}

/// The command ends each line with its codes.
impl Diagnosed for Ran {
    fn facts(&self) -> Vec<String> {
        self.err.lines().filter(|line| line.ends_with(']')).map(str::to_owned).collect()
    }
}

fn words(text: &str) -> Vec<&str> {
    text.split_whitespace().map(|word| word.trim_matches(|c| ",.:;()[]“”\"'".contains(c))).collect()
}

pub fn has(found: &impl Diagnosed, expected: &str) -> bool {
    let catalog = include_str!("../../docs/diagnostics.md");
    assert!(catalog.contains(&format!("| `{}` |", words(expected)[0])), "{expected} begins with no code");
    found.facts().iter().any(|facts| words(expected).iter().all(|word| words(facts).contains(word)))
}

#[track_caller]
pub fn assert_has(found: &impl Diagnosed, expected: &[&str]) {
    for expected in expected {
        assert!(has(found, expected), "{expected} is not in {:#?}", found.facts());
    }
}
