//! Files that are not UTF-8 text, made into UTF-8 text.

mod archive;
mod encoding;
mod workbook;

use crate::control::Control;
use crate::error::Result;
use crate::table::Source;
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::io::{Cursor, Read, SeekFrom};

pub struct Converted<'a> {
    pub text: Box<dyn Read + 'a>,
    /// About how many bytes the text has.
    pub size: u64,
    pub note: Option<String>,
}

/// The text of a workbook's sheet, or of a file in another encoding.
pub fn to_utf8<'a>(
    mut source: &'a mut dyn Source,
    encoding: Option<&str>,
    sheet: Option<&str>,
) -> Result<Converted<'a>> {
    let size = source.seek(SeekFrom::End(0))?;
    let mut head = Vec::new();
    source.rewind()?;
    Read::take(&mut source, 4096).read_to_end(&mut head)?;
    source.rewind()?;
    if let Some(workbook::Sheet { text, note }) = workbook::open(&head, source, sheet)? {
        return Ok(Converted { size: text.len() as u64, text: Box::new(Cursor::new(text)), note });
    }
    let declared = encoding::declared(&head, encoding)?;
    let encoding = declared.map_or_else(|| encoding::guess(&mut source), Ok)?;
    source.rewind()?;
    let note = declared.is_none().then(|| {
        let name = encoding.name();
        format!(
            "The file is not UTF-8 and is read as {name}. If names look wrong, set its encoding{encoding}.",
            encoding = Control::Encoding.mark()
        )
    });
    // Text that claims to be UTF-8 passes as it is, so that the reader meets its faults.
    let decoder = DecodeReaderBytesBuilder::new()
        .encoding(Some(encoding).filter(|e| *e != encoding_rs::UTF_8))
        .utf8_passthru(true)
        .build(source);
    let size = if encoding == UTF_16LE || encoding == UTF_16BE { size / 2 } else { size };
    Ok(Converted { text: Box::new(decoder), size, note })
}
