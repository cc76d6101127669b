//! The one error type: its kind, its place, its cause, and the way out.

use super::{Control, Diagnostic, Fix, catalog};
use crate::text::names;
use std::fmt;

pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong, for a program to match on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// The settings, options or rules are wrong in themselves, whatever the data.
    Settings,
    /// The source failed while it was being read.
    Io,
    /// A file is not a table that can be read for sure.
    File,
    /// A file is not UTF-8 text, and this build lacks the `convert` feature.
    NeedsConversion,
    /// A column is absent, or cannot be used as was asked.
    Column,
    /// A site has too few rows for the study, the quantile or the model.
    TooFewRows,
    /// Something is past a limit of size.
    Limit,
    /// A site declines its whole summary, by its rules or its ledger or because it cannot fit the model.
    Disclosure,
    /// A message is damaged or repeated, or is from another step, study or model.
    Message,
    /// The step cannot end, because a site has not answered.
    Awaited,
    /// A site's data or rules are not what they were earlier in the study.
    Changed,
    /// A saved ledger cannot be opened.
    Ledger,
    /// A saved result cannot be opened.
    SavedResult,
    /// A fit has no solution that can be trusted.
    Numerical,
}

/// Why an analysis could not go on. Its text names the site, the place, the cause and the way out.
#[derive(Debug, Clone, thiserror::Error)]
pub struct Error(Box<Failure>);

#[derive(Debug, Clone)]
struct Failure {
    kind: ErrorKind,
    diagnostic: Diagnostic,
    /// The site, or several in words.
    site: Option<String>,
    /// Whether the diagnostic's own words name that site.
    names_site: bool,
    /// The file that it is about.
    path: Option<String>,
    /// A cell's content, kept apart from the diagnostic so that it can be left behind at the site.
    found: Option<String>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, diagnostic: Diagnostic) -> Self {
        let several = diagnostic.figures.get("sites").and_then(|sites| sites.as_array());
        let several = several.map(|sites| names::list(sites.iter().filter_map(|site| site.as_str())));
        let site = diagnostic.site.clone().or(several);
        Self(Box::new(Failure {
            kind,
            names_site: site.is_some(),
            site,
            diagnostic,
            path: None,
            found: None,
        }))
    }

    pub(crate) fn at_site(mut self, site: &str) -> Self {
        self.0.site.get_or_insert_with(|| site.to_owned());
        self
    }

    pub(crate) fn with_found(mut self, found: Option<&str>) -> Self {
        self.0.found = found.map(|text| text.chars().take(40).collect());
        self
    }

    #[cfg(not(target_arch = "wasm32"))]
    pub(crate) fn in_file(mut self, path: String) -> Self {
        self.0.path = Some(path);
        self
    }

    /// What went wrong, without the site, the file or any cell. This much may go into a message.
    pub(crate) fn cause(&self) -> &Diagnostic {
        &self.0.diagnostic
    }

    /// What went wrong, broadly.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What went wrong exactly, such as `unknown_column`. docs/diagnostics.md lists the codes.
    pub fn code(&self) -> &str {
        &self.0.diagnostic.code
    }

    /// All that it says, as data.
    pub fn diagnostic(&self) -> Diagnostic {
        let Failure { diagnostic, site, names_site, path, found, .. } = &*self.0;
        let own = match site.as_deref().filter(|_| !names_site) {
            Some(site) => diagnostic.reported_by(&[site]),
            None => diagnostic.clone(),
        };
        Diagnostic { message: catalog::in_context(path.as_deref(), &own.message, found.as_deref()), ..own }
    }

    /// The site whose data or message is at fault, or a list in words if there are several.
    pub fn site(&self) -> Option<&str> {
        self.0.site.as_deref()
    }

    /// The column at fault, if it is one column.
    pub fn column(&self) -> Option<&str> {
        self.0.diagnostic.column.as_deref()
    }

    /// The line of the file, or the row of columns from memory, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.diagnostic.line
    }

    /// Whether the kind is [`ErrorKind::Settings`].
    pub fn is_in_settings(&self) -> bool {
        self.0.kind == ErrorKind::Settings
    }

    /// The settings that its advice speaks of.
    pub fn controls(&self) -> Vec<Control> {
        self.0.diagnostic.fixes.iter().filter_map(|fix| Control::named(&fix.setting)).collect()
    }

    /// Its text, with a front end's own `name` for each control in brackets after the advice on it.
    pub fn with_controls(&self, name: impl Fn(Control) -> String) -> String {
        self.diagnostic().spelt(|fix: &Fix| Control::named(&fix.setting).map(&name))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.diagnostic().spelt(|_| None))
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        // A reader of ours may have had to pass one of these through another's.
        error.downcast().unwrap_or_else(|error: std::io::Error| catalog::source_failed(&error.to_string()))
    }
}
