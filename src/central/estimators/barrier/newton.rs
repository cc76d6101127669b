//! Newton's method with backtracking, for a convex function.

use crate::stats::Unsolved;
use crate::stats::factor::Factor;
use nalgebra::{DMatrix, DVector};

const STALLED: Unsolved = Unsolved::Stalled("barrier problem");
/// The search ends at this Newton decrement, gᵀH⁻¹g, which is 10⁻¹⁰ standard errors from the minimum.
const CONVERGED: f64 = 1e-20;
/// A smaller decrease may be hidden by rounding.
const FAINT: f64 = 1e-8;

pub trait Convex {
    /// Moves to `x`, and gives the value there; `None` outside the domain.
    fn value_at(&mut self, x: &DVector<f64>) -> Result<Option<f64>, Unsolved>;
    /// At the latest x.
    fn gradient(&self) -> DVector<f64>;
    /// At the latest x.
    fn hessian(&self) -> DMatrix<f64>;
    /// Says that the latest x is the start or an accepted step.
    fn accept(&mut self) {}
}

/// Leaves `function` at its minimiser. Gives the minimum, and the factor of the Hessian there.
pub fn minimise(function: &mut impl Convex, mut x: DVector<f64>) -> Result<(f64, Factor), Unsolved> {
    let (mut value, mut last_decrement) = (function.value_at(&x)?.ok_or(STALLED)?, f64::INFINITY);
    for _ in 0..500 {
        function.accept();
        let (gradient, hessian) = (function.gradient(), Factor::definite(function.hessian()).ok_or(STALLED)?);
        let step = -DVector::from_vec(hessian.solve(gradient.as_slice()));
        let decrement = -gradient.dot(&step);
        // Near the end the value's own rounding hides the decrease, and only the decrement can be watched.
        let is_hidden = decrement < FAINT + 1e-12 * value.abs();
        if decrement < CONVERGED || (is_hidden && decrement > last_decrement / 2.0) {
            return Ok((value, hessian));
        }
        let mut length = 1.0;
        (x, value) = loop {
            let next = &x + length * &step;
            match function.value_at(&next)? {
                Some(lower) if is_hidden || lower <= value - 1e-4 * length * decrement => {
                    break (next, lower);
                }
                _ if length < 1e-30 => return Err(STALLED),
                _ => length /= 2.0,
            }
        };
        last_decrement = decrement;
    }
    Err(STALLED)
}
