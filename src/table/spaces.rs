//! Columns parted by spaces, as R's `write.table` and many instruments save them.

/// Makes a tab of the first space after each field that has another after it. The other spaces are then padding.
/// `bytes` begin at a record. Doing it twice changes nothing more.
pub fn to_tabs(bytes: &mut [u8]) {
    let (mut is_quoted, mut is_in_field, mut gap) = (false, false, None);
    for at in 0..bytes.len() {
        match bytes[at] {
            b'"' if is_quoted => is_quoted = false,
            _ if is_quoted => {}
            b' ' => gap = gap.or(std::mem::take(&mut is_in_field).then_some(at)),
            b'\t' | b'\n' | b'\r' => (is_in_field, gap) = (false, None),
            byte => {
                if let Some(gap) = gap.take() {
                    bytes[gap] = b'\t';
                }
                is_quoted = byte == b'"' && (!is_in_field || bytes[at - 1] == b'"');
                is_in_field = true;
            }
        }
    }
}
