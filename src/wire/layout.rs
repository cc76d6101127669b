//! How each type of the protocol is saved, and so what its hashes cover.
//!
//! These names are fixed by the released formats, while those in memory are not. A field that is added must be left out
//! where it is empty, or the hashes of a study that is under way would change.

use crate::diagnostic::Diagnostic;
use crate::model::{CheckedSettings, Flow, Kind, RowCount, Term};
use crate::protocol::*;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::collections::BTreeMap;

/// Has each type saved by its layout. The compiler holds the two to the same fields.
macro_rules! saved_by_layout {
    ($($type:ident $layout:ident),*) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $layout::serialize(self, serializer)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $layout::deserialize(deserializer)
            }
        }
    )*};
}

saved_by_layout! {
    ColumnDescription ColumnDescriptionLayout, Description DescriptionLayout, PlannedSite PlannedSiteLayout,
    Entry EntryLayout, Category CategoryLayout, PlannedColumn PlannedColumnLayout,
    Plan PlanLayout, Alias AliasLayout, Selection SelectionLayout,
    Model ModelLayout, SampleSummary SampleSummaryLayout, FitSummary FitSummaryLayout,
    Summary SummaryLayout, Estimate EstimateLayout, SampleScore SampleScoreLayout,
    FitScores FitScoresLayout, Scores ScoresLayout, Votes VotesLayout,
    VoteScore VoteScoreLayout, Percentiles PercentilesLayout,
    Characteristics CharacteristicsLayout, Profile ProfileLayout, Intercept InterceptLayout
}

pub fn is_zero(count: &usize) -> bool {
    *count == 0
}

