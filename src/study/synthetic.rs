//! The paper's design and variations on it: Gaussian columns with AR(1) correlation, and a few signals.

use super::{Run, World};
use crate::error::{Error, Result};
use crate::model::{Loss, MAX_COLUMNS, MAX_SITES, Settings};
use crate::site::Site;
use crate::solve::factor::Factor;
use crate::solve::kernels::add_scaled;
use crate::solve::stats::normal_quantile;
use crate::table::{Column, Table};
use nalgebra::DMatrix;
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Exp1, StandardNormal};
use serde::{Deserialize, Serialize};
use std::f64::consts::PI;

const MOST_CELLS: f64 = 1e8;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Errors {
    /// Standard normal
    Normal,
    /// Student's t with 3 degrees of freedom, scaled to variance 1
    T3,
    /// Standard Cauchy
    Cauchy,
    /// Skewed: exponential with mean 1
    Exponential,
}

/// How the errors' scale depends on the first signal column, x.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Spread {
    /// Not at all
    Even,
    /// exp(x/2)
    Rising,
    /// 0.25 + |x|
    Flaring,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Synthetic {
    pub central_rows: usize,
    pub site_rows: Vec<usize>,
    pub columns: usize,
    pub signals: usize,
    /// The size of each nonzero slope.
    pub signal: f64,
    pub correlation: f64,
    pub errors: Errors,
    pub spread: Spread,
    /// Sites differ in correlation, in the columns' scale and in noise, but share their slopes.
    pub sites_differ: bool,
    /// The first signal's slope runs from this much below its value to this much above it across the sites.
    pub slope_gap: f64,
}

impl Default for Synthetic {
    fn default() -> Self {
        Self {
            central_rows: 1000,
            site_rows: vec![1000; 4],
            columns: 100,
            signals: 5,
            signal: Self::paper_signal(0.7, 100),
            correlation: 0.5,
            errors: Errors::Normal,
            spread: Spread::Even,
            sites_differ: false,
            slope_gap: 0.0,
        }
    }
}

impl Errors {
    fn draw(self, random: &mut Xoshiro256PlusPlus) -> f64 {
        let mut normal = || random.sample::<f64, _>(StandardNormal);
        match self {
            Self::Normal => normal(),
            Self::T3 => normal() / (normal().powi(2) + normal().powi(2) + normal().powi(2)).sqrt(),
            Self::Cauchy => normal() / normal(),
            Self::Exponential => random.sample::<f64, _>(Exp1) - 1.0,
        }
    }

    fn quantile(self, tau: f64) -> f64 {
        match self {
            Self::Normal => normal_quantile(tau),
            Self::T3 => {
                // At tan θ this distribution function is ½ + (θ + sin θ cos θ)/π.
                let halve = |(low, high): (f64, f64), _| {
                    let angle = (low + high) / 2.0;
                    if 0.5 + (angle + angle.sin() * angle.cos()) / PI < tau {
                        (angle, high)
                    } else {
                        (low, angle)
                    }
                };
                (0..60).fold((-PI / 2.0, PI / 2.0), halve).0.tan()
            }
            Self::Cauchy => (PI * (tau - 0.5)).tan(),
            Self::Exponential => -(1.0 - tau).ln() - 1.0,
        }
    }
}

/// One machine's own conditions.
struct Conditions {
    correlation: f64,
    scale: f64,
    error_scale: f64,
    slope_shift: f64,
}

impl Synthetic {
    /// The paper's √(2c log p).
    pub fn paper_signal(strength: f64, columns: usize) -> f64 {
        (2.0 * strength * (columns as f64).ln()).sqrt()
    }

    pub fn check(&self) -> Result<()> {
        let rows = self.site_rows.iter().chain([&self.central_rows]).map(|rows| *rows as f64).sum::<f64>();
        let complaint = if !(1..=MAX_SITES).contains(&self.site_rows.len()) {
            format!("a design needs from 1 to {MAX_SITES} sites")
        } else if !(1..=MAX_COLUMNS).contains(&self.columns) || self.signals > self.columns {
            format!("a design needs from 1 to {MAX_COLUMNS} columns, and no more signals than columns")
        } else if rows * self.columns as f64 > MOST_CELLS {
            format!("a design may have at most {MOST_CELLS:e} cells")
        } else if !(self.correlation.abs() < 1.0 && self.signal.abs() < 1e6 && self.slope_gap.abs() < 1e6) {
            "the correlation must be between -1 and 1, and the signal and slope gap below a million"
                .to_owned()
        } else {
            return Ok(());
        };
        Err(Error::settings(complaint))
    }

