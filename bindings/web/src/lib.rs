//! The WebAssembly surface, for the page's workers and the npm package.
//!
//! Messages cross it as JSON text, exactly as they would be mailed. Errors never carry a cell's content.

#![cfg(target_arch = "wasm32")]

mod central;
mod cohort;
mod inspection;
mod lesson;
mod reading;
mod result;
mod site;

use fedquant::Message;
use fedquant::front_end::{self, settings_error};
use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;

type Result<T> = std::result::Result<T, fedquant::Error>;

/// The values that cross as plain objects have their types in js/types.d.ts.
#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = r#"
import type {
  Answer, Cell, Cohort, Contrast, Coverage, Detail, Diagnostic, Dictionary, Drawing, Errors, Experiment, Grid, Inputs,
  Inspection, Outcome, PlanOutline, Presentation, ReadOptions, Refusal, Rules, Scenario, Settings, Standing, Verdict,
  View, Walkthrough, Worded,
} from "./types.js";
export type * from "./types.js";
"#;

/// Values cross by way of JSON's data model, so that a misspelt field is refused and not ignored.
fn fields_of(value: JsValue) -> Result<serde_json::Value> {
    serde_wasm_bindgen::from_value(value).map_err(settings_error)
}

fn from_js<T: DeserializeOwned>(value: JsValue) -> Result<T> {
    serde_path_to_error::deserialize(fields_of(value)?).map_err(settings_error)
}

/// For what only the page itself passes. An error names no field, which saves much code.
fn from_page<T: DeserializeOwned>(value: JsValue) -> Result<T> {
    serde_json::from_value(fields_of(value)?).map_err(settings_error)
}

fn messages(texts: &[String]) -> Result<Vec<Message>> {
    texts.iter().map(|text| Message::from_json(text)).collect()
}

fn to_js(value: &impl Serialize) -> Result<JsValue> {
    value.serialize(&serde_wasm_bindgen::Serializer::json_compatible()).map_err(settings_error)
}

#[wasm_bindgen(js_name = usualSeed)]
pub fn usual_seed() -> f64 {
    front_end::USUAL_SEED as f64
}

#[wasm_bindgen(js_name = freshSeed)]
pub fn fresh_seed() -> Result<f64> {
    front_end::fresh_seed().map(|seed| seed as f64)
}
