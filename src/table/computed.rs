//! A column's cells as the values of an expression, and such values as a column.

use super::builder::{Builder, OVERFLOW};
use super::marks::Custom;
use super::{Column, FEW_CODES, LARGEST};
use crate::diagnostic::{Diagnostic, catalog};
use crate::model::expression::{Reference, Type, Value, Vocabulary};
use crate::model::{Kind, MAX_COLUMNS, Variable, VariableType};
use crate::text::names;

type Readable<T> = Result<T, Box<Diagnostic>>;

impl Column {
    fn unusable(&self) -> Box<Diagnostic> {
        let cause = self.numbers().err().map_or_else(catalog::no_values, |problem| *problem.cause);
        catalog::unreadable_column(&self.name, &cause).cause().clone().into()
    }

    /// The number that a word is the label of, or that it gives with a unit.
    fn code_of_word(&self, place: usize) -> Option<f64> {
        let mut labelled =
            self.value_labels.iter().filter(|(_, label)| names::are_same(label, &self.words[place].text));
        let measured = || {
            let row = self.codes.iter().position(|code| usize::from(*code) == place + 1)?;
            Some(self.measures.as_ref()?[row])
        };
        match (labelled.next(), labelled.next()) {
            (Some((code, _)), None) => Some(*code),
            _ => self.measures.as_ref().and_then(|_| measured()),
        }
    }

    /// What an expression may do with its cells.
    pub(crate) fn value_type(&self, reference: &Reference) -> Readable<Type> {
        let is_number = |place: usize| {
            self.code_of_word(place).is_some() || self.words[place].text.parse::<f64>().is_ok()
        };
        Ok(match self.kind() {
            Kind::Empty => Type::Missing,
            kind if kind == Kind::Date || reference.as_dates => Type::Date,
            _ if self.problem.is_some() => return Err(self.unusable()),
            Kind::Number | Kind::RowNumber => Type::Number,
            Kind::YesNo => Type::Truth,
            _ if self.word_cells < self.filled() || (0..self.words.len()).any(is_number) => Type::Mixed,
            _ => Type::Words,
        })
    }

    pub(crate) fn values(&self, reference: &Reference, vocabulary: &mut Vocabulary) -> Readable<Vec<Value>> {
        let own = self.value_type(reference)?;
        let mut values: Vec<Value> = match own {
            Type::Date => self
                .dates(reference.order)?
                .into_iter()
                .map(|own| own.map_or(Value::Missing, Value::Date))
                .collect(),
            Type::Number => self.measurements().iter().copied().map(Value::Number).collect(),
            _ => {
                let word = |place: usize| {
                    vocabulary.word(&self.words[place].text, self.code_of_word(place), own == Type::Truth)
                };
                let words: Vec<Value> = (0..self.words.len()).map(word).collect();
                let cell = |row: usize| match self.codes.get(row).copied().unwrap_or(0) {
                    0 => Ok(self.numbers.get(row).copied().map_or(Value::Missing, Value::Number)),
                    OVERFLOW => Err(catalog::too_many_words(&self.name, MAX_COLUMNS).into()),
                    code => Ok(words[usize::from(code) - 1]),
                };
                (0..self.rows).map(cell).collect::<Readable<_>>()?
            }
        };
        self.missing.iter().for_each(|row| values[*row as usize] = Value::Missing);
        Ok(values)
    }

    /// Why a word of this column stood where a number was needed.
    pub(crate) fn why_no_number(&self) -> Option<Diagnostic> {
        (self.word_cells > 0 && self.kind() != Kind::Date && self.numbers().is_err())
            .then(|| *self.unusable())
    }

    /// The column that an expression of that type gives.
    pub(crate) fn of_values(name: &str, values: &[Value], own: Type, vocabulary: &Vocabulary) -> Self {
        let number = |value: &Value| match value {
            Value::Number(number) if own != Type::Words => Some(*number).filter(|own| own.abs() <= LARGEST),
            Value::Truth(truth) if own != Type::Truth => Some(f64::from(*truth)),
            _ => None,
        };
        if values.iter().all(|value| number(value).is_some() || !value.is_present()) {
            return Self::of_numbers(name, values.iter().map(number));
        }
        let mut builder = Builder::default();
        for (row, value) in values.iter().enumerate() {
            match number(value) {
                Some(number) => builder.add_plain(row, &[number], 1, &[0]),
                None => builder.add_word(row, vocabulary.text(*value).as_deref()),
            }
        }
        let column = builder.finish(names::tidy(name), values.len(), Custom::PLAIN).0;
        let has_few = column.levels(FEW_CODES).is_some() && column.word_cells == column.filled();
        let is_category = own != Type::Date && (own == Type::Words || has_few) && column.truths().is_none();
        Self { is_category, has_declared_digits: is_category, ..column }
    }

    /// Takes over what tells whether a `source` of its values stands for people, which a new name must not hide.
    pub(crate) fn take_after(&mut self, source: &Self) {
        self.former_names.extend(source.former_names.iter().chain([&source.name]).cloned());
        self.former_names = names::distinct(std::mem::take(&mut self.former_names));
        self.stood_for_people = self.stood_for_people.take().or_else(|| source.why_personal());
    }

    /// Whether it seems to number the rows or to name people. Dates and large amounts are rare without doing that.
    pub(crate) fn identifies_rows(&self) -> bool {
        let is_named_so = || {
            self.former_names.iter().chain([&self.name]).any(|name| super::personal::is_cluster_heading(name))
        };
        match self.kind() {
            Kind::Date => false,
            Kind::RowNumber => !self.is_not_personal,
            kind => (kind != Kind::Number || is_named_so()) && self.why_personal().is_some(),
        }
    }

