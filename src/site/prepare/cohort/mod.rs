//! From a site's file to the study's rows and columns. The definitions come first, and then the criteria.

mod defined;
mod singling;
#[cfg(test)]
mod tests;

use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::model::expression::Value;
use crate::model::{Cohort, Variable};
use crate::site::Rules;
use crate::site::rules::Units;
use crate::table::{Column, Table};
use crate::text::names;
use defined::Defined;
pub use defined::Origin;
use singling::Singling;

/// A criterion earns a warning if gaps cost it this share of the rows.
const MANY_UNJUDGED: f64 = 0.1;

/// A warning or a note about the cohort.
pub struct Doubt {
    pub diagnostic: Diagnostic,
    /// The rows of the cohort that it is about. It may leave the site only if they are enough. `None` if it may anyway.
    pub rows: Option<Vec<usize>>,
}

/// What a site is asked to make of its file.
#[derive(Clone, Copy)]
pub struct Order<'a> {
    pub cohort: &'a Cohort,
    pub site: &'a str,
    pub cluster: Option<&'a str>,
    pub rules: Rules,
    /// The coordinator has been told how many rows the whole file has.
    pub is_size_known: bool,
    /// A description tells of every defined column, so no few rows may show in any.
    pub is_describing: bool,
}

/// The rows that meet the criteria, with the columns that the definitions make.
pub struct Eligible {
    pub table: Table,
    /// Where each of its rows is in the file.
    pub file_rows: Vec<usize>,
    /// For each criterion, how many of the file's rows it removed, and whether those are a small group.
    pub removed: Vec<(usize, bool)>,
    /// A bound on the rows of a small group.
    pub most_of_few: usize,
    pub doubts: Vec<Doubt>,
    origins: Vec<(String, Origin)>,
}

impl Doubt {
    fn private(diagnostic: Diagnostic) -> Self {
        Self { diagnostic, rows: Some(Vec::new()) }
    }
}

/// The rows that meet every criterion, and those that each criterion removed.
fn sift(whole: &mut Defined, order: Order, units: &Units) -> Result<(Vec<usize>, Vec<Vec<usize>>)> {
    let (mut rows, mut removed): (Vec<usize>, _) = ((0..whole.rows).collect(), Vec::new());
    for criterion in order.cohort.criteria()? {
        let (values, words) = whole.judge(&criterion, &rows, Singling::new(units, order.rules))?;
        let unjudged: Vec<usize> = rows.iter().copied().filter(|row| !values[*row].is_present()).collect();
        if unjudged.len() as f64 >= MANY_UNJUDGED * rows.len() as f64
            && !units.are_few(unjudged.into_iter(), order.rules.min_rows)
        {
            whole
                .about_words
                .push(Doubt { diagnostic: catalog::criterion_has_gaps(&criterion.text), rows: None });
        }
        let meets = |value: Value| words.number(value).is_some_and(|own| own != 0.0);
        let lost;
        (rows, lost) = rows.into_iter().partition(|row| meets(values[*row]));
        removed.push(lost);
    }
    Ok((rows, removed))
}

/// Removes rows at random until `fewest` are gone. Which they are depends on the whole file, so nobody else can tell.
fn top_up(rows: &mut Vec<usize>, file: &Table, fewest: usize) {
    let seed = rows.iter().fold(file.digest as u64, |seed, row| mixed(*row, seed));
    let mut drawn = rows.clone();
    drawn.sort_by_cached_key(|row| mixed(*row, seed));
    drawn.truncate(fewest - (file.rows - rows.len()));
    rows.retain(|row| !drawn.contains(row));
}

fn mixed(row: usize, seed: u64) -> u64 {
    xxhash_rust::xxh3::xxh3_64_with_seed(&(row as u64).to_le_bytes(), seed)
}

