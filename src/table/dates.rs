//! A column's cells as dates.

use super::Column;
use super::builder::OVERFLOW;
use crate::diagnostic::{Diagnostic, catalog};
use crate::text::dates::{Order, Written};

impl Column {
    /// Each filled cell as it is written, or the line of one that is no date.
    fn written_dates(&self, order: Option<Order>) -> Result<Vec<(usize, Written)>, usize> {
        let of_digits = |number: f64| Written::of_digits(number, order.unwrap_or(Order::Year));
        let of_word = |text: &str| Written::read(text).or_else(|| of_digits(text.parse().ok()?));
        let words: Vec<Option<Written>> = self.words.iter().map(|word| of_word(&word.text)).collect();
        // The words past the most that are listed keep only their dates.
        let mut unlisted =
            self.unlisted_dates.iter().filter(|_| self.unlisted_dates.len() == self.unlisted.len());
        let first_line = self.words.first().map_or(1, |word| word.line);
        let first_row = self.codes.iter().position(|code| *code == 1).unwrap_or(0);
        let cell = |row: usize| {
            let date = match self.codes.get(row).copied().unwrap_or(0) {
                0 => self.numbers.get(row).and_then(|number| of_digits(*number)),
                OVERFLOW => unlisted.next().copied(),
                code => {
                    let place = usize::from(code) - 1;
                    Some(words[place].ok_or(self.words[place].line)?)
                }
            };
            date.map(|date| (row, date)).ok_or((row + first_line).saturating_sub(first_row))
        };
        (0..self.rows).filter(|row| self.missing.binary_search(&(*row as u32)).is_err()).map(cell).collect()
    }

    /// Each row's days since 1970. Without an `order`, the cells must show whether the day or the month comes first.
    pub(crate) fn dates(&self, order: Option<Order>) -> Result<Vec<Option<f64>>, Box<Diagnostic>> {
        let name = &self.name;
        let written = self.written_dates(order).map_err(|line| catalog::not_a_date(name, line))?;
        let read = |order: Order| {
            let mut days = vec![None; self.rows];
            written
                .iter()
                .try_for_each(|(row, date)| date.days(order).map(|own| days[*row] = Some(own)))
                .map(|()| days)
        };
        match (order, order.map_or_else(|| [Order::Day, Order::Month].map(read), |order| [read(order), None]))
        {
            (None, [Some(one), Some(other)]) if one != other => Err(catalog::ambiguous_dates(name).into()),
            (_, [Some(days), _] | [_, Some(days)]) => Ok(days),
            _ => Err(catalog::impossible_dates(name).into()),
        }
    }
}
