//! Errors about the call or the files, and how a command words them.

use crate::{Control, Error, ErrorKind};
use std::path::Path;

pub type Result<T> = crate::diagnostic::Result<T>;

pub fn bad_input(why: impl Into<String>) -> Error {
    Error::new(ErrorKind::File, why)
}

pub fn wrong_call(why: impl Into<String>) -> Error {
    Error::settings(why)
}

pub fn cannot(verb: &str, path: &Path, error: &std::io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot {verb} {}: {error}", path.display()))
}

pub fn in_file(path: &Path, error: Error) -> Error {
    error.after(&path.display().to_string())
}

pub fn with_flags(error: &Error) -> String {
    error.with_controls(|control: Control| format!("--{}", control.name().replace('_', "-")))
}

/// 1 for unusable input, and 2 for a wrong call.
pub fn exit_code(error: &Error) -> u8 {
    if error.is_in_settings() { 2 } else { 1 }
}
