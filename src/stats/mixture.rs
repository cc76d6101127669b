//! The distribution of several sets of rows together, from some percentiles of each.
//!
//! The sets' distribution functions are averaged. An average of their quantiles would be wrong wherever they differ.

use super::distributions::normal_quantile;

/// Between two points that are further apart than this share, a straight line would be too rough.
const WIDEST_STEP: f64 = 0.03;
/// Beyond the last point, further ones leave these parts of its tail outside them. The distribution ends at the last.
const TAIL: [f64; 4] = [0.75, 0.5, 0.25, 0.05];

const HALVINGS: usize = 48;

/// A share of the rows, and the value that has that share below it.
type Point = (f64, f64);

/// A distribution function, as straight lines between points that go from share 0 to share 1.
#[derive(Clone)]
pub struct Distribution(Vec<Point>);

/// The point at a `share` of the normal distribution that passes through two others, or of the log-normal one.
fn on_the_curve([first, second]: [Point; 2], share: f64, is_log_normal: bool) -> Point {
    let [from, to, at] = [first.0, second.0, share].map(normal_quantile);
    let along = if from == to { 0.0 } else { (at - from) / (to - from) };
    match is_log_normal {
        true => (share, first.1 * libm::pow(second.1 / first.1, along)),
        false => (share, first.1 + (second.1 - first.1) * along),
    }
}

/// The `points`, which ascend, with more between them and beyond them.
fn filled_in(points: &[Point]) -> Vec<Point> {
    let (first, middle, last) = (points[0], points[points.len() / 2], points[points.len() - 1]);
    let is_log_normal = first.1 > 0.0 && middle.1 - first.1 < last.1 - middle.1;
    let at = |through: [Point; 2], share: f64| on_the_curve(through, share, is_log_normal);
    // A tail's slope is taken over as long a stretch again as the tail itself, and to another value, so that it
    // is not mostly noise or ties.
    let above = *points.iter().find(|own| own.0 >= 1.99 * first.0 && own.1 > first.1).unwrap_or(&last);
    let below =
        *points.iter().rfind(|own| 1.0 - own.0 >= 1.99 * (1.0 - last.0) && own.1 < last.1).unwrap_or(&first);
    let mut all: Vec<Point> = TAIL.iter().rev().map(|part| at([first, above], first.0 * part)).collect();
    for pair in points.windows(2) {
        let (width, through) = (pair[1].0 - pair[0].0, [pair[0], pair[1]]);
        let steps = (width / WIDEST_STEP).ceil();
        all.push(pair[0]);
        all.extend((1..steps as u32).map(|step| at(through, pair[0].0 + width * f64::from(step) / steps)));
    }
    all.push(last);
    all.extend(TAIL.iter().map(|part| at([last, below], 1.0 - (1.0 - last.0) * part)));
    let end = all.len() - 1;
    (all[0].0, all[end].0) = (0.0, 1.0);
    all
}

impl Distribution {
    /// `None` if there is no point. Their shares must be strictly between 0 and 1.
    pub fn through(points: impl IntoIterator<Item = Point>) -> Option<Self> {
        let (mut shares, mut values): (Vec<f64>, Vec<f64>) = points.into_iter().unzip();
        // Rounding may have put neighbours out of order.
        [&mut shares, &mut values].into_iter().for_each(|own| own.sort_by(f64::total_cmp));
        let points: Vec<Point> = shares.into_iter().zip(values).collect();
        (!points.is_empty()).then(|| Self(filled_in(&points)))
    }

    pub fn normal(mean: f64, deviation: f64) -> Option<Self> {
        let shares = (1..10).map(|tenth| f64::from(tenth) / 10.0);
        Self::through(shares.map(|share| (share, mean + deviation * normal_quantile(share))))
    }

    fn ends(&self) -> [f64; 2] {
        [self.0[0].1, self.0[self.0.len() - 1].1]
    }

