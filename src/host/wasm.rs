//! One thread.

use std::cell::OnceCell;

thread_local! {
    static WATCHER: OnceCell<js_sys::Function> = const { OnceCell::new() };
}

/// From now on, the `watcher` is told what share of a site's imputations is done.
pub fn watch_imputing(watcher: js_sys::Function) {
    WATCHER.with(|own| drop(own.set(watcher)));
}

pub fn imputed(share: f64) {
    WATCHER.with(|own| own.get().map(|watcher| watcher.call1(&wasm_bindgen::JsValue::NULL, &share.into())));
}

/// The page stops work by ending its worker.
pub fn checkpoint() {}

pub fn threads() -> usize {
    1
}

/// `work` on each item, in their order.
pub fn map<T, U>(items: Vec<T>, work: impl Fn(T) -> U) -> Vec<U> {
    items.into_iter().map(work).collect()
}

/// The text in Unicode's form NFC, by the browser's own tables, which need no download.
pub fn composed(text: &str) -> String {
    js_sys::JsString::from(text).normalize("NFC").into()
}
