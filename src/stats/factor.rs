//! A Cholesky factorisation that steps over aliased columns, which real sites have as a rule.

use super::kernels::{add_combination, add_scaled, column, column_mut, dot, gram};
use nalgebra::DMatrix;

/// A column is aliased when earlier ones explain all but this share of its variance.
const ALIASED: f64 = 1e-10;

/// M = LLᵀ for a positive semi-definite M, on the columns that are independent of those before them.
#[derive(Clone)]
pub struct Factor {
    independent: Vec<usize>,
    /// L, which is zero in the aliased columns.
    lower: DMatrix<f64>,
}

impl Factor {
    pub fn new(matrix: &DMatrix<f64>) -> Self {
        Self::with_tolerance(matrix.clone(), ALIASED)
    }

    /// The factor of the rows and columns at `positions`, in that order.
    pub fn of_block(matrix: &DMatrix<f64>, positions: &[usize]) -> Self {
        Self::with_tolerance(block(matrix, positions), ALIASED)
    }

    /// `None` unless `matrix` is positive definite to working precision.
    pub fn definite(matrix: DMatrix<f64>) -> Option<Self> {
        Some(Self::with_tolerance(matrix, 1e-15)).filter(|factor| factor.rank() == factor.lower.nrows())
    }

    /// Overwrites the matrix with L, a column at a time.
    fn with_tolerance(mut lower: DMatrix<f64>, tolerance: f64) -> Self {
        crate::host::checkpoint();
        let (size, mut independent) = (lower.nrows(), Vec::new());
        for j in 0..size {
            let (done, rest) = lower.as_mut_slice().split_at_mut(j * size);
            let (above, own) = rest[..size].split_at_mut(j);
            let variance = own[0];
            above.fill(0.0);
            add_combination(own, done.chunks_exact(size).map(|earlier| (-earlier[j], &earlier[j..])));
            if own[0] > 0.0 && own[0] > tolerance * variance {
                let reciprocal = 1.0 / own[0].sqrt();
                own.iter_mut().for_each(|entry| *entry *= reciprocal);
                independent.push(j);
            } else {
                own.fill(0.0);
            }
        }
        Self { independent, lower }
    }

    pub fn independent(&self) -> &[usize] {
        &self.independent
    }

    pub fn aliased(&self) -> impl Iterator<Item = usize> {
        (0..self.lower.nrows()).filter(|j| self.independent.binary_search(j).is_err())
    }

    pub fn rank(&self) -> usize {
        self.independent.len()
    }

    /// The standard deviation left in column `j` once the columns before `first` are fitted.
    pub fn conditional_deviation(&self, first: usize, j: usize) -> f64 {
        self.lower.row(j).columns_range(first..=j).norm()
    }

    /// The solution of Mx = v that is zero at the aliased columns.
    pub fn solve(&self, v: &[f64]) -> Vec<f64> {
        let (mut y, mut x) = (v.to_vec(), vec![0.0; v.len()]);
        for &j in &self.independent {
            y[j] /= self.lower[(j, j)];
            let solved = y[j];
            add_scaled(&mut y[j + 1..], -solved, &column(&self.lower, j)[j + 1..]);
        }
        for &j in self.independent.iter().rev() {
            x[j] = (y[j] - dot(&column(&self.lower, j)[j + 1..], &x[j + 1..])) / self.lower[(j, j)];
        }
        x
    }

    /// L⁻¹B, without its aliased rows. Its Gram matrix is BᵀM⁻¹B.
    pub fn whiten(&self, b: &DMatrix<f64>) -> DMatrix<f64> {
        // Rows are worked on as the columns of the transpose, which lie together in memory.
        let (mut rows, mut row) = (b.transpose().select_columns(&self.independent), vec![0.0; b.ncols()]);
        // B is often triangular, and then so is the result.
        let mut length = 0;
        for (k, &j) in self.independent.iter().enumerate() {
            length = length.max(column(&rows, k).iter().rposition(|x| *x != 0.0).map_or(0, |last| last + 1));
            let row = &mut row[..length];
            row.copy_from_slice(&column(&rows, k)[..length]);
            let earlier = (0..k).map(|i| (-self.lower[(j, self.independent[i])], column(&rows, i)));
            add_combination(row, earlier);
            let reciprocal = 1.0 / self.lower[(j, j)];
            column_mut(&mut rows, k).iter_mut().zip(row).for_each(|(out, x)| *out = *x * reciprocal);
        }
        rows.transpose()
    }

    /// L⁻¹ without its aliased rows, and with zeros in those columns.
    pub fn inverse_root(&self) -> DMatrix<f64> {
        self.whiten(&DMatrix::identity(self.lower.nrows(), self.lower.nrows()))
    }

    /// Lᵀ, whose Gram matrix is M.
    pub fn root(&self) -> DMatrix<f64> {
        self.lower.transpose()
    }

    /// The inverse on the independent columns, and zero elsewhere.
    pub fn inverse(&self) -> DMatrix<f64> {
        gram(&self.inverse_root())
    }

    /// The coefficients that make column `j` of `matrix` from the independent ones, without rounding dust.
    pub fn alias_coefficients(&self, matrix: &DMatrix<f64>, j: usize) -> Vec<f64> {
        let mut coefficients = self.solve(column(matrix, j));
        for (k, coefficient) in coefficients.iter_mut().enumerate() {
            if *coefficient * *coefficient * matrix[(k, k)] <= 1e-12 * matrix[(j, j)] {
                *coefficient = 0.0;
            }
        }
        coefficients
    }
}

/// The rows and columns of a square matrix at `positions`.
pub fn block(matrix: &DMatrix<f64>, positions: &[usize]) -> DMatrix<f64> {
    matrix.select_columns(positions).select_rows(positions)
}
