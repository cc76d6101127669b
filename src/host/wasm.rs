//! One thread.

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
