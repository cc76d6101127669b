//! One column's cells, and what kind of thing they are.

use super::number::{self, is_date, truth};
use super::personal;
use crate::control::Control;
use crate::model::MAX_COLUMNS;
use crate::names;
use crate::protocol::Kind;
use crate::solve::sampling::Clusters;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

/// Numbers with at most this many distinct values could be codes, such as months or hours.
pub const FEW_CODES: usize = 32;
/// Identifiers repeat if they have this many rows each, on average.
const ROWS_OF_A_REPEAT: f64 = 1.2;
/// A value with over this share of the rows is a level, such as 12 years of school.
const LARGEST_CLUSTER: f64 = 0.2;

#[derive(Clone)]
pub struct Word {
    pub text: String,
    /// Where it first appears.
    pub line: usize,
}

/// Why a column cannot be read as numbers.
#[derive(Clone)]
pub struct Problem {
    pub cause: String,
    pub line: Option<usize>,
    pub found: Option<String>,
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
    /// Ascending.
    pub(crate) missing: Vec<u32>,
    /// A currency or percent sign that the numbers carry.
    pub(crate) unit: Option<&'static str>,
    pub(super) problem: Option<Problem>,
    /// The site says that its values do not stand for people, whatever they look like.
    pub(super) is_not_personal: bool,
    /// It came as a category, and need not look like one.
    pub(super) is_category: bool,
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

    /// The column as a category, or `None` if it has more than `most` levels.
    pub(crate) fn levels(&self, most: usize) -> Option<Levels> {
        let (mut code_of_number, mut distinct, mut coded) =
            (FxHashMap::with_capacity_and_hasher(2 * FEW_CODES, Default::default()), Vec::new(), Vec::new());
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
        let Some(truths) = self.truths() else { return Err(self.stray_word()) };
        let value = |row: usize| match self.codes.get(row) {
            Some(&code) if code > 0 => f64::from(truths[usize::from(code) - 1]),
            _ => self.numbers.get(row).copied().unwrap_or(0.0),
        };
        Ok(Arc::new((0..self.rows).map(value).collect()))
    }

    /// What each word means, if all are yes or no and any numbers beside them are 0 or 1.
    fn truths(&self) -> Option<Vec<bool>> {
        let truths = self.words.iter().map(|word| truth(&names::key(&word.text))).collect::<Option<_>>()?;
        let has = |letter: &str| self.words.iter().any(|word| word.text.eq_ignore_ascii_case(letter));
        let mixes_letters = (has("t") || has("f")) && (has("y") || has("n"));
        (!mixes_letters && self.numbers.iter().all(|x| *x == 0.0 || *x == 1.0)).then_some(truths)
    }

    fn stray_word(&self) -> Problem {
        let mostly_words = self.word_cells * 2 > self.filled();
        let stray = self.words.iter().find(|word| !mostly_words || truth(&names::key(&word.text)).is_none());
        let Some(word) = stray.or(self.words.first()) else {
            return Problem { cause: "it has no values".to_owned(), line: None, found: None };
        };
        let is_infinite =
            ["inf", "infinity"].contains(&names::key(&word.text).trim_start_matches(['-', '+']));
        let what = if is_infinite || number::parse(&word.text).is_some() {
            "a number that is infinite or beyond ±1e60"
        } else {
            "text where a number is expected"
        };
        let more = if self.word_cells > 1 {
            format!(" (one of {} such cells)", self.word_cells)
        } else {
            String::new()
        };
        let cause = format!(
            "line {} holds {what}{more}; correct it, list it as a missing value{missing}, \
             or make the column a category{categorical}",
            word.line,
            missing = Control::Missing.mark(),
            categorical = Control::Categorical.mark()
        );
        Problem { cause, line: Some(word.line), found: Some(word.text.clone()) }
    }

