//! An expression's text as names, numbers, quoted words and signs.

use super::Fault;
use crate::diagnostic::catalog;

/// The longer of two that begin alike comes first.
const SIGNS: [&str; 23] = [
    "%in%", "%/%", "%%", "==", "!=", "<=", ">=", "&&", "||", "**", "<", ">", "&", "|", "!", "+", "-", "*",
    "/", "^", "(", ")", ",",
];
/// What word processors put in place of a sign.
const TYPESET: [(char, &str); 6] =
    [('−', "-"), ('–', "-"), ('≤', "<="), ('≥', ">="), ('≠', "!="), ('×', "*")];

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Name(String),
    /// A name in backticks, which is never a function or a constant.
    QuotedName(String),
    Number(f64),
    Word(String),
    Sign(&'static str),
    End,
}

pub fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_' || character == '.'
}

/// The text up to the closing quote, and the number of characters with both quotes.
fn quoted(rest: &[char]) -> Option<(String, usize)> {
    let closing = match rest[0] {
        '“' | '„' => "”“".to_owned(),
        '‘' => "’".to_owned(),
        same => same.to_string(),
    };
    let (mut text, mut characters) = (String::new(), rest.iter().zip(1..).skip(1));
    while let Some((character, length)) = characters.next() {
        match character {
            _ if closing.contains(*character) => return Some((text, length)),
            '\\' => text.push(*characters.next()?.0),
            other => text.push(*other),
        }
    }
    None
}

fn number_length(rest: &[char]) -> usize {
    let is_in_exponent = |at: usize| matches!(rest[at - 1..=at], ['e' | 'E', '+' | '-']);
    (1..rest.len()).find(|at| !(is_in_name(rest[*at]) || is_in_exponent(*at))).unwrap_or(rest.len())
}

fn token(rest: &[char], at: usize) -> Result<(Token, usize), Fault> {
    let text = |length: usize| String::from_iter(&rest[..length.min(rest.len())]);
    match rest {
        ['"' | '\'' | '`' | '“' | '„' | '‘', ..] => {
            let (text, length) =
                quoted(rest).ok_or_else(|| Fault::new(at, catalog::closing_quote_missing()))?;
            Ok((if rest[0] == '`' { Token::QuotedName(text) } else { Token::Word(text) }, length))
        }
        ['0'..='9', ..] | ['.', '0'..='9', ..] => {
            let length = number_length(rest);
            let number = fast_float2::parse(text(length).trim_end_matches('L'));
            Ok((
                Token::Number(number.map_err(|_| Fault::new(at, catalog::not_a_number(&text(length))))?),
                length,
            ))
        }
        _ if is_in_name(rest[0]) => {
            let length = rest.iter().take_while(|own| is_in_name(**own)).count();
            Ok((Token::Name(text(length)), length))
        }
        _ => {
            let typeset = TYPESET.iter().find(|(own, _)| *own == rest[0]).map(|(_, sign)| (*sign, 1));
            let plain = SIGNS.into_iter().chain(["="]).find(|sign| text(sign.len()) == *sign);
            let found = typeset.or(plain.map(|sign| (sign, sign.len())));
            let (sign, length) = found.ok_or_else(|| Fault::new(at, catalog::unknown_sign(&text(1))))?;
            Ok((Token::Sign(sign), length))
        }
    }
}

/// Each token from the character `start` on, with its place. The last is the end.
pub fn tokens(text: &str, start: usize) -> Result<Vec<(usize, Token)>, Fault> {
    let (characters, mut all, mut at): (Vec<char>, _, _) = (text.chars().collect(), Vec::new(), start);
    while at < characters.len() {
        if characters[at].is_whitespace() {
            at += 1;
            continue;
        }
        let (token, length) = token(&characters[at..], at)?;
        all.push((at, token));
        at += length;
    }
    all.push((characters.len(), Token::End));
    Ok(all)
}
