//! Table 1, as a result holds it.

use crate::model::RowCount;
use serde::{Deserialize, Serialize};

/// The rows behind the fits, column by column.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct TableOne {
    /// The exposure whose groups divide the rows, if there is one with a few levels.
    pub exposure: Option<String>,
    /// The group that the others are compared with.
    pub reference: Option<String>,
    /// The sites at which a group with too few rows is counted with another.
    pub merged_at: Vec<String>,
    /// All the rows, then each group, and then each site.
    pub strata: Vec<Stratum>,
}

/// The rows of one site or one group, or else all the rows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Stratum {
    pub site: Option<String>,
    pub group: Option<String>,
    pub rows: usize,
    pub columns: Vec<Characteristic>,
}

/// One column in one stratum.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Characteristic {
    pub column: String,
    /// The rows that have a value.
    pub n: RowCount,
    pub missing: RowCount,
    /// Each level with its rows. Empty for a column of numbers.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub counts: Vec<(String, RowCount)>,
    /// The mean and the standard deviation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub moments: Option<[f64; 2]>,
    /// The lower quartile, the median and the upper quartile.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub quartiles: Option<[f64; 3]>,
    /// The sites whose rules kept their rows out of some of these figures.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lacks: Vec<String>,
}
