//! Each row's smoothed score and density at given slopes. A site's samples share their intercept and bandwidth,
//! so that it hardly matters which rows were held.

use super::{CheckLoss, density};
use crate::diagnostic::{Result, catalog};
use crate::site::estimate::Guard;
use crate::site::estimate::least_squares::least_squares;
use crate::stats::distributions::{normal_density, normal_tail};
use crate::stats::hat::Hat;
use crate::stats::kernels::{add_scaled, dot};
use crate::stats::order_statistics::{at_least, quantile};
use crate::stats::sampling::unweighted;
use crate::stats::simd::each_where;
use std::cell::OnceCell;
use std::rc::Rc;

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
    fitted: Vec<usize>,
    /// sᵢ: how widely the response is spread at each row, beside the usual.
    local_scales: Vec<f64>,
    parameters: usize,
}

impl Residuals {
    pub fn new(values: Vec<f64>, fitted: Vec<usize>, hat: &Hat, loss: CheckLoss) -> Self {
        let local_scales = local_scales(&values, hat, loss.taus.iter().sum::<f64>() / loss.taus.len() as f64);
        Self { values, weights: hat.design.weights(), fitted, local_scales, parameters: hat.factor.rank() }
    }

    /// (rᵢ − a)/sᵢ
    fn standardised(&self, intercept: f64) -> impl Iterator<Item = f64> {
        self.values.iter().zip(&self.local_scales).map(move |(r, scale)| (r - intercept) / scale)
    }

    /// Each row's value, times what the row counts for.
    fn counted(&self, mut values: Vec<f64>) -> Vec<f64> {
        if let Some(weights) = &self.weights {
            values.iter_mut().zip(weights).for_each(|(value, weight)| *value *= weight);
        }
        self.fitted.iter().for_each(|row| values[*row] = 0.0);
        values
    }

    fn kernel(&self, intercept: f64, bandwidth: f64) -> Vec<f64> {
        let distances: Vec<f64> = self.standardised(intercept).map(|u| u / bandwidth).collect();
        let mut kernel = vec![0.0; distances.len()];
        within_reach(&distances, |row, t| kernel[row] = normal_density(t) / bandwidth);
        self.counted(kernel)
    }

    /// Σ kᵢ/sᵢ
    fn mass(&self, kernel: &[f64]) -> f64 {
        kernel.iter().zip(&self.local_scales).map(|(weight, scale)| weight / scale).sum()
    }

    /// Row i's bandwidth is √((`bandwidth`·sᵢ)² + `blur`²).
    fn scores(&self, intercept: f64, bandwidth: f64, blur: f64, tau: f64) -> Vec<f64> {
        let distance = |(value, scale): (&f64, &f64)| {
            (value - intercept) / ((bandwidth * scale).powi(2) + blur * blur).sqrt()
        };
        let distances: Vec<f64> = self.values.iter().zip(&self.local_scales).map(distance).collect();
        let mut scores: Vec<f64> = distances.iter().map(|t| if *t < 0.0 { tau - 1.0 } else { tau }).collect();
        within_reach(&distances, |row, t| scores[row] = tau - normal_tail(t));
        self.counted(scores)
    }
}

/// Gives `take` each row that a kernel reaches, with its distance in bandwidths.
fn within_reach(distances: &[f64], mut take: impl FnMut(usize, f64)) {
    each_where([distances], |[t]| t.abs().simd_le(KERNEL_REACH), |row| take(row, distances[row]));
}

/// From a regression of log|r| on the columns that leaves each row out of its own fit, with James and Stein's shrinkage.
pub fn local_scales(residuals: &[f64], hat: &Hat, tau: f64) -> Vec<f64> {
    let centre = quantile(residuals, tau);
    let sizes: Vec<f64> = residuals.iter().map(|r| (r - centre).abs()).collect();
    let least = (0.2 * quantile(&sizes, 0.5)).max(1e-100);
    let mut logs: Vec<f64> = sizes.iter().map(|size| (size + least).ln()).collect();
    let mean = logs.iter().sum::<f64>() / logs.len() as f64;
    logs.iter_mut().for_each(|log| *log -= mean);
    let fit = least_squares(&hat.design, &hat.factor, &logs);
    let explained = dot(&logs, &logs) - dot(&fit.residuals, &fit.residuals);
    let trust = (1.0 - hat.design.width() as f64 * fit.error_scale.powi(2) / explained.max(1e-100)).max(0.0);
    let left_out = logs
        .iter()
        .zip(&fit.residuals)
        .zip(&hat.leverage)
        .map(|((log, r), h)| log - r / at_least(1.0 - h, 0.1));
    left_out.map(|log| (trust * log).clamp(-MOST_LOG_SCALE, MOST_LOG_SCALE).exp()).collect()
}

/// One sample's rows, with the loss in units of the spread of the site's residuals.
pub struct Smoothed {
    /// wᵢψᵢ
    pub scores: Vec<f64>,
    pub score_scale: f64,
    kernels: Rc<Kernels>,
    /// Its place among the site's samples.
    sample: usize,
}

