//! The counts of Table 1 as they may be sent. A small count becomes a range, and so do the counts that it could be
//! worked out from, even by someone who knows all the totals.
//!
//! Every choice below goes by figures that are sent anyway. One that went by a hidden count would tell that count
//! whenever it lay at the threshold.

use crate::model::RowCount;
use crate::site::rules::Units;

/// The rows of one cell.
pub type Cell = Vec<usize>;

pub struct Counter<'a> {
    pub units: &'a Units,
    pub min_rows: usize,
    /// A bound on the rows of a small cell.
    pub most_of_few: usize,
}

/// Cells of which only the total may be told.
pub struct Pool {
    pub small: Vec<usize>,
    /// The larger cells that hide them. The first is the one that a summary counts them with.
    pub hosts: Vec<usize>,
}

fn up_to(most: usize) -> RowCount {
    RowCount { least: 0, most }
}

impl Pool {
    fn has(&self, cell: usize) -> bool {
        self.small.contains(&cell) || self.hosts.contains(&cell)
    }
}

impl Counter<'_> {
    fn is_small(&self, cell: &Cell) -> bool {
        !cell.is_empty() && self.units.are_few(cell.iter().copied(), self.min_rows)
    }

    /// Whether a host is left with enough rows whatever the `small` cells hold.
    fn has_room(&self, total: usize, small: usize) -> bool {
        total >= small * self.most_of_few + self.min_rows
    }

    /// The small `cells`, with as many of the `hosts` as they need, in that order.
    pub fn pool(&self, cells: &[Cell], hosts: &[usize]) -> Pool {
        let small: Vec<usize> = (0..cells.len()).filter(|own| self.is_small(&cells[*own])).collect();
        let mut total: usize = small.iter().map(|own| cells[*own].len()).sum();
        let mut taken = Vec::new();
        for &host in hosts.iter().filter(|own| !cells[**own].is_empty() && !small.contains(own)) {
            if small.is_empty() || (!taken.is_empty() && self.has_room(total, small.len())) {
                break;
            }
            total += cells[host].len();
            taken.push(host);
        }
        Pool { small, hosts: taken }
    }

    /// What may be told of one `cell` of a pool with this `total`.
    fn share_of(&self, pool: &Pool, cell: usize, total: RowCount) -> RowCount {
        match (pool.hosts.as_slice(), self.has_room(total.most, pool.small.len())) {
            ([_, ..], true) if pool.small.contains(&cell) => up_to(self.most_of_few.min(total.most)),
            ([_], true) => {
                RowCount { least: total.least.saturating_sub(pool.small.len() * self.most_of_few), ..total }
            }
            _ => up_to(total.most),
        }
    }

    /// A count for each of the `cells`.
    pub fn one_way(&self, cells: &[Cell], hosts: &[usize]) -> Vec<RowCount> {
        let pool = self.pool(cells, hosts);
        let total = (0..cells.len()).filter(|own| pool.has(*own)).map(|own| cells[own].len()).sum();
        let count = |(place, cell): (usize, &Cell)| match pool.has(place) {
            true => self.share_of(&pool, place, RowCount::exactly(total)),
            false => RowCount::exactly(cell.len()),
        };
        cells.iter().enumerate().map(count).collect()
    }

    /// For each of so many `groups`, a count for each of the `cells`. `group_of` has each row's group.
    pub fn two_way(
        &self,
        cells: &[Cell],
        hosts: &[usize],
        group_of: &[usize],
        groups: usize,
    ) -> Vec<Vec<RowCount>> {
        let pool = self.pool(cells, hosts);
        // The pool is one more line of the table, and its own cells' lines stay empty.
        let mut table = vec![vec![Cell::new(); groups]; cells.len() + 1];
        for (place, cell) in cells.iter().enumerate() {
            let line = &mut table[if pool.has(place) { cells.len() } else { place }];
            cell.iter().for_each(|row| line[group_of[*row]].push(*row));
        }
        let counts = self.inside(&table);
        let of_group = |group: usize| {
            let count = |place: usize| match pool.has(place) {
                true => self.share_of(&pool, place, counts[cells.len()][group]),
                false => counts[place][group],
            };
            (0..cells.len()).map(count).collect()
        };
        (0..groups).map(of_group).collect()
    }

    /// The counts of a table whose margins are known. A small cell hides behind another in its line, and both hide
    /// behind the largest line that has no small cell.
    fn inside(&self, table: &[Vec<Cell>]) -> Vec<Vec<RowCount>> {
        let groups = 0..table[0].len();
        let totals: Vec<usize> = table.iter().map(|line| line.iter().map(Vec::len).sum()).collect();
        let sizes: Vec<usize> =
            groups.clone().map(|j| table.iter().map(|line| line[j].len()).sum()).collect();
        let mut largest_first: Vec<usize> = groups.clone().collect();
        largest_first.sort_by_key(|group| std::cmp::Reverse(sizes[*group]));
        let mut counts: Vec<Vec<RowCount>> =
            table.iter().map(|line| self.one_way(line, &largest_first)).collect();
        let is_open = |line: &usize| counts[*line].iter().all(|own| own.exact().is_some());
        let host = (0..table.len()).filter(is_open).max_by_key(|line| totals[*line]);
        let behind = |host: usize| {
            let rest = |group: usize| {
                let others = (0..table.len()).filter(|line| *line != host).map(|line| counts[line][group]);
                let rest = others.sum::<RowCount>().rest_of(sizes[group]);
                (rest.exact().is_some() || rest.least >= self.min_rows).then_some(rest)
            };
            Some((host, groups.clone().map(rest).collect::<Option<Vec<_>>>()?))
        };
        let Some((host, line)) = host.and_then(behind) else {
            return totals
                .iter()
                .map(|total| sizes.iter().map(|size| up_to(*total.min(size))).collect())
                .collect();
        };
        counts[host] = line;
        counts
    }
}
