//! Coverage and length over the runs of a study.

use crate::diagnostic::Error;
use crate::result::{Doubt, Interval};
use serde::{Deserialize, Serialize};

/// One coefficient's intervals beside its true value.
#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Judged {
    pub name: String,
    pub truth: f64,
    pub is_signal: Option<bool>,
    pub kept: bool,
    pub is_level: bool,
    pub is_derived: bool,
    /// Selective, splitting and naive.
    pub intervals: [Option<Interval>; 3],
    /// From the same model on the pooled rows, ignoring selection.
    #[serde(skip)]
    pub pooled_rows: Option<Interval>,
    /// Whether a warning names it.
    #[serde(skip)]
    pub doubtful: bool,
    #[serde(skip)]
    pub doubts: Vec<Doubt>,
}

/// How one run came out.
#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
pub enum Verdict {
    Finished {
        coefficients: Vec<Judged>,
        agreement: Option<f64>,
        warned: bool,
        /// Whether each difference of two neighbouring coefficients was covered.
        contrasts: Vec<bool>,
        /// The p-value of the category that has no effect, if it is in the model.
        idle_category: Option<f64>,
    },
    Failed {
        error: String,
    },
}

impl From<Error> for Verdict {
    fn from(error: Error) -> Self {
        Self::Failed { error: error.to_string() }
    }
}

/// A share of intervals. Those of one run are dependent, so its error treats the run as the unit.
#[derive(Clone, Copy, Default)]
pub(super) struct Share {
    runs: f64,
    hits: f64,
    trials: f64,
    hits_squared: f64,
    trials_squared: f64,
    products: f64,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Rate {
    pub rate: f64,
    /// The Monte Carlo standard error.
    pub error: f64,
    pub count: usize,
}

impl Share {
    pub fn add(&mut self, outcomes: impl Iterator<Item = bool>) {
        let (hits, trials) =
            outcomes.fold((0.0, 0.0), |(hits, trials), hit| (hits + f64::from(hit), trials + 1.0));
        self.runs += 1.0;
        self.hits += hits;
        self.trials += trials;
        self.hits_squared += hits * hits;
        self.trials_squared += trials * trials;
        self.products += hits * trials;
    }

    pub fn rate(&self) -> Option<Rate> {
        let rate = self.hits / self.trials;
        let scatter = self.hits_squared - 2.0 * rate * self.products + rate * rate * self.trials_squared;
        let error = (scatter.max(0.0) * self.runs / (self.runs - 1.0).max(1.0)).sqrt() / self.trials;
        (self.trials > 0.0).then_some(Rate { rate, error, count: self.trials as usize })
    }
}

#[derive(Clone, Default)]
struct MethodTally {
    all: Share,
    signals: Share,
    false_selections: Share,
    kept: Share,
    levels: Share,
    derived: Share,
    all_at_once: Share,
    total_length: f64,
}

#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct MethodCoverage {
    pub coverage: Option<Rate>,
    pub signals: Option<Rate>,
    pub false_selections: Option<Rate>,
    pub kept: Option<Rate>,
    pub levels: Option<Rate>,
    pub derived: Option<Rate>,
    /// The share of runs in which every interval covers.
    pub all_at_once: Option<Rate>,
    pub mean_length: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Coverage {
    pub runs: usize,
    /// Runs that ended in an error, and the first such error.
    pub failed_runs: usize,
    pub first_failure: Option<String>,
    pub mean_model_size: f64,
    /// In a simulated design: how many columns of a model have a slope, and how many were selected without one.
    pub mean_signals: Option<f64>,
    pub mean_false: Option<f64>,
    pub selective: MethodCoverage,
    pub splitting: MethodCoverage,
    pub naive: MethodCoverage,
    /// The selective intervals' length over Splitting's, where Splitting has one.
    pub length_ratio: Option<f64>,
    /// How often the test that sites share their slopes rejects at 5%, and at the 1% that brings a warning.
    pub disagreement_at_5: Option<Rate>,
    pub disagreement_at_1: Option<Rate>,
    /// How often a run warns, for any reason.
    pub warned: Option<Rate>,
    /// The coverage of the differences between neighbouring coefficients.
    pub contrasts: Option<Rate>,
    /// How often the test of a category that has no effect rejects at 5%, when it is in the model.
    pub idle_category_at_5: Option<Rate>,
}

#[derive(Clone, Default)]
struct Tally {
    methods: [MethodTally; 3],
    length_beside_splitting: f64,
    disagreement: [Share; 2],
    warned: Share,
    contrasts: Share,
    idle_category: Share,
    failures: Vec<String>,
}

impl Coverage {
    pub fn of(verdicts: &[Verdict]) -> Self {
        let mut tally = Tally::default();
        verdicts.iter().for_each(|verdict| tally.add(verdict));
        tally.coverage()
    }

