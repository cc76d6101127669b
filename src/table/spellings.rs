//! Remembers the code of each spelling met in a column, as a category repeats a few words without end.

use crate::protocol::MAX_COLUMNS;
use rustc_hash::FxHashMap;
use std::ops::Range;

const MOST_REMEMBERED: usize = 4 * MAX_COLUMNS;

/// The sixteen bytes from position 16 − k on mask the first k.
static FIRST_BYTES: [[u8; 16]; 2] = [[0xff; 16], [0; 16]];

/// A cell's bytes as they stand in the file.
#[derive(Clone, Copy)]
pub enum Spelling<'a> {
    /// The bytes, with their number in the last place. Comparing two of these takes no loop.
    Short(u128),
    Long(&'a [u8]),
}

impl<'a> Spelling<'a> {
    #[inline(always)]
    pub fn at(bytes: &'a [u8], span: Range<usize>) -> Self {
        let length = span.end - span.start;
        let sixteen = |bytes: &[u8]| bytes.first_chunk().copied().map(u128::from_le_bytes);
        let mask = 16_usize.checked_sub(length).and_then(|from| sixteen(&FIRST_BYTES.as_flattened()[from..]));
        match (sixteen(&bytes[span.start..]), mask) {
            (Some(word), Some(mask)) if length < 16 => Self::Short(word & mask | (length as u128) << 120),
            _ => Self::Long(&bytes[span]),
        }
    }
}

#[derive(Default)]
pub struct Spellings {
    short: FxHashMap<u128, u16>,
    long: FxHashMap<Box<[u8]>, u16>,
}

impl Spellings {
    #[inline(always)]
    pub fn code_of(&self, spelling: Spelling) -> Option<u16> {
        match spelling {
            Spelling::Short(word) => self.short.get(&word).copied(),
            Spelling::Long(bytes) => self.long.get(bytes).copied(),
        }
    }

    pub fn remember(&mut self, spelling: Spelling, code: u16) {
        if self.short.len() + self.long.len() < MOST_REMEMBERED {
            match spelling {
                Spelling::Short(word) => self.short.insert(word, code),
                Spelling::Long(bytes) => self.long.insert(bytes.into(), code),
            };
        }
    }
}
