//! Errors about the call or the files, and how a command words them.

use crate::Error;
use crate::diagnostic::catalog;
use std::path::Path;

pub type Result<T> = crate::diagnostic::Result<T>;

pub fn cannot(verb: &str, path: &Path, error: &std::io::Error) -> Error {
    catalog::file_access(verb, &path.to_string_lossy(), &error.to_string())
}

pub fn in_file(path: &Path, error: Error) -> Error {
    error.in_file(path.display().to_string())
}

/// 1 for unusable input, and 2 for a wrong call.
pub fn exit_code(error: &Error) -> u8 {
    if error.is_in_settings() { 2 } else { 1 }
}
