//! Whether a term predicts an exposure could tell a small count in their cross table. This answers from the rounded count.

use super::Rules;
use super::rounding::rounded_excess;
use crate::site::rules::groups::{RowSet, Support, Supports};
use crate::stats::design::Design;

pub struct SmallCells {
    supports: Supports,
    rules: Rules,
}

impl SmallCells {
    pub fn new(design: &Design, rules: Rules) -> Self {
        Self { supports: Supports::new(design), rules }
    }

    /// For each term that makes a small cell with the `exposure`, the standardised score of their rounded table.
    /// The exposure is `imputed` in some rows.
    pub fn rounded_scores(&self, exposure: &[f64], imputed: impl Iterator<Item = usize>) -> Vec<Option<f64>> {
        let (Supports { of_term, all, units, .. }, fewest) = (&self.supports, self.rules.min_rows);
        let own = Support::of(exposure.len(), |row| exposure[row]);
        let own = own.map(|own| Support { rows: own.rows.imputed_in(imputed), ..own });
        let sides = |support: &Support| -> Vec<RowSet> {
            let rest = support.is_two_valued.then(|| all.either(&support.rows));
            [support.rows.clone()].into_iter().chain(rest).collect()
        };
        let score = |other: &Option<Support>| {
            let (own, other) = own.as_ref().zip(other.as_ref())?;
            let across = sides(other);
            let is_small = sides(own).iter().any(|a| across.iter().any(|b| units.share_few(a, b, fewest)));
            is_small.then(|| {
                let excess = rounded_excess(&own.rows, &other.rows, all.size, units.in_rows(fewest));
                let [a, b] = [own, other].map(|side| side.rows.size as f64 / all.size as f64);
                let variance = all.size as f64 * a * (1.0 - a) * b * (1.0 - b) * units.in_rows(1) as f64;
                (own.step * other.step).signum() * excess / variance.sqrt()
            })
        };
        of_term.iter().map(score).collect()
    }
}
