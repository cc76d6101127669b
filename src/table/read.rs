//! Streams a file through the scanner into columns, a piece at a time.

use super::block::{Block, Fault};
use super::builder::NotUtf8;
use super::fields::BadQuote;
use super::gather::Gatherer;
use super::{ReadOptions, Source, Table, dialect};
use crate::error::{Error, Result};
use crate::parallel;
use std::io::{Read, SeekFrom};

/// A piece and its scanned cells fit in the processor's cache.
const PIECE_BYTES: usize = 1 << 19;
const LONGEST_RECORD: usize = 16 << 20;

/// The error's message when this build lacks the converter. The page knows it, and fetches the converter.
#[cfg(not(feature = "convert"))]
const NEEDS_CONVERSION: &str = "the file needs converting to UTF-8 text";

/// Reads a delimited text file or an .xlsx workbook.
pub fn read(mut source: &mut dyn Source, options: &ReadOptions) -> Result<Table> {
    let size = source.seek(SeekFrom::End(0))?;
    source.rewind()?;
    let mut head = Vec::new();
    Read::take(&mut source, 4096).read_to_end(&mut head)?;
    source.rewind()?;
    // UTF-16, workbooks and archives all have zero bytes near the start.
    let could_be_utf8 = options.encoding.is_none() && !head.contains(&0);
    if could_be_utf8 && let Ok(mut table) = read_text(source, size, options)? {
        table.notes.extend(options.note.clone());
        return Ok(table);
    }
    read_converted(source, options)
}

#[cfg(feature = "convert")]
fn read_converted(mut source: &mut dyn Source, options: &ReadOptions) -> Result<Table> {
    let mut converted =
        crate::convert::to_utf8(&mut source, options.encoding.as_deref(), options.sheet.as_deref())?;
    let mut table = read_text(&mut converted.text, converted.size, options)?.map_err(|NotUtf8| not_text())?;
    table.notes.extend(converted.note);
    Ok(table)
}

#[cfg(not(feature = "convert"))]
fn read_converted(_: &mut dyn Source, options: &ReadOptions) -> Result<Table> {
    Err(if options.converted { not_text() } else { Error::input(NEEDS_CONVERSION) })
}

fn not_text() -> Error {
    Error::input(
        "the file is not valid text; save it again as CSV in UTF-8, or name its encoding (--encoding)",
    )
}

fn read_text(
    source: &mut dyn Read,
    size: u64,
    options: &ReadOptions,
) -> Result<std::result::Result<Table, NotUtf8>> {
    let mut buffer = Buffer { source, bytes: Vec::new(), filled: 0, ended: false };
    buffer.fill(size.saturating_add(1).min(2 * PIECE_BYTES as u64) as usize)?;
    if buffer.bytes.starts_with(b"\xef\xbb\xbf") {
        buffer.discard(3);
    }
    if str::from_utf8(buffer.whole_lines()).is_err() {
        return Ok(Err(NotUtf8));
    }
    if buffer.whole_lines().is_empty() && !buffer.ended {
        return Err(Error::input(
            "the first line is longer than the limit of 1 MB; this does not look like a table",
        ));
    }
    let dialect = dialect::sniff(buffer.whole_lines())?;
    buffer.discard(dialect.body_start);
    let (delimiter, width) = (dialect.delimiter, dialect.names.len());
    let mut gatherer = Gatherer::new(dialect, size, options)?;
    let mut blocks: Vec<Block> = (0..parallel::threads()).map(|_| Block::default()).collect();
    while !(buffer.ended && buffer.filled == 0) {
        let wanted = blocks.len() * PIECE_BYTES;
        buffer.fill(wanted)?;
        let pieces = split(buffer.whole_lines(), blocks.len());
        parallel::map(blocks.iter_mut().zip(&pieces).collect(), |(block, piece)| {
            block.scan(piece, delimiter, width)
        });
        let mut consumed = 0;
        for (block, piece) in blocks.iter().zip(&pieces) {
            if gatherer.add(block, piece)?.is_err() {
                return Ok(Err(NotUtf8));
            }
            consumed += block.consumed;
            match block.fault {
                // The piece was cut inside a quoted cell, so the pieces after it began in the wrong place.
                Some(Fault::Quote(BadQuote::Open)) => break,
                Some(fault) => return Err(gatherer.explain(fault)),
                None => {}
            }
        }
        if consumed == 0 && buffer.filled > 0 {
            // One record is longer than a piece: scan all that there is in one, then fetch more.
            let could_grow = !buffer.ended && buffer.filled < LONGEST_RECORD;
            if blocks.len() == 1 && !could_grow {
                return Err(gatherer.explain(Fault::Quote(BadQuote::Open)));
            }
            blocks.truncate(1);
            buffer.fill((2 * buffer.filled).min(LONGEST_RECORD))?;
        }
        buffer.discard(consumed);
    }
    gatherer.finish().map(Ok)
}

struct Buffer<'a> {
    source: &'a mut dyn Read,
    bytes: Vec<u8>,
    filled: usize,
    ended: bool,
}

impl Buffer<'_> {
    fn fill(&mut self, wanted: usize) -> Result<()> {
        if !self.ended && wanted > self.bytes.len() {
            self.bytes.resize(wanted, 0);
        }
        while !self.ended && self.filled < wanted {
            let read = self.source.read(&mut self.bytes[self.filled..wanted])?;
            (self.filled, self.ended) = (self.filled + read, read == 0);
        }
        Ok(())
    }

    fn whole_lines(&self) -> &[u8] {
        let bytes = &self.bytes[..self.filled];
        if self.ended { bytes } else { &bytes[..last_line_end(bytes)] }
    }

    fn discard(&mut self, length: usize) {
        self.bytes.copy_within(length..self.filled, 0);
        self.filled -= length;
    }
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
