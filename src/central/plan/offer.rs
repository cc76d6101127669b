//! Which columns the settings put on offer, and what the plan says about the cohort.

use super::versions::{Columns, Versions};
use crate::central::cohort;
use crate::diagnostic::{Diagnostic, Error, Result, catalog};
use crate::model::{Cohort, Definition, Settings, Term};
use crate::protocol::{Description, Plan};
use crate::text::names::{self, is_among};

pub struct Offer<'a> {
    settings: &'a Settings,
    cohort: Cohort,
    definitions: Vec<Definition>,
    /// The columns that the settings name for some use.
    named: Vec<String>,
    /// The columns that definitions and criteria read.
    sources: Vec<String>,
}

impl<'a> Offer<'a> {
    /// `terms` are the response and the derived terms.
    pub fn new(settings: &'a Settings, terms: impl Iterator<Item = Term>) -> Self {
        let cohort = settings.cohort();
        let mut named =
            [settings.always_in_model(), settings.include.clone(), settings.candidates.clone()].concat();
        named.extend(settings.sampling_columns().map(|(name, _)| name.to_owned()));
        for term in terms {
            // A product or a power brings its parts, while a logarithm can stand without its column.
            let is_plain = matches!(term, Term::Column { .. });
            let parts = term.parts().into_iter().filter(|own| matches!(own, Term::Column { .. }));
            named.extend(parts.chain(is_plain.then_some(&term)).map(|own| own.columns()[0].to_owned()));
        }
        Self {
            settings,
            definitions: cohort.definitions().unwrap_or_default(),
            sources: cohort.sources(),
            cohort,
            named,
        }
    }

    fn is_outside_dictionary(&self, column: &str) -> bool {
        let is_defined =
            || self.definitions.iter().any(|own| own.site.is_none() && names::are_same(&own.name, column));
        !self.cohort.dictionary.is_empty()
            && self.cohort.dictionary.variable(column).is_none()
            && !is_among(column, &self.named)
            && !is_defined()
    }

    fn has(&self, column: &str) -> bool {
        let is_candidate = self.settings.candidates.is_empty() || is_among(column, &self.named);
        is_candidate && !is_among(column, &self.settings.exclude) && !self.is_outside_dictionary(column)
    }

    /// Whether a definition or a criterion reads the column, and the settings have no other use for it.
    pub fn is_only_a_source(&self, column: &str) -> bool {
        is_among(column, &self.sources) && !is_among(column, &self.named)
    }

    /// The columns that are no candidates. One that only some sites have, and make another from, has done its part.
    pub fn passed_over(&self, columns: &Columns) -> Vec<String> {
        let is_spent = |own: &Versions| own.at.len() < own.all_sites.len() && self.is_only_a_source(own.name);
        columns
            .values()
            .filter(|own| is_spent(own) || !self.has(own.name))
            .map(|own| own.name.to_owned())
            .collect()
    }

    /// What there is to say about how the sites meet the cohort, and the columns that some site seems to have under
    /// another name. It fails if the study cannot do without one of those.
    pub fn compare(
        &self,
        plan: &Plan,
        sites: &[&Description],
        columns: &Columns,
    ) -> Result<(Vec<Diagnostic>, Vec<String>)> {
        let (dictionary, response) = (&self.cohort.dictionary, plan.response());
        let is_used = |name: &str| self.has(name) || self.is_only_a_source(name);
        let are_alike = columns.values().all(|own| own.at.len() == sites.len());
        let stand_ins =
            if are_alike { Vec::new() } else { cohort::stand_ins(sites, dictionary, |name| self.has(name)) };
        let mut needed = self.settings.always_in_model();
        needed.extend(
            self.settings.sampling_columns().map(|own| own.0).chain(response.columns()).map(str::to_owned),
        );
        let column = |own: &Diagnostic| own.column.clone().unwrap_or_default();
        if let Some(cause) = stand_ins.iter().find(|own| is_among(&column(own), &needed)) {
            return Err(catalog::column_needs_mending(&column(cause), cause));
        }
        let mendable = stand_ins.iter().map(column).collect();
        let mut all = if dictionary.is_empty() {
            stand_ins
        } else {
            cohort::against_dictionary(sites, &self.cohort, is_used)
        };
        let early: Vec<&String> =
            plan.sites.iter().filter(|own| own.before_criteria).map(|own| &own.name).collect();
        all.extend((!early.is_empty()).then(|| catalog::described_before_criteria(&early)));
        let is_outside = |own: &&Versions| {
            let is_spoken_for = self.is_only_a_source(own.name) || is_among(own.name, &self.settings.exclude);
            self.is_outside_dictionary(own.name) && own.is_meant_as_candidate() && !is_spoken_for
        };
        let outside: Vec<&str> = columns.values().filter(is_outside).map(|own| own.name).collect();
        all.extend((!outside.is_empty()).then(|| catalog::not_in_dictionary(&outside)));
        Ok((all, mendable))
    }

