//! A site's part of Table 1. See "Table 1" in docs/privacy.md.
//!
//! It is about exactly the rows behind the summary, and it hides a small group behind the same larger group as the
//! summary does. So the two together tell no more than each alone.

mod counts;
mod numbers;
mod twins;

use crate::model::{MAX_COLUMNS, RowCount, Term};
use crate::protocol::{Characteristics, Described, Model, Profile};
use crate::site::Rules;
use crate::site::rules::Units;
use crate::stats::pick;
use crate::stats::sampling::Clusters;
use crate::table::Table;
use crate::text::names;
use counts::{Cell, Counter};
use numbers::{Block, Numbers};
use std::ops::Range;

/// One column in the rows that are described.
pub struct Tabulated {
    described: Described,
    cell_of: Vec<usize>,
    /// Only for a column of numbers. A gap is NaN.
    values: Option<Vec<f64>>,
    /// The cells that may hide small ones, the first choice first.
    hosts: Vec<usize>,
    is_in_model: bool,
}

pub struct Tabulation {
    /// The rows of the table, sample after sample.
    rows: Vec<usize>,
    samples: Vec<Range<usize>>,
    units: Units,
    rules: Rules,
    columns: Vec<Tabulated>,
    /// The column that divides the rows.
    exposure: Option<String>,
}

impl Tabulated {
    /// `None` if the column cannot be read, or stands for people. `in_model` are the terms of all the fits.
    fn new(described: Described, table: &Table, rows: &[usize], in_model: &[&Term]) -> Option<Self> {
        let (column, other) = (table.column(&described.column)?, described.levels.len());
        let (mut cell_of, mut values): (Vec<usize>, _) = if described.is_category {
            let levels = column.levels(MAX_COLUMNS).filter(|_| column.why_personal().is_none())?;
            let place = |name: &String| described.levels.iter().position(|own| names::are_same(own, name));
            let places: Vec<Option<usize>> =
                [None].into_iter().chain(levels.names.iter().map(place)).collect();
            (rows.iter().map(|row| places[usize::from(levels.codes[*row])].unwrap_or(other)).collect(), None)
        } else {
            let values = pick(&column.numbers().ok()?, rows);
            let place = |value: &f64| described.numbers().position(|own| own == *value).unwrap_or(other);
            (values.iter().map(place).collect(), Some(values).filter(|_| other == 0))
        };
        for place in (0..rows.len()).filter(|own| column.missing.binary_search(&(rows[*own] as u32)).is_ok())
        {
            cell_of[place] = other + 1;
            values.iter_mut().for_each(|values| values[place] = f64::NAN);
        }
        // A summary counts a small level with its baseline, and a small baseline with its last level.
        let has_slope = |level: &usize| {
            let term = Term::column(&described.column).at_level(&described.column, &described.levels[*level]);
            in_model.contains(&&term)
        };
        let mut levels: Vec<usize> = (0..other).rev().filter(|own| *own != described.reference).collect();
        levels.sort_by_cached_key(has_slope);
        let baseline = (other > 0).then_some(described.reference).into_iter().chain([other]);
        let mut columns = in_model.iter().flat_map(|term| term.columns());
        Some(Self {
            hosts: baseline.chain(levels).chain([other + 1]).collect(),
            is_in_model: columns.any(|own| names::are_same(own, &described.column)),
            described,
            cell_of,
            values,
        })
    }

    fn cells(&self, rows: Range<usize>) -> Vec<Cell> {
        self.cells_by(&self.cell_of, rows)
    }

    fn cells_by(&self, cell_of: &[usize], rows: Range<usize>) -> Vec<Cell> {
        let mut cells = vec![Cell::new(); self.described.cells()];
        rows.for_each(|row| cells[cell_of[row]].push(row));
        cells
    }
}

fn added(a: Vec<RowCount>, b: Vec<RowCount>) -> Vec<RowCount> {
    a.into_iter().zip(b).map(|(a, b)| [a, b].into_iter().sum()).collect()
}

impl Tabulation {
    /// `samples` are the rows of the `table` behind each part of the summary. The columns of `barred` terms are left out.
    pub fn new(table: &Table, model: &Model, samples: &[&[usize]], barred: &[usize], rules: Rules) -> Self {
        let (plan, rows, all) = (&model.plan, samples.concat(), model.plan.terms());
        let clusters = plan.settings.cluster.as_ref().and_then(|name| table.column(name)).map(|column| {
            let of_row = column.clusters().of_row;
            Clusters::new(&rows.iter().map(|row| of_row[*row] as u64).collect::<Vec<_>>())
        });
        let in_model: Vec<&Term> = model.all_terms().into_iter().map(|term| &all[term]).collect();
        let barred: Vec<String> =
            barred.iter().flat_map(|term| all[*term].columns()).map(str::to_owned).collect();
        let asked = plan.characteristics().into_iter().filter(|own| !names::is_among(&own.column, &barred));
        let mut columns: Vec<Tabulated> =
            asked.filter_map(|own| Tabulated::new(own, table, &rows, &in_model)).collect();
        let units = Units::of_clusters(clusters);
        let mut are_twins = twins::find(&columns, rows.len(), &units, rules.min_rows).into_iter();
        columns.retain(|_| are_twins.next() == Some(false));
        let range = |end: &mut usize, sample: &&[usize]| {
            *end += sample.len();
            Some(*end - sample.len()..*end)
        };
        Self {
            samples: samples.iter().scan(0, range).collect(),
            exposure: plan.grouping().map(|own| own.column),
            rows,
            units,
            rules,
            columns,
        }
    }

