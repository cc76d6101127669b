//! What kind of thing a column holds.

use super::number::{self, is_date};
use super::units::Obstacle;
use super::{Column, FEW_CODES, personal};
use crate::diagnostic::{Diagnostic, catalog};
use crate::model::{Kind, MAX_COLUMNS};
use crate::text::names;
use rustc_hash::FxHashSet;

/// Words such as "10 mg" are a category up to this many, and numbers from there on.
const FEW_DOSES: usize = 16;
/// Beside these, NA is North America.
const REGIONS: [&str; 6] = ["EU", "EUR", "EMEA", "APAC", "LATAM", "ASIA"];
/// The United States have no NA.
const STATES: &str = "AK AL AR AZ CA CO CT DC DE FL GA HI IA ID IL IN KS KY LA MA MD ME MI MN MO MS MT NC ND NE NH NJ NM NV NY \
    OH OK OR PA RI SC SD TN TX UT VA VT WA WI WV WY";
/// The word null is taken for a gap if under one row in this many has it.
const FEW_NULLS: usize = 20;
/// Postcodes have this many digits. More may be a date of birth or a record number.
const LONGEST_CODE: usize = 5;
/// Identifiers repeat if they have this many rows each, on average.
const ROWS_OF_A_REPEAT: f64 = 1.2;
/// A value with over this share of the rows is a level, such as 12 years of school.
const LARGEST_CLUSTER: f64 = 0.2;

impl Column {
    /// What the column is when nobody says otherwise. The order of the rows plays no part.
    pub(crate) fn kind(&self) -> Kind {
        let filled = self.filled();
        if self.problem.is_some() && self.word_cells == 0 {
            return Kind::Unreadable;
        }
        if filled == 0 {
            return Kind::Empty;
        }
        if self.is_text {
            return Kind::Text;
        }
        if self.is_category && self.words.len() <= MAX_COLUMNS {
            return Kind::Category;
        }
        if self.word_cells == 0 {
            return if self.counts_rows() { Kind::RowNumber } else { Kind::Number };
        }
        if self.truths().is_some() {
            return Kind::YesNo;
        }
        let is_measured = self.measures.is_some() && !self.is_named_like_an_identifier();
        if is_measured && self.words.len() > FEW_DOSES {
            return Kind::Number;
        }
        if self.word_cells * 2 <= filled && !is_measured {
            let mixes_both = self.word_cells * 20 > filled && self.is_named_like_an_identifier();
            return if mixes_both { Kind::Text } else { Kind::Unreadable };
        }
        if self.words.iter().filter(|word| is_date(&names::key(&word.text))).count() * 5
            >= self.words.len() * 4
        {
            return Kind::Date;
        }
        let has_strays =
            matches!(self.obstacle, Some(Obstacle::Word(_))) && !self.is_named_like_an_identifier();
        let Some(levels) = self.levels(self.words.len() + FEW_CODES) else {
            // Measurements among a few words, such as "below limit", are still measurements.
            return match self.words.len() <= FEW_CODES || has_strays {
                _ if is_measured => Kind::Number,
                true => Kind::Unreadable,
                false => Kind::Text,
            };
        };
        let distinct = levels.names.len();
        let repeated: usize = levels.counts.iter().filter(|count| **count >= 3).sum();
        let names_individuals = distinct * 3 > filled.max(12)
            || repeated * 2 < filled
            || (distinct > 40 && distinct * 10 > filled)
            || (distinct > 8 && !self.is_not_personal && self.is_named_like_an_identifier())
            || self.words.iter().any(|word| personal::is_email(&word.text));
        let are_limits = || self.words.iter().all(|word| number::is_limit(&word.text));
        match names_individuals {
            true if is_measured => Kind::Number,
            _ if has_strays && distinct > 2 * FEW_DOSES => Kind::Unreadable,
            _ if (names_individuals || distinct > self.words.len() + FEW_DOSES / 2) && are_limits() => {
                Kind::Unreadable
            }
            true => Kind::Text,
            false => Kind::Category,
        }
    }

    pub(crate) fn is_named_like_an_identifier(&self) -> bool {
        self.former_names.iter().chain([&self.name]).any(|name| personal::is_identifier_heading(name))
    }

    /// Why the column's levels look as if they stand for single people, if they do.
    pub(crate) fn why_personal(&self) -> Option<Diagnostic> {
        if self.is_not_personal {
            return None;
        }
        if self.stood_for_people.is_some() {
            return self.stood_for_people.clone();
        }
        let levels = self.levels(MAX_COLUMNS)?;
        let is_long =
            |name: &String| name.len() > LONGEST_CODE && name.bytes().all(|byte| byte.is_ascii_digit());
        let long_numbers =
            (self.has_declared_digits && levels.names.iter().any(is_long)).then(catalog::holds_long_numbers);
        Some(catalog::stands_for_people(&personal::evidence(&self.name, &levels).or(long_numbers)?))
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

    /// Whether it looks like the name of something that has several rows, such as a patient or a school.
    pub(crate) fn repeats_identifiers(&self) -> bool {
        if self.obstacle.is_some() || self.number_cells().any(|(_, x)| x.fract() != 0.0) {
            return false;
        }
        let is_identifier = personal::is_cluster_heading(&self.name)
            || (self.word_cells > 0 && self.kind() == Kind::Text && self.why_personal().is_some());
        if !is_identifier {
            return false;
        }
        let clusters = self.clusters();
        let is_filled = (0..self.rows).map(|row| self.missing.binary_search(&(row as u32)).is_err());
        let (largest, filled) =
            (clusters.sums(is_filled.map(f64::from)).into_iter().fold(0.0, f64::max), self.filled() as f64);
        filled >= ROWS_OF_A_REPEAT * clusters.count as f64 && largest <= LARGEST_CLUSTER * filled
    }

    /// How NA is written and where, if it stands among codes of its own shape, such as EU and AS, or K and Ca.
    /// The same for null, if it is common.
    pub(crate) fn doubtful_na(&self) -> Option<(&str, &[u32])> {
        let (written, rows) = (self.written_na.0.as_str(), self.written_na.1.as_slice());
        if written.eq_ignore_ascii_case("null") {
            return (rows.len() * FEW_NULLS >= self.rows).then_some((written, rows));
        }
        let is_capitals = |word: &str| word.bytes().all(|byte| byte.is_ascii_uppercase());
        let is_alike = |word: &str| match written {
            "NA" => is_capitals(word) && word.len() == 2,
            _ => ["K", "Ca", "Cl", "Mg", "Fe", "Li", "Zn"].contains(&word),
        };
        let alike = self.words.iter().filter(|word| is_alike(&word.text)).count();
        let has_regions =
            written == "NA" && self.words.iter().any(|word| REGIONS.contains(&word.text.as_str()));
        let states =
            self.words.iter().filter(|word| STATES.split(' ').any(|state| state == word.text)).count();
        (!rows.is_empty()
            && ((alike >= 2 && states * 10 < alike * 9 && alike * 2 >= self.words.len()) || has_regions)
            && self.truths().is_none())
        .then_some((written, rows))
    }
}
