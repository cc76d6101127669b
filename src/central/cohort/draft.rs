//! A first dictionary, from what most of the sites describe.

use super::suggestions::{sources, unit_of};
use crate::model::{Dictionary, Kind, Level, Variable, VariableType};
use crate::protocol::{ColumnDescription, Description};
use crate::text::names;
use rustc_hash::FxHashMap;

/// Sites that list more levels than this may well see different ones.
const FEW_LEVELS: usize = 11;
/// So many of the columns that some site lacks are searched for one under another name.
const MOST_PARTIAL: usize = 300;

/// The first of the values that most have.
fn commonest<T: PartialEq>(mut values: Vec<T>) -> Option<T> {
    let count = |place: &usize| values.iter().filter(|own| **own == values[*place]).count();
    (0..values.len()).rev().max_by_key(count).map(|place| values.swap_remove(place))
}

/// Levels that only some sites have are taken for other spellings if there are few in all, and otherwise for rare ones.
fn levels(versions: &[&ColumnDescription]) -> Vec<Level> {
    let sorted = |levels: &[String]| {
        let mut levels = levels.to_vec();
        levels.sort_by_cached_key(|level| names::natural_order(level));
        levels
    };
    let lists: Vec<Vec<String>> =
        versions.iter().filter(|own| own.kind == Kind::Category).map(|own| sorted(&own.levels)).collect();
    let usual = commonest(lists.clone()).unwrap_or_default();
    let has_all = |own: &&Vec<String>| {
        usual.len() > FEW_LEVELS || usual.iter().all(|level| names::is_among(level, own))
    };
    let all = names::distinct(usual.iter().chain(lists.iter().filter(has_all).flatten()).cloned());
    sorted(&all).into_iter().map(|label| Level { code: None, label }).collect()
}

fn variable(versions: &[&ColumnDescription]) -> Variable {
    let is_flag = |own: &&ColumnDescription| {
        own.kind == Kind::YesNo
            || (own.levels.len() == 2 && own.levels.iter().all(|level| level == "0" || level == "1"))
    };
    let of_kind = |own: &&ColumnDescription| match own.kind {
        Kind::Number | Kind::Unreadable => Some(VariableType::Number),
        Kind::YesNo => Some(VariableType::YesNo),
        Kind::Category => Some(VariableType::Category),
        Kind::Date => Some(VariableType::Date),
        Kind::RowNumber | Kind::Text => Some(VariableType::Text),
        Kind::Empty => None,
    };
    let are_two_valued =
        versions.iter().any(is_flag) && versions.iter().all(|own| (1..=2).contains(&own.levels.len()));
    let r#type = if are_two_valued {
        Some(VariableType::YesNo)
    } else {
        commonest(versions.iter().filter_map(of_kind).collect())
    };
    let unit = |own: &&ColumnDescription| own.unit.clone().or_else(|| Some(unit_of(own)?.name().to_owned()));
    Variable {
        name: versions[0].name.clone(),
        label: commonest(versions.iter().filter_map(|own| own.label.clone()).collect()),
        unit: commonest(versions.iter().map(unit).collect())
            .flatten()
            .filter(|_| r#type == Some(VariableType::Number)),
        levels: if r#type == Some(VariableType::Category) { levels(versions) } else { Vec::new() },
        r#type,
        ..Variable::default()
    }
}

/// A column is left out if it looks like another site's under another name.
pub fn draft(sites: &[&Description]) -> Dictionary {
    let (mut all, mut places): (Vec<Vec<&ColumnDescription>>, _) = (Vec::new(), FxHashMap::default());
    for column in sites.iter().flat_map(|site| &site.columns) {
        let place = *places.entry(names::key(&column.name)).or_insert(all.len());
        all.resize_with(all.len().max(place + 1), Vec::new);
        all[place].push(column);
    }
    let variables: Vec<Variable> = all.iter().map(|versions| variable(versions)).collect();
    let mut partial: Vec<usize> =
        (0..all.len()).filter(|own| all[*own].len() < sites.len()).take(MOST_PARTIAL).collect();
    partial.sort_by_key(|own| std::cmp::Reverse(all[*own].len()));
    let mut is_twin = vec![false; all.len()];
    for (rank, &own) in partial.iter().enumerate() {
        let having = |place: usize| {
            let name = &variables[place].name;
            sites.iter().filter(move |site| site.column(name).is_some())
        };
        let is_apart = |other: usize| having(other).all(|site| site.column(&variables[own].name).is_none());
        let spare: Vec<&ColumnDescription> = partial[rank + 1..]
            .iter()
            .filter(|other| !is_twin[own] && !is_twin[**other])
            .map(|other| all[*other][0])
            .collect();
        let mut served: Vec<&String> = Vec::new();
        for twin in sources(&variables[own], &spare).into_iter().map(|twin| places[&names::key(&twin.name)]) {
            if is_apart(twin) && having(twin).all(|site| !served.contains(&&site.site)) {
                served.extend(having(twin).map(|site| &site.site));
                is_twin[twin] = true;
            }
        }
    }
    Dictionary(
        variables.into_iter().zip(is_twin).filter(|(_, is_twin)| !is_twin).map(|(own, _)| own).collect(),
    )
}
