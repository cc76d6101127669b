//! Each row's smoothed score and density at given slopes. A site's samples share their intercept and bandwidth,
//! so that it hardly matters which rows were held.

use super::{CheckLoss, density};
use crate::error::Result;
use crate::site::Rules;
use crate::site::disclosure::Hat;
use crate::site::least_squares::{exact_fit, least_squares};
use crate::solve::kernels::{add_scaled, dot};
use crate::solve::sampling::unweighted;
use crate::solve::stats::{normal_density, normal_tail, quantile};

/// The score's bandwidth is this times ((d + log N)/N)^⅖ standard deviations of the surrogate, for N rows at all the sites.
const BANDWIDTH: f64 = 0.5;
/// A Gaussian kernel rests in effect on the rows within an interval this many bandwidths wide: 2√π.
const KERNEL_WIDTH: f64 = 3.545;
/// Beyond this many bandwidths the kernel is zero.
const KERNEL_REACH: f64 = 8.0;
/// The kernels on offer to the disclosure rules, beside the narrowest that they could allow.
const WIDENINGS: [f64; 5] = [1.0, 1.5, 2.25, 3.5, 6.0];
/// Every row has this share of the mean density, or a group far from the fit would leave the Hessian singular.
const LEAST_DENSITY: f64 = 0.002;
/// No row's scale is taken to be further than this from the usual, in logarithms.
const MOST_LOG_SCALE: f64 = 2.0;

/// One sample's y − Xβ̃, in the response's own units.
pub struct Residuals {
    values: Vec<f64>,
    weights: Option<Vec<f64>>,
    /// The rows that a withheld slope was fitted through. They say nothing of the density.
    is_fitted: Vec<bool>,
    /// sᵢ: how widely the response is spread at each row, beside the usual.
    local_scales: Vec<f64>,
    parameters: usize,
}

impl Residuals {
    pub fn new(values: Vec<f64>, is_fitted: Vec<bool>, hat: &Hat, loss: CheckLoss) -> Self {
        let local_scales = local_scales(&values, hat, loss.taus.iter().sum::<f64>() / loss.taus.len() as f64);
        Self { values, weights: hat.design.weights(), is_fitted, local_scales, parameters: hat.factor.rank() }
    }

    /// (rᵢ − a)/sᵢ
    fn standardised(&self, intercept: f64) -> impl Iterator<Item = f64> {
        self.values.iter().zip(&self.local_scales).map(move |(r, scale)| (r - intercept) / scale)
    }

    fn weight(&self, row: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[row])
    }

    fn kernel(&self, intercept: f64, bandwidth: f64) -> Vec<f64> {
        let weight = |(row, u): (usize, f64)| {
            let t = u / bandwidth;
            if self.is_fitted[row] || t.abs() > KERNEL_REACH {
                0.0
            } else {
                self.weight(row) * normal_density(t) / bandwidth
            }
        };
        self.standardised(intercept).enumerate().map(weight).collect()
    }

    /// Σ kᵢ/sᵢ
    fn mass(&self, kernel: &[f64]) -> f64 {
        kernel.iter().zip(&self.local_scales).map(|(weight, scale)| weight / scale).sum()
    }

    /// Row i's bandwidth is √((`bandwidth`·sᵢ)² + `blur`²).
    fn scores(&self, intercept: f64, bandwidth: f64, blur: f64, tau: f64) -> Vec<f64> {
        let score = |row: usize| {
            let own = bandwidth * self.local_scales[row];
            match (self.values[row] - intercept) / (own * own + blur * blur).sqrt() {
                _ if self.is_fitted[row] => 0.0,
                t if t.abs() > KERNEL_REACH => tau - f64::from(t < 0.0),
                t => tau - normal_tail(t),
            }
        };
        (0..self.values.len()).map(|row| self.weight(row) * score(row)).collect()
    }
}

/// From a regression of log|r| on the columns that leaves each row out of its own fit, with James and Stein's shrinkage.
fn local_scales(residuals: &[f64], hat: &Hat, tau: f64) -> Vec<f64> {
    let centre = quantile(residuals, tau);
    let sizes: Vec<f64> = residuals.iter().map(|r| (r - centre).abs()).collect();
    let least = (0.2 * quantile(&sizes, 0.5)).max(1e-100);
    let mut logs: Vec<f64> = sizes.iter().map(|size| (size + least).ln()).collect();
    let mean = logs.iter().sum::<f64>() / logs.len() as f64;
    logs.iter_mut().for_each(|log| *log -= mean);
    let fit = least_squares(&hat.design, &hat.factor, &logs);
    let explained = dot(&logs, &logs) - dot(&fit.residuals, &fit.residuals);
    let trust = (1.0 - hat.design.width() as f64 * fit.error_scale.powi(2) / explained.max(1e-100)).max(0.0);
    let left_out =
        logs.iter().zip(&fit.residuals).zip(&hat.leverage).map(|((log, r), h)| log - r / (1.0 - h).max(0.1));
    left_out.map(|log| (trust * log).clamp(-MOST_LOG_SCALE, MOST_LOG_SCALE).exp()).collect()
}

/// One sample's rows, with the loss in units of the spread of the site's residuals.
pub struct Smoothed {
    /// wᵢψᵢ
    pub scores: Vec<f64>,
    /// Over `local_scales`, each is the density fᵢ, by an ever wider kernel.
    pub kernels: Vec<Vec<f64>>,
    pub local_scales: Vec<f64>,
    pub score_scale: f64,
}

