//! Remembers the code of each spelling met in a column, as a category repeats a few words without end.

use crate::model::MAX_COLUMNS;
use rustc_hash::FxHashMap;
use std::ops::Range;

const MOST_REMEMBERED: usize = 4 * MAX_COLUMNS;

/// The sixteen bytes from position 16 − k on mask the first k.
static FIRST_BYTES: [[u8; 16]; 2] = [[0xff; 16], [0; 16]];

/// A short cell's bytes as they stand in the file, with their number in the last place. Comparing two takes no loop.
pub type Packed = u128;

/// `None` for a long cell, and for one at the very end of `bytes`.
#[inline(always)]
pub fn packed(bytes: &[u8], span: Range<usize>) -> Option<Packed> {
    let length = Some(span.end - span.start).filter(|length| *length < 16)?;
    let sixteen = |bytes: &[u8]| bytes.first_chunk().copied().map(u128::from_le_bytes);
    let mask = sixteen(&FIRST_BYTES.as_flattened()[16 - length..])?;
    Some(sixteen(&bytes[span.start..])? & mask | (length as u128) << 120)
}

/// Once a column has more words than a category may, only spellings remembered by their content keep their
/// codes. Those codes are in the table's digest, and so in saved seals: the packed ones may only be a shortcut.
#[derive(Default)]
pub struct Spellings {
    by_content: FxHashMap<Box<[u8]>, u16>,
    shortcuts: FxHashMap<Packed, u16>,
}

impl Spellings {
    #[inline(always)]
    pub fn by_shortcut(&self, packed: Option<Packed>) -> Option<u16> {
        self.shortcuts.get(&packed?).copied()
    }

    pub fn by_content(&mut self, content: &[u8], packed: Option<Packed>) -> Option<u16> {
        let code = *self.by_content.get(content)?;
        if let Some(packed) = packed.filter(|_| self.shortcuts.len() < MOST_REMEMBERED) {
            self.shortcuts.insert(packed, code);
        }
        Some(code)
    }

    pub fn remember(&mut self, content: &[u8], code: u16) {
        if self.by_content.len() < MOST_REMEMBERED {
            self.by_content.insert(content.into(), code);
        }
    }
}
