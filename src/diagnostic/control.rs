//! The settings that advice points to. Each front end has its own name for them: a flag, a field, an argument.

use crate::text::names;

/// A setting that could mend an [`Error`](crate::Error).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Control {
    /// Read a column as a category.
    Categorical,
    /// Use a column that would be left out.
    Include,
    /// Leave a column out.
    Exclude,
    /// Count further words or numbers as missing.
    Missing,
    /// Name the decimal mark.
    Decimal,
    /// Name the file's encoding.
    Encoding,
    /// Choose a workbook's sheet.
    Sheet,
    /// Say that a column does not stand for people.
    NotPersonal,
    /// Go on without a site.
    Without,
    /// Name the column of the clusters.
    Cluster,
    /// Let the slopes differ by site.
    Slopes,
    /// Add the fourth round.
    Rounds,
    /// Keep a word that usually stands for a missing cell.
    NotMissing,
    /// Read detection limits as the limits themselves.
    AtLimit,
    /// Read a column by its numbers, and not by their labels.
    Unlabelled,
    /// Leave out hidden or duplicate rows.
    Skip,
    /// Give the central machine's own rows.
    Central,
    /// Choose what an exposure is adjusted for.
    Adjust,
}

const NAMES: [(Control, &str); 18] = [
    (Control::Categorical, "categorical"),
    (Control::Include, "include"),
    (Control::Exclude, "exclude"),
    (Control::Missing, "missing"),
    (Control::Decimal, "decimal"),
    (Control::Encoding, "encoding"),
    (Control::Sheet, "sheet"),
    (Control::NotPersonal, "not_personal"),
    (Control::Without, "without"),
    (Control::Cluster, "cluster"),
    (Control::Slopes, "slopes"),
    (Control::Rounds, "rounds"),
    (Control::NotMissing, "not_missing"),
    (Control::AtLimit, "at_limit"),
    (Control::Unlabelled, "unlabelled"),
    (Control::Skip, "skip"),
    (Control::Central, "central"),
    (Control::Adjust, "adjust"),
];

impl Control {
    /// The name of its field or argument, such as `not_personal`.
    pub fn name(self) -> &'static str {
        NAMES.iter().find(|(control, _)| *control == self).map_or("", |(_, name)| name)
    }

    /// Whether the text has its mark, with a value or without.
    pub(crate) fn is_advised_in(self, text: &str) -> bool {
        let mut is_advised = false;
        reword(text, |control| {
            is_advised |= control == self;
            String::new()
        });
        is_advised
    }

    /// Goes after a piece of advice. This is how format 1 spells a control, in messages and results.
    pub(crate) fn mark(self) -> String {
        format!(" (--{})", self.name().replace('_', "-"))
    }

    /// The same, with the value to give it, as it would be typed in a shell.
    pub(crate) fn mark_with(self, value: &str) -> String {
        self.mark_with_all(&[value.to_owned()])
    }

    pub(crate) fn mark_with_all(self, values: &[String]) -> String {
        let is_list = self != Self::Cluster;
        let values: Vec<String> =
            values.iter().map(|own| if is_list { own.replace(',', "\\,") } else { own.clone() }).collect();
        let mut hint = values.join(",");
        if !hint.chars().all(|c| c.is_alphanumeric() || "=,._-+/:".contains(c)) {
            hint = format!("'{}'", hint.replace('\'', "'\"'\"'"));
        }
        self.mark().replace(')', &format!(" {hint})"))
    }
}

/// Parts a mark's inside from what follows its bracket, which is the first outside quotes.
fn split_mark(piece: &str) -> Option<(&str, &str)> {
    let mut quote = None;
    piece.split_once(|c: char| {
        match quote {
            Some(open) if open == c => quote = None,
            None if c == '\'' || c == '"' => quote = Some(c),
            _ => {}
        }
        c == ')' && quote.is_none()
    })
}

/// The text, with what `word` gives in place of each mark. Saved marks may have a hint after the name.
pub fn reword(text: &str, mut word: impl FnMut(Control) -> String) -> String {
    reword_with_values(text, |control, _| word(control))
}

/// Undoes [`Control::mark_with_all`].
fn values_in(hint: &str, control: Control) -> Vec<String> {
    let quoted = hint.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
    let hint = quoted.map_or_else(|| hint.to_owned(), |inside| inside.replace("'\"'\"'", "'"));
    if control == Control::Cluster {
        Vec::from_iter(Some(hint).filter(|own| !own.is_empty()))
    } else {
        names::split(&hint)
    }
}

/// The same, but `word` also gets the values that the mark advises.
pub fn reword_with_values(text: &str, mut word: impl FnMut(Control, &[String]) -> String) -> String {
    let mut pieces = text.split(" (--");
    let mut reworded = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let marked = split_mark(piece).and_then(|(inside, rest)| {
            let (name, hint) = inside.split_once(' ').unwrap_or((inside, ""));
            let control = NAMES.iter().find(|(_, known)| *known == name.replace('-', "_"))?.0;
            Some(word(control, &values_in(hint, control)) + rest)
        });
        reworded += &marked.unwrap_or_else(|| format!(" (--{piece}"));
    }
    reworded
}
