//! A Cholesky factorisation that steps over dependent columns, which real sites have as a rule.

use super::kernels::column;
use super::tiled::{Strip, Tile, Tiled, padded, to_tile, unpadded};
use nalgebra::DMatrix;
use wide::f64x4;

/// A column is dependent when earlier ones explain all but this share of its variance.
const DEPENDENT: f64 = 1e-10;

/// LLᵀ of a positive semi-definite matrix, on the columns that are independent of those before them.
#[derive(Clone, Default)]
pub struct Factor {
    kept: Vec<usize>,
    /// L, which is zero in the columns that were skipped.
    lower: Tiled,
    /// One over each entry of L's diagonal, or zero.
    reciprocals: Vec<[f64; 4]>,
}

fn lower_triangle(matrix: &DMatrix<f64>, positions: &[usize]) -> Tiled {
    Tiled::gather(matrix, positions, positions, &|i| 0..i + 1)
}

fn every_position(matrix: &DMatrix<f64>) -> Vec<usize> {
    (0..matrix.nrows()).collect()
}

impl Factor {
    pub fn new(matrix: &DMatrix<f64>) -> Self {
        Self::of_block(matrix, &every_position(matrix))
    }

    /// The factor of the rows and columns at `positions`, in that order.
    pub fn of_block(matrix: &DMatrix<f64>, positions: &[usize]) -> Self {
        Self::with_tolerance(lower_triangle(matrix, positions), DEPENDENT)
    }

    /// The factor of `matrix` with `raise` added to its diagonal, if that is positive definite to working precision.
    pub fn definite(matrix: &DMatrix<f64>, raise: &[f64]) -> Option<Self> {
        let mut lower = lower_triangle(matrix, &every_position(matrix));
        raise.iter().enumerate().for_each(|(j, raise)| *lower.entry(j, j) += raise);
        Some(Self::with_tolerance(lower, 1e-15)).filter(|factor| factor.rank() == matrix.nrows())
    }

    fn with_tolerance(lower: Tiled, tolerance: f64) -> Self {
        let strips = lower.strip_count();
        let mut factor = Self { kept: Vec::with_capacity(4 * strips), lower, reciprocals: Vec::new() };
        let mut row = Vec::new();
        for i in 0..strips {
            factor.lower.strip(i).tiles.clone_into(&mut row);
            factor.divide_strip(0, &mut row[..i]);
            let before = Strip { first: 0, tiles: &row[..i] };
            let explained = before.times_transposed(before);
            factor.finish_diagonal(&mut row[i], explained, tolerance);
            factor.lower.strip_mut(i).1.copy_from_slice(&row);
        }
        factor
    }

    /// Factors the next tile on the diagonal, of which earlier columns account for `explained`.
    fn finish_diagonal(&mut self, tile: &mut Tile, explained: [f64x4; 4], tolerance: f64) {
        let mut reciprocals = [0.0; 4];
        for c in 0..4 {
            let mut left = f64x4::new(tile[c]) - explained[c];
            for earlier in &tile[..c] {
                left -= f64x4::new(*earlier) * earlier[c];
            }
            let variance = left.to_array()[c];
            if variance > 0.0 && variance > tolerance * tile[c][c] {
                reciprocals[c] = 1.0 / variance.sqrt();
                self.kept.push(4 * self.reciprocals.len() + c);
            }
            tile[c] = (left * reciprocals[c]).to_array();
            tile[c][..c].fill(0.0);
        }
        self.reciprocals.push(reciprocals);
    }

    /// Turns a strip of B, whose tiles begin at `first`, into that strip of BL⁻ᵀ.
    #[inline(never)]
    fn divide_strip(&self, first: usize, tiles: &mut [Tile]) {
        for done in 0..tiles.len() {
            let own = self.lower.strip(first + done);
            let mut x = Strip { first, tiles: &tiles[..done] }.times_transposed(own);
            let (diagonal, reciprocals) = (&own.tiles[first + done], &self.reciprocals[first + done]);
            for c in 0..4 {
                let mut left = f64x4::new(tiles[done][c]) - x[c];
                for earlier in 0..c {
                    left -= x[earlier] * diagonal[earlier][c];
                }
                x[c] = left * reciprocals[c];
            }
            tiles[done] = to_tile(x);
        }
    }

