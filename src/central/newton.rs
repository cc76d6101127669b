//! Newton's method with backtracking, for a convex function.

use crate::solve::Unsolved;
use crate::solve::kernels::add_scaled;

pub const STALLED: Unsolved = Unsolved::Stalled("barrier problem");
/// The search ends when a step would lower the value by less than this: 10⁻¹⁰ standard errors from the minimum.
pub const SETTLED: f64 = 1e-20;
/// A smaller fall may be hidden by rounding.
pub const FAINT: f64 = 1e-8;

/// The minimiser and the minimum. `probe` gives the value, `None` outside the domain; `newton` gives the
/// value's fall per unit of step, and the step, at the point last probed.
pub fn descend<State>(
    state: &mut State,
    mut x: Vec<f64>,
    probe: impl Fn(&mut State, &[f64]) -> Result<Option<f64>, Unsolved>,
    newton: impl Fn(&mut State, &[f64]) -> Result<(f64, Vec<f64>), Unsolved>,
) -> Result<(Vec<f64>, f64), Unsolved> {
    let mut value = probe(state, &x)?.ok_or(STALLED)?;
    let mut last_fall = f64::INFINITY;
    for _ in 0..500 {
        let (fall, step) = newton(state, &x)?;
        // Near the end the value's own rounding hides the fall, and only the steps can be watched.
        let is_hidden = fall < FAINT + 1e-12 * value.abs();
        if fall < SETTLED || (is_hidden && fall > last_fall / 2.0) {
            return Ok((x, value));
        }
        let mut length = 1.0;
        (x, value, last_fall) = loop {
            let mut next = x.clone();
            add_scaled(&mut next, length, &step);
            match probe(state, &next)? {
                Some(lower) if is_hidden || lower <= value - 1e-4 * length * fall => {
                    break (next, lower, fall);
                }
                _ if length < 1e-30 => return Err(STALLED),
                _ => length /= 2.0,
            }
        };
    }
    Err(STALLED)
}