    fn conditions(&self, machine: usize, machines: usize) -> Conditions {
        // From −1 to 1 across the machines, with the first in the middle of the range.
        let place = 2.0 * ((machine + machines / 2) % machines) as f64 / (machines - 1).max(1) as f64 - 1.0;
        let difference = if self.sites_differ { place } else { 0.0 };
        Conditions {
            correlation: self.correlation + 0.6 * difference * (1.0 - self.correlation.abs()),
            scale: 1.5_f64.powf(-difference),
            error_scale: 2.0_f64.powf(difference),
            slope_shift: self.slope_gap * place,
        }
    }

    pub fn signal_columns(&self) -> Vec<usize> {
        (0..self.signals).map(|k| (2 * k + 1) * self.columns / (2 * self.signals)).collect()
    }

    fn table(
        &self,
        rows: usize,
        slopes: &[f64],
        at: &Conditions,
        centre: f64,
        random: &mut Xoshiro256PlusPlus,
    ) -> Table {
        let first_signal = self.signal_columns().first().copied().unwrap_or(0);
        let (mut columns, mut previous, mut response) = (Vec::new(), vec![0.0; rows], vec![0.0; rows]);
        for (j, slope) in slopes.iter().enumerate() {
            let carried = if j == 0 { 0.0 } else { at.correlation };
            let fresh = at.scale * (1.0 - carried * carried).sqrt();
            previous
                .iter_mut()
                .for_each(|x| *x = carried * *x + fresh * random.sample::<f64, _>(StandardNormal));
            add_scaled(
                &mut response,
                slope + if j == first_signal { at.slope_shift } else { 0.0 },
                &previous,
            );
            if j == first_signal {
                for (y, x) in response.iter_mut().zip(&previous) {
                    let spread = match self.spread {
                        Spread::Even => 1.0,
                        Spread::Rising => (x / 2.0).exp(),
                        Spread::Flaring => 0.25 + x.abs(),
                    };
                    *y += at.error_scale * spread * (self.errors.draw(random) - centre);
                }
            }
            columns.push(Column::of_numbers(&format!("x{}", j + 1), previous.clone()));
        }
        columns.push(Column::of_numbers("y", response));
        Table::new(rows, columns, Vec::new())
    }

    /// The best linear fit on the model's columns. It is the true slope unless a signal was missed.
    fn projection(&self, slopes: &[f64], model: &[usize], machines: &[(String, usize)]) -> Vec<f64> {
        let covariance = |i: usize, j: usize| {
            let of_machine = |(k, (_, rows)): (usize, &(String, usize))| {
                let at = self.conditions(k, machines.len());
                *rows as f64 * (at.scale / at.error_scale).powi(2) * at.correlation.powi(i.abs_diff(j) as i32)
            };
            machines.iter().enumerate().map(of_machine).sum::<f64>()
        };
        let missed: Vec<usize> = self.signal_columns().into_iter().filter(|j| !model.contains(j)).collect();
        let leak: Vec<f64> =
            model.iter().map(|&i| missed.iter().map(|&j| covariance(i, j) * slopes[j]).sum()).collect();
        let shift =
            Factor::new(&DMatrix::from_fn(model.len(), model.len(), |a, b| covariance(model[a], model[b])))
                .solve(&leak);
        model.iter().zip(shift).map(|(j, shift)| slopes[*j] + shift).collect()
    }
}

impl World for Synthetic {
    fn run(&self, settings: &Settings, run: u64) -> Result<Run> {
        self.check()?;
        let (mut random, mut settings) = super::begin(settings, run);
        settings.response = "y".to_owned();
        let mut slopes = vec![0.0; self.columns];
        for j in self.signal_columns() {
            slopes[j] = if random.random() { self.signal } else { -self.signal };
        }
        let centre = match settings.loss {
            Loss::Quantile => self.errors.quantile(settings.tau.first().copied().unwrap_or(0.5)),
            Loss::Squared | Loss::Composite | Loss::Huber => 0.0,
        };
        let machines = super::machines(self.central_rows, &self.site_rows);
        let mut sites = Vec::new();
        for (k, (name, rows)) in machines.iter().enumerate() {
            let table = self.table(*rows, &slopes, &self.conditions(k, machines.len()), centre, &mut random);
            sites.push(Site::new(name, table)?);
        }
        let run = Run::new(sites, &settings, Some(self.signals))?;
        if run.coordinator.plan().is_some_and(|plan| !plan.derived.is_empty()) {
            return Err(Error::settings(
                "derived terms can only be studied with a real table as the population",
            ));
        }
        let coefficients = run.report.fits.iter().take(1).flat_map(|fit| &fit.coefficients);
        let model: Vec<usize> =
            coefficients.filter_map(|c| Some(c.name[1..].parse::<usize>().ok()? - 1)).collect();
        let is_signal = Some(model.iter().map(|j| slopes[*j] != 0.0).collect());
        Ok(Run { truth: self.projection(&slopes, &model, &machines), is_signal, ..run })
    }
}
