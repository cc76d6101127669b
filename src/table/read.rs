//! Reads a whole file, converting it to UTF-8 text first if it is anything else.

use super::stream::{Conversion, TextStream};
use super::{ReadOptions, Source, Table};
use crate::error::Result;
use std::io::{Read, SeekFrom};

/// Reads a delimited text file or an .xlsx workbook.
pub fn read(source: &mut dyn Source, options: &ReadOptions) -> Result<Table> {
    let size = source.seek(SeekFrom::End(0))?;
    source.rewind()?;
    match read_text(source, size, options, None) {
        #[cfg(feature = "convert")]
        Err(error) if error.kind() == crate::ErrorKind::NeedsConversion => {
            let mut converted =
                crate::convert::to_utf8(source, options.encoding.as_deref(), options.sheet.as_deref())?;
            read_text(&mut converted.text, converted.size, options, Some(Conversion { note: converted.note }))
        }
        read => read,
    }
}

fn read_text(
    source: &mut dyn Read,
    size: u64,
    options: &ReadOptions,
    conversion: Option<Conversion>,
) -> Result<Table> {
    let mut text = TextStream::new(size, options.clone(), conversion)?;
    loop {
        match source.read(text.space())? {
            0 => return text.finish(),
            written => text.advance(written)?,
        }
    }
}
