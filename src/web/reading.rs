//! A file on its way into a site, as the browser hands it over.

use super::from_js;
use super::site::SiteHandle;
use crate::error::Error;
use crate::site::Site;
use crate::table::TextStream;
use js_sys::Uint8Array;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub struct Reading {
    name: String,
    text: TextStream,
}

#[wasm_bindgen]
impl Reading {
    #[wasm_bindgen(constructor)]
    pub fn new(
        name: String,
        size: f64,
        #[wasm_bindgen(unchecked_param_type = "ReadOptions")] options: JsValue,
        #[wasm_bindgen(unchecked_param_type = "{ note?: string } | undefined")] conversion: JsValue,
    ) -> Result<Self, Error> {
        let text = TextStream::new(size as u64, from_js(options)?, from_js(conversion)?)
            .map_err(|error| error.at_site(&name))?;
        Ok(Self { name, text })
    }

    /// Takes the file's next bytes, straight into the scanner's buffer.
    pub fn add(&mut self, bytes: &Uint8Array) -> Result<(), Error> {
        let (mut from, end) = (0, bytes.length());
        while from < end {
            let space = self.text.space();
            let length = (end - from).min(space.len() as u32);
            bytes.subarray(from, from + length).copy_to(&mut space[..length as usize]);
            self.text.advance(length as usize).map_err(|error| error.at_site(&self.name))?;
            from += length;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<SiteHandle, Error> {
        let table = self.text.finish().map_err(|error| error.at_site(&self.name))?;
        Site::new(&self.name, table).map(SiteHandle)
    }
}
