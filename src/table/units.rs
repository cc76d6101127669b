//! Words such as "63 years". They stay words, so that a few doses can be a category, and have numbers beside them.

use super::Decimal;
use super::marks::{Custom, Marks};
use super::number::{self, LARGEST, Number};

/// More kinds of ending than this are no units.
const MOST_UNITS: usize = 4;
/// With more different words than this that have no unit, the column is text.
const MOST_STRAYS: usize = 8;
const LONGEST_UNIT: usize = 16;

/// The number and the unit.
pub fn split(text: &str) -> Option<(Number, &str)> {
    let (digits, unit) = text.split_at(text.find(|c: char| c.is_alphabetic() || "°/×‰".contains(c))?);
    let number =
        number::parse(digits.trim()).filter(|own| own.unit.is_none() && own.value.abs() <= LARGEST)?;
    let is_listed = |list: &str| list.split(' ').any(|own| own.eq_ignore_ascii_case(unit));
    // One letter after digits is as often part of a code, and a date may begin as a rate does.
    let is_code = unit.len() == 1 && !digits.ends_with(' ') && !"dghlmsyLY".contains(unit);
    let has_letter = unit.contains(|c: char| c.is_alphabetic() || "°‰".contains(c));
    let is_unit =
        has_letter && !is_code && !is_listed("st nd rd th am pm") && !number::is_date(&text.to_lowercase());
    (is_unit && unit.chars().count() <= LONGEST_UNIT).then_some((number, unit))
}

#[derive(Default)]
pub struct Units {
    /// One for each word that was added.
    numbers: Vec<f64>,
    marks: Marks,
    units: Vec<String>,
    /// The places of the words that are no number with a unit.
    strays: Vec<usize>,
}

pub enum Measured {
    No,
    /// The unit, and each word's number.
    In(String, Vec<f64>),
    But(Obstacle),
}

/// Why words that are mostly numbers with a unit cannot all be read so.
#[derive(Clone, Copy, PartialEq)]
pub enum Obstacle {
    SeveralUnits,
    /// The first word that is something else, by its place.
    Word(usize),
}

impl Obstacle {
    /// After the words have got other places, or none.
    pub fn renumbered(self, place: impl Fn(usize) -> Option<usize>) -> Option<Self> {
        if let Self::Word(old) = self { place(old).map(Self::Word) } else { Some(self) }
    }
}

impl Units {
    fn is_text(&self) -> bool {
        self.strays.len() > MOST_STRAYS || self.units.len() > MOST_UNITS
    }

    pub fn add(&mut self, text: &str, line: usize) {
        if self.is_text() {
            return;
        }
        let Some((number, unit)) = split(text) else {
            self.strays.push(self.numbers.len());
            return self.numbers.push(0.0);
        };
        self.marks.add(number.mark, self.numbers.len(), line, text);
        self.numbers.push(number.value);
        // "1 year" beside "2 years"
        let stem = |unit: &str| unit.to_lowercase().trim_end_matches('.').trim_end_matches('s').to_owned();
        match self.units.iter_mut().find(|known| *known == unit || stem(known) == stem(unit)) {
            Some(known) if unit > known.as_str() => *known = unit.to_owned(),
            Some(_) => {}
            None => self.units.push(unit.to_owned()),
        }
    }

    pub fn finish(mut self, custom: Custom, chosen: Option<Decimal>) -> Measured {
        let is_text = self.is_text() || self.strays.len() * 3 > self.numbers.len();
        match (self.units.pop().filter(|_| !is_text), self.strays.first()) {
            (None, _) => Measured::No,
            (Some(_), _) if !self.units.is_empty() => Measured::But(Obstacle::SeveralUnits),
            (Some(_), Some(stray)) => Measured::But(Obstacle::Word(*stray)),
            (Some(unit), None) => match self.marks.settle(&mut self.numbers, custom, chosen) {
                Ok(_) => Measured::In(unit, self.numbers),
                Err(_) => Measured::No,
            },
        }
    }
}
