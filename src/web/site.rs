//! A site, inside its own worker.

use super::blob::BlobReader;
use super::{from_js, to_js};
use crate::error::Error;
use crate::protocol::Message;
use crate::site::{Rules, Site};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_name = Site)]
pub struct SiteHandle(Site);

#[wasm_bindgen(js_class = Site)]
impl SiteHandle {
    /// Streams a file. This works only in a worker.
    #[wasm_bindgen(js_name = fromBlob)]
    pub fn from_blob(
        name: &str,
        file: &web_sys::Blob,
        #[wasm_bindgen(unchecked_param_type = "ReadOptions")] options: JsValue,
        #[wasm_bindgen(unchecked_param_type = "(share: number) => void")] progress: &js_sys::Function,
    ) -> Result<Self, Error> {
        Site::read(name, &mut BlobReader::new(file, progress), &from_js(options)?, Rules::default()).map(Self)
    }

    #[wasm_bindgen(js_name = fromBytes)]
    pub fn from_bytes(
        name: &str,
        bytes: &[u8],
        #[wasm_bindgen(unchecked_param_type = "ReadOptions")] options: JsValue,
    ) -> Result<Self, Error> {
        Site::read(name, &mut std::io::Cursor::new(bytes), &from_js(options)?, Rules::default()).map(Self)
    }

    pub fn configure(
        &mut self,
        name: &str,
        #[wasm_bindgen(unchecked_param_type = "Rules")] rules: JsValue,
    ) -> Result<(), Error> {
        self.0.reconfigure(name, from_js(rules)?)
    }

    pub fn describe(&self, categorical: Vec<String>) -> Result<String, Error> {
        Ok(Message::Description(self.0.describe(&categorical)?).to_json())
    }

    pub fn answer(&mut self, message: &str) -> Result<String, Error> {
        Ok(self.0.answer(&Message::from_json(message)?)?.to_json())
    }

    #[wasm_bindgen(js_name = levelsToSplitBy, unchecked_return_type = "[levels: string[], rowsLeftOver: number]")]
    pub fn levels_to_split_by(&self, column: &str) -> Result<JsValue, Error> {
        to_js(&self.0.levels_to_split_by(column)?)
    }
}
