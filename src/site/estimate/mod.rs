//! The second step: the fits. They hold no disclosure rule, and leave every such decision to a [`Guard`].

mod design_effect;
pub mod least_squares;
pub mod loss;
mod meat;
pub mod predictors;
pub mod select;
pub mod vote;

use crate::diagnostic::Result;

/// The questions that a fit must ask on its way, because the answer changes the arithmetic.
pub trait Guard: Sync {
    /// Refuses a model that is too large for so many rows.
    fn allow_model(&self, columns: usize, rows: usize) -> Result<()>;

    /// Whether the sign of a sum may be used, if its independent terms have these `variances`.
    fn allows_a_vote(&self, variances: &[f64]) -> bool;

    /// Whether sums over the rows beyond a quantile fit may be used.
    fn allows_score_sums(&self, rows: usize, taus: &[f64]) -> bool;

    /// Whether a kernel may be so narrow. It reaches `rows` rows, and `has_row_with` tells whether one of them has a
    /// given share of its matrix.
    fn allows_kernel(&self, rows: usize, has_row_with: &dyn Fn(f64) -> bool) -> bool;

    /// The rows that a matrix of sums of products must rest on, for so many parameters.
    fn rows_for_a_table(&self, parameters: usize) -> f64;

    /// Levels the largest of a sum's weights, if they stand out.
    fn equalise_largest(&self, weights: &mut [f64]);
}
