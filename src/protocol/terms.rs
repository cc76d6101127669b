//! A plan's terms in their order, and which of them go together.

use super::{Category, Plan};
use crate::diagnostic::{Result, catalog};
use crate::model::{Adjust, MAX_COLUMNS, Term};
use crate::text::names;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A column or a derived term. With a category in it, it has a term for each level but the reference. A spline takes the
/// place of its column, and has that as its first term.
pub struct Variable<'a> {
    pub term: Term,
    /// Its category, if its terms are just that category's levels.
    pub category: Option<(&'a str, &'a Category)>,
    /// The terms of a spline or of a product of two categories, which always enter together. Empty for any other.
    pub compound: Vec<Term>,
    /// Among the plan's terms.
    pub positions: Range<usize>,
}

type Categories<'a> = FxHashMap<String, (&'a str, &'a Category)>;

/// Each level of a category, each term of a spline, or else the `factor` itself.
fn expanded(factor: &Term, categories: &Categories) -> Vec<Term> {
    match (factor, categories.get(&factor.key())) {
        (Term::Spline { base, count, knots, .. }, _) => {
            let piece =
                |piece| Term::Spline { base: base.clone(), count: *count, knots: knots.clone(), piece };
            [(**base).clone()].into_iter().chain((1..count.saturating_sub(1)).map(piece)).collect()
        }
        (_, Some((column, own))) => own.levels.iter().map(|level| factor.at_level(column, level)).collect(),
        _ => vec![factor.clone()],
    }
}

fn compound(term: &Term, categories: &Categories) -> Vec<Term> {
    let is_category = |factor: &Term| categories.contains_key(&factor.key());
    match term {
        Term::Spline { .. } => expanded(term, categories),
        Term::Product { left, right } if term.has_spline() || (is_category(left) && is_category(right)) => {
            let (lefts, rights) = (expanded(left, categories), expanded(right, categories));
            let pairs =
                lefts.iter().flat_map(|left| rights.iter().map(move |right| (left.clone(), right.clone())));
            // One more than a plan may have is enough to have it refused.
            let pairs = pairs.take(MAX_COLUMNS + 1);
            pairs.map(|(left, right)| Term::Product { left: left.into(), right: right.into() }).collect()
        }
        _ => Vec::new(),
    }
}

impl Variable<'_> {
    pub fn is_spline(&self) -> bool {
        matches!(self.term, Term::Spline { .. })
    }

    /// A spline also goes by the name of its column.
    fn is_among(&self, named: &[String]) -> bool {
        names::is_among(&self.term.to_string(), named)
            || (self.is_spline() && named.iter().any(|own| self.term.reads(own)))
    }
}

impl Plan {
    fn categories_by_key(&self) -> Categories<'_> {
        let categories = self.columns.iter().filter_map(|c| Some((c.name.as_str(), c.category.as_ref()?)));
        categories.map(|category| (names::key(category.0), category)).collect()
    }

    pub fn variables(&self) -> Vec<Variable<'_>> {
        let (categories, mut end) = (self.categories_by_key(), 0);
        let columns = self.columns.iter().map(|column| {
            let spline = self.splines().find(|own| own.reads(&column.name));
            (
                spline.map_or_else(|| Term::column(&column.name), Term::clone),
                column.category.as_ref().map(|category| (column.name.as_str(), category)),
            )
        });
        let derived = self.derived.iter().filter(|term| !matches!(term, Term::Spline { .. })).map(|term| {
            (
                term.clone(),
                term.columns().iter().find_map(|column| categories.get(&names::key(column)).copied()),
            )
        });
        let variables = columns.chain(derived).map(|(term, category)| {
            let (start, compound) = (end, compound(&term, &categories));
            let category = category.filter(|_| compound.is_empty());
            end += category.map_or(compound.len().max(1), |(_, category)| category.levels.len());
            Variable { term, category, compound, positions: start..end }
        });
        variables.collect()
    }

    /// The design's columns. Later messages give their positions.
    pub fn terms(&self) -> Vec<Term> {
        let mut terms = Vec::with_capacity(self.columns.len());
        for Variable { term, category, compound, .. } in self.variables() {
            match category {
                Some((column, own)) => {
                    terms.extend(own.levels.iter().map(|level| term.at_level(column, level)))
                }
                None if compound.is_empty() => terms.push(term),
                None => terms.extend(compound),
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
        // A spline's column is one of its own terms, and is selected with them.
        let others = terms.iter().enumerate().filter(|(_, term)| !matches!(term, Term::Spline { .. }));
        others
            .map(|(position, term)| (position, parts(term)))
            .filter(|(_, parts)| !parts.is_empty())
            .collect()
    }

    /// For each term, whether it is one of those `named`, or a part of one.
    pub fn among(&self, named: &[String]) -> Vec<bool> {
        let mut is_among = vec![false; self.width()];
        if named.is_empty() {
            return is_among;
        }
        let variables = self.variables();
        for own in &variables {
            is_among[own.positions.clone()].fill(own.is_among(named));
        }
        bring_parts(&mut is_among, &self.parts());
        variables
            .iter()
            .filter(|own| own.is_spline())
            .for_each(|own| fill_if_touched(&mut is_among, &own.positions));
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
        let offered: rustc_hash::FxHashSet<String> = self
            .columns
            .iter()
            .map(|own| names::key(&own.name))
            .chain(self.derived.iter().map(Term::key))
            .collect();
        let is_sound = |term: &Term| {
            let with_levels =
                term.columns().iter().filter(|name| categories.contains_key(&names::key(name))).count();
            let is_category =
                |part: &&Term| matches!(part, Term::Column { .. }) && categories.contains_key(&part.key());
            let may_have = term.factors().into_iter().filter(is_category).count();
            // Every spline of a column must be the one that takes its place.
            let is_planned = |own: &&Term| {
                !own.has_spline() || self.splines().find(|first| first.key() == own.key()) == Some(own)
            };
            !matches!(term, Term::Column { .. })
                && with_levels == may_have
                && term.factors().iter().all(is_planned)
                && term.parts().iter().all(|part| offered.contains(&part.key()))
        };
        if self.derived.iter().all(is_sound) { Ok(()) } else { refuse("derived") }
    }
}

pub(super) fn fill_if_touched(is_in: &mut [bool], together: &Range<usize>) {
    if is_in[together.clone()].contains(&true) {
        is_in[together.clone()].fill(true);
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
