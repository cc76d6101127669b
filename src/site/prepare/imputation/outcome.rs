//! How likely a row's response is, given the model's terms. Draws are weighed by it, after Bartlett, Seaman, White and
//! Carpenter. An equation for a column's mean alone would blur the model's curves, its products, and an uneven spread.

use super::Random;
use super::density::Density;
use super::equations::{Equations, RESPONSE};
use crate::stats::factor::Factor;
use crate::stats::kernels::{add_scaled, column, column_mut, dot, minus, times, weighted_gram};
use crate::stats::order_statistics::median_and_spread;
use nalgebra::DMatrix;
use rand::RngExt;
use rand_distr::Exp1;

/// The location and the scale are fitted by turns.
const TURNS: usize = 3;
/// Each turn may add so many things that the scale depends on, each this many standard errors from having no effect.
const NEW_FEATURES: usize = 2;
const LEAST_SCORE: f64 = 2.5;
/// No row's scale is further than this from the usual, in logarithms.
const MOST_LOG_SCALE: f64 = 2.5;

/// y = xᵀb + s(x)·e, where log s is linear in the terms and in the roots of their distances from their means.
pub struct Outcome {
    /// Each has an entry for each of the model's terms.
    slopes: Vec<f64>,
    scale_slopes: Vec<f64>,
    scale_bends: Vec<f64>,
    intercept: f64,
    scale_intercept: f64,
    /// Of e.
    density: Density,
}

/// A row's y − xᵀb and log s, or some terms' part in them.
#[derive(Clone, Copy, Default)]
pub struct Position {
    remainder: f64,
    log_scale: f64,
}

fn bend(value: f64) -> f64 {
    value.abs().sqrt()
}

/// Weighted least squares.
fn regress(columns: &DMatrix<f64>, target: &[f64], weights: &[f64]) -> Vec<f64> {
    let weighted: Vec<f64> = target.iter().zip(weights).map(|(value, weight)| value * weight).collect();
    let sums: Vec<f64> = (0..columns.ncols()).map(|j| dot(column(columns, j), &weighted)).collect();
    let mut gram = weighted_gram(columns, weights);
    (1..gram.ncols()).for_each(|j| gram[(j, j)] *= 1.0 + 1e-6);
    Factor::new(&gram).solve(&sums)
}

/// Each row's weight in Rubin's Bayesian bootstrap, by which a fit becomes a draw of its parameters.
fn bootstrap(equations: &Equations, random: &mut Random) -> Vec<f64> {
    let (clusters, rows) = (equations.clusters.as_ref(), equations.cells.nrows());
    let drawn: Vec<f64> = (0..clusters.map_or(rows, |own| own.count)).map(|_| random.sample(Exp1)).collect();
    let of_row = |row: usize| drawn[clusters.map_or(row, |own| own.of_row[row])] * equations.weight(row);
    (0..rows).map(of_row).collect()
}

/// Things that the scale may depend on.
struct Features {
    /// The terms, their bends, and the fitted values. Each is centred, and has its sum of squares.
    all: Vec<(Vec<f64>, f64)>,
    chosen: Vec<usize>,
}

impl Features {
    fn new(terms: &[&[f64]], fitted: Vec<f64>) -> Self {
        let bends = terms.iter().map(|own| own.iter().copied().map(bend).collect());
        let centred = |mut values: Vec<f64>| {
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            values.iter_mut().for_each(|value| *value -= mean);
            let squares = dot(&values, &values);
            (values, squares)
        };
        let all = terms.iter().map(|own| own.to_vec()).chain(bends).chain([fitted]);
        Self { all: all.map(centred).collect(), chosen: Vec::new() }
    }

    /// Forward selection for the errors' `sizes`.
    fn choose(&mut self, sizes: &[f64]) {
        let (rows, mut left) = (sizes.len() as f64, sizes.to_vec());
        let mean = sizes.iter().sum::<f64>() / rows;
        left.iter_mut().for_each(|size| *size -= mean);
        for _ in 0..NEW_FEATURES {
            let noise = dot(&left, &left) / rows;
            // Rounded, since a two-valued term and its bend are the same but for the last digits.
            let score = |(values, squares): &(Vec<f64>, f64)| {
                (1e6 * dot(values, &left).abs() / (noise * squares.max(1e-9 * rows)).sqrt()).round() / 1e6
            };
            let best = self.all.iter().map(score).enumerate().rev().max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((best, _)) = best.filter(|(_, score)| *score > LEAST_SCORE) else { return };
            let (values, squares) = &self.all[best];
            let slope = dot(values, &left) / squares;
            add_scaled(&mut left, -slope, values);
            self.chosen.extend((!self.chosen.contains(&best)).then_some(best));
        }
    }

    /// With an intercept first.
    fn matrix(&self) -> DMatrix<f64> {
        let mut matrix = DMatrix::from_element(self.all[0].0.len(), self.chosen.len() + 1, 1.0);
        for (place, own) in self.chosen.iter().enumerate() {
            column_mut(&mut matrix, place + 1).copy_from_slice(&self.all[*own].0);
        }
        matrix
    }
}

