//! One column in the rows that are imputed together: what is drawn in it, and what may be copied from it.

use super::{Cells, Order, Random, Source, lot};
use crate::site::rules::Units;
use crate::stats::order_statistics::range;
use crate::stats::sampling::Clusters;
use crate::stats::{pick, sort_by_value};
use std::ops::RangeInclusive;

/// A value is far out if it is this many times as far from the median as the last value that enough rows reach.
const FAR_OUT: f64 = 3.0;
/// Whatever the rules allow, a value that fewer rows share is taken for a measurement, and not for a step on a scale.
const FEWEST_SHARING: usize = 5;

pub struct Variable {
    /// With far values drawn in, and with a middle value in the gaps.
    pub values: Vec<f64>,
    /// The rows that are drawn, and those that they are drawn from. No row with a far value or a small level is either.
    pub gaps: Vec<usize>,
    pub donors: Vec<usize>,
    /// The gaps that other rows of their cluster fill.
    settled: Vec<usize>,
    /// It is the same throughout each cluster.
    pub is_by_cluster: bool,
    pub kind: Kind,
}

pub enum Kind {
    /// The values that enough rows share for them to be copied, ascending. All draws stay within the `range`.
    Number { shared: Vec<f64>, range: RangeInclusive<f64> },
    /// The codes of the levels that are not small, the rarest first.
    Category(Vec<f64>),
}

impl Variable {
    /// Its rows are positions among `rows`, as are those of the `clusters`.
    pub fn new(
        source: &Source,
        rows: &[usize],
        clusters: Option<&Clusters>,
        order: &Order,
        random: &mut Random,
    ) -> Self {
        let mut values: Vec<f64> = rows.iter().map(|row| source.cells.at(*row) + 0.0).collect();
        let mut is_gap: Vec<bool> = rows.iter().map(|row| source.lacks(*row)).collect();
        let by_cluster = clusters.and_then(|own| Some((own, value_of_each(own, &values, &is_gap)?)));
        let mut settled = Vec::new();
        if let Some((clusters, known)) = &by_cluster {
            for (row, cluster) in clusters.of_row.iter().enumerate() {
                if let Some(value) = known[*cluster].filter(|_| is_gap[row]) {
                    (values[row], is_gap[row]) = (value, false);
                    settled.push(row);
                }
            }
        }
        let (units, sharing) = (Units::of_clusters(clusters.cloned()), order.min_rows.max(FEWEST_SHARING));
        // Two imputations of a few cells would differ by those few rows, so further cells are drawn with them.
        if order.is_summarised && is_gap.contains(&true) && order.min_rows > 1 {
            let observed: Vec<usize> = (0..rows.len()).filter(|row| !is_gap[*row]).collect();
            // A column with shared values is often drawn alike in two studies, so it needs more.
            let fewest =
                order.min_rows * if shared(&values, &observed, &units, sharing).is_empty() { 1 } else { 2 };
            add_gaps(&mut is_gap, clusters, by_cluster.is_some(), fewest, random);
            settled.retain(|row| !is_gap[*row]);
        }
        let (gaps, mut donors): (Vec<usize>, Vec<usize>) = (0..rows.len()).partition(|row| is_gap[*row]);
        let (kind, middle) = match source.cells {
            Cells::Codes(_) => {
                let levels = large_levels(&values, &donors, &units, order.min_rows);
                donors.retain(|row| levels.contains(&values[*row]));
                let commonest = levels.last().copied().unwrap_or_default();
                (Kind::Category(levels), commonest)
            }
            Cells::Numbers(_) => {
                let [low, middle, high] = fences(&values, &donors, clusters, order.min_rows);
                let is_far = |row: &usize| !(low..=high).contains(&values[*row]);
                let far: Vec<usize> = donors.extract_if(.., |row| is_far(row)).collect();
                for row in far.into_iter().filter(|row| settled.binary_search(row).is_err()) {
                    values[row] = values[row].clamp(low, high);
                }
                let shared = shared(&values, &donors, &units, sharing);
                // A column that could have a logarithm or a root must keep it.
                let (least, _) = range(&pick(&values, &donors));
                let range = if least > -1.0 { least } else { low }..=high;
                (Kind::Number { shared, range }, middle)
            }
        };
        gaps.iter().for_each(|row| values[*row] = middle);
        Self { values, gaps, donors, settled, is_by_cluster: by_cluster.is_some(), kind }
    }