    /// The columns that a column is worked out from at all the sites, by however many steps.
    fn ancestors(&self, column: &str) -> Vec<String> {
        let mut all = vec![column.to_owned()];
        for definition in self.definitions.iter().rev().filter(|own| own.site.is_none()) {
            if is_among(&definition.name, &all) {
                all = names::distinct([all, definition.expression.columns()].concat());
            }
        }
        all
    }

    /// Warnings on candidates that the response or an exposure is made from, or that are made from it.
    pub fn ties(&self, plan: &Plan) -> Vec<Diagnostic> {
        let (response, always) = (plan.response(), plan.settings.always_in_model());
        let exposures = plan.settings.exposures().iter().map(|name| (name.as_str(), false));
        let of_column = |(name, is_response): (&str, bool)| {
            let is_tied = |other: &&String| {
                is_among(other, &self.ancestors(name)) || is_among(name, &self.ancestors(other))
            };
            let free = plan.columns.iter().map(|own| &own.name).filter(|own| !is_among(own, &always));
            let tied: Vec<&String> = free.filter(|_| !self.definitions.is_empty()).filter(is_tied).collect();
            (!tied.is_empty()).then(|| catalog::computed_from_each_other(name, is_response, &tied))
        };
        [(response.columns()[0], true)].into_iter().chain(exposures).filter_map(of_column).collect()
    }
}

/// The dictionary's labels and units replace the files' own, and a warning goes once a definition has dealt with it.
pub fn follow_cohort(plan: &mut Plan) {
    let response = plan.response().columns()[0].to_owned();
    let used = plan.columns.iter().map(|own| (&own.name, own.category.is_none())).chain([(&response, true)]);
    for (name, is_number) in used {
        let Some(variable) = plan.settings.dictionary.variable(name) else { continue };
        plan.labels.extend(variable.label.clone().map(|own| (name.clone(), own)));
        plan.units.extend(variable.unit.clone().filter(|_| is_number).map(|own| (name.clone(), own)));
    }
    // A defined column repeats the warnings of those that it is made from.
    let (mut all, cohort) = (plan.warnings.to_vec(), plan.settings.cohort());
    all.retain(|own| {
        let units = own.figures.get("unit_column").and_then(|name| name.as_str());
        own.column.as_deref().zip(units).is_none_or(|(column, units)| !cohort.reads_together(column, units))
    });
    plan.warnings = Diagnostic::distinct(all).into_iter().collect();
}

/// A column's `error`, or else what the plan has already found against the dictionary, which says how to mend it.
pub fn with_mend(error: Error, column: &str, plan: &Plan) -> Error {
    let codes = [catalog::type_differs::CODE, catalog::unknown_levels::CODE];
    let is_mismatch =
        |own: &&Diagnostic| codes.contains(&own.code.as_str()) && is_among(column, own.column.as_slice());
    plan.warnings.iter().find(is_mismatch).map_or(error, |cause| catalog::column_needs_mending(column, cause))
}
