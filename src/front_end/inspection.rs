//! What the page may know of a message, to show it.

use crate::diagnostic::Diagnostic;
use crate::model::{Kind, Settings};
use crate::protocol;
use crate::wire::{Body, Message};
use serde::Serialize;

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Inspection<'a> {
    #[cfg_attr(test, schemars(extend("typescript" = "Answer | Request")))]
    kind: &'a str,
    sender: Option<&'a str>,
    /// A description comes before there is a study.
    study: Option<&'a str>,
    explanation: Vec<String>,
    description: Option<Description<'a>>,
    plan: Option<PlanOutline<'a>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Description<'a> {
    site: &'a str,
    rows: usize,
    /// The rows are those that meet some criteria, and are rounded up.
    is_rounded: bool,
    /// Its columns are headed as those of a data dictionary are.
    may_be_dictionary: bool,
    fingerprint: &'a str,
    columns: Vec<ColumnDescription<'a>>,
    notes: &'a [Diagnostic],
    warnings: &'a [Diagnostic],
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct ColumnDescription<'a> {
    name: &'a str,
    kind: Kind,
    missing: usize,
    levels: &'a [String],
    unit: Option<&'a str>,
    constant: bool,
    patchy: bool,
    repeats: bool,
    problem: Option<&'a Diagnostic>,
    label: Option<&'a str>,
    warnings: &'a [Diagnostic],
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct PlanOutline<'a> {
    study: &'a str,
    settings: &'a Settings,
    central: Option<&'a str>,
    sites: Vec<&'a str>,
    columns: Vec<&'a str>,
    notes: &'a [Diagnostic],
    warnings: &'a [Diagnostic],
    can_refine: bool,
}

impl<'a> Inspection<'a> {
    /// `answered` is the coordinator's message that it answers, by which its indices get their names.
    pub fn new(message: &'a Message, answered: Option<&Message>) -> Self {
        let description =
            if let Body::Description(own) = &message.0 { Some(Description::of(own)) } else { None };
        Self {
            kind: message.kind().name(),
            sender: message.sender(),
            study: message.study(),
            explanation: message.explanation(answered),
            description,
            plan: PlanOutline::of(message),
        }
    }
}

impl<'a> Description<'a> {
    fn of(
        protocol::Description { site, rows, fingerprint, columns, notes, warnings, criteria, .. }: &'a protocol::Description,
    ) -> Self {
        let column = |own: &'a protocol::ColumnDescription| ColumnDescription {
            name: &own.name,
            kind: own.kind,
            missing: own.missing,
            levels: &own.levels,
            unit: own.unit.as_deref(),
            constant: own.constant,
            patchy: own.patchy,
            repeats: own.repeats,
            problem: own.problem.as_ref(),
            label: own.label.as_deref(),
            warnings: &own.warnings,
        };
        Self {
            site,
            rows: *rows,
            is_rounded: !criteria.is_empty(),
            may_be_dictionary: crate::table::dictionary::has_dictionary_headings(
                columns.iter().map(|own| own.name.as_str()),
            ),
            fingerprint,
            columns: columns.iter().map(column).collect(),
            notes,
            warnings,
        }
    }
}

impl<'a> PlanOutline<'a> {
    pub fn of(message: &'a Message) -> Option<Self> {
        message.plan().map(|plan| Self {
            study: &plan.study,
            settings: &plan.settings,
            central: plan.central(),
            sites: plan.sites.iter().map(|site| site.name.as_str()).collect(),
            columns: plan.columns.iter().map(|column| column.name.as_str()).collect(),
            notes: &plan.notes,
            warnings: &plan.warnings,
            can_refine: plan.settings.can_refine(),
        })
    }
}