    /// In the order of [`crate::result::IntervalKind::USUAL`].
    pub fn methods(&self) -> [&MethodCoverage; 3] {
        [&self.selective, &self.splitting, &self.naive]
    }
}

impl Tally {
    fn add(&mut self, verdict: &Verdict) {
        let (coefficients, agreement, warned) = match verdict {
            Verdict::Finished { coefficients, agreement, warned, contrasts, idle_category } => {
                self.contrasts.add(contrasts.iter().copied());
                self.idle_category.add(idle_category.iter().map(|p_value| *p_value < 0.05));
                (coefficients, agreement, warned)
            }
            Verdict::Failed { error } => return self.failures.push(error.clone()),
        };
        let length = |judged: &Judged, method: usize| {
            judged.intervals[method].map(|interval| interval.upper - interval.lower)
        };
        for (method, tally) in self.methods.iter_mut().enumerate() {
            let count = |share: &mut Share, counts: fn(&&Judged) -> bool| {
                share.add(
                    coefficients
                        .iter()
                        .filter(counts)
                        .filter_map(|judged| Some(judged.intervals[method]?.contains(judged.truth))),
                );
            };
            count(&mut tally.all, |_| true);
            count(&mut tally.signals, |judged| judged.is_signal == Some(true));
            count(&mut tally.false_selections, |judged| judged.is_signal == Some(false) && !judged.kept);
            count(&mut tally.kept, |judged| judged.kept);
            count(&mut tally.levels, |judged| judged.is_level);
            count(&mut tally.derived, |judged| judged.is_derived);
            let covers = coefficients
                .iter()
                .filter_map(|judged| Some(judged.intervals[method]?.contains(judged.truth)));
            tally.all_at_once.add(covers.reduce(|all, next| all && next).into_iter());
            tally.total_length +=
                coefficients.iter().filter_map(|judged| length(judged, method)).sum::<f64>();
        }
        self.length_beside_splitting +=
            coefficients.iter().filter_map(|judged| length(judged, 1).and(length(judged, 0))).sum::<f64>();
        for (share, size) in self.disagreement.iter_mut().zip([0.05, 0.01]) {
            share.add(agreement.iter().map(|p_value| *p_value < size));
        }
        self.warned.add([*warned].into_iter());
    }

    fn coverage(&self) -> Coverage {
        let [selective, splitting, naive] = self.methods.each_ref().map(|tally| MethodCoverage {
            coverage: tally.all.rate(),
            signals: tally.signals.rate(),
            false_selections: tally.false_selections.rate(),
            kept: tally.kept.rate(),
            levels: tally.levels.rate(),
            derived: tally.derived.rate(),
            all_at_once: tally.all_at_once.rate(),
            mean_length: (tally.all.trials > 0.0).then(|| tally.total_length / tally.all.trials),
        });
        let (all, splitting_length) = (self.methods[0].all, self.methods[1].total_length);
        let MethodTally { signals, false_selections, .. } = self.methods[0];
        let per_run = |count: f64| (signals.trials + false_selections.trials > 0.0).then(|| count / all.runs);
        Coverage {
            runs: all.runs as usize,
            failed_runs: self.failures.len(),
            first_failure: self.failures.first().cloned(),
            mean_model_size: all.trials / all.runs.max(1.0),
            mean_signals: per_run(signals.trials),
            mean_false: per_run(false_selections.trials),
            selective,
            splitting,
            naive,
            length_ratio: (splitting_length > 0.0).then(|| self.length_beside_splitting / splitting_length),
            disagreement_at_5: self.disagreement[0].rate(),
            disagreement_at_1: self.disagreement[1].rate(),
            warned: self.warned.rate(),
            contrasts: self.contrasts.rate(),
            idle_category_at_5: self.idle_category.rate(),
        }
    }
}