    pub(crate) fn renamed(&self, name: &str) -> Self {
        let mut column = Self { name: names::tidy(name), key: names::key(name), ..self.clone() };
        column.take_after(self);
        column
    }

    /// With the dictionary's codes for missing as gaps, and its labels in place of their codes.
    pub(crate) fn conformed(&self, variable: &Variable) -> Self {
        // Labels in place of people's numbers must not make them pass for a category.
        let mut column =
            Self { stood_for_people: self.why_personal().filter(|_| variable.has_labels()), ..self.clone() };
        column.stood_for_people = column.stood_for_people.or(self.stood_for_people.clone());
        for code in variable.missing.iter().filter_map(|code| fast_float2::parse(code).ok()) {
            column.treat_as_missing(code);
        }
        let is_category = variable.r#type == Some(VariableType::Category);
        let has_code = |place: usize| {
            let code = self.code_of_word(place).map(|code| code.to_string());
            variable.is_missing(&self.words[place].text)
                || code.is_some_and(|code| variable.is_missing(&code))
        };
        // Measurements that the dictionary takes for codes stay as they are, and the comparison with it says so.
        let most = if self.word_cells == 0 { FEW_CODES.max(2 * variable.levels.len()) } else { MAX_COLUMNS };
        let most = if is_category && variable.levels.is_empty() { MAX_COLUMNS } else { most };
        let is_labelled = (variable.has_labels() || is_category) && self.problem.is_none();
        if let Some(levels) = column.levels(most).filter(|_| is_labelled) {
            let label = |(place, cell): (usize, &String)| match variable.level_of(cell) {
                _ if place < self.words.len() && has_code(place) => None,
                level => Some(level.map_or(cell, |level| &level.label).clone()),
            };
            let labels: Vec<Option<String>> = levels.names.iter().enumerate().map(label).collect();
            let cells =
                levels.codes.iter().map(|code| labels.get(usize::from(*code).wrapping_sub(1))?.as_deref());
            column = column.with_cells(Self::of_text(&self.name, cells));
            let is_flag = variable.r#type == Some(VariableType::YesNo)
                && labels.iter().flatten().all(|own| own == "0" || own == "1");
            if is_flag {
                let number = |code: &u16| {
                    labels.get(usize::from(*code).wrapping_sub(1))?.as_ref()?.parse::<f64>().ok()
                };
                column = column.with_cells(Self::of_numbers(&self.name, levels.codes.iter().map(number)));
            }
            column.is_category = column.word_cells > 0 && column.truths().is_none();
            column.has_declared_digits = column.is_category;
            let coded = variable
                .levels
                .iter()
                .filter_map(|own| Some((own.code.as_ref()?.parse().ok()?, own.label.clone())));
            column.value_labels =
                Some(coded.collect()).filter(|own: &Vec<_>| !own.is_empty()).unwrap_or(column.value_labels);
        } else if !variable.missing.is_empty()
            && self.unlisted.is_empty()
            && (0..self.words.len()).any(has_code)
        {
            let gaps: Vec<bool> = (0..self.words.len()).map(has_code).collect();
            column = column.without_words(&gaps);
        }
        column.is_text |= variable.r#type == Some(VariableType::Text);
        column.is_computed |= !variable.missing.is_empty();
        column
    }

    /// The `cells` of another column, with all that is known about this one.
    fn with_cells(self, cells: Self) -> Self {
        Self {
            label: self.label,
            value_labels: self.value_labels,
            former_names: self.former_names,
            stood_for_people: self.stood_for_people,
            is_computed: self.is_computed,
            is_not_personal: self.is_not_personal,
            is_weight: self.is_weight,
            ..cells
        }
    }

    /// With the words that `are_gaps` as missing cells.
    fn without_words(self, are_gaps: &[bool]) -> Self {
        let mut builder = Builder::default();
        for row in 0..self.rows {
            match usize::from(self.codes[row]).checked_sub(1) {
                Some(place) => builder.add_word(row, (!are_gaps[place]).then_some(&self.words[place].text)),
                None if self.missing.binary_search(&(row as u32)).is_ok() => builder.add_word(row, None),
                None => builder.add_plain(row, &[self.numbers[row]], 1, &[0]),
            }
        }
        let mut cells = builder.finish(self.name.clone(), self.rows, Custom::PLAIN).0;
        for word in &mut cells.words {
            word.line = self.words.iter().find(|own| own.text == word.text).map_or(word.line, |own| own.line);
        }
        (cells.is_category, cells.problem) =
            (self.is_category && cells.truths().is_none(), self.problem.clone());
        cells.unit = cells.unit.or(self.unit.clone());
        self.with_cells(cells)
    }

    /// The column as if the file had only these rows, without the words that none of them has.
    pub(crate) fn among(&self, rows: &[usize]) -> Self {
        // A few people's rows could pass for a category, which the whole column shows that they are not.
        let whole = Self {
            is_text: self.kind() == Kind::Text,
            stood_for_people: self.why_personal(),
            ..self.resampled(rows)
        };
        // Words that are not listed need the full list, by which they are known to be too many.
        if !whole.unlisted.is_empty() {
            return whole;
        }
        let mut column = whole;
        let mut new_code = vec![0; self.words.len() + 1];
        let mut words = Vec::new();
        for code in std::sync::Arc::make_mut(&mut column.codes).iter_mut().filter(|code| **code > 0) {
            if new_code[usize::from(*code)] == 0 {
                words.push(self.words[usize::from(*code) - 1].clone());
                new_code[usize::from(*code)] = words.len() as u16;
            }
            *code = new_code[usize::from(*code)];
        }
        column.obstacle = column.obstacle.and_then(|own| {
            own.renumbered(|place| usize::from(new_code.get(place + 1).copied()?).checked_sub(1))
        });
        Self { words, ..column }.without_empty_parts()
    }
}
