//! A site's ledger on the disk.

use super::destination::Staged;
use super::failure::{Result, cannot, in_file};
use super::files;
use crate::diagnostic::{Diagnostic, catalog};
use crate::{Ledger, Message, MessageKind, Site};
use same_file::Handle;
use std::fs::File;
use std::io;
use std::path::Path;

/// Holds the file's lock, so that two commands at once cannot each miss the other's summary.
pub struct LedgerFile<'a> {
    path: &'a Path,
    ledger: Ledger,
    _lock: Handle,
}

fn lock(path: &Path) -> io::Result<Handle> {
    if !path.exists() {
        Staged::new(path, &Ledger::default().to_json())?.create()?;
    }
    loop {
        let file = File::open(path)?;
        file.lock()?;
        // Whoever had the lock may have put a new file in this one's place.
        let locked = Handle::from_file(file)?;
        if locked == Handle::from_path(path)? {
            return Ok(locked);
        }
    }
}

impl<'a> LedgerFile<'a> {
    /// Starts a ledger if there is no file yet.
    pub fn open(path: &'a Path) -> Result<Self> {
        let lock = lock(path).map_err(|error| cannot("open the ledger", path, &error))?;
        let text = files::read_text_from(lock.as_file(), path)?;
        Ok(Self {
            path,
            ledger: Ledger::from_json(&text).map_err(|error| in_file(path, error))?,
            _lock: lock,
        })
    }

    fn save(self) -> Result<()> {
        let saved = Staged::new(self.path, &self.ledger.to_json()).and_then(Staged::replace);
        saved.map_err(|error| cannot("write the ledger", self.path, &error))
    }
}

/// What to tell whoever names a ledger that is not there, since the name may be misspelt.
pub fn absence(path: &Path) -> Option<Diagnostic> {
    (!path.exists()).then(|| catalog::new_ledger(&path.to_string_lossy()))
}

/// The site's answer, unless it declines. The ledger is saved first, so a crash leaves at worst a record of a
/// summary that was never sent.
pub fn answer(site: &mut Site, message: &Message, mut file: Option<LedgerFile>) -> Result<Message> {
    let answer = match &mut file {
        Some(file) => site.answer_on_record(message, &mut file.ledger),
        None => site.answer(message),
    };
    let answer = answer.map_err(|error| site.with_cell(error))?;
    if let Some(why) = answer.declined() {
        return Err(catalog::nothing_to_send(why.cause()).at_site(site.name()));
    }
    file.filter(|_| answer.kind() != MessageKind::Selection).map_or(Ok(()), LedgerFile::save)?;
    Ok(answer)
}
