//! All cores.

use rayon::prelude::*;

/// The text in Unicode's form NFC.
pub fn composed(text: &str) -> String {
    unicode_normalization::UnicodeNormalization::nfc(text).collect()
}

pub fn threads() -> usize {
    rayon::current_num_threads()
}

/// `work` on each item, in their order.
pub fn map<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> U + Sync + Send) -> Vec<U> {
    let work = |item| {
        super::checkpoint();
        work(item)
    };
    if items.len() < 2 || threads() == 1 {
        return items.into_iter().map(work).collect();
    }
    items.into_par_iter().map(work).collect()
}

/// Only the page shows how far the imputations have come.
pub fn imputed(_share: f64) {}
