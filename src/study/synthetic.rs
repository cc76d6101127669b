//! The paper's design and variations on it: Gaussian columns with AR(1) correlation, and a few signals.

use super::confounding::{Confounding, TREATED};
use super::survey::{CLUSTER, WEIGHT};
use super::{Run, Survey, World};
use crate::diagnostic::{Result, catalog};
use crate::model::{Loss, MAX_COLUMNS, MAX_SITES, Settings};
use crate::site::Site;
use crate::stats::distributions::{normal_quantile, normal_tail};
use crate::stats::factor::Factor;
use crate::stats::kernels::add_scaled;
use crate::table::{Column, Table};
use nalgebra::DMatrix;
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Exp1, StandardNormal};
use serde::{Deserialize, Serialize};
use std::f64::consts::PI;

const MOST_CELLS: f64 = 1e8;
/// The correlation of two rows of one cluster, in each column and in the errors.
const WITHIN_CLUSTERS: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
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
#[cfg_attr(test, derive(schemars::JsonSchema))]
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
#[cfg_attr(test, derive(schemars::JsonSchema))]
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
    /// The errors' standard deviation at each machine in turn, starting again when the list ends.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub site_spreads: Vec<f64>,
    /// The columns are normal at one machine, skewed at the next, and made of two-valued draws at the third.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub shapes_differ: bool,
    /// The first signal's slope runs from this much below its value to this much above it across the sites.
    pub slope_gap: f64,
    /// Each site draws its signals' slopes about theirs with this standard deviation.
    pub slope_spread: f64,
    #[serde(skip_serializing_if = "Survey::is_plain")]
    pub survey: Survey,
    /// Adds a treatment, which is the exposure unless the settings name another.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub confounding: Option<Confounding>,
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
            site_spreads: Vec::new(),
            shapes_differ: false,
            slope_gap: 0.0,
            slope_spread: 0.0,
            survey: Survey::default(),
            confounding: None,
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

/// The law of the draws from which a machine's columns are made. Each has mean 0 and variance 1.
#[derive(Clone, Copy)]
enum Shape {
    Normal,
    Skewed,
    TwoValued,
}

impl Shape {
    fn draw(self, random: &mut Xoshiro256PlusPlus) -> f64 {
        match self {
            Self::Normal => Errors::Normal.draw(random),
            Self::Skewed => Errors::Exponential.draw(random),
            Self::TwoValued => Errors::Normal.draw(random).signum(),
        }
    }
}

