//! What the rules count: rows, or clusters where the plan has them. Weights can leave a group to one of them.

use super::groups::{RowSet, Support};
use super::{DOMINANT, Rules};
use crate::diagnostic::{Result, catalog};
use crate::stats::design::Design;
use crate::stats::factor::Factor;
use crate::stats::hat::Hat;
use crate::stats::kernels::{dot, gram};
use crate::stats::order_statistics::quantile;
use crate::stats::sampling::{Clusters, effective_rows, unweighted};

/// A sum of one product for each cluster could be taken apart if it had no more terms than columns.
const CLUSTERS_PER_PARAMETER: f64 = 1.5;

#[derive(Clone)]
pub struct Units {
    clusters: Option<Clusters>,
    weights: Option<Vec<f64>>,
}

impl Units {
    pub fn new(design: &Design) -> Self {
        Self { clusters: design.clusters(), weights: design.weights() }
    }

    pub fn of_clusters(clusters: Option<Clusters>) -> Self {
        Self { clusters, weights: None }
    }

    pub fn clusters(&self) -> Option<&Clusters> {
        self.clusters.as_ref()
    }

    pub fn are_clusters(&self) -> bool {
        self.clusters.is_some()
    }

    /// Whether the `rows` make fewer than `fewest` units.
    pub fn are_few(&self, mut rows: impl Iterator<Item = usize>, fewest: usize) -> bool {
        let Some(clusters) = &self.clusters else { return rows.take(fewest).count() < fewest };
        let mut seen = Vec::new();
        while seen.len() < fewest {
            let Some(cluster) = rows.next().map(|row| clusters.of_row[row]) else { return true };
            seen.extend((!seen.contains(&cluster)).then_some(cluster));
        }
        false
    }

    /// Each unit's total of the `values` at `rows`.
    pub fn totals(&self, rows: impl Iterator<Item = usize>, values: &[f64]) -> Vec<f64> {
        let Some(clusters) = &self.clusters else { return rows.map(|row| values[row]).collect() };
        let mut totals = vec![0.0; clusters.count];
        rows.for_each(|row| totals[clusters.of_row[row]] += values[row]);
        totals.retain(|total| *total != 0.0);
        totals
    }

    /// Whether a group has too few units, or one with nearly all of its weight.
    pub(in crate::site) fn is_small(&self, group: &RowSet, fewest: usize) -> bool {
        let is_dominated = |weights: &Vec<f64>| {
            let totals = self.totals(group.observed(), weights);
            totals.iter().copied().fold(0.0, f64::max) >= DOMINANT * totals.iter().sum::<f64>()
        };
        self.are_few(group.observed(), fewest)
            || (fewest > 1 && self.weights.as_ref().is_some_and(is_dominated))
    }

    /// Whether two sets have some units in common, but fewer than `fewest`.
    pub(in crate::site) fn share_few(&self, a: &RowSet, b: &RowSet, fewest: usize) -> bool {
        let shared = a.shared_with(b);
        let counts_fewer = self.are_clusters() || a.is_imputed() || b.is_imputed();
        shared > 0 && (shared < fewest || (counts_fewer && self.are_few(a.both(b).observed(), fewest)))
    }

    /// A bound on the rows of a group with under `fewest` units, among so many `rows`.
    pub(in crate::site) fn most_of_few(&self, rows: usize, fewest: usize) -> usize {
        let sizes = self.totals(0..rows, &vec![1.0; rows]);
        // Rounded up, since the exact size of the largest cluster is about that cluster alone.
        (fewest - 1) * (sizes.into_iter().fold(1.0, f64::max) as usize).next_power_of_two()
    }

    /// The rows that so many units have, on average.
    pub(in crate::site) fn in_rows(&self, units: usize) -> usize {
        self.clusters.as_ref().map_or(units, |own| (units * own.of_row.len()).div_ceil(own.count))
    }

    /// Whether a value is the same in all but a small group.
    pub fn is_thin(&self, rows: usize, value: impl Fn(usize) -> f64, fewest: usize) -> bool {
        Support::of(rows, value).is_some_and(|support| {
            let rest = RowSet::of(rows, |_| true).either(&support.rows);
            self.is_small(&support.rows, fewest) || (support.is_two_valued && self.is_small(&rest, fewest))
        })
    }

    /// Refuses a model that has too many parameters for the clusters, or for the rows that the weights leave in effect.
    pub(in crate::site) fn allow_model(&self, design: &Design, rules: Rules) -> Result<()> {
        let effective = self.weights.as_ref().map(|weights| effective_rows(weights.iter().copied()));
        if effective.is_some_and(|rows| rows < rules.rows_for_a_table(design.width() + 1)) {
            return Err(catalog::model_too_large_for_weights(design.width()));
        }
        let Some(clusters) = self.clusters.as_ref().filter(|_| rules.min_rows > 1) else { return Ok(()) };
        let sizes = clusters.sizes();
        let is_between = |j: &usize| {
            let (values, sums) = (design.column(*j).collect::<Vec<_>>(), clusters.sums(design.column(*j)));
            let between: f64 = sums.iter().zip(&sizes).map(|(sum, size)| sum * sum / size).sum();
            between > DOMINANT * dot(&values, &values)
        };
        let between = (0..design.width()).filter(is_between).count();
        let needed =
            rules.rows_for_a_table(between + 1).max(CLUSTERS_PER_PARAMETER * (design.width() + 1) as f64);
        if (clusters.count as f64) < needed {
            return Err(catalog::model_too_large_for_clusters(
                design.width(),
                between,
                needed.ceil() as usize,
            ));
        }
        Ok(())
    }

    /// The rows of the clusters that all but carry some combination of the columns.
    pub(in crate::site) fn outlying(&self, hat: &Hat) -> Vec<usize> {
        let Some(clusters) = &self.clusters else { return Vec::new() };
        let carries = |rows: &Vec<usize>| {
            rows.iter().map(|row| hat.leverage[*row]).sum::<f64>() >= DOMINANT && {
                let own = gram(&hat.factor.whiten(&hat.design.dense(rows).transpose()).transpose());
                Factor::definite(nalgebra::DMatrix::identity(own.nrows(), own.nrows()) * DOMINANT - own)
                    .is_none()
            }
        };
        clusters.members().into_iter().filter(carries).flatten().collect()
    }
}

/// Refuses a quantile fit beyond which lie only a few clusters, since sums of its scores would be sums over those.
pub fn check_units_beyond(design: &Design, residuals: &[f64], taus: &[f64], rules: Rules) -> Result<()> {
    if !design.is_sampled() || rules.min_rows == 1 {
        return Ok(());
    }
    let units = Units::new(design);
    let has_few = |&tau: &f64| {
        let intercept = quantile(&unweighted(residuals, units.weights.as_deref()), tau);
        let beyond = (0..residuals.len()).filter(|row| (residuals[*row] > intercept) == (tau > 0.5));
        units.are_few(beyond, rules.min_rows)
    };
    match taus.iter().all(has_few) {
        true => {
            Err(catalog::too_few_units_beyond(rules.min_rows, units.are_clusters(), !taus.contains(&0.5)))
        }
        false => Ok(()),
    }
}
