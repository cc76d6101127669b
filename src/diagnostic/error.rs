//! The one error type: its kind, its place, its cause, and the way out.

use super::control::{Control, reword};
use std::fmt;

pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong, for a program to match on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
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
pub struct Error {
    kind: ErrorKind,
    /// With a [`Control::mark`] after each piece of advice.
    message: String,
    site: Option<String>,
    column: Option<String>,
    line: Option<u32>,
    /// A cell's content, kept apart from the message so that it can be left behind at the site.
    found: Option<String>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), site: None, column: None, line: None, found: None }
    }

    pub(crate) fn settings(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Settings, message)
    }

    /// About the column `name`, which `message` names too.
    pub(crate) fn of_column(name: &str, message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Column, message).in_column(name)
    }

    pub(crate) fn in_column(self, name: &str) -> Self {
        Self { column: Some(name.to_owned()), ..self }
    }

    pub(crate) fn at_site(mut self, site: &str) -> Self {
        self.site.get_or_insert_with(|| site.to_owned());
        self
    }

    pub(crate) fn at_line(self, line: usize) -> Self {
        Self { line: line.try_into().ok(), ..self }
    }

    pub(crate) fn with_found(self, found: Option<&str>) -> Self {
        Self { found: found.map(|text| text.chars().take(40).collect()), ..self }
    }

    /// With a `place`, such as a file, before all of its text.
    #[cfg(not(target_arch = "wasm32"))]
    pub(crate) fn after(mut self, place: &str) -> Self {
        let site = self.site.take().map(|site| format!("site {site}: ")).unwrap_or_default();
        Self { message: format!("{place}: {site}{}", self.message), ..self }
    }

    /// Its cause as a message carries it: with its marks, and never with a cell.
    pub(crate) fn cause(&self) -> &str {
        &self.message
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The site whose data or message is at fault, or a list in words if there are several.
    pub fn site(&self) -> Option<&str> {
        self.site.as_deref()
    }

    /// The column at fault, if it is one column.
    pub fn column(&self) -> Option<&str> {
        self.column.as_deref()
    }

    /// The line of the file, or the row of columns from memory, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line.map(|line| line as usize)
    }

    /// Whether the kind is [`ErrorKind::Settings`].
    pub fn is_in_settings(&self) -> bool {
        self.kind == ErrorKind::Settings
    }

    /// The settings that its advice speaks of.
    pub fn controls(&self) -> Vec<Control> {
        let mut controls = Vec::new();
        reword(&self.message, |control| {
            controls.push(control);
            String::new()
        });
        controls
    }

    /// Its text, with a front end's own `name` for each control in brackets after the advice on it.
    pub fn with_controls(&self, name: impl Fn(Control) -> String) -> String {
        self.worded(|control| format!(" ({})", name(control)))
    }

    /// Its text with the marks as a warning has them.
    #[cfg(not(target_arch = "wasm32"))]
    pub(crate) fn with_marks(&self) -> String {
        self.placed(self.message.clone())
    }

    fn worded(&self, word: impl Fn(Control) -> String) -> String {
        self.placed(reword(&self.message, word))
    }

    fn placed(&self, cause: String) -> String {
        let site = self.site.iter().map(|site| format!("site {site}: "));
        let found = self.found.iter().map(|found| format!(" (the cell holds {found:?})"));
        site.chain([cause]).chain(found).collect()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.worded(|_| String::new()))
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        // A reader of ours may have had to pass one of these through another's.
        error
            .downcast()
            .unwrap_or_else(|error| Self::new(ErrorKind::Io, format!("the file could not be read: {error}")))
    }
}
