//! How many of a site's rows each criterion removed.

use crate::text::names::grouped;
use serde::{Deserialize, Serialize};

/// A number of rows, or the bounds that may be told of it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct RowCount {
    pub least: usize,
    /// `None` if a few clusters of unknown size are among them.
    pub most: Option<usize>,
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
        Self { least: rows, most: Some(rows) }
    }

    pub fn exact(self) -> Option<usize> {
        self.most.filter(|most| *most == self.least)
    }

    /// What is left of `total` without these.
    pub fn rest_of(self, total: usize) -> Self {
        let least = self.most.map_or(0, |most| total.saturating_sub(most));
        Self { least, most: Some(total.saturating_sub(self.least)) }
    }

    pub fn in_words(self) -> String {
        match (self.least, self.most) {
            (least, Some(most)) if least == most => grouped(least),
            (0, Some(most)) => format!("<{}", grouped(most.saturating_add(1))),
            (0, None) => "withheld".to_owned(),
            (least, Some(most)) => format!("{} to {}", grouped(least), grouped(most)),
            (least, None) => format!("at least {}", grouped(least)),
        }
    }
}

impl std::iter::Sum for RowCount {
    fn sum<I: Iterator<Item = Self>>(counts: I) -> Self {
        counts.fold(Self::exactly(0), |sum, own| Self {
            least: sum.least.saturating_add(own.least),
            most: sum.most.zip(own.most).map(|(a, b)| a.saturating_add(b)),
        })
    }
}

impl Flow {
    /// Whether its counts can add up.
    pub fn is_sound(&self) -> bool {
        let total: RowCount = self.removed.iter().copied().chain([RowCount::exactly(self.eligible)]).sum();
        let is_ordered = |least: usize, most: Option<usize>| most.is_none_or(|most| least <= most);
        self.removed.iter().chain([&self.read]).all(|own| is_ordered(own.least, own.most))
            && is_ordered(total.least, self.read.most)
            && is_ordered(self.read.least, total.most)
    }
}
