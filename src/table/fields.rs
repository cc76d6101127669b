//! Splits bytes into fields and records.
//!
//! This is not the `csv` crate's parser for two reasons: the number scanner must be able to start at
//! any field, and an unclosed quote must be an error, not a cell that swallows the rows after it.

use std::borrow::Cow;
use std::ops::Range;

#[derive(Clone)]
pub struct Field {
    pub span: Range<usize>,
    pub quoted: bool,
    /// Where the delimiter or line end after the field is.
    pub end: usize,
}

impl Field {
    /// The span with the quotes around it, if any.
    #[inline(always)]
    pub fn as_written(&self) -> Range<usize> {
        self.span.start - usize::from(self.quoted)..self.span.end + usize::from(self.quoted)
    }

    pub fn content<'a>(&self, bytes: &'a [u8]) -> Cow<'a, [u8]> {
        let raw = bytes[self.span.clone()].trim_ascii();
        if !self.quoted || !raw.contains(&b'"') {
            return Cow::Borrowed(raw);
        }
        let mut after_quote = false;
        let once = raw.iter().copied().filter(|&byte| {
            after_quote = byte == b'"' && !after_quote;
            byte != b'"' || after_quote
        });
        Cow::Owned(once.collect())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BadQuote {
    /// The bytes end inside the quotes. More may follow.
    Open,
    /// The quote that would close the field is followed by more text, fields or lines later.
    Stray,
}

#[inline(always)]
fn ends_field(byte: u8, delimiter: u8) -> bool {
    byte == delimiter || byte == b'\n' || byte == b'\r'
}

fn skip_spaces(bytes: &[u8], from: usize) -> usize {
    from + bytes[from..].iter().take_while(|byte| **byte == b' ').count()
}

/// The field that `span`, which has no delimiter or line end, holds in the usual cases: when it has no
/// leading quote or space, or has quotes at its two ends alone.
#[inline(always)]
pub fn simple_field(bytes: &[u8], span: Range<usize>) -> Option<Field> {
    let end = span.end;
    match &bytes[span.clone()] {
        [b'"', inside @ .., b'"'] if inside.iter().all(|byte| *byte != b'"') => {
            Some(Field { span: span.start + 1..end - 1, quoted: true, end })
        }
        [b'"' | b' ', ..] => None,
        _ => Some(Field { span, quoted: false, end }),
    }
}

pub fn field(bytes: &[u8], start: usize, delimiter: u8) -> Result<Field, BadQuote> {
    let plain = || {
        let end = start + bytes[start..].iter().take_while(|byte| !ends_field(**byte, delimiter)).count();
        Field { span: start..end, quoted: false, end }
    };
    let open = skip_spaces(bytes, start);
    if bytes.get(open) != Some(&b'"') {
        return Ok(plain());
    }
    let mut close = open;
    loop {
        close += 1 + memchr::memchr(b'"', &bytes[close + 1..]).ok_or(BadQuote::Open)?;
        if bytes.get(close + 1) != Some(&b'"') {
            break;
        }
        close += 1;
    }
    let end = skip_spaces(bytes, close + 1);
    if bytes.get(end).is_none_or(|byte| ends_field(*byte, delimiter)) {
        return Ok(Field { span: open + 1..close, quoted: true, end });
    }
    // As in `"Big" house`: the quotes are part of the text.
    Some(plain()).filter(|field| field.end > close).ok_or(BadQuote::Stray)
}

/// The position after the line end at `end`.
pub fn next_line(bytes: &[u8], end: usize) -> usize {
    // Windows programs that write "\r\n" in text mode leave "\r\r\n".
    let ending = [&b"\r\r\n"[..], b"\r\n"].into_iter().find(|ending| bytes[end..].starts_with(ending));
    (end + ending.map_or(1, <[u8]>::len)).min(bytes.len())
}

pub fn count_lines(bytes: &[u8]) -> usize {
    let (mut count, mut position) = (0, 0);
    while let Some(offset) = memchr::memchr2(b'\n', b'\r', &bytes[position..]) {
        (count, position) = (count + 1, next_line(bytes, position + offset));
    }
    count
}

/// The fields of the record at `start`, and where the next record begins.
pub fn record(bytes: &[u8], mut start: usize, delimiter: u8) -> Result<(Vec<Field>, usize), BadQuote> {
    let mut fields = Vec::new();
    loop {
        let field = field(bytes, start, delimiter)?;
        let end = field.end;
        fields.push(field);
        if bytes.get(end) != Some(&delimiter) {
            return Ok((fields, next_line(bytes, end)));
        }
        start = end + 1;
    }
}
