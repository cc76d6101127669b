//! Rows that are not drawn one by one with equal chances, or not recorded in full.

use super::Gaps;
use crate::diagnostic::{Result, catalog};
use crate::model::Settings;
use crate::table::Table;
use serde::{Deserialize, Serialize};

/// The columns that a survey adds to each site's table.
pub const CLUSTER: &str = "id";
pub const WEIGHT: &str = "weight";

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Survey {
    /// The clusters at each machine.
    pub clusters: Option<usize>,
    /// The highest responses are this many times as likely to be drawn as the lowest.
    pub oversample: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gaps: Option<Gaps>,
}

impl Survey {
    pub fn check(self) -> Result<()> {
        if self.clusters.is_none_or(|clusters| (1..=100_000).contains(&clusters))
            && self.oversample.is_none_or(|ratio| (1.0..=100.0).contains(&ratio))
        {
            return self.gaps.map_or(Ok(()), Gaps::check);
        }
        Err(catalog::design_survey())
    }

    /// The chance of keeping a row whose response has this share of the population's below it.
    pub(super) fn chance(self, rank: f64) -> f64 {
        self.oversample.map_or(1.0, |ratio| ratio.powf(rank - 1.0))
    }

    /// One `machine`'s table as it is recorded.
    pub(super) fn recorded(self, table: Table, settings: &Settings, machine: usize) -> Table {
        self.gaps.iter().fold(table, |table, gaps| gaps.opened_in(table, settings, machine))
    }

    pub(super) fn is_plain(&self) -> bool {
        *self == Self::default()
    }
}
