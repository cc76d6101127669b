//! Workbooks and old encodings to UTF-8 text, as a WebAssembly module of its own.
//!
//! Their libraries are nearly as large as all the rest, so the page fetches them only for a file that
//! needs them.

#![cfg(target_arch = "wasm32")]

mod blob;

use fedquant::front_end::{Source, at_site, to_utf8};
use js_sys::{Function, Uint8Array};
use std::io::{Cursor, Read};
use wasm_bindgen::prelude::*;

/// Converts a blob or bytes, and hands the text to `take` in pieces. Returns a note for the user, if any.
#[wasm_bindgen]
pub fn convert(
    site: &str,
    #[wasm_bindgen(unchecked_param_type = "Blob | Uint8Array")] file: &JsValue,
    encoding: Option<String>,
    sheet: Option<String>,
    #[wasm_bindgen(unchecked_param_type = "(piece: Uint8Array<ArrayBuffer>) => void")] take: &Function,
    #[wasm_bindgen(unchecked_param_type = "(share: number) => void")] progress: &Function,
) -> Result<Option<String>, fedquant::Error> {
    let mut source: Box<dyn Source> = match file.dyn_ref::<Uint8Array>() {
        Some(bytes) => Box::new(Cursor::new(bytes.to_vec())),
        None => Box::new(blob::BlobReader::new(file.unchecked_ref(), progress)),
    };
    let converted = to_utf8(&mut source, encoding.as_deref(), sheet.as_deref()).and_then(|mut converted| {
        let mut piece = Vec::new();
        while converted.text.by_ref().take(16 << 20).read_to_end(&mut piece)? > 0 {
            take.call1(&JsValue::NULL, &Uint8Array::from(piece.as_slice())).map_err(|_| {
                std::io::Error::other("there is no room for the converted file; save it as CSV in UTF-8")
            })?;
            piece.clear();
        }
        Ok(converted.note)
    });
    converted.map_err(|error| at_site(error, site))
}
