//! Applies to a column what a file of another format knew of it.

use super::conversion::Variable;
use super::options::ColumnOptions;
use super::{Column, FEW_CODES};
use crate::diagnostic::{Diagnostic, catalog};
use crate::model::MAX_COLUMNS;
use crate::text::names::{self, is_in};

/// A label is cut to this many characters.
const LONGEST_LABEL: usize = 256;
const NO_ANSWER: [&str; 14] = [
    "missing",
    "refus",
    "don't know",
    "don’t know",
    "dont know",
    "do not know",
    "unknown",
    "not known",
    "no answer",
    "not answered",
    "not applicable",
    "inapplicable",
    "not stated",
    "not asked",
];

/// As surveys shorten "not in universe", "don't know", "refused" and the like.
const SHORT_NO_ANSWER: &str = "niu na nk dk rf ref iap nap nr dna dkna dkrf nd unk";
/// A label with one of these says how much, as "none" and "or more" do.
const AMOUNTS: &str = "none no not never zero nil more less over under above below older younger max min";

fn shortened(label: &str) -> String {
    names::tidy(label).chars().take(LONGEST_LABEL).collect()
}

fn is_no_answer(label: &str) -> bool {
    let (key, words) = (names::key(label), names::words(label));
    NO_ANSWER.iter().any(|phrase| key.contains(phrase))
        || key.contains("universe")
        || is_in(SHORT_NO_ANSWER, &words.concat())
        || (!words.is_empty() && words.iter().all(|word| is_in(SHORT_NO_ANSWER, word)))
}

/// The values whose labels say that they are not measurements. A measurement needs no label, unless it is part of a
/// scale that is labelled from end to end, or its label is an amount.
fn no_answers(column: &Column, labels: &[(f64, String)]) -> Vec<f64> {
    let (said, others): (Vec<_>, Vec<_>) = labels.iter().partition(|(_, label)| is_no_answer(label));
    let mut codes: Vec<f64> = said.iter().map(|own| own.0).collect();
    let is_inside = |x: f64| others.iter().any(|own| own.0 <= x) && others.iter().any(|own| own.0 >= x);
    let is_scale = column.levels(FEW_CODES / 2).is_some()
        || column.number_cells().all(|(_, x)| codes.contains(&x) || is_inside(x));
    let is_amount = |label: &str| {
        names::words(label).iter().any(|word| is_in(AMOUNTS, word) || word.starts_with(char::is_numeric))
    };
    codes.extend(others.iter().filter(|(_, label)| !is_scale && !is_amount(label)).map(|own| own.0));
    codes
}

impl Column {
    /// `first_line` is that of the first row. Also gives a note, if something was decided.
    pub(super) fn informed_by(
        mut self,
        variable: &Variable,
        options: &ColumnOptions,
        uses_labels: bool,
        first_line: usize,
    ) -> (Self, Option<Diagnostic>) {
        let (name, mut note) = (self.name.clone(), None);
        if let Some(line) = variable.unsaved_formula.filter(|line| *line >= first_line) {
            self.problem = Some(catalog::unsaved_formula(line, &name).into());
        }
        if variable.is_duration && self.word_cells == 0 {
            self.unit = Some("hours".to_owned());
            note = Some(catalog::durations_in_hours(&name));
        }
        if self.word_cells == 0 && !variable.value_labels.is_empty() {
            // A label such as ".." only holds a place.
            let is_placeholder = |label: &str| {
                let is_shared = || variable.value_labels.iter().filter(|own| own.1 == label).nth(1).is_some();
                label.trim().is_empty() || (!label.contains(char::is_alphanumeric) && is_shared())
            };
            let telling = variable.value_labels.iter().filter(|(_, label)| !is_placeholder(label));
            let labels: Vec<(f64, String)> =
                telling.map(|(value, label)| (*value, shortened(label))).collect();
            match self.labelled(&labels, options).filter(|_| uses_labels) {
                Some(labelled) => self = Self { value_labels: labels, ..labelled },
                None => {
                    self.labelled_as_missing = no_answers(&self, &labels);
                    let is_partly =
                        uses_labels && self.number_cells().any(|(_, x)| labels.iter().any(|own| own.0 == x));
                    note = note.or(is_partly.then(|| catalog::partly_labelled(&name)));
                    self.value_labels = labels;
                }
            }
        }
        self.is_weight = variable.is_weight;
        if variable.is_category && uses_labels && self.is_groups() {
            (self.is_category, self.has_declared_digits) = (true, true);
        }
        self.label = Some(shortened(&variable.label))
            .filter(|label| !label.is_empty() && names::key(label) != self.key);
        (self, note)
    }

    /// Whether it could be a category. Yes and no stay what they are.
    fn is_groups(&self) -> bool {
        (self.word_cells == 0 || self.truths().is_none()) && self.levels(MAX_COLUMNS).is_some()
    }

    /// The column as a category, unless its labels mark only some values, such as the ends of a scale.
    fn labelled(&self, labels: &[(f64, String)], options: &ColumnOptions) -> Option<Self> {
        let levels = self.levels(MAX_COLUMNS)?;
        let label = |code: &String| {
            let code = fast_float2::parse(code).ok();
            labels.iter().find(|(own, _)| Some(*own) == code).map(|(_, label)| label)
        };
        let labels: Vec<Option<&String>> = levels.names.iter().map(label).collect();
        let with_labels: Vec<usize> =
            labels.iter().zip(&levels.counts).filter(|own| own.0.is_some()).map(|own| *own.1).collect();
        let is_whole = with_labels.len() == labels.len()
            || (with_labels.len() * 3 >= labels.len() * 2
                && with_labels.iter().sum::<usize>() * 10 >= self.filled() * 9);
        let words: Vec<Option<&str>> = (labels.iter().zip(&levels.names))
            .map(|(label, code)| {
                Some(label.unwrap_or(code).as_str()).filter(|word| !names::is_among(word, &options.missing))
            })
            .collect();
        is_whole.then(|| {
            let column = Self::of_text(
                &self.name,
                levels.codes.iter().map(|code| *words.get(usize::from(*code).wrapping_sub(1))?),
            );
            Self {
                has_merged_labels: column.words.len() < words.iter().flatten().count(),
                is_category: column.truths().is_none(),
                is_not_personal: self.is_not_personal,
                unit: None,
                measures: None,
                ..column
            }
        })
    }
}
