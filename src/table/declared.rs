//! A column that its file declares to be text, and that has digits. They may be codes, such as 001 and 250.10.

use super::builder::Builder;
use super::conversion::Variable;
use super::marks::Custom;
use super::{Column, FEW_CODES};
use crate::diagnostic::catalog;

pub struct DeclaredText {
    words: Builder,
    is_category: bool,
    has_leading_zero: bool,
}

impl DeclaredText {
    pub fn new(variable: &Variable) -> Self {
        Self { words: Builder::default(), is_category: variable.is_category, has_leading_zero: false }
    }

    pub fn add(&mut self, row: usize, word: Option<&str>) {
        self.has_leading_zero |= word.is_some_and(|word| matches!(word.as_bytes(), [b'0', b'0'..=b'9', ..]));
        self.words.add_word(row, word);
    }

    /// Gives the words, unless the column as it was `guessed` holds measurements. Laboratories export those as text.
    pub fn settle(self, guessed: Column, rows: usize) -> Column {
        let is_measured = guessed.word_cells * 2 <= guessed.filled() && guessed.levels(FEW_CODES).is_none();
        if is_measured && !self.has_leading_zero && !self.is_category {
            return Column { warning: Some(catalog::text_read_as_numbers(&guessed.name)), ..guessed };
        }
        let Column { name, written_na, is_not_personal, .. } = guessed;
        Column {
            written_na,
            is_not_personal,
            has_declared_digits: true,
            ..self.words.finish(name, rows, Custom::PLAIN).0
        }
    }
}
