//! Takes UTF-8 text as it arrives, and passes it through the scanner into columns a piece at a time.

use super::block::{Block, Fault};
use super::fields::BadQuote;
use super::gather::Gatherer;
use super::{Conversion, ReadOptions, Table, dialect, spaces};
use crate::diagnostic::{Error, Result, catalog};
use crate::host::parallel;

/// A piece and its scanned cells fit in the processor's cache.
const PIECE_BYTES: usize = 1 << 18;
/// The header must lie within this many bytes.
const HEAD_BYTES: usize = 1 << 20;
const LONGEST_RECORD: usize = 16 << 20;

fn not_utf8(is_converted: bool) -> Error {
    if is_converted { catalog::invalid_text() } else { catalog::needs_conversion() }
}

/// Write into [`Self::space`] and call [`Self::advance`] until the text ends, then [`Self::finish`].
/// The table does not depend on how much is written at a time.
pub struct TextStream {
    options: ReadOptions,
    conversion: Option<Conversion>,
    size: u64,
    bytes: Vec<u8>,
    filled: usize,
    /// The text is scanned when this many bytes are in.
    wanted: usize,
    blocks: Vec<Block>,
    /// `None` until the header is read.
    gatherer: Option<Gatherer>,
}

impl TextStream {
    /// `size` is about how many bytes will come.
    pub fn new(size: u64, options: ReadOptions, conversion: Option<Conversion>) -> Result<Self> {
        if options.encoding.is_some() && conversion.is_none() {
            return Err(not_utf8(false));
        }
        let blocks = (0..parallel::threads()).map(|_| Block::default()).collect();
        Ok(Self {
            options,
            conversion,
            size,
            bytes: Vec::new(),
            filled: 0,
            wanted: HEAD_BYTES,
            blocks,
            gatherer: None,
        })
    }

    /// Never empty.
    pub fn space(&mut self) -> &mut [u8] {
        // A small file does not pay for a whole buffer.
        let end = self
            .wanted
            .min(self.size.saturating_add(1).max(2 * self.filled as u64).min(u32::MAX.into()) as usize);
        if end > self.bytes.len() {
            self.bytes.resize(end, 0);
        }
        &mut self.bytes[self.filled..end]
    }

    pub fn advance(&mut self, written: usize) -> Result<()> {
        self.filled += written;
        while self.filled >= self.wanted {
            crate::host::checkpoint();
            self.scan(false)?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Table> {
        loop {
            self.scan(true)?;
            if let Some(gatherer) = self.gatherer.take_if(|_| self.filled == 0) {
                return gatherer.finish();
            }
        }
    }

    /// Takes the header, or else as many whole records as are in.
    fn scan(&mut self, ended: bool) -> Result<()> {
        let whole = if ended { self.filled } else { last_line_end(&self.bytes[..self.filled]) };
        if self.gatherer.as_ref().is_some_and(Gatherer::is_spaced) {
            spaces::to_tabs(&mut self.bytes[..whole]);
        }
        let (bytes, is_converted) = (&self.bytes[..self.filled], self.conversion.is_some());
        let lines = &bytes[..whole];
        let consumed = match &mut self.gatherer {
            Some(gatherer) => scan_records(lines, &mut self.blocks, gatherer, is_converted)?,
            None => {
                // UTF-16, workbooks and archives all have zero bytes near the start.
                if !is_converted && bytes[..bytes.len().min(4096)].contains(&0) {
                    return Err(not_utf8(false));
                }
                let text = lines.strip_prefix(b"\xef\xbb\xbf").unwrap_or(lines);
                str::from_utf8(text).map_err(|_| not_utf8(is_converted))?;
                if text.is_empty() && !ended {
                    return Err(catalog::long_first_line());
                }
                let conversion = self.conversion.clone().unwrap_or_default();
                let dialect = if conversion.is_typed {
                    dialect::typed(text)
                } else {
                    dialect::sniff(text, &self.options)
                }?;
                let header = lines.len() - text.len() + dialect.body_start;
                self.gatherer = Some(Gatherer::new(dialect, self.size, self.options.clone(), conversion)?);
                header
            }
        };
        self.bytes.copy_within(consumed..self.filled, 0);
        self.filled -= consumed;
        self.wanted = self.blocks.len() * PIECE_BYTES;
        if let Some(gatherer) = self.gatherer.as_ref().filter(|_| consumed == 0 && self.filled > 0) {
            // One record is longer than a piece: scan all that there is in one, once there is more.
            if self.blocks.len() == 1 && (ended || self.filled >= LONGEST_RECORD) {
                return Err(gatherer.explain(Fault::Quote(BadQuote::Open)));
            }
            self.blocks.truncate(1);
            self.wanted = (2 * self.filled).min(LONGEST_RECORD);
        }
        Ok(())
    }
}

/// Returns how many bytes of `lines` were whole records.
fn scan_records(
    lines: &[u8],
    blocks: &mut [Block],
    gatherer: &mut Gatherer,
    is_converted: bool,
) -> Result<usize> {
    let (pieces, (delimiter, width)) = (split(lines, blocks.len()), gatherer.layout());
    parallel::map(blocks.iter_mut().zip(&pieces).collect(), |(block, piece)| {
        block.scan(piece, delimiter, width)
    });
    let mut consumed = 0;
    for (block, piece) in blocks.iter().zip(&pieces) {
        gatherer.add(block, piece)?.map_err(|_| not_utf8(is_converted))?;
        consumed += block.consumed;
        match block.fault {
            // The piece was cut inside a quoted cell, so the pieces after it began in the wrong place.
            Some(Fault::Quote(BadQuote::Open)) => break,
            Some(fault) => return Err(gatherer.explain(fault)),
            None => {}
        }
    }
    Ok(consumed)
}

/// The length of `bytes` up to its last sure line end. A final `\r` may be half of one.
fn last_line_end(bytes: &[u8]) -> usize {
    let sure = bytes.iter().rposition(|byte| *byte != b'\r').map_or(0, |last| last + 1);
    memchr::memrchr2(b'\n', b'\r', &bytes[..sure]).map_or(0, |end| end + 1)
}

/// Cuts whole lines into at most `count` pieces of about one size.
fn split(mut bytes: &[u8], count: usize) -> Vec<&[u8]> {
    let mut pieces = Vec::new();
    for left in (2..=count).rev() {
        let (piece, rest) = bytes.split_at(last_line_end(&bytes[..bytes.len() / left]));
        pieces.extend(Some(piece).filter(|piece| !piece.is_empty()));
        bytes = rest;
    }
    pieces.push(bytes);
    pieces
}
