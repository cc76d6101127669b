//! The choices of the settings, as the command offers them.

use super::{Adjust, Loss, Method, Slopes};
use clap::ValueEnum;
use clap::builder::PossibleValue;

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
