//! Definitions, criteria and the dictionary, for the page to show and change.

use crate::{Result, from_js, from_page, messages, to_js};
use fedquant::{Dictionary, front_end};
use wasm_bindgen::prelude::*;

/// From UTF-8 text. Any other file must be converted first.
#[wasm_bindgen(js_name = readDictionary, unchecked_return_type = "Dictionary")]
pub fn read_dictionary(bytes: Vec<u8>) -> Result<JsValue> {
    to_js(&Dictionary::read_plain(std::io::Cursor::new(bytes))?)
}

#[wasm_bindgen(js_name = dictionaryAsCsv)]
pub fn dictionary_as_csv(
    #[wasm_bindgen(unchecked_param_type = "Dictionary")] dictionary: JsValue,
) -> Result<String> {
    Ok(front_end::dictionary_as_csv(&from_page(dictionary)?))
}

#[wasm_bindgen(js_name = draftDictionary)]
pub fn draft_dictionary(descriptions: Vec<String>) -> Result<String> {
    front_end::draft_dictionary(&messages(&descriptions)?)
}

#[wasm_bindgen(unchecked_return_type = "Grid")]
pub fn grid(
    #[wasm_bindgen(unchecked_param_type = "Settings")] settings: JsValue,
    descriptions: Vec<String>,
) -> Result<JsValue> {
    to_js(&front_end::grid(&from_js(settings)?, &messages(&descriptions)?)?)
}

#[wasm_bindgen(unchecked_return_type = "Inspection[]")]
pub fn projected(
    #[wasm_bindgen(unchecked_param_type = "Settings")] settings: JsValue,
    descriptions: Vec<String>,
) -> Result<JsValue> {
    let all = front_end::projected(&from_js(settings)?, &messages(&descriptions)?)?;
    to_js(&all.iter().map(|own| front_end::Inspection::new(own, None)).collect::<Vec<_>>())
}

#[wasm_bindgen(js_name = cohortInWords, unchecked_return_type = "Worded")]
pub fn cohort_in_words(#[wasm_bindgen(unchecked_param_type = "Cohort")] cohort: JsValue) -> Result<JsValue> {
    to_js(&front_end::cohort_in_words(&from_page(cohort)?)?)
}

#[wasm_bindgen(js_name = withDefinition)]
pub fn with_definition(define: Vec<String>, text: &str, are_own: bool) -> Result<Vec<String>> {
    front_end::with_definition(&define, text, are_own)
}
