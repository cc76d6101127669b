//! The errors' density at the fitted quantile, f(0), and whether there is one.

use crate::diagnostic::{Result, catalog};
use crate::protocol::Plan;
use crate::site::estimate::least_squares::ON_THE_FIT;
use crate::site::estimate::select::log_width;
use crate::site::prepare::Sample;
use crate::stats::design::Design;
use crate::stats::distributions::{normal_density, normal_quantile};
use crate::stats::order_statistics::{at_least, median_and_spread, quantile, range};
use crate::stats::quantile::QuantileFit;
use crate::stats::sampling::unweighted;

/// The response counts as tied when two rows near the fit share their value with this probability.
const TIED: f64 = 0.1;

/// The biweight kernel estimate at zero.
pub fn biweight(residuals: &[f64], bandwidth: f64) -> f64 {
    let kernel = |r: &f64| at_least(1.0 - (r / bandwidth).powi(2), 0.0).powi(2);
    15.0 / 16.0 * residuals.iter().map(kernel).sum::<f64>() / (residuals.len() as f64 * bandwidth)
}

/// The size up to which a residual at τₘ is that of a row which the fit passes through by construction.
/// When far more rows than that lie on the fit they are a real lump in the response, and none counts as such.
pub fn on_the_fit(fit: &QuantileFit, m: usize) -> f64 {
    let parameters = 1 + fit.slopes.iter().filter(|slope| **slope != 0.0).count();
    let rows = fit.remainders.iter().filter(|r| (*r - fit.intercepts[m]).abs() <= ON_THE_FIT).count();
    if rows <= 4 * parameters { ON_THE_FIT } else { -1.0 }
}

/// The residuals at τₘ, with NaN for those rows.
fn free_residuals(fit: &QuantileFit, m: usize) -> Vec<f64> {
    let least = on_the_fit(fit, m);
    fit.remainders
        .iter()
        .map(|r| r - fit.intercepts[m])
        .map(|r| if r.abs() <= least { f64::NAN } else { r })
        .collect()
}

/// Hall and Sheather's bandwidth for so many `rows`, as a probability either side of τ.
pub fn hall_sheather_reach(rows: usize, tau: f64) -> f64 {
    let z = normal_quantile(tau);
    let shape = 1.5 * 1.96_f64.powi(2) * normal_density(z).powi(2) / (2.0 * z * z + 1.0);
    (shape / rows as f64).cbrt().min(0.9 * tau.min(1.0 - tau))
}

/// The same, carried to the residuals' own scale.
fn hall_sheather(residuals: &[f64], tau: f64) -> f64 {
    let mut reach = hall_sheather_reach(residuals.len(), tau);
    loop {
        let width = (quantile(residuals, tau + reach) - quantile(residuals, tau - reach)) / 2.0;
        if width > ON_THE_FIT || reach >= 1.0 {
            return width;
        }
        reach = 1.5 * reach.max(0.01);
    }
}

/// f̂(0) of residuals whose τ quantile is zero.
pub fn at_zero(residuals: &[f64], tau: f64, bandwidth_factor: f64) -> Result<f64> {
    let width = hall_sheather(residuals, tau);
    if width <= ON_THE_FIT {
        return Err(catalog::exact_fit());
    }
    // A narrow kernel in a gap between residuals would give a density of zero.
    let nearest = range(&residuals.iter().map(|r| r.abs()).collect::<Vec<_>>()).0;
    Ok(biweight(residuals, (1.5 * bandwidth_factor * width).max(2.0 * nearest)))
}

/// Σₘ f̂ₘ(0) over the τₘ of an unpenalised fit, with `bandwidth_factor` times the usual bandwidth.
pub fn summed(design: &Design, fit: &QuantileFit, taus: &[f64], bandwidth_factor: f64) -> Result<f64> {
    let at_tau = |(m, tau): (usize, &f64)| {
        at_zero(&unweighted(&free_residuals(fit, m), design.weights().as_deref()), *tau, bandwidth_factor)
    };
    taus.iter().enumerate().map(at_tau).sum()
}

/// Whether the rows nearest the fit have only a handful of different responses.
pub fn is_tied(fit: &QuantileFit, response: &[f64], taus: &[f64]) -> bool {
    let step = response.len() / 4000 + 1;
    let mut distances = Vec::new();
    (0..taus.len()).any(|m| {
        let distance = |row: usize| (fit.remainders[row] - fit.intercepts[m]).abs();
        distances.clear();
        distances.extend((0..response.len()).step_by(step).map(distance));
        let share = (0.4 * taus[m].min(1.0 - taus[m])).max(20.0 / response.len() as f64);
        let reach = quantile(&distances, share) + ON_THE_FIT;
        let mut near: Vec<f64> = (0..response.len())
            .step_by(step)
            .filter(|&row| distance(row) <= reach)
            .map(|row| response[row])
            .collect();
        near.sort_by(f64::total_cmp);
        let pairs = |rows: usize| rows as f64 * (rows as f64 - 1.0);
        near.chunk_by(|a, b| a == b).map(|same| pairs(same.len())).sum::<f64>() > TIED * pairs(near.len())
    })
}

/// Σₘ f̂ₘ(0) with the paper's bandwidth, √(s log p / n).
pub fn as_in_the_paper(sample: &Sample, plan: &Plan, pilot: &QuantileFit, support: usize) -> Result<f64> {
    let (signals, scale) = match plan.known_signals {
        Some(signals) => (signals, 1.0 / sample.response_unit),
        None => (support, median_and_spread(&pilot.remainders).1),
    };
    if scale <= ON_THE_FIT {
        return Err(catalog::exact_fit());
    }
    let rate = (signals.max(1) as f64 * log_width(sample) / sample.design.height() as f64).sqrt();
    let at_tau = |a: &f64| {
        biweight(
            &pilot.remainders.iter().map(|r| r - a).collect::<Vec<_>>(),
            plan.settings.bandwidth * rate * scale,
        )
    };
    Ok(pilot.intercepts.iter().map(at_tau).sum())
}
