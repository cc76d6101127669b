//! Each column's own coverage and bias, which a figure over all the columns can hide.

use super::tally::{Judged, Rate, Share, Verdict};
use crate::result::{Doubt, Interval};
use crate::text::names;
use serde::Serialize;
use std::collections::BTreeMap;

#[derive(Clone, Debug, Serialize)]
pub struct ByColumn {
    /// The coverage, over all the columns, of the same models on the pooled rows. It ignores selection.
    pub pooled_rows: Option<Rate>,
    /// How often a run warns that some column's interval may fall short.
    pub doubted: Option<Rate>,
    /// The warnings about coverage that some run gave.
    pub doubts: Vec<DoubtCoverage>,
    /// The coverage of the intervals that no warning is about.
    pub undoubted: Option<Rate>,
    /// In order of name.
    pub columns: Vec<ColumnCoverage>,
}

#[derive(Clone, Debug, Serialize)]
pub struct ColumnCoverage {
    pub name: String,
    /// The share of the runs that have it in their model.
    pub in_model: f64,
    /// Of those, the share with a warning about its interval.
    pub doubted: f64,
    pub selective: Accuracy,
    pub naive: Accuracy,
    pub pooled_rows: Accuracy,
}

/// Whether a warning marks the intervals that fall short.
#[derive(Clone, Debug, Serialize)]
pub struct DoubtCoverage {
    pub doubt: Doubt,
    /// How often a run gives it.
    pub runs: Rate,
    /// The coverage of the intervals that it marks.
    pub marked: Rate,
}

impl DoubtCoverage {
    fn of(doubt: Doubt, runs: &[&[Judged]]) -> Option<Self> {
        let (is_marked, mut given) = (|own: &Judged| own.doubts.contains(&doubt), Share::default());
        runs.iter().for_each(|run| given.add([run.iter().any(is_marked)].into_iter()));
        Some(Self { doubt, runs: given.rate()?, marked: coverage(runs, is_marked)? })
    }
}

fn coverage(runs: &[&[Judged]], counts: impl Fn(&Judged) -> bool) -> Option<Rate> {
    let (mut share, covers) = (Share::default(), |own: &Judged| Some(own.intervals[0]?.contains(own.truth)));
    runs.iter().for_each(|run| share.add(run.iter().filter(|own| counts(own)).filter_map(covers)));
    share.rate()
}

/// How one method does on one column.
#[derive(Clone, Debug, Serialize)]
pub struct Accuracy {
    pub coverage: Option<Rate>,
    /// The mean of (estimate − truth)/standard error, and its standard deviation. They should be 0 and 1.
    pub bias: Option<f64>,
    pub spread: Option<f64>,
    /// The mean standard error.
    pub std_error: Option<f64>,
}

impl Accuracy {
    fn of(runs: &[&Judged], interval: impl Fn(&Judged) -> Option<Interval>) -> Self {
        let (mut share, mut errors, mut total) = (Share::default(), Vec::new(), 0.0);
        for (interval, truth) in runs.iter().filter_map(|judged| Some((interval(judged)?, judged.truth))) {
            share.add([interval.contains(truth)].into_iter());
            errors.push((interval.estimate - truth) / interval.std_error);
            total += interval.std_error;
        }
        let count = errors.len() as f64;
        let mean = errors.iter().sum::<f64>() / count;
        let squares = errors.iter().map(|error| (error - mean).powi(2)).sum::<f64>();
        Self {
            coverage: share.rate(),
            bias: (count > 0.0).then_some(mean),
            spread: (count > 1.0).then(|| (squares / (count - 1.0)).sqrt()),
            std_error: (count > 0.0).then(|| total / count),
        }
    }
}

impl ColumnCoverage {
    /// Whether it is in at least half of the models.
    pub fn is_regular(&self) -> bool {
        self.in_model >= 0.5
    }
}

impl ByColumn {
    pub fn of(verdicts: &[Verdict]) -> Self {
        let (mut by_name, mut pooled_rows, mut runs) =
            (BTreeMap::<_, Vec<_>>::new(), Share::default(), Vec::new());
        let mut doubted = Share::default();
        for verdict in verdicts {
            let Verdict::Finished { coefficients, .. } = verdict else { continue };
            runs.push(coefficients.as_slice());
            doubted.add([coefficients.iter().any(|own| own.doubtful)].into_iter());
            pooled_rows.add(coefficients.iter().filter_map(|own| Some(own.pooled_rows?.contains(own.truth))));
            coefficients.iter().for_each(|own| by_name.entry(own.name.as_str()).or_default().push(own));
        }
        let column = |(name, own): (&str, Vec<&Judged>)| ColumnCoverage {
            name: name.to_owned(),
            in_model: own.len() as f64 / runs.len() as f64,
            doubted: own.iter().filter(|judged| judged.doubtful).count() as f64 / own.len() as f64,
            selective: Accuracy::of(&own, |judged| judged.intervals[0]),
            naive: Accuracy::of(&own, |judged| judged.intervals[2]),
            pooled_rows: Accuracy::of(&own, |judged| judged.pooled_rows),
        };
        let mut columns: Vec<ColumnCoverage> = by_name.into_iter().map(column).collect();
        columns.sort_by_cached_key(|column| names::natural_order(&column.name));
        Self {
            pooled_rows: pooled_rows.rate(),
            doubted: doubted.rate(),
            doubts: Doubt::ALL.into_iter().filter_map(|doubt| DoubtCoverage::of(doubt, &runs)).collect(),
            undoubted: coverage(&runs, |own| !own.doubtful),
            columns,
        }
    }

    /// The least covered of the regular columns.
    pub fn worst(&self) -> Option<&ColumnCoverage> {
        let rate = |column: &ColumnCoverage| column.selective.coverage.map_or(1.0, |coverage| coverage.rate);
        self.columns.iter().filter(|column| column.is_regular()).min_by(|a, b| rate(a).total_cmp(&rate(b)))
    }
}
