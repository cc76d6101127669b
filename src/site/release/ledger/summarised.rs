//! A summary that is about to be sent, and how near it comes to an earlier one.

use super::entry::{Condition, Entry, Group, Role, RowSet};
use super::sketch::Sketch;
use crate::diagnostic::{Result, catalog};
use crate::model::{Target, Term};
use crate::protocol::Model;
use crate::site::Rules;
use crate::site::prepare::Sample;
use crate::site::prepare::cohort::Eligible;
use crate::site::release::disclosure::{Reportable, ReportedGroup};
use crate::stats::pick;
use crate::table::{Column, Table};
use crate::text::names;
use crate::wire::short_hash;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// An entry serves any rule up to this many rows, or up to the rule that it was made under.
const RULES_SERVED: usize = 10;
/// A column with this many different values can tell sets of rows apart by itself.
const VARIED: usize = 25;
const MOST_VARIED_COLUMNS: usize = 8;

pub struct Summarised<'a> {
    /// The file, by whose own cells a row is known whatever the definitions make of them.
    table: &'a Table,
    eligible: Option<&'a Eligible>,
    model: &'a Model,
    request: String,
    /// The rows of the table behind each of its parts.
    sets: Vec<(Role, Vec<usize>)>,
    groups: Vec<ReportedGroup>,
    cells: Vec<Vec<usize>>,
    /// For each of those parts that is a sample, its imputed terms by name, with their mean values in its rows.
    imputed: Vec<(Role, String, Vec<f64>)>,
    min_rows: usize,
}

fn hashes(columns: &[&Column], rows: &[usize]) -> Vec<u64> {
    let cells: Vec<_> = columns.iter().map(|column| column.cell_hashes()).collect();
    let of_row = |row: &usize| {
        cells
            .iter()
            .fold(0, |hash, cell| xxhash_rust::xxh3::xxh3_64_with_seed(&cell(*row).to_le_bytes(), hash))
    };
    rows.iter().map(of_row).collect()
}

/// A hash of the cells behind some terms, whatever the order of the rows and of the terms.
pub fn digest(table: &Table, terms: &[Term]) -> u64 {
    let mut columns: Vec<&Column> =
        terms.iter().flat_map(Term::columns).filter_map(|name| table.column(name)).collect();
    columns.sort_by_cached_key(|column| names::key(&column.name));
    hashes(&columns, &(0..table.rows).collect::<Vec<_>>()).into_iter().fold(0, u64::wrapping_add)
}

fn sketch(columns: &[&Column], rows: &[usize], length: usize) -> Sketch {
    Sketch::new(hashes(columns, rows).into_iter(), length)
}

/// A cluster's hash is the sum of its rows', so its name plays no part.
fn by_cluster(columns: &[&Column], rows: &[usize], cluster: &Column, length: usize) -> Group {
    let clusters = cluster.clusters();
    let mut sums = vec![0_u64; clusters.count];
    for (row, hash) in rows.iter().zip(hashes(columns, rows)) {
        sums[clusters.of_row[*row]] = sums[clusters.of_row[*row]].wrapping_add(hash);
    }
    sums.retain(|sum| *sum != 0);
    Group { rows: sums.len(), sketch: Sketch::new(sums.into_iter(), length) }
}

fn by_column(columns: &[&Column], rows: &[usize], length: usize) -> Vec<Sketch> {
    let is_varied = |column: &&&Column| {
        let (cell, mut seen) = (column.cell_hashes(), FxHashSet::default());
        rows.iter().filter(|row| seen.insert(cell(**row))).nth(VARIED - 1).is_some()
    };
    columns
        .iter()
        .filter(is_varied)
        .take(MOST_VARIED_COLUMNS)
        .map(|column| sketch(&[column], rows, length))
        .collect()
}

/// Two cells of one Table 1 may well be near each other. Telling either of them again gives nothing away.
fn is_new_and_near(distances: &[usize]) -> bool {
    !(distances.is_empty() || distances.contains(&0))
}

