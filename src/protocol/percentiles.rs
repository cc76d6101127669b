//! A distribution as a site may tell it.

use crate::stats::mixture::Distribution;

/// No list is longer.
pub const MOST_PERCENTILES: usize = 99;

/// The values that cut some rows into equal parts, such as the nine deciles. Each is a rounded average of several
/// neighbouring rows. It is `None` where that would be the least or the greatest value.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Percentiles(pub Vec<Option<f64>>);

impl Percentiles {
    /// Each value with the share of the rows that lie below it.
    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        let parts = (self.0.len() + 1) as f64;
        self.0.iter().zip(1..).filter_map(move |(value, place)| Some((f64::from(place) / parts, (*value)?)))
    }

    /// `None` if it has too few values to show a spread.
    pub fn distribution(&self) -> Option<Distribution> {
        self.points().nth(1).and_then(|_| Distribution::through(self.points()))
    }

    pub(super) fn are_sound(&self) -> bool {
        self.0.len() <= MOST_PERCENTILES && self.points().all(|(_, value)| value.abs() < 1e150)
    }
}