    /// BL⁻ᵀ, whose product with its own transpose is BM⁻¹Bᵀ.
    pub fn whiten(&self, b: &Tiled) -> Tiled {
        let (size, across) = (self.lower.height(), self.lower.strip_count());
        let span = |i: usize| if b.strip(i).tiles.is_empty() { 0..0 } else { b.strip(i).first..across };
        let mut whitened = Tiled::zeros(b.height(), size, &span);
        for i in 0..b.strip_count() {
            let ((first, tiles), given) = (whitened.strip_mut(i), b.strip(i).tiles);
            tiles[..given.len()].copy_from_slice(given);
            self.divide_strip(first, tiles);
        }
        whitened
    }

    pub fn kept(&self) -> &[usize] {
        &self.kept
    }

    pub fn skipped(&self) -> impl Iterator<Item = usize> {
        (0..self.lower.height()).filter(|j| self.reciprocals[j / 4][j % 4] == 0.0)
    }

    pub fn rank(&self) -> usize {
        self.kept.len()
    }

    pub fn lower(&self) -> &Tiled {
        &self.lower
    }

    /// The standard deviation left in column `j` once the columns before `first` are fitted.
    pub fn conditional_deviation(&self, first: usize, j: usize) -> f64 {
        (first..=j).map(self.lower.row(j)).map(|entry| entry * entry).sum::<f64>().sqrt()
    }

    /// The solution of Mx = v that is zero at the skipped columns.
    pub fn solve(&self, v: &[f64]) -> Vec<f64> {
        let mut x = padded(v);
        for i in 0..x.len() {
            let (before, diagonal) = self.lower.strip(i).tiles.split_at(i);
            let mut left = f64x4::new(x[i]) - Strip { first: 0, tiles: before }.times(&x);
            for c in 0..4 {
                x[i][c] = left.to_array()[c] * self.reciprocals[i][c];
                left -= f64x4::new(diagonal[0][c]) * x[i][c];
            }
        }
        let mut below = vec![Tile::default(); x.len()];
        for i in (0..x.len()).rev() {
            let (before, diagonal) = self.lower.strip(i).tiles.split_at(i);
            let mut own = x[i];
            for c in (0..4).rev() {
                let mut left = own[c] - f64x4::new(below[i][c]).reduce_add();
                for later in (c + 1..4).rev() {
                    left -= diagonal[0][c][later] * own[later];
                }
                own[c] = left * self.reciprocals[i][c];
            }
            x[i] = own;
            Strip { first: 0, tiles: before }.add_transposed_times(f64x4::new(own), &mut below);
        }
        unpadded(x, v.len())
    }

    /// L⁻ᵀ, with zeros in the rows and columns that were skipped.
    pub fn upper_inverse(&self) -> Tiled {
        let size = self.lower.height();
        let mut identity = Tiled::zeros(size, size, &|i| i..i + 1);
        self.kept.iter().for_each(|&j| *identity.entry(j, j) = 1.0);
        self.whiten(&identity)
    }

    /// The rows of L⁻¹ that were kept, with zero columns where one was skipped.
    pub fn inverse_root(&self) -> DMatrix<f64> {
        let upper = self.upper_inverse();
        DMatrix::from_fn(self.rank(), upper.height(), |i, j| upper.row(j)(self.kept[i]))
    }

    /// The inverse on the kept columns, and zero elsewhere.
    pub fn inverse(&self) -> DMatrix<f64> {
        let inverse = self.upper_inverse().times_own_transpose();
        inverse.block(&(0..inverse.height()).collect::<Vec<_>>())
    }

    /// The weights that make column `j` of `matrix` from the kept columns, without rounding dust.
    pub fn alias_coefficients(&self, matrix: &DMatrix<f64>, j: usize) -> Vec<f64> {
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
