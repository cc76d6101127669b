//! Gathers one column's cells as the file streams by, and settles their meaning at the end.

use super::Decimal;
use super::column::{Column, FEW_CODES, Problem, Word};
use super::conversion::Variable;
use super::declared::DeclaredText;
use super::fields::Field;
use super::marks::{Custom, Grouping, Marks};
use super::number::{self, LARGEST};
use super::options::ColumnOptions;
use super::spellings::{self, Packed, Spellings};
use super::units::{self, Measured, Units};
use crate::diagnostic::{Diagnostic, catalog};
use crate::model::{Kind, MAX_COLUMNS};
use crate::text::dates::Written;
use crate::text::names;
use rustc_hash::FxHashMap;
use std::sync::Arc;

const MISSING: u16 = 0;
/// Missing too, by a spelling that could be a value.
const WRITTEN_NA: u16 = u16::MAX - 1;
/// Stands for every word past the most that a category may have.
pub const OVERFLOW: u16 = u16::MAX;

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
    unlisted_dates: Vec<Written>,
    spellings: Spellings,
    word_cells: usize,
    pub marks: Marks,
    units: Units,
    /// A currency or percent sign.
    sign: Option<&'static str>,
    sign_cells: usize,
    /// How NA was first written, and the rows that have it.
    written_na: (String, Vec<u32>),
    /// Whether the first NA, and the first word, had quotes.
    quotes: [Option<bool>; 2],
    /// The missing cells such as `.a`: their rows, lines and letters.
    lettered: Vec<(usize, usize, u8)>,
    /// Its commas may part ticked answers, but are read as decimal marks.
    may_have_answers: bool,
    /// Some of its words were merged that differ only in case, where the case may be their meaning.
    has_telling_case: bool,
    /// The same cells once more, for a column that its file declares to be text.
    declared: Option<Box<DeclaredText>>,
    problem: Option<Problem>,
    expected_rows: usize,
    options: ColumnOptions,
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

/// As in Bb or A/a, where one letter stands twice, once in each case.
fn is_heterozygote(word: &str) -> bool {
    const LONGEST: usize = 8;
    let letters = || word.bytes().filter(u8::is_ascii_alphabetic);
    word.len() <= LONGEST
        && letters().zip(letters().skip(1)).any(|(a, b)| a != b && a.eq_ignore_ascii_case(&b))
}

impl Builder {
    pub fn new(options: ColumnOptions) -> Self {
        Self { options, ..Self::default() }
    }

    pub fn declared(self, variable: Option<&Variable>) -> Self {
        let text = variable.filter(|own| own.is_text && !self.options.at_limit);
        Self { declared: text.map(|own| Box::new(DeclaredText::new(own))), ..self }
    }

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

    pub fn proves(&self, mark: Decimal) -> bool {
        self.marks.proves(mark) && self.word_cells * 2 < self.numbers.len()
    }

    /// Stores a cell that is not a plain number.
    #[inline(always)]
    pub fn add_other(
        &mut self,
        (row, line): (usize, usize),
        bytes: &[u8],
        field: &Field,
    ) -> Result<(), NotUtf8> {
        let packed = spellings::packed(bytes, field.as_written());
        let code = match self.spellings.by_shortcut(packed) {
            Some(code) => Some(code),
            None => self.interpret((row, line), &field.content(bytes), packed, field.quoted)?,
        };
        if let Some(code) = code {
            self.add_code(row, code);
        }
        if self.declared.is_some() {
            self.add_declared(row, &field.content(bytes), matches!(code, Some(MISSING | WRITTEN_NA)));
        }
        Ok(())
    }

