//! Files that are not UTF-8 text, made into UTF-8 text for the one reader.

mod encoding;
mod format;
mod text;
mod typed;
mod workbook;

use super::{Conversion, MAX_ROWS, ReadOptions, Source};
use crate::diagnostic::{Error, Result, catalog};
use flate2::read::MultiGzDecoder;
use format::Format;
use std::cell::Cell;
use std::io::{Cursor, Read, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A file may unpack to this many bytes of text however small it is,
const ALWAYS_ALLOWED: u64 = 256 << 20;
/// and to this many more for each of its own,
const TEXT_PER_BYTE: u64 = 1100;
/// up to what the most cells would take.
const MOST_TEXT: u64 = 4 << 30;
/// For a file that must be held in memory whole.
const MOST_HELD: u64 = 1 << 30;

/// Where the text goes.
pub trait Sink {
    /// Comes once, before any text.
    fn begin(&mut self, conversion: Conversion) -> Result<()>;
    /// A piece may end anywhere.
    fn write(&mut self, text: &[u8]) -> Result<()>;
}

thread_local! {
    static IS_CONVERTING: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread will become an error about a damaged file, and so need not be shown.
#[cfg(not(target_arch = "wasm32"))]
pub fn is_converting() -> bool {
    IS_CONVERTING.get()
}

/// Writes the table in a file of any format that is read.
pub fn to_utf8(source: &mut dyn Source, options: &ReadOptions, sink: &mut dyn Sink) -> Result<()> {
    let size = source.seek(SeekFrom::End(0))?;
    let bytes = MOST_TEXT.min(ALWAYS_ALLOWED + TEXT_PER_BYTE.saturating_mul(size));
    let mut sink = Limited { sink, bytes, lines: 2 * MAX_ROWS };
    // The formats' libraries trust some of what a file says of itself.
    let before = IS_CONVERTING.replace(true);
    let converted = catch_unwind(AssertUnwindSafe(|| convert(source, options, &mut sink)));
    IS_CONVERTING.set(before);
    converted.unwrap_or_else(|_| Err(damaged("table")))
}

fn convert(source: &mut dyn Source, options: &ReadOptions, sink: &mut dyn Sink) -> Result<()> {
    match Format::of(&head(source, false)?)? {
        Format::Gzip => match Format::of(&head(source, true)?)? {
            Format::Text => text::convert(source, true, options, sink),
            Format::Gzip => Err(catalog::compressed_twice()),
            _ => convert(&mut Cursor::new(held(unpacked(source, true)?)?), options, sink),
        },
        Format::Text => text::convert(source, false, options, sink),
        Format::Zip => workbook::convert_zipped(source, options, sink),
        Format::Xls => workbook::convert_xls(source, options, sink),
        Format::Stata => typed::stata::convert(source, options, sink),
        Format::Spss => typed::spss::convert(source, options, sink),
        Format::Sas => typed::sas::convert(source, options, sink),
        Format::SasTransport => typed::sas::convert_transport(source, options, sink),
        Format::Parquet => typed::parquet::convert(source, sink),
    }
}

/// The file's content from its start.
fn unpacked(source: &mut dyn Source, is_gzip: bool) -> Result<Box<dyn Read + '_>> {
    source.rewind()?;
    Ok(if is_gzip { Box::new(Gunzipped(MultiGzDecoder::new(source))) } else { Box::new(source) })
}

struct Gunzipped<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Gunzipped<R> {
    fn read(&mut self, out: &mut [u8]) -> std::io::Result<usize> {
        use std::io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
        self.0.read(out).map_err(|error| match error.kind() {
            InvalidData | InvalidInput | UnexpectedEof => std::io::Error::other(damaged("gzip file")),
            _ => error,
        })
    }
}

fn head(source: &mut dyn Source, is_gzip: bool) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    unpacked(source, is_gzip)?.take(4096).read_to_end(&mut head)?;
    Ok(head)
}

fn held(content: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if content.take(MOST_HELD + 1).read_to_end(&mut bytes)? as u64 > MOST_HELD {
        return Err(catalog::file_too_large());
    }
    Ok(bytes)
}

/// The libraries' own messages are not passed on, as they may quote a cell.
fn damaged(what: &str) -> Error {
    catalog::damaged_file(what)
}

/// Counts down what is left. The page stores all of the text before the reader's own limits apply.
struct Limited<'a> {
    sink: &'a mut dyn Sink,
    bytes: u64,
    lines: usize,
}

impl Sink for Limited<'_> {
    fn begin(&mut self, conversion: Conversion) -> Result<()> {
        self.sink.begin(conversion)
    }

    fn write(&mut self, text: &[u8]) -> Result<()> {
        self.bytes = self.bytes.checked_sub(text.len() as u64).ok_or_else(catalog::unpacks_too_large)?;
        self.lines = self
            .lines
            .checked_sub(memchr::memchr_iter(b'\n', text).count())
            .ok_or_else(catalog::unpacks_too_large)?;
        self.sink.write(text)
    }
}

/// A number as the reader will take it back. An exponent keeps 1.234 from passing for one with a thousands mark.
fn spell_number(number: impl std::fmt::Display, text: &mut String) {
    use std::fmt::Write;
    let start = text.len();
    let _ = write!(text, "{number}");
    if text.as_bytes()[start..].iter().rev().nth(3) == Some(&b'.') {
        text.push_str("e0");
    }
}

fn spell_text(cell: &str, text: &mut String) {
    text.extend(["\"", &crate::text::names::tidy(cell).replace('"', "\"\""), "\""]);
}
