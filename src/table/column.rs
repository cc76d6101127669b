//! One column's cells, as numbers or as levels.

use super::builder::OVERFLOW;
use super::number::{self, truth};
use super::units::Obstacle;
use crate::diagnostic::{Diagnostic, catalog};
use crate::model::MAX_COLUMNS;
use crate::stats::sampling::Clusters;
use crate::text::dates::Written;
use crate::text::names;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

/// Numbers with at most this many distinct values could be codes, such as months or hours.
pub const FEW_CODES: usize = 32;

#[derive(Clone)]
pub struct Word {
    pub text: String,
    /// Where it first appears.
    pub line: usize,
}

/// Why a column cannot be read as numbers.
#[derive(Clone)]
pub struct Problem {
    pub cause: Box<Diagnostic>,
    /// The cell, which must not leave the site.
    pub found: Option<String>,
}

impl Problem {
    pub(super) fn quoting(cause: Diagnostic, cell: &str) -> Self {
        Self { cause: Box::new(cause), found: Some(cell.to_owned()) }
    }
}

impl From<Diagnostic> for Problem {
    fn from(cause: Diagnostic) -> Self {
        Self { cause: Box::new(cause), found: None }
    }
}

/// One named column, for [`Site::from_columns`](crate::Site::from_columns). Each cell is a number, a word or missing.
#[derive(Clone, Default)]
pub struct Column {
    pub(crate) name: String,
    pub(super) key: String,
    pub(super) rows: usize,
    /// Empty if there are none; 0 in the other cells.
    pub(super) numbers: Arc<Vec<f64>>,
    /// A word's position in `words` plus one, and 0 in the other cells. Empty if there are none.
    pub(super) codes: Arc<Vec<u16>>,
    pub(super) words: Vec<Word>,
    pub(super) word_cells: usize,
    /// Once `words` is full, a hash of each further cell's word, in the order of their rows.
    pub(super) unlisted: Arc<Vec<u64>>,
    /// The same cells as dates, for as long as they all are dates.
    pub(super) unlisted_dates: Arc<Vec<Written>>,
    /// Ascending.
    pub(crate) missing: Vec<u32>,
    /// How NA is written, if it may be a value, and the missing rows that have it.
    pub(super) written_na: (String, Vec<u32>),
    /// A currency, a percent sign or a unit that the numbers carry.
    pub(crate) unit: Option<String>,
    /// Each row's number, if all the words are numbers in one unit.
    pub(super) measures: Option<Arc<Vec<f64>>>,
    pub(super) obstacle: Option<Obstacle>,
    /// What the file says that the column holds.
    pub(crate) label: Option<String>,
    /// The labels of a column that is read as numbers, such as those of a scale's ends.
    pub(crate) value_labels: Vec<(f64, String)>,
    /// Different numbers had one label, and are now one level.
    pub(crate) has_merged_labels: bool,
    /// Words that differ only in case were merged, and the case may be their meaning.
    pub(crate) has_telling_case: bool,
    /// Its digits are levels because its file says so.
    pub(super) has_declared_digits: bool,
    /// Its file says that the rows are weighted by it.
    pub(crate) is_weight: bool,
    /// Numbers whose labels say that they are no answers.
    pub(crate) labelled_as_missing: Vec<f64>,
    /// Holds no cell's content.
    pub(crate) warning: Option<Diagnostic>,
    pub(super) problem: Option<Problem>,
    /// The site says that its values do not stand for people, whatever they look like.
    pub(super) is_not_personal: bool,
    /// It came as a category, and need not look like one.
    pub(super) is_category: bool,
    /// A dictionary says that it is text, or the whole file showed so.
    pub(super) is_text: bool,
    /// A definition or a dictionary has had a say in which of its cells are missing.
    pub(crate) is_computed: bool,
    /// The names of the columns that its values were taken from.
    pub(super) former_names: Vec<String>,
    /// Why those columns, or the whole of this one, stand for people.
    pub(super) stood_for_people: Option<Diagnostic>,
}

/// A column read as a category. Level k has the code k + 1; a missing cell has 0.
pub struct Levels {
    pub codes: Arc<Vec<u16>>,
    pub names: Vec<String>,
    pub counts: Vec<usize>,
}

