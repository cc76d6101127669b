//! The log-likelihood of one set of confined statistics:
//!
//! min over x of (β̂_k − β)ᵀRᵀx + ½xᵀWx + barrier(x).
//!
//! Methods take the gap β̂_k − β.

use super::evidence::Confined;
use super::newton::{STALLED, descend};
use crate::solve::Unsolved;
use crate::solve::factor::Factor;
use crate::solve::kernels::{column, dot, times};
use crate::solve::tiled::Tiled;

/// Passes of coordinate descent before the first factorisation. All together cost less than it does.
const SWEEPS: usize = 4;

pub struct BarrierProblem<'a> {
    confined: &'a Confined,
    /// The latest x.
    shift: Vec<f64>,
    /// The factor of the Hessian in x where it was last formed, and the barrier's share of that Hessian.
    curvature: Factor,
    bends: Vec<f64>,
}

impl<'a> BarrierProblem<'a> {
    /// Starts near the minimiser. From beside a wall, Newton's method would only double its distance at each step.
    pub fn near(confined: &'a Confined, gap: &[f64]) -> Self {
        let Confined { loadings, weights, walls } = confined;
        let clear = |i: usize| walls[i].clear_by(0.6 * walls[i].scale.min(1.0 / weights[(i, i)].sqrt()));
        let mut shift: Vec<f64> = (0..walls.len()).map(clear).collect();
        let pull = loadings.transposed_times(gap);
        for _ in 0..SWEEPS {
            for (i, walls) in walls.iter().enumerate() {
                let (weights, x) = (column(weights, i), shift[i]);
                let rise = dot(weights, &shift) + (pull[i] + walls.slope(x));
                shift[i] = walls.advance(x, rise * (-1.0 / (weights[i] + walls.bend(x))));
            }
        }
        Self { confined, shift, curvature: Factor::default(), bends: Vec::new() }
    }

    pub fn size(&self) -> usize {
        self.shift.len()
    }

    pub fn barrier(&self, shift: &[f64]) -> Option<f64> {
        self.confined.walls.iter().zip(shift).map(|(walls, shift)| walls.barrier(*shift)).sum()
    }

    /// Forms the curvature at the latest x.
    pub fn renew_curvature(&mut self) -> Result<(), Unsolved> {
        self.bends = self.confined.walls.iter().zip(&self.shift).map(|(walls, x)| walls.bend(*x)).collect();
        self.curvature = Factor::definite(&self.confined.weights, &self.bends).ok_or(STALLED)?;
        Ok(())
    }

    /// Minus the gradient in x, at the latest x.
    fn descent(&self, pull: &[f64]) -> Vec<f64> {
        let mut descent = times(&self.confined.weights, &self.shift);
        for (i, descent) in descent.iter_mut().enumerate() {
            *descent = -(*descent + pull[i] + self.confined.walls[i].slope(self.shift[i]));
        }
        descent
    }

    /// Takes one unchecked step with the curvature in hand, and returns the fall that it promised.
    pub fn step(&mut self, gap: &[f64]) -> f64 {
        let Confined { loadings, weights, walls } = self.confined;
        // Only the Hessian's diagonal has changed since, and scaling to the new one makes up for most of that.
        let scale = |i: usize| {
            ((weights[(i, i)] + self.bends[i]) / (weights[(i, i)] + walls[i].bend(self.shift[i]))).sqrt()
        };
        let scales: Vec<f64> = (0..walls.len()).map(scale).collect();
        let mut descent = self.descent(&loadings.transposed_times(gap));
        descent.iter_mut().zip(&scales).for_each(|(descent, scale)| *descent *= scale);
        let step = self.curvature.solve(&descent);
        for (i, shift) in self.shift.iter_mut().enumerate() {
            *shift = walls[i].advance(*shift, scales[i] * step[i]);
        }
        dot(&descent, &step)
    }

    /// The minimum. It leaves the curvature as it is at the minimiser.
    pub fn minimise(&mut self, gap: &[f64]) -> Result<f64, Unsolved> {
        let pull = self.confined.loadings.transposed_times(gap);
        let probe = |problem: &mut Self, shift: &[f64]| {
            let quadratic = dot(&pull, shift) + dot(shift, &times(&problem.confined.weights, shift)) / 2.0;
            Ok(problem.barrier(shift).map(|barrier| quadratic + barrier))
        };
        let newton = |problem: &mut Self, shift: &[f64]| {
            problem.shift.copy_from_slice(shift);
            problem.renew_curvature()?;
            let descent = problem.descent(&pull);
            let step = problem.curvature.solve(&descent);
            Ok((dot(&descent, &step), step))
        };
        descend(self, self.shift.clone(), probe, newton).map(|(_, minimum)| minimum)
    }

    /// Rᵀx, which is minus the minimum's gradient in β.
    pub fn drag(&self) -> Vec<f64> {
        self.confined.loadings.times(&self.shift)
    }

    /// A matrix F such that FFᵀ is minus the minimum's Hessian in β.
    pub fn information_root(&self) -> Tiled {
        self.curvature.whiten(&self.confined.loadings)
    }
}
