//! The five kinds of message, and each as a file.

use super::document::{self, Fault, open_document, write_document};
use super::{Description, FORMAT, Model, Plan, Selection, Summary};
use crate::error::{Error, ErrorKind, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Message {
    Description(Description),
    Plan(Plan),
    Selection(Selection),
    Model(Model),
    Summary(Summary),
}

impl Message {
    #[cfg(target_arch = "wasm32")]
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Description(_) => "description",
            Self::Plan(_) => "plan",
            Self::Selection(_) => "selection",
            Self::Model(_) => "model",
            Self::Summary(_) => "summary",
        }
    }

    /// The plan that a coordinator's message carries.
    pub fn plan(&self) -> Option<&Plan> {
        match self {
            Self::Plan(plan) | Self::Model(Model { plan, .. }) => Some(plan),
            _ => None,
        }
    }

    /// What to call it in an error.
    pub fn title(&self) -> &'static str {
        match self {
            Self::Description(_) => "a description (step 0)",
            Self::Plan(_) => "a plan (step 0)",
            Self::Selection(_) => "a selection (round 1)",
            Self::Model(_) => "a model (round 2)",
            Self::Summary(_) => "a summary (round 3)",
        }
    }

    /// The site that sent it; `None` for the coordinator.
    pub fn sender(&self) -> Option<&str> {
        match self {
            Self::Description(Description { site, .. })
            | Self::Selection(Selection { site, .. })
            | Self::Summary(Summary { site, .. }) => Some(site),
            Self::Plan(_) | Self::Model(_) => None,
        }
    }

    pub fn to_json(&self) -> String {
        write_document(FORMAT, self)
    }

    pub fn from_json(text: &str) -> Result<Self> {
        let from = |sender: Option<&String>, error: Error| {
            sender.into_iter().fold(error, |error, site| error.at_site(site))
        };
        let fields = open_document(FORMAT, text).map_err(|fault| match &fault {
            Fault::Edited { site } => from(
                site.as_ref(),
                Error::new(
                    ErrorKind::Message,
                    format!("the message cannot be used: {fault}; ask for it again"),
                ),
            ),
            Fault::Truncated => Error::new(
                ErrorKind::Message,
                format!("the message cannot be used: {fault}; ask for it again"),
            ),
            Fault::Damaged(_) | Fault::Foreign => {
                Error::new(ErrorKind::Message, format!("this is not a fedquant message: {fault}"))
            }
            Fault::TooLarge | Fault::OtherFormat { .. } => {
                Error::new(ErrorKind::Message, format!("the message cannot be used: {fault}"))
            }
        })?;
        let sender = document::sender(&fields);
        Self::from_fields(fields).map_err(|error| from(sender.as_ref(), error))
    }

    fn from_fields(mut fields: Map<String, Value>) -> Result<Self> {
        let kind = fields.shift_remove("kind");
        let body = Value::Object(fields);
        match kind.as_ref().and_then(Value::as_str) {
            Some("description") => parse(body).map(Self::Description),
            Some("plan") => parse(body).and_then(|plan: Plan| plan.check().map(|()| Self::Plan(plan))),
            Some("selection") => parse(body).map(Self::Selection),
            Some("model") => parse(body).and_then(|model: Model| model.check().map(|()| Self::Model(model))),
            Some("summary") => parse(body).map(Self::Summary),
            Some("ledger") => Err(Error::new(
                ErrorKind::Message,
                "this is a site's ledger, which is not a message and stays at the site",
            )),
            _ => Err(Error::new(ErrorKind::Message, "the message is of no known kind")),
        }
    }
}

fn parse<T: DeserializeOwned>(body: Value) -> Result<T> {
    serde_json::from_value(body)
        .map_err(|error| Error::new(ErrorKind::Message, format!("the message is malformed: {error}")))
}
