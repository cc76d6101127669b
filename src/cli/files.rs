//! Tables and messages on disk.

use crate::error::{Error, Result};
use crate::names;
use crate::protocol::{MAX_MESSAGE_BYTES, Message};
use crate::site::{Rules, Site};
use crate::table::{ReadOptions, Source};
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

fn cannot(verb: &str, path: &Path, error: &std::io::Error) -> Error {
    Error::input(format!("cannot {verb} {}: {error}", path.display()))
}

/// The file's name without its ending.
pub fn site_name(path: &Path) -> String {
    names::tidy(&path.file_stem().unwrap_or(path.as_os_str()).to_string_lossy())
}

/// Each file's site name. Files that would share one are named by their whole paths.
pub fn site_names(paths: &[&Path]) -> Result<Vec<String>> {
    let stems: Vec<String> = paths.iter().map(|path| site_name(path)).collect();
    let is_shared = |name: &String, all: &[String]| {
        all.iter().filter(|other| names::key(other) == names::key(name)).count() > 1
    };
    let name = |(stem, path): (&String, &&Path)| {
        if is_shared(stem, &stems) { path.display().to_string() } else { stem.clone() }
    };
    let names: Vec<String> = stems.iter().zip(paths).map(name).collect();
    match names.iter().find(|name| is_shared(name, &names)) {
        Some(name) => Err(Error::settings(format!("{name} is given twice, so its rows would count twice"))),
        None => Ok(names),
    }
}

pub fn open(path: &Path) -> Result<Box<dyn Source>> {
    let opened = File::open(path).and_then(|mut file| -> std::io::Result<Box<dyn Source>> {
        if file.metadata()?.is_file() {
            return Ok(Box::new(file));
        }
        // A pipe cannot be read twice.
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map(|_| Box::new(Cursor::new(bytes)) as _)
    });
    opened.map_err(|error| cannot("read", path, &error))
}

pub fn read_site(path: &Path, name: &str, options: &ReadOptions, rules: Rules) -> Result<Site> {
    Site::read(name, &mut open(path).map_err(|error| error.at_site(name))?, options, rules)
}

/// A message or result, in UTF-8 or in the UTF-16 that PowerShell's `>` writes.
pub fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take(MAX_MESSAGE_BYTES as u64 + 1).read_to_end(&mut bytes));
    if read.map_err(|error| cannot("read", path, &error))? > MAX_MESSAGE_BYTES {
        return Err(in_file(path, Error::input(crate::protocol::Fault::TooLarge.to_string())));
    }
    Ok(match bytes.strip_prefix(b"\xff\xfe") {
        Some(wide) => String::from_utf16_lossy(
            &wide.as_chunks().0.iter().map(|pair| u16::from_le_bytes(*pair)).collect::<Vec<_>>(),
        ),
        None => String::from_utf8_lossy(&bytes).into_owned(),
    })
}

pub fn in_file(path: &Path, error: Error) -> Error {
    Error::input(format!("{}: {error}", path.display()))
}

pub fn read_message(path: &Path) -> Result<Message> {
    Message::from_json(&read_text(path)?).map_err(|error| in_file(path, error))
}

pub fn write(path: &Path, text: &str) -> Result<()> {
    std::fs::write(path, text).map_err(|error| cannot("write", path, &error))
}

/// Refuses an output that would replace one of the inputs.
pub fn spare_inputs<'a>(outputs: impl Iterator<Item = &'a Path>, inputs: &[&Path]) -> Result<()> {
    let is_input = |output: &&Path| {
        output.canonicalize().is_ok_and(|real| {
            inputs.iter().any(|input| input.canonicalize().is_ok_and(|other| other == real))
        })
    };
    outputs.into_iter().find(is_input).map_or(Ok(()), |output| {
        Err(Error::settings(format!(
            "{} is an input, and writing to it would lose it; choose another name",
            output.display()
        )))
    })
}
