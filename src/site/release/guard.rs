//! The rules' answers to what a fit asks.

use crate::diagnostic::Result;
use crate::site::estimate::Guard;
use crate::site::rules::{DOMINANT, Rules};

impl Guard for Rules {
    fn allow_model(&self, columns: usize, rows: usize) -> Result<()> {
        Rules::allow_model(*self, columns, rows)
    }

    fn allows_a_vote(&self, variances: &[f64]) -> bool {
        Rules::allows_a_vote(*self, variances)
    }

    fn allows_score_sums(&self, rows: usize, taus: &[f64]) -> bool {
        Rules::allows_score_sums(*self, rows, taus)
    }

    /// A row that is nearly all of the matrix along some direction could be read from it.
    fn allows_kernel(&self, rows: usize, has_row_with: &dyn Fn(f64) -> bool) -> bool {
        self.min_rows == 1 || (rows >= self.min_rows && !has_row_with(DOMINANT))
    }

    fn rows_for_a_table(&self, parameters: usize) -> f64 {
        Rules::rows_for_a_table(*self, parameters)
    }

    fn equalise_largest(&self, weights: &mut [f64]) {
        Rules::equalise_largest(*self, weights)
    }
}
