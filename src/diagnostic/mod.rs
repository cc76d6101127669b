//! Every error, warning and note as a value. `catalog` has all of their words.

pub mod catalog;
mod control;
mod error;
#[cfg(target_arch = "wasm32")]
mod javascript;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;
mod wording;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

pub use control::{Control, Fix};
pub use error::{Error, ErrorKind, Result};

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The work could not go on.
    Error,
    /// A reason to doubt the numbers.
    Warning,
    /// Something that was left out or decided along the way.
    Note,
}

/// An error, a warning or a note. docs/diagnostics.md lists them all.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Diagnostic {
    /// What it is, such as `few_clusters`. Programs should match on this, as the message may be reworded.
    pub code: String,
    /// How much it matters.
    pub severity: Severity,
    /// The site that it is about, if that is just one. Several are listed in the figure `sites`.
    pub site: Option<String>,
    /// The column that it is about, if that is just one.
    pub column: Option<String>,
    /// The line of the file, or the row of columns from memory, counted from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// The position of the fit that it is about, unless it is about the whole study.
    pub fit: Option<usize>,
    /// The names and numbers that the message quotes. A `cause` has a `code` and `figures` of its own.
    pub figures: Map<String, Value>,
    /// The settings that could mend it.
    pub fixes: Vec<Fix>,
    /// In words, with each fix's flag in brackets after the advice on it.
    pub message: String,
}

impl Diagnostic {
    pub(crate) fn new(code: &str, severity: Severity, message: String) -> Self {
        let (figures, fixes) = (Map::new(), Vec::new());
        Self {
            code: code.to_owned(),
            severity,
            site: None,
            column: None,
            line: None,
            fit: None,
            figures,
            fixes,
            message,
        }
    }

    /// As one of these `sites` reported it, or all of them did.
    pub(crate) fn reported_by(&self, sites: &[&str]) -> Self {
        let mut own = Self { message: catalog::after_sites(sites, &self.message), ..self.clone() };
        match sites {
            [site] => own.site = Some((*site).to_owned()),
            _ => drop(own.figures.insert("sites".to_owned(), sites.into())),
        }
        own
    }

    /// The first of those that are equal, in their order.
    pub(crate) fn distinct(all: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut kept = Vec::new();
        for own in all {
            if !kept.contains(&own) {
                kept.push(own);
            }
        }
        kept
    }

    /// Whether this is `own`, as that `site` reported it alone or with others.
    pub(crate) fn repeats(&self, own: &Self, site: &str) -> bool {
        let is_listed = self
            .figures
            .get("sites")
            .and_then(Value::as_array)
            .is_some_and(|all| all.iter().any(|name| name == site));
        (self.site.as_deref() == Some(site) || is_listed)
            && (&self.code, &self.column) == (&own.code, &own.column)
            && own.figures.iter().all(|(name, figure)| self.figures.get(name) == Some(figure))
    }

    /// Its code, and then those of its causes.
    #[cfg(not(target_arch = "wasm32"))]
    pub(crate) fn codes(&self) -> Vec<&str> {
        let causes = std::iter::successors(self.figures.get("cause"), |cause| cause["figures"].get("cause"));
        [self.code.as_str()].into_iter().chain(causes.filter_map(|cause| cause["code"].as_str())).collect()
    }

    pub(crate) fn fix(&self, control: Control) -> Option<&Fix> {
        self.fixes.iter().find(|fix| fix.setting == control.name())
    }

    /// The message, with what `spell` gives in place of each fix's flag. `None` leaves the flag out.
    pub(crate) fn spelt(&self, spell: impl Fn(&Fix) -> Option<String>) -> String {
        self.fixes.iter().fold(self.message.clone(), |message, fix| {
            message.replace(&fix.mark(), &spell(fix).map_or(String::new(), |own| format!(" ({own})")))
        })
    }
}

/// The messages of those of one `severity` that are about one `fit`, or about the whole study.
pub fn messages(all: &[Diagnostic], fit: Option<usize>, severity: Severity) -> Vec<String> {
    all.iter()
        .filter(|own| own.fit == fit && own.severity == severity)
        .map(|own| own.message.clone())
        .collect()
}