    #[inline(never)]
    fn add_declared(&mut self, row: usize, cell: &[u8], is_missing: bool) {
        let text = String::from_utf8_lossy(cell);
        let is_value = !is_missing && !self.is_declared_missing(&text);
        if let Some(declared) = &mut self.declared {
            declared.add(row, is_value.then_some(&text));
        }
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

    /// Stores a cell as a file would spell it.
    #[cfg(not(target_arch = "wasm32"))]
    pub fn add_spelt(&mut self, row: usize, cell: &str) {
        if let Ok(Some(code)) = self.interpret((row, row + 1), cell.as_bytes(), None, false) {
            self.add_code(row, code);
        }
    }

    #[inline(always)]
    fn add_code(&mut self, row: usize, code: u16) {
        // Not a number after all: the NaN that the scanner left here must not reach a sum.
        if let Some(number) = self.numbers.get_mut(row) {
            *number = 0.0;
        }
        if code == MISSING || code == WRITTEN_NA {
            self.missing.push(row as u32);
            self.written_na.1.extend((code == WRITTEN_NA).then_some(row as u32));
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
        is_quoted: bool,
    ) -> Result<Option<u16>, NotUtf8> {
        if let Some(code) = self.spellings.by_content(cell, packed) {
            return Ok(Some(code));
        }
        let text = str::from_utf8(cell).map_err(|_| NotUtf8)?.trim();
        let text = self.options.at_limit.then(|| number::limit(text)).flatten().unwrap_or(text);
        if let Some(number) = number::parse(text).filter(|number| number.value.abs() <= LARGEST) {
            self.add_spelled(row, line, text, number);
            return Ok(None);
        }
        let code = if self.is_declared_missing(text) {
            MISSING
        } else if !number::is_missing(text)
            || (!text.is_empty() && names::is_among(text, &self.options.not_missing))
        {
            self.quotes[1].get_or_insert(is_quoted);
            self.code_for(text, line)
        } else if number::is_lettered_missing(text) {
            // Not remembered, so that each of its rows comes here.
            self.lettered.push((row, line, text.as_bytes()[1]));
            return Ok(Some(MISSING));
        } else if self.could_be_level(text) {
            self.quotes[0].get_or_insert(is_quoted);
            self.written_na.0 = text.to_owned();
            WRITTEN_NA
        } else {
            MISSING
        };
        if code != OVERFLOW {
            self.spellings.remember(cell, code);
        }
        Ok(Some(code))
    }

    /// NA is a continent, Na an element, and null a genotype. One such spelling is followed in a column.
    fn could_be_level(&self, text: &str) -> bool {
        let is_null = |text: &str| text.eq_ignore_ascii_case("null");
        let first = self.written_na.0.as_str();
        (text == "NA" || text == "Na" || is_null(text))
            && (first.is_empty() || is_null(first) == is_null(text))
    }

    /// The code 999 stands for "999 years" too.
    fn is_declared_missing(&self, text: &str) -> bool {
        names::is_among(text, &self.options.missing)
            || self
                .options
                .missing_codes()
                .any(|code| units::split(text).is_some_and(|(own, _)| own.value == code))
    }

    fn code_for(&mut self, text: &str, line: usize) -> u16 {
        if self.words.len() > MAX_COLUMNS {
            if self.unlisted_dates.len() == self.unlisted.len() {
                self.unlisted_dates.extend(Written::read(text));
            }
            self.unlisted.push(xxhash_rust::xxh3::xxh3_64(text.trim().as_bytes()));
            self.units.add(text, line);
            return OVERFLOW;
        }
        let code = *self.code_of_key.entry(names::key(text)).or_insert_with(|| {
            self.units.add(text, line);
            self.words.push(Word { text: names::tidy(text), line });
            self.words.len() as u16
        });
        let first = &self.words[usize::from(code) - 1].text;
        self.has_telling_case |=
            (is_heterozygote(first) || is_heterozygote(text)) && *first != names::tidy(text);
        code
    }

    fn add_spelled(&mut self, row: usize, line: usize, text: &str, number: number::Number) {
        grow(&mut self.numbers, row + 1, self.expected_rows);
        self.numbers[row] = number.value;
        self.marks.add(number.mark, row, line, text);
        if let Some(sign) = number.unit {
            self.sign_cells += usize::from(number.value != 0.0);
            if *self.sign.get_or_insert(sign) != sign {
                self.problem.get_or_insert(Problem::quoting(catalog::several_signs(line), text));
            }
        }
    }

    /// Makes words of the cells such as `1,3`, if they are ticked answers. Says whether they were.
    pub fn take_answers(&mut self, has_decimal_points: bool, delimiter: u8) -> bool {
        let is_list = |word: &Word| word.text.split(',').all(|part| part.trim().parse::<u8>().is_ok());
        let are_no_decimals = has_decimal_points || self.words.iter().any(is_list);
        if !self.marks.has_answers(&self.numbers, are_no_decimals) {
            return false;
        }
        // Other separators are those of countries that write decimal commas.
        self.may_have_answers = !are_no_decimals && delimiter != b',';
        if !self.may_have_answers {
            for (row, [first, second]) in self.marks.take_pairs() {
                self.numbers[row] = 0.0;
                self.make_word(row, row + 2, &format!("{first},{second}"));
            }
        }
        !self.may_have_answers
    }

    fn make_word(&mut self, row: usize, line: usize, text: &str) {
        grow(&mut self.codes, row + 1, 0);
        self.codes[row] = self.code_for(text, line);
        self.word_cells += 1;
    }

    /// In a column with no value that lacks a leading point, `.c` is a file's ending or the like, and is not missing.
    fn restore_endings(&mut self) {
        let lettered = std::mem::take(&mut self.lettered);
        let varies = !self.words.is_empty() || lettered.iter().any(|own| own.2 != lettered[0].2);
        if varies
            && self.numbers.iter().all(|x| *x == 0.0)
            && self.words.iter().all(|own| own.text.starts_with('.'))
        {
            self.missing.retain(|row| lettered.binary_search_by_key(&(*row as usize), |own| own.0).is_err());
            lettered.iter().for_each(|(row, line, letter)| {
                self.make_word(*row, *line, &format!(".{}", char::from(*letter)))
            });
        }
    }

    /// Also gives a note, if the reader decided something.
    pub fn finish(mut self, name: String, rows: usize, custom: Custom) -> (Column, Option<Diagnostic>) {
        self.restore_endings();
        let settled = self.marks.settle(&mut self.numbers, custom, self.options.decimal);
        let note = matches!(settled, Ok(Grouping::Inferred)).then(|| catalog::inferred_thousands_mark(&name));
        let warning = if let Ok(Grouping::Doubtful(line)) = settled {
            Some(catalog::doubtful_thousands_mark(&name, line))
        } else {
            self.may_have_answers.then(|| catalog::commas_read_as_decimals(&name))
        };
        let missing_codes: Vec<f64> = self.options.missing_codes().collect();
        let mut problem = self.problem.or(settled.err());
        let signless = || {
            self.numbers.iter().filter(|x| **x != 0.0 && !missing_codes.contains(x)).count() > self.sign_cells
        };
        if self.sign == Some("%") && signless() {
            problem.get_or_insert(catalog::some_percent_signs().into());
        }
        if self.word_cells + self.missing.len() < rows {
            self.numbers.resize(rows, 0.0);
        } else {
            self.numbers = Vec::new();
        }
        self.codes.resize(if self.word_cells > 0 { rows } else { 0 }, 0);
        let mut column = Column {
            key: names::key(&name),
            is_not_personal: self.options.is_not_personal,
            name,
            rows,
            numbers: Arc::new(self.numbers),
            codes: Arc::new(self.codes),
            words: self.words,
            unlisted: self.unlisted.into(),
            unlisted_dates: self.unlisted_dates.into(),
            word_cells: self.word_cells,
            missing: self.missing,
            // R puts quotes around every word, and none around its own NA.
            written_na: if self.quotes == [Some(false), Some(true)] {
                Default::default()
            } else {
                self.written_na
            },
            unit: self.sign.map(str::to_owned),
            problem,
            warning,
            has_telling_case: self.has_telling_case,
            ..Column::default()
        };
        missing_codes.into_iter().for_each(|code| column.treat_as_missing(code));
        match self.units.finish(custom, self.options.decimal) {
            Measured::In(unit, numbers) => column.measure(unit, &numbers),
            Measured::But(obstacle) => column.obstacle = Some(obstacle),
            Measured::No => {}
        }
        if let Some(declared) = self.declared.filter(|_| !column.numbers.is_empty()) {
            return (declared.settle(column, rows), None);
        }
        let could_be_levels =
            column.measures.is_some() && column.words.len() <= 2 * FEW_CODES && column.kind() == Kind::Number;
        let note = note.or(could_be_levels.then(|| catalog::numbers_with_unit(&column.name)));
        (column, note)
    }
}