/// As a list of rows.
impl Serialize for Matrix {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Vec::from(self.clone()).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Matrix {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::try_from(Vec::<Vec<f64>>::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "ColumnDescription", deny_unknown_fields)]
struct ColumnDescriptionLayout {
    name: String,
    kind: Kind,
    missing: usize,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    levels: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    unit: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    constant: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    patchy: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    repeats: bool,
    #[serde(default, skip_serializing_if = "Option::is_none", with = "super::remarks::optional")]
    problem: Option<Diagnostic>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    label: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    value_labels: Vec<(f64, String)>,
    #[serde(default, skip_serializing_if = "Remarks::is_empty")]
    warnings: Remarks,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Description", deny_unknown_fields)]
struct DescriptionLayout {
    site: String,
    rows: usize,
    fingerprint: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    define: Vec<String>,
    #[serde(rename = "where", default, skip_serializing_if = "Vec::is_empty")]
    criteria: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    dictionary: Option<String>,
    columns: Vec<ColumnDescription>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    sources: Vec<ColumnDescription>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rows_with_gaps: Option<usize>,
    notes: Remarks,
    #[serde(default, skip_serializing_if = "Remarks::is_empty")]
    warnings: Remarks,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "PlannedSite", deny_unknown_fields)]
struct PlannedSiteLayout {
    name: String,
    rows: usize,
    central: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    complete_rows: Option<usize>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    before_criteria: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Entry", rename_all = "snake_case")]
enum EntryLayout {
    Whole,
    ByLevel,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Category", deny_unknown_fields)]
struct CategoryLayout {
    reference: String,
    levels: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "PlannedColumn", deny_unknown_fields)]
struct PlannedColumnLayout {
    name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    category: Option<Category>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Plan", deny_unknown_fields)]
struct PlanLayout {
    study: String,
    settings: CheckedSettings,
    sites: Vec<PlannedSite>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    left_out: Vec<String>,
    columns: Vec<PlannedColumn>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    categories: Option<Entry>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    response: Option<Term>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    derived: Vec<Term>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    unavailable: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    not_offered: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    voting: bool,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    labels: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    units: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    two_valued: BTreeMap<String, [String; 2]>,
    notes: Remarks,
    warnings: Remarks,
    #[serde(skip)]
    known_signals: Option<usize>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Alias", deny_unknown_fields)]
struct AliasLayout {
    term: usize,
    of: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Selection", deny_unknown_fields)]
struct SelectionLayout {
    study: String,
    site: String,
    selected: Vec<Vec<usize>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    votes: Vec<Votes>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    predictors: Vec<Vec<usize>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    exposure_votes: Vec<Votes>,
    aliased: Vec<Alias>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    percentiles: Vec<Percentiles>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    clusters: Option<usize>,
    seal: String,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Model", deny_unknown_fields)]
struct ModelLayout {
    study: String,
    terms: Vec<Vec<usize>>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    knots: Knots,
    selections: Vec<Selection>,
    plan: Plan,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "SampleSummary", deny_unknown_fields)]
struct SampleSummaryLayout {
    held: bool,
    rows: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    clusters: Option<usize>,
    estimate: Vec<f64>,
    information: Matrix,
    covariance: Option<Matrix>,
    lasso: Vec<f64>,
    margins: Vec<Option<[f64; 2]>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    votes: Vec<Option<VoteScore>>,
    #[serde(rename = "noise")]
    error_scale: f64,
    response_scale: Option<f64>,
    tied: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    swayed: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    missing_information: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "FitSummary", deny_unknown_fields)]
struct FitSummaryLayout {
    parts: Vec<SampleSummary>,
    declined: Remarks,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Summary", deny_unknown_fields)]
struct SummaryLayout {
    study: String,
    model: String,
    site: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    flow: Option<Flow>,
    rows_used: usize,
    rows_held: usize,
    #[serde(default, skip_serializing_if = "is_zero")]
    rows_imputed: usize,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    rare_levels: Vec<String>,
    notes: Remarks,
    #[serde(default, skip_serializing_if = "Remarks::is_empty")]
    warnings: Remarks,
    fits: Vec<FitSummary>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    characteristics: Option<Characteristics>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Estimate", deny_unknown_fields)]
struct EstimateLayout {
    study: String,
    slopes: Vec<Vec<f64>>,
    sites: Vec<String>,
    model: Model,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "SampleScore", deny_unknown_fields)]
struct SampleScoreLayout {
    held: bool,
    score: Vec<f64>,
    hessian: Matrix,
    variance: Matrix,
    score_scale: f64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    missing_information: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "FitScores", deny_unknown_fields)]
struct FitScoresLayout {
    parts: Vec<SampleScore>,
    declined: Remarks,
    long_tailed: bool,
    effective_rows: Vec<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    intercept: Option<Intercept>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Scores", deny_unknown_fields)]
struct ScoresLayout {
    study: String,
    estimate: String,
    site: String,
    fits: Vec<FitScores>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    ranges: Ranges,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    correlations: Vec<Vec<Option<f64>>>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Votes", deny_unknown_fields)]
struct VotesLayout {
    negative: Vec<usize>,
    positive: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "VoteScore", deny_unknown_fields)]
struct VoteScoreLayout {
    score: f64,
    correlation: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Percentiles")]
struct PercentilesLayout(Vec<Option<f64>>);

#[derive(Serialize, Deserialize)]
#[serde(remote = "Characteristics", deny_unknown_fields)]
struct CharacteristicsLayout {
    groups: Vec<usize>,
    merges_groups: bool,
    columns: Vec<Profile>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Profile", deny_unknown_fields)]
struct ProfileLayout {
    column: String,
    counts: Vec<RowCount>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    counts_by_group: Vec<Vec<RowCount>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    moments: Vec<Option<[f64; 2]>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    percentiles: Option<Percentiles>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    percentiles_by_group: Vec<Percentiles>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Intercept", deny_unknown_fields)]
struct InterceptLayout {
    value: f64,
    std_error: f64,
    design_effect: f64,
    means: Vec<f64>,
    centre: Vec<f64>,
    residuals: Percentiles,
}