/// The kernels of all of a site's samples. Most data need only the narrowest, so each is made when it is asked for.
struct Kernels {
    samples: Vec<Residuals>,
    at_taus: Vec<AtTau>,
    by_widening: [OnceCell<Vec<Vec<f64>>>; WIDENINGS.len()],
}

struct AtTau {
    intercept: f64,
    /// Σfᵢ over all the samples.
    mass: f64,
    /// For each sample, before any widening.
    bandwidths: Vec<f64>,
}

impl Kernels {
    fn widened(&self, widening: f64) -> Vec<Vec<f64>> {
        let mut sums: Vec<Vec<f64>> = self.samples.iter().map(|own| vec![0.0; own.values.len()]).collect();
        for AtTau { intercept, mass, bandwidths } in &self.at_taus {
            let samples = self.samples.iter().zip(bandwidths);
            let kernels: Vec<Vec<f64>> =
                samples.map(|(sample, bandwidth)| sample.kernel(*intercept, widening * bandwidth)).collect();
            let total: f64 =
                self.samples.iter().zip(&kernels).map(|(sample, kernel)| sample.mass(kernel)).sum();
            sums.iter_mut().zip(&kernels).for_each(|(sum, kernel)| add_scaled(sum, mass / total, kernel));
        }
        for sum in &mut sums {
            let least = LEAST_DENSITY * sum.iter().sum::<f64>() / sum.len() as f64;
            sum.iter_mut().for_each(|density| *density = at_least(*density, least));
        }
        sums
    }
}

impl Smoothed {
    /// Over `local_scales`, it is the density fᵢ, by a wider kernel at each rung until there is none.
    pub fn kernel(&self, rung: usize) -> Option<&[f64]> {
        let all = self.kernels.by_widening.get(rung)?.get_or_init(|| self.kernels.widened(WIDENINGS[rung]));
        Some(&all[self.sample])
    }

    pub fn local_scales(&self) -> &[f64] {
        &self.kernels.samples[self.sample].local_scales
    }

    /// `all_rows` is N.
    pub fn new(
        samples: Vec<Residuals>,
        loss: CheckLoss,
        all_rows: usize,
        factor: f64,
        guard: &dyn Guard,
    ) -> Result<Vec<Self>> {
        let weights: Option<Vec<Vec<f64>>> = samples.iter().map(|sample| sample.weights.clone()).collect();
        let weights = weights.map(|weights| weights.concat());
        let as_one = |values: Vec<f64>| unweighted(&values, weights.as_deref());
        let values = as_one(samples.iter().flat_map(|sample| sample.values.iter().copied()).collect());
        let middle = loss.taus.iter().sum::<f64>() / loss.taus.len() as f64;
        let spread = quantile(&values, 0.75 + middle / 4.0) - quantile(&values, middle / 4.0);
        if spread <= 1e-12 * quantile(&values, middle).abs() {
            return Err(catalog::exact_fit());
        }
        let mut scores: Vec<Vec<f64>> = samples.iter().map(|own| vec![0.0; own.values.len()]).collect();
        let mut at_taus = Vec::new();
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
                .max(resting_on(guard.rows_for_a_table(0), values.len()));
            let intercept = intercept(&samples, start, narrow, tau);
            // The narrow kernel gives the density's level. How it varies by row comes from one wide enough to send.
            let near = samples
                .iter()
                .flat_map(|sample| sample.kernel(intercept, narrow).into_iter().zip(&sample.local_scales));
            let near: Vec<f64> = near.map(|(weight, scale)| weight / scale).collect();
            let level = near.iter().sum::<f64>();
            // Each row draws the intercept toward itself, which costs one row of those that the kernel rests on.
            let level = (level - dot(&near, &near) / level).max(level / 2.0);
            let wide = |sample: &Residuals| {
                resting_on(guard.rows_for_a_table(sample.parameters), sample.values.len()).max(narrow)
            };
            at_taus.push(AtTau {
                intercept,
                mass: level / spread,
                bandwidths: samples.iter().map(wide).collect(),
            });
            // Twice a smoothed score less a smoother one has no bias from the smoothing. The second also takes
            // out that from the error in the site's intercept, which blurs every row's score alike.
            let blur = (tau * (1.0 - tau) * values.len() as f64).sqrt() / level;
            for (own, sample) in scores.iter_mut().zip(&samples) {
                add_scaled(own, 2.0 / spread, &sample.scores(intercept, narrow, 0.0, tau));
                add_scaled(own, -1.0 / spread, &sample.scores(intercept, narrow * 2f64.sqrt(), blur, tau));
            }
        }
        let kernels = Rc::new(Kernels { samples, at_taus, by_widening: Default::default() });
        let score_scale = loss.score_deviation() / spread;
        let of_sample = |(sample, scores)| Self { scores, score_scale, kernels: kernels.clone(), sample };
        let smoothed: Vec<Self> = scores.into_iter().enumerate().map(of_sample).collect();
        let is_usable = |own: &Self| own.kernel(0).into_iter().flatten().sum::<f64>().is_normal();
        if smoothed.iter().all(is_usable) { Ok(smoothed) } else { Err(catalog::exact_fit()) }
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
