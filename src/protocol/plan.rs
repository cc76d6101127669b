//! Step 0: each site describes its columns, and the coordinator answers with the plan.

use super::{MOST_DESCRIBED, Remarks};
use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::model::{CheckedSettings, Cohort, Kind, MAX_COLUMNS, MAX_INVITED_SITES, Term};
use crate::text::names;
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq)]
pub struct ColumnDescription {
    pub name: String,
    pub kind: Kind,
    pub missing: usize,
    /// The levels that enough rows share, commonest first, if the column is or could be a category.
    pub levels: Vec<String>,
    pub unit: Option<String>,
    /// All rows, or all but too few to report on, have one value.
    pub constant: bool,
    /// Its missing cells would cost too many rows, were they not imputed.
    pub patchy: bool,
    /// It looks like an identifier, and its values repeat.
    pub repeats: bool,
    /// Why it cannot be read as numbers, or be the category that was asked for. Gives the line and never the cell.
    pub problem: Option<Diagnostic>,
    /// What a file of Stata, SPSS or SAS says that it holds.
    pub label: Option<String>,
    /// For a column of numbers, its file's labels of the values that enough rows share.
    pub value_labels: Vec<(f64, String)>,
    /// Why it may have been misread. They quote only values that enough rows share.
    pub warnings: Remarks,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    pub site: String,
    /// Under criteria, the rows that meet them, rounded up.
    pub rows: usize,
    /// A hash of the whole table, by which the same file given twice is noticed.
    pub fingerprint: String,
    /// The definitions and the criteria that it was made under.
    pub define: Vec<String>,
    pub criteria: Vec<String>,
    /// The identity of the dictionary that it was made under.
    pub dictionary: Option<String>,
    pub columns: Vec<ColumnDescription>,
    /// The columns that the criteria and the definitions for all sites read, as they were before those.
    pub sources: Vec<ColumnDescription>,
    /// The rows with a gap in a usable column that is half filled, rounded up. `None` unless the columns' own counts overstate it.
    pub rows_with_gaps: Option<usize>,
    pub notes: Remarks,
    pub warnings: Remarks,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PlannedSite {
    pub name: String,
    pub rows: usize,
    /// The central machine's rows take no part in selection.
    pub central: bool,
    /// About the fewest rows that miss no cell, or that have the response if the plan imputes. Only where categories enter whole.
    pub complete_rows: Option<usize>,
    /// The study has criteria, and `rows` were counted without them.
    pub before_criteria: bool,
}

/// How the levels of a category enter the model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Entry {
    /// All of them when one is selected, if the sites have the rows for that.
    Whole,
    ByLevel,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Category {
    /// The level that has no term. Sites always compare with it; the result may compare with another.
    pub reference: String,
    pub levels: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PlannedColumn {
    pub name: String,
    pub category: Option<Category>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    /// The study's identity: a hash of the rest of the plan as it was made.
    pub study: String,
    pub settings: CheckedSettings,
    /// The central machine first, then by name. The order in which sites were given plays no part.
    pub sites: Vec<PlannedSite>,
    /// The sites that were too small or declined before the plan was made. They are asked nothing.
    pub left_out: Vec<String>,
    pub columns: Vec<PlannedColumn>,
    /// `None` if there is no category, and in format 1, where they enter by level.
    pub categories: Option<Entry>,
    /// How the response is worked out, unless it is a column as it is.
    pub response: Option<Term>,
    /// The terms that follow the columns' own.
    pub derived: Vec<Term>,
    /// In a study with exposures, the columns that might be confounders and could not be offered. A warning says why.
    pub unavailable: Vec<String>,
    /// In such a study, the other columns that were left out, such as identifiers and constants.
    pub not_offered: Vec<String>,
    /// The sites vote on every term, and select one outright only on overwhelming evidence.
    pub voting: bool,
    /// By column, from the first site that has one.
    pub labels: BTreeMap<String, String>,
    /// By column, where the sites' files agree on one.
    pub units: BTreeMap<String, String>,
    /// The lower and the higher value of each column of numbers that has just two, one apart.
    pub two_valued: BTreeMap<String, [String; 2]>,
    pub notes: Remarks,
    pub warnings: Remarks,
    /// The true number of signals, which the paper's bandwidth needs and only a simulation knows.
    pub known_signals: Option<usize>,
}

impl PlannedSite {
    /// As far as the plan knows.
    pub fn usable_rows(&self) -> usize {
        self.complete_rows.unwrap_or(self.rows)
    }
}

impl Category {
    /// In natural order, with the reference.
    pub fn all_levels(&self) -> Vec<String> {
        let mut levels = [self.levels.as_slice(), std::slice::from_ref(&self.reference)].concat();
        levels.sort_by_cached_key(|level| names::natural_order(level));
        levels
    }
}

impl Plan {
    pub fn response(&self) -> Term {
        self.response.clone().unwrap_or_else(|| Term::column(&self.settings.response))
    }

    /// The site whose rows take no part in selection.
    pub fn central(&self) -> Option<&str> {
        self.sites.iter().find(|site| site.central).map(|site| site.name.as_str())
    }

    pub fn position_of(&self, site: &str) -> Result<usize> {
        self.sites.iter().position(|planned| names::are_same(&planned.name, site)).ok_or_else(|| {
            catalog::unknown_site(site, &self.sites.iter().map(|own| &own.name).collect::<Vec<_>>())
        })
    }

    pub fn check(&self) -> Result<()> {
        let selecting = self.sites.iter().filter(|site| !site.central).count();
        if selecting == 0 || self.sites.len() > selecting + 1 {
            return Err(catalog::inconsistent_message("plan", "sites"));
        }
        if selecting > MAX_INVITED_SITES {
            return Err(catalog::too_many_sites(MAX_INVITED_SITES));
        }
        if !self.derived.iter().all(Term::is_derivable) {
            return Err(catalog::inconsistent_message("plan", "derived"));
        }
        if self.width() > MAX_COLUMNS {
            let widest = self.variables().into_iter().max_by_key(|variable| variable.positions.len());
            let widest = widest.map_or(String::new(), |variable| variable.term.to_string());
            return Err(catalog::too_many_terms(self.width(), MAX_COLUMNS, &widest));
        }
        self.check_terms()?;
        match self.characteristics().len() {
            columns if columns > MOST_DESCRIBED => {
                Err(catalog::too_many_characteristics(columns, MOST_DESCRIBED))
            }
            _ => Ok(()),
        }
    }
}

impl ColumnDescription {
    /// Whether it has a value in at least half of its site's `rows`.
    pub fn is_half_filled(&self, rows: usize) -> bool {
        2 * self.missing <= rows
    }

    /// One that says nothing but a name and a kind.
    pub fn bare(name: &str, kind: Kind) -> Self {
        Self {
            name: name.to_owned(),
            kind,
            missing: 0,
            levels: Vec::new(),
            unit: None,
            constant: false,
            patchy: false,
            repeats: false,
            problem: None,
            label: None,
            value_labels: Vec::new(),
            warnings: Remarks::default(),
        }
    }
}

impl Description {
    pub fn column(&self, name: &str) -> Option<&ColumnDescription> {
        self.columns.iter().find(|own| names::are_same(&own.name, name))
    }

    /// The cohort that it was made under, less the dictionary.
    pub fn cohort(&self) -> Cohort {
        Cohort { define: self.define.clone(), r#where: self.criteria.clone(), ..Cohort::default() }
    }

    pub fn check(&self) -> Result<()> {
        let all_differ = |names: Vec<&String>| {
            let keys: rustc_hash::FxHashSet<String> = names.iter().map(|name| names::key(name)).collect();
            keys.len() == names.len()
        };
        let is_sound = |column: &ColumnDescription| {
            column.missing <= self.rows && all_differ(column.levels.iter().collect())
        };
        let is_sound = !names::key(&self.site).is_empty()
            && (1..1 << 31).contains(&self.rows)
            && self.columns.len() <= MAX_COLUMNS + 1
            && all_differ(self.columns.iter().map(|column| &column.name).collect())
            && self.sources.len() <= MAX_COLUMNS
            && all_differ(self.sources.iter().map(|column| &column.name).collect())
            && self.columns.iter().chain(&self.sources).all(is_sound)
            && self.cohort().check().is_ok();
        if is_sound { Ok(()) } else { Err(catalog::inconsistent_message("description", "columns")) }
    }
}
