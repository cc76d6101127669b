//! Compares what the sites' descriptions say of each column: its name, its label, its unit, its codes and its levels.

use super::versions::{Columns, Versions};
use crate::diagnostic::{Diagnostic, catalog};
use crate::model::Kind;
use crate::protocol::ColumnDescription;
use crate::text::names::{self, is_among, is_in};

/// Sites that list more values than this may well see different ones.
const FEW_VALUES: usize = 11;
/// Names are compared pair by pair, so only the first of the columns that some site lacks are looked at.
const MOST_PARTIAL: usize = 300;
const UNIT_HEADINGS: &str = "unit units uom u";
const UNITS: &str = "kg g mg mcg ug µg ng lb lbs pounds kilograms oz st cm m mm in inch inches ft l dl ml mmol mol iu \
    mmhg kpa °c °f degc degf celsius fahrenheit % min minutes h hours days weeks months years";

/// Such as "“poor” at a and c", for each different thing that the sites say. Empty if they agree.
fn differing(column: &Versions, says: impl Fn(&ColumnDescription) -> Option<String>) -> Vec<String> {
    let mut said: Vec<(String, Vec<&str>)> = Vec::new();
    for (site, own) in column.at.iter().filter_map(|(site, own)| Some((site.site.as_str(), says(own)?))) {
        match said.iter_mut().find(|(other, _)| names::are_same(other, &own)) {
            Some((_, sites)) => sites.push(site),
            None => said.push((own, vec![site])),
        }
    }
    said.iter()
        .filter(|_| said.len() > 1)
        .map(|(own, sites)| format!("{own} at {}", names::list(sites)))
        .collect()
}

/// Whether some two sites' versions of the column pass the test.
fn any_two(column: &Versions, test: impl Fn(&ColumnDescription, &ColumnDescription) -> bool) -> bool {
    column.at.iter().any(|(_, one)| column.at.iter().any(|(_, other)| test(one, other)))
}

fn sorted_levels(column: &ColumnDescription) -> Option<String> {
    let mut levels = column.levels.clone();
    levels.sort_by_cached_key(|level| names::natural_order(level));
    (!levels.is_empty()).then(|| format!("({})", levels.join(", ")))
}

/// The warnings and notes about a column that is used, as numbers if it `is_numeric`.
pub fn compare(column: &Versions, is_numeric: bool, columns: &Columns) -> Vec<Diagnostic> {
    let found = match is_numeric {
        true => vec![codes(column), value_labels(column), unit_column(column, columns)],
        false => vec![levels(column)],
    };
    found.into_iter().chain([labels(column, is_numeric)]).flatten().collect()
}

fn labels(column: &Versions, is_numeric: bool) -> Option<Diagnostic> {
    let in_brackets = |label: &str| Some(names::words(label.rsplit_once(['(', '['])?.1));
    // As "Weight in kg" and "Weight in lb" do. A label that only says more than another is no conflict.
    let conflict = |one: &ColumnDescription, other: &ColumnDescription| {
        let (one, other) = (one.label.as_deref()?, other.label.as_deref()?);
        if let Some((one, other)) = in_brackets(one).zip(in_brackets(other)) {
            return Some(one != other);
        }
        let (one, other) = (names::words(one), names::words(other));
        let shared = one.iter().zip(&other).take_while(|(a, b)| a == b).count();
        let has_own = |own: &[String], other: &[String]| own.iter().any(|word| !other.contains(word));
        let ends_in_unit = |words: &[String]| words.last().is_some_and(|last| is_in(UNITS, last));
        let are_alike =
            shared > 0 || (ends_in_unit(&one) && ends_in_unit(&other) && one.last() != other.last());
        Some(are_alike && has_own(&one, &other) && has_own(&other, &one))
    };
    let labels = differing(column, |own| own.label.as_ref().map(|label| format!("“{label}”")));
    (!labels.is_empty()).then(|| {
        match is_numeric && any_two(column, |one, other| conflict(one, other) == Some(true)) {
            true => catalog::labels_conflict(column.name, &labels),
            false => catalog::labels_differ(column.name, &labels),
        }
    })
}

/// One value with two labels, or one label for two values.
pub fn value_labels(column: &Versions) -> Option<Diagnostic> {
    let conflict = |one: &ColumnDescription, other: &ColumnDescription| {
        let lacks = |own: &(f64, String)| {
            !other.value_labels.iter().any(|(x, label)| *x == own.0 && names::are_same(label, &own.1))
        };
        let touches = |own: &(f64, String)| {
            other.value_labels.iter().any(|(x, label)| *x == own.0 || names::are_same(label, &own.1))
        };
        one.value_labels.iter().any(|own| lacks(own) && touches(own))
    };
    let listed = |own: &ColumnDescription| {
        let mut labels = own.value_labels.clone();
        labels.sort_by(|a, b| a.0.total_cmp(&b.0));
        let labels: Vec<String> = labels.iter().map(|(value, label)| format!("{value} = {label}")).collect();
        (!labels.is_empty()).then(|| format!("({})", labels.join(", ")))
    };
    any_two(column, conflict).then(|| catalog::value_labels_differ(column.name, &differing(column, listed)))
}

