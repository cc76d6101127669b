//! The words of every error, warning and note. Each entry becomes a function, whose name is its code and whose
//! arguments are its figures. `wording.rs` explains the templates.
//!
//! A code is public, so it keeps its name and its meaning. Its words may change. Write them for someone who has not
//! read the code: what happened, to what, and what to do.

#![allow(missing_docs)]

macro_rules! catalog {
    ($title:literal; $($severity:ident $(($kind:ident))? $code:ident($($name:ident: $type:ty),*) $template:literal;)*) => {
        $(
            catalog!(@function $severity $(($kind))? $code($($name: $type),*) $template);

            pub mod $code {
                pub const CODE: &str = stringify!($code);
            }
        )*

        #[cfg(all(test, not(target_arch = "wasm32")))]
        pub(super) const SECTION: super::Section = ($title, &[$(
            (stringify!($code), stringify!($severity), &[$(stringify!($name)),*], $template)
        ),*]);
    };
    (@function Error($kind:ident) $code:ident($($name:ident: $type:ty),*) $template:literal) => {
        pub fn $code($($name: $type),*) -> super::Error {
            super::Error::new(super::ErrorKind::$kind, catalog!(@write Error $code($($name),*) $template))
        }
    };
    (@function $severity:ident $code:ident($($name:ident: $type:ty),*) $template:literal) => {
        pub fn $code($($name: $type),*) -> super::Diagnostic {
            catalog!(@write $severity $code($($name),*) $template)
        }
    };
    (@write $severity:ident $code:ident($($name:ident),*) $template:literal) => {
        super::write($code::CODE, super::Severity::$severity, $template, &[$((stringify!($name), $name.into())),*])
    };
}

mod cohort;
mod columns;
mod computer;
mod exchange;
mod files;
mod plan;
mod results;
mod settings;
mod simulation;
mod site;

use super::wording::write;
use super::{Diagnostic, Error, ErrorKind, Severity};
use crate::text::names;

pub use {
    cohort::*, columns::*, computer::*, exchange::*, files::*, plan::*, results::*, settings::*,
    simulation::*, site::*,
};

/// One of a list of columns, levels or sites.
pub trait Name: AsRef<str> {}
impl<S: AsRef<str>> Name for S {}

/// A title, and each entry's code, severity, figures and template.
#[cfg(all(test, not(target_arch = "wasm32")))]
type Section = (&'static str, &'static [(&'static str, &'static str, &'static [&'static str], &'static str)]);

#[cfg(all(test, not(target_arch = "wasm32")))]
pub(super) const SECTIONS: [Section; 10] = [
    settings::SECTION,
    files::SECTION,
    columns::SECTION,
    cohort::SECTION,
    plan::SECTION,
    site::SECTION,
    exchange::SECTION,
    results::SECTION,
    computer::SECTION,
    simulation::SECTION,
];

/// The code of what an earlier release saved in words alone.
pub const UNCODED: &str = "uncoded";

pub(super) fn after_sites(sites: &[&str], message: &str) -> String {
    format!("Site{} {}: {message}", if sites.len() == 1 { "" } else { "s" }, names::list(sites))
}

/// With the file that it is about, and the cell that was `found`.
pub(super) fn in_context(path: Option<&str>, message: &str, found: Option<&str>) -> String {
    let path = path.map_or(String::new(), |path| format!("{path}: "));
    path + message + &found.map_or(String::new(), |found| format!(" The cell holds {found:?}."))
}
