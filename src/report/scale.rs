//! The one scale on which a plot shows all its slopes: differences in the response, or ratios if its logarithm was fitted.

use super::axis::Axis;
use super::naming::{capitalised, doubling};
use super::sentence::before_the_logarithm;
use super::view::Row;
use crate::result::{Interval, Report};
use crate::stats::order_statistics::quantile;
use crate::text::numbers::{rounded, short};
use std::f64::consts::LN_2;

/// Beyond this a change of the logarithm makes no sense as a ratio.
pub const LARGEST_LOG_RATIO: f64 = 10.0;

pub struct Scale {
    /// For ratios, the natural logarithm of the response's base.
    base: Option<f64>,
    /// Numbers are printed to this one's second digit, so that their points line up.
    precision: f64,
}

impl Scale {
    pub fn new(report: &Report, rows: &[Row]) -> Self {
        let stepped = rows
            .iter()
            .flat_map(|row| row.coefficients().map(|own| own.selective.times(doubling(&row.term))));
        Self::holding(report, stepped.collect())
    }

    /// For these `changes` of the response as it was fitted.
    pub fn holding(report: &Report, changes: Vec<Interval>) -> Self {
        let is_modest = |base: &f64| {
            changes.iter().all(|own| base * own.lower.abs().max(own.upper.abs()) < LARGEST_LOG_RATIO)
        };
        let base = report.response_term().logarithm().map(|(_, base)| base).filter(is_modest);
        let errors: Vec<f64> = changes.iter().map(|own| 3.0 * own.std_error * base.unwrap_or(1.0)).collect();
        Self { base, precision: quantile(&errors, 0.5).min(if base.is_some() { 0.1 } else { f64::MAX }) }
    }

    /// For the step that the row's heading names.
    pub fn of(&self, row: &Row, interval: Interval) -> Interval {
        self.of_change(interval.times(doubling(&row.term)))
    }

    /// A ratio is given by its natural logarithm.
    pub fn of_change(&self, change: Interval) -> Interval {
        change.times(self.base.unwrap_or(1.0))
    }

    fn shown(&self, value: f64) -> f64 {
        if self.base.is_some() { value.exp() } else { value }
    }

    /// "1.20 [0.95, 1.45]". A very short interval gets the digits that tell its ends apart.
    pub fn printed(&self, own: Interval) -> String {
        let error = own.std_error * if self.base.is_some() { own.estimate.exp() } else { 1.0 };
        let precision = self.precision.min(30.0 * error);
        let [estimate, lower, upper] =
            [own.estimate, own.lower, own.upper].map(|x| rounded(self.shown(x), precision).replace('-', "−"));
        format!("{estimate} [{lower}, {upper}]")
    }

    pub fn noun(&self) -> &'static str {
        if self.base.is_some() { "Ratio" } else { "Difference" }
    }

    /// Such as "difference in the median of stay (days)", for that `subject`.
    pub fn of_subject(&self, report: &Report, subject: &str) -> String {
        match (self.base, report.unit_of(&report.response_term())) {
            (Some(_), _) => format!("ratio of {subject}"),
            (None, Some(unit)) => format!("difference in {subject} ({unit})"),
            (None, None) => format!("difference in {subject}"),
        }
    }

    /// Such as "Difference in the median of stay (days)".
    pub fn title(&self, report: &Report) -> String {
        let (response, target) =
            (report.response_term(), report.fits.first().map(|fit| report.target_of(fit)));
        let argument = report.argument_of(&response).filter(|_| self.base.is_some());
        let name = argument.map_or_else(|| report.name_of(&response), |(argument, _)| argument);
        let subject = match target.filter(|_| report.fits.len() == 1) {
            Some(target) if self.base.is_some() => before_the_logarithm(&target, &name),
            Some(target) => target.of(&name),
            None => format!("the quantile τ of {name}"),
        };
        capitalised(&self.of_subject(report, &subject))
            + if self.base.is_some() { ", on a log scale" } else { "" }
    }

    /// Each tick's value on the `axis`, and its label.
    pub fn ticks(&self, axis: &Axis) -> Vec<(f64, String)> {
        let (low, high) = axis.ends();
        let shown = match self.base {
            None => axis.ticks(),
            Some(_) if high - low < 2.0 * LN_2 => {
                let mut ticks = axis.ticks_between(low.exp(), high.exp());
                // Ratios below 1 take more room than their steps suggest.
                let lacks_one = ticks.iter().all(|own| *own > 0.999) && -low > 0.2 * (high - low);
                ticks
                    .splice(..0, axis.ticks_between(low.exp(), 1.0).into_iter().take(usize::from(lacks_one)));
                ticks
            }
            Some(_) => {
                let doublings = axis.ticks_between(low / LN_2, high / LN_2).into_iter();
                doublings.filter(|own| own.fract() == 0.0).map(f64::exp2).collect()
            }
        };
        let tick =
            |own: f64| (if self.base.is_some() { own.ln() } else { own }, short(own).replace('-', "−"));
        shown.into_iter().map(tick).collect()
    }
}
