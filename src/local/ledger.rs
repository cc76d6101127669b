//! A site's ledger on the disk.

use super::destination::Staged;
use super::failure::{Result, cannot, in_file};
use super::files;
use crate::Ledger;
use same_file::Handle;
use std::fs::File;
use std::io;
use std::path::Path;

/// Holds the file's lock, so that two commands at once cannot each miss the other's summary.
pub struct LedgerFile<'a> {
    path: &'a Path,
    pub ledger: Ledger,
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
        if !path.exists() {
            super::output::remark(
                "note",
                &format!("There is no ledger {} yet, so one is started.", path.display()),
            );
        }
        let lock = lock(path).map_err(|error| cannot("open the ledger", path, &error))?;
        let text = files::read_text_from(lock.as_file(), path)?;
        Ok(Self {
            path,
            ledger: Ledger::from_json(&text).map_err(|error| in_file(path, error))?,
            _lock: lock,
        })
    }

    /// Must come before the summary is written: a crash then leaves at worst a record of one that was never sent.
    pub fn save(self) -> Result<()> {
        let saved = Staged::new(self.path, &self.ledger.to_json()).and_then(Staged::replace);
        saved.map_err(|error| cannot("write the ledger", self.path, &error))
    }
}
