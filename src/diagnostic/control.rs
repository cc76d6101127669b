//! The settings that advice points to. Each front end has its own name for them: a flag, a field, an argument.

use serde::{Deserialize, Serialize};

/// A setting that could mend an [`Error`](crate::Error).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Control {
    /// Read a column as a category.
    Categorical,
    /// Use a column that would be left out.
    Include,
    /// Leave a column out.
    Exclude,
    /// Count further words or numbers as missing.
    Missing,
    /// Name the decimal mark.
    Decimal,
    /// Name the file's encoding.
    Encoding,
    /// Choose a workbook's sheet.
    Sheet,
    /// Say that a column does not stand for people.
    NotPersonal,
    /// Go on without a site.
    Without,
    /// Name the column of the clusters.
    Cluster,
    /// Let the slopes differ by site.
    Slopes,
    /// Add the fourth round.
    Rounds,
    /// Keep a word that usually stands for a missing cell.
    NotMissing,
    /// Read detection limits as the limits themselves.
    AtLimit,
    /// Read a column by its numbers, and not by their labels.
    Unlabelled,
    /// Leave out hidden or duplicate rows.
    Skip,
    /// Give the central machine's own rows.
    Central,
    /// Choose what an exposure is adjusted for.
    Adjust,
    /// Choose what about the response is modelled.
    Loss,
    /// Choose the share of rows that are set aside.
    Holdout,
    /// Make the lasso select fewer columns.
    Penalty,
    /// Name the column of the sampling weights.
    Weights,
    /// Keep or skip the rows of REDCap's repeating instruments.
    Repeats,
    /// Make, rename or recode a column.
    Define,
    /// Choose the rows.
    Where,
    /// Give the study's variables.
    Dictionary,
    /// Impute the gaps, or use complete rows.
    Impute,
    /// List the only columns that may be selected.
    Candidates,
    /// Ask the sites for Table 1.
    Characteristics,
    /// Ask the sites for their intercepts.
    Centiles,
    /// Spread a response of whole numbers.
    Jitter,
}

const NAMES: [(Control, &str); 31] = [
    (Control::Categorical, "categorical"),
    (Control::Include, "include"),
    (Control::Exclude, "exclude"),
    (Control::Missing, "missing"),
    (Control::Decimal, "decimal"),
    (Control::Encoding, "encoding"),
    (Control::Sheet, "sheet"),
    (Control::NotPersonal, "not_personal"),
    (Control::Without, "without"),
    (Control::Cluster, "cluster"),
    (Control::Slopes, "slopes"),
    (Control::Rounds, "rounds"),
    (Control::NotMissing, "not_missing"),
    (Control::AtLimit, "at_limit"),
    (Control::Unlabelled, "unlabelled"),
    (Control::Skip, "skip"),
    (Control::Central, "central"),
    (Control::Adjust, "adjust"),
    (Control::Loss, "loss"),
    (Control::Holdout, "holdout"),
    (Control::Penalty, "penalty"),
    (Control::Weights, "weights"),
    (Control::Repeats, "repeats"),
    (Control::Define, "define"),
    (Control::Where, "where"),
    (Control::Dictionary, "dictionary"),
    (Control::Impute, "impute"),
    (Control::Candidates, "candidates"),
    (Control::Characteristics, "characteristics"),
    (Control::Centiles, "centiles"),
    (Control::Jitter, "jitter"),
];

impl Control {
    /// The name of its field or argument, such as `not_personal`.
    pub fn name(self) -> &'static str {
        NAMES.iter().find(|(control, _)| *control == self).map_or("", |(_, name)| name)
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        NAMES.iter().find(|(_, own)| *own == name).map(|(control, _)| *control)
    }

    /// Whether it takes a list of values, and not just one.
    pub(crate) fn takes_a_list(self) -> bool {
        !matches!(self, Self::Cluster | Self::Weights | Self::Define | Self::Where)
    }
}

/// A setting that could mend what a [`Diagnostic`](crate::Diagnostic) reports.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Fix {
    /// The name of its field or argument, such as `not_personal`.
    pub setting: String,
    /// The values to give it. There are none if only the user can know them.
    pub values: Vec<String>,
    /// Both as they are typed in a shell, such as `--missing pain=9`.
    pub flag: String,
}

impl Fix {
    pub(crate) fn new(control: Control, values: Vec<String>) -> Self {
        let in_list =
            |own: &String| if control.takes_a_list() { own.replace(',', "\\,") } else { own.clone() };
        let mut typed = values.iter().map(in_list).collect::<Vec<_>>().join(",");
        if !typed.chars().all(|c| c.is_alphanumeric() || "=,._-+/:".contains(c)) {
            typed = format!("'{}'", typed.replace('\'', "'\"'\"'"));
        }
        let flag = format!("--{} {typed}", control.name().replace('_', "-")).trim_end().to_owned();
        Self { setting: control.name().to_owned(), values, flag }
    }

    /// As it stands in a message.
    pub(crate) fn mark(&self) -> String {
        format!(" ({})", self.flag)
    }
}