    /// The share below `value`, and with `or_at` the share at it too.
    fn share(&self, value: f64, or_at: bool) -> f64 {
        let next = self.0.partition_point(|own| own.1 < value || (or_at && own.1 == value));
        match (next.checked_sub(1).map(|before| self.0[before]), self.0.get(next)) {
            (Some(low), Some(high)) => low.0 + (high.0 - low.0) * (value - low.1) / (high.1 - low.1),
            (None, _) => 0.0,
            (_, None) => 1.0,
        }
    }
}

/// Distributions, each with its number of rows.
pub struct Mixture {
    parts: Vec<(f64, Distribution)>,
    /// Between two of these, its distribution function is straight.
    corners: Vec<f64>,
}

impl Mixture {
    /// `None` if there is no part.
    pub fn new(parts: impl IntoIterator<Item = (f64, Distribution)>) -> Option<Self> {
        let parts: Vec<(f64, Distribution)> = parts.into_iter().filter(|(rows, _)| *rows > 0.0).collect();
        let mut corners: Vec<f64> = parts.iter().flat_map(|(_, own)| &own.0).map(|own| own.1).collect();
        corners.sort_by(f64::total_cmp);
        (!parts.is_empty()).then_some(Self { parts, corners })
    }

    fn share(&self, value: f64, or_at: bool) -> f64 {
        let below = self.parts.iter().map(|(rows, own)| rows * own.share(value, or_at));
        below.sum::<f64>() / self.parts.iter().map(|(rows, _)| rows).sum::<f64>()
    }

    pub fn quantile(&self, share: f64) -> f64 {
        let next = self.corners.partition_point(|corner| self.share(*corner, true) < share);
        let next = next.min(self.corners.len() - 1);
        let (low, high) = (self.corners[next.saturating_sub(1)], self.corners[next]);
        let (from, to) = (self.share(low, true), self.share(high, false));
        if from < share && share < to { low + (high - low) * (share - from) / (to - from) } else { high }
    }
}

/// A distribution that is stretched and then moved along, with its share of the rows.
pub struct Shifted<'a> {
    pub share: f64,
    pub stretch: f64,
    pub by: f64,
    pub distribution: &'a Distribution,
}

/// For a mixture that is asked only once, and so is not worth sorting. The parts' shares add up to 1.
pub fn quantile_of_shifted(parts: &[Shifted], share: f64) -> f64 {
    let ends = parts.iter().flat_map(|own| own.distribution.ends().map(|end| end * own.stretch + own.by));
    let (mut low, mut high) = super::order_statistics::range(&ends.collect::<Vec<_>>());
    for _ in 0..HALVINGS {
        let middle = (low + high) / 2.0;
        let below =
            parts.iter().map(|own| own.share * own.distribution.share((middle - own.by) / own.stretch, true));
        if below.sum::<f64>() < share { low = middle } else { high = middle }
    }
    high
}

#[cfg(test)]
mod tests {
    use super::{Distribution, Mixture};

    fn uniform(from: f64, to: f64) -> Distribution {
        let shares = (1..100).map(|step| f64::from(step) / 100.0);
        Distribution::through(shares.map(|share| (share, from + share * (to - from)))).unwrap()
    }

    #[test]
    fn sets_that_lie_apart_give_the_quantiles_of_their_union() {
        let both = Mixture::new([(300.0, uniform(0.0, 3.0)), (100.0, uniform(10.0, 11.0))]).unwrap();
        for (share, value) in [(0.25, 1.0), (0.5, 2.0), (0.875, 10.5)] {
            assert!((both.quantile(share) - value).abs() < 1e-9, "{share}");
        }
    }

    #[test]
    fn a_value_that_many_rows_share_is_the_quantile_exactly() {
        let tied = Distribution::through([(0.2, 3.0), (0.4, 3.0), (0.6, 3.0), (0.8, 7.0)]).unwrap();
        let both = Mixture::new([(100.0, tied), (100.0, uniform(0.0, 10.0))]).unwrap();
        assert_eq!(both.quantile(0.25), 3.0);
    }
}
