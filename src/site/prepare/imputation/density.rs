//! The density of a model's errors, whatever their shape.

use crate::stats::sampling::unweighted;

/// It is estimated between these quantiles, as far as enough rows lie between them.
const KNOTS: [f64; 11] = [0.003, 0.02, 0.07, 0.17, 0.32, 0.5, 0.68, 0.83, 0.93, 0.98, 0.997];
const ROWS_BETWEEN_KNOTS: f64 = 8.0;
/// The estimate is sharpened or flattened by at most this power.
const MOST_POWER: f64 = 1.25;
/// So many of the errors are enough to find that power.
const ERRORS_CHECKED: usize = 200;

#[derive(Default)]
pub struct Density {
    /// The middle of each stretch between two knots, with the log of the density there.
    points: Vec<(f64, f64)>,
    power: f64,
}

impl Density {
    pub fn new(errors: &[f64], weights: Option<&[f64]>) -> Self {
        let mut errors = unweighted(errors, weights);
        errors.sort_unstable_by(|a, b| a.total_cmp(b));
        let last = (errors.len() - 1) as f64;
        let at = |level: f64| errors[(level * last).round() as usize];
        let mut levels = KNOTS.to_vec();
        while levels.len() > 5 && (levels[2] - levels[1]) * last < ROWS_BETWEEN_KNOTS {
            levels.remove(1);
            levels.remove(levels.len() - 2);
        }
        // Tied errors would make a stretch of no width.
        let (least, mut left) = ((0.05 * (at(0.9) - at(0.1))).max(1e-9), at(levels[0]));
        let of_stretch = |ends: &[f64]| {
            let width = (at(ends[1]) - at(ends[0])).max(least * (ends[1] - ends[0]));
            left += width;
            (left - width / 2.0, libm::log((ends[1] - ends[0]) / width))
        };
        let density = Self { points: levels.windows(2).map(of_stretch).collect(), power: 1.0 };

        // Under the true density f, the mean of −e·f′(e)/f(e) is 1. A flatter estimate would weaken every slope.
        let (middle, step) = (at(0.5), 0.01);
        let checked = (0..ERRORS_CHECKED).map(|k| at((k as f64 + 0.5) / ERRORS_CHECKED as f64));
        let fall = |error: f64| {
            let [nearer, further] = [-step, step].map(|by| density.log_at(error + by * (error - middle)));
            (nearer - further) / (2.0 * step)
        };
        let mean = checked.map(fall).sum::<f64>() / ERRORS_CHECKED as f64;
        Self { power: 1.0 / mean.clamp(1.0 / MOST_POWER, MOST_POWER), ..density }
    }

    /// Its logarithm, up to a constant.
    pub fn log_at(&self, error: f64) -> f64 {
        let next = self.points.iter().filter(|own| own.0 < error).count().clamp(1, self.points.len() - 1);
        let ((left, at_left), (right, at_right)) = (self.points[next - 1], self.points[next]);
        let along = (error - left) / (right - left);
        let within = at_left + along.clamp(0.0, 1.0) * (at_right - at_left);
        // Beyond the last points it falls as a power does, so that an outlier decides nothing.
        let beyond = (-along).max(along - 1.0);
        self.power * if beyond > 0.0 { within - 4.0 * libm::log1p(0.5 * beyond) } else { within }
    }
}
