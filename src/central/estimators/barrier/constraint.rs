//! One set of statistics that a site's selection constrains, and its log-likelihood:
//!
//! min over x of (β̂_k − β)ᵀRᵀx + ½xᵀWx + Σᵢ barrierᵢ(xᵢ).
//!
//! This is the paper's problem (7), one site at a time.

use super::newton::{self, Convex};
use super::wall::Barrier;
use crate::stats::Unsolved;
use crate::stats::factor::Factor;
use crate::stats::kernels::gram;
use nalgebra::{DMatrix, DVector};

/// Passes of coordinate descent before Newton's method. All together cost about as much as one of its steps.
const SWEEPS: usize = 8;

/// When the slopes are β, the statistics' mean is W⁻¹R(β − β̂_k) from what was observed, and their covariance is W⁻¹.
pub struct Constraint {
    /// Each statistic's column, as a position in E.
    pub columns: Vec<usize>,
    /// R
    pub loadings: DMatrix<f64>,
    /// W
    pub precision: DMatrix<f64>,
    pub barriers: Vec<Barrier>,
}

impl Constraint {
    pub fn barrier(&self, x: &DVector<f64>) -> Option<f64> {
        self.barriers.iter().zip(x).map(|(barrier, x)| barrier.value(*x)).sum()
    }

    /// A point near the minimiser. From beside a bound, Newton's method would only double its distance at each step.
    fn warm_start(&self, linear: &DVector<f64>, from: Option<DVector<f64>>) -> DVector<f64> {
        let Self { precision, barriers, .. } = self;
        let clearance = |i: usize| 0.6 * barriers[i].scale.min(1.0 / precision[(i, i)].sqrt());
        let inside = || DVector::from_fn(barriers.len(), |i, _| barriers[i].interior_point(clearance(i)));
        let mut x = from.unwrap_or_else(inside);
        for _ in 0..SWEEPS {
            for (i, barrier) in barriers.iter().enumerate() {
                let gradient = linear[i] + precision.column(i).dot(&x) + barrier.gradient(x[i]);
                x[i] = barrier.damped_step(x[i], -gradient / (precision[(i, i)] + barrier.curvature(x[i])));
            }
        }
        x
    }
}

/// The function of x that is minimised, for one β.
struct Objective<'a> {
    constraint: &'a Constraint,
    /// R(β̂_k − β)
    linear: DVector<f64>,
    x: DVector<f64>,
}

impl Convex for Objective<'_> {
    fn value_at(&mut self, x: &DVector<f64>) -> Result<Option<f64>, Unsolved> {
        self.x.copy_from(x);
        let quadratic = self.linear.dot(x) + x.dot(&self.constraint.precision.tr_mul(x)) / 2.0;
        Ok(self.constraint.barrier(x).map(|barrier| quadratic + barrier))
    }

    fn gradient(&self) -> DVector<f64> {
        let barrier = self.x.map_with_location(|i, _, x| self.constraint.barriers[i].gradient(x));
        barrier + &self.linear + self.constraint.precision.tr_mul(&self.x)
    }

    fn hessian(&self) -> DMatrix<f64> {
        let mut hessian = self.constraint.precision.clone();
        for (i, barrier) in self.constraint.barriers.iter().enumerate() {
            hessian[(i, i)] += barrier.curvature(self.x[i]);
        }
        hessian
    }
}

/// A constraint's minimisation, solved for one β.
pub struct Minimum<'a> {
    constraint: &'a Constraint,
    pub value: f64,
    x: DVector<f64>,
    /// The factor of W + ∇²barrier.
    hessian: Factor,
}

impl<'a> Minimum<'a> {
    /// `gap` is β̂_k − β. The minimum for a `nearby` β saves time.
    pub fn new(
        constraint: &'a Constraint,
        gap: &DVector<f64>,
        nearby: Option<&Self>,
    ) -> Result<Self, Unsolved> {
        let linear = &constraint.loadings * gap;
        let start = constraint.warm_start(&linear, nearby.map(|nearby| nearby.x.clone()));
        let mut objective = Objective { constraint, linear, x: start.clone() };
        let (value, hessian) = newton::minimise(&mut objective, start)?;
        Ok(Self { constraint, value, x: objective.x, hessian })
    }

    /// The statistics' mean for this `gap`, and the minimiser x, which the barriers keep inside the walls.
    pub fn shifts(&self, gap: &DVector<f64>) -> [DVector<f64>; 2] {
        let Constraint { loadings, precision, .. } = self.constraint;
        [-DVector::from_vec(Factor::new(precision).solve((loadings * gap).as_slice())), self.x.clone()]
    }

    /// −Rᵀx: the minimum's gradient in β.
    pub fn gradient(&self) -> DVector<f64> {
        -self.constraint.loadings.tr_mul(&self.x)
    }

    /// Rᵀ(W + ∇²barrier)⁻¹R: minus the minimum's Hessian in β.
    pub fn information(&self) -> DMatrix<f64> {
        gram(&self.hessian.whiten(&self.constraint.loadings))
    }
}
