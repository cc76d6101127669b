//! What the page may know of a message, to show it.

use crate::{Result, from_js, to_js};
use fedquant::front_end::Inspection;
use fedquant::{Message, ReadOptions, Rules};
use wasm_bindgen::prelude::*;

/// `answered` is the coordinator's message that the message answers, by which its indices get their names.
#[wasm_bindgen(unchecked_return_type = "Inspection")]
pub fn inspect(text: &str, answered: Option<String>) -> Result<JsValue> {
    let (message, answered) =
        (Message::from_json(text)?, answered.as_deref().map(Message::from_json).transpose()?);
    to_js(&Inspection::new(&message, answered.as_ref()))
}

/// Refuses what a site could not be given.
#[wasm_bindgen(js_name = checkSiteOptions)]
pub fn check_site_options(
    #[wasm_bindgen(unchecked_param_type = "ReadOptions")] options: JsValue,
    #[wasm_bindgen(unchecked_param_type = "Rules")] rules: JsValue,
) -> Result<()> {
    from_js::<ReadOptions>(options).and(from_js::<Rules>(rules)).and_then(fedquant::front_end::check_rules)
}
