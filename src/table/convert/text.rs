//! Text that is compressed, or is in another encoding.

use super::{Sink, encoding, head, unpacked};
use crate::diagnostic::{Result, catalog};
use crate::table::{Conversion, ReadOptions, Source};
use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::io::{Read, SeekFrom};

pub fn convert(
    source: &mut dyn Source,
    is_gzip: bool,
    options: &ReadOptions,
    sink: &mut dyn Sink,
) -> Result<()> {
    let size = source.seek(SeekFrom::End(0))?;
    let declared = encoding::declared(&head(source, is_gzip)?, options.encoding.as_deref())?;
    let encoding = match declared {
        Some(encoding) => encoding,
        None => match encoding::sample(unpacked(source, is_gzip)?)? {
            sample if is_gzip && str::from_utf8(&sample).is_ok() => UTF_8,
            sample => encoding::guess(&sample, &options.names_elsewhere),
        },
    };
    let note = (declared.is_none() && encoding != UTF_8).then(|| catalog::guessed_encoding(encoding.name()));
    let size = if encoding == UTF_16LE || encoding == UTF_16BE { size / 2 } else { size };
    sink.begin(Conversion { size, notes: note.into_iter().collect(), ..Conversion::default() })?;
    // Text that claims to be UTF-8 passes as it is, so that the reader meets its faults.
    let mut text = DecodeReaderBytesBuilder::new()
        .encoding(Some(encoding).filter(|own| *own != UTF_8))
        .utf8_passthru(true)
        .build(unpacked(source, is_gzip)?);
    let mut piece = Vec::new();
    while text.by_ref().take(1 << 20).read_to_end(&mut piece)? > 0 {
        sink.write(&piece)?;
        piece.clear();
    }
    Ok(())
}
