//! The response and the derived terms that the settings ask for, checked against the sites' columns.

use super::versions::{Columns, Use};
use crate::diagnostic::{Result, catalog};
use crate::model::spline::USUAL_KNOTS;
use crate::model::{MAX_COLUMNS, Method, Settings, Term};
use crate::protocol::{Category, Described, Description, Plan};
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
        // A spline takes its column's place, so it must have that column's own spelling.
        let as_planned = |factor: &Term| match factor.clone() {
            Term::Spline { base, count, knots, piece } => Some(Term::Spline {
                base: Term::column(find(&base.to_string())?.name).into(),
                count,
                knots,
                piece,
            }),
            _ => None,
        };
        let read = |text: &String| {
            let term = Term::parse(text, &|name| find(name).is_some())?;
            let looks_derived = text.contains(['(', '^', ':', '*', '/']);
            term.columns()
                .iter()
                .try_for_each(|name| known(name, looks_derived).map(drop))
                .map(|()| term.with_factors(&as_planned))
        };
        let response = match read(&settings.response)? {
            Term::Column { column } => Term::column(known(&column, false)?),
            Term::Product { .. } => {
                return Err(catalog::response_is_product());
            }
            Term::Spline { .. } => return Err(catalog::response_is_spline()),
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
        let splines = fullest_splines(asked.iter().chain(&kept).chain(&exposures))?;
        let [kept, exposures, asked] = [kept, exposures, asked].map(|terms| {
            let fullest = |factor: &Term| splines.iter().find(|own| own.key() == factor.key()).cloned();
            terms.iter().map(|term| term.with_factors(&fullest)).collect::<Vec<_>>()
        });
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
        self.response.reads(column)
    }

    pub fn needs(&self, column: &str) -> bool {
        self.terms.iter().any(|term| term.reads(column))
    }

    /// Refuses a column that the terms cannot be made from.
    pub fn check_use(&self, column: &str, usage: &Use, is_excluded: bool) -> Result<()> {
        for term in self.terms.iter().filter(|term| term.reads(column)) {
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

    /// Refuses a spline that would be no curve, or whose products could not be drawn as a curve for each level.
    pub fn check_splines(&self, plan: &Plan) -> Result<()> {
        let has_levels = |term: &Term| !plan.described(&term.to_string()).levels.is_empty();
        for spline in plan.splines() {
            let (name, column) = (spline.to_string(), spline.columns()[0]);
            if has_levels(&Term::column(column)) {
                return Err(catalog::spline_of_two_values(&name, column));
            }
            if plan.settings.method == Method::Paper
                && matches!(spline, Term::Spline { knots, .. } if knots.is_empty())
            {
                return Err(catalog::paper_needs_knots(column));
            }
            let mut partners = Vec::new();
            for product in
                self.terms.iter().filter(|own| matches!(own, Term::Product { .. }) && own.reads(column))
            {
                match product.factors().into_iter().find(|own| !own.reads(column)) {
                    Some(partner) if has_levels(partner) && !partners.contains(&partner) => {
                        partners.push(partner)
                    }
                    _ => return Err(catalog::product_with_spline(&product.to_string(), column)),
                }
            }
        }
        Ok(())
    }
}

/// Each column's spline, as it is written where that says the most. So `spline(age)` has the knots given elsewhere.
fn fullest_splines<'a>(terms: impl Iterator<Item = &'a Term>) -> Result<Vec<Term>> {
    let mut fullest: Vec<Term> = Vec::new();
    let says_more = |own: &&Term| matches!(own, Term::Spline { count, knots, .. } if *count != USUAL_KNOTS || !knots.is_empty());
    for spline in terms.flat_map(Term::factors).filter(says_more) {
        match fullest.iter().find(|own| own.key() == spline.key()) {
            Some(other) if !names::are_same(&other.to_string(), &spline.to_string()) => {
                return Err(catalog::two_splines(&other.to_string(), &spline.to_string()));
            }
            Some(_) => {}
            None => fullest.push(spline.clone()),
        }
    }
    Ok(fullest)
}

/// In a product of two categories, each one's own slopes are those at the other's reference. So the sites must fit
/// them against the analyst's references.
pub fn rebase_crossed(plan: &mut Plan) {
    let is_category = |name: &&str| plan.described(name).is_category;
    let crossed =
        plan.derived.iter().map(Term::columns).filter(|own| own.len() == 2 && own.iter().all(is_category));
    let crossed: Vec<Described> = crossed.flatten().map(|column| plan.described(column)).collect();
    for described in crossed {
        let (place, mut levels) = (described.compared_with(&plan.settings), described.levels);
        let category = Category { reference: levels.remove(place), levels };
        if let Some(column) =
            plan.columns.iter_mut().find(|own| names::are_same(&own.name, &described.column))
        {
            column.category = Some(category);
        }
    }
}
