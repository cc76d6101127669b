//! What each coefficient compares. Sites fit levels against the plan's reference; the result names the levels
//! that really make up each baseline, and compares with the analyst's own reference.

use super::estimators::estimates::{Estimates, Selective, Weights};
use crate::diagnostic::{Diagnostic, catalog};
use crate::model::{Method, Term};
use crate::protocol::{Entry, Model, Variable};
use crate::result::{Interval, RARE_LEVEL};
use crate::text::names;

/// A baseline's name lists at most this many levels.
const LEVELS_NAMED: usize = 30;

/// One coefficient of the result.
pub struct Comparison {
    pub term: Term,
    pub weights: Weights,
    /// The position in E of the term whose selection it goes back to.
    pub source: usize,
    /// Its place in [`Comparisons::baselines`], if it has a level.
    pub baseline: Option<usize>,
}

/// What the levels of a category, or of a product with one, are compared with.
pub struct Baseline {
    pub name: String,
    pub column: String,
    pub levels: Vec<String>,
    /// Whether it holds levels that are too rare to be named.
    pub has_rare_levels: bool,
}

#[derive(Default)]
pub struct Comparisons {
    /// In the plan's order.
    pub all: Vec<Comparison>,
    pub baselines: Vec<Baseline>,
    pub diagnostics: Vec<Diagnostic>,
}

/// Such as "1, 2 or 5".
fn in_words(levels: &[String], has_rare_levels: bool) -> String {
    let mut words: Vec<String> = levels.iter().take(LEVELS_NAMED).cloned().collect();
    words.extend(
        (levels.len() > LEVELS_NAMED).then(|| names::count(levels.len() - LEVELS_NAMED, "other level")),
    );
    words.extend(has_rare_levels.then(|| RARE_LEVEL.to_owned()));
    names::any_of(words)
}

impl Baseline {
    pub fn in_words(&self) -> String {
        format!("{}={}", self.column, in_words(&self.levels, self.has_rare_levels))
    }
}

/// One fit, as the central machine solved it.
pub struct Solved<'a> {
    pub model: &'a Model,
    /// E
    pub terms: &'a [usize],
    pub selective: &'a Selective,
    /// The categories in which some site has levels that the plan does not name.
    pub rare_levels: &'a [String],
}