impl<'a> Summarised<'a> {
    pub fn new(
        table: &'a Table,
        eligible: Option<&'a Eligible>,
        model: &'a Model,
        rules: Rules,
        samples: Vec<(Role, &Sample, &Reportable)>,
    ) -> Self {
        let mut sets: Vec<_> =
            samples.iter().map(|(role, _, own)| (*role, own.table_rows().to_vec())).collect();
        let mut groups: Vec<Vec<ReportedGroup>> = samples
            .iter()
            .map(|(_, sample, own)| own.groups(sample.imputations.as_ref().map(|all| &all.as_recorded)))
            .collect();
        if let ([(_, selecting), (_, held)], [in_selecting, in_held]) = (sets.as_slice(), groups.as_slice()) {
            let in_both = |group: &ReportedGroup| {
                let twin = in_held
                    .iter()
                    .find(|held| (&held.terms, held.is_rest) == (&group.terms, group.is_rest))?;
                Some(ReportedGroup {
                    table_rows: [group.table_rows.as_slice(), &twin.table_rows].concat(),
                    ..group.clone()
                })
            };
            groups.push(in_selecting.iter().filter_map(in_both).collect());
            sets.push((Role::Both, [selecting.as_slice(), held].concat()));
        }
        if let Some(eligible) = eligible {
            let all = sets
                .iter_mut()
                .map(|own| &mut own.1)
                .chain(groups.iter_mut().flatten().map(|own| &mut own.table_rows));
            all.flatten().for_each(|row| *row = eligible.file_rows[*row]);
        }
        let (names, terms) = (std::cell::LazyCell::new(|| model.plan.term_names()), model.all_terms());
        let of_sample = |(role, sample, own): &(Role, &Sample, &Reportable)| {
            let named = |(term, means): (usize, Vec<f64>)| {
                (*role, names::key(&names[term]), pick(&means, own.table_rows()))
            };
            sample.imputed_means(&terms).into_iter().map(named).collect::<Vec<_>>()
        };
        let imputed = samples.iter().flat_map(of_sample).collect();
        let request = short_hash(&(model.identity(), table.digest.to_string(), rules));
        Self {
            table,
            eligible,
            model,
            request,
            sets,
            groups: groups.concat(),
            cells: Vec::new(),
            imputed,
            min_rows: rules.min_rows,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.sets.is_empty()
    }

    pub fn repeats(&self, earlier: &Entry) -> bool {
        self.request == earlier.request
    }

    fn sources(&self, column: &str) -> Vec<String> {
        self.eligible.map_or_else(|| vec![column.to_owned()], |own| own.sources(column))
    }

    fn column_names(&self) -> Vec<String> {
        names::distinct(self.columns_told_of().iter().flat_map(|name| self.sources(name)))
    }

    /// For each condition in a definition: the file's columns behind it, and the rows on either side, the fewer first.
    fn conditions(&self) -> Vec<(&[String], [Vec<usize>; 2])> {
        let (Some(eligible), Some((_, rows))) = (self.eligible, self.sets.last()) else { return Vec::new() };
        let (mut all, weights) = (Vec::new(), self.model.plan.settings.weights.clone());
        for origin in self.columns_told_of().iter().chain(&weights).filter_map(|name| eligible.origin(name)) {
            for condition in &origin.conditions {
                let mut meets = vec![false; self.table.rows];
                condition.rows().for_each(|row| meets[eligible.file_rows[row]] = true);
                let mut sides: [Vec<usize>; 2] = rows.iter().partition(|row| meets[**row]).into();
                sides.sort_by_key(Vec::len);
                all.extend((!sides[0].is_empty()).then_some((origin.sources.as_slice(), sides)));
            }
        }
        all
    }

    /// Whether a few of the same rows are defined otherwise than for an `earlier` summary: by a condition that nearly
    /// matches one of its own, or by one that only the one study has and that a few rows meet.
    fn defines_few_otherwise(&self, earlier: &Entry) -> bool {
        let (now, columns) = (self.conditions(), self.columns(&earlier.columns));
        let distance = |sides: &[Vec<usize>; 2], then: &Condition| {
            let of_side = |rows: &Vec<usize>| {
                let surplus = Some(rows.len().abs_diff(then.side.rows)).filter(|own| *own < self.min_rows)?;
                self.changed(&sketch(&columns, rows, then.side.sketch.length()), &then.side.sketch, surplus)
            };
            sides.iter().filter_map(of_side).min()
        };
        let is_exception =
            |nearest: Option<usize>, rows: usize, sources: &[String], others: &[String]| match nearest {
                Some(changed) => changed > 0,
                None => rows < self.min_rows && sources.iter().any(|name| names::is_among(name, others)),
            };
        let is_new = |(sources, sides): &(&[String], [Vec<usize>; 2])| {
            let nearest = earlier.conditions.iter().filter_map(|then| distance(sides, then)).min();
            is_exception(nearest, sides[0].len(), sources, &earlier.columns)
        };
        let is_gone = |then: &Condition| {
            let nearest = now.iter().filter_map(|(_, sides)| distance(sides, then)).min();
            is_exception(nearest, then.side.rows, &then.columns, &self.column_names())
        };
        now.iter().any(is_new) || earlier.conditions.iter().any(is_gone)
    }

    fn columns_told_of(&self) -> Vec<String> {
        let (plan, terms) = (&self.model.plan, self.model.terms.concat());
        let (all, response) = (plan.terms(), plan.response());
        let used = all.iter().enumerate().filter(|(term, _)| terms.contains(term)).map(|(_, term)| term);
        let fitted = [&response].into_iter().chain(used).flat_map(Term::columns).map(str::to_owned);
        names::distinct(fitted.chain(plan.characteristics().into_iter().map(|own| own.column)))
    }

    fn columns(&self, names: &[String]) -> Vec<&Column> {
        names.iter().filter_map(|name| self.table.column(name)).collect()
    }

    fn taus(&self) -> Vec<f64> {
        self.model.plan.settings.targets().iter().filter_map(Target::tau).collect()
    }

    fn imputed_sketches(
        &self,
        role: Role,
        columns: &[&Column],
        rows: &[usize],
        length: usize,
    ) -> BTreeMap<String, Sketch> {
        let of_rows = std::cell::LazyCell::new(|| hashes(columns, rows));
        let with_value =
            |(row, mean): (&u64, &f64)| xxhash_rust::xxh3::xxh3_64_with_seed(&mean.to_le_bytes(), *row);
        let sketch = |means: &[f64]| Sketch::new(of_rows.iter().zip(means).map(with_value), length);
        self.imputed
            .iter()
            .filter(|own| own.0 == role)
            .map(|(_, term, means)| (term.clone(), sketch(means)))
            .collect()
    }

    /// A term that is imputed otherwise than in an `earlier` set of the same rows, but in only a few of them.
    fn imputed_nearly_alike(
        &self,
        (role, rows): (Role, &[usize]),
        then: &RowSet,
        earlier: &Entry,
    ) -> Option<String> {
        let length = then.imputed.values().next()?.length();
        let now = self.imputed_sketches(role, &self.columns(&earlier.columns), rows, length);
        let is_near = |(term, now): &(String, Sketch)| {
            then.imputed
                .get(term)
                .and_then(|then| self.changed(now, then, 0))
                .is_some_and(|changed| changed > 0)
        };
        now.into_iter().find(is_near).map(|(term, _)| term)
    }

    pub fn entry(&self) -> Entry {
        let (names, length) =
            (self.column_names(), Sketch::length_for(2 * (self.min_rows.max(RULES_SERVED) - 1)));
        let columns = self.columns(&names);
        let cluster =
            self.model.plan.settings.cluster.as_ref().and_then(|name| self.sources(name).into_iter().next());
        let clusters = cluster.as_ref().and_then(|name| self.table.column(name));
        let set = |(role, rows): &(Role, Vec<usize>)| RowSet {
            role: *role,
            rows: rows.len(),
            sketch: sketch(&columns, rows, length),
            by_column: by_column(&columns, rows, length),
            clusters: clusters.map(|clusters| by_cluster(&columns, rows, clusters, length)),
            imputed: self.imputed_sketches(*role, &columns, rows, length),
        };
        let sets = self.sets.iter().map(set).collect();
        let group = |rows: &Vec<usize>| Group { rows: rows.len(), sketch: sketch(&columns, rows, length) };
        let groups = self.groups.iter().map(|own| group(&own.table_rows)).collect();
        let cells = self.cells.iter().map(group).collect();
        let condition = |(sources, [rows, _]): (&[String], [Vec<usize>; 2])| Condition {
            columns: sources.to_vec(),
            side: group(&rows),
        };
        let conditions = self.conditions().into_iter().map(condition).collect();
        let (study, request) = (self.model.study.clone(), self.request.clone());
        Entry { study, request, columns: names, tau: self.taus(), cluster, sets, groups, conditions, cells }
    }

    /// How many rows were added, removed or changed between two sets whose sizes differ by `surplus`, if too few.
    fn changed(&self, a: &Sketch, b: &Sketch, surplus: usize) -> Option<usize> {
        // A changed row is two differences: one gone and one new.
        Some((a.differences(b)? + surplus).div_ceil(2).max(surplus))
            .filter(|changed| *changed < self.min_rows)
    }

    /// By how many rows the file's `rows` differ from each of the `groups` of an `earlier` summary that they are near.
    fn distances(&self, rows: &[usize], groups: &[Group], earlier: &Entry) -> Vec<usize> {
        let mut now = None;
        let distance = |then: &Group| {
            let surplus = Some(then.rows.abs_diff(rows.len())).filter(|own| *own < self.min_rows)?;
            let now = now
                .get_or_insert_with(|| sketch(&self.columns(&earlier.columns), rows, then.sketch.length()));
            self.changed(now, &then.sketch, surplus)
        };
        groups.iter().filter_map(distance).collect()
    }

    fn in_file(&self, rows: &[usize]) -> Vec<usize> {
        self.eligible.map_or_else(|| rows.to_vec(), |own| pick(&own.file_rows, rows))
    }

    pub fn is_cell_near(&self, rows: &[usize], earlier: &Entry) -> bool {
        let rows = self.in_file(rows);
        is_new_and_near(
            &[&earlier.groups, &earlier.cells].map(|own| self.distances(&rows, own, earlier)).concat(),
        )
    }

    /// With the rows behind each count of Table 1.
    pub fn with_cells(self, cells: &[Vec<usize>]) -> Self {
        Self { cells: cells.iter().map(|rows| self.in_file(rows)).collect(), ..self }
    }

    /// The terms whose groups are a few rows from one of an `earlier` summary's.
    pub fn terms_near(&self, earlier: &Entry) -> Vec<usize> {
        let is_near = |group: &&ReportedGroup| {
            let distances = |then| self.distances(&group.table_rows, then, earlier);
            distances(&earlier.groups).iter().any(|changed| *changed > 0)
                || is_new_and_near(&distances(&earlier.cells))
        };
        let near: Vec<&ReportedGroup> = self.groups.iter().filter(is_near).collect();
        // Levels go first, since withholding one may be enough to set the rest apart.
        let only_rests = near.iter().all(|group| group.is_rest);
        near.into_iter()
            .filter(|group| only_rests || !group.is_rest)
            .flat_map(|group| group.terms.clone())
            .collect()
    }

    /// How many rows would have to be added, removed or changed to make `rows` an earlier set, if too few.
    fn distance(&self, rows: &[usize], earlier: &RowSet, names: &[String]) -> Option<usize> {
        let (surplus, length) = (rows.len().abs_diff(earlier.rows), earlier.sketch.length());
        if surplus >= self.min_rows {
            return None;
        }
        let between = |a: &Sketch, b: &Sketch| self.changed(a, b, surplus);
        let columns = self.columns(names);
        let whole = (columns.len() == names.len()).then(|| sketch(&columns, rows, length));
        whole.and_then(|whole| between(&whole, &earlier.sketch)).or_else(|| {
            let now = [columns, self.columns(&self.column_names())]
                .map(|columns| by_column(&columns, rows, length));
            let nearest = |then: &Sketch| now.iter().flatten().filter_map(|now| between(now, then)).min();
            let near: Vec<usize> = earlier.by_column.iter().filter_map(nearest).collect();
            // One column in common may only be a design that two samples share.
            near.iter().copied().max().filter(|_| 2 * near.len() > earlier.by_column.len())
        })
    }

    /// The same in the clusters of an earlier study that had some.
    fn distance_in_clusters(&self, rows: &[usize], set: &RowSet, earlier: &Entry) -> Option<usize> {
        let (then, cluster) = (set.clusters.as_ref()?, self.table.column(earlier.cluster.as_ref()?)?);
        let now = by_cluster(&self.columns(&earlier.columns), rows, cluster, then.sketch.length());
        self.changed(&now.sketch, &then.sketch, now.rows.abs_diff(then.rows))
    }

    /// An earlier τ and one of this summary's, with too few rows between them.
    fn close_taus(&self, rows: usize, earlier: &Entry) -> Option<(f64, f64)> {
        let response = names::key(self.column_names().first()?);
        earlier.columns.first().filter(|then| names::key(then) == response)?;
        let is_new = |now: &f64| !earlier.tau.contains(now);
        let mut pairs = self
            .taus()
            .into_iter()
            .filter(is_new)
            .flat_map(|now| earlier.tau.iter().map(move |then| (*then, now)));
        pairs.find(|(then, now)| (then - now).abs() * (rows as f64) < self.min_rows as f64 - 1e-9)
    }

    pub fn check_against(&self, earlier: &Entry) -> Result<()> {
        let pairs = self.sets.iter().flat_map(|now| earlier.sets.iter().map(move |then| (now, then)));
        for ((role, rows), then) in pairs {
            let (study, response) = (&earlier.study, earlier.columns.first().map_or("", String::as_str));
            let in_rows = self.distance(rows, then, &earlier.columns);
            match in_rows.or_else(|| self.distance_in_clusters(rows, then, earlier)) {
                None => {}
                Some(0) => {
                    if let Some((then, now)) = self.close_taus(rows.len(), earlier) {
                        return Err(catalog::near_repeat_of_tau(then, now, study, response));
                    }
                    if let Some(term) = self.imputed_nearly_alike((*role, rows), then, earlier) {
                        return Err(catalog::near_repeat_by_imputing(&term, study, response));
                    }
                    let are_all_rows = rows.len() == self.sets.last().map_or(0, |own| own.1.len());
                    if are_all_rows && self.defines_few_otherwise(earlier) {
                        return Err(catalog::near_repeat_by_definition(study, response));
                    }
                }
                Some(changed) => {
                    let part = match role {
                        Role::Selecting => "selecting",
                        Role::Held => "held",
                        Role::Both => "",
                    };
                    return Err(catalog::near_repeat(
                        changed,
                        in_rows.is_none(),
                        part,
                        study,
                        response,
                        self.min_rows,
                    ));
                }
            }
        }
        Ok(())
    }
}
