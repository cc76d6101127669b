//! Numbers as a reader wants them.

/// `value`, to the decimal place of the second digit of `precision`.
pub fn rounded(value: f64, precision: f64) -> String {
    let place =
        if precision > 0.0 && precision.is_finite() { precision.log10().floor() as i32 - 1 } else { 0 };
    let size = value.abs().max(precision);
    let text = if size != 0.0 && !(1e-4..1e7).contains(&size) && value != 0.0 {
        let digits = (value.abs().log10().floor() as i32 - place).clamp(0, 9);
        format!("{value:.*e}", digits as usize)
    } else {
        format!("{value:.*}", (-place).clamp(0, 12) as usize)
    };
    let is_zero = text.bytes().all(|byte| b"-0.".contains(&byte));
    if is_zero { text.replace('-', "") } else { text }
}

/// A round number, such as an axis tick, without the noise of binary fractions.
pub fn short(value: f64) -> String {
    let value: f64 = fast_float2::parse(format!("{value:.5e}")).unwrap_or(value);
    if value == 0.0 || (1e-4..1e7).contains(&value.abs()) {
        (value + 0.0).to_string()
    } else {
        format!("{value:e}")
    }
}

/// "90%" for 0.9.
pub fn percent(share: f64) -> String {
    format!("{}%", short(100.0 * share))
}

pub fn p_value(p: f64) -> String {
    if p < 0.001 { "<0.001".to_owned() } else { format!("{p:.3}") }
}

/// "= 0.032" or "< 0.001", to follow a "p".
pub fn p_value_phrase(p: f64) -> String {
    if p < 0.001 { "< 0.001".to_owned() } else { format!("= {p:.3}") }
}

/// The greatest that is at most `value`.
pub fn power_of_ten(value: f64) -> f64 {
    let exponent = libm::log10(value).floor().clamp(-300.0, 300.0) as i32;
    if exponent < 0 { 1.0 / 10_f64.powi(-exponent) } else { 10_f64.powi(exponent) }
}

/// The least of 1, 2 or 5 times a power of ten that is at least `size`.
pub fn round_up(size: f64) -> f64 {
    let power = power_of_ten(size);
    [1.0, 2.0, 5.0, 10.0].into_iter().map(|step| step * power).find(|step| *step >= size).unwrap_or(1.0)
}

/// The nearest multiple of a round `step`, without the noise of binary fractions. A step of zero leaves it as it is.
pub fn to_step(value: f64, step: f64) -> f64 {
    let multiple = match (1.0 / step).round() {
        parts if step < 1.0 => (value * parts).round() / parts,
        _ => (value / step).round() * step,
    };
    // Adding zero turns −0 into 0, which would otherwise tell a sign.
    if multiple.is_finite() { multiple + 0.0 } else { value }
}
