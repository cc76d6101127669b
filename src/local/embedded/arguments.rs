//! A call's named arguments, as settings, reading options and rules.

use super::argument_names::{LISTS, MAPPINGS, READING, RULES};
use crate::diagnostic::{Result, catalog};
use crate::local::files;
use crate::{Cohort, ReadOptions, Rules, Settings};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

const COHORT: &str = "define where dictionary";

#[derive(Default, Deserialize)]
pub struct Arguments(Map<String, Value>);

/// A code or a level may be given as a number, or as true or false.
fn as_text(value: &Value) -> Value {
    match value {
        Value::Number(number) => number.as_f64().unwrap_or_default().to_string().into(),
        Value::Bool(truth) => truth.to_string().into(),
        other => other.clone(),
    }
}

fn is_in(name: &str, names: &str) -> bool {
    names.split(' ').any(|own| own == name)
}

/// R gives any vector that has names as an object.
fn as_list(value: &Value) -> Vec<Value> {
    match value {
        Value::Array(items) => items.clone(),
        Value::Object(named) => named.values().cloned().collect(),
        one => vec![one.clone()],
    }
}

/// One value stands for a list of one, and codes may be given by column.
fn in_full(name: &str, value: &Value) -> Value {
    match (name, value) {
        ("missing" | "not_missing", Value::Object(by_column)) => {
            let entry = |column: &str, code: Value| match as_text(&code) {
                Value::String(code) => format!("{column}={code}").into(),
                other => other,
            };
            let entries = by_column.iter().map(|(column, codes)| (column, as_list(codes)));
            entries
                .flat_map(|(column, codes)| codes.into_iter().map(move |code| entry(column, code)))
                .collect()
        }
        ("reference", Value::Object(levels)) => {
            Value::Object(levels.iter().map(|(column, level)| (column.clone(), as_text(level))).collect())
        }
        ("tau", _) => as_list(value).into(),
        _ if is_in(name, LISTS) => as_list(value).iter().map(as_text).collect(),
        // In R a single value may have a name too.
        (_, Value::Object(named)) if named.len() == 1 && !is_in(name, MAPPINGS) => {
            in_full(name, &as_list(value)[0])
        }
        // R writes every number as a float.
        (_, Value::Number(number)) if number.is_f64() => {
            let whole = number.as_f64().filter(|own| own.fract() == 0.0 && (0.0..1e19).contains(own));
            whole.map_or_else(|| value.clone(), |whole| (whole as u64).into())
        }
        _ => value.clone(),
    }
}

pub fn parse<T: DeserializeOwned>(value: Value) -> Result<T> {
    serde_path_to_error::deserialize(value).map_err(|error| {
        let (name, why) = (error.path().to_string(), error.into_inner().to_string());
        match why.starts_with("unknown field") {
            true => catalog::unknown_argument(&name),
            false => {
                let whole = "a whole number from 0";
                catalog::invalid_argument(
                    &name,
                    &why.replace("f64", "a number").replace("u64", whole).replace("usize", whole),
                )
            }
        }
    })
}

impl Arguments {
    fn parse<T: DeserializeOwned>(&self, is_wanted: impl Fn(&str) -> bool) -> Result<T> {
        let given = self.0.iter().filter(|(name, value)| is_wanted(name) && !value.is_null());
        let field = |(name, value): (&String, &Value)| match value.as_str().filter(|_| name == "dictionary") {
            Some(path) => Ok((name.clone(), serde_json::json!(files::read_dictionary(path.as_ref())?))),
            None => Ok((name.clone(), in_full(name, value))),
        };
        parse(Value::Object(given.map(field).collect::<Result<_>>()?))
    }

    /// A site's own. In a study they are among the settings.
    pub fn cohort(&self, is_study: bool) -> Result<Cohort> {
        self.parse(|name| !is_study && is_in(name, COHORT))
    }

    /// Whatever is not about reading or rules. They are checked, and so have their seed.
    pub fn settings(&self) -> Result<Settings> {
        self.parse::<Settings>(|name| !is_in(name, READING) && !is_in(name, RULES))?.checked()
    }

    /// The first that only the reading of a table or a file would use.
    pub fn first_for_a_site(&self) -> Option<&str> {
        let mut given = self.0.iter().filter(|(_, value)| !value.is_null()).map(|(name, _)| name.as_str());
        given.find(|name| is_in(name, READING) || is_in(name, RULES))
    }

    pub fn rules(&self) -> Result<Rules> {
        self.parse(|name| is_in(name, RULES))
    }

    /// In a study, `exclude` is one of the settings. A site by itself has none, and keeps those columns out.
    pub fn reading(&self, is_study: bool) -> Result<ReadOptions> {
        self.parse(
            |name| if is_study { is_in(name, READING) } else { !is_in(name, RULES) && !is_in(name, COHORT) },
        )
    }
}
