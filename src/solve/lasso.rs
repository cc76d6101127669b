//! The lasso, by coordinate descent on a working set with an exact finish.

use super::design::Design;
use super::factor::{Factor, block};
use super::kernels::{add_scaled, column};
use super::{MAX_MODEL, Unsolved, pick, spread, support, violators};
use crate::order::Order as _;
use nalgebra::DMatrix;

pub struct LassoFit {
    pub slopes: Vec<f64>,
    /// γ = Xᵀ(y − Xb): λⱼ·sign(bⱼ) where bⱼ is not zero, and within ±λⱼ elsewhere.
    pub subgradient: Vec<f64>,
}

/// Minimises ½‖y − a − Xb‖² + Σⱼ λⱼ|bⱼ|. An infinite λⱼ keeps column j out.
///
/// The Gram matrix is formed only for the working set, which begins as the support of `start`.
pub fn fit(design: &Design, response: &[f64], penalty: &[f64], start: &[f64]) -> Result<LassoFit, Unsolved> {
    let mut slopes = start.to_vec();
    let mut working = support(&slopes, penalty);
    let residuals = |slopes: &[f64]| {
        let mut residuals = response.to_vec();
        add_scaled(&mut residuals, -1.0, &design.multiply(slopes));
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
        slopes = spread(&problem.slopes, &working, design.width());
        let subgradient = design.correlate(&residuals(&slopes));
        let entering = violators(&subgradient, penalty, &working, working.len().max(10));
        if entering.is_empty() {
            return Ok(LassoFit { slopes, subgradient });
        }
        working.extend(entering);
        working.order();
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

    /// Heads for the exact minimum with the present signs, and stops where a sign would change.
    /// Coordinate descent alone crawls when columns are close to each other.
    fn jump(&mut self) {
        let active = support(&self.slopes, &self.penalty);
        let force: Vec<f64> =
            active.iter().map(|&j| self.descent[j] - self.penalty[j] * self.slopes[j].signum()).collect();
        let step = Factor::new(&block(&self.gram, &active)).solve(&force);
        let reach = |j: usize, step: f64| {
            if self.penalty[j] > 0.0 && self.slopes[j] * step < 0.0 {
                -self.slopes[j] / step
            } else {
                f64::INFINITY
            }
        };
        let reaches: Vec<f64> = active.iter().zip(&step).map(|(&j, &step)| reach(j, step)).collect();
        let length = reaches.iter().copied().fold(1.0, f64::min);
        for ((&j, step), reach) in active.iter().zip(step).zip(reaches) {
            self.set(j, if reach <= length { 0.0 } else { self.slopes[j] + length * step });
        }
    }
}
