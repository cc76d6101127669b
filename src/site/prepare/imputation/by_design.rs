//! A column that a whole group lacks, such as pack-years for those who never smoked, is seldom missing at random.

use super::{Cells, Source, Sources};
use crate::site::rules::Units;
use crate::stats::pick;
use rustc_hash::FxHashMap;

/// A smaller group could lack a column by chance.
const FEWEST_LACKING: usize = 20;
/// The share of a group that may have the column all the same, as stray entries.
const MOST_STRAY: f64 = 0.03;

/// Each row's group, unless it lacks the column. `None` for a column of numbers with more than two values.
fn groups(source: &Source, rows: &[usize]) -> Option<Vec<Option<u64>>> {
    let mut seen = Vec::new();
    let mut of_row = |row: &usize| {
        let key = (!source.lacks(*row)).then(|| (source.cells.at(*row) + 0.0).to_bits());
        if let (Some(key), Cells::Numbers(_)) = (key, &source.cells) {
            seen.extend((!seen.contains(&key)).then_some(key));
        }
        (seen.len() <= 2).then_some(key)
    };
    rows.iter().map(&mut of_row).collect()
}

impl Sources {
    /// Each column behind the `terms` that some group of the `rows` all but lacks, with the first column that makes
    /// such a group. The `units` are those of the rows.
    pub fn lacked_by_a_group(
        &self,
        terms: &[usize],
        rows: &[usize],
        units: &Units,
        min_rows: usize,
    ) -> Vec<[&str; 2]> {
        let places =
            |source: &Source| source.gaps.iter().filter_map(|row| rows.binary_search(row).ok()).collect();
        let mut open: Vec<(&Source, Vec<usize>)> = self
            .behind(terms)
            .into_iter()
            .map(|own| (&self.columns[own], places(&self.columns[own])))
            .collect();
        open.retain(|(_, gaps)| gaps.len() >= FEWEST_LACKING);
        let mut found = Vec::new();
        for by in &self.columns {
            let Some(groups) = groups(by, if open.is_empty() { &[] } else { rows }) else { continue };
            let mut sizes: FxHashMap<u64, usize> = FxHashMap::default();
            groups.iter().flatten().for_each(|key| *sizes.entry(*key).or_default() += 1);
            let is_lacked = |gaps: &[usize]| {
                let mut keyed: Vec<_> = pick(&groups, gaps).into_iter().zip(gaps.iter().copied()).collect();
                keyed.sort_unstable();
                keyed.chunk_by(|a, b| a.0 == b.0).any(|own| {
                    own[0].0.is_some_and(|key| own.len() as f64 >= (1.0 - MOST_STRAY) * sizes[&key] as f64)
                        && own.len() >= FEWEST_LACKING
                        && !units.are_few(own.iter().map(|(_, place)| *place), min_rows)
                })
            };
            let lacked = open.extract_if(.., |(_, gaps)| sizes.len() > 1 && is_lacked(gaps));
            found.extend(lacked.map(|(source, _)| [source.name.as_str(), by.name.as_str()]));
        }
        found
    }
}