    /// Makes gaps of these donors.
    pub fn hide(&mut self, rows: &[usize]) {
        self.gaps.extend(self.donors.extract_if(.., |row| rows.contains(row)));
        self.gaps.sort_unstable();
        self.settled.retain(|row| !rows.contains(row));
    }

    /// The rows whose cells are replaced.
    pub fn filled_rows(&self) -> Vec<usize> {
        [self.gaps.as_slice(), &self.settled].concat()
    }
}

/// Each cluster's one value, if it has any. `None` unless the column is a trait of clusters, as a patient's sex is.
fn value_of_each(clusters: &Clusters, values: &[f64], is_gap: &[bool]) -> Option<Vec<Option<f64>>> {
    let (mut known, mut observed) = (vec![None; clusters.count], 0);
    for row in (0..values.len()).filter(|row| !is_gap[*row]) {
        (*known[clusters.of_row[row]].get_or_insert(values[row]) == values[row]).then_some(())?;
        observed += 1;
    }
    // With hardly a second row in any cluster, every column would pass.
    (4 * observed > 5 * known.iter().flatten().count()).then_some(known)
}

/// Makes gaps of further cells at random, until the gaps are in `fewest` rows or clusters.
fn add_gaps(
    is_gap: &mut [bool],
    clusters: Option<&Clusters>,
    whole: bool,
    fewest: usize,
    random: &mut Random,
) {
    let (rows, unit_of) = (is_gap.len(), |row: usize| clusters.map_or(row, |own| own.of_row[row]));
    let mut has_gap = vec![false; rows];
    (0..rows).filter(|row| is_gap[*row]).for_each(|row| has_gap[unit_of(row)] = true);
    let units = has_gap.iter().filter(|has| **has).count();
    for _ in units..fewest {
        let open: Vec<usize> = (0..rows).filter(|row| !has_gap[unit_of(*row)]).collect();
        let Some(&chosen) = open.get(lot(open.len(), random)) else { return };
        has_gap[unit_of(chosen)] = true;
        let goes_too = |row: &usize| *row == chosen || (whole && unit_of(*row) == unit_of(chosen));
        (0..rows).filter(goes_too).for_each(|row| is_gap[row] = true);
    }
}

fn by_value(values: &[f64], rows: &[usize]) -> Vec<usize> {
    let mut sorted = rows.to_vec();
    sort_by_value(&mut sorted, values);
    sorted
}

fn large_levels(codes: &[f64], rows: &[usize], units: &Units, fewest: usize) -> Vec<f64> {
    let sorted = by_value(codes, rows);
    let mut levels: Vec<&[usize]> = sorted.chunk_by(|a, b| codes[*a] == codes[*b]).collect();
    levels.retain(|rows| !units.are_few(rows.iter().copied(), fewest));
    // A level's code depends on the order of the file's rows, and its first row here does not.
    levels.sort_by_key(|rows| (rows.len(), rows[0]));
    levels.iter().map(|rows| codes[rows[0]]).collect()
}

fn shared(values: &[f64], rows: &[usize], units: &Units, fewest: usize) -> Vec<f64> {
    let sorted = by_value(values, rows);
    let sets = || sorted.chunk_by(|a, b| values[*a] == values[*b]);
    let is_two_valued = sets().nth(2).is_none();
    let is_shared = |set: &&[usize]| {
        is_two_valued || (set.len() >= fewest && !units.are_few(set.iter().copied(), fewest))
    };
    sets().filter(is_shared).map(|set| values[set[0]]).collect()
}

/// The median of the `values` at `rows`, between the two bounds beyond which one is far out. No value that fewer than
/// `fewest` rows or clusters reach has any say in them.
pub fn fences(values: &[f64], rows: &[usize], clusters: Option<&Clusters>, fewest: usize) -> [f64; 3] {
    let nth = |mut values: Vec<f64>, rank: usize| {
        (rank < values.len()).then(|| *values.select_nth_unstable_by(rank, f64::total_cmp).1)
    };
    // A column without any value gets one at which every derived term is defined.
    let median = nth(pick(values, rows), rows.len() / 2).unwrap_or(1.0);
    let fence = |side: f64| {
        let mut lowest = vec![f64::INFINITY; clusters.map_or(values.len(), |own| own.count)];
        for &row in rows {
            let own = &mut lowest[clusters.map_or(row, |own| own.of_row[row])];
            *own = own.min(side * (median - values[row]));
        }
        median - side * FAR_OUT * nth(lowest, fewest - 1).unwrap_or_default().min(0.0)
    };
    [fence(-1.0), median, fence(1.0)]
}