    fn counter(&self) -> Counter<'_> {
        let (units, min_rows) = (&self.units, self.rules.min_rows);
        Counter { units, min_rows, most_of_few: units.most_of_few(self.rows.len(), min_rows) }
    }

    fn grouping(&self) -> Option<&Tabulated> {
        self.columns.iter().find(|own| Some(&own.described.column) == self.exposure.as_ref())
    }

    /// The summary counts a model's columns in each sample, so a count of both could give a small one in either.
    fn samples_of(&self, column: &Tabulated) -> Vec<Range<usize>> {
        if column.is_in_model { self.samples.clone() } else { std::iter::once(0..self.rows.len()).collect() }
    }

    /// Each row's group. `None` if the rows are not divided.
    fn groups(&self) -> Option<Vec<usize>> {
        self.joined(self.grouping()?, self.samples.clone())
    }

    /// Each row's cell, once the small cells of each of the `samples` have joined larger ones. `None` if none is larger.
    fn joined(&self, column: &Tabulated, samples: Vec<Range<usize>>) -> Option<Vec<usize>> {
        let mut cell_of = column.cell_of.clone();
        for sample in samples {
            let cells = column.cells(sample);
            let pool = self.counter().pool(&cells, &column.hosts);
            for row in pool.small.iter().chain(&pool.hosts).flat_map(|cell| &cells[*cell]) {
                cell_of[*row] = *pool.hosts.first()?;
            }
        }
        Some(cell_of)
    }

    /// The rows of the table behind each count of a column, in all and by group, unless they are few.
    /// A small cell is with the one that hides it, since another study could hide it behind another.
    fn cells_told(&self, column: &Tabulated, group_of: Option<&[usize]>) -> Vec<Vec<usize>> {
        let joined = self.joined(column, self.samples_of(column));
        let mut cells = column.cells_by(joined.as_ref().unwrap_or(&column.cell_of), 0..self.rows.len());
        if let Some(group_of) = group_of {
            for mut cell in cells.clone() {
                cell.sort_by_key(|row| group_of[*row]);
                cells.extend(cell.chunk_by(|a, b| group_of[*a] == group_of[*b]).map(<[usize]>::to_vec));
            }
        }
        cells.iter().filter(|own| own.len() >= self.rules.min_rows).map(|own| pick(&self.rows, own)).collect()
    }

    /// Leaves out each column that has a cell which `is_refused`. Gives the cells of the other columns, each once.
    pub fn without_cells(&mut self, is_refused: impl Fn(&[usize]) -> bool) -> Vec<Vec<usize>> {
        let group_of = self.groups();
        let mut cells: Vec<_> =
            self.columns.iter().map(|own| self.cells_told(own, group_of.as_deref())).collect();
        cells.iter_mut().filter(|own| own.iter().any(|cell| is_refused(cell))).for_each(Vec::clear);
        let mut each = cells.iter();
        self.columns.retain(|_| each.next().is_some_and(|own| !own.is_empty()));
        let mut cells = cells.concat();
        cells.sort_unstable();
        cells.dedup();
        cells
    }

    pub fn characteristics(&self) -> Characteristics {
        let (group_of, exposure) = (self.groups(), self.grouping());
        let mut groups = vec![self.rows.len()];
        if let Some((group_of, exposure)) = group_of.as_ref().zip(exposure) {
            groups = vec![0; exposure.described.cells()];
            group_of.iter().for_each(|group| groups[*group] += 1);
        }
        let profile = |column: &Tabulated| {
            let is_divided = Some(&column.described.column) != self.exposure.as_ref();
            self.profile(column, group_of.as_deref().filter(|_| is_divided), groups.len())
        };
        Characteristics {
            merges_groups: group_of
                .as_ref()
                .zip(exposure)
                .is_some_and(|(own, exposure)| *own != exposure.cell_of),
            columns: crate::host::parallel::map(self.columns.iter().collect(), profile),
            groups,
        }
    }

    fn profile(&self, column: &Tabulated, group_of: Option<&[usize]>, groups: usize) -> Profile {
        let (counter, all) = (self.counter(), 0..self.rows.len());
        let samples: Vec<Vec<Cell>> =
            self.samples_of(column).into_iter().map(|rows| column.cells(rows)).collect();
        let counts = samples
            .iter()
            .map(|cells| counter.one_way(cells, &column.hosts))
            .reduce(added)
            .unwrap_or_default();
        let by_group = group_of.and_then(|group_of| {
            let each = samples.iter().map(|cells| counter.two_way(cells, &column.hosts, group_of, groups));
            each.reduce(|a, b| a.into_iter().zip(b).map(|(a, b)| added(a, b)).collect())
        });
        let (counts_by_group, mut moments, mut percentiles) =
            (by_group.unwrap_or_default(), Vec::new(), (None, Vec::new()));
        if let Some(values) = &column.values {
            let whole: Block = (column.cells(all).swap_remove(0), counts[0]);
            let block = |(group, counts): (usize, &Vec<RowCount>)| {
                let is_in = |row: &usize| group_of.is_some_and(|own| own[*row] == group);
                (whole.0.iter().copied().filter(is_in).collect(), counts[0])
            };
            let blocks: Vec<Block> = counts_by_group.iter().enumerate().map(block).collect();
            let numbers = Numbers { values, units: &self.units, rules: self.rules };
            (moments, percentiles) = (numbers.moments(&blocks, &whole), numbers.percentiles(&blocks, &whole));
        }
        let (column, (percentiles, percentiles_by_group)) = (column.described.column.clone(), percentiles);
        Profile { column, counts, counts_by_group, moments, percentiles, percentiles_by_group }
    }
}