/// What only the rows can show against the dictionary. The description shows the rest.
fn against_dictionary(column: &Column, variable: &Variable, rules: Rules) -> Vec<Doubt> {
    let (name, quoted) = (&variable.name, crate::model::expression::quoted_name(&variable.name));
    let is_outside =
        |x: f64| variable.min.is_some_and(|min| x < min) || variable.max.is_some_and(|max| x > max);
    let outside = variable.spelt_range().filter(|_| column.numbers().is_ok()).map(|range| {
        let tests = [
            variable.min.map(|min| format!("{quoted} < {min}")),
            variable.max.map(|max| format!("{quoted} > {max}")),
        ];
        let tests: Vec<String> = tests.into_iter().flatten().collect();
        let mend = format!("{quoted} = ifelse({}, NA, {quoted})", tests.join(" | "));
        let rows = column.measured_cells().filter(|(_, x)| is_outside(*x)).map(|(row, _)| row).collect();
        (catalog::out_of_range(name, &range, &mend), rows)
    });
    let strays = column.levels(crate::model::MAX_COLUMNS).map(|levels| {
        let is_stray =
            |place: usize| levels.counts[place] < rules.min_rows && !variable.allows(&levels.names[place]);
        let are_strays: Vec<bool> =
            [false].into_iter().chain((0..levels.names.len()).map(is_stray)).collect();
        let rows =
            (0..levels.codes.len()).filter(|row| are_strays[usize::from(levels.codes[*row])]).collect();
        (catalog::rare_unknown_levels(name), rows)
    });
    let found = outside.into_iter().chain(strays).filter(|(_, rows): &(_, Vec<usize>)| !rows.is_empty());
    found.map(|(diagnostic, rows)| Doubt { diagnostic, rows: Some(rows) }).collect()
}

impl Eligible {
    /// `None` if the cohort is the file as it is.
    pub fn new(file: &Table, order: Order) -> Result<Option<Self>> {
        if order.cohort.is_empty() {
            return Ok(None);
        }
        let (fewest, mut whole) =
            (order.rules.min_rows, Defined::new(file.rows, file.columns.clone(), order, None)?);
        let clusters = order.cluster.and_then(|name| whole.column(name)).cloned();
        let units = Units::of_clusters(clusters.as_ref().map(Column::clusters));
        let (mut file_rows, lost) = sift(&mut whole, order, &units)?;
        let mut doubts = whole.about_words;
        if order.is_size_known && (1..fewest).contains(&(file.rows - file_rows.len())) {
            top_up(&mut file_rows, file, fewest);
            doubts.push(Doubt::private(catalog::criteria_topped_up(fewest)));
        }
        if file_rows.len() < fewest && !lost.is_empty() {
            return Err(catalog::too_few_eligible(fewest));
        }
        // A criterion can leave a condition to a few rows, so the definitions are judged on the rows that remain.
        let among = |column: &Column| {
            if file_rows.len() < file.rows { column.among(&file_rows) } else { column.clone() }
        };
        let remaining = Units::of_clusters(clusters.as_ref().map(|own| among(own).clusters()));
        let columns = crate::host::parallel::map(file.columns.iter().collect(), among);
        let defined = Defined::new(file_rows.len(), columns, order, Some(&remaining))?;
        let (columns, origins, about_values) = defined.finish(&order.cohort.dictionary);
        doubts.extend(about_values);
        let table = Table::new(file_rows.len(), columns, file.notes.clone());
        for variable in &order.cohort.dictionary.0 {
            let column = table.column(&variable.name).filter(|_| !order.cohort.recodes(&variable.name));
            doubts.extend(
                column.map_or(Vec::new(), |column| against_dictionary(column, variable, order.rules)),
            );
        }
        let removed =
            lost.iter().map(|rows| (rows.len(), units.are_few(rows.iter().copied(), fewest))).collect();
        let most_of_few = units.most_of_few(file.rows, fewest);
        Ok(Some(Self { table, file_rows, removed, most_of_few, doubts, origins }))
    }

    /// `None` for a column of the file's own.
    pub fn origin(&self, column: &str) -> Option<&Origin> {
        self.origins.iter().find(|(name, _)| names::are_same(name, column)).map(|(_, origin)| origin)
    }

    /// The file's columns that a column is made from.
    pub fn sources(&self, column: &str) -> Vec<String> {
        self.origin(column).map_or_else(|| vec![column.to_owned()], |own| own.sources.clone())
    }
}
