//! Table 1: which columns a plan asks about, and what a site says of them in round 3.

use super::{Percentiles, Plan};
use crate::model::{RowCount, Settings, Term};
use crate::text::names;

/// A table of more columns is no use to a reader, and would make the messages large.
pub const MOST_DESCRIBED: usize = 300;
/// An exposure with more levels does not divide the table.
const MOST_GROUPS: usize = 12;

/// A column of Table 1. Its **cells** are its levels, then any other value, and then the gaps. A column of numbers has
/// no levels, so its values are all in the first cell.
pub struct Described {
    pub column: String,
    pub levels: Vec<String>,
    /// The place of the level that the sites compare with.
    pub reference: usize,
    /// Whether the levels are words to be matched, and not the two values of a number.
    pub is_category: bool,
}

/// One site's part of Table 1, about the rows behind its summary.
#[derive(Clone, Debug, PartialEq)]
pub struct Characteristics {
    /// The rows in each cell of the exposure. There is just one number if the rows are not divided.
    pub groups: Vec<usize>,
    /// A group with too few rows is counted with another.
    pub merges_groups: bool,
    /// Those that the rules withhold are absent.
    pub columns: Vec<Profile>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    pub column: String,
    /// For each cell.
    pub counts: Vec<RowCount>,
    /// For each group, and in that for each cell. Empty if the rows are not divided.
    pub counts_by_group: Vec<Vec<RowCount>>,
    /// A number's mean and standard deviation: for each group, or once for all the rows, or not at all.
    pub moments: Vec<Option<[f64; 2]>>,
    /// `None` for a column with levels, and where the rules withhold them.
    pub percentiles: Option<Percentiles>,
    /// Empty unless every group's may be sent, since the whole less the others would give the one that may not.
    pub percentiles_by_group: Vec<Percentiles>,
}

impl Described {
    pub fn cells(&self) -> usize {
        self.levels.len() + 2
    }

    /// The place of the level that the result compares with.
    pub fn compared_with(&self, settings: &Settings) -> usize {
        let chosen = names::look_up(&self.column, &settings.reference);
        let chosen =
            chosen.and_then(|chosen| self.levels.iter().position(|own| names::are_same(own, chosen)));
        chosen.unwrap_or(self.reference)
    }

    /// The number that each level stands for, unless it is a category.
    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        self.levels.iter().map(|level| names::as_number(level).unwrap_or(f64::NAN))
    }
}

impl Plan {
    /// How a column is counted or measured.
    pub fn described(&self, column: &str) -> Described {
        let planned = self.columns.iter().find(|own| names::are_same(&own.name, column));
        let category = planned.and_then(|own| own.category.as_ref());
        let two_values = || names::look_up(column, &self.two_valued).map_or(Vec::new(), |own| own.to_vec());
        let levels = category.map_or_else(two_values, super::Category::all_levels);
        Described {
            column: column.to_owned(),
            reference: category.and_then(|own| levels.iter().position(|l| *l == own.reference)).unwrap_or(0),
            is_category: category.is_some(),
            levels,
        }
    }

    /// The columns of the response, of the exposures, and then of the other candidates. None unless Table 1 is asked for.
    pub fn characteristics(&self) -> Vec<Described> {
        if !self.settings.characteristics {
            return Vec::new();
        }
        let exposed = self.exposed();
        let mut variables = self.variables();
        variables.sort_by_key(|own| !own.positions.clone().any(|term| exposed[term]));
        let terms: Vec<Term> =
            [self.response()].into_iter().chain(variables.into_iter().map(|own| own.term)).collect();
        let columns = names::distinct(terms.iter().flat_map(Term::columns).map(str::to_owned));
        columns.iter().map(|column| self.described(column)).collect()
    }

    /// The exposure that divides Table 1: the first that has a few levels, or two values.
    pub fn grouping(&self) -> Option<Described> {
        let variables = self.variables();
        let named = |name: &String| variables.iter().find(|own| names::are_same(&own.term.to_string(), name));
        let columns = self.settings.exposures().iter().filter_map(named).flat_map(|own| own.term.columns());
        columns.map(|column| self.described(column)).find(|own| (2..=MOST_GROUPS).contains(&own.levels.len()))
    }
}

impl Characteristics {
    /// Whether it has the shape that the `plan` asks for, and at most so many `rows`.
    pub(super) fn fits(&self, plan: &Plan, rows: usize) -> bool {
        let (asked, groups) = (plan.characteristics(), self.groups.len());
        let is_sound = |profile: &Profile| {
            let Some(described) = asked.iter().find(|own| own.column == profile.column) else { return false };
            let are_counts = |counts: &Vec<RowCount>| {
                counts.len() == described.cells()
                    && counts.iter().all(|own| own.least <= own.most && own.most <= rows)
            };
            let are_moments =
                |[mean, deviation]: &[f64; 2]| mean.abs() < 1e150 && (0.0..1e150).contains(deviation);
            let by_group = profile.counts_by_group.len();
            profile.counts_by_group.iter().chain([&profile.counts]).all(are_counts)
                && [0, groups].contains(&by_group)
                && [0, 1, by_group].contains(&profile.moments.len())
                && [0, by_group].contains(&profile.percentiles_by_group.len())
                && profile.moments.iter().flatten().all(are_moments)
                && profile.percentiles.iter().chain(&profile.percentiles_by_group).all(Percentiles::are_sound)
        };
        plan.settings.characteristics
            && (groups == 1 || plan.grouping().is_some_and(|own| own.cells() == groups))
            && self.groups.iter().try_fold(rows, |left, own| left.checked_sub(*own)).is_some()
            && self.columns.iter().all(is_sound)
    }
}
