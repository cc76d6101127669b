//! Gathers one column's cells as the file streams by, and settles their meaning at the end.

use super::column::{Column, Problem, Word};
use super::fields::Field;
use super::number::{self, LARGEST, Mark};
use super::spellings::{self, Packed, Spellings};
use super::{Decimal, ReadOptions};
use crate::control::Control;
use crate::model::MAX_COLUMNS;
use crate::names;
use rustc_hash::FxHashMap;
use std::sync::Arc;

const MISSING: u16 = 0;
/// Stands for every word past the most that a category may have.
const OVERFLOW: u16 = u16::MAX;

/// A cell's bytes are not UTF-8, so the file is in some code page.
pub struct NotUtf8;

#[derive(Default)]
pub struct Builder {
    /// Grown only once the column has a number, and `codes` only once it has a word.
    numbers: Vec<f64>,
    codes: Vec<u16>,
    missing: Vec<u32>,
    words: Vec<Word>,
    code_of_key: FxHashMap<String, u16>,
    unlisted: Vec<u64>,
    spellings: Spellings,
    word_cells: usize,
    /// By decimal mark: the first line that proves it, and the rows that it leaves ambiguous.
    proofs: [Option<usize>; 2],
    ambiguous: [Vec<u32>; 2],
    first_ambiguous: [Option<(usize, String)>; 2],
    unit: Option<&'static str>,
    unit_cells: usize,
    problem: Option<Problem>,
    expected_rows: usize,
    /// Only other columns showed that this one's mark groups thousands.
    grouping_inferred: bool,
}

/// Makes room for `length` values in one step. Doubling would leave holes in WebAssembly's memory.
#[inline(always)]
fn reserve<T>(values: &mut Vec<T>, length: usize, expected: usize) {
    if length > values.capacity() {
        values.reserve_exact(expected.max(length + length / 16) - values.len());
    }
}

#[inline(always)]
fn grow<T: Clone + Default>(values: &mut Vec<T>, length: usize, expected: usize) {
    reserve(values, length, expected);
    if length > values.len() {
        values.resize(length, T::default());
    }
}

impl Builder {
    pub fn expect_rows(&mut self, rows: usize) {
        self.expected_rows = rows;
    }

    /// Stores the plain numbers of the rows from `first_row` on.
    /// The number of row `rows[i]` is at `cells[rows[i] * stride]`.
    pub fn add_plain(&mut self, first_row: usize, cells: &[f64], stride: usize, rows: &[usize]) {
        reserve(&mut self.numbers, first_row + rows.len(), self.expected_rows);
        self.numbers.resize(first_row, 0.0);
        self.numbers.extend(rows.iter().map(|row| cells[row * stride]));
    }

    pub fn prove(&mut self, mark: Decimal, line: usize) {
        self.proofs[mark as usize].get_or_insert(line);
    }

    pub fn proves(&self, mark: Decimal) -> bool {
        self.proofs[mark as usize].is_some() && self.word_cells * 2 < self.numbers.len()
    }

    /// Stores a cell that is not a plain number.
    #[inline(always)]
    pub fn add_other(
        &mut self,
        (row, line): (usize, usize),
        bytes: &[u8],
        field: &Field,
        options: &ReadOptions,
    ) -> Result<(), NotUtf8> {
        let packed = spellings::packed(bytes, field.as_written());
        let code = match self.spellings.by_shortcut(packed) {
            Some(code) => code,
            None => match self.interpret((row, line), &field.content(bytes), packed, options)? {
                Some(code) => code,
                None => return Ok(()),
            },
        };
        self.add_code(row, code);
        Ok(())
    }

    /// Stores a cell that is known to be a word, whatever it looks like, or else is missing.
    pub fn add_word(&mut self, row: usize, word: Option<&str>) {
        let word = word.unwrap_or_default();
        let code = self.spellings.by_content(word.as_bytes(), None).unwrap_or_else(|| {
            let code = if names::tidy(word).is_empty() { MISSING } else { self.code_for(word, row + 1) };
            if code != OVERFLOW {
                self.spellings.remember(word.as_bytes(), code);
            }
            code
        });
        self.add_code(row, code);
    }

    #[inline(always)]
    fn add_code(&mut self, row: usize, code: u16) {
        // Not a number after all: the NaN that the scanner left here must not reach a sum.
        if let Some(number) = self.numbers.get_mut(row) {
            *number = 0.0;
        }
        if code == MISSING {
            self.missing.push(row as u32);
        } else {
            grow(&mut self.codes, row, self.expected_rows);
            reserve(&mut self.codes, row + 1, self.expected_rows);
            self.codes.push(code);
            self.word_cells += 1;
        }
    }

    /// The code of a word or a missing cell. A number is stored at once, and has none.
    #[inline(never)]
    fn interpret(
        &mut self,
        (row, line): (usize, usize),
        cell: &[u8],
        packed: Option<Packed>,
        options: &ReadOptions,
    ) -> Result<Option<u16>, NotUtf8> {
        if let Some(code) = self.spellings.by_content(cell, packed) {
            return Ok(Some(code));
        }
        let text = str::from_utf8(cell).map_err(|_| NotUtf8)?.trim();
        if let Some(number) = number::parse(text).filter(|number| number.value.abs() <= LARGEST) {
            self.add_spelled(row, line, text, number);
            return Ok(None);
        }
        let is_missing = number::is_missing(text) || names::is_among(text, &options.missing);
        let code = if is_missing { MISSING } else { self.code_for(text, line) };
        if code != OVERFLOW {
            self.spellings.remember(cell, code);
        }
        Ok(Some(code))
    }

