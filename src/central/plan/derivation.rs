//! The response and the derived terms that the settings ask for, checked against the sites' columns.

use super::versions::{Columns, Use};
use crate::diagnostic::{Result, catalog};
use crate::model::{MAX_COLUMNS, Settings, Term};
use crate::protocol::{Description, PlannedColumn};
use crate::text::names::{self, is_among, key};
use rustc_hash::FxHashMap;

pub struct Derivation {
    pub response: Term,
    /// Each once, and after any derived term that is a part of it.
    pub terms: Vec<Term>,
    /// Each of those by its key.
    spellings: FxHashMap<String, String>,
    kept: Vec<Term>,
    exposures: Vec<Term>,
}

impl Derivation {
    /// Also refuses any name in the settings that is no column's.
    pub fn new(settings: &Settings, columns: &Columns, sites: &[&Description]) -> Result<Self> {
        let find = |name: &str| columns.get(&names::natural_order(name));
        let known = |name: &str, looks_derived: bool| {
            find(name).map(|column| column.name).ok_or_else(|| {
                let sites: Vec<&String> = sites.iter().map(|site| &site.site).collect();
                let known: Vec<&str> = columns.values().map(|column| column.name).collect();
                catalog::unknown_column(name, &sites, &known, looks_derived)
            })
        };
        let read = |text: &String| {
            let term = Term::parse(text, &|name| find(name).is_some())?;
            let looks_derived = text.contains(['(', '^', ':', '*', '/']);
            term.columns()
                .iter()
                .try_for_each(|name| known(name, looks_derived).map(drop))
                .map(|()| term.clone())
        };
        let response = match read(&settings.response)? {
            Term::Column { column } => Term::column(known(&column, false)?),
            Term::Product { .. } => {
                return Err(catalog::response_is_product());
            }
            transformed => transformed,
        };
        for name in [&settings.exclude, &settings.include, &settings.categorical, &settings.candidates]
            .into_iter()
            .flatten()
        {
            known(name, false)?;
        }
        settings.sampling_columns().try_for_each(|(name, _)| known(name, false).map(drop))?;
        let kept: Vec<Term> = settings.keep.iter().map(read).collect::<Result<_>>()?;
        let exposures: Vec<Term> = settings.exposure.iter().map(read).collect::<Result<_>>()?;
        let asked: Vec<Term> = settings.derive.iter().map(read).collect::<Result<_>>()?;
        let mut derivation = Self {
            response,
            terms: Vec::new(),
            spellings: FxHashMap::default(),
            kept: kept.clone(),
            exposures: exposures.clone(),
        };
        for term in asked.iter().chain(&kept).chain(&exposures) {
            if let Some(column) = term.columns().into_iter().find(|column| derivation.is_response(column)) {
                return Err(catalog::term_of_response(&term.to_string(), column));
            }
            if let [a, b] = term.columns().as_slice()
                && key(a) == key(b)
            {
                return Err(catalog::product_of_one_column(&term.to_string(), a));
            }
            derivation.add(term);
        }
        // The rest of the plan takes long for so many.
        if derivation.terms.len() > MAX_COLUMNS {
            return Err(catalog::too_many_terms(derivation.terms.len(), MAX_COLUMNS, ""));
        }
        if let Some(name) = settings.categorical.iter().find(|name| derivation.is_response(name)) {
            return Err(catalog::two_roles(name, "the response", "a category"));
        }
        let is_used = |(name, _): &(&str, _)| derivation.is_response(name) || derivation.needs(name);
        if let Some((name, role)) = settings.sampling_columns().find(is_used) {
            return Err(catalog::sampling_column_reused(name, role));
        }
        Ok(derivation)
    }

    fn add(&mut self, term: &Term) {
        term.parts().into_iter().for_each(|part| self.add(part));
        if !matches!(term, Term::Column { .. }) && self.spelling_of(term).is_none() {
            self.spellings.insert(term.key(), term.to_string());
            self.terms.push(term.clone());
        }
    }

    fn spelling_of(&self, term: &Term) -> Option<String> {
        self.spellings.get(&term.key()).cloned()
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
            let name = term.to_string();
            return Err(match usage {
                Use::LeftOut(why) => catalog::term_of_unusable_column(&name, column, why),
                Use::Category(_) if !(is_part && matches!(term, Term::Product { .. })) => {
                    catalog::function_of_category(&name, column)
                }
                _ if is_part && is_excluded => catalog::term_of_excluded_column(&name, column),
                _ => continue,
            });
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
        products
            .find(|term| term.columns().iter().all(|name| is_among(name, &categories)))
            .map_or(Ok(()), |term| Err(catalog::product_of_categories(&term.to_string(), term.columns()[0])))
    }
}

fn uses(term: &Term, column: &str) -> bool {
    term.columns().iter().any(|name| key(name) == key(column))
}
