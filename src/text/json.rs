//! Guards on JSON text that comes from, or goes to, someone else.

/// What the tree of a document may take in memory, in values of about 70 bytes. A message of the largest size
/// that is all matrices has a little over three million.
pub const MOST_VALUES: usize = 1 << 22;
const LONGEST_TEXT: usize = 1 << 20;

/// Whether parsing `text` would take no more memory than `most_values` values do. A few bytes of JSON can ask
/// for a hundred times as many, so a limit on its length is not enough.
pub fn is_within(text: &str, most_values: usize) -> bool {
    let (mut bytes, mut values) = (text.bytes(), 0);
    while let Some(byte) = bytes.next() {
        values += match byte {
            b',' | b':' => 1,
            b'[' | b'{' => 4,
            b'"' => {
                let mut is_escaped = false;
                let is_end = |byte: u8| {
                    let was_escaped = is_escaped;
                    is_escaped = byte == b'\\' && !was_escaped;
                    byte == b'"' && !was_escaped
                };
                if bytes.position(is_end).is_some_and(|length| length > LONGEST_TEXT) {
                    return false;
                }
                0
            }
            _ => 0,
        };
        if values > most_values {
            return false;
        }
    }
    true
}

/// The same JSON, with escapes for the characters that a terminal would obey and JSON leaves as they are.
pub fn for_any_terminal(json: String) -> String {
    let needs_escape = |c: char| c > '~' && crate::text::names::is_command(c);
    if !json.contains(needs_escape) {
        return json;
    }
    json.chars()
        .map(|c| if needs_escape(c) { format!("\\u{:04x}", c as u32) } else { c.to_string() })
        .collect()
}
