//! Guesses which of a site's columns holds one of the study's variables, and how to convert it. A person must confirm it.

use crate::model::expression::quoted_name;
use crate::model::{Kind, Unit, Variable, VariableType};
use crate::protocol::ColumnDescription;
use crate::text::names::{self, is_in};

/// Names that are less alike than this are not suggested.
const LEAST_LIKENESS: f64 = 0.5;
const MOST_SUGGESTED: usize = 3;
const SYNONYMS: [&str; 6] = [
    "sex gender",
    "weight wt wgt",
    "height ht hgt",
    "smoker smoking smoke smokes",
    "temperature temp",
    "pressure pres",
];
/// In the languages that exports most often have.
const YES: &str = "yes y true t ja j oui si sí sim checked positive pos present";
const NO: &str = "no n false f nein nee nej non não unchecked negative neg absent";

/// The unit that a column's cells, its label or its name give.
pub fn unit_of(column: &ColumnDescription) -> Option<Unit> {
    let ending = |text: &str| Some(Unit::ending(text)?.0);
    match &column.unit {
        Some(unit) => Unit::named(unit),
        None => column.label.as_deref().and_then(ending).or_else(|| ending(&column.name)),
    }
}

pub fn wanted_unit(variable: &Variable) -> Option<Unit> {
    variable.unit.as_deref().map_or_else(|| Some(Unit::ending(&variable.name)?.0), Unit::named)
}

/// Its words without a unit, and with synonyms made one.
fn stem(text: &str) -> Vec<String> {
    let usual = |word: String| {
        let group = SYNONYMS.iter().find(|group| is_in(group, &word));
        group.and_then(|own| own.split(' ').next()).map_or(word, str::to_owned)
    };
    Unit::ending(text).map_or_else(|| names::words(text), |(_, words)| words).into_iter().map(usual).collect()
}

/// As smk is of smoker: it begins alike, and has its letters in order.
fn abbreviates(short: &str, long: &str) -> bool {
    let mut letters = long.chars();
    short.chars().count() >= 3
        && short.chars().next() == long.chars().next()
        && short.chars().all(|own| letters.any(|other| other == own))
}

/// From 0 to 1.
fn likeness(one: &[String], other: &[String]) -> f64 {
    let (a, b) = (one.concat(), other.concat());
    let digits = |text: &str| text.chars().filter(|own| own.is_numeric()).collect::<String>();
    let initials = |words: &[String]| words.iter().filter_map(|word| word.chars().next()).collect::<String>();
    let shared = one.iter().filter(|word| word.len() > 1 && other.contains(word)).count();
    // visit1 is not visit2.
    if a.is_empty()
        || b.is_empty()
        || (digits(&a) != digits(&b) && !digits(&a).is_empty() && !digits(&b).is_empty())
    {
        return 0.0;
    }
    let is_short = abbreviates(&a, &b)
        || abbreviates(&b, &a)
        || (a.len() > 1 && (a == initials(other) || b == initials(one)));
    let spelling =
        Some(strsim::normalized_damerau_levenshtein(&a, &b)).filter(|own| *own >= 0.7).unwrap_or(0.0);
    spelling
        .max(if is_short {
            0.6 + 0.3 * a.len().min(b.len()) as f64 / a.len().max(b.len()) as f64
        } else {
            0.0
        })
        .max(0.9 * 2.0 * shared as f64 / (one.len() + other.len()) as f64)
}

fn could_hold(variable: &Variable, column: &ColumnDescription) -> bool {
    match (variable.r#type, column.kind) {
        (_, Kind::Empty) => false,
        (Some(VariableType::Number), kind) => {
            matches!(kind, Kind::Number | Kind::Unreadable | Kind::RowNumber)
        }
        (Some(VariableType::YesNo), _) => (1..=3).contains(&column.levels.len()),
        (Some(VariableType::Category), _) => !column.levels.is_empty(),
        (Some(VariableType::Date), kind) => kind == Kind::Date,
        (Some(VariableType::Text) | None, _) => true,
    }
}

