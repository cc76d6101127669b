//! A file on its way into a site, as the browser hands it over.

use crate::site::SiteHandle;
use crate::{Result, from_js};
use fedquant::front_end::{SiteReader, at_site, settings_error};
use js_sys::Uint8Array;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub struct Reading(SiteReader);

#[wasm_bindgen]
impl Reading {
    #[wasm_bindgen(constructor)]
    pub fn new(
        name: String,
        size: f64,
        #[wasm_bindgen(unchecked_param_type = "ReadOptions")] options: JsValue,
        conversion: Option<String>,
    ) -> Result<Self> {
        let options = from_js(options).map_err(|error| at_site(error, &name))?;
        let conversion = conversion.map(|text| serde_json::from_str(&text).and_then(serde_json::from_value));
        Ok(Self(SiteReader::new(
            name,
            size as u64,
            options,
            conversion.transpose().map_err(settings_error)?,
        )?))
    }

    /// Takes the file's next bytes, straight into the scanner's buffer.
    pub fn add(&mut self, bytes: &Uint8Array) -> Result<()> {
        let (mut from, end) = (0, bytes.length());
        while from < end {
            let space = self.0.space();
            let length = (end - from).min(space.len() as u32);
            bytes.subarray(from, from + length).copy_to(&mut space[..length as usize]);
            self.0.advance(length as usize)?;
            from += length;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<SiteHandle> {
        Ok(SiteHandle(self.0.finish()?))
    }
}
