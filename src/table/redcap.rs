//! REDCap exports a further row for each repeat of an instrument. Those rows are empty in the other instruments' columns.

use super::{Repeats, Table};
use crate::diagnostic::{Diagnostic, catalog};

const INSTRUMENT: &str = "redcap_repeat_instrument";
/// With fewer plain rows than one in this many, the file may well be about its repeats.
const FEW_PLAIN_ROWS: usize = 5;

/// Skips the repeats, unless the site or the file says that they are wanted. Gives a warning if that is in doubt.
pub fn settle(table: &mut Table, chosen: Option<Repeats>) -> Option<Diagnostic> {
    let plain: Vec<usize> = table.column(INSTRUMENT)?.missing.iter().map(|row| *row as usize).collect();
    if plain.is_empty() || plain.len() == table.rows || chosen == Some(Repeats::Keep) {
        return None;
    }
    if chosen.is_none() && plain.len() * FEW_PLAIN_ROWS <= table.rows {
        return Some(catalog::repeats_read());
    }
    table.notes.push(catalog::repeats_skipped());
    *table = table.only(&plain);
    None
}
