//! What an expression gives for one row.

use super::Literal;
use crate::text::{dates, names};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Missing,
    /// Missing although its cells are not, as the logarithm of zero is.
    Undefined,
    /// A word stood where a number was needed.
    Unreadable,
    Number(f64),
    Truth(bool),
    /// Its position in the vocabulary.
    Word(u32),
    /// In days since 1970.
    Date(f64),
}

impl Value {
    pub fn is_present(self) -> bool {
        !matches!(self, Self::Missing | Self::Undefined | Self::Unreadable)
    }
}

struct Word {
    text: String,
    key: String,
    /// The number that it spells, or that it is the label of.
    code: Option<f64>,
    is_label: bool,
    truth: Option<bool>,
}

/// The words of one expression and its columns, each once.
#[derive(Default)]
pub struct Vocabulary {
    words: Vec<Word>,
    positions: FxHashMap<(String, Option<u64>, bool), u32>,
}

impl Vocabulary {
    /// `code` is the number that the word is a label of. Only where words `may_be_truths` is F the same as no.
    pub fn word(&mut self, text: &str, code: Option<f64>, may_be_truths: bool) -> Value {
        let key = names::key(text);
        let truth = names::truth(&key).filter(|_| may_be_truths);
        let position = self.positions.entry((key.clone(), code.map(f64::to_bits), truth.is_some()));
        Value::Word(*position.or_insert_with(|| {
            let spelt = fast_float2::parse(&key).ok().filter(|own: &f64| own.is_finite());
            let (is_label, code) = (code.is_some(), code.or(spelt));
            self.words.push(Word { text: names::tidy(text), key, code, is_label, truth });
            self.words.len() as u32 - 1
        }))
    }

    pub fn literal(&mut self, literal: &Literal) -> Value {
        match literal {
            Literal::Missing => Value::Missing,
            Literal::Number(number) => Value::Number(*number),
            Literal::Truth(truth) => Value::Truth(*truth),
            // A file's empty cells are missing, and no level has an empty name.
            Literal::Word(word) if names::tidy(word).is_empty() => Value::Missing,
            Literal::Word(word) => self.word(word, None, true),
            Literal::Date(days) => Value::Date(*days),
        }
    }

    /// Yes is 1 and no is 0, and a label is its code.
    pub fn number(&self, value: Value) -> Option<f64> {
        match value {
            Value::Number(number) | Value::Date(number) => Some(number),
            Value::Truth(truth) => Some(f64::from(truth)),
            Value::Word(own) => {
                self.words[own as usize].truth.map(f64::from).or(self.words[own as usize].code)
            }
            _ => None,
        }
    }

    /// As a file would hold it. `None` if it is not present.
    pub fn text(&self, value: Value) -> Option<String> {
        match value {
            Value::Word(own) => Some(self.words[own as usize].text.clone()),
            Value::Truth(truth) => Some(if truth { "yes" } else { "no" }.to_owned()),
            Value::Date(days) => dates::spelt(days),
            _ => self.number(value).map(|number| (number + 0.0).to_string()),
        }
    }

    /// A label equals both its words and its code.
    pub fn are_equal(&self, one: Value, other: Value) -> bool {
        match (one, other) {
            (Value::Word(one), Value::Word(other)) => {
                let (one, other) = (&self.words[one as usize], &self.words[other as usize]);
                one.key == other.key
                    || (one.truth.is_some() && one.truth == other.truth)
                    || (one.is_label != other.is_label && one.code == other.code)
            }
            (Value::Word(word), Value::Number(number)) | (Value::Number(number), Value::Word(word)) => {
                self.words[word as usize].code.or(self.number(Value::Word(word))) == Some(number)
            }
            _ => self.number(one) == self.number(other) && self.number(one).is_some(),
        }
    }
}
