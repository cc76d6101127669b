//! The study's variables: what each is called, and what it may hold.

use super::{Definition, MAX_COLUMNS};
use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::text::names;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum VariableType {
    Number,
    YesNo,
    Category,
    Date,
    /// Identifiers or free text, which no model uses.
    Text,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Level {
    /// What a file may hold in place of the label.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub code: Option<String>,
    pub label: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Variable {
    pub name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// Without one, the column is whatever its cells look like.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub r#type: Option<VariableType>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub levels: Vec<Level>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub min: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max: Option<f64>,
    /// The codes that stand for a missing cell.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub missing: Vec<String>,
}

/// A study's variables, each with its name, label, type, unit, levels, range and codes for missing.
/// [`Dictionary::read`] reads one from a spreadsheet.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(transparent)]
pub struct Dictionary(pub(crate) Vec<Variable>);

/// Whether a cell holds a code. The number 1 has the code 1.0 too.
fn has_code(cell: &str, code: &str) -> bool {
    let number = |text: &str| fast_float2::parse::<f64, _>(text).ok();
    names::are_same(cell, code) || number(cell).is_some_and(|own| Some(own) == number(code))
}

impl Variable {
    pub fn is_missing(&self, cell: &str) -> bool {
        self.missing.iter().any(|code| has_code(cell, code))
    }

    /// Whether a warning is about codes for missing that are all among its own.
    pub fn lists_codes_of(&self, warning: &Diagnostic) -> bool {
        let codes = warning.figures.get("codes").and_then(|own| own.as_array());
        codes.is_some_and(|codes| {
            codes.iter().all(|code| code.as_str().is_some_and(|own| self.is_missing(own)))
        })
    }

    /// The level that a cell stands for, by its code or else by its label.
    pub fn level_of(&self, cell: &str) -> Option<&Level> {
        let with_code = |same: fn(&str, &str) -> bool| {
            self.levels.iter().find(|level| level.code.as_ref().is_some_and(|code| same(cell, code)))
        };
        let with_label = || self.levels.iter().find(|level| names::are_same(cell, &level.label));
        with_code(names::are_same).or_else(with_label).or_else(|| with_code(has_code))
    }

    /// Whether its cells become the labels of their levels.
    pub fn has_labels(&self) -> bool {
        !self.levels.is_empty() && self.r#type != Some(VariableType::Number)
    }

    /// Whether a cell that has its label already is one of the variable's levels. Any is, if it lists none.
    pub fn allows(&self, cell: &str) -> bool {
        let is_answer = names::truth(&names::key(cell)).is_some() || cell == "0" || cell == "1";
        match self.r#type {
            Some(VariableType::YesNo) => is_answer,
            _ => !self.has_labels() || self.levels.iter().any(|level| has_code(cell, &level.label)),
        }
    }

    pub fn spelt_levels(&self) -> Vec<String> {
        let spelt = |Level { code, label }: &Level| match code {
            Some(code) => format!("{code} = {label}"),
            None if label.contains('=') => format!("{label} = {label}"),
            None => label.clone(),
        };
        self.levels.iter().map(spelt).collect()
    }

    /// Such as "30 to 250". `None` if it has no limit.
    pub fn spelt_range(&self) -> Option<String> {
        match (self.min, self.max) {
            (Some(min), Some(max)) => Some(format!("{min} to {max}")),
            (Some(min), None) => Some(format!("{min} or more")),
            (None, max) => Some(format!("{} or less", max?)),
        }
    }

    pub fn in_words(&self) -> String {
        let Self { name, label, r#type, unit, levels: _, min: _, max: _, missing } = self;
        let facts = [
            r#type.map(|own| own.in_words().to_owned()),
            label.as_ref().map(|label| format!("labelled “{label}”")),
            unit.as_ref().map(|unit| format!("in {unit}")),
            (!self.levels.is_empty())
                .then(|| format!("with the levels {}", names::list_all(self.spelt_levels()))),
            self.spelt_range().map(|range| format!("with a range of {range}")),
            (!missing.is_empty()).then(|| format!("missing where it is {}", names::any_of(missing))),
        ];
        match facts.into_iter().flatten().collect::<Vec<_>>().join(", ").as_str() {
            "" => name.clone(),
            facts => format!("{name} ({facts})"),
        }
    }
}

impl VariableType {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::Number => "a number",
            Self::YesNo => "yes or no",
            Self::Category => "a category",
            Self::Date => "a date",
            Self::Text => "text",
        }
    }
}

impl Dictionary {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn variable(&self, name: &str) -> Option<&Variable> {
        self.0.iter().find(|own| names::are_same(&own.name, name))
    }

    /// A column's variable, unless a `later` definition has yet to bring it into line at this site. A measurement's codes
    /// for missing hold even then, since a conversion would turn 999 into a number that passes for real.
    pub(crate) fn applies_to(&self, name: &str, later: &[Definition]) -> Option<Variable> {
        let variable = self.variable(name)?;
        if !later.iter().any(|own| own.site.is_some() && names::are_same(&own.name, name)) {
            return Some(variable.clone());
        }
        let is_measured = variable.r#type.is_none_or(|own| own == VariableType::Number);
        is_measured.then(|| Variable {
            name: name.to_owned(),
            missing: variable.missing.clone(),
            ..Variable::default()
        })
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.0.len() > MAX_COLUMNS
            || self.0.iter().any(|own| own.levels.len().max(own.missing.len()) > MAX_COLUMNS)
        {
            return Err(catalog::dictionary_too_large(MAX_COLUMNS));
        }
        let mut keys = rustc_hash::FxHashSet::default();
        for Variable { name, min, max, levels, .. } in &self.0 {
            let codes: Vec<String> = levels.iter().filter_map(|level| level.code.clone()).collect();
            if names::key(name).is_empty() || !keys.insert(names::key(name)) {
                return Err(catalog::repeated_variable(name));
            } else if min.zip(*max).is_some_and(|(min, max)| min > max) {
                return Err(catalog::reversed_range(name));
            } else if names::distinct(codes.clone()).len() < codes.len() {
                return Err(catalog::repeated_code(name));
            }
        }
        Ok(())
    }
}
