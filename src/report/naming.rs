//! Columns and terms as a reader knows them: by their labels, and with their units.

use crate::model::{Function, Term};
use crate::result::Report;
use crate::text::names;
use crate::text::numbers::short;
use std::collections::BTreeMap;
use std::f64::consts::LN_2;

/// With a capital, unless it begins as "pH" or "hs-CRP" do.
pub fn capitalised(text: &str) -> String {
    let first_word = text.split([' ', ',']).next().unwrap_or_default();
    let is_plain = first_word.chars().all(|c| c.is_lowercase() || matches!(c, '\'' | '’'));
    text.chars()
        .enumerate()
        .map(|(at, c)| if at == 0 && is_plain { c.to_uppercase().collect() } else { c.to_string() })
        .collect()
}

/// By the analyst, or else by the files.
fn given<'a>(column: &str, sources: [&'a BTreeMap<String, String>; 2]) -> Option<&'a str> {
    sources
        .into_iter()
        .find_map(|words| names::look_up(column, words))
        .map(|own| own.trim())
        .filter(|own| !own.is_empty())
}

/// How far a term moves when what its logarithms are taken of doubles; 1 if it has none.
pub fn doubling(term: &Term) -> f64 {
    match term {
        Term::Product { left, right } => doubling(left) * doubling(right),
        other => other.logarithm().map_or(1.0, |(_, base)| LN_2 / base),
    }
}

impl Report {
    pub(super) fn response_term(&self) -> Term {
        self.response.clone().unwrap_or_else(|| Term::column(&self.settings.response))
    }

    pub(super) fn label_of(&self, column: &str) -> Option<&str> {
        given(column, [&self.settings.label, &self.labels])
    }

    /// Only a column as it is has a unit.
    pub(super) fn unit_of(&self, term: &Term) -> Option<&str> {
        let Term::Column { column } = term else { return None };
        given(column, [&self.settings.unit, &self.units])
    }

    /// The values that its slope compares, if it is a column that has just two.
    pub(super) fn two_values_of(&self, term: &Term) -> Option<&[String; 2]> {
        let Term::Column { column } = term else { return None };
        names::look_up(column, &self.two_valued).filter(|_| self.units(term) == 1.0)
    }

    /// The term's name, with labels in place of its columns' names.
    pub(super) fn name_of(&self, term: &Term) -> String {
        let name = |column: &'_ str| self.label_of(column).unwrap_or(column).to_owned();
        match term {
            Term::Column { column } => name(column),
            Term::Level { column, level } => format!("{}={level}", name(column)),
            Term::Function { function, column } => {
                Term::Function { function: *function, column: name(column) }.to_string()
            }
            Term::Power { base, exponent: 2.0 } => format!("{} squared", self.name_of(base)),
            Term::Power { base, exponent } => format!("{}^{exponent}", self.name_of(base)),
            Term::Product { left, right } => format!("{} × {}", self.name_of(left), self.name_of(right)),
            Term::Spline { base, .. } => format!("the curve of {}", self.name_of(base)),
        }
    }

    /// For a logarithm: what it is taken of, by its label, and the natural logarithm of its base.
    pub(super) fn argument_of(&self, term: &Term) -> Option<(String, f64)> {
        let (Term::Function { function, column }, (_, base)) = (term, term.logarithm()?) else { return None };
        Some((
            self.name_of(&Term::column(column)) + if *function == Function::Log1p { "+1" } else { "" },
            base,
        ))
    }

    /// The response by its label, as it was before any logarithm.
    pub(super) fn outcome(&self) -> String {
        let response = self.response_term();
        self.argument_of(&response).map_or_else(|| self.name_of(&response), |(argument, _)| argument)
    }

    /// A column by its label and with its unit, as in "Age (years)".
    pub(super) fn with_unit(&self, column: &str) -> String {
        let name = self.label_of(column).map_or_else(|| column.to_owned(), capitalised);
        self.unit_of(&Term::column(column)).map_or_else(|| name.clone(), |unit| format!("{name} ({unit})"))
    }

    /// A candidate by its label, if it is a column that has one.
    pub(super) fn candidate(&self, name: &str) -> String {
        self.label_of(name).map_or_else(|| name.to_owned(), |label| format!("{label} ({name})"))
    }

    /// A plot's heading for a term, with the step that its slope is for: "Age, per 10 years".
    pub(super) fn heading_of(&self, term: &Term) -> String {
        let words = self.with_step(term);
        // A column's own name stays as it is typed.
        if self.label_of(term.columns()[0]).is_some() { capitalised(&words) } else { words }
    }

    pub(super) fn with_step(&self, term: &Term) -> String {
        if let Some((argument, _)) = self.argument_of(term) {
            return format!("{argument}, per doubling");
        }
        let name = self.name_of(term);
        if let Some([low, high]) = self.two_values_of(term) {
            return format!("{name}, {high} against {low}");
        }
        match (term, self.units(term), self.unit_of(term)) {
            (Term::Product { left, right }, ..) => {
                format!("{} × {}", self.with_step(left), self.with_step(right))
            }
            (_, 1.0, None) => name,
            (_, 1.0, Some(unit)) => format!("{name} ({unit})"),
            (_, units, None) => format!("{name}, per {}", short(units)),
            (_, units, Some(unit)) => format!("{name}, per {} {unit}", short(units)),
        }
    }
}
