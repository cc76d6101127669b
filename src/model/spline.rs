//! Restricted cubic splines: where the knots go, and the basis that they give.

use crate::text::numbers::{power_of_ten, to_step};
use std::ops::RangeInclusive;

pub const USUAL_KNOTS: usize = 4;
pub const KNOTS: RangeInclusive<usize> = 3..=7;
/// Two knots are at least this share of the outer knots' distance apart, or the basis would be lost in rounding.
const NEAREST: f64 = 1e-3;
/// The basis is made orthogonal on so many points between each two knots.
const POINTS: usize = 8;

/// Whether they ascend, and are far enough apart.
pub fn are_knots(knots: &[f64]) -> bool {
    let Some(span) = knots.last().zip(knots.first()).map(|(last, first)| last - first) else { return false };
    KNOTS.contains(&knots.len())
        && (1e-100..1e100).contains(&span)
        && knots.windows(2).all(|pair| pair[1] - pair[0] >= NEAREST * span)
}

/// So many knots at Harrell's quantiles, rounded. If ties put two of those together, they are spaced evenly instead.
/// `None` if nearly all the values are the same.
pub fn knots_at(quantile: impl Fn(f64) -> f64, count: usize) -> Option<Vec<f64>> {
    let outer = match count {
        3 => 0.1,
        7 => 0.025,
        _ => 0.05,
    };
    let between =
        |from: f64, to: f64| (0..count).map(move |k| from + (to - from) * k as f64 / (count - 1) as f64);
    let rounded = |knots: Vec<f64>| {
        let nearest = knots.windows(2).map(|pair| pair[1] - pair[0]).reduce(f64::min)?;
        let knots: Vec<f64> = knots.iter().map(|knot| to_step(*knot, power_of_ten(nearest / 5.0))).collect();
        are_knots(&knots).then_some(knots)
    };
    rounded(between(outer, 1.0 - outer).map(&quantile).collect())
        .or_else(|| rounded(between(quantile(outer), quantile(1.0 - outer)).collect()))
        .or_else(|| rounded(between(quantile(0.01), quantile(0.99)).collect()))
}

/// The pieces that a spline adds to its straight line. There are two fewer than knots.
///
/// The usual truncated cubes are nearly collinear with the line, and a lasso would then miss a bend. These span the same
/// curves, but are orthogonal if the values are spread evenly between the knots. The knots alone fix them.
#[derive(Clone)]
pub struct Basis {
    knots: Vec<f64>,
    /// For each piece, its weights on 1, the line and the truncated cubes.
    weights: Vec<Vec<f64>>,
}

/// 1, the line and the truncated cubes, on a scale that has the outer knots at 0 and 1.
fn truncated(knots: &[f64], x: f64) -> Vec<f64> {
    let scaled = |x: f64| (x - knots[0]) / (knots[knots.len() - 1] - knots[0]);
    let (at, penultimate) = (scaled(x), scaled(knots[knots.len() - 2]));
    let cube = |knot: f64| (at - knot).max(0.0).powi(3);
    let piece = |knot: f64| match at <= 1.0 {
        true => cube(knot) - cube(penultimate) * (1.0 - knot) / (1.0 - penultimate),
        // Written as the line that it is there, since far out the cubes would cancel badly.
        false => (1.0 - knot) * (penultimate - knot) * (3.0 * at - 1.0 - knot - penultimate),
    };
    [1.0, at].into_iter().chain(knots[..knots.len() - 2].iter().map(|knot| piece(scaled(*knot)))).collect()
}

fn combined(weights: &[f64], values: &[f64]) -> f64 {
    weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
}

impl Basis {
    /// They must pass [`are_knots`].
    pub fn new(knots: &[f64]) -> Self {
        let spread = |pair: &[f64]| {
            let (from, to) = (pair[0], pair[1]);
            (0..POINTS).map(move |k| from + (to - from) * (k as f64 + 0.5) / POINTS as f64)
        };
        let ends = [knots[0], knots[knots.len() - 1]].repeat(2);
        let points: Vec<Vec<f64>> =
            knots.windows(2).flat_map(spread).chain(ends).map(|x| truncated(knots, x)).collect();
        let mean_product = |a: &[f64], b: &[f64]| {
            points.iter().map(|point| combined(a, point) * combined(b, point)).sum::<f64>()
                / points.len() as f64
        };
        let mut weights: Vec<Vec<f64>> = Vec::new();
        for place in 0..knots.len() {
            let mut own: Vec<f64> = (0..knots.len()).map(|other| f64::from(other == place)).collect();
            for earlier in &weights {
                let shared = mean_product(&own, earlier);
                own.iter_mut().zip(earlier).for_each(|(own, earlier)| *own -= shared * earlier);
            }
            let length = mean_product(&own, &own).sqrt();
            weights.push(own.into_iter().map(|weight| weight / length).collect());
        }
        Self { knots: knots.to_vec(), weights: weights.split_off(2) }
    }

    /// Pieces count from 1.
    pub fn value(&self, piece: usize, x: f64) -> f64 {
        combined(&self.weights[piece - 1], &truncated(&self.knots, x))
    }
}

#[cfg(test)]
mod tests {
    use super::{Basis, knots_at};

    #[test]
    fn each_piece_is_smooth_at_the_last_knot_and_straight_beyond_the_outer_ones() {
        let basis = Basis::new(&[20.0, 31.0, 45.0, 52.0, 80.0]);
        for piece in 1..=3 {
            let bend = |x: f64, step: f64| {
                basis.value(piece, x - step) - 2.0 * basis.value(piece, x) + basis.value(piece, x + step)
            };
            assert!(
                [bend(5.0, 10.0), bend(100.0, 15.0), bend(80.0, 0.001)].iter().all(|own| own.abs() < 1e-9)
            );
            assert!(bend(40.0, 3.0).abs() > 1e-3);
        }
    }

    #[test]
    fn knots_are_at_harrells_quantiles_unless_those_are_tied() {
        assert_eq!(knots_at(|share| 100.0 * share, 4), Some(vec![5.0, 35.0, 65.0, 95.0]));
        assert_eq!(knots_at(|share| (20.0 * share - 10.0).max(0.0), 4), Some(vec![0.0, 3.0, 6.0, 9.0]));
        assert_eq!(knots_at(|_| 1.0, 4), None);
    }
}
