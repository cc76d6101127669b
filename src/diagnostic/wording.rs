//! Fills in the catalog's templates.
//!
//! | In a template | Gives |
//! |---|---|
//! | `{rows}` | The figure. A long list of names is cut short, unless it is written `{names:all}` |
//! | `{rows:row}`, `{sites:site}` | "1 row" or "2,500 rows"; "site A" or "sites A and B" |
//! | `{rows#is\|are}` | The first for one, and the second for any other number or length |
//! | `{figure?then\|else}` | The first unless the figure is false, zero or empty. The second may be left out |
//! | `{--missing}`, `{--missing codes}`, `{--rounds=4}` | A fix: with no value, with a figure's, or with that one |
//!
//! Only the figures that are printed are kept. So whoever approves a message's words has seen all of its fields.

use super::{Control, Diagnostic, Fix, Severity};
use crate::text::names;
use serde_json::{Value, json};

pub enum Figure<'a> {
    Text(&'a str),
    Count(usize),
    Number(f64),
    Truth(bool),
    Names(Vec<&'a str>),
    /// Another diagnostic, which gives the reason for this one.
    Cause(&'a Diagnostic),
    Causes(&'a [Diagnostic]),
}

macro_rules! figures {
    ($($variant:ident($type:ty)),*) => {
        $(impl<'a> From<$type> for Figure<'a> {
            fn from(value: $type) -> Self {
                Self::$variant(value)
            }
        })*
    };
}
figures!(
    Text(&'a str),
    Count(usize),
    Number(f64),
    Truth(bool),
    Cause(&'a Diagnostic),
    Causes(&'a [Diagnostic])
);

impl<'a, S: AsRef<str>> From<&'a [S]> for Figure<'a> {
    fn from(names: &'a [S]) -> Self {
        Self::Names(names.iter().map(AsRef::as_ref).collect())
    }
}

impl Figure<'_> {
    fn size(&self) -> usize {
        match self {
            Self::Text(text) => usize::from(!text.is_empty()),
            Self::Count(count) => *count,
            Self::Truth(truth) => usize::from(*truth),
            Self::Names(names) => names.len(),
            Self::Causes(causes) => causes.len(),
            Self::Number(_) | Self::Cause(_) => 1,
        }
    }

    fn values(&self) -> Vec<String> {
        match self {
            Self::Names(names) => names.iter().map(|name| (*name).to_owned()).collect(),
            other => vec![other.words("")],
        }
    }

    fn words(&self, noun: &str) -> String {
        match (self, noun) {
            (Self::Text(text), _) => (*text).to_owned(),
            (Self::Count(count), "") => names::grouped(*count),
            (Self::Count(count), "plain") => count.to_string(),
            (Self::Count(count), _) => names::count(*count, noun),
            (Self::Number(p), "p") => crate::text::numbers::p_value_phrase(*p),
            (Self::Number(number), _) => number.to_string(),
            (Self::Truth(truth), _) => truth.to_string(),
            (Self::Names(all), "") => names::list(all),
            (Self::Names(all), "all") => names::list_all(all),

            (Self::Names(all), _) => {
                format!("{noun}{} {}", if all.len() == 1 { "" } else { "s" }, names::list(all))
            }
            (Self::Cause(cause), _) => as_sentence(&cause.message),
            (Self::Causes(all), _) => {
                all.iter().map(|own| as_sentence(&own.message)).collect::<Vec<_>>().join(" ")
            }
        }
    }

    fn value(&self) -> Value {
        match self {
            Self::Text(text) => json!(text),
            Self::Count(count) => json!(count),
            Self::Number(number) => json!(number),
            Self::Truth(truth) => json!(truth),
            Self::Names(names) => json!(names),
            Self::Cause(cause) => json!({"code": cause.code, "figures": cause.figures}),
            Self::Causes(all) => all.iter().map(|own| Self::Cause(own).value()).collect(),
        }
    }
}

/// The causes in messages from before there were codes are parts of a sentence.
fn as_sentence(text: &str) -> String {
    if text.ends_with('.') { text.to_owned() } else { format!("The reason given is that {text}.") }
}

/// What comes before the first `mark` that is outside all braces, and what comes after it.
pub(super) fn split_outside_braces(text: &str, mark: char) -> (&str, &str) {
    let mut depth = 0;
    let is_it = |own: char| {
        let is_outside = depth == 0;
        depth += i32::from(own == '{') - i32::from(own == '}');
        is_outside && own == mark
    };
    text.split_once(is_it).unwrap_or((text, ""))
}

struct Writer<'a> {
    figures: &'a [(&'a str, Figure<'a>)],
    diagnostic: Diagnostic,
}

pub fn write(code: &str, severity: Severity, template: &str, figures: &[(&str, Figure)]) -> Diagnostic {
    let mut writer = Writer { figures, diagnostic: Diagnostic::new(code, severity, String::new()) };
    writer.fill(template);
    writer.diagnostic
}

impl<'a> Writer<'a> {
    /// A test sees to it that every template names only its own figures.
    fn figure(&self, name: &str) -> &'a Figure<'a> {
        self.figures.iter().find(|(own, _)| *own == name).map_or(&Figure::Truth(false), |(_, figure)| figure)
    }

    fn fill(&mut self, mut template: &str) {
        while let Some((before, rest)) = template.split_once('{') {
            self.diagnostic.message += before;
            let slot;
            (slot, template) = split_outside_braces(rest, '}');
            match slot.strip_prefix("--") {
                Some(fix) => self.add_fix(fix),
                None => self.add_figure(slot),
            }
        }
        self.diagnostic.message += template;
    }

    fn add_fix(&mut self, slot: &str) {
        let (name, values) = match (slot.split_once('='), slot.split_once(' ')) {
            (Some((name, value)), _) => (name, vec![value.to_owned()]),
            (_, Some((name, figure))) => (name, self.figure(figure).values()),
            _ => (slot, Vec::new()),
        };
        let Some(control) = Control::named(&name.replace('-', "_")) else { return };
        let fix = Fix::new(control, values);
        self.diagnostic.message += &fix.mark();
        self.diagnostic.fixes.push(fix);
    }

    fn add_figure(&mut self, slot: &str) {
        let (name, rest) = slot.split_at(slot.find([':', '?', '#']).unwrap_or(slot.len()));
        let (figure, (mark, rest)) = (self.figure(name), rest.split_at(rest.len().min(1)));
        let (first, second) = split_outside_braces(rest, '|');
        match mark {
            "?" => self.fill(if figure.size() > 0 { first } else { second }),
            "#" => self.fill(if figure.size() == 1 { first } else { second }),
            _ => {
                self.diagnostic.message += &figure.words(if name == "line" { "plain" } else { rest });
                self.keep(name, figure);
            }
        }
    }

    /// Some figures say where the diagnostic belongs, and a cause brings its own place and fixes.
    fn keep(&mut self, name: &str, figure: &Figure) {
        let own = &mut self.diagnostic;
        match (name, figure) {
            ("site", Figure::Text(site)) => return own.site = Some((*site).to_owned()),
            ("column", Figure::Text(column)) => return own.column = Some((*column).to_owned()),
            ("line", Figure::Count(line)) => return own.line = Some(*line),
            ("sites", Figure::Names(sites)) if sites.len() == 1 => own.site = Some(sites[0].to_owned()),
            ("columns", Figure::Names(columns)) if columns.len() == 1 => {
                own.column = Some(columns[0].to_owned())
            }
            (_, Figure::Cause(cause)) => {
                own.fixes.extend_from_slice(&cause.fixes);
                own.column = own.column.take().or_else(|| cause.column.clone());
                own.line = own.line.or(cause.line);
            }
            (_, Figure::Causes(all)) => own.fixes.extend(all.iter().flat_map(|cause| cause.fixes.clone())),
            _ => {}
        }
        own.figures.insert(name.to_owned(), figure.value());
    }
}
