//! How names of columns, levels and sites are matched, ordered and listed.

/// A name without padding or invisible characters, and with single spaces inside.
pub fn tidy(name: &str) -> String {
    let visible = name.replace(['\u{feff}', '\u{200b}', '\u{200e}', '\u{200f}', '\u{ad}'], "");
    let words = visible.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    let name = words.collect::<Vec<_>>().join(" ");
    // Unicode's form NFC, as macOS writes "é" in two parts and Windows in one.
    if name.is_ascii() { name } else { crate::host::composed(&name) }
}

/// Whether a terminal or a page would obey the character: a control code, or one that reorders the text after it.
pub fn is_command(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with a space for each character that would be obeyed and not shown.
pub fn printable(text: &str) -> String {
    text.replace(is_command, " ")
}

/// Splits a list of names at its commas. `\,` is a comma inside a name.
pub fn split(list: &str) -> Vec<String> {
    let list = list.replace(r"\,", "\0");
    let mut names: Vec<String> = Vec::new();
    for piece in list.split(',').map(|name| name.trim().replace('\0', ",")).filter(|name| !name.is_empty()) {
        // A spline's knots are between commas too.
        let is_open =
            |name: &&mut String| key(name).rsplit_once("spline(").is_some_and(|own| !own.1.contains(')'));
        match names.last_mut().filter(is_open) {
            Some(spline) => *spline += &format!(",{piece}"),
            None => names.push(piece),
        }
    }
    names
}

/// Two names mean the same when their keys are equal.
pub fn key(name: &str) -> String {
    if is_plain(name) { name.to_ascii_lowercase() } else { tidy(name).to_lowercase() }
}

fn is_plain(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_graphic())
}

/// Whether their keys are equal.
pub fn are_same(one: &str, other: &str) -> bool {
    if is_plain(one) && is_plain(other) { one.eq_ignore_ascii_case(other) } else { key(one) == key(other) }
}

/// Whether any of `names` means the same.
pub fn is_among(name: &str, names: &[String]) -> bool {
    names.iter().any(|other| are_same(other, name))
}

/// The first of those that mean the same, in their order.
pub fn distinct(names: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut seen = rustc_hash::FxHashSet::default();
    names.into_iter().filter(|name| seen.insert(key(name))).collect()
}

/// The one of `names` that a misspelt name most likely stands for.
pub fn nearest<'a>(name: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let distances = names.map(|other| (strsim::osa_distance(&key(name), &key(other)), other));
    distances.filter(|(slips, _)| slips * 3 <= name.chars().count()).min().map(|(_, other)| other)
}

/// The value under the name that means the same.
pub fn look_up<'a, T>(name: &str, values: &'a std::collections::BTreeMap<String, T>) -> Option<&'a T> {
    values.iter().find(|(other, _)| are_same(other, name)).map(|(_, value)| value)
}

/// Sorts `x2` before `x10`, whatever the case.
pub fn natural_order(name: &str) -> (String, String) {
    let key = key(name);
    let characters: Vec<char> = key.chars().collect();
    let runs = characters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(|run| {
        let text: String = run.iter().collect();
        if run[0].is_ascii_digit() { format!("{text:0>20}") } else { text }
    });
    (runs.collect(), key)
}

/// "a, b and c", or the first few and how many more.
pub fn list<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    const SHOWN: usize = 8;
    let mut names: Vec<String> = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
    if names.len() > SHOWN + 1 {
        let more = names.split_off(SHOWN).len();
        names.push(format!("{more} more"));
    }
    list_all(names)
}

/// "a, b and c", however many there are.
pub fn list_all<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    joined(names, "and")
}

/// "a, b or c", however many there are.
pub fn any_of<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    joined(names, "or")
}

fn joined<S: AsRef<str>>(names: impl IntoIterator<Item = S>, conjunction: &str) -> String {
    let names: Vec<String> = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => names.concat(),
    }
}

/// "1 row", "2,500 rows".
pub fn count(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

pub fn grouped(number: usize) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", grouped(number / 1000), number % 1000)
    }
}

/// The words of a heading or a value in lower case, also where only a capital or a digit parts them.
pub fn words(text: &str) -> Vec<String> {
    let characters: Vec<char> = text.chars().collect();
    let is_joined = |a: &char, b: &char| {
        (a.is_numeric() && b.is_numeric())
            || (a.is_alphabetic() && b.is_alphabetic() && !(a.is_lowercase() && b.is_uppercase()))
    };
    let runs = characters.chunk_by(is_joined).filter(|run| run[0].is_alphanumeric());
    runs.map(|run| String::from_iter(run).to_lowercase()).collect()
}

/// Whether a `list` with spaces between its words has this one.
pub fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// What a word means, if its `key` is that of a yes or a no.
pub fn truth(key: &str) -> Option<bool> {
    match key {
        "yes" | "true" | "y" | "t" => Some(true),
        "no" | "false" | "n" | "f" => Some(false),
        _ => None,
    }
}

/// A number as it is typed, with yes as 1 and no as 0.
pub fn as_number(text: &str) -> Option<f64> {
    let number = fast_float2::parse::<f64, _>(text.trim()).ok().filter(|own| own.is_finite());
    number.or_else(|| truth(&key(text)).map(f64::from))
}
