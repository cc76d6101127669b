//! The normal, χ², F and Student distributions.

use std::f64::consts::{PI, SQRT_2};

pub fn normal_density(z: f64) -> f64 {
    (-0.5 * z * z).exp() / (2.0 * PI).sqrt()
}

pub fn normal_quantile(probability: f64) -> f64 {
    -SQRT_2 * statrs::function::erf::erfc_inv(2.0 * probability)
}

/// P(Z > z)
pub fn normal_tail(z: f64) -> f64 {
    libm::erfc(z / SQRT_2) / 2.0
}

pub fn two_sided_p_value(z: f64) -> f64 {
    libm::erfc(z.abs() / SQRT_2)
}

pub fn chi_squared_tail(statistic: f64, degrees: f64) -> f64 {
    statrs::function::gamma::checked_gamma_ur(degrees / 2.0, statistic / 2.0).unwrap_or(1.0)
}

/// P(F > `statistic`) for Fisher's F.
pub fn f_tail(statistic: f64, above: f64, below: f64) -> f64 {
    let share = below / (below + above * statistic);
    statrs::function::beta::checked_beta_reg(below / 2.0, above / 2.0, share).unwrap_or(1.0)
}

/// For Wald's `statistic`: from χ², or from F if its variance has degrees of freedom `below`.
pub fn wald_p_value(statistic: f64, degrees: usize, below: Option<f64>) -> f64 {
    let above = degrees as f64;
    below.map_or_else(|| chi_squared_tail(statistic, above), |below| f_tail(statistic / above, above, below))
}

/// P(|T| > |t|) for Student's t, or without degrees of freedom for a standard normal.
pub fn student_p_value(t: f64, degrees: Option<f64>) -> f64 {
    degrees.map_or_else(|| two_sided_p_value(t), |degrees| f_tail(t * t, 1.0, degrees))
}

/// The t that is exceeded as often as a standard normal exceeds `z`, which is positive.
pub fn as_student(z: f64, degrees: Option<f64>) -> f64 {
    if degrees.is_none() {
        return z;
    }
    let halve = |(low, high): (f64, f64), _| {
        let middle = (low * high).sqrt();
        if student_p_value(middle, degrees) > two_sided_p_value(z) { (middle, high) } else { (low, middle) }
    };
    (0..60).fold((z, 1e12), halve).0
}
