//! Why the command stops: an error of the library's, with its flags, or one about the call or the files.

use fedquant::{Control, Error};
use std::path::Path;

pub type Result<T> = std::result::Result<T, Failure>;

pub struct Failure {
    pub message: String,
    pub exit_code: u8,
}

impl Failure {
    pub fn input(message: impl Into<String>) -> Self {
        Self { message: message.into(), exit_code: 1 }
    }

    pub fn call(message: impl Into<String>) -> Self {
        Self { message: message.into(), exit_code: 2 }
    }

    pub fn cannot(verb: &str, path: &Path, error: &std::io::Error) -> Self {
        Self::input(format!("cannot {verb} {}: {error}", path.display()))
    }

    pub fn in_file(path: &Path, cause: impl Into<Self>) -> Self {
        Self::input(format!("{}: {}", path.display(), cause.into().message))
    }

    pub fn at_site(self, site: &str) -> Self {
        Self { message: format!("site {site}: {}", self.message), ..self }
    }
}

pub fn with_flags(error: &Error) -> String {
    error.with_controls(|control: Control| format!("--{}", control.name().replace('_', "-")))
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        if error.is_in_settings() { Self::call(with_flags(&error)) } else { Self::input(with_flags(&error)) }
    }
}
