//! How many of a site's rows each criterion removed.

use crate::text::names::grouped;
use serde::{Deserialize, Serialize};

/// A number of rows, or the bounds that may be told of it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct RowCount {
    pub least: usize,
    pub most: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Flow {
    pub read: RowCount,
    /// For each criterion, of the rows that met those before it.
    pub removed: Vec<RowCount>,
    /// The rows that met them all.
    pub eligible: usize,
}

impl RowCount {
    pub fn exactly(rows: usize) -> Self {
        Self { least: rows, most: rows }
    }

    pub fn exact(self) -> Option<usize> {
        (self.most == self.least).then_some(self.least)
    }

    /// A guess at the count.
    pub fn middle(self) -> f64 {
        (self.least as f64 + self.most as f64) / 2.0
    }

    /// What is left of `total` without these.
    pub fn rest_of(self, total: usize) -> Self {
        Self { least: total.saturating_sub(self.most), most: total.saturating_sub(self.least) }
    }

    pub fn in_words(self) -> String {
        match (self.least, self.most) {
            (least, most) if least == most => grouped(least),
            (0, most) => format!("<{}", grouped(most.saturating_add(1))),
            (least, most) => format!("{} to {}", grouped(least), grouped(most)),
        }
    }
}

impl std::iter::Sum for RowCount {
    fn sum<I: Iterator<Item = Self>>(counts: I) -> Self {
        counts.fold(Self::exactly(0), |sum, own| Self {
            least: sum.least.saturating_add(own.least),
            most: sum.most.saturating_add(own.most),
        })
    }
}

impl Flow {
    /// Whether its counts can add up.
    pub fn is_sound(&self) -> bool {
        let total: RowCount = self.removed.iter().copied().chain([RowCount::exactly(self.eligible)]).sum();
        self.removed.iter().chain([&self.read]).all(|own| own.least <= own.most)
            && total.least <= self.read.most
            && self.read.least <= total.most
    }
}
