//! All cores, and the choices of the settings for clap.

use crate::{Adjust, Loss, Method, Slopes};
use clap::ValueEnum;
use clap::builder::PossibleValue;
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

/// Lets clap offer the `choices` of a setting, by their labels.
macro_rules! offer {
    ($setting:ty, $choices:expr) => {
        impl ValueEnum for $setting {
            fn value_variants<'a>() -> &'a [Self] {
                $choices
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                let (name, help) = self.label();
                Some(PossibleValue::new(name).help(help))
            }
        }
    };
}

offer!(Loss, Self::ALL);
offer!(Method, Self::ALL);
offer!(Slopes, &[Self::Shared, Self::Random]);
offer!(Adjust, &[Self::Double, Self::All, Self::Outcome]);
