//! Limits on what a workbook unpacks to. Its library holds all but the sheets in memory, before any of ours apply.

use crate::diagnostic::{Result, catalog};
use crate::table::Source;
use std::io::{BufRead, BufReader, Read};
use zip::ZipArchive;

/// A part may unpack to this many bytes however well it was packed,
const ALWAYS_ALLOWED: u64 = 16 << 20;
/// and otherwise to this many times its packed size. Real XML packs to a tenth or a twentieth.
const TIGHTEST_PACKING: u64 = 100;
/// For a part that is held in memory.
const MOST_BYTES: u64 = 256 << 20;
const MOST_TAGS: usize = 16_000_000;
/// A cell holds at most 32,767 characters.
const LONGEST_TEXT: usize = 1 << 20;

/// Unpacks each part without keeping it, since the sizes that an archive declares may be false.
/// Damage is left for the workbook's reader to find.
pub fn check_size(source: &mut dyn Source) -> Result<()> {
    let file_bytes = source.seek(std::io::SeekFrom::End(0))?;
    let Ok(mut archive) = ZipArchive::new(source) else { return Ok(()) };
    // Parts may share their packed bytes.
    let mut left = 4 * ALWAYS_ALLOWED + TIGHTEST_PACKING * file_bytes;
    for index in 0..archive.len() {
        let Ok(part) = archive.by_index(index) else { continue };
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase().replace('\\', "/");
        if !name.ends_with(".xml") && !name.ends_with(".rels") && !name.contains("sheet") {
            continue;
        }
        let is_held = ["sharedstrings.xml", "styles.xml", "workbook.xml", ".rels", "content.xml"]
            .iter()
            .any(|end| name.ends_with(end));
        let most = ALWAYS_ALLOWED.max(TIGHTEST_PACKING.saturating_mul(part.compressed_size())).min(left);
        let (most, most_tags) = if is_held { (most.min(MOST_BYTES), MOST_TAGS) } else { (most, usize::MAX) };
        let Some(bytes) =
            Some(part).filter(|part| part.size() <= most).and_then(|part| measure(part, most, most_tags))
        else {
            return Err(catalog::workbook_too_large(name.ends_with("sharedstrings.xml")));
        };
        left -= bytes;
    }
    Ok(())
}

/// The part's size, if it is within the limits.
fn measure(part: impl Read, most_bytes: u64, most_tags: usize) -> Option<u64> {
    let (mut part, mut bytes, mut tags, mut text) = (BufReader::with_capacity(1 << 16, part), 0, 0, 0);
    while let Some(piece) = part.fill_buf().ok().filter(|piece| !piece.is_empty()) {
        let length = piece.len();
        text = memchr::memrchr(b'<', piece).map_or(text + length, |last| length - last);
        (bytes, tags) = (bytes + length as u64, tags + memchr::memchr_iter(b'<', piece).count());
        if bytes > most_bytes || tags > most_tags || text > LONGEST_TEXT {
            return None;
        }
        part.consume(length);
    }
    Some(bytes)
}