impl Solved<'_> {
    /// The position in E of a term that has an estimate.
    fn estimated(&self, term: usize) -> Option<usize> {
        let j = self.terms.binary_search(&term).ok()?;
        self.selective.estimates.of(&[(j, 1.0)]).map(|_| j)
    }

    pub fn comparisons(&self) -> Comparisons {
        let mut comparisons = Comparisons::default();
        for variable in self.model.plan.variables() {
            if variable.category.is_some() {
                self.add_levels(&variable, &mut comparisons);
            } else if !variable.compound.is_empty() {
                self.add_compound(&variable, &mut comparisons);
            } else if let Some(j) = self.estimated(variable.positions.start) {
                let (term, weights) = (variable.term, vec![(j, 1.0)]);
                comparisons.all.push(Comparison { term, weights, source: j, baseline: None });
            }
        }
        comparisons
    }

    /// The terms of a spline or of a product of two categories, as they were fitted.
    fn add_compound(&self, variable: &Variable, comparisons: &mut Comparisons) {
        let first = variable.compound[0].level().filter(|_| !variable.term.has_spline());
        let baseline = first.map(|(column, _)| {
            let described = self.model.plan.described(column);
            comparisons.baselines.push(Baseline {
                name: variable.term.to_string(),
                column: column.to_owned(),
                levels: vec![described.levels[described.reference].clone()],
                has_rare_levels: names::is_among(column, self.rare_levels),
            });
            comparisons.baselines.len() - 1
        });
        for (term, position) in variable.compound.iter().zip(variable.positions.clone()) {
            let own = |j| Comparison { term: term.clone(), weights: vec![(j, 1.0)], source: j, baseline };
            comparisons.all.extend(self.estimated(position).map(own));
        }
    }

    fn add_levels(&self, variable: &Variable, comparisons: &mut Comparisons) {
        let Some((column, category)) = variable.category else { return };
        let levels = || category.levels.iter().zip(variable.positions.clone());
        let mut own: Vec<(String, Weights, usize)> = levels()
            .filter_map(|(level, term)| self.estimated(term).map(|j| (level.clone(), vec![(j, 1.0)], j)))
            .collect();
        if own.is_empty() {
            return;
        }
        let sources: Vec<usize> = own.iter().map(|(.., j)| *j).collect();
        let mut baseline = self.fitted_baseline(variable, &sources, &mut comparisons.diagnostics);
        let wanted = names::look_up(column, &self.model.plan.settings.reference);
        let is_wanted = |level: &str| wanted.is_some_and(|wanted| names::are_same(wanted, level));
        if let Some(place) = own.iter().position(|(level, ..)| is_wanted(level)) {
            // Each level's slope less the new reference's. The old baseline becomes a level, with 0 less that.
            let (reference, _, j) = own.remove(place);
            own.push((in_words(&baseline.levels, baseline.has_rare_levels), Vec::new(), j));
            own.iter_mut().for_each(|(_, weights, _)| weights.push((j, -1.0)));
            own.sort_by_cached_key(|(level, ..)| names::natural_order(level));
            (baseline.levels, baseline.has_rare_levels) = (vec![reference], false);
            comparisons.rebase_number(variable, j);
        } else if let Some(wanted) = wanted.filter(|_| !baseline.levels.iter().any(|level| is_wanted(level)))
        {
            comparisons.diagnostics.push(catalog::reference_not_estimated(
                column,
                wanted,
                &baseline.name,
                &baseline.in_words(),
            ));
        }
        comparisons.all.extend(own.into_iter().map(|(level, weights, source)| Comparison {
            term: variable.term.at_level(column, &level),
            weights,
            source,
            baseline: Some(comparisons.baselines.len()),
        }));
        comparisons.baselines.push(baseline);
    }

    /// The levels whose slope the fit holds at zero. `estimated` are the others' positions in E.
    fn fitted_baseline(
        &self,
        variable: &Variable,
        estimated: &[usize],
        notes: &mut Vec<Diagnostic>,
    ) -> Baseline {
        let mut baseline = Baseline {
            name: variable.term.to_string(),
            column: String::new(),
            levels: Vec::new(),
            has_rare_levels: false,
        };
        let Some((column, category)) = variable.category else { return baseline };
        let (Selective { free, set_aside, .. }, name) = (self.selective, &baseline.name);
        baseline.column = column.to_owned();
        for (level, term) in category.levels.iter().zip(variable.positions.clone()) {
            let j = self.terms.binary_search(&term).ok();
            match set_aside.iter().find(|(aside, _)| Some(*aside) == j) {
                // No site reports on the plan's reference, so the other levels add up to this one.
                Some((_, of))
                    if estimated.iter().all(|j| of.contains(j)) && estimated.len() + 1 >= of.len() =>
                {
                    return Baseline { levels: vec![level.clone()], ..baseline };
                }
                None if !j.is_some_and(|j| free.contains(&j)) => baseline.levels.push(level.clone()),
                _ => {}
            }
        }
        if !baseline.levels.is_empty() {
            let plan = &self.model.plan;
            let too_many = if plan.categories == Some(Entry::Whole) { variable.positions.len() } else { 0 };
            let (by_paper, reference) =
                (plan.settings.method == Method::Paper, format!("{column}={}", category.reference));
            notes.push(catalog::category_not_whole(name, too_many, by_paper, &reference, &baseline.levels));
        }
        baseline.levels.push(category.reference.clone());
        baseline.levels.sort_by_cached_key(|level| names::natural_order(level));
        Baseline { has_rare_levels: names::is_among(column, self.rare_levels), ..baseline }
    }
}

impl Comparison {
    pub fn interval(&self, estimates: &Estimates, confidence: f64) -> Option<Interval> {
        let (estimate, error) = estimates.of(&self.weights)?;
        Some(Interval::new(estimate, error, estimates.freedom_of(&self.weights), confidence))
    }
}

impl Comparisons {
    /// In a product, the number's own slope is the one at the baseline, and so gains that of the new reference.
    fn rebase_number(&mut self, product: &Variable, reference: usize) {
        let keys: Vec<String> = product.term.parts().into_iter().map(Term::key).collect();
        let numbers =
            self.all.iter_mut().filter(|own| own.baseline.is_none() && keys.contains(&own.term.key()));
        numbers.for_each(|number| number.weights.push((reference, 1.0)));
    }
}
