//! Reads a whole file, converting it to UTF-8 text first if it is anything else.

use super::stream::{Stopped, TextStream};
use super::{ReadOptions, Source, Table};
use crate::error::{Error, Result};
use std::io::{Read, SeekFrom};

/// Reads a delimited text file or an .xlsx workbook.
pub fn read(source: &mut dyn Source, options: &ReadOptions) -> Result<Table> {
    let size = source.seek(SeekFrom::End(0))?;
    source.rewind()?;
    match read_text(source, size, options.clone()) {
        Ok(table) => Ok(table),
        Err(Stopped::Refused(error)) => Err(error),
        Err(Stopped::NotUtf8) => read_converted(source, options),
    }
}

fn read_text(source: &mut dyn Read, size: u64, options: ReadOptions) -> std::result::Result<Table, Stopped> {
    let mut text = TextStream::new(size, options)?;
    loop {
        match source.read(text.space()).map_err(Error::from)? {
            0 => return text.finish(),
            written => text.advance(written)?,
        }
    }
}

#[cfg(feature = "convert")]
fn read_converted(mut source: &mut dyn Source, options: &ReadOptions) -> Result<Table> {
    source.rewind()?;
    let mut converted =
        crate::convert::to_utf8(&mut source, options.encoding.as_deref(), options.sheet.as_deref())?;
    let options = ReadOptions { converted: true, note: converted.note, ..options.clone() };
    read_text(&mut converted.text, converted.size, options.clone()).map_err(|stopped| match stopped {
        Stopped::NotUtf8 => unconverted(&options),
        Stopped::Refused(error) => error,
    })
}

#[cfg(not(feature = "convert"))]
fn read_converted(_: &mut dyn Source, options: &ReadOptions) -> Result<Table> {
    Err(unconverted(options))
}

/// The error for bytes that are not UTF-8 text. The page knows the second message, and fetches the converter.
pub fn unconverted(options: &ReadOptions) -> Error {
    Error::input(if options.converted {
        "the file is not valid text; save it again as CSV in UTF-8, or name its encoding (--encoding)"
    } else {
        "the file needs converting to UTF-8 text"
    })
}
