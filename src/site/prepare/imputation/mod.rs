//! Multiple imputation of a sample's gaps by chained equations. See "Imputation" in docs/method.md.

mod by_design;
mod chain;
mod density;
mod equations;
mod impossible;
mod lone_donors;
mod matching;
mod outcome;
mod sources;
mod steadying;
mod variable;

use super::{Frame, holdout};
use crate::host::parallel;
use crate::site::rules::Units;
use crate::stats::design::Design;
use crate::stats::pick;
use equations::Equations;
use rand::{RngExt, SeedableRng};
pub use sources::{Cells, Form, Source, Sources};
use std::collections::BTreeMap;

type Random = rand::rngs::Xoshiro256PlusPlus;

/// A larger sample is imputed in parts of about this many rows. That is plenty for any equation, and bounds the memory.
const ROWS_IN_A_PART: usize = 50_000;
/// So many columns from outside the model may help to impute each of its terms, and so many may help in all.
const HELPERS_FOR_A_TERM: usize = 2;
const MOST_HELPERS: usize = 10;

pub struct Order<'a> {
    pub frame: &'a Frame,
    /// Rows of the table. They are imputed from each other, and from no other row.
    pub rows: &'a [usize],
    /// The terms whose columns are imputed, and those of them that every equation has.
    pub terms: &'a [usize],
    pub model: &'a [usize],
    pub imputations: usize,
    /// A group with fewer rows or clusters is small.
    pub min_rows: usize,
    /// Whether the `model` is the whole of it, and sums over the imputed rows will leave the site.
    pub is_summarised: bool,
    /// The plan's seed, the site's position, and a number for each of the site's samples in each round.
    pub seed: [u64; 3],
}

/// By the place of their column among the [`Sources`].
#[derive(Default)]
pub struct Imputed(BTreeMap<usize, Draws>);

/// Some rows of the table, and their values in each imputation.
#[derive(Default)]
struct Draws {
    rows: Vec<usize>,
    values: Vec<Vec<f64>>,
}

impl Imputed {
    /// Takes in those of other rows.
    pub fn append(&mut self, other: Self) {
        for (source, more) in other.0 {
            let own = self.0.entry(source).or_default();
            own.rows.extend(more.rows);
            own.values.resize(more.values.len(), Vec::new());
            own.values.iter_mut().zip(more.values).for_each(|(values, more)| values.extend(more));
        }
    }
}

fn stream([seed, site, sample]: [u64; 3], part: usize, number: usize) -> Random {
    let numbers = [seed, site, sample, part as u64, number as u64].map(u64::to_le_bytes);
    Random::seed_from_u64(xxhash_rust::xxh3::xxh3_64(numbers.as_flattened()))
}

/// A number below `count`. It is drawn as a float, whose stream does not depend on the platform's word size.
fn lot(count: usize, random: &mut Random) -> usize {
    (random.random::<f64>() * count as f64) as usize
}

pub fn impute(order: &Order) -> Imputed {
    let mut imputed = Imputed::default();
    if !order.frame.sources.have_gaps(order.terms, order.rows) {
        return imputed;
    }
    // The held rows take little time beside the others.
    let (parts, is_shown) = (parts(order), 2 * order.rows.len() >= order.frame.complete_rows.len());
    for (part, rows) in parts.iter().enumerate() {
        let equations = Equations::new(order, rows, &mut stream(order.seed, part, 0));
        let chains = parallel::map((1..=order.imputations).collect(), |number| {
            let draws = chain::run(&equations, order.is_summarised, stream(order.seed, part, number));
            if is_shown && order.imputations * parts.len() > 1 {
                crate::host::imputed(
                    (part as f64 + number as f64 / order.imputations as f64) / parts.len() as f64,
                );
            }
            draws
        });
        let units = Units::of_clusters(equations.clusters.clone());
        let draws = equations.targets.iter().enumerate().map(|(place, target)| {
            let mut values: Vec<Vec<f64>> = chains.iter().map(|chain| chain[place].clone()).collect();
            steadying::steady(&mut values, &target.variable, &units, order.min_rows);
            (target.source, Draws { rows: pick(rows, &target.variable.filled_rows()), values })
        });
        imputed.append(Imputed(draws.collect()));
    }
    imputed
}

/// Each is in the order of the rows' values, so that the draws do not depend on the file's. No cluster is divided.
fn parts(order: &Order) -> Vec<Vec<usize>> {
    let mut parts = vec![Vec::new(); order.rows.len().div_ceil(ROWS_IN_A_PART)];
    let (count, clusters) = (parts.len(), order.frame.sampling.clusters.as_ref());
    for (place, row) in holdout::in_order_of_values(order.frame, order.rows).into_iter().enumerate() {
        parts[clusters.map_or(place, |own| own[row]) % count].push(row);
    }
    parts.retain(|rows| !rows.is_empty());
    parts
}

/// The `model`'s terms, and the others that go most closely with those that have gaps. The `design` has all the terms.
pub fn with_helpers(design: &Design, model: &[usize]) -> Vec<usize> {
    let mut found: Vec<(usize, usize)> = Vec::new();
    for term in model.iter().filter(|term| design.features()[**term].imputed.is_some()) {
        let mut sums = design.correlate(&design.column(*term).collect::<Vec<_>>());
        model.iter().for_each(|own| sums[*own] = 0.0);
        found.extend(equations::closest(&sums, design.height(), HELPERS_FOR_A_TERM).into_iter().enumerate());
    }
    // Each term's closest helper comes before any term's second.
    found.sort_by_key(|(rank, _)| *rank);
    let mut terms = model.to_vec();
    for (_, helper) in found {
        if terms.len() < model.len() + MOST_HELPERS && !terms.contains(&helper) {
            terms.push(helper);
        }
    }
    terms
}
