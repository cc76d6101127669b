//! The distribution of several sets of rows together, from some percentiles of each.
//!
//! The sets' distribution functions are averaged. An average of their quantiles would be wrong wherever they differ.

use super::distributions::normal_quantile;

/// Beyond its last point, a distribution has so much of the tail's mass left at so many times the tail's scale.
/// That is between an exponential tail and an abrupt end.
const TAIL: [(f64, f64); 3] = [(0.5, 0.5), (0.25, 0.9), (0.0, 1.7)];

/// A distribution function, as straight lines between points. Each is a share and its value, from share 0 to share 1.
#[derive(Clone)]
pub struct Distribution(Vec<(f64, f64)>);

/// The further points below the first of some that ascend.
fn lower_tail(points: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let (share, value) = points[0];
    let (inner_share, inner) =
        *points.iter().find(|own| own.0 >= 3.0 * share).unwrap_or(&points[points.len() - 1]);
    let scale = if inner_share > share { (inner - value) / libm::log(inner_share / share) } else { 0.0 };
    TAIL.iter().rev().map(|(left, reach)| (share * left, value - reach * scale)).collect()
}

fn mirrored(points: &[(f64, f64)]) -> Vec<(f64, f64)> {
    points.iter().rev().map(|(share, value)| (1.0 - share, -value)).collect()
}

impl Distribution {
    /// `None` if there is no point. Each is a share strictly between 0 and 1, and the value that has that share below it.
    pub fn through(points: impl IntoIterator<Item = (f64, f64)>) -> Option<Self> {
        let (mut shares, mut values): (Vec<f64>, Vec<f64>) = points.into_iter().unzip();
        // Rounding may have put neighbours out of order.
        [&mut shares, &mut values].into_iter().for_each(|own| own.sort_by(f64::total_cmp));
        let points: Vec<(f64, f64)> = shares.into_iter().zip(values).collect();
        points.first()?;
        let upper = mirrored(&lower_tail(&mirrored(&points)));
        Some(Self([lower_tail(&points), points, upper].concat()))
    }

    pub fn normal(mean: f64, deviation: f64) -> Option<Self> {
        let shares = (1..10).map(|tenth| f64::from(tenth) / 10.0);
        Self::through(shares.map(|share| (share, mean + deviation * normal_quantile(share))))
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