impl Smoothed {
    /// `all_rows` is N.
    pub fn new(
        samples: Vec<Residuals>,
        loss: CheckLoss,
        all_rows: usize,
        factor: f64,
        rules: Rules,
    ) -> Result<Vec<Self>> {
        let weights: Option<Vec<Vec<f64>>> = samples.iter().map(|sample| sample.weights.clone()).collect();
        let weights = weights.map(|weights| weights.concat());
        let as_one = |values: Vec<f64>| unweighted(&values, weights.as_deref());
        let values = as_one(samples.iter().flat_map(|sample| sample.values.iter().copied()).collect());
        let middle = loss.taus.iter().sum::<f64>() / loss.taus.len() as f64;
        let spread = quantile(&values, 0.75 + middle / 4.0) - quantile(&values, middle / 4.0);
        if spread <= 1e-12 * quantile(&values, middle).abs() {
            return Err(exact_fit());
        }
        let empty = |sample: &Residuals| Self {
            scores: vec![0.0; sample.values.len()],
            kernels: vec![vec![0.0; sample.values.len()]; WIDENINGS.len()],
            local_scales: sample.local_scales.clone(),
            score_scale: loss.score_deviation() / spread,
        };
        let mut smoothed: Vec<Self> = samples.iter().map(empty).collect();
        let (all_rows, parameters) = (all_rows.max(values.len()) as f64, samples[0].parameters as f64);
        let rate = BANDWIDTH * factor * ((parameters + all_rows.ln()) / all_rows).powf(0.4);
        for &tau in loss.taus {
            let start = quantile(&values, tau);
            let standardised =
                samples.iter().flat_map(|sample| sample.standardised(start)).map(|u| u / spread);
            let density = density::at_zero(&as_one(standardised.collect()), tau, 1.0)? / spread;
            // The bandwidth at which a kernel rests on so many of some rows.
            let resting_on = |rows: f64, of: usize| rows / (KERNEL_WIDTH * density * of as f64);
            let narrow = (rate * (tau * (1.0 - tau)).sqrt() / density)
                .max(resting_on(rules.min_rows as f64, values.len()));
            let intercept = intercept(&samples, start, narrow, tau);
            // The narrow kernel gives the density's level. How it varies by row comes from one wide enough to send.
            let near = samples
                .iter()
                .flat_map(|sample| sample.kernel(intercept, narrow).into_iter().zip(&sample.local_scales));
            let near: Vec<f64> = near.map(|(weight, scale)| weight / scale).collect();
            let level = near.iter().sum::<f64>();
            // Each row draws the intercept toward itself, which costs one row of those that the kernel rests on.
            let level = (level - dot(&near, &near) / level).max(level / 2.0);
            for (rung, widening) in WIDENINGS.iter().enumerate() {
                let wide = |sample: &Residuals| {
                    let rows = rules.rows_for_a_table(sample.parameters);
                    sample.kernel(intercept, widening * resting_on(rows, sample.values.len()).max(narrow))
                };
                let kernels: Vec<Vec<f64>> = samples.iter().map(wide).collect();
                let mass: f64 =
                    samples.iter().zip(&kernels).map(|(sample, kernel)| sample.mass(kernel)).sum();
                for (own, kernel) in smoothed.iter_mut().zip(&kernels) {
                    add_scaled(&mut own.kernels[rung], level / mass / spread, kernel);
                }
            }
            // Twice a smoothed score less a smoother one has no bias from the smoothing. The second also takes
            // out that from the error in the site's intercept, which blurs every row's score alike.
            let blur = (tau * (1.0 - tau) * values.len() as f64).sqrt() / level;
            for (own, sample) in smoothed.iter_mut().zip(&samples) {
                add_scaled(&mut own.scores, 2.0 / spread, &sample.scores(intercept, narrow, 0.0, tau));
                add_scaled(
                    &mut own.scores,
                    -1.0 / spread,
                    &sample.scores(intercept, narrow * 2f64.sqrt(), blur, tau),
                );
            }
        }
        let is_usable = |own: &Self| own.kernels[0].iter().sum::<f64>().is_normal();
        for kernel in smoothed.iter_mut().flat_map(|own| &mut own.kernels) {
            let least = LEAST_DENSITY * kernel.iter().sum::<f64>() / kernel.len() as f64;
            kernel.iter_mut().for_each(|density| *density = density.max(least));
        }
        if smoothed.iter().all(is_usable) { Ok(smoothed) } else { Err(exact_fit()) }
    }
}

/// The a at which the smoothed scores add up to zero, by Newton's method in steps of at most a bandwidth.
fn intercept(samples: &[Residuals], mut intercept: f64, bandwidth: f64, tau: f64) -> f64 {
    for _ in 0..50 {
        let score: f64 =
            samples.iter().flat_map(|sample| sample.scores(intercept, bandwidth, 0.0, tau)).sum();
        let slope: f64 = samples.iter().map(|sample| sample.mass(&sample.kernel(intercept, bandwidth))).sum();
        let step = (score / slope.max(1e-300)).clamp(-bandwidth, bandwidth);
        intercept += step;
        if step.abs() < 1e-6 * bandwidth {
            break;
        }
    }
    intercept
}
