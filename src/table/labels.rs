//! Applies to a column what a file of another format knew of it.

use super::Column;
use super::conversion::Variable;
use super::options::ColumnOptions;
use crate::diagnostic::{Diagnostic, catalog};
use crate::model::MAX_COLUMNS;
use crate::text::names;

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
            let labels = &variable.value_labels;
            match self.labelled(labels, options).filter(|_| uses_labels) {
                Some(labelled) => self = labelled,
                None => {
                    let is_no_answer =
                        |label: &str| NO_ANSWER.iter().any(|words| names::key(label).contains(words));
                    self.labelled_as_missing =
                        labels.iter().filter(|own| is_no_answer(&own.1)).map(|own| own.0).collect();
                    let is_partly =
                        uses_labels && self.number_cells().any(|(_, x)| labels.iter().any(|own| own.0 == x));
                    note = note.or(is_partly.then(|| catalog::partly_labelled(&name)));
                }
            }
        }
        let label: String = names::tidy(&variable.label).chars().take(LONGEST_LABEL).collect();
        self.label = Some(label).filter(|label| !label.is_empty() && names::key(label) != self.key);
        (self, note)
    }

    /// The column as a category, unless its labels mark only some values, such as the ends of a scale.
    fn labelled(&self, labels: &[(f64, String)], options: &ColumnOptions) -> Option<Self> {
        let levels = self.levels(MAX_COLUMNS)?;
        let label = |code: &String| {
            let code = fast_float2::parse(code).ok();
            labels
                .iter()
                .find(|(own, label)| Some(*own) == code && !label.trim().is_empty())
                .map(|(_, label)| label)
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
                is_category: column.truths().is_none(),
                is_not_personal: self.is_not_personal,
                unit: None,
                measures: None,
                ..column
            }
        })
    }
}
