//! Errors that JavaScript can catch.

use super::{Control, Diagnostic, Error};
use js_sys::{Array, Reflect};
use wasm_bindgen::JsValue;

fn as_object(diagnostic: &Diagnostic) -> JsValue {
    js_sys::JSON::parse(&serde_json::to_string(diagnostic).unwrap_or_default()).unwrap_or_default()
}

impl From<Error> for JsValue {
    fn from(error: Error) -> Self {
        let thrown = js_sys::Error::new(&error.to_string());
        let controls: Array = error.controls().into_iter().map(Control::name).map(Self::from).collect();
        let properties = [
            ("kind", serde_json::to_value(error.kind()).unwrap_or_default().as_str().into()),
            ("site", error.site().into()),
            ("code", error.code().into()),
            ("diagnostic", as_object(&error.diagnostic())),
            ("cause", as_object(error.cause())),
            ("column", error.column().into()),
            ("line", error.line().into()),
            ("controls", controls.into()),
        ];
        for (name, value) in properties {
            // Setting a property on a fresh object cannot fail.
            let _ = Reflect::set(&thrown, &name.into(), &value);
        }
        thrown.into()
    }
}
