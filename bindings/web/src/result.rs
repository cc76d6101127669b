//! A finished analysis, drawn and worded on request.

use crate::{Result, from_js, from_page, to_js};
use fedquant::Report;
use fedquant::front_end::{Detail, Drawing, Presentation, contrast_rows, exhibit, flow, html};

use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_name = Analysis)]
pub struct ResultHandle(Report);

#[wasm_bindgen(js_class = Analysis)]
impl ResultHandle {
    #[wasm_bindgen(js_name = fromJson)]
    pub fn from_json(text: &str) -> Result<Self> {
        Report::from_json(text).map(Self)
    }

    /// Changes what is given, and leaves the rest.
    pub fn present(
        &mut self,
        #[wasm_bindgen(unchecked_param_type = "Presentation")] presentation: JsValue,
    ) -> Result<()> {
        from_js::<Presentation>(presentation)?.apply(&mut self.0)
    }

    #[wasm_bindgen(unchecked_return_type = "Contrast[]")]
    pub fn contrast(&self, combination: &str) -> Result<JsValue> {
        to_js(&self.0.contrast(combination)?)
    }

    /// The headings, and a row for each fit.
    #[wasm_bindgen(js_name = contrastRows, unchecked_return_type = "string[][]")]
    pub fn contrast_rows(&self, combination: &str) -> Result<JsValue> {
        to_js(&contrast_rows(&self.0, &self.0.contrast(combination)?))
    }

    pub fn json(&self) -> String {
        self.0.to_json()
    }

    pub fn csv(&self) -> String {
        self.0.to_csv()
    }

    #[wasm_bindgen(js_name = flowCsv)]
    pub fn flow_csv(&self) -> String {
        flow::as_spreadsheet(&self.0)
    }

    #[wasm_bindgen(unchecked_return_type = "Exhibit")]
    pub fn exhibit(
        &self,
        #[wasm_bindgen(unchecked_param_type = "Topic")] topic: JsValue,
        #[wasm_bindgen(unchecked_param_type = "Framing")] framing: JsValue,
    ) -> Result<JsValue> {
        to_js(&exhibit(&self.0, from_js(topic)?, &from_js(framing)?)?)
    }

    #[wasm_bindgen(js_name = exhibitCsv)]
    pub fn exhibit_csv(
        &self,
        #[wasm_bindgen(unchecked_param_type = "Topic")] topic: JsValue,
        #[wasm_bindgen(unchecked_param_type = "Framing")] framing: JsValue,
    ) -> Result<String> {
        Ok(exhibit(&self.0, from_js(topic)?, &from_js(framing)?)?.as_spreadsheet())
    }

    pub fn html(
        &self,
        #[wasm_bindgen(unchecked_param_type = "Inputs")] inputs: JsValue,
        credit: Option<String>,
    ) -> Result<String> {
        Ok(html(&self.0, &from_page(inputs)?, credit.as_deref()))
    }

    #[wasm_bindgen(unchecked_return_type = "Drawing")]
    pub fn draw(&self, #[wasm_bindgen(unchecked_param_type = "View")] view: JsValue) -> Result<JsValue> {
        to_js(&Drawing::new(&self.0, &from_js(view)?))
    }

    #[wasm_bindgen(unchecked_return_type = "Detail | null")]
    pub fn detail(&self, column: &str, fit: usize, width: f64) -> Result<JsValue> {
        to_js(&Detail::new(&self.0, column, fit, width))
    }
}
