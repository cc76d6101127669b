//! Every format but UTF-8 text, made into that, as a WebAssembly module of its own.
//!
//! Their libraries are larger than all the rest, so the page fetches them only for a file that needs them.

#![cfg(target_arch = "wasm32")]

mod blob;

use fedquant::Error;
use fedquant::front_end::{Conversion, Sink, Source, at_site, settings_error, to_utf8};
use js_sys::{Function, Uint8Array};
use std::io::Cursor;
use wasm_bindgen::prelude::*;

const PIECE_BYTES: usize = 16 << 20;

struct Pieces<'a> {
    take: &'a Function,
    piece: Vec<u8>,
    conversion: Conversion,
}

impl Pieces<'_> {
    fn hand_over(&mut self) -> Result<(), Error> {
        self.take.call1(&JsValue::NULL, &Uint8Array::from(self.piece.as_slice())).map_err(|_| {
            std::io::Error::other("there is no room for the converted file; save it as CSV in UTF-8")
        })?;
        self.piece.clear();
        Ok(())
    }
}

impl Sink for Pieces<'_> {
    fn begin(&mut self, conversion: Conversion) -> Result<(), Error> {
        self.conversion = conversion;
        Ok(())
    }

    fn write(&mut self, text: &[u8]) -> Result<(), Error> {
        self.piece.extend_from_slice(text);
        if self.piece.len() >= PIECE_BYTES { self.hand_over() } else { Ok(()) }
    }
}

/// Converts a blob or bytes, and hands the text to `take` in pieces. The options are JSON, and so is what it
/// returns for the reader.
#[wasm_bindgen]
pub fn convert(
    site: &str,
    #[wasm_bindgen(unchecked_param_type = "Blob | Uint8Array")] file: &JsValue,
    options: &str,
    #[wasm_bindgen(unchecked_param_type = "(piece: Uint8Array<ArrayBuffer>) => void")] take: &Function,
    #[wasm_bindgen(unchecked_param_type = "(share: number) => void")] progress: &Function,
) -> Result<String, Error> {
    let mut source: Box<dyn Source> = match file.dyn_ref::<Uint8Array>() {
        Some(bytes) => Box::new(Cursor::new(bytes.to_vec())),
        None => Box::new(blob::BlobReader::new(file.unchecked_ref(), progress)),
    };
    let options = serde_json::from_str(options).map_err(settings_error)?;
    let mut pieces = Pieces { take, piece: Vec::new(), conversion: Conversion::default() };
    to_utf8(&mut source, &options, &mut pieces)
        .and_then(|()| pieces.hand_over())
        .map_err(|error| at_site(error, site))?;
    // JSON has no number for a label on an infinite or missing value.
    pieces
        .conversion
        .variables
        .iter_mut()
        .for_each(|own| own.value_labels.retain(|(value, _)| value.is_finite()));
    serde_json::to_string(&pieces.conversion).map_err(settings_error)
}
