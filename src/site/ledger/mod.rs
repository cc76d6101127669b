//! A site's own record of the rows that it has summarised, by which it refuses a near repeat. See docs/privacy.md.

mod entry;
mod sketch;
mod summarised;

use crate::error::{Error, ErrorKind, Result};
use crate::protocol::{Fault, open_document, write_document};
use entry::Entry;
pub use entry::Role;
use serde::{Deserialize, Serialize};
pub use summarised::Summarised;

/// The version of a ledger's layout, and of the way that it hashes rows.
const FORMAT: u32 = 1;

/// A site's record of the rows that it has summarised. It holds no cell, and stays at the site.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename = "ledger")]
pub struct Ledger {
    summaries: Vec<Entry>,
}

impl Ledger {
    /// The ledger as a file.
    pub fn to_json(&self) -> String {
        write_document(FORMAT, self)
    }

    /// Opens a saved ledger. A damaged one is never taken for an empty one.
    pub fn from_json(text: &str) -> Result<Self> {
        let refuse = |why: &str| {
            Error::new(
                ErrorKind::Ledger,
                format!(
                    "this is not a ledger that can be used: {why}. Give the site's ledger or a copy of it; \
                 a new one would know nothing of earlier studies"
                ),
            )
        };
        let fields = open_document(FORMAT, text).map_err(|fault| match fault {
            Fault::OtherFormat { kind, .. } if kind.as_deref() != Some("ledger") => {
                refuse("it is another kind of file")
            }
            fault => refuse(&fault.to_string()),
        })?;
        if fields.get("kind").is_none_or(|kind| kind != "ledger") {
            return Err(refuse("it is another kind of file"));
        }
        serde_json::from_value(fields.into()).map_err(|_| refuse("it is malformed"))
    }

    /// How many summaries it records.
    pub fn summaries(&self) -> usize {
        self.summaries.len()
    }

    /// The terms whose groups of rows differ by a few from a group in an earlier summary.
    pub(super) fn nearly_repeated(&self, summarised: &Summarised) -> Vec<usize> {
        // An exact repeat must be answered as it was, whatever has been entered since.
        let earlier = self.summaries.iter().take_while(|entry| !summarised.repeats(entry));
        earlier.flat_map(|entry| summarised.terms_near(entry)).collect()
    }

    /// Adds a summary, unless it is an exact repeat. Refuses one that is too near an earlier one.
    pub(super) fn enter(&mut self, summarised: &Summarised) -> Result<()> {
        let entry = summarised.entry();
        if summarised.is_empty() || self.summaries.contains(&entry) {
            return Ok(());
        }
        self.summaries.iter().try_for_each(|earlier| summarised.check_against(earlier))?;
        self.summaries.push(entry);
        Ok(())
    }
}
