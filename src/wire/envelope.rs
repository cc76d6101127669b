//! The kinds of message, and each as a file.

use super::compat::{self, FORMAT};
use super::document::{self, open_document, write_document};
use crate::diagnostic::{Error, ErrorKind, Result, catalog};
use crate::model::{Cohort, Settings};
use crate::protocol::{Description, Estimate, Model, Plan, Scores, Selection, Summary};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

/// All that passes between a site and the coordinator. docs/messages.md describes its JSON.
#[derive(Clone, Debug, PartialEq)]
pub struct Message(pub(crate) Body);

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Body {
    Description(Description),
    Plan(Plan),
    Selection(Selection),
    Model(Model),
    Summary(Summary),
    Estimate(Estimate),
    Scores(Scores),
}

/// Which step a message belongs to, in the order of a study.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MessageKind {
    /// From a site: the names and kinds of its columns.
    Description,
    /// To the sites: the settings, and the columns on offer.
    Plan,
    /// From a site: the columns that it selected.
    Selection,
    /// To the sites: the union of the selections.
    Model,
    /// From a site: its estimates on the model.
    Summary,
    /// To the sites, if the study has a fourth round: the pooled estimate.
    Estimate,
    /// From a site: how its rows would move that estimate.
    Scores,
}

impl MessageKind {
    /// As in the message's JSON.
    pub fn name(self) -> &'static str {
        self.name_and_step().0
    }

    fn name_and_step(self) -> (&'static str, &'static str) {
        match self {
            Self::Description => ("description", "step 0"),
            Self::Plan => ("plan", "step 0"),
            Self::Selection => ("selection", "round 1"),
            Self::Model => ("model", "round 2"),
            Self::Summary => ("summary", "round 3"),
            Self::Estimate => ("estimate", "round 4"),
            Self::Scores => ("scores", "round 4"),
        }
    }
}

/// Such as "a selection (round 1)".
impl std::fmt::Display for MessageKind {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (name, step) = self.name_and_step();
        let article = match self {
            Self::Estimate => "an",
            Self::Scores => "a file of",
            _ => "a",
        };
        write!(out, "{article} {name} ({step})")
    }
}

/// What the coordinator asks of the sites.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Request {
    /// Describe your columns.
    Describe {
        /// Columns to describe as categories, whatever they look like.
        categorical: Vec<String>,
        /// The column of the clusters. None of its values is sent, and the rules count its clusters.
        cluster: Option<String>,
    },
    /// The same, in a study that has definitions, criteria or a dictionary.
    #[non_exhaustive]
    DescribeCohort {
        /// As for `Describe`.
        categorical: Vec<String>,
        /// As for `Describe`.
        cluster: Option<String>,
        /// What to make of the file first.
        cohort: Box<Cohort>,
    },
    /// Answer this message.
    Answer(Box<Message>),
}

impl Request {
    /// What step 0 asks under these settings.
    pub fn describe(settings: &Settings) -> Self {
        let (categorical, cluster) = (settings.categorical.clone(), settings.cluster.clone());
        match settings.cohort() {
            cohort if cohort.is_empty() => Self::Describe { categorical, cluster },
            cohort => Self::DescribeCohort { categorical, cluster, cohort: Box::new(cohort) },
        }
    }

    /// The message to send, if there is one.
    pub fn message(&self) -> Option<&Message> {
        if let Self::Answer(message) = self { Some(message) } else { None }
    }
}

impl Message {
    /// Which step it belongs to.
    pub fn kind(&self) -> MessageKind {
        match self.0 {
            Body::Description(_) => MessageKind::Description,
            Body::Plan(_) => MessageKind::Plan,
            Body::Selection(_) => MessageKind::Selection,
            Body::Model(_) => MessageKind::Model,
            Body::Summary(_) => MessageKind::Summary,
            Body::Estimate(_) => MessageKind::Estimate,
            Body::Scores(_) => MessageKind::Scores,
        }
    }

