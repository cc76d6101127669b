//! What a cell's text means: a number in any common spelling, a missing value, a yes or no, a date.

use super::Decimal;
pub use crate::text::names::truth;

/// Squares of ratios of larger numbers could overflow.
pub const LARGEST: f64 = 1e60;

const MISSING: [&str; 11] = ["", "na", "nan", "n/a", "null", ".", "?", "#n/a", "#null!", "<na>", "\\n"];
const UNITS: [&str; 15] =
    ["%", "US$", "R$", "$", "€", "£", "¥", "₹", "₩", "₽", "USD", "EUR", "GBP", "CHF", "zł"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    /// As in `12`: the same in every convention.
    Neutral,
    /// As in `1,5` or `1.234.567`: only this decimal mark fits.
    Proves(Decimal),
    /// As in `1.234`: read as a decimal, but a thousand times that if this mark groups thousands.
    Ambiguous(Decimal),
}

#[derive(Debug, PartialEq)]
pub struct Number {
    pub value: f64,
    pub mark: Mark,
    pub unit: Option<&'static str>,
}

pub fn is_missing(text: &str) -> bool {
    is_lettered_missing(text) || MISSING.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// Stata and SAS tell reasons apart by a letter.
pub fn is_lettered_missing(text: &str) -> bool {
    matches!(text.as_bytes(), [b'.', b'a'..=b'z' | b'A'..=b'Z' | b'_'])
}

/// The limit in a cell such as `<2`, `≥ 100`, `90+` or `over 89`.
pub fn limit(text: &str) -> Option<&str> {
    const BEFORE: [&str; 6] = ["over ", "above ", "more than ", "under ", "below ", "less than "];
    const AFTER: [&str; 9] = [
        "+",
        " or more",
        " or older",
        " or over",
        " or above",
        " and over",
        " and older",
        " and above",
        " or less",
    ];
    let is = |part: Option<&str>, words: &str| part.is_some_and(|part| part.eq_ignore_ascii_case(words));
    let after_words = |words: &&str| is(text.get(..words.len()), words).then(|| &text[words.len()..]);
    let before_words = |words: &&str| {
        let end = text.len().checked_sub(words.len())?;
        is(text.get(end..), words).then(|| text[..end].trim_end())
    };
    if let Some(limit) = text.strip_prefix(['<', '>', '≤', '≥']) {
        let limit = limit.trim_start_matches(['=', ' ']);
        return limit.starts_with(|c: char| c.is_ascii_digit() || "-.,".contains(c)).then_some(limit);
    }
    BEFORE
        .iter()
        .find_map(after_words)
        .or_else(|| AFTER.iter().find_map(before_words))
        .filter(|limit| parse(limit).is_some())
}

/// Whether a word says that a measurement was beyond what could be detected.
pub fn is_limit(text: &str) -> bool {
    let key = crate::text::names::key(text);
    let is_term = |word: &str| {
        ["lod", "loq", "lloq", "uloq", "blq", "bloq", "bdl", "mdl", "undetectable"].contains(&word)
    };
    limit(text).is_some()
        || key.split([' ', '<', '>']).any(is_term)
        || key.contains("detect")
        || key.contains("limit")
}

/// Whether `digits` could be the first group of a number with thousands marks.
fn leads_groups(digits: &[u8]) -> bool {
    (1..=3).contains(&digits.len()) && digits[0] != b'0' && digits.iter().all(u8::is_ascii_digit)
}

/// What the point, if any, in a plainly spelled number shows.
#[inline(always)]
pub fn mark_of_plain(text: &[u8]) -> Mark {
    // Signs come at random, and are not branched on.
    let unsigned = &text[usize::from(text.first().is_some_and(|first| *first < b'.'))..];
    match unsigned {
        [b'1'..=b'9', inner @ .., b'.', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'] if inner.len() <= 2 => {
            Mark::Ambiguous(Decimal::Point)
        }
        _ if unsigned.contains(&b'.') => Mark::Proves(Decimal::Point),
        _ => Mark::Neutral,
    }
}

fn mark_between(whole: &[u8], fraction: &[u8], mark: Decimal) -> Mark {
    let could_group = leads_groups(whole) && fraction.len() == 3 && fraction.iter().all(u8::is_ascii_digit);
    if could_group { Mark::Ambiguous(mark) } else { Mark::Proves(mark) }
}

fn strip_sign(text: &str) -> Option<(f64, &str)> {
    let negative = text.strip_prefix(['-', '−', '–']).or_else(|| text.strip_prefix('(')?.strip_suffix(')'));
    let negative = negative.or_else(|| text.strip_suffix('-')).map(|rest| (-1.0, rest.trim()));
    negative.or_else(|| Some((1.0, text.strip_prefix('+')?.trim())))
}

/// The number that `text` spells, whatever its size.
pub fn parse(text: &str) -> Option<Number> {
    if !text.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let outer_sign = strip_sign(text);
    let text = outer_sign.map_or(text, |(_, rest)| rest);
    let bare =
        |unit: &&'static str| Some((*unit, text.strip_prefix(unit).or(text.strip_suffix(unit))?.trim()));
    let is_bare =
        text.starts_with(|c: char| c.is_ascii_digit()) && text.ends_with(|c: char| c.is_ascii_digit());
    let unit = if is_bare { None } else { UNITS.iter().find_map(bare) };
    let text = unit.map_or(text, |(_, rest)| rest);
    let (sign, text) =
        outer_sign.map(|(sign, _)| (sign, text)).or_else(|| strip_sign(text)).unwrap_or((1.0, text));
    let (value, mark) = parse_unsigned(text)?;
    Some(Number { value: sign * value, mark, unit: unit.map(|(unit, _)| unit) })
}

fn parse_unsigned(text: &str) -> Option<(f64, Mark)> {
    let (mantissa, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
    let other = |mark| if mark == '.' { Decimal::Comma } else { Decimal::Point };
    let own = |mark| if mark == '.' { Decimal::Point } else { Decimal::Comma };
    let last_mark = mantissa.rfind(['.', ',']).map(|at| (at, char::from(mantissa.as_bytes()[at])));
    let (whole, fraction, mark) = match last_mark {
        None => (mantissa, "", Mark::Neutral),
        Some((at, mark)) if mantissa[..at].contains(mark) => (mantissa, "", Mark::Proves(other(mark))),
        Some((at, mark)) => {
            let (whole, fraction) = (&mantissa[..at], &mantissa[at + 1..]);
            let between = mark_between(whole.as_bytes(), fraction.as_bytes(), own(mark));
            (whole, fraction, if exponent.is_empty() { between } else { Mark::Proves(own(mark)) })
        }
    };
    let mut plain = String::with_capacity(text.len() + 1);
    push_ungrouped(whole, &mut plain)?;
    if !fraction.bytes().all(|byte| byte.is_ascii_digit()) || (plain.is_empty() && fraction.is_empty()) {
        return None;
    }
    plain.extend([".", fraction, exponent]);
    Some((fast_float2::parse(plain.replace('−', "-")).ok()?, mark))
}

/// Appends the digits of a whole number that has one kind of thousands mark in the right places, or none.
fn push_ungrouped(whole: &str, plain: &mut String) -> Option<()> {
    let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) else {
        plain.push_str(whole);
        return Some(());
    };
    let groups: Vec<&str> = whole.split(separator).collect();
    let (last, inner) = groups[1..].split_last()?;
    // Indian grouping, as in 12,34,567, has pairs before the last three digits.
    let is_indian = separator == ',' && groups[0].len() <= 2 && inner.iter().all(|group| group.len() == 2);
    let fits = ".,' ’\u{a0}\u{202f}\u{2009}".contains(separator)
        && leads_groups(groups[0].as_bytes())
        && last.len() == 3
        && (is_indian || inner.iter().all(|group| group.len() == 3))
        && groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    fits.then(|| plain.extend(groups))
}

/// Whether a lower-case word is written like a date or a time of day.
pub fn is_date(key: &str) -> bool {
    const MONTHS: [&str; 12] =
        ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
    let numbers: Vec<&str> =
        key.split(|c: char| !c.is_ascii_digit()).filter(|part| !part.is_empty()).collect();
    let mut words = key.split(|c: char| !c.is_alphabetic()).filter(|part| !part.is_empty());
    let is_month = |word: &str| word.len() <= 9 && MONTHS.iter().any(|month| word.starts_with(month));
    let has_month = words.clone().any(is_month);
    words.all(|word| is_month(word) || ["t", "z", "am", "pm", "utc"].contains(&word))
        && match numbers.as_slice() {
            [] | [_] => false,
            [_, minutes] => has_month || (key.contains(':') && minutes.len() == 2),
            [first, second, third, ..] => first.len() <= 4 && second.len() <= 4 && third.len() <= 4,
        }
}
