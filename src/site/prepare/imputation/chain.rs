//! One imputation: each column is drawn in turn, given the latest draws of the others.

use super::Random;
use super::equations::{Equations, Target};
use super::matching::{Predictors, Regression, Sampler};
use super::outcome::Outcome;
use crate::stats::kernels::{column, column_mut, dot};
use crate::stats::pick;
use nalgebra::DMatrix;
use rand::RngExt;

/// The sweeps with the response among the predictors, and then those in which the model weighs the draws.
const SWEEPS_FOR_SELECTION: (usize, usize) = (4, 0);
const SWEEPS_FOR_A_MODEL: (usize, usize) = (2, 3);
/// A chain takes longer to forget its start if some column has gaps in over this share of the rows.
const MANY_GAPS: f64 = 0.25;

struct Chain<'a> {
    equations: &'a Equations,
    values: Vec<Vec<f64>>,
    cells: DMatrix<f64>,
    gram: DMatrix<f64>,
    random: Random,
}

/// For each target, the values in its filled rows.
pub fn run(equations: &Equations, is_summarised: bool, random: Random) -> Vec<Vec<f64>> {
    let Equations { values, cells, gram, targets, of_model, .. } = equations;
    let mut chain =
        Chain { equations, values: values.clone(), cells: cells.clone(), gram: gram.clone(), random };
    let drawn =
        || targets.iter().filter(|own| !own.variable.gaps.is_empty() && !own.variable.donors.is_empty());
    let is_slow = drawn().any(|own| own.variable.gaps.len() as f64 > MANY_GAPS * cells.nrows() as f64);
    let (ordinary, weighed) = if is_summarised { SWEEPS_FOR_A_MODEL } else { SWEEPS_FOR_SELECTION };
    let [ordinary, weighed] = [ordinary, weighed].map(|sweeps| sweeps * (1 + usize::from(is_slow)));
    for sweep in 0..ordinary {
        // A column that predicts no other needs only the last draw.
        for target in drawn().filter(|own| sweep + 1 == ordinary || !own.made_from_it.is_empty()) {
            chain.redraw(
                target,
                if sweep == 0 { &target.first_predictors } else { &target.predictors },
                None,
            );
        }
    }
    for _ in 0..weighed {
        let outcome = Outcome::drawn(equations, &chain.cells, &mut chain.random);
        for target in drawn().filter(|own| own.made_from_it.iter().any(|j| of_model.contains(j))) {
            // A trait of clusters is drawn once for all their rows, so no one row's response can weigh it.
            let outcome = Some(&outcome).filter(|_| !target.variable.is_by_cluster);
            let mut predictors = target.predictors.clone();
            predictors.retain(|j| outcome.is_none() || !(1..of_model.start).contains(j));
            chain.redraw(target, &predictors, outcome);
        }
    }
    targets.iter().map(|own| pick(&chain.values[own.source], &own.variable.filled_rows())).collect()
}

/// One of the `choices`, each by its chance.
fn chosen(choices: &[(f64, f64)], random: &mut Random) -> f64 {
    let mut left = random.random::<f64>() * choices.iter().map(|(_, chance)| chance).sum::<f64>();
    let found = choices.iter().find(|(_, chance)| {
        left -= chance;
        left < 0.0
    });
    found.unwrap_or(&choices[0]).0
}

impl Chain<'_> {
    fn redraw(&mut self, target: &Target, predictors: &[usize], outcome: Option<&Outcome>) {
        let Self { equations, values, cells, gram, random } = self;
        let (variable, clusters) = (&target.variable, equations.clusters.as_ref());
        let all = Predictors { cells, gram, clusters, min_rows: equations.min_rows };
        let sampler = Sampler::new(
            Regression::new(&all, predictors),
            variable,
            &values[target.source],
            outcome.is_some(),
            random,
        );
        let (mut candidates, mut choices) = (Vec::new(), Vec::new());
        let draw = |(place, &row): (usize, &usize)| {
            sampler.candidates(place, &mut candidates, random);
            choices.clear();
            choices.extend(candidates.iter().map(|(value, donor)| (*value, equations.weight(*donor))));
            if let Some(outcome) = outcome {
                // With the present value among the choices, so few of them are enough.
                let usual = choices.iter().map(|own| own.1).sum::<f64>() / choices.len().max(1) as f64;
                choices.insert(0, (values[target.source][row], usual));
                target.impossible.remove(&mut choices, |source| values[source][row]);
                let moved = || target.made_from_it.iter().filter(|j| equations.of_model.contains(j));
                let term = |j: &usize| j - equations.of_model.start;
                let position = outcome.position(equations, cells, row);
                let rest =
                    moved().fold(position, |own, j| outcome.moved(own, term(j), -1.0, cells[(row, *j)]));
                for (value, chance) in &mut choices {
                    let cell =
                        |source: usize| if source == target.source { *value } else { values[source][row] };
                    let put_in =
                        |own, j: &usize| outcome.moved(own, term(j), 1.0, equations.term(*j).value(&cell));
                    *chance *= outcome.likelihood(moved().fold(rest, put_in));
                }
            }
            chosen(&choices, random)
        };
        let mut draws: Vec<f64> = variable.gaps.iter().enumerate().map(draw).collect();
        if let Some(clusters) = clusters.filter(|_| variable.is_by_cluster) {
            let mut of_cluster = vec![Vec::new(); clusters.count];
            variable
                .gaps
                .iter()
                .zip(draws)
                .for_each(|(row, draw)| of_cluster[clusters.of_row[*row]].push((draw, 1.0)));
            let one: Vec<f64> =
                of_cluster.iter().map(|own| if own.is_empty() { 0.0 } else { chosen(own, random) }).collect();
            draws = variable.gaps.iter().map(|row| one[clusters.of_row[*row]]).collect();
        }
        self.take(target, &draws);
    }

    /// Puts the `draws` into the gaps, and brings the terms that are made from them up to date.
    fn take(&mut self, target: &Target, draws: &[f64]) {
        let gaps = &target.variable.gaps;
        gaps.iter().zip(draws).for_each(|(row, draw)| self.values[target.source][*row] = *draw);
        for &j in &target.made_from_it {
            let (term, own) = (self.equations.term(j), column_mut(&mut self.cells, j));
            let replace = |&row: &usize| {
                let value = term.value(&|source| self.values[source][row]);
                value - std::mem::replace(&mut own[row], value)
            };
            let changes: Vec<f64> = gaps.iter().map(replace).collect();
            for k in 0..self.cells.ncols() {
                let other = column(&self.cells, k);
                let change: f64 = gaps.iter().zip(&changes).map(|(row, change)| change * other[*row]).sum();
                self.gram[(j, k)] += change;
                self.gram[(k, j)] = self.gram[(j, k)];
            }
            self.gram[(j, j)] = dot(column(&self.cells, j), column(&self.cells, j));
        }
    }
}