    /// The site that sent it; `None` for the coordinator.
    pub fn sender(&self) -> Option<&str> {
        match &self.0 {
            Body::Description(Description { site, .. })
            | Body::Selection(Selection { site, .. })
            | Body::Summary(Summary { site, .. })
            | Body::Scores(Scores { site, .. }) => Some(site),
            Body::Plan(_) | Body::Model(_) | Body::Estimate(_) => None,
        }
    }

    /// The plan that a coordinator's message carries.
    pub(crate) fn plan(&self) -> Option<&Plan> {
        match &self.0 {
            Body::Plan(plan) => Some(plan),
            _ => self.model().map(|model| &model.plan),
        }
    }

    /// The model that a coordinator's message carries.
    pub(crate) fn model(&self) -> Option<&Model> {
        match &self.0 {
            Body::Model(model) | Body::Estimate(Estimate { model, .. }) => Some(model),
            _ => None,
        }
    }

    /// The study that it belongs to. A description comes before there is one.
    pub(crate) fn study(&self) -> Option<&str> {
        match &self.0 {
            Body::Selection(own) => Some(&own.study),
            Body::Summary(own) => Some(&own.study),
            Body::Scores(own) => Some(&own.study),
            _ => self.plan().map(|plan| plan.study.as_str()),
        }
    }

    /// What the plan in a coordinator's message left out or decided.
    pub fn notes(&self) -> &[String] {
        self.plan().map_or(&[], |plan| plan.notes.messages())
    }

    /// The reasons to doubt the plan in a coordinator's message.
    pub fn warnings(&self) -> &[String] {
        self.plan().map_or(&[], |plan| plan.warnings.messages())
    }

    /// Why the site withheld every fit, if this is a summary that has none.
    pub fn declined(&self) -> Option<Error> {
        let Body::Summary(Summary { site, fits, .. }) = &self.0 else { return None };
        let why = fits.iter().flat_map(|fit| fit.declined.iter()).next()?;
        fits.iter()
            .all(|fit| fit.parts.is_empty())
            .then(|| Error::new(ErrorKind::Disclosure, why.clone()).at_site(site))
    }

    /// The message as a file, with its format version and a checksum.
    pub fn to_json(&self) -> String {
        let diagnostics = self.0.details();
        write_document(
            compat::format_of_message(&self.0, !diagnostics.is_empty()),
            &Saved { body: &self.0, diagnostics },
        )
    }

    /// Opens a message that this or any earlier release saved.
    pub fn from_json(text: &str) -> Result<Self> {
        let fields = open_document(FORMAT, text)?;
        let sender = document::sender(&fields);
        Body::from_fields(fields)
            .map(Self)
            .map_err(|error| sender.iter().fold(error, |error, site| error.at_site(site)))
    }
}

#[derive(Serialize)]
struct Saved<'a> {
    #[serde(flatten)]
    body: &'a Body,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    diagnostics: Vec<Value>,
}

impl Body {
    fn from_fields(mut fields: Map<String, Value>) -> Result<Self> {
        let kind = fields.shift_remove("kind");
        let details = fields.shift_remove("diagnostics").map(parse).transpose()?.unwrap_or_default();
        let body = Value::Object(fields);
        let body = match kind.as_ref().and_then(Value::as_str) {
            Some("description") => parse(body).map(Self::Description),
            Some("plan") => parse(body).and_then(|plan: Plan| plan.check().map(|()| Self::Plan(plan))),
            Some("selection") => parse(body).map(Self::Selection),
            Some("model") => parse(body).and_then(|model: Model| model.check().map(|()| Self::Model(model))),
            Some("summary") => parse(body).map(Self::Summary),
            Some("estimate") => {
                parse(body).and_then(|own: Estimate| own.check().map(|()| Self::Estimate(own)))
            }
            Some("scores") => parse(body).map(Self::Scores),
            Some("ledger") => Err(catalog::ledger_is_no_message()),
            _ => Err(catalog::unknown_kind_of_message()),
        }?;
        body.with_details(details).ok_or_else(|| catalog::inconsistent_message("message", "diagnostics"))
    }
}

fn parse<T: DeserializeOwned>(body: Value) -> Result<T> {
    serde_json::from_value(body).map_err(|error| catalog::malformed_document(&error.to_string()))
}
