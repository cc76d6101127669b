//! Readable JSON with a format version and a checksum: the form of messages and of ledgers.

use crate::diagnostic::{Error, catalog};
use crate::text::json;
use serde::Serialize;
use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

/// No larger file is opened.
pub const MAX_MESSAGE_BYTES: usize = 64 << 20;

/// Why a text cannot be opened.
pub enum Fault {
    TooLarge,
    Truncated,
    Damaged { line: usize },
    Foreign,
    OtherFormat { found: u64, known: u32, kind: Option<String> },
    Edited { site: Option<String> },
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::TooLarge => catalog::document_too_large(MAX_MESSAGE_BYTES >> 20),
            Fault::Truncated => catalog::truncated_document(),
            Fault::Damaged { line } => catalog::damaged_document(line),
            Fault::Foreign => catalog::foreign_document(),
            Fault::OtherFormat { found, known, .. } => {
                catalog::newer_format(&found.to_string(), known as usize)
            }
            Fault::Edited { site } => {
                site.iter().fold(catalog::edited_document(), |error, site| error.at_site(site))
            }
        }
    }
}

pub fn write_document(format: u32, content: &impl Serialize) -> String {
    let mut fields = Map::from_iter([("format".to_owned(), format.into())]);
    if let Value::Object(body) = to_value(content) {
        fields.extend(body);
    }
    fields.insert("checksum".to_owned(), checksum(&fields).into());
    let mut text = Vec::new();
    lay_out(&Value::Object(fields), 0, &mut text);
    json::for_any_terminal(String::from_utf8(text).unwrap_or_default() + "\n")
}

/// The fields other than the format and the checksum. `known` is the newest format.
pub fn open_document(known: u32, text: &str) -> Result<Map<String, Value>, Fault> {
    if text.len() > MAX_MESSAGE_BYTES || !json::is_within(text, json::MOST_VALUES) {
        return Err(Fault::TooLarge);
    }
    let mut fields: Map<String, Value> =
        serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(|error| {
            if error.is_eof() { Fault::Truncated } else { Fault::Damaged { line: error.line() } }
        })?;
    match fields.get("format").and_then(Value::as_u64) {
        Some(found) if !(1..=u64::from(known)).contains(&found) => {
            return Err(Fault::OtherFormat {
                found,
                known,
                kind: fields.get("kind").and_then(Value::as_str).map(str::to_owned),
            });
        }
        Some(_) if fields.contains_key("kind") => {}
        _ => return Err(Fault::Foreign),
    }
    let claimed = fields.shift_remove("checksum");
    if claimed.as_ref().and_then(Value::as_str) != Some(&checksum(&fields)) {
        return Err(Fault::Edited { site: sender(&fields) });
    }
    fields.shift_remove("format");
    Ok(fields)
}

pub(super) fn sender(fields: &Map<String, Value>) -> Option<String> {
    fields.get("site").and_then(Value::as_str).map(crate::text::names::tidy)
}

fn to_value(content: &impl Serialize) -> Value {
    // Only maps with keys that are not text can fail, and messages have none.
    serde_json::to_value(content).unwrap_or_default()
}

/// 128 bits of SHA-256 of some content, in hexadecimal.
pub fn short_hash(content: &impl Serialize) -> String {
    hex_digest(|hashed| feed(&to_value(content), hashed))
}

fn checksum(fields: &Map<String, Value>) -> String {
    hex_digest(|hashed| feed_object(fields, hashed))
}

fn hex_digest(fill: impl FnOnce(&mut Sha256)) -> String {
    let mut hashed = Sha256::new();
    fill(&mut hashed);
    hashed.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Writes out the meaning and not the spelling, as mail programs change line ends and editors indent.
fn feed(value: &Value, hashed: &mut Sha256) {
    match value {
        Value::Null => hashed.update([b'z']),
        Value::Bool(truth) => hashed.update([if *truth { b't' } else { b'f' }]),
        Value::Number(number) => {
            hashed.update([b'n']);
            hashed.update((number.as_f64().unwrap_or_default() + 0.0).to_le_bytes());
        }
        Value::String(text) => feed_text(text, hashed),
        Value::Array(items) => {
            hashed.update([b'[']);
            items.iter().for_each(|item| feed(item, hashed));
            hashed.update([b']']);
        }
        Value::Object(fields) => feed_object(fields, hashed),
    }
}

fn feed_text(text: &str, hashed: &mut Sha256) {
    hashed.update([b's']);
    hashed.update((text.len() as u64).to_le_bytes());
    hashed.update(text.as_bytes());
}

fn feed_object(fields: &Map<String, Value>, hashed: &mut Sha256) {
    let mut fields: Vec<(&String, &Value)> = fields.iter().collect();
    fields.sort_by(|a, b| a.0.cmp(b.0));
    hashed.update([b'{']);
    for (key, value) in fields {
        feed_text(key, hashed);
        feed(value, hashed);
    }
    hashed.update([b'}']);
}

/// Indented JSON with each vector, matrix row and column on one line.
fn lay_out(value: &Value, depth: usize, text: &mut Vec<u8>) {
    let is_plain = |value: &Value| !value.is_array() && !value.is_object();
    let is_list =
        |value: &Value| is_plain(value) || value.as_array().is_some_and(|items| items.iter().all(is_plain));
    let (brackets, items): (_, Vec<(Option<&str>, &Value)>) = match value {
        Value::Array(items) if !is_list(value) => (b"[]", items.iter().map(|item| (None, item)).collect()),
        Value::Object(fields) if depth < 2 || !fields.values().all(is_list) || fields.len() > 8 => {
            (b"{}", fields.iter().map(|(key, item)| (Some(key.as_str()), item)).collect())
        }
        _ => return serde_json::to_writer(text, value).unwrap_or_default(),
    };
    let new_line = |text: &mut Vec<u8>, depth: usize| {
        text.push(b'\n');
        text.resize(text.len() + 2 * depth, b' ');
    };
    text.push(brackets[0]);
    for (position, (key, item)) in items.into_iter().enumerate() {
        text.extend((position > 0).then_some(b','));
        new_line(text, depth + 1);
        text.extend(key.map_or(Vec::new(), |key| format!("\"{key}\": ").into_bytes()));
        lay_out(item, depth + 1, text);
    }
    new_line(text, depth);
    text.push(brackets[1]);
}