impl Column {
    pub(crate) fn filled(&self) -> usize {
        self.rows - self.missing.len()
    }

    /// The cells that hold a number, with their rows.
    pub(crate) fn number_cells(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        let mut missing = self.missing.iter().peekable();
        self.numbers.iter().copied().enumerate().filter(move |(row, _)| {
            missing.next_if(|next| **next as usize == *row).is_none()
                && self.codes.get(*row).is_none_or(|code| *code == 0)
        })
    }

    pub(super) fn treat_as_missing(&mut self, code: f64) {
        let rows: Vec<usize> = self.number_cells().filter(|(_, x)| *x == code).map(|(row, _)| row).collect();
        for row in rows {
            Arc::make_mut(&mut self.numbers)[row] = 0.0;
            self.missing.push(row as u32);
        }
        self.missing.sort_unstable();
    }

    /// `numbers` are those of the words, and then of the unlisted cells. Most cells must have the unit,
    /// unless the others are zeros.
    pub(super) fn measure(&mut self, unit: String, numbers: &[f64]) {
        let bare = self.numbers.iter().filter(|number| **number != 0.0).count();
        if bare > self.word_cells || self.word_cells * 10 < self.filled() || self.word_cells < 3 {
            return;
        }
        let mut unlisted = numbers.iter().skip(self.words.len());
        let number = |code: &u16| match *code {
            OVERFLOW => unlisted.next(),
            code => numbers.get(usize::from(code).wrapping_sub(1)),
        };
        let or_bare =
            |(row, own): (usize, Option<&f64>)| own.or(self.numbers.get(row)).map_or(0.0, |own| *own);
        self.measures = Some(Arc::new(self.codes.iter().map(number).enumerate().map(or_bare).collect()));
        self.unit = Some(unit);
    }

    /// The rows in which its unit is written as a word, if it is.
    pub(crate) fn rows_with_unit(&self) -> Option<Vec<usize>> {
        let is_word = |row: &usize| self.codes.get(*row).is_some_and(|code| *code > 0);
        self.measures.as_ref().map(|_| (0..self.rows).filter(is_word).collect())
    }

    pub(crate) fn has_several_units(&self) -> bool {
        self.obstacle == Some(Obstacle::SeveralUnits)
    }

    /// Each row's number, or 0, in a column of numbers with a unit or without.
    pub(crate) fn measurements(&self) -> &[f64] {
        self.measures.as_ref().unwrap_or(&self.numbers)
    }

    /// The same with their rows, but for the missing ones.
    pub(crate) fn measured_cells(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        let mut missing = self.missing.iter().peekable();
        let cells = self.measurements().iter().copied().enumerate();
        cells.filter(move |(row, _)| missing.next_if(|next| **next as usize == *row).is_none())
    }

    /// The rows that hold this number, be it written as a number, with a unit, or as text.
    pub(crate) fn rows_with_number(&self, number: f64) -> Vec<usize> {
        let is_it = |word: &Word| word.text.parse() == Ok(number);
        match (self.words.iter().position(is_it), &self.measures) {
            (Some(place), _) => {
                (0..self.codes.len()).filter(|row| usize::from(self.codes[*row]) == place + 1).collect()
            }
            (None, Some(_)) => self.measured_cells().filter(|own| own.1 == number).map(|own| own.0).collect(),
            (None, None) => self.number_cells().filter(|own| own.1 == number).map(|own| own.0).collect(),
        }
    }

    /// The column as a category, or `None` if it has more than `most` levels.
    pub(crate) fn levels(&self, most: usize) -> Option<Levels> {
        let mut code_of_number = FxHashMap::with_capacity_and_hasher(2 * FEW_CODES, Default::default());
        let (mut distinct, mut coded) =
            (Vec::with_capacity(2 * FEW_CODES), Vec::with_capacity(2 * FEW_CODES));
        let room = most.min(MAX_COLUMNS).checked_sub(self.words.len())?;
        for (row, number) in self.number_cells() {
            // Adding zero turns −0 into 0.
            let code = *code_of_number.entry((number + 0.0).to_bits()).or_insert_with(|| {
                distinct.push(number + 0.0);
                (self.words.len() + distinct.len()) as u16
            });
            if distinct.len() > room {
                return None;
            }
            coded.push((row, code));
        }
        let names: Vec<String> = self
            .words
            .iter()
            .map(|word| word.text.clone())
            .chain(distinct.iter().map(f64::to_string))
            .collect();
        let mut codes = self.codes.clone();
        if !coded.is_empty() || codes.is_empty() {
            let codes = Arc::make_mut(&mut codes);
            codes.resize(self.rows, 0);
            coded.into_iter().for_each(|(row, code)| codes[row] = code);
        }
        let mut counts = vec![0; names.len() + 1];
        codes.iter().for_each(|code| counts[usize::from(*code)] += 1);
        Some(Levels { codes, names, counts: counts.split_off(1) })
    }

