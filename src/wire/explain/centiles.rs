//! What round 4 adds for centiles and across the quantiles, in words.

use super::{OF_PERCENTILES, quoted};
use crate::protocol::{Intercept, Ranges};
use crate::text::names::count;

pub const ASKED: &str = "It asks for centiles. In round 4, each site then sends its intercepts, the means of the \
    model's columns, and roughly where their values lie.";

/// `at` names the fit.
pub fn of_intercept(intercept: &Intercept, at: &str) -> String {
    let Intercept { value, std_error: _, design_effect: _, means, centre: _, residuals } = intercept;
    format!(
        "Its intercept{at}, which is {value}, with its standard error and what clusters or weights add to that. With it: \
         two rounded means of each of {}, or the median where the slope is withheld; and {} of how far the rows lie \
         from the pooled fit. {OF_PERCENTILES}",
        count(means.len(), "term"),
        count(residuals.points().count(), "percentile"),
    )
}

pub fn of_ranges(ranges: &Ranges) -> impl Iterator<Item = String> {
    ranges.iter().map(|(column, [low, middle, high])| {
        format!(
            "That most values of {} lie between {low} and {high}, with the median at about {middle}.",
            quoted(column)
        )
    })
}

pub fn of_correlations(correlations: &[Vec<Option<f64>>]) -> Option<String> {
    (!correlations.is_empty()).then(|| {
        "For each column and each two quantiles, roughly how closely the clusters' sums go together."
            .to_owned()
    })
}