/// The likeliest of a site's `spare` columns to hold a variable, best first.
pub fn sources<'a>(variable: &Variable, spare: &[&'a ColumnDescription]) -> Vec<&'a ColumnDescription> {
    let wanted: Vec<Vec<String>> =
        [&variable.name].into_iter().chain(&variable.label).map(|own| stem(own)).collect();
    let score = |column: &ColumnDescription| {
        let own = [&column.name].into_iter().chain(&column.label).map(|own| stem(own));
        own.flat_map(|own| wanted.iter().map(move |other| likeness(&own, other))).fold(0.0, f64::max)
    };
    let mut scored: Vec<(f64, &ColumnDescription)> =
        spare.iter().filter(|own| could_hold(variable, own)).map(|own| (score(own), *own)).collect();
    scored.retain(|(score, _)| *score >= LEAST_LIKENESS);
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    scored.into_iter().take(MOST_SUGGESTED).map(|(_, column)| column).collect()
}

fn word(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\""))
}

fn recoded(column: &str, pairs: impl Iterator<Item = (String, String)>) -> String {
    format!(
        "recode({column}{})",
        pairs.map(|(old, new)| format!(", {} = {new}", word(&old))).collect::<String>()
    )
}

/// One way if the words show which is yes, and otherwise both ways.
fn as_yes_no(column: &str, levels: &[String]) -> Vec<String> {
    let mut levels = levels.to_vec();
    levels.sort_by_cached_key(|level| names::natural_order(level));
    let is = |list: &str, level: &String| is_in(list, &names::key(level));
    let with_yes = |yes: &String| {
        recoded(column, levels.iter().map(|own| (own.clone(), (own == yes).to_string().to_uppercase())))
    };
    match levels.as_slice() {
        [a, b] if is(YES, a) || is(NO, b) => vec![with_yes(a)],
        [a, b] if is(YES, b) || is(NO, a) => vec![with_yes(b)],
        [a, b] => vec![with_yes(a), with_yes(b)],
        _ => Vec::new(),
    }
}

/// If each stray level is like just one of the levels that the site lacks.
fn as_levels(column: &str, levels: &[String], variable: &Variable) -> Option<String> {
    let is_free = |label: &&String| !names::is_among(label, levels);
    let free: Vec<&String> = variable.levels.iter().map(|own| &own.label).filter(is_free).collect();
    let twin = |level: &String| {
        let score = |label: &String| match names::key(label).starts_with(&names::key(level)) {
            true => 0.9,
            false => likeness(&names::words(level), &names::words(label)),
        };
        let best = free.iter().map(|own| score(own)).fold(LEAST_LIKENESS, f64::max);
        let mut alike = free.iter().filter(|own| score(own) >= best);
        alike.next().filter(|_| alike.next().is_none()).map(|label| (level.clone(), word(label)))
    };
    let pairs: Vec<(String, String)> = strays(levels, variable).iter().map(twin).collect::<Option<_>>()?;
    Some(recoded(column, pairs.into_iter()))
}

/// The levels that the variable has neither as a label nor as a code.
pub fn strays(levels: &[String], variable: &Variable) -> Vec<String> {
    let is_known = |level: &&String| {
        variable.allows(level) || variable.is_missing(level) || variable.level_of(level).is_some()
    };
    levels.iter().filter(|level| !is_known(level)).cloned().collect()
}

/// The expressions that could make the variable from a column. Several are rivals, between which only the site can judge.
pub fn formulas(variable: &Variable, column: &ColumnDescription) -> Vec<String> {
    let name = quoted_name(&column.name);
    let converted = || unit_of(column)?.conversion(&name, wanted_unit(variable)?);
    match (variable.r#type, column.kind) {
        (Some(VariableType::Number) | None, Kind::Number) => vec![converted().unwrap_or(name)],
        (Some(VariableType::Number), Kind::Category)
            if column.levels.iter().all(|own| own.parse::<f64>().is_ok()) =>
        {
            vec![format!("as.numeric({name})")]
        }
        (Some(VariableType::Date), Kind::Number | Kind::RowNumber) => {
            vec![format!("as.Date({name}, \"%Y%m%d\")")]
        }
        _ if strays(&column.levels, variable).is_empty() => vec![name],
        (Some(VariableType::YesNo), _) => as_yes_no(&name, &column.levels),
        _ => Vec::from_iter(as_levels(&name, &column.levels, variable)),
    }
}