    /// The column as numbers, with yes as 1 and no as 0.
    pub(crate) fn numbers(&self) -> Result<Arc<Vec<f64>>, Problem> {
        if let Some(problem) = &self.problem {
            return Err(problem.clone());
        }
        if self.word_cells == 0 && !self.numbers.is_empty() {
            return Ok(self.numbers.clone());
        }
        if let Some(measures) = &self.measures {
            return Ok(measures.clone());
        }
        let Some(truths) = self.truths() else { return Err(self.stray_word()) };
        let value = |row: usize| match self.codes.get(row) {
            Some(&code) if code > 0 => f64::from(truths[usize::from(code) - 1]),
            _ => self.numbers.get(row).copied().unwrap_or(0.0),
        };
        Ok(Arc::new((0..self.rows).map(value).collect()))
    }

    /// What each word means, if all are yes or no and any numbers beside them are 0 or 1.
    pub(super) fn truths(&self) -> Option<Vec<bool>> {
        let truths = self.words.iter().map(|word| truth(&names::key(&word.text))).collect::<Option<_>>()?;
        let has = |letter: &str| self.words.iter().any(|word| word.text.eq_ignore_ascii_case(letter));
        let mixes_letters = (has("t") || has("f")) && (has("y") || has("n"));
        (!mixes_letters && self.numbers.iter().all(|x| *x == 0.0 || *x == 1.0)).then_some(truths)
    }

    fn stray_word(&self) -> Problem {
        let mostly_words = self.word_cells * 2 > self.filled();
        let stray = self.words.iter().find(|word| !mostly_words || truth(&names::key(&word.text)).is_none());
        let stray =
            if let Some(Obstacle::Word(place)) = self.obstacle { self.words.get(place) } else { stray };
        let Some(word) = stray.or(self.words.first()) else {
            return catalog::no_values().into();
        };
        if let Some(problem) = self.known_word() {
            return problem;
        }
        let is_infinite =
            ["inf", "infinity"].contains(&names::key(&word.text).trim_start_matches(['-', '+']));
        let is_infinite = is_infinite || number::parse(&word.text).is_some();
        let cells = if self.word_cells > 1 && self.obstacle.is_none() { self.word_cells } else { 0 };
        Problem::quoting(catalog::stray_text(word.line, is_infinite, cells), &word.text)
    }

    /// The stray words that must not be listed as missing.
    fn known_word(&self) -> Option<Problem> {
        let of_word = |word: &Word| {
            let line = word.line;
            let cause = if names::key(&word.text) == self.key {
                catalog::repeated_header(line)
            } else if number::is_limit(&word.text) {
                let (has_number, has_few_values) =
                    (number::limit(&word.text).is_some(), self.levels(FEW_CODES / 2).is_some());
                catalog::detection_limit(line, &self.name, has_number, has_few_values)
            } else if self.has_several_units() {
                catalog::several_units(line)
            } else {
                return None;
            };
            Some(Problem::quoting(cause, &word.text))
        };
        self.words.iter().find_map(of_word)
    }

    /// Gives a row's cell as a number that does not depend on its spelling or on the other rows.
    /// Saved ledgers hold sums of these.
    pub(crate) fn cell_hashes(&self) -> impl Fn(usize) -> u64 {
        let of_word = |word: &Word| {
            let key = names::key(&word.text);
            truth(&key).map_or_else(|| xxh3_64(key.as_bytes()), |truth| f64::from(truth).to_bits())
        };
        let words: Vec<u64> = self.words.iter().map(of_word).collect();
        move |row| match self.codes.get(row) {
            _ if self.missing.binary_search(&(row as u32)).is_ok() => u64::MAX,
            Some(&code) if code > 0 => words.get(usize::from(code) - 1).copied().unwrap_or(u64::MAX),
            // Adding zero turns −0 into 0.
            _ => self.numbers.get(row).map_or(u64::MAX, |number| (number + 0.0).to_bits()),
        }
    }

