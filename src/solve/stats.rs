//! Distributions and order statistics.

use std::f64::consts::{PI, SQRT_2};

pub fn normal_density(z: f64) -> f64 {
    (-0.5 * z * z).exp() / (2.0 * PI).sqrt()
}

pub fn normal_quantile(probability: f64) -> f64 {
    -SQRT_2 * statrs::function::erf::erfc_inv(2.0 * probability)
}

pub fn two_sided_p_value(z: f64) -> f64 {
    libm::erfc(z.abs() / SQRT_2)
}

pub fn chi_squared_tail(statistic: f64, degrees: f64) -> f64 {
    statrs::function::gamma::checked_gamma_ur(degrees / 2.0, statistic / 2.0).unwrap_or(1.0)
}

/// The sample quantile, interpolated as R's default does; 0 of no values. Reorders `values`.
pub fn quantile(values: &mut [f64], probability: f64) -> f64 {
    if values.is_empty() {
        return 0.0;
    }
    let position = probability.clamp(0.0, 1.0) * (values.len() - 1) as f64;
    let (_, low, above) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    let high = above.iter().copied().reduce(f64::min).unwrap_or(*low);
    *low + position.fract() * (high - *low)
}

/// The median, and a spread that outliers do not move and that is zero only for a constant.
/// For a normal sample the spread is the standard deviation.
pub fn median_and_spread(values: &[f64]) -> (f64, f64) {
    let mut scratch = values.to_vec();
    let median = quantile(&mut scratch, 0.5);
    scratch.iter_mut().for_each(|value| *value = (*value - median).abs());
    let mut deviation = quantile(&mut scratch, 0.5);
    if deviation == 0.0 {
        scratch.retain(|value| *value > 0.0);
        deviation = quantile(&mut scratch, 0.5);
    }
    (median, deviation / normal_quantile(0.75))
}

/// A fixed, patternless number in (−1, 1) for each index (the SplitMix64 finaliser).
#[inline(always)]
pub fn scatter(index: u64) -> f64 {
    let mut bits = index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((bits ^ (bits >> 31)) as i64 >> 11) as f64 / (1u64 << 52) as f64
}
