//! The study's variables by its sites: what matches, what does not, and what could mend it.

use super::comparison::{Mismatch, mismatch};
use super::suggestions::wanted_unit;
use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::model::{Definition, Settings, Variable, VariableType};
use crate::protocol::Description;
use crate::text::names;
use serde::Serialize;

/// A row for each variable, with a cell for each site.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Grid {
    sites: Vec<String>,
    rows: Vec<GridRow>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct GridRow {
    variable: Variable,
    /// The units that a site may have it in, each with the expression that converts a column `{}`.
    conversions: Vec<(String, String)>,
    /// By site.
    cells: Vec<GridCell>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct GridCell {
    /// `None` if it matches.
    warning: Option<Diagnostic>,
    /// The mismatch in a few words, or else the columns that the site makes the variable from.
    gist: String,
    /// Each definition that could mend it, with its plain words.
    mends: Vec<(String, String)>,
}

impl Grid {
    /// Without a dictionary, each site is compared with what most of them have.
    pub fn new(settings: &Settings, sites: &[&Description]) -> Result<Self> {
        let super::Settled { cohort, descriptions } = super::settle_loosely(settings, sites)?;
        let sites: Vec<&Description> = descriptions.iter().collect();
        let definitions = cohort.definitions()?;
        // What a definition for all the sites reads must be at all of them.
        let local = definitions.iter().filter(|own| own.site.is_some());
        let sources = names::distinct(local.flat_map(|own| own.expression.columns()));
        let mut variables = cohort.dictionary.clone();
        if variables.is_empty() {
            variables = super::draft(&sites);
            let is_spent = |name: &str| {
                names::is_among(name, &sources) && sites.iter().any(|own| own.column(name).is_none())
            };
            variables.0.retain(|own| !is_spent(&own.name));
        }
        let cell = |variable: &Variable, site: &Description| {
            let is_compared = !cohort.recodes(&variable.name) || cohort.dictionary.is_empty();
            let Some(Mismatch { warning, gist, mends }) =
                mismatch(variable, site, &variables).filter(|_| is_compared)
            else {
                let is_its = |own: &&Definition| {
                    own.site.is_some()
                        && own.applies_at(&site.site)
                        && names::are_same(&own.name, &variable.name)
                };
                let own = definitions
                    .iter()
                    .find(is_its)
                    .map(|own| format!("from {}", names::list(own.expression.columns())));
                return GridCell { warning: None, gist: own.unwrap_or_default(), mends: Vec::new() };
            };
            // Sites may well have levels of their own, such as their wards, unless a dictionary lists the levels.
            let may_differ = cohort.dictionary.is_empty()
                && variable.r#type == Some(VariableType::Category)
                && warning.code == catalog::unknown_levels::CODE
                && mends.is_empty();
            let is_needed = variable.r#type != Some(VariableType::Text) && !may_differ;
            let worded = |mend: String| {
                Some((Definition::parse(&mend).ok()?.in_words(), mend)).map(|(words, mend)| (mend, words))
            };
            GridCell {
                warning: is_needed.then_some(warning),
                gist,
                mends: mends.into_iter().filter_map(worded).collect(),
            }
        };
        let row = |variable: &Variable| {
            let others = wanted_unit(variable).into_iter().flat_map(|unit| {
                unit.others()
                    .filter_map(move |own| Some((own.name().to_owned(), own.conversion("{}", unit)?)))
            });
            let cells = sites.iter().map(|site| cell(variable, site)).collect();
            GridRow { variable: variable.clone(), conversions: others.collect(), cells }
        };
        Ok(Self {
            sites: sites.iter().map(|own| own.site.clone()).collect(),
            rows: variables.0.iter().map(row).collect(),
        })
    }
}
