//! The groups of rows that a model's levels and two-valued or mostly constant columns mark out.

use super::Units;
use crate::stats::design::{Design, Feature, Values};

/// Some of a design's rows, as one bit each.
#[derive(Clone)]
pub struct RowSet {
    bits: Vec<u64>,
    pub size: usize,
    /// The rows that are in it or not by an imputed value. Empty if there are none.
    imputed: Vec<u64>,
}

impl RowSet {
    fn from_bits(bits: Vec<u64>) -> Self {
        Self { size: bits.iter().map(|word| word.count_ones() as usize).sum(), bits, imputed: Vec::new() }
    }

    pub fn of(rows: usize, is_in: impl Fn(usize) -> bool) -> Self {
        let mut bits = vec![0; rows.div_ceil(64)];
        (0..rows).for_each(|row| bits[row / 64] |= u64::from(is_in(row)) << (row % 64));
        Self::from_bits(bits)
    }

    /// The same, where these `rows` have an imputed value.
    pub fn imputed_in(mut self, rows: impl Iterator<Item = usize>) -> Self {
        for row in rows {
            self.imputed.resize(self.bits.len(), 0);
            self.imputed[row / 64] |= 1 << (row % 64);
        }
        self
    }

    pub fn is_imputed(&self) -> bool {
        !self.imputed.is_empty()
    }

    fn joined(&self, other: &Self, join: fn((&u64, &u64)) -> u64) -> Self {
        let mut imputed = if self.is_imputed() { self } else { other }.imputed.clone();
        imputed.iter_mut().zip(&other.imputed).for_each(|(own, other)| *own |= other);
        Self { imputed, ..Self::from_bits(self.bits.iter().zip(&other.bits).map(join).collect()) }
    }

    /// The rows that are in just one of the two.
    pub fn either(&self, other: &Self) -> Self {
        self.joined(other, |(a, b)| a ^ b)
    }

    pub fn both(&self, other: &Self) -> Self {
        self.joined(other, |(a, b)| a & b)
    }

    pub fn shared_with(&self, other: &Self) -> usize {
        self.bits.iter().zip(&other.bits).map(|(a, b)| (a & b).count_ones() as usize).sum()
    }

    pub fn rows(&self) -> impl Iterator<Item = usize> {
        let filled = self.bits.iter().enumerate().filter(|(_, word)| **word != 0);
        filled.flat_map(|(k, word)| {
            (0..64).filter(move |bit| word >> bit & 1 == 1).map(move |bit| 64 * k + bit)
        })
    }

    /// Those of its rows that the table itself puts in it. The rules count no other.
    pub fn observed(&self) -> impl Iterator<Item = usize> {
        self.rows().filter(|row| self.imputed.get(row / 64).is_none_or(|word| word >> (row % 64) & 1 == 0))
    }
}

/// The rows in which a column leaves its base value: the lower of two, or else one that most rows have.
pub struct Support {
    pub rows: RowSet,
    /// The mean distance of those rows from the base value.
    pub step: f64,
    pub is_two_valued: bool,
}

impl Support {
    /// `None` for a constant, and for a column whose values are spread out.
    pub fn of(rows: usize, value: impl Fn(usize) -> f64) -> Option<Self> {
        let first = value(0);
        let second = (1..rows).map(&value).find(|x| *x != first)?;
        let is_two_valued = (0..rows).map(&value).all(|x| x == first || x == second);
        let base = if is_two_valued { first.min(second) } else { majority(rows, &value)? };
        let support = RowSet::of(rows, |row| value(row) != base);
        let step = support.rows().map(|row| value(row) - base).sum::<f64>() / support.size as f64;
        Some(Self { rows: support, step, is_two_valued })
    }
}

/// The value of more than half of the rows, by Boyer and Moore's vote.
fn majority(rows: usize, value: impl Fn(usize) -> f64) -> Option<f64> {
    let vote = |(leader, lead): (f64, usize), x: f64| match lead {
        0 => (x, 1),
        _ => (leader, if x == leader { lead + 1 } else { lead - 1 }),
    };
    let (leader, _) = (0..rows).map(&value).fold((0.0, 0), vote);
    (2 * (0..rows).filter(|row| value(*row) == leader).count() > rows).then_some(leader)
}

/// Rows whose fitted values can move while all the others stay.
pub struct Group {
    pub rows: RowSet,
    /// The change of slopes that moves them.
    pub direction: Vec<f64>,
    /// Whether these are the rows at none of a variable's levels.
    pub is_rest: bool,
}

