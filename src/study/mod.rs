//! Coverage studies: many analyses of data whose truth is known, through the real site and central code.
//!
//! This is for fedquant's own command and page, and may change in any release.

mod columns;
mod confounding;
pub mod figure;
mod gaps;
pub(crate) mod in_process;
mod population;
pub mod scenario;
mod survey;
mod synthetic;
mod tally;
mod walkthrough;

use crate::central::Coordinator;
use crate::diagnostic::Result;
use crate::model::{Method, Settings, Target};
use crate::protocol::Model;
use crate::result::{Coefficient, Interval, IntervalKind, Report};
use crate::site::{Site, pooled_fit};
pub use columns::{ByColumn, ColumnCoverage, DoubtCoverage};
pub use confounding::Confounding;
pub use gaps::Gaps;
pub use population::Population;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
pub use survey::Survey;
pub use synthetic::{Errors, Spread, Synthetic};
use tally::Judged;
pub use tally::{Coverage, Rate, Verdict};
pub use walkthrough::{Experiment, Walkthrough};

const CENTRAL: &str = "central";
/// The name of a category that is drawn at random, so that its slopes are all zero.
const IDLE: &str = "idle";

/// One analysis, with the true value of each coefficient of its one fit.
pub struct Run {
    pub report: Report,
    /// As the study left it, with its plan and summaries.
    pub coordinator: Coordinator,
    sites: Vec<Site>,
    truth: Vec<f64>,
    /// Whether each is a true signal; `None` for a real table, in which no slope is exactly zero.
    is_signal: Option<Vec<bool>>,
}

impl Run {
    /// `sites` through all the rounds. The truth is still to be filled in.
    fn new(mut sites: Vec<Site>, settings: &Settings, known_signals: Option<usize>) -> Result<Self> {
        let central = sites.iter().map(Site::name).find(|name| *name == CENTRAL);
        let mut coordinator = Coordinator::knowing_signals(settings, central, known_signals);
        let report = in_process::to_the_end(&mut coordinator, &mut sites, &[])?;
        Ok(Self { report, coordinator, sites, truth: Vec::new(), is_signal: None })
    }

    /// The verdict, with each coefficient's interval from the same model on the pooled rows.
    pub fn verdict_beside_pooled_rows(&self) -> Verdict {
        let mut verdict = self.verdict();
        if let (Verdict::Finished { coefficients, .. }, Some(pooled)) = (&mut verdict, self.pooled_rows()) {
            coefficients.iter_mut().zip(pooled).for_each(|(judged, interval)| judged.pooled_rows = interval);
        }
        verdict
    }

    fn pooled_rows(&self) -> Option<Vec<Option<Interval>>> {
        let model = self.coordinator.model().filter(|model| model.plan.settings.method == Method::Robust)?;
        let fitted: Vec<usize> = model.wanted(0).into_iter().map(|j| model.terms[0][j]).collect();
        let pooled = pooled_fit(&self.sites, &Model { terms: vec![fitted.clone()], ..model.clone() })?;
        let (covariance, terms) = (pooled.covariance?.0, model.plan.terms());
        let interval = |coefficient: &Coefficient| {
            let j = fitted.iter().position(|term| terms[*term] == coefficient.term())?;
            let error = Some(covariance[(j, j)].sqrt()).filter(|error| *error > 0.0)?;
            Some(Interval::new(
                pooled.estimate[j],
                error,
                pooled.clusters.map(|count| count as f64 - 1.0),
                self.report.settings.level,
            ))
        };
        Some(self.report.fits[0].coefficients.iter().map(interval).collect())
    }

    /// All that a tally needs of the run.
    pub fn verdict(&self) -> Verdict {
        let fit = &self.report.fits[0];
        let judge = |(j, coefficient): (usize, &Coefficient)| Judged {
            name: coefficient.name.clone(),
            truth: self.truth[j],
            is_signal: self.is_signal.as_ref().map(|is_signal| is_signal[j]),
            kept: coefficient.kept,
            is_level: coefficient.compared_with.is_some(),
            is_derived: coefficient.term().is_derived(),
            intervals: IntervalKind::USUAL.map(|kind| coefficient.interval(kind)),
            pooled_rows: None,
            doubtful: coefficient.doubtful,
            doubts: coefficient.doubts.clone(),
        };
        let covers_difference = |j: usize| {
            let (before, own) = (&fit.coefficients[j - 1], &fit.coefficients[j]);
            let weights = [(own.name.as_str(), 1.0), (before.name.as_str(), -1.0)];
            let difference = self.report.combine(fit, &weights).ok().filter(|_| {
                own.compared_with == before.compared_with && own.is_exposure() == before.is_exposure()
            })?;
            Some(difference.contains(self.truth[j] - self.truth[j - 1]))
        };
        Verdict::Finished {
            contrasts: (1..fit.coefficients.len()).filter_map(covers_difference).collect(),
            idle_category: fit.categories.iter().find(|test| test.name == IDLE).map(|test| test.p_value),
            coefficients: fit.coefficients.iter().enumerate().map(judge).collect(),
            agreement: fit.agreement.as_ref().map(|agreement| agreement.p_value),
            warned: !(fit.warnings.is_empty() && self.report.warnings.is_empty()),
        }
    }
}

/// Somewhere to draw sites from.
pub trait World: Sync {
    /// Run number `run` of the study that `settings.seed` names. The data do not depend on the method.
    fn run(&self, settings: &Settings, run: u64) -> Result<Run>;

    fn verdict(&self, settings: &Settings, run: u64) -> Verdict {
        self.run(settings, run).map_or_else(Verdict::from, |run| run.verdict())
    }
}

/// A run's own random stream, and its settings with a seed from that stream.
fn begin(settings: &Settings, run: u64) -> (Xoshiro256PlusPlus, Settings) {
    let study = crate::stats::pseudorandom(settings.seed.unwrap_or_default()).to_bits();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(study.wrapping_add(run));
    let seed = Some(u64::from(random.random::<u32>()));
    (random, Settings { seed, ..settings.with_all_rounds() })
}

/// Each machine's name and rows: the central machine first, if it has any.
fn machines(central_rows: usize, site_rows: &[usize]) -> Vec<(String, usize)> {
    let sites = site_rows.iter().enumerate().map(|(k, rows)| (format!("site {}", k + 1), *rows));
    (central_rows > 0).then(|| (CENTRAL.to_owned(), central_rows)).into_iter().chain(sites).collect()
}

/// A run is judged on its one fit, so settings with several are studied one at a time.
pub fn one_for_each_fit(settings: &Settings) -> Vec<Settings> {
    let only = |target: Target| Settings {
        tau: target.tau().map_or_else(|| settings.tau.clone(), |tau| vec![tau]),
        ..settings.clone()
    };
    settings.loss.targets(&settings.tau).into_iter().map(only).collect()
}

/// The τ by which the first fit is known, if it has one.
pub fn tau_of(settings: &Settings) -> Option<f64> {
    settings.loss.targets(&settings.tau).first()?.tau()
}
