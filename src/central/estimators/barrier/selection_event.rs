//! What is conditioned on at a selecting site: the paper's event (3), or under `robust` a larger one.

use super::constraint::Constraint;
use super::wall::Barrier;
use crate::central::estimators::sample::ActiveSet;
use crate::protocol::SampleSummary;
use crate::stats::factor::{Factor, block};
use crate::stats::pick;
use nalgebra::DMatrix;

pub struct SelectionEvent {
    /// They are independent of each other.
    pub constraints: Vec<Constraint>,
    /// J_k⁻¹, which the event takes for the estimate's covariance.
    pub working_covariance: DMatrix<f64>,
}

impl SelectionEvent {
    pub fn new(summary: &SampleSummary, active: &ActiveSet) -> Self {
        let size = summary.estimate.len();
        let inactive = (0..size).filter(|j| !active.columns.contains(j));
        let order: Vec<usize> = active.columns.iter().copied().chain(inactive).collect();
        let information = block(&summary.information.0, &order);
        let site = Site { summary, active, factor: Factor::new(&information), information, order };
        let inverse = site.factor.inverse();
        let back: Vec<usize> = (0..size).filter_map(|j| site.order.iter().position(|at| *at == j)).collect();
        let constraints = [site.signs(), site.subgradients(&inverse)]
            .into_iter()
            .filter(|constraint| !constraint.barriers.is_empty())
            .map(|constraint| Constraint {
                loadings: constraint.loadings.select_columns(&back),
                ..constraint
            });
        Self { constraints: constraints.collect(), working_covariance: block(&inverse, &back) }
    }
}

/// A summary with the columns of E in `order`, which begins with E_k. So where J_k cannot tell columns apart,
/// one that was selected stands for them, and the others are in no constraint.
struct Site<'a> {
    summary: &'a SampleSummary,
    active: &'a ActiveSet,
    order: Vec<usize>,
    /// J_k, and its factor.
    information: DMatrix<f64>,
    factor: Factor,
}

impl Site<'_> {
    /// The places in `order` of the columns that were selected, and of the others.
    fn places(&self) -> (&[usize], &[usize]) {
        let independent = self.factor.independent();
        independent.split_at(independent.partition_point(|place| *place < self.active.columns.len()))
    }

    /// The lasso's coefficients keep their signs. R = J[E_k, :] and W = J[E_k, E_k].
    fn signs(&self) -> Constraint {
        let (active, _) = self.places();
        let precision = block(&self.information, active);
        let scales = match &self.active.barrier_scales {
            Some(scales) => pick(scales, &pick(&self.order, active)),
            None => Factor::new(&precision).inverse().diagonal().iter().map(|v| v.sqrt()).collect(),
        };
        let barrier = |(&place, scale): (&usize, f64)| {
            let slack = match self.summary.lasso[place] {
                b if b == 0.0 || self.active.kept.contains(&self.order[place]) => Barrier::UNBOUNDED,
                b if b > 0.0 => [b, f64::INFINITY],
                b => [f64::INFINITY, -b],
            };
            Barrier { slack, scale }
        };
        let barriers = active.iter().zip(scales).map(barrier).collect();
        let loadings = self.information.select_rows(active);
        Constraint { columns: pick(&self.order, active), loadings, precision, barriers }
    }

    /// The other columns' subgradients stay within their margins. R is those rows of the identity, and W that block
    /// of `inverse`, J⁻¹. Without margins the subgradients are held fixed, as in the paper, and add nothing.
    fn subgradients(&self, inverse: &DMatrix<f64>) -> Constraint {
        let inactive = if self.summary.margins.is_empty() { &[] } else { self.places().1 };
        let mut loadings = DMatrix::identity(self.order.len(), self.order.len());
        // An aliased column's slope shows in those of the columns that add up to it.
        for place in self.factor.aliased() {
            loadings
                .column_mut(place)
                .copy_from_slice(&self.factor.alias_coefficients(&self.information, place));
        }
        let barrier = |&place: &usize| {
            let scale = self.factor.conditional_deviation(self.active.columns.len(), place);
            let margins = self.summary.margins[self.order[place]];
            let slack = margins.map_or(Barrier::UNBOUNDED, |margins| margins.map(|m| m.max(1e-6) * scale));
            Barrier { slack, scale }
        };
        let barriers = inactive.iter().map(barrier).collect();
        Constraint {
            columns: pick(&self.order, inactive),
            loadings: loadings.select_rows(inactive),
            precision: block(inverse, inactive),
            barriers,
        }
    }
}
