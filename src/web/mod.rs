//! The WebAssembly surface, for the page's workers and the npm package.
//!
//! Messages cross it as JSON text, exactly as they would be mailed. Errors never carry a cell's content.

mod central;
mod lesson;
mod reading;
mod result;
mod site;

use crate::error::Error;
use crate::model::Settings;
use crate::protocol::{Body, Description, Message};
use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;

fn from_js<T: DeserializeOwned>(value: JsValue) -> Result<T, Error> {
    // By way of JSON's data model, so that a misspelt field is refused and not ignored.
    let fields: serde_json::Value =
        serde_wasm_bindgen::from_value(value).map_err(|error| Error::settings(error.to_string()))?;
    serde_json::from_value(fields).map_err(|error| Error::settings(error.to_string()))
}

fn to_js(value: &impl Serialize) -> Result<JsValue, Error> {
    value
        .serialize(&serde_wasm_bindgen::Serializer::json_compatible())
        .map_err(|error| Error::settings(error.to_string()))
}

#[wasm_bindgen(js_name = freshSeed)]
pub fn fresh_seed() -> Result<f64, Error> {
    crate::model::fresh_seed().map(|seed| seed as f64)
}

/// What the page may know of a message, to show it.
#[derive(Serialize, tsify::Tsify)]
#[tsify(missing_as_null)]
struct Inspection<'a> {
    #[tsify(type = "'description' | 'plan' | 'selection' | 'model' | 'summary'")]
    kind: &'static str,
    sender: Option<&'a str>,
    explanation: Vec<String>,
    description: Option<&'a Description>,
    plan: Option<PlanOutline<'a>>,
}

#[derive(Serialize, tsify::Tsify)]
#[tsify(missing_as_null)]
struct PlanOutline<'a> {
    study: &'a str,
    settings: &'a Settings,
    central: Option<&'a str>,
    columns: Vec<&'a str>,
    notes: &'a [String],
    warnings: &'a [String],
}

/// `answered` is the plan or model that the message answers, by which its indices get their names.
#[wasm_bindgen(unchecked_return_type = "Inspection")]
pub fn inspect(text: &str, answered: Option<String>) -> Result<JsValue, Error> {
    let (message, answered) =
        (Message::from_json(text)?, answered.as_deref().map(Message::from_json).transpose()?);
    let plan = message.plan().map(|plan| PlanOutline {
        study: &plan.study,
        settings: &plan.settings,
        central: plan.sites.iter().find(|site| site.central).map(|site| site.name.as_str()),
        columns: plan.columns.iter().map(|column| column.name.as_str()).collect(),
        notes: &plan.notes,
        warnings: &plan.warnings,
    });
    to_js(&Inspection {
        kind: message.kind().name(),
        sender: message.sender(),
        explanation: message.explanation(answered.as_ref()),
        description: if let Body::Description(description) = &message.0 { Some(description) } else { None },
        plan,
    })
}
