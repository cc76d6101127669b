//! Which character encoding a file has.

use crate::error::{Error, ErrorKind, Result};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use std::io::Read;

/// The encoding that the user named or that the first bytes show.
pub fn declared(head: &[u8], label: Option<&str>) -> Result<Option<&'static Encoding>> {
    if head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff") {
        return Err(Error::new(
            ErrorKind::File,
            "the file is in UTF-32, which is not read; save it as UTF-8",
        ));
    }
    if let Some((encoding, _)) = Encoding::for_bom(head) {
        return Ok(Some(encoding));
    }
    if let Some(label) = label {
        return Encoding::for_label_no_replacement(label.as_bytes()).map(Some).ok_or_else(|| {
            Error::settings(format!("{label:?} is not a known encoding; try one like utf-8 or windows-1252"))
        });
    }
    let zeros = |parity: usize| head.iter().skip(parity).step_by(2).filter(|byte| **byte == 0).count();
    Ok(match (zeros(0), zeros(1)) {
        (even, odd) if odd > head.len() / 8 && even < odd / 8 + 1 => Some(UTF_16LE),
        (even, odd) if even > head.len() / 8 && odd < even / 8 + 1 => Some(UTF_16BE),
        _ => None,
    })
}

/// The likeliest code page of a file that is not UTF-8, judged by its lines that are not ASCII.
pub fn guess(mut source: impl Read) -> Result<&'static Encoding> {
    const ENOUGH: usize = 1 << 18;
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let (mut chunk, mut fed) = (Vec::new(), 0);
    while fed < ENOUGH && source.by_ref().take(1 << 20).read_to_end(&mut chunk)? > 0 {
        let whole_lines = memchr::memrchr2(b'\n', b'\r', &chunk).filter(|_| chunk.len() >= 1 << 20);
        let rest = chunk.split_off(whole_lines.map_or(chunk.len(), |end| end + 1));
        for line in chunk.split_inclusive(|byte| *byte == b'\n').filter(|line| !line.is_ascii()) {
            detector.feed(line, false);
            fed += line.len();
        }
        chunk = rest;
    }
    Ok(detector.guess(None, Utf8Detection::Deny))
}
