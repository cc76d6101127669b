//! The one error type: whose fault, where, why, and the way out.

use std::fmt;

pub type Result<T> = std::result::Result<T, Error>;

/// Why an analysis could not go on. Its text names the site, the place, the cause and the way out.
#[derive(Debug, Clone, thiserror::Error)]
pub struct Error {
    site: Option<String>,
    message: String,
    column: Option<String>,
    /// A cell's content, kept apart from the message so that it can be left behind at the site.
    found: Option<String>,
    in_settings: bool,
}

impl Error {
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self { site: None, message: message.into(), column: None, found: None, in_settings: false }
    }

    pub(crate) fn settings(message: impl Into<String>) -> Self {
        Self { in_settings: true, ..Self::input(message) }
    }

    pub(crate) fn at_site(mut self, site: &str) -> Self {
        self.site.get_or_insert_with(|| site.to_owned());
        self
    }

    pub(crate) fn in_column(self, column: &str) -> Self {
        Self { column: Some(column.to_owned()), ..self }
    }

    pub(crate) fn with_found(self, found: Option<&str>) -> Self {
        Self { found: found.map(|text| text.chars().take(40).collect()), ..self }
    }

    pub(crate) fn column(&self) -> Option<&str> {
        self.column.as_deref()
    }

    /// The site whose data or message is at fault, if it is one site's.
    pub fn site(&self) -> Option<&str> {
        self.site.as_deref()
    }

    /// Whether the settings are wrong in themselves, whatever the data.
    pub fn is_in_settings(&self) -> bool {
        self.in_settings
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(site) = &self.site {
            write!(out, "site {site}: ")?;
        }
        out.write_str(&self.message)?;
        self.found.iter().try_for_each(|found| write!(out, " (the cell holds {found:?})"))
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::input(format!("the file could not be read: {error}"))
    }
}

#[cfg(target_arch = "wasm32")]
impl From<Error> for wasm_bindgen::JsValue {
    fn from(error: Error) -> Self {
        let thrown = js_sys::Error::new(&error.to_string());
        // Setting a property on a fresh object cannot fail.
        let _ = js_sys::Reflect::set(&thrown, &"site".into(), &error.site().into());
        thrown.into()
    }
}