    fn code_for(&mut self, text: &str, line: usize) -> u16 {
        if self.words.len() > MAX_COLUMNS {
            self.unlisted.push(xxhash_rust::xxh3::xxh3_64(text.trim().as_bytes()));
            return OVERFLOW;
        }
        *self.code_of_key.entry(names::key(text)).or_insert_with(|| {
            self.words.push(Word { text: names::tidy(text), line });
            self.words.len() as u16
        })
    }

    fn add_spelled(&mut self, row: usize, line: usize, text: &str, number: number::Number) {
        grow(&mut self.numbers, row + 1, self.expected_rows);
        self.numbers[row] = number.value;
        match number.mark {
            Mark::Neutral => {}
            Mark::Proves(mark) => self.prove(mark, line),
            Mark::Ambiguous(mark) => {
                self.ambiguous[mark as usize].push(row as u32);
                self.first_ambiguous[mark as usize].get_or_insert_with(|| (line, text.to_owned()));
            }
        }
        if let Some(unit) = number.unit {
            self.unit_cells += usize::from(number.value != 0.0);
            if *self.unit.get_or_insert(unit) != unit {
                let cause = format!(
                    "line {line} has another currency or percent sign than the lines above; use one unit"
                );
                self.problem.get_or_insert(Problem { cause, line: Some(line), found: Some(text.to_owned()) });
            }
        }
    }

    /// The column's decimal mark: the one it proves, or else `usual`, the file's.
    fn decimal_mark(
        &self,
        usual: Option<Decimal>,
        chosen: Option<Decimal>,
    ) -> Result<Option<Decimal>, Problem> {
        let refuse = |line: usize, cause: String| Err(Problem { cause, line: Some(line), found: None });
        match (self.proofs, chosen) {
            ([Some(point), Some(comma)], _) => refuse(
                point.max(comma),
                format!("line {point} has a decimal point but line {comma} a decimal comma; use one of them"),
            ),
            ([Some(line), _], Some(Decimal::Comma)) | ([_, Some(line)], Some(Decimal::Point)) => {
                refuse(line, format!("line {line} has another decimal mark than the one that was chosen"))
            }
            ([Some(_), _], _) => Ok(Some(Decimal::Point)),
            ([_, Some(_)], _) => Ok(Some(Decimal::Comma)),
            _ => Ok(chosen.or(usual)),
        }
    }

    /// `usual` is the mark that the rest of the file proves. `points_are_plain` says that, failing
    /// proof, `1.234` may be taken as programs write it.
    fn settle_marks(
        &mut self,
        usual: Option<Decimal>,
        points_are_plain: bool,
        options: &ReadOptions,
    ) -> Result<(), Problem> {
        let mark = match (self.decimal_mark(usual, options.decimal)?, &self.first_ambiguous) {
            (Some(mark), _) => mark,
            (None, [None, None]) => return Ok(()),
            (None, [_, None]) if points_are_plain => Decimal::Point,
            (None, [_, Some((line, text))] | [Some((line, text)), _]) => {
                let cause = format!(
                    "the mark in the number on line {line} could be a decimal or a thousands mark; \
                     say whether the decimal mark is a point or a comma{decimal}",
                    decimal = Control::Decimal.mark()
                );
                return Err(Problem { cause, line: Some(*line), found: Some(text.clone()) });
            }
        };
        let is_inferred = self.proofs == [None, None] && options.decimal.is_none();
        self.grouping_inferred = is_inferred && !self.ambiguous[1 - mark as usize].is_empty();
        for &row in &self.ambiguous[1 - mark as usize] {
            self.numbers[row as usize] = (self.numbers[row as usize] * 1000.0).round();
        }
        Ok(())
    }

    pub fn finish(
        mut self,
        name: String,
        rows: usize,
        usual: Option<Decimal>,
        points_are_plain: bool,
        options: &ReadOptions,
        notes: &mut Vec<String>,
    ) -> Column {
        let settled = self.settle_marks(usual, points_are_plain, options);
        notes.extend(self.grouping_inferred.then(|| {
            format!("The mark in {name} is read as a thousands mark, because the file's other columns have the other decimal mark.")
        }));
        let mut problem = self.problem.or(settled.err());
        if self.unit == Some("%") && self.numbers.iter().filter(|x| **x != 0.0).count() > self.unit_cells {
            let cause = "some numbers have a percent sign and some do not; write them all one way".to_owned();
            problem.get_or_insert(Problem { cause, line: None, found: None });
        }
        if self.word_cells + self.missing.len() < rows {
            self.numbers.resize(rows, 0.0);
        } else {
            self.numbers = Vec::new();
        }
        self.codes.resize(if self.word_cells > 0 { rows } else { 0 }, 0);
        let mut column = Column {
            key: names::key(&name),
            is_not_personal: names::is_among(&name, &options.not_personal),
            is_category: false,
            name,
            rows,
            numbers: Arc::new(self.numbers),
            codes: Arc::new(self.codes),
            words: self.words,
            unlisted: self.unlisted.into(),
            word_cells: self.word_cells,
            missing: self.missing,
            unit: self.unit,
            problem,
        };
        for code in options.missing.iter().filter_map(|word| number::parse(word.trim())) {
            column.treat_as_missing(code.value);
        }
        column
    }
}
