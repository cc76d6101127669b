//! A plan's terms in their order, and which of them go together.

use super::{Category, Plan};
use crate::diagnostic::{Result, catalog};
use crate::model::{Adjust, Term};
use crate::text::names;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A column or a derived term. With a category in it, it has a term for each level but the reference.
pub struct Variable<'a> {
    pub term: Term,
    pub category: Option<(&'a str, &'a Category)>,
    /// Among the plan's terms.
    pub positions: Range<usize>,
}

impl Plan {
    fn categories_by_key(&self) -> FxHashMap<String, (&str, &Category)> {
        let categories = self.columns.iter().filter_map(|c| Some((c.name.as_str(), c.category.as_ref()?)));
        categories.map(|category| (names::key(category.0), category)).collect()
    }

    pub fn variables(&self) -> Vec<Variable<'_>> {
        let (categories, mut end) = (self.categories_by_key(), 0);
        let columns = self.columns.iter().map(|column| {
            (
                Term::column(&column.name),
                column.category.as_ref().map(|category| (column.name.as_str(), category)),
            )
        });
        let derived = self.derived.iter().map(|term| {
            (
                term.clone(),
                term.columns().iter().find_map(|column| categories.get(&names::key(column)).copied()),
            )
        });
        let variables = columns.chain(derived).map(|(term, category)| {
            let start = end;
            end += category.map_or(1, |(_, category)| category.levels.len());
            Variable { term, category, positions: start..end }
        });
        variables.collect()
    }

    /// The design's columns. Later messages give their positions.
    pub fn terms(&self) -> Vec<Term> {
        let mut terms = Vec::with_capacity(self.columns.len());
        for Variable { term, category, .. } in self.variables() {
            match category {
                Some((column, own)) => {
                    terms.extend(own.levels.iter().map(|level| term.at_level(column, level)))
                }
                None => terms.push(term),
            }
        }
        terms
    }

    pub fn term_names(&self) -> Vec<String> {
        self.terms().iter().map(Term::to_string).collect()
    }

    pub fn width(&self) -> usize {
        if !self.derived.is_empty() {
            return self.variables().last().map_or(0, |variable| variable.positions.end);
        }
        self.columns.iter().map(|column| column.category.as_ref().map_or(1, |own| own.levels.len())).sum()
    }

    /// Each product or power, with the terms that it brings into the model, and those that they bring.
    pub fn parts(&self) -> Vec<(usize, Vec<usize>)> {
        if self.derived.is_empty() {
            return Vec::new();
        }
        let terms = self.terms();
        let positions: FxHashMap<String, usize> = terms.iter().map(Term::key).zip(0..).collect();
        let parts = |term: &Term| {
            let parts = term.parts().into_iter().flat_map(|part| [vec![part], part.parts()].concat());
            parts.filter_map(|part| positions.get(&part.key()).copied()).collect::<Vec<_>>()
        };
        terms.iter().map(parts).enumerate().filter(|(_, parts)| !parts.is_empty()).collect()
    }

    /// For each term, whether it is one of those `named`, or a part of one.
    pub fn among(&self, named: &[String]) -> Vec<bool> {
        let mut is_among = vec![false; self.width()];
        if named.is_empty() {
            return is_among;
        }
        for Variable { term, positions, .. } in self.variables() {
            is_among[positions].fill(names::is_among(&term.to_string(), named));
        }
        bring_parts(&mut is_among, &self.parts());
        is_among
    }

    /// For each term, whether the analyst asked for it by name. Of terms that add up to each other, these stay.
    pub fn named(&self) -> Vec<bool> {
        self.among(&self.settings.always_in_model())
    }

    /// For each term, whether it is in the model whatever the sites select.
    pub fn kept(&self) -> Vec<bool> {
        if self.settings.adjust == Some(Adjust::All) { vec![true; self.width()] } else { self.named() }
    }

    /// Whether any term is left for the sites to select.
    pub fn selects(&self) -> bool {
        self.candidates() > 0
    }

    pub(super) fn check_terms(&self) -> Result<()> {
        let refuse = |part: &str| Err(catalog::inconsistent_message("plan", part));
        let (response, categories) = (self.response(), self.categories_by_key());
        let (&[explained], true) = (response.columns().as_slice(), response.is_derivable()) else {
            return refuse("response");
        };
        if response.to_string() != self.settings.response {
            return refuse("response");
        }
        let explained = names::key(explained);
        let columns = self.columns.iter().map(|column| column.name.as_str());
        if columns
            .chain(self.derived.iter().flat_map(Term::columns))
            .any(|name| names::key(name) == explained)
        {
            return refuse("columns");
        }
        if self.derived.is_empty() {
            return Ok(());
        }
        let offered: rustc_hash::FxHashSet<String> =
            self.variables().iter().map(|variable| variable.term.key()).collect();
        let is_sound = |term: &Term| {
            let with_levels =
                term.columns().iter().filter(|name| categories.contains_key(&names::key(name))).count();
            let is_category =
                |part: &&Term| matches!(part, Term::Column { .. }) && categories.contains_key(&part.key());
            let may_have =
                usize::from(matches!(term, Term::Product { .. }) && term.parts().iter().any(is_category));
            term.is_derivable()
                && !matches!(term, Term::Column { .. })
                && with_levels == may_have
                && term.parts().iter().all(|part| offered.contains(&part.key()))
        };
        if self.derived.iter().all(is_sound) { Ok(()) } else { refuse("derived") }
    }
}

/// Puts the `parts` of the terms that are in a model into it too.
pub(super) fn bring_parts(is_in: &mut [bool], parts: &[(usize, Vec<usize>)]) {
    for (term, parts) in parts {
        if is_in[*term] {
            parts.iter().for_each(|part| is_in[*part] = true);
        }
    }
}
