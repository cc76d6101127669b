//! The response and the derived terms that the settings ask for, checked against the sites' columns.

use super::versions::{Columns, Use};
use crate::diagnostic::{Error, Result};
use crate::model::{Settings, Term};
use crate::text::names::{self, is_among, key};
use crate::wire::{Description, PlannedColumn};

const FORMS: &str = "A derived term is written log(A), log2(A), log10(A), log(A+1), sqrt(A), A^2 or A:B";

pub struct Derivation {
    pub response: Term,
    /// Each once, and after any derived term that is a part of it.
    pub terms: Vec<Term>,
    kept: Vec<Term>,
    exposures: Vec<Term>,
}

impl Derivation {
    /// Also refuses any name in the settings that is no column's.
    pub fn new(settings: &Settings, columns: &Columns, sites: &[&Description]) -> Result<Self> {
        let find = |name: &str| columns.get(&names::natural_order(name));
        let known = |name: &str, advice: &str| {
            find(name).map(|column| column.name).ok_or_else(|| {
                let sites = names::list(sites.iter().map(|site| &site.site));
                let known = names::list(columns.values().map(|column| column.name));
                Error::of_column(
                    name,
                    format!("there is no column {name} at {sites}; the columns are {known}{advice}"),
                )
            })
        };
        let read = |text: &String| {
            let term = Term::parse(text, &|name| find(name).is_some())?;
            let advice =
                if text.contains(['(', '^', ':', '*', '/']) { format!(". {FORMS}") } else { String::new() };
            term.columns().iter().try_for_each(|name| known(name, &advice).map(drop)).map(|()| term.clone())
        };
        let response = match read(&settings.response)? {
            Term::Column { column } => Term::column(known(&column, "")?),
            Term::Product { .. } => {
                return Err(Error::settings("the response cannot be a product of two columns"));
            }
            transformed => transformed,
        };
        for name in [&settings.exclude, &settings.include, &settings.categorical].into_iter().flatten() {
            known(name, "")?;
        }
        settings.sampling_columns().try_for_each(|(name, _)| known(name, "").map(drop))?;
        let kept: Vec<Term> = settings.keep.iter().map(read).collect::<Result<_>>()?;
        let exposures: Vec<Term> = settings.exposure.iter().map(read).collect::<Result<_>>()?;
        let asked: Vec<Term> = settings.derive.iter().map(read).collect::<Result<_>>()?;
        let mut derivation =
            Self { response, terms: Vec::new(), kept: kept.clone(), exposures: exposures.clone() };
        for term in asked.iter().chain(&kept).chain(&exposures) {
            if let Some(column) = term.columns().into_iter().find(|column| derivation.is_response(column)) {
                return Err(Error::of_column(
                    column,
                    format!("{term} cannot explain the response, which is made from {column}"),
                ));
            }
            if let [a, b] = term.columns().as_slice()
                && key(a) == key(b)
            {
                return Err(Error::settings(format!(
                    "{term} must be a product of two different columns; a square is written {a}^2"
                )));
            }
            derivation.add(term);
        }
        if let Some(name) = settings.categorical.iter().find(|name| derivation.is_response(name)) {
            return Err(Error::settings(format!("{name} is the response, so it cannot also be a category")));
        }
        let is_used = |(name, _): &(&str, _)| derivation.is_response(name) || derivation.needs(name);
        if let Some((name, role)) = settings.sampling_columns().find(is_used) {
            return Err(Error::settings(format!("{name} holds the {role}, so no term can be made from it")));
        }
        Ok(derivation)
    }

    fn add(&mut self, term: &Term) {
        term.parts().into_iter().for_each(|part| self.add(part));
        if !matches!(term, Term::Column { .. }) && self.spelling_of(term).is_none() {
            self.terms.push(term.clone());
        }
    }

    fn spelling_of(&self, term: &Term) -> Option<String> {
        let key = term.key();
        self.terms.iter().find(|known| known.key() == key).map(Term::to_string)
    }

    /// The settings, with the response, the exposures and the kept terms named as the plan names them,
    /// and without the columns that an exposure replaces.
    pub fn respelt(&self, settings: &Settings) -> Settings {
        let respelt = |terms: &[Term], given: &[String]| {
            let pairs = terms.iter().zip(given);
            pairs.map(|(term, given)| self.spelling_of(term).unwrap_or_else(|| given.clone())).collect()
        };
        Settings {
            response: self.response.to_string(),
            exposure: respelt(&self.exposures, &settings.exposure),
            keep: respelt(&self.kept, &settings.keep),
            exclude: [settings.exclude.clone(), self.replaced(settings)].concat(),
            ..settings.clone()
        }
    }

    /// The columns that an exposure such as log(dose) stands for. Beside dose itself, it would have no effect left.
    fn replaced(&self, settings: &Settings) -> Vec<String> {
        let exposures = if self.exposures.is_empty() { &self.kept } else { &self.exposures };
        let named = [settings.always_in_model(), settings.include.clone(), settings.exclude.clone()].concat();
        let is_part =
            |column: &str| self.terms.iter().flat_map(Term::parts).any(|part| part.key() == key(column));
        let mut replaced: Vec<String> = Vec::new();
        for column in exposures.iter().flat_map(Term::columns) {
            if !(is_among(column, &named) || is_among(column, &replaced) || is_part(column)) {
                replaced.push(column.to_owned());
            }
        }
        replaced
    }

    pub fn is_response(&self, column: &str) -> bool {
        uses(&self.response, column)
    }

    pub fn needs(&self, column: &str) -> bool {
        self.terms.iter().any(|term| uses(term, column))
    }

    /// Refuses a column that the terms cannot be made from.
    pub fn check_use(&self, column: &str, usage: &Use, is_excluded: bool) -> Result<()> {
        for term in self.terms.iter().filter(|term| uses(term, column)) {
            let is_part = term.parts().iter().any(|part| part.key() == key(column));
            let why = match usage {
                Use::LeftOut(why) => format!("column {column} cannot be used, as {why}"),
                Use::Category(_) if !(is_part && matches!(term, Term::Product { .. })) => {
                    format!("{column} is a category, which has no logarithm or power")
                }
                _ if is_part && is_excluded => {
                    format!("it brings {column} into the model, but that is left out")
                }
                _ => continue,
            };
            return Err(Error::of_column(column, format!("{term} cannot be derived: {why}")));
        }
        Ok(())
    }

    pub fn check_products(&self, columns: &[PlannedColumn]) -> Result<()> {
        let categories: Vec<String> = columns
            .iter()
            .filter(|column| column.category.is_some())
            .map(|column| column.name.clone())
            .collect();
        let mut products = self.terms.iter().filter(|term| matches!(term, Term::Product { .. }));
        products.find(|term| term.columns().iter().all(|name| is_among(name, &categories))).map_or(Ok(()), |term| {
            Err(Error::of_column(
                term.columns()[0],
                format!("{term} cannot be derived: both columns are categories, and one must hold numbers or yes and no"),
            ))
        })
    }
}

fn uses(term: &Term, column: &str) -> bool {
    term.columns().iter().any(|name| key(name) == key(column))
}
