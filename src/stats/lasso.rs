//! The lasso, by coordinate descent on a working set with an exact finish.

use super::design::Design;
use super::factor::{Factor, block};
use super::kernels::{add_scaled, column, dot};
use super::{MAX_MODEL, Unsolved, embed, pick, support, violators};
use nalgebra::DMatrix;

/// Minimises ½‖y − a − Xb‖² + Σⱼ λⱼ|bⱼ|. An infinite λⱼ keeps column j out.
///
/// The Gram matrix is formed only for the working set, which begins as the support of `start`.
pub fn fit(design: &Design, response: &[f64], penalty: &[f64], start: &[f64]) -> Result<Vec<f64>, Unsolved> {
    let mut slopes = start.to_vec();
    let mut working = support(&slopes, penalty);
    let residuals = |slopes: &[f64]| {
        let mut residuals = design.remainders(response, slopes);
        let mean = residuals.iter().sum::<f64>() / residuals.len() as f64;
        residuals.iter_mut().for_each(|r| *r -= mean);
        residuals
    };
    while working.len() <= 2 * MAX_MODEL {
        let columns = design.with_columns(&working);
        let mut problem = Quadratic {
            gram: centred(&columns.gram(None)),
            descent: columns.correlate(&residuals(&slopes)),
            penalty: pick(penalty, &working),
            slopes: pick(&slopes, &working),
        };
        problem.solve()?;
        slopes = embed(&problem.slopes, &working, design.width());
        let subgradient = design.correlate(&residuals(&slopes));
        let entering = violators(&subgradient, penalty, &working, working.len().max(10));
        if entering.is_empty() {
            return Ok(slopes);
        }
        working.extend(entering);
        working.sort_unstable();
    }
    Err(Unsolved::TooDense)
}

/// The slopes' part of the Gram matrix of [1, X] once the intercept is fitted.
pub fn centred(gram: &DMatrix<f64>) -> DMatrix<f64> {
    let size = gram.nrows() - 1;
    DMatrix::from_fn(size, size, |i, j| {
        gram[(i + 1, j + 1)] - gram[(i + 1, 0)] * gram[(j + 1, 0)] / gram[(0, 0)]
    })
}

struct Quadratic {
    gram: DMatrix<f64>,
    /// Minus the gradient of the squared loss at `slopes`.
    descent: Vec<f64>,
    penalty: Vec<f64>,
    slopes: Vec<f64>,
}

impl Quadratic {
    fn solve(&mut self) -> Result<(), Unsolved> {
        let size = (0..self.slopes.len())
            .map(|j| {
                self.descent[j].abs() + self.penalty[j] + 1e-3 * self.gram[(j, j)] * self.slopes[j].abs()
            })
            .fold(f64::MIN_POSITIVE, f64::max);
        for sweep in 1..=20_000 {
            crate::host::checkpoint();
            if self.sweep() <= 1e-11 * size {
                return Ok(());
            }
            if sweep % 5 == 0 {
                self.jump();
            }
        }
        Err(Unsolved::Stalled("lasso"))
    }

    fn set(&mut self, j: usize, slope: f64) {
        add_scaled(&mut self.descent, self.slopes[j] - slope, column(&self.gram, j));
        self.slopes[j] = slope;
    }

    /// One pass of coordinate descent; returns the largest breach of optimality that it met.
    fn sweep(&mut self) -> f64 {
        let mut breach = 0.0_f64;
        for j in 0..self.slopes.len() {
            let curvature = self.gram[(j, j)];
            let target = self.descent[j] + curvature * self.slopes[j];
            let excess = target.abs() - self.penalty[j];
            let enters = curvature > 0.0 && excess > 1e-9 * self.penalty[j];
            let slope = if enters { target.signum() * excess / curvature } else { 0.0 };
            if slope != self.slopes[j] {
                breach = breach.max((slope - self.slopes[j]).abs() * curvature);
                self.set(j, slope);
            }
        }
        breach
    }

    /// Heads for the exact minimum with the present signs. Coordinate descent alone crawls when
    /// columns are close to each other.
    fn jump(&mut self) {
        let active = support(&self.slopes, &self.penalty);
        let gram = block(&self.gram, &active);
        let factor = Factor::new(&gram);
        let descent = |problem: &Self| -> Vec<f64> {
            active
                .iter()
                .map(|&j| problem.descent[j] - problem.penalty[j] * problem.slopes[j].signum())
                .collect()
        };
        if !self.advance(&active, &factor.solve(&descent(self)), 1.0) {
            return;
        }
        // Trading a column for its near copy hardly bends the loss, so the better one takes all the weight.
        for twin in factor.aliased() {
            let mut trade = factor.alias_coefficients(&gram, twin);
            trade[twin] = -1.0;
            let gain = dot(&descent(self), &trade);
            trade.iter_mut().for_each(|weight| *weight *= gain.signum());
            let curvature: f64 = (0..trade.len()).map(|k| trade[k] * dot(column(&gram, k), &trade)).sum();
            if !self.advance(&active, &trade, gain.abs() / curvature.max(1e-14 * gram[(twin, twin)])) {
                return;
            }
        }
    }

    /// Moves by `length` times `step`, or until a sign would change. True if it went all the way.
    fn advance(&mut self, active: &[usize], step: &[f64], length: f64) -> bool {
        let reach = |(&j, step): (&usize, &f64)| {
            let shrinks = self.penalty[j] > 0.0 && self.slopes[j] * step < 0.0;
            if shrinks { -self.slopes[j] / step } else { f64::INFINITY }
        };
        let reaches: Vec<f64> = active.iter().zip(step).map(reach).collect();
        let taken = reaches.iter().copied().fold(length, f64::min);
        for ((&j, step), reach) in active.iter().zip(step).zip(reaches) {
            self.set(j, if reach <= taken { 0.0 } else { self.slopes[j] + taken * step });
        }
        taken == length
    }
}
