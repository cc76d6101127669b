//! One summary, as a ledger saves it. See docs/messages.md.

use super::sketch::Sketch;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Selecting,
    Held,
    /// The two together, since their summaries can be added.
    Both,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    pub study: String,
    /// A hash of the model, the table and the rules, which between them fix the summary.
    pub request: String,
    /// The file's columns behind the response, and then those behind the model.
    pub columns: Vec<String>,
    /// The quantile levels that were fitted one by one.
    pub tau: Vec<f64>,
    /// The column of the clusters.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cluster: Option<String>,
    pub sets: Vec<RowSet>,
    /// The rows of each set that are at a reported level, or at none.
    pub groups: Vec<Group>,
    /// The conditions in the definitions of its columns.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<Condition>,
    /// The rows behind each count of Table 1.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cells: Vec<Group>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Condition {
    /// The file's columns that the definition reads.
    pub columns: Vec<String>,
    /// The rows that meet it, or those that do not if they are fewer.
    pub side: Group,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Group {
    pub rows: usize,
    pub sketch: Sketch,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RowSet {
    pub role: Role,
    pub rows: usize,
    /// Of the rows' cells in all of the entry's columns.
    pub sketch: Sketch,
    /// Of single columns, by which the rows are still known when others are renamed, recoded or gone.
    pub by_column: Vec<Sketch>,
    /// The same rows with each cluster as one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub clusters: Option<Group>,
    /// For each term that is imputed in them, a sketch of the rows with their mean imputed values.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub imputed: BTreeMap<String, Sketch>,
}