impl Outcome {
    /// `cells` are the predictors as they stand.
    pub fn drawn(equations: &Equations, cells: &DMatrix<f64>, random: &mut Random) -> Self {
        let (response, counts) = (column(cells, RESPONSE), bootstrap(equations, random));
        let terms: Vec<&[f64]> = equations.of_model.clone().map(|j| column(cells, j)).collect();
        // The last column is s, since the errors need not have a mean of zero.
        let (size, ones) = (terms.len(), vec![1.0; response.len()]);
        let columns = [&[ones.as_slice()], terms.as_slice(), &[ones.as_slice()]].concat().concat();
        let mut columns = DMatrix::from_vec(response.len(), size + 2, columns);
        let mut fit = regress(&columns, response, &counts);
        let first_slopes = fit[1..=size].to_vec();
        let mut features = Features::new(&terms, times(&columns, &fit));
        let (mut by_feature, mut scales) = (vec![0.0; features.all.len()], ones);
        for _ in 0..TURNS {
            let residuals = minus(response, &times(&columns, &fit));
            let errors: Vec<f64> = residuals.iter().zip(&scales).map(|(own, scale)| own / scale).collect();
            let (middle, spread) = median_and_spread(&errors);
            let relative = |error: &f64| (error - middle).abs() / spread.max(1e-12);
            // Near the usual size this moves with log s, and no outlier moves it far.
            let sizes: Vec<f64> =
                errors.iter().map(|own| 4.6 * relative(own) / (1.0 + relative(own))).collect();
            features.choose(&sizes);
            let (matrix, before) = (features.matrix(), scales.clone());
            let steps = regress(&matrix, &sizes, &counts);
            features.chosen.iter().zip(&steps[1..]).for_each(|(own, step)| by_feature[*own] += step);
            let slopes: Vec<f64> =
                [0.0].into_iter().chain(features.chosen.iter().map(|own| by_feature[*own])).collect();
            if !features.chosen.is_empty() {
                scales = times(&matrix, &slopes).into_iter().map(scale).collect();
            }
            column_mut(&mut columns, size + 1).copy_from_slice(&scales);
            // The weights of Student's t on 5 degrees of freedom.
            let weight = |row: usize| {
                counts[row] / (scales[row].powi(2) + (relative(&errors[row]) * before[row]).powi(2) / 5.0)
            };
            fit = regress(&columns, response, &(0..response.len()).map(weight).collect::<Vec<_>>());
        }
        let mut scale_slopes = by_feature[..size].to_vec();
        add_scaled(&mut scale_slopes, by_feature[2 * size], &first_slopes);
        let mut outcome = Self {
            slopes: fit[1..=size].to_vec(),
            scale_slopes,
            scale_bends: by_feature[size..2 * size].to_vec(),
            intercept: fit[0] + if features.chosen.is_empty() { fit[size + 1] } else { 0.0 },
            scale_intercept: 0.0,
            density: Density::default(),
        };
        let positions: Vec<Position> =
            (0..response.len()).map(|row| outcome.position(equations, cells, row)).collect();
        outcome.scale_intercept =
            -positions.iter().map(|own| own.log_scale).sum::<f64>() / positions.len() as f64;
        let errors =
            positions.iter().map(|own| own.remainder / scale(own.log_scale + outcome.scale_intercept));
        outcome.density = Density::new(&errors.collect::<Vec<_>>(), equations.weights.as_deref());
        outcome
    }

    pub fn position(&self, equations: &Equations, cells: &DMatrix<f64>, row: usize) -> Position {
        let start =
            Position { remainder: cells[(row, RESPONSE)] - self.intercept, log_scale: self.scale_intercept };
        let terms = equations.of_model.clone().enumerate();
        terms.fold(start, |position, (term, j)| self.moved(position, term, 1.0, cells[(row, j)]))
    }

    /// With the model's `term` at that `value` put in, or with a `sign` of −1 taken out.
    pub fn moved(&self, from: Position, term: usize, sign: f64, value: f64) -> Position {
        let bent = if self.scale_bends[term] == 0.0 { 0.0 } else { self.scale_bends[term] * bend(value) };
        Position {
            remainder: from.remainder - sign * self.slopes[term] * value,
            log_scale: from.log_scale + sign * (self.scale_slopes[term] * value + bent),
        }
    }

    /// The response's density there, up to a constant factor.
    pub fn likelihood(&self, Position { remainder, log_scale }: Position) -> f64 {
        libm::exp(
            self.density.log_at(remainder / scale(log_scale))
                - log_scale.clamp(-MOST_LOG_SCALE, MOST_LOG_SCALE),
        )
    }
}

fn scale(log_scale: f64) -> f64 {
    if log_scale == 0.0 { 1.0 } else { libm::exp(log_scale.clamp(-MOST_LOG_SCALE, MOST_LOG_SCALE)) }
}