/// A flag with other values at some site, or a scale that begins at 0 here and at 1 there.
fn codes(column: &Versions) -> Option<Diagnostic> {
    let values = |own: &ColumnDescription| {
        let mut values: Vec<i32> =
            own.levels.iter().map(|level| level.parse().ok()).collect::<Option<_>>()?;
        values.sort_unstable();
        (1..=FEW_VALUES).contains(&values.len()).then_some(values)
    };
    let all: Vec<Vec<i32>> = column
        .at
        .iter()
        .filter(|(_, own)| own.kind != Kind::YesNo)
        .map(|(_, own)| values(own))
        .collect::<Option<_>>()?;
    let is_flag = all.iter().all(|own| own.len() <= 2);
    let conflict = |one: &[i32], other: &[i32]| match is_flag {
        true => one.len() == 2 && other.iter().any(|value| !one.contains(value)),
        false => one[0] == 0 && one.iter().map(|value| value + 1).eq(other.iter().copied()),
    };
    let differs = all.iter().any(|one| all.iter().any(|other| conflict(one, other)));
    differs.then(|| catalog::codes_differ(column.name, &differing(column, sorted_levels)))
}

/// Two sites with as many levels, each with one that the other lacks, may spell one level in two ways.
fn levels(column: &Versions) -> Option<Diagnostic> {
    // The rarest of many levels comes and goes by chance.
    let has_own = |one: &ColumnDescription, other: &ColumnDescription| {
        let common = &one.levels[..one.levels.len() - usize::from(one.levels.len() > 3)];
        common.iter().any(|level| !is_among(level, &other.levels))
    };
    let conflict = |one: &ColumnDescription, other: &ColumnDescription| {
        (2..=FEW_VALUES).contains(&one.levels.len())
            && one.levels.len() == other.levels.len()
            && has_own(one, other)
    };
    any_two(column, conflict).then(|| catalog::levels_differ(column.name, &differing(column, sorted_levels)))
}

/// A column that names this one's unit row by row, and names more than one.
fn unit_column(column: &Versions, columns: &Columns) -> Option<Diagnostic> {
    let is_unit = |level: &&String| {
        is_in(UNITS, &names::key(level))
            || level.split_once('/').is_some_and(|(above, _)| {
                is_in(UNITS, &names::key(above)) || above.ends_with("mol") || above == "U"
            })
    };
    let follows = |other: &Versions| {
        column.at.iter().any(|(site, _)| {
            site.columns.windows(2).any(|pair| pair[0].name == column.name && pair[1].name == other.name)
        })
    };
    let is_named_after = |own: &Versions, other: &Versions| {
        let [stem, heading] = [own.name, other.name].map(|name| names::words(name).concat());
        heading
            .strip_prefix(&stem)
            .or(heading.strip_suffix(&stem))
            .is_some_and(|rest| is_in(UNIT_HEADINGS, rest))
    };
    let mut categories = columns.values().filter(|other| other.at[0].1.kind == Kind::Category);
    categories.find_map(|other| {
        let mut units: Vec<&String> = other.at.iter().flat_map(|(_, own)| &own.levels).collect();
        units.sort_by_cached_key(|unit| names::key(unit));
        units.dedup_by_key(|unit| names::key(unit));
        let is_beside = || {
            units.iter().all(is_unit)
                && follows(other)
                && !columns.values().any(|own| is_named_after(own, other))
        };
        (units.len() > 1 && (is_named_after(column, other) || is_beside()))
            .then(|| catalog::units_by_row(column.name, other.name, &units))
    })
}

/// Warnings on pairs of columns that no site has both of, and whose names are nearly the same.
pub fn respelt_names(columns: &Columns, excluded: &[String]) -> Vec<Diagnostic> {
    let is_partial = |own: &&Versions| own.at.len() < own.all_sites.len() && !is_among(own.name, excluded);
    let partial: Vec<(&Versions, String)> =
        columns.values().filter(is_partial).take(MOST_PARTIAL).map(|own| (own, skeleton(own.name))).collect();
    let sites = |own: &Versions| own.at.iter().map(|(site, _)| site.site.clone()).collect::<Vec<_>>();
    let mut warnings = Vec::new();
    for (place, (one, name)) in partial.iter().enumerate() {
        let is_apart = |other: &Versions| sites(other).iter().all(|site| !sites(one).contains(site));
        let twin = partial[place + 1..].iter().find(|(other, own)| are_alike(name, own) && is_apart(other));
        warnings.extend(
            twin.map(|(other, _)| catalog::names_differ(one.name, &sites(one), other.name, &sites(other))),
        );
    }
    warnings
}

/// What R's `make.names` and cleaners of names leave alone. They put an X before a digit, and write % as a word.
fn skeleton(name: &str) -> String {
    let joined =
        names::words(name).into_iter().filter(|word| !is_in("percent number", word)).collect::<String>();
    joined.strip_prefix('x').filter(|rest| rest.starts_with(char::is_numeric)).unwrap_or(&joined).to_owned()
}

/// Long names may differ by a slip of the keys or an accent, but not in a digit: `visit1` is not `visit2`.
fn are_alike(one: &str, other: &str) -> bool {
    let digits = |name: &str| name.chars().filter(|c| c.is_numeric()).collect::<String>();
    let slips = one.chars().count().min(other.chars().count()) / 5;
    !one.is_empty() && digits(one) == digits(other) && strsim::osa_distance(one, other) <= slips.min(2)
}
