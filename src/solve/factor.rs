//! A Cholesky factorisation that steps over dependent columns, which real sites have as a rule.

use super::kernels::{add_scaled, column, column_mut, dot, gram};
use super::{pick, spread};
use nalgebra::DMatrix;

/// A column is dependent when earlier ones explain all but this share of its variance.
const DEPENDENT: f64 = 1e-10;

/// LLᵀ of a positive semi-definite matrix, on the columns that are independent of those before them.
pub struct Factor {
    size: usize,
    kept: Vec<usize>,
    /// The rows of L, one after another; row k has k + 1 entries.
    packed: Vec<f64>,
}

impl Factor {
    pub fn new(matrix: &DMatrix<f64>) -> Self {
        Self::with_tolerance(matrix, DEPENDENT)
    }

    /// `None` unless the matrix is positive definite to working precision.
    pub fn definite(matrix: &DMatrix<f64>) -> Option<Self> {
        Some(Self::with_tolerance(matrix, 1e-15)).filter(|factor| factor.rank() == factor.size)
    }

    fn with_tolerance(matrix: &DMatrix<f64>, tolerance: f64) -> Self {
        let size = matrix.nrows();
        let mut factor = Self { size, kept: Vec::new(), packed: Vec::with_capacity(size * (size + 1) / 2) };
        for j in 0..size {
            let row = factor.forward(column(matrix, j));
            let left = matrix[(j, j)] - dot(&row, &row);
            if left > 0.0 && left > tolerance * matrix[(j, j)] {
                factor.packed.extend(row);
                factor.packed.push(left.sqrt());
                factor.kept.push(j);
            }
        }
        factor
    }

    pub fn kept(&self) -> &[usize] {
        &self.kept
    }

    pub fn skipped(&self) -> impl Iterator<Item = usize> {
        (0..self.size).filter(|j| self.kept.binary_search(j).is_err())
    }

    pub fn rank(&self) -> usize {
        self.kept.len()
    }

    #[inline(always)]
    fn row(&self, k: usize) -> (&[f64], f64) {
        let start = k * (k + 1) / 2;
        (&self.packed[start..start + k], self.packed[start + k])
    }

    /// The standard deviation left in the `k`th kept column once the `first` kept columns are fitted.
    pub fn spread_after(&self, first: usize, k: usize) -> f64 {
        let (row, diagonal) = self.row(k);
        (dot(&row[first..], &row[first..]) + diagonal * diagonal).sqrt()
    }

    /// L⁻¹v, on the kept entries of `v`.
    fn forward(&self, v: &[f64]) -> Vec<f64> {
        let mut x = pick(v, &self.kept);
        let leading_zeros = x.iter().take_while(|x| **x == 0.0).count();
        for k in leading_zeros..x.len() {
            let (row, diagonal) = self.row(k);
            x[k] = (x[k] - dot(&row[leading_zeros..], &x[leading_zeros..k])) / diagonal;
        }
        x
    }

    /// The solution of Mx = v that is zero at the skipped columns.
    pub fn solve(&self, v: &[f64]) -> Vec<f64> {
        let mut x = self.forward(v);
        for k in (0..x.len()).rev() {
            let (row, diagonal) = self.row(k);
            x[k] /= diagonal;
            let solved = x[k];
            add_scaled(&mut x[..k], -solved, row);
        }
        spread(&x, &self.kept, self.size)
    }

    /// L⁻¹B, so that its Gram matrix is BᵀM⁻¹B.
    pub fn whiten(&self, b: &DMatrix<f64>) -> DMatrix<f64> {
        let mut whitened = DMatrix::zeros(self.rank(), b.ncols());
        for j in 0..b.ncols() {
            column_mut(&mut whitened, j).copy_from_slice(&self.forward(column(b, j)));
        }
        whitened
    }

    /// L⁻¹, with zero columns where one was skipped.
    pub fn inverse_root(&self) -> DMatrix<f64> {
        self.whiten(&DMatrix::identity(self.size, self.size))
    }

    /// The inverse on the kept columns, and zero elsewhere.
    pub fn inverse(&self) -> DMatrix<f64> {
        gram(&self.inverse_root())
    }

    /// The weights that make column `j` of `matrix` from the kept columns, without rounding dust.
    pub fn recipe(&self, matrix: &DMatrix<f64>, j: usize) -> Vec<f64> {
        let mut weights = self.solve(column(matrix, j));
        for (k, weight) in weights.iter_mut().enumerate() {
            if *weight * *weight * matrix[(k, k)] <= 1e-12 * matrix[(j, j)] {
                *weight = 0.0;
            }
        }
        weights
    }
}

/// The rows and columns of a square matrix at `positions`.
pub fn block(matrix: &DMatrix<f64>, positions: &[usize]) -> DMatrix<f64> {
    DMatrix::from_fn(positions.len(), positions.len(), |i, j| matrix[(positions[i], positions[j])])
}
