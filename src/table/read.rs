//! Reads a whole file, converting it to UTF-8 text if it is anything else.

use super::{ReadOptions, Source, Table, TextStream};
use crate::diagnostic::{Result, catalog};
use crate::model::MAX_COLUMNS;
use std::io::{Read, SeekFrom};

pub fn read(source: &mut dyn Source, options: &ReadOptions) -> Result<Table> {
    let size = source.seek(SeekFrom::End(0))?;
    source.rewind()?;
    match read_text(source, size, options) {
        #[cfg(feature = "convert")]
        Err(error) if error.kind() == crate::diagnostic::ErrorKind::NeedsConversion => {
            let mut converted = Converted { options, text: None };
            crate::table::convert::to_utf8(source, options, &mut converted)?;
            converted.text.ok_or(error)?.finish()
        }
        read => read,
    }
}

/// A small file that is UTF-8 text already.
pub fn plain_text(source: &mut dyn Source, most: usize) -> Result<String> {
    let mut bytes = Vec::new();
    source.take(most as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > most {
        return Err(catalog::dictionary_too_large(MAX_COLUMNS));
    }
    String::from_utf8(bytes).ok().filter(|text| !text.contains('\0')).ok_or_else(catalog::needs_conversion)
}

/// A small file as UTF-8, whatever its format.
pub fn whole_text(source: &mut dyn Source, most: usize) -> Result<String> {
    match plain_text(source, most) {
        #[cfg(feature = "convert")]
        Err(error) if error.kind() == crate::diagnostic::ErrorKind::NeedsConversion => {
            let mut text = Small { bytes: Vec::new(), most };
            source.seek(SeekFrom::Start(0))?;
            crate::table::convert::to_utf8(source, &ReadOptions::default(), &mut text)?;
            Ok(String::from_utf8_lossy(&text.bytes).into_owned())
        }
        read => read,
    }
}

#[cfg(feature = "convert")]
struct Small {
    bytes: Vec<u8>,
    most: usize,
}

#[cfg(feature = "convert")]
impl crate::table::convert::Sink for Small {
    fn begin(&mut self, _: super::Conversion) -> Result<()> {
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.bytes.extend(bytes);
        if self.bytes.len() > self.most { Err(catalog::dictionary_too_large(MAX_COLUMNS)) } else { Ok(()) }
    }
}

fn read_text(source: &mut dyn Source, size: u64, options: &ReadOptions) -> Result<Table> {
    let mut text = TextStream::new(size, options.clone(), None)?;
    loop {
        match source.read(text.space())? {
            0 => return text.finish(),
            written => text.advance(written)?,
        }
    }
}

#[cfg(feature = "convert")]
struct Converted<'a> {
    options: &'a ReadOptions,
    text: Option<TextStream>,
}

#[cfg(feature = "convert")]
impl crate::table::convert::Sink for Converted<'_> {
    fn begin(&mut self, conversion: super::Conversion) -> Result<()> {
        self.text = Some(TextStream::new(conversion.size, self.options.clone(), Some(conversion))?);
        Ok(())
    }

    fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        while let Some(text) = self.text.as_mut().filter(|_| !bytes.is_empty()) {
            let written = std::io::Read::read(&mut bytes, text.space())?;
            text.advance(written)?;
        }
        Ok(())
    }
}
