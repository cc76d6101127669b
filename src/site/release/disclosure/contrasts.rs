//! The combinations of a model's slopes that a site reports.

use crate::stats::factor::Factor;
use crate::stats::kernels::times;
use crate::stats::pick;
use nalgebra::DMatrix;

/// Weights this much smaller than the largest are rounding error.
const DUST: f64 = 1e-6;

/// Each contrast is the slope of one kept term, plus multiples of the slopes that are not reported.
/// If B is withheld because the reference level is small, then A − B is reported under the name of A.
#[derive(Clone)]
pub struct Contrasts {
    /// Positions among the model's terms, ascending.
    pub kept: Vec<usize>,
    /// A row for each kept term, and a column for each term of the model.
    pub weights: DMatrix<f64>,
}

impl Contrasts {
    /// All that can be estimated. `factor` is that of `gram`, the Gram matrix of [1, X].
    pub fn estimable(gram: &DMatrix<f64>, factor: &Factor) -> Self {
        let kept: Vec<usize> = factor.independent()[1..].iter().map(|j| j - 1).collect();
        let mut weights = DMatrix::from_fn(kept.len(), gram.nrows() - 1, |i, j| f64::from(kept[i] == j));
        for aliased in factor.aliased() {
            let coefficients = pick(&factor.alias_coefficients(gram, aliased), &factor.independent()[1..]);
            weights.column_mut(aliased - 1).copy_from_slice(&coefficients);
        }
        Self { kept, weights }
    }

    /// Contrasts of these contrasts.
    pub fn then(&self, outer: &Self) -> Self {
        let weights = crate::stats::kernels::cross(&outer.weights.transpose(), &self.weights);
        // What is left where weights cancel would pass for a trace of information on a withheld term.
        let weights = weights.map(|weight| if weight.abs() <= DUST * DUST { 0.0 } else { weight });
        Self { kept: pick(&self.kept, &outer.kept), weights }
    }

    /// Keeps only the contrasts that stay the same when the slopes move along `direction`.
    pub fn withhold(&mut self, direction: &[f64]) {
        let largest = |values: &[f64]| values.iter().fold(0.0, |largest, x| x.abs().max(largest));
        let (mut moved, dust) = (times(&self.weights, direction), DUST * largest(direction));
        moved.iter_mut().filter(|x| x.abs() <= dust).for_each(|x| *x = 0.0);
        // The last by name, as for aliased terms, unless it is a poor pivot.
        let least = 0.01 * largest(&moved);
        let Some(pivot) = moved.iter().rposition(|x| x.abs() > least) else { return };
        let rest: Vec<usize> = (0..moved.len()).filter(|i| *i != pivot).collect();
        let eliminated = |i: usize, j: usize| {
            let (own, share) = (self.weights[(rest[i], j)], moved[rest[i]] / moved[pivot]);
            let left = own - share * self.weights[(pivot, j)];
            if left.abs() <= DUST * own.abs().max(DUST) { 0.0 } else { left }
        };
        self.weights = DMatrix::from_fn(rest.len(), direction.len(), eliminated);
        self.kept.remove(pivot);
    }

    /// The contrasts' weights on the terms at `positions`.
    pub fn weights_at(&self, positions: &[usize]) -> DMatrix<f64> {
        DMatrix::from_fn(self.kept.len(), positions.len(), |i, j| self.weights[(i, positions[j])])
    }
}