/// The supports of a design's standardised columns.
pub struct Supports {
    pub of_term: Vec<Option<Support>>,
    /// For a level, the first term of its category.
    pub categories: Vec<Option<usize>>,
    pub all: RowSet,
    pub units: Units,
}

impl Supports {
    pub fn new(design: &Design) -> Self {
        let (features, rows) = (design.features(), design.table_rows());
        let of_feature = |(j, feature): (usize, &Feature)| {
            let support = Support::of(rows.len(), |row| feature.values.at(rows[row]));
            let support = support.filter(|_| feature.scale > 0.0)?;
            let rows = support.rows.imputed_in(design.imputed(j));
            Some(Support { rows, step: support.step / feature.scale, ..support })
        };
        let category = |feature: &Feature| match feature.values {
            Values::Level(..) => features.iter().position(|other| other.values.shares_codes(&feature.values)),
            Values::Numbers(_) => None,
        };
        Self {
            of_term: features.iter().enumerate().map(of_feature).collect(),
            categories: features.iter().map(category).collect(),
            all: RowSet::of(rows.len(), |_| true),
            units: Units::new(design),
        }
    }

    /// Sorts the `terms` that have a support into variables: the levels of a category, two-valued columns
    /// that exclude each other as levels do, or one other column. Each term is given by its place in `terms`.
    pub fn variables(&self, terms: &[usize]) -> Vec<Vec<(usize, &Support)>> {
        let mut variables: Vec<Vec<(usize, &Support)>> = Vec::new();
        for (place, &term) in terms.iter().enumerate() {
            let Some(own) = &self.of_term[term] else { continue };
            let goes_with = |&(other, support): &(usize, &Support)| {
                self.categories[term] == self.categories[terms[other]]
                    && own.is_two_valued
                    && support.is_two_valued
                    && own.rows.shared_with(&support.rows) == 0
            };
            match variables.iter_mut().find(|variable| variable.iter().all(goes_with)) {
                Some(variable) => variable.push((place, own)),
                None => variables.push(vec![(place, own)]),
            }
        }
        variables
    }

    /// The rows at none of a variable's levels.
    pub fn rest(&self, variable: &[(usize, &Support)]) -> RowSet {
        variable.iter().fold(self.all.clone(), |rest, (_, level)| rest.either(&level.rows))
    }

    /// The groups of the model `terms`: each term's support, the rest of each variable, and the rows that
    /// tell two terms apart, if those make fewer than `apart` units.
    pub fn groups(&self, terms: &[usize], apart: usize) -> Vec<Group> {
        let group = |rows: RowSet, steps: &[(usize, f64)]| {
            let mut direction = vec![0.0; terms.len()];
            steps.iter().for_each(|(place, step)| direction[*place] = 1.0 / step);
            Group { rows, direction, is_rest: false }
        };
        let (mut groups, mut earlier) = (Vec::new(), Vec::<(usize, &Support)>::new());
        for variable in self.variables(terms) {
            groups.extend(variable.iter().map(|(place, own)| group(own.rows.clone(), &[(*place, 1.0)])));
            if !variable[0].1.is_two_valued {
                continue;
            }
            let steps: Vec<(usize, f64)> = variable.iter().map(|(place, own)| (*place, own.step)).collect();
            groups.push(Group { is_rest: true, ..group(self.rest(&variable), &steps) });
            for (&(a, own), &(b, other)) in
                variable.iter().flat_map(|own| earlier.iter().map(move |b| (own, b)))
            {
                let differing = own.rows.size + other.rows.size - 2 * own.rows.shared_with(&other.rows);
                let rows = || own.rows.either(&other.rows);
                let is_few = |count: usize, rows: &dyn Fn() -> RowSet| {
                    let counts_fewer =
                        self.units.are_clusters() || own.rows.is_imputed() || other.rows.is_imputed();
                    count < apart || (counts_fewer && self.units.are_few(rows().observed(), apart))
                };
                if is_few(differing, &rows) {
                    groups.push(group(rows(), &[(a, own.step), (b, -other.step)]));
                } else if is_few(self.all.size - differing, &|| rows().either(&self.all)) {
                    groups.push(group(rows().either(&self.all), &[(a, own.step), (b, other.step)]));
                }
            }
            earlier.extend(variable);
        }
        groups.retain(|group| group.rows.size > 0);
        groups
    }
}