/// One machine's own conditions.
struct Conditions {
    shape: Shape,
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
        let error = if !(1..=MAX_SITES).contains(&self.site_rows.len()) {
            catalog::design_sites(MAX_SITES)
        } else if !(1..=MAX_COLUMNS).contains(&self.columns) || self.signals > self.columns {
            catalog::design_columns(MAX_COLUMNS)
        } else if self.confounding.is_some_and(|own| {
            own.confounders > self.columns - self.signals
                || !(own.log_odds.abs() < 1e6 && own.slope.abs() < 1e6)
        }) {
            catalog::design_confounders()
        } else if rows * self.columns as f64 > MOST_CELLS {
            catalog::design_cells(MOST_CELLS as usize)
        } else if !(self.correlation.abs() < 1.0
            && [self.signal, self.slope_gap, self.slope_spread].iter().all(|x| x.abs() < 1e6))
        {
            catalog::design_effects()
        } else if !self.site_spreads.iter().all(|spread| (1e-6..=1e6).contains(spread)) {
            catalog::design_spreads()
        } else if self.survey.clusters.is_some()
            && self.errors != Errors::Normal
            && self.spread != Spread::Even
        {
            catalog::design_cluster_errors()
        } else {
            return self.survey.check();
        };
        Err(error)
    }

    fn conditions(&self, machine: usize, machines: usize) -> Conditions {
        // From −1 to 1 across the machines, with the first in the middle of the range.
        let place = 2.0 * ((machine + machines / 2) % machines) as f64 / (machines - 1).max(1) as f64 - 1.0;
        let difference = if self.sites_differ { place } else { 0.0 };
        let spread = self.site_spreads.iter().cycle().nth(machine).unwrap_or(&1.0);
        let shapes = [Shape::Normal, Shape::Skewed, Shape::TwoValued];
        Conditions {
            shape: shapes[if self.shapes_differ { machine % shapes.len() } else { 0 }],
            correlation: self.correlation + 0.6 * difference * (1.0 - self.correlation.abs()),
            scale: 1.5_f64.powf(-difference),
            error_scale: spread * 2.0_f64.powf(difference),
            slope_shift: self.slope_gap * place,
        }
    }

    pub fn signal_columns(&self) -> Vec<usize> {
        (0..self.signals).map(|k| (2 * k + 1) * self.columns / (2 * self.signals)).collect()
    }

    pub fn confounder_columns(&self) -> Vec<usize> {
        let (signals, count) = (self.signal_columns(), self.confounding.map_or(0, |own| own.confounders));
        (0..self.columns).filter(|j| !signals.contains(j)).take(count).collect()
    }

    /// A value for each row. Row i is in cluster i modulo their number, and shares a part of its value with those.
    fn noise(&self, rows: usize, mut draw: impl FnMut() -> f64) -> Vec<f64> {
        let own: Vec<f64> = (0..rows).map(|_| draw()).collect();
        let Some(clusters) = self.survey.clusters else { return own };
        let shared: Vec<f64> = (0..clusters).map(|_| draw()).collect();
        let mixed = |(own, shared): (&f64, &f64)| {
            (1.0 - WITHIN_CLUSTERS).sqrt() * own + WITHIN_CLUSTERS.sqrt() * shared
        };
        own.iter().zip(shared.iter().cycle()).map(mixed).collect()
    }

    /// The columns, and last the response.
    fn draw(
        &self,
        rows: usize,
        slopes: &[f64],
        at: &Conditions,
        centre: f64,
        random: &mut Xoshiro256PlusPlus,
    ) -> Vec<Vec<f64>> {
        let first_signal = self.signal_columns().first().copied().unwrap_or(0);
        let (mut columns, mut previous, mut response) = (Vec::new(), vec![0.0; rows], vec![0.0; rows]);
        for (j, slope) in slopes.iter().enumerate() {
            let carried = if j == 0 { 0.0 } else { at.correlation };
            let fresh = at.scale * (1.0 - carried * carried).sqrt();
            let noise = self.noise(rows, || at.shape.draw(random));
            previous.iter_mut().zip(noise).for_each(|(x, noise)| *x = carried * *x + fresh * noise);
            add_scaled(
                &mut response,
                slope + if j == first_signal { at.slope_shift } else { 0.0 },
                &previous,
            );
            if j == first_signal {
                let errors = self.noise(rows, || self.errors.draw(random));
                for ((y, x), error) in response.iter_mut().zip(&previous).zip(errors) {
                    let spread = match self.spread {
                        Spread::Even => 1.0,
                        Spread::Rising => (x / 2.0).exp(),
                        Spread::Flaring => 0.25 + x.abs(),
                    };
                    *y += at.error_scale * spread * (error - centre);
                }
            }
            columns.push(previous.clone());
        }
        columns.push(response);
        columns
    }

    fn table(
        &self,
        rows: usize,
        slopes: &[f64],
        at: &Conditions,
        centre: f64,
        random: &mut Xoshiro256PlusPlus,
    ) -> Table {
        let mut own_slopes = slopes.to_vec();
        for j in self.signal_columns().into_iter().filter(|_| self.slope_spread != 0.0) {
            own_slopes[j] += self.slope_spread * random.sample::<f64, _>(StandardNormal);
        }
        // So many more are drawn that about `rows` are kept.
        let surplus = self
            .survey
            .oversample
            .filter(|ratio| *ratio > 1.0)
            .map_or(1.0, |ratio| ratio.ln() / (1.0 - 1.0 / ratio));
        let drawn = self.draw((rows as f64 * surplus) as usize, &own_slopes, at, centre, random);
        let deviation = slopes.iter().map(|slope| slope * slope).sum::<f64>().sqrt().hypot(1.0);
        let chances: Vec<f64> =
            drawn[self.columns].iter().map(|y| self.survey.chance(normal_tail(-y / deviation))).collect();
        let kept: Vec<usize> = (0..chances.len())
            .filter(|row| chances[*row] == 1.0 || random.random_bool(chances[*row]))
            .collect();
        let names = (1..=self.columns).map(|j| format!("x{j}")).chain(["y".to_owned()]);
        let column = |name: &str, value: &dyn Fn(usize) -> f64| {
            Column::of_numbers(name, kept.iter().map(|row| value(*row)))
        };
        let mut columns: Vec<Column> =
            names.zip(&drawn).map(|(name, values)| column(&name, &|row| values[row])).collect();
        columns.extend(self.survey.clusters.map(|clusters| column(CLUSTER, &|row| (row % clusters) as f64)));
        columns.extend(self.survey.oversample.map(|_| column(WEIGHT, &|row| 1.0 / chances[row])));
        if let Some(confounding) = self.confounding {
            let confounders = self.confounder_columns();
            let chance = |row: usize| confounding.chance(confounders.iter().map(|j| drawn[*j][row]));
            columns.push(Column::of_numbers(
                TREATED,
                kept.iter().map(|row| f64::from(random.random_bool(chance(*row)))),
            ));
        }
        Table::new(kept.len(), columns, Vec::new())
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
        let missed: Vec<usize> =
            (0..self.columns).filter(|j| slopes[*j] != 0.0 && !model.contains(j)).collect();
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
        settings.exclude.extend(self.survey.clusters.map(|_| CLUSTER.to_owned()));
        settings.exclude.extend(self.survey.oversample.map(|_| WEIGHT.to_owned()));
        let mut slopes = vec![0.0; self.columns];
        for j in self.signal_columns() {
            slopes[j] = if random.random() { self.signal } else { -self.signal };
        }
        if let Some(confounding) = self.confounding {
            self.confounder_columns().into_iter().for_each(|j| slopes[j] = confounding.slope);
            settings.exposure.extend(settings.exposure.is_empty().then(|| TREATED.to_owned()));
        }
        let centre = match settings.loss {
            Loss::Quantile => self.errors.quantile(settings.tau.first().copied().unwrap_or(0.5)),
            Loss::Squared | Loss::Composite | Loss::Huber => 0.0,
        };
        let machines = super::machines(self.central_rows, &self.site_rows);
        let mut sites = Vec::new();
        for (k, (name, rows)) in machines.iter().enumerate() {
            let table = self.table(*rows, &slopes, &self.conditions(k, machines.len()), centre, &mut random);
            sites.push(Site::new(name, self.survey.recorded(table, &settings, k))?);
        }
        let run = Run::new(sites, &settings, Some(self.signals))?;
        if run.coordinator.plan().is_some_and(|plan| !plan.derived.is_empty()) {
            return Err(catalog::design_derived_terms());
        }
        let coefficients = run.report.fits.iter().take(1).flat_map(|fit| &fit.coefficients);
        let model: Vec<usize> =
            coefficients.filter_map(|c| Some(c.name[1..].parse::<usize>().ok()? - 1)).collect();
        let mut is_signal: Vec<bool> = model.iter().map(|j| slopes[*j] != 0.0).collect();
        let mut truth = self.projection(&slopes, &model, &machines);
        // The treatment is judged by its real effect, whatever the model leaves out.
        if let Some(place) = run.report.fits[0].coefficients.iter().position(|own| own.name == TREATED) {
            is_signal.insert(place, false);
            truth.insert(place, 0.0);
        }
        Ok(Run { truth, is_signal: Some(is_signal), ..run })
    }
}
