//! Quantiles, ranges and robust spreads of a sample.

use super::distributions::normal_quantile;
use super::simd::each_where;
use wide::f64x4;

/// The sample quantile, interpolated as R's default does; 0 of no values.
pub fn quantile(values: &[f64], probability: f64) -> f64 {
    if values.is_empty() {
        return 0.0;
    }
    let position = probability.clamp(0.0, 1.0) * (values.len() - 1) as f64;
    let rank = position as usize;
    let (mut near, below) = around_rank(values, rank).unwrap_or_else(|| (values.to_vec(), 0));
    let (low, high) = neighbours(&mut near, rank - below);
    low + position.fract() * (high - low)
}

/// The greater of two numbers, for loops over rows. In WebAssembly `f64::max` is a call, for the sake of NaN.
#[inline(always)]
pub fn at_least(value: f64, least: f64) -> f64 {
    if value > least { value } else { least }
}

/// The least and the greatest.
pub fn range(values: &[f64]) -> (f64, f64) {
    let (quads, rest) = values.as_chunks();
    let (low, high) =
        quads.iter().fold((f64x4::splat(f64::MAX), f64x4::splat(f64::MIN)), |(low, high), own| {
            (low.fast_min(f64x4::new(*own)), high.fast_max(f64x4::new(*own)))
        });
    let end = |lanes: f64x4, further: fn(f64, f64) -> f64| {
        lanes.to_array().iter().chain(rest).copied().reduce(further).unwrap_or_default()
    };
    (end(low, f64::min), end(high, f64::max))
}

/// The value of a rank and the next one up, if there is one.
fn neighbours(values: &mut [f64], rank: usize) -> (f64, f64) {
    let (_, low, above) = values.select_nth_unstable_by(rank, f64::total_cmp);
    (*low, if above.is_empty() { *low } else { range(above).0 })
}

/// A small share of `values` that holds `rank` and the next, and how many lie below it, after Floyd and Rivest.
/// `None` if there are few values, or if the sample that sets the bounds misleads.
fn around_rank(values: &[f64], rank: usize) -> Option<(Vec<f64>, usize)> {
    if values.len() < 2000 {
        return None;
    }
    let step = (values.len() as f64).cbrt() as usize | 1;
    let mut sample: Vec<f64> = values.iter().step_by(step).copied().collect();
    let reach = 3 * sample.len().isqrt() / 2;
    let least = (rank / step).checked_sub(reach).map_or(f64::NEG_INFINITY, |k| neighbours(&mut sample, k).0);
    let most = Some(rank / step + reach).filter(|k| *k < sample.len());
    let most = most.map_or(f64::INFINITY, |k| neighbours(&mut sample, k).0);
    let (mut near, mut below) = (Vec::with_capacity(3 * reach * step), f64x4::ZERO);
    let is_near = |[value]: [f64x4; 1]| {
        below += value.simd_lt(least) & f64x4::ONE;
        value.simd_ge(least) & value.simd_le(most)
    };
    each_where([values], is_near, |i| near.push(values[i]));
    let below = below.reduce_add() as usize;
    (below <= rank && rank + 1 < below + near.len()).then_some((near, below))
}

/// The median, and a spread that outliers do not move and that is zero only for a constant.
/// For a normal sample the spread is the standard deviation.
pub fn median_and_spread(values: &[f64]) -> (f64, f64) {
    let median = quantile(values, 0.5);
    let mut distances: Vec<f64> = values.iter().map(|value| (value - median).abs()).collect();
    let mut deviation = quantile(&distances, 0.5);
    if deviation == 0.0 {
        distances.retain(|value| *value > 0.0);
        deviation = quantile(&distances, 0.5);
    }
    (median, deviation / normal_quantile(0.75))
}
