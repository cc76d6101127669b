//! Reading tables and messages from the disk.

use super::failure::{Result, cannot, in_file};
use crate::front_end::{MAX_MESSAGE_BYTES, Source, catalog, is_among, key, parallel, tidy};
use crate::{Dictionary, Message, ReadOptions, Rules, Site};
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;
use std::sync::Arc;

/// A format's library may panic on a damaged file. That becomes an error, and its own words could quote a cell.
pub fn hush_readers() {
    #[cfg(feature = "convert")]
    {
        let show = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !crate::table::convert::is_converting() {
                show(panic);
            }
        }));
    }
}

/// The file's name without its ending, or both of them after gzip.
pub fn site_name(path: &Path) -> String {
    let is_gzip = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("gz"));
    let path = path.file_stem().filter(|_| is_gzip).map_or(path, Path::new);
    tidy(&path.file_stem().unwrap_or(path.as_os_str()).to_string_lossy())
}

/// Each file's site name. Files that would share one are named by their whole paths.
pub fn site_names(paths: &[&Path]) -> Result<Vec<String>> {
    let stems: Vec<String> = paths.iter().map(|path| site_name(path)).collect();
    let is_shared =
        |name: &String, all: &[String]| all.iter().filter(|other| key(other) == key(name)).count() > 1;
    let name = |(stem, path): (&String, &&Path)| {
        if is_shared(stem, &stems) { path.display().to_string() } else { stem.clone() }
    };
    let names: Vec<String> = stems.iter().zip(paths).map(name).collect();
    match names.iter().find(|name| is_shared(name, &names)) {
        Some(name) => Err(catalog::file_given_twice(name)),
        None => Ok(names),
    }
}

/// A data file that can be read as often as is needed.
#[derive(Clone)]
pub enum Data<'a> {
    OnDisk(&'a Path),
    /// All that came through a pipe, which gives it only once.
    Piped(Arc<[u8]>),
}

impl<'a> Data<'a> {
    pub fn at(path: &'a Path) -> Result<Self> {
        if path.is_file() {
            return Ok(Self::OnDisk(path));
        }
        std::fs::read(path)
            .map(|bytes| Self::Piped(bytes.into()))
            .map_err(|error| cannot("read", path, &error))
    }

    pub fn open(&self) -> Result<Box<dyn Source>> {
        Ok(match self {
            Self::OnDisk(path) => Box::new(File::open(path).map_err(|error| cannot("read", path, &error))?),
            Self::Piped(bytes) => Box::new(Cursor::new(bytes.clone())),
        })
    }

    pub fn site(&self, name: &str, options: &ReadOptions, rules: Rules) -> Result<Site> {
        let mut site = Site::read_with(name, self.open().map_err(|error| error.at_site(name))?, options)?;
        site.set_rules(rules)?;
        Ok(site)
    }
}

pub fn read_site(path: &Path, name: &str, options: &ReadOptions, rules: Rules) -> Result<Site> {
    Data::at(path).map_err(|error| error.at_site(name))?.site(name, options, rules)
}

/// A file whose encoding was guessed is read again if the other files have names that it lacks.
pub fn read_sites(sources: Vec<(Data, String, ReadOptions)>, rules: Rules) -> Result<Vec<Site>> {
    let sites = parallel::try_map(&sources, |(data, name, options)| data.site(name, options, rules))?;
    let sure = sites.iter().map(Site::names_beyond_ascii).filter(|(is_guessed, _)| !is_guessed);
    let sure: Vec<String> = sure.flat_map(|(_, names)| names).collect();
    parallel::try_map(sites.into_iter().zip(sources), |(site, (data, name, mut options))| {
        let (is_guessed, own) = site.names_beyond_ascii();
        if !is_guessed || sure.iter().all(|name| is_among(name, &own)) {
            return Ok(site);
        }
        options.names_elsewhere = sure.clone();
        data.site(&name, &options, rules)
    })
}

pub fn read_dictionary(path: &Path) -> Result<Dictionary> {
    Dictionary::read(Data::at(path)?.open()?).map_err(|error| in_file(path, error))
}

/// A message or a result.
pub fn read_text(path: &Path) -> Result<String> {
    read_text_from(&File::open(path).map_err(|error| cannot("read", path, &error))?, path)
}

pub fn read_text_from(file: &File, path: &Path) -> Result<String> {
    let (size, most) = (file.metadata().map_or(0, |found| found.len()), MAX_MESSAGE_BYTES as u64);
    let mut bytes = Vec::with_capacity(size.min(most) as usize + 1);
    if file.take(most + 1).read_to_end(&mut bytes).map_err(|error| cannot("read", path, &error))?
        > MAX_MESSAGE_BYTES
    {
        return Err(in_file(path, crate::wire::Fault::TooLarge.into()));
    }
    Ok(decoded(bytes))
}

/// UTF-8, or the UTF-16 that PowerShell's `>` writes.
pub fn decoded(bytes: Vec<u8>) -> String {
    match bytes.strip_prefix(b"\xff\xfe") {
        Some(wide) => String::from_utf16_lossy(
            &wide.as_chunks().0.iter().map(|pair| u16::from_le_bytes(*pair)).collect::<Vec<_>>(),
        ),
        None => String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()),
    }
}

pub fn read_message(path: &Path) -> Result<Message> {
    Message::from_json(&read_text(path)?).map_err(|error| in_file(path, error))
}
