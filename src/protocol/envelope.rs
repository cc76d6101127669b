//! A message as a file: readable JSON with a format version, a kind and a checksum.

use super::{Description, FORMAT, Model, Plan, Selection, Summary};
use crate::error::{Error, Result};
use crate::order::Order as _;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

pub const MAX_MESSAGE_BYTES: usize = 64 << 20;

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Message {
    Description(Description),
    Plan(Plan),
    Selection(Selection),
    Model(Model),
    Summary(Summary),
}

impl Message {
    #[cfg(target_arch = "wasm32")]
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Description(_) => "description",
            Self::Plan(_) => "plan",
            Self::Selection(_) => "selection",
            Self::Model(_) => "model",
            Self::Summary(_) => "summary",
        }
    }

    /// The plan that a coordinator's message carries.
    pub fn plan(&self) -> Option<&Plan> {
        match self {
            Self::Plan(plan) | Self::Model(Model { plan, .. }) => Some(plan),
            _ => None,
        }
    }

    /// What to call it in an error.
    pub fn title(&self) -> &'static str {
        match self {
            Self::Description(_) => "a description (step 0)",
            Self::Plan(_) => "a plan (step 0)",
            Self::Selection(_) => "a selection (round 1)",
            Self::Model(_) => "a model (round 2)",
            Self::Summary(_) => "a summary (round 3)",
        }
    }

    /// The site that sent it; `None` for the coordinator.
    pub fn sender(&self) -> Option<&str> {
        match self {
            Self::Description(Description { site, .. })
            | Self::Selection(Selection { site, .. })
            | Self::Summary(Summary { site, .. }) => Some(site),
            Self::Plan(_) | Self::Model(_) => None,
        }
    }

    pub fn to_json(&self) -> String {
        let mut fields = Map::from_iter([("format".to_owned(), FORMAT.into())]);
        if let Value::Object(body) = to_value(self) {
            fields.extend(body);
        }
        fields.insert("checksum".to_owned(), checksum(&fields).into());
        let mut text = String::new();
        lay_out(&Value::Object(fields), 0, &mut text);
        text + "\n"
    }

    pub fn from_json(text: &str) -> Result<Self> {
        if text.len() > MAX_MESSAGE_BYTES {
            return Err(Self::too_large());
        }
        let mut fields: Map<String, Value> = serde_json::from_str(text.trim_start_matches('\u{feff}'))
            .map_err(|error| {
                Error::input(if error.is_eof() {
                    "the message is truncated: it ends too early; ask for it again".to_owned()
                } else {
                    format!("this is not a fedquant message, or it is damaged at line {}", error.line())
                })
            })?;
        let sender = fields.get("site").and_then(Value::as_str).map(crate::names::tidy);
        Self::from_fields(&mut fields).map_err(|error| match sender {
            Some(site) => error.at_site(&site),
            None => error,
        })
    }

    pub fn too_large() -> Error {
        Error::input(format!("the message is larger than the size limit of {} MB", MAX_MESSAGE_BYTES >> 20))
    }

    fn from_fields(fields: &mut Map<String, Value>) -> Result<Self> {
        match fields.get("format").and_then(Value::as_u64) {
            Some(format) if format == u64::from(FORMAT) && fields.contains_key("kind") => {}
            Some(format) if format != u64::from(FORMAT) => {
                return Err(Error::input(format!(
                    "the message has format {format}, and this fedquant reads format {FORMAT}; update it"
                )));
            }
            _ => {
                return Err(Error::input(
                    "this is not a fedquant message: it has no format version or no kind",
                ));
            }
        }
        let claimed = fields.shift_remove("checksum");
        if claimed.as_ref().and_then(Value::as_str) != Some(&checksum(fields)) {
            return Err(Error::input(
                "the message was edited or damaged after it was made: its checksum does not match; ask for it again",
            ));
        }
        let kind = fields.shift_remove("kind");
        fields.shift_remove("format");
        let body = Value::Object(std::mem::take(fields));
        match kind.as_ref().and_then(Value::as_str) {
            Some("description") => parse(body).map(Self::Description),
            Some("plan") => parse(body).and_then(|plan: Plan| plan.check().map(|()| Self::Plan(plan))),
            Some("selection") => parse(body).map(Self::Selection),
            Some("model") => parse(body).and_then(|model: Model| model.check().map(|()| Self::Model(model))),
            Some("summary") => parse(body).map(Self::Summary),
            _ => Err(Error::input("the message is of no known kind")),
        }
    }
}

fn parse<T: DeserializeOwned>(body: Value) -> Result<T> {
    serde_json::from_value(body).map_err(|error| Error::input(format!("the message is malformed: {error}")))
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

fn hex_digest(fill: impl FnOnce(&mut Vec<u8>)) -> String {
    let mut bytes = Vec::new();
    fill(&mut bytes);
    Sha256::digest(bytes)[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Writes out the meaning and not the spelling, as mail programs change line ends and editors indent.
fn feed(value: &Value, hashed: &mut Vec<u8>) {
    match value {
        Value::Null => hashed.push(b'z'),
        Value::Bool(truth) => hashed.push(if *truth { b't' } else { b'f' }),
        Value::Number(number) => {
            hashed.push(b'n');
            hashed.extend_from_slice(&(number.as_f64().unwrap_or_default() + 0.0).to_le_bytes());
        }
        Value::String(text) => feed_text(text, hashed),
        Value::Array(items) => {
            hashed.push(b'[');
            items.iter().for_each(|item| feed(item, hashed));
            hashed.push(b']');
        }
        Value::Object(fields) => feed_object(fields, hashed),
    }
}

fn feed_text(text: &str, hashed: &mut Vec<u8>) {
    hashed.push(b's');
    hashed.extend_from_slice(&(text.len() as u64).to_le_bytes());
    hashed.extend_from_slice(text.as_bytes());
}

fn feed_object(fields: &Map<String, Value>, hashed: &mut Vec<u8>) {
    let mut fields: Vec<(&String, &Value)> = fields.iter().collect();
    fields.order_by(|a, b| a.0.cmp(b.0));
    hashed.push(b'{');
    for (key, value) in fields {
        feed_text(key, hashed);
        feed(value, hashed);
    }
    hashed.push(b'}');
}

/// Indented JSON with each vector, matrix row and column on one line.
fn lay_out(value: &Value, depth: usize, text: &mut String) {
    let is_plain = |value: &Value| !value.is_array() && !value.is_object();
    let is_list =
        |value: &Value| is_plain(value) || value.as_array().is_some_and(|items| items.iter().all(is_plain));
    let (brackets, items): (_, Vec<(Option<&str>, &Value)>) = match value {
        Value::Array(items) if !is_list(value) => {
            (['[', ']'], items.iter().map(|item| (None, item)).collect())
        }
        Value::Object(fields) if depth < 2 || !fields.values().all(is_list) || fields.len() > 8 => {
            (['{', '}'], fields.iter().map(|(key, item)| (Some(key.as_str()), item)).collect())
        }
        _ => return text.push_str(&value.to_string()),
    };
    text.push(brackets[0]);
    for (position, (key, item)) in items.into_iter().enumerate() {
        text.push_str(if position == 0 { "\n" } else { ",\n" });
        text.push_str(&"  ".repeat(depth + 1));
        text.extend(key.map(|key| format!("\"{key}\": ")));
        lay_out(item, depth + 1, text);
    }
    text.push_str(&format!("\n{}{}", "  ".repeat(depth), brackets[1]));
}
