//! Files that the command writes. None replaces an input or a file of another kind, and each is whole or absent.

use super::failure::{Result, cannot};
use super::files;
use crate::MessageKind;
use crate::diagnostic::catalog;
use crate::front_end::{Exhibit, Predictions};
use clap::Args;
use same_file::{Handle, is_same_file};
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// What is being written.
#[derive(Clone, Copy)]
pub enum Content {
    Message(MessageKind),
    ResultTable,
    ResultJson,
    ResultCsv,
    ResultWords,
    Contrasts,
    Flow,
    Exhibit,
    Predictions,
    Dictionary,
    Plot,
    Report,
    StudyTable,
    StudyJson,
}

impl Content {
    fn name(self) -> &'static str {
        match self {
            Self::Message(kind) => kind.name(),
            Self::ResultTable => "result table",
            Self::ResultJson => "JSON result",
            Self::ResultCsv => "CSV result",
            Self::ResultWords => "result in words",
            Self::Contrasts => "list of contrasts",
            Self::Flow => "flow table",
            Self::Exhibit => "table",
            Self::Predictions => "list of predictions",
            Self::Dictionary => "dictionary",
            Self::Plot => "plot",
            Self::Report => "report",
            Self::StudyTable => "coverage table",
            Self::StudyJson => "JSON coverage study",
        }
    }

    /// Whether a file that begins with `head` is one of these, from any release.
    fn begins(self, head: &str) -> bool {
        let head = head.trim_start_matches('\u{feff}');
        let (first_line, packed) = (head.lines().next().unwrap_or(""), head.replace(char::is_whitespace, ""));
        let fields =
            packed.strip_prefix(r#"{"format":"#).map_or("", |rest| rest.trim_start_matches(char::is_numeric));
        let after_seed =
            fields.strip_prefix(r#","seed":"#).map_or("", |rest| rest.trim_start_matches(char::is_numeric));
        let after_level = first_line.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        match self {
            Self::Message(kind) => fields.starts_with(&format!(r#","kind":"{}""#, kind.name())),
            Self::ResultTable => after_level.starts_with("% intervals for "),
            Self::ResultJson => after_seed.starts_with(r#","settings":"#),
            Self::ResultCsv => head.starts_with("tau,name,selected_by,selective_estimate,"),
            // These are for editing, so even our own may be someone's work by now.
            Self::ResultWords | Self::Dictionary => false,
            Self::Flow => ["StepAllsites", r#"{"flow":["#, "step,criterion,site,"]
                .iter()
                .any(|start| packed.starts_with(start)),
            Self::Exhibit => Exhibit::begins(head),
            Self::Predictions => Predictions::begins(head),
            Self::Contrasts => {
                ["ContrastFitEstimateand", r#"{"contrasts":["#, "tau,contrast,estimate,std_error,"]
                    .iter()
                    .any(|start| packed.starts_with(start))
            }
            Self::Plot => head.starts_with(r#"<svg xmlns="http://www.w3.org/2000/svg" class="plot""#),
            Self::Report => head.starts_with("<!doctype html>") && head.contains("<title>What goes with "),
            Self::StudyTable => after_level.starts_with("% intervals, method "),
            Self::StudyJson => after_seed.starts_with(r#","runs":"#),
        }
    }
}

#[derive(Args)]
pub struct OutputFile {
    /// Write to this file, in UTF-8, instead of standard output
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
}

impl OutputFile {
    fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// To be called before any work. `others` are the command's further files.
    pub fn check(&self, content: Content, others: &[(&Path, Content)], inputs: &[&Path]) -> Result<()> {
        if let Some(input) =
            inputs.iter().find(|input| self.path().is_none() && input.is_file() && is_stream(input))
        {
            return Err(catalog::output_is_input(&input.to_string_lossy()));
        }
        let outputs: Vec<_> =
            self.path().map(|path| (path, content)).into_iter().chain(others.to_vec()).collect();
        for (position, (path, content)) in
            outputs.iter().enumerate().filter(|(_, (path, _))| !is_device(path))
        {
            if inputs.iter().any(|input| is_one_file(input, path)) {
                return Err(catalog::output_is_input(&path.to_string_lossy()));
            } else if outputs[..position].iter().any(|(other, _)| is_one_file(other, path)) {
                return Err(catalog::output_given_twice(&path.to_string_lossy()));
            } else if !holds_nothing_but(path, *content).map_err(|error| cannot("write", path, &error))? {
                return Err(catalog::output_exists(
                    &path.to_string_lossy(),
                    content.name(),
                    matches!(content, Content::ResultWords | Content::Dictionary),
                ));
            }
        }
        Ok(())
    }

    /// Writes `text` and the command's `others`: all of the files or, if one cannot be made, none.
    pub fn deliver(&self, text: &str, others: &[(&Path, String)]) -> Result<()> {
        let others = others.iter().map(|(path, text)| (*path, text.as_str()));
        write_whole(&self.path().map(|path| (path, text)).into_iter().chain(others).collect::<Vec<_>>())?;
        if self.path().is_none() { print(text) } else { Ok(()) }
    }
}

/// Writes one file, under the same checks.
pub fn save(path: &Path, content: Content, text: &str) -> Result<()> {
    let file = OutputFile { output: Some(path.to_owned()) };
    file.check(content, &[], &[]).and_then(|()| file.deliver(text, &[]))
}

/// A reader that has had enough, such as `head`, is no error.
fn print(text: &str) -> Result<()> {
    match io::stdout().lock().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(catalog::output_failed(&error.to_string()))
        }
        _ => Ok(()),
    }
}

/// Such as a pipe or a terminal, which cannot be replaced and has nothing to lose.
fn is_device(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Whether standard output already goes to this file.
fn is_stream(path: &Path) -> bool {
    Handle::from_path(path).ok().zip(Handle::stdout().ok()).is_some_and(|(file, stream)| file == stream)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// Where a path leads through its links, whether or not a file is there yet.
fn resolved(path: &Path) -> io::Result<PathBuf> {
    match (path.canonicalize(), path.read_link()) {
        (Err(error), Ok(target)) if error.kind() == io::ErrorKind::NotFound => {
            resolved(&folder_of(path).join(target))
        }
        (Err(error), _) if error.kind() == io::ErrorKind::NotFound => {
            Ok(folder_of(path).canonicalize()?.join(path.file_name().ok_or(error)?))
        }
        (found, _) => found,
    }
}

fn is_one_file(a: &Path, b: &Path) -> bool {
    // Opening a pipe to compare it would wait for its writer.
    (a.is_file() && b.is_file() && is_same_file(a, b).unwrap_or(false))
        || resolved(a).is_ok_and(|a| resolved(b).is_ok_and(|b| a == b))
}

fn holds_nothing_but(path: &Path, content: Content) -> io::Result<bool> {
    if path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    let mut head = Vec::new();
    match File::open(resolved(path)?) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(true),
        opened => opened?.take(4096).read_to_end(&mut head)?,
    };
    if path.metadata()?.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    Ok(head.is_empty() || content.begins(&files::decoded(head)))
}

/// A file that is on the disk in full, beside the place where it is to go.
pub struct Staged {
    file: NamedTempFile,
    place: PathBuf,
}

impl Staged {
    pub fn new(path: &Path, text: &str) -> io::Result<Self> {
        let (place, mut builder) = (resolved(path)?, tempfile::Builder::new());
        // As for any new file. A temporary one would be for its owner alone.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut file = builder.prefix(".fedquant-").tempfile_in(folder_of(&place))?;
        place.metadata().iter().try_for_each(|old| file.as_file().set_permissions(old.permissions()))?;
        file.write_all(text.as_bytes())?;
        file.as_file().sync_all()?;
        Ok(Self { file, place })
    }

    pub fn replace(self) -> io::Result<()> {
        self.file.persist(&self.place)?;
        // The new name must outlast a crash too. Not every system lets a folder be opened.
        let _ = File::open(folder_of(&self.place)).and_then(|folder| folder.sync_all());
        Ok(())
    }

    /// Leaves a file that is already there as it is.
    pub fn create(self) -> io::Result<()> {
        match self.file.persist_noclobber(&self.place) {
            Err(refused) if refused.error.kind() != io::ErrorKind::AlreadyExists => Err(refused.error),
            _ => Ok(()),
        }
    }
}

fn write_whole(files: &[(&Path, &str)]) -> Result<()> {
    let stage = |(path, text): &(&Path, &str)| {
        let staged = (!is_device(path) && !is_stream(path)).then(|| Staged::new(path, text));
        staged.transpose().map_err(|error| cannot("write", path, &error))
    };
    let staged: Vec<Option<Staged>> = files.iter().map(stage).collect::<Result<_>>()?;
    for (staged, (path, text)) in staged.into_iter().zip(files) {
        let directly = || File::options().append(true).open(path)?.write_all(text.as_bytes());
        staged.map_or_else(directly, Staged::replace).map_err(|error| cannot("write", path, &error))?;
    }
    Ok(())
}