    /// What the column is when nobody says otherwise. The order of the rows plays no part.
    pub(crate) fn kind(&self) -> Kind {
        let filled = self.filled();
        if filled == 0 {
            return Kind::Empty;
        }
        if self.is_category && self.words.len() <= MAX_COLUMNS {
            return Kind::Category;
        }
        if self.word_cells == 0 {
            return match &self.problem {
                Some(_) => Kind::Unreadable,
                None if self.counts_rows() => Kind::RowNumber,
                None => Kind::Number,
            };
        }
        if self.truths().is_some() {
            return Kind::YesNo;
        }
        if self.word_cells * 2 <= filled {
            let mixes_both = self.word_cells * 20 > filled && self.is_named_like_an_identifier();
            return if mixes_both { Kind::Text } else { Kind::Unreadable };
        }
        if self.words.iter().filter(|word| is_date(&names::key(&word.text))).count() * 5
            >= self.words.len() * 4
        {
            return Kind::Date;
        }
        let Some(levels) = self.levels(self.words.len() + FEW_CODES) else {
            // Measurements among a few words, such as "below limit", are still measurements.
            return if self.words.len() <= FEW_CODES { Kind::Unreadable } else { Kind::Text };
        };
        let distinct = levels.names.len();
        let repeated: usize = levels.counts.iter().filter(|count| **count >= 3).sum();
        let names_individuals = distinct * 3 > filled.max(12)
            || repeated * 2 < filled
            || (distinct > 40 && distinct * 10 > filled)
            || (distinct > 8 && !self.is_not_personal && self.is_named_like_an_identifier())
            || self.words.iter().any(|word| personal::is_email(&word.text));
        if names_individuals { Kind::Text } else { Kind::Category }
    }

    pub(crate) fn is_named_like_an_identifier(&self) -> bool {
        personal::is_identifier_heading(&self.name)
    }

    /// Why the column's levels look as if they stand for single people, if they do.
    pub(crate) fn why_personal(&self) -> Option<String> {
        if self.is_not_personal {
            return None;
        }
        let evidence = personal::evidence(&self.name, &self.levels(MAX_COLUMNS)?)?;
        Some(format!(
            "it looks as if it stands for single people, as {evidence}; if it does not, the site can say so{not_personal}",
            not_personal = Control::NotPersonal.mark()
        ))
    }

    /// Whether the numbers are whole and all different, and either run without a gap or are named like an identifier.
    fn counts_rows(&self) -> bool {
        if self.filled() < 10 || !self.number_cells().all(|(_, x)| x.fract() == 0.0) {
            return false;
        }
        let (low, high) =
            self.number_cells().fold((f64::MAX, f64::MIN), |(low, high), (_, x)| (low.min(x), high.max(x)));
        let mut seen = FxHashSet::default();
        (high - low + 1.0 == self.filled() as f64 || self.is_named_like_an_identifier())
            && self.number_cells().all(|(_, x)| seen.insert(x as i64))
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

    /// Whether it looks like the name of something that has several rows, such as a patient or a school.
    pub(crate) fn repeats_identifiers(&self) -> bool {
        let is_identifier = personal::is_cluster_heading(&self.name)
            || (self.word_cells > 0 && self.kind() == Kind::Text && self.why_personal().is_some());
        if !is_identifier || self.number_cells().any(|(_, x)| x.fract() != 0.0) {
            return false;
        }
        let clusters = self.clusters();
        let is_filled = (0..self.rows).map(|row| self.missing.binary_search(&(row as u32)).is_err());
        let (largest, filled) =
            (clusters.sums(is_filled.map(f64::from)).into_iter().fold(0.0, f64::max), self.filled() as f64);
        filled >= ROWS_OF_A_REPEAT * clusters.count as f64 && largest <= LARGEST_CLUSTER * filled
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
            Arc::new(if values.is_empty() { Vec::new() } else { crate::solve::pick(values, rows) })
        }
        let codes = pick(&self.codes, rows);
        let is_missing = |at: &u32| self.missing.binary_search(&(rows[*at as usize] as u32)).is_ok();
        Self {
            rows: rows.len(),
            numbers: pick(&self.numbers, rows),
            word_cells: codes.iter().filter(|code| **code > 0).count(),
            codes,
            missing: (0..rows.len() as u32).filter(is_missing).collect(),
            ..self.clone()
        }
    }
}