    /// The rows that have the same value, however many values there are. Missing cells count as one more.
    pub(crate) fn clusters(&self) -> Clusters {
        let words: Vec<u64> = self.words.iter().map(|word| xxh3_64(word.text.as_bytes())).collect();
        let (mut unlisted, other) = (self.unlisted.iter(), self.cell_hashes());
        let key = |row: usize| match self.codes.get(row) {
            Some(&code) if code > 0 => {
                *words.get(usize::from(code) - 1).or_else(|| unlisted.next()).unwrap_or(&0)
            }
            _ => other(row),
        };
        Clusters::new(&(0..self.rows).map(key).collect::<Vec<_>>())
    }

    pub(super) fn has_same_cells(&self, other: &Self) -> bool {
        self.digest() == other.digest()
    }

    pub(super) fn digest(&self) -> u128 {
        let mut hash = Xxh3::new();
        for name in
            std::iter::once(self.key.clone()).chain(self.words.iter().map(|word| names::key(&word.text)))
        {
            hash.update(name.as_bytes());
            hash.update(b"\n");
        }
        hash.update(bytemuck::cast_slice(&self.numbers));
        hash.update(bytemuck::cast_slice(&self.codes));
        hash.update(bytemuck::cast_slice(&self.missing));
        hash.digest128()
    }

    pub(crate) fn resampled(&self, rows: &[usize]) -> Self {
        fn pick<T: Copy>(values: &[T], rows: &[usize]) -> Arc<Vec<T>> {
            Arc::new(if values.is_empty() { Vec::new() } else { crate::stats::pick(values, rows) })
        }
        let codes = pick(&self.codes, rows);
        let is_missing = |at: &u32| self.missing.binary_search(&(rows[*at as usize] as u32)).is_ok();
        let has_na = |at: &u32| self.written_na.1.binary_search(&(rows[*at as usize] as u32)).is_ok();
        let overflowing: Vec<usize> =
            (0..self.codes.len()).filter(|row| self.codes[*row] == OVERFLOW).collect();
        let places = || rows.iter().filter_map(|row| overflowing.binary_search(row).ok());
        Self {
            rows: rows.len(),
            unlisted: Arc::new(places().filter_map(|place| self.unlisted.get(place).copied()).collect()),
            unlisted_dates: Arc::new(
                places().filter_map(|place| self.unlisted_dates.get(place).copied()).collect(),
            ),
            measures: self.measures.as_ref().map(|measures| pick(measures, rows)),
            written_na: (self.written_na.0.clone(), (0..rows.len() as u32).filter(has_na).collect()),
            numbers: pick(&self.numbers, rows),
            word_cells: codes.iter().filter(|code| **code > 0).count(),
            codes,
            missing: (0..rows.len() as u32).filter(is_missing).collect(),
            ..self.clone()
        }
    }

    /// The same with the cells of these `rows` missing too.
    pub(crate) fn with_gaps(&self, rows: impl Iterator<Item = usize>) -> Self {
        let mut column = self.clone();
        for row in rows {
            Arc::make_mut(&mut column.numbers).get_mut(row).into_iter().for_each(|cell| *cell = 0.0);
            Arc::make_mut(&mut column.codes).get_mut(row).into_iter().for_each(|code| *code = 0);
            column.missing.push(row as u32);
        }
        column.missing.sort_unstable();
        column.missing.dedup();
        column.word_cells = column.codes.iter().filter(|code| **code > 0).count();
        column
    }

    /// The column as if the file had only these rows. The others have no word that was new above the last of these.
    pub(super) fn only(&self, rows: &[usize]) -> Self {
        let mut column = self.resampled(rows);
        column.words.truncate(column.codes.iter().copied().max().unwrap_or(0).into());
        column.without_empty_parts()
    }

    pub(super) fn without_empty_parts(mut self) -> Self {
        if self.word_cells == 0 {
            self.codes = Arc::default();
        }
        if self.word_cells == self.filled() {
            self.numbers = Arc::default();
        }
        self
    }
}
