//! Compares a site's description with the study's variables.

use super::suggestions::{self, strays, unit_of, wanted_unit};
use crate::diagnostic::{Diagnostic, catalog};
use crate::model::expression::quoted_name;
use crate::model::{Cohort, Definition, Dictionary, Kind, Variable, VariableType};
use crate::protocol::{ColumnDescription, Description};
use crate::text::names;

/// Beyond this many, a site's spare columns are not searched for one that is missing.
const MOST_SPARE: usize = 500;

/// How a site's column falls short of a variable.
pub struct Mismatch {
    pub warning: Diagnostic,
    /// In a few words.
    pub gist: String,
    /// The definitions that could mend it, likeliest first.
    pub mends: Vec<String>,
}

fn has_type(column: &ColumnDescription, wanted: VariableType) -> bool {
    match (wanted, column.kind) {
        // A column's own fault has its own error.
        (VariableType::Text, _) | (_, Kind::Unreadable) => true,
        (VariableType::Number, kind) => {
            matches!(kind, Kind::Number | Kind::RowNumber) || column.unit.is_some()
        }
        (VariableType::Date, kind) => kind == Kind::Date,
        (VariableType::YesNo | VariableType::Category, _) => {
            !column.levels.is_empty() || column.problem.is_some()
        }
    }
}

/// `variables` are all of the study's, whose columns cannot stand in for this one.
pub fn mismatch(variable: &Variable, site: &Description, variables: &Dictionary) -> Option<Mismatch> {
    let name = &variable.name;
    let mends = |column: &ColumnDescription| {
        let formulas =
            suggestions::formulas(variable, column).into_iter().filter(|own| *own != quoted_name(name));
        formulas.map(|own| Definition::spelt(Some(&site.site), name, &own)).collect::<Vec<_>>()
    };
    // Of rival mends, none may be taken for the answer.
    let only = |mends: &[String]| if let [only] = mends { only.clone() } else { String::new() };
    let Some(column) = site.column(name).filter(|own| own.kind != Kind::Empty) else {
        let spare = site.columns.iter().filter(|own| variables.variable(&own.name).is_none());
        let sources = suggestions::sources(variable, &spare.take(MOST_SPARE).collect::<Vec<_>>());
        let (source, mend) =
            sources.first().map_or(("", String::new()), |own| (&own.name, only(&mends(own))));
        let warning = catalog::variable_absent(name, &site.site, source, &mend);
        return Some(Mismatch {
            warning,
            gist: "absent".to_owned(),
            mends: sources.into_iter().flat_map(mends).collect(),
        });
    };
    let (mends, strays) = (mends(column), strays(&column.levels, variable));
    let found_unit = unit_of(column).map(|own| own.name().to_owned()).or(column.unit.clone());
    let units = found_unit.zip(variable.unit.as_ref()).filter(|(found, wanted)| {
        let are_known = unit_of(column).zip(wanted_unit(variable));
        // A unit that is not in our table may be spelt in many ways.
        are_known
            .map_or(column.unit.is_some() && names::words(found) != names::words(wanted), |(a, b)| a != b)
    });
    let (warning, gist) = if let Some(wanted) = variable.r#type.filter(|own| !has_type(column, *own)) {
        let found = column.kind.in_words();
        (catalog::type_differs(name, &site.site, found, wanted.in_words(), &only(&mends)), found.to_owned())
    } else if !strays.is_empty() {
        let wanted = Some(variable.spelt_levels()).filter(|own| !own.is_empty());
        let wanted = wanted.unwrap_or_else(|| vec!["1 for yes".to_owned(), "0 for no".to_owned()]);
        let gist = format!("has {}", names::list(&strays));
        (catalog::unknown_levels(name, &site.site, &strays, &wanted, &only(&mends)), gist)
    } else {
        let (found, wanted) = units?;
        (catalog::unit_differs(name, &site.site, &found, wanted, &only(&mends)), format!("in {found}"))
    };
    Some(Mismatch { warning, gist, mends })
}

/// The warnings about one site's columns, for the variables that `matter`.
fn mismatches(site: &Description, cohort: &Cohort, matters: impl Fn(&Variable) -> bool) -> Vec<Diagnostic> {
    let variables = cohort.dictionary.0.iter().filter(|own| matters(own) && !cohort.recodes(&own.name));
    variables.filter_map(|own| mismatch(own, site, &cohort.dictionary)).map(|own| own.warning).collect()
}

/// For a plan. `is_used` says whether the study would use a column of that name.
pub fn against_dictionary(
    sites: &[&Description],
    cohort: &Cohort,
    is_used: impl Fn(&str) -> bool,
) -> Vec<Diagnostic> {
    let is_somewhere = |variable: &Variable| {
        let is_there = |site: &&Description| {
            site.column(&variable.name).is_some()
                || mismatch(variable, site, &cohort.dictionary).is_some_and(|own| !own.mends.is_empty())
        };
        sites.iter().any(is_there)
    };
    let used =
        cohort.dictionary.0.iter().filter(|own| is_used(&own.name) && own.r#type != Some(VariableType::Text));
    let (present, absent): (Vec<&Variable>, Vec<&Variable>) = used.partition(|own| is_somewhere(own));
    let of_site = |site: &&Description| mismatches(site, cohort, |own| present.contains(&own));
    let absent: Vec<&String> = absent.iter().map(|own| &own.name).collect();
    sites
        .iter()
        .flat_map(of_site)
        .chain((!absent.is_empty()).then(|| catalog::variables_at_no_site(&absent)))
        .collect()
}

/// The warnings on sites that lack a column but have one that may be it. Without a dictionary, the study's columns are
/// those that most of the sites have.
pub fn stand_ins(
    sites: &[&Description],
    dictionary: &Dictionary,
    is_used: impl Fn(&str) -> bool,
) -> Vec<Diagnostic> {
    let drafted = dictionary.is_empty().then(|| super::draft(sites));
    let variables = drafted.as_ref().unwrap_or(dictionary);
    let at_site = |variable: &Variable, site: &Description| {
        let found = site.column(&variable.name).is_none().then(|| mismatch(variable, site, variables))??;
        (!found.mends.is_empty()).then_some(found.warning)
    };
    let used = variables.0.iter().filter(|own| is_used(&own.name) && own.r#type != Some(VariableType::Text));
    used.flat_map(|variable| sites.iter().filter_map(move |site| at_site(variable, site))).collect()
}
