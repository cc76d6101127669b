//! Vector and matrix products. No input slice is shorter than the first slice given.

use super::simd::tiled_product;
use nalgebra::{DMatrix, DVectorView};

/// Σ aᵢbᵢ
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    DVectorView::from(a).dot(&DVectorView::from(&b[..a.len()]))
}

/// out += factor·x
#[inline]
pub fn add_scaled(out: &mut [f64], factor: f64, x: &[f64]) {
    out.iter_mut().zip(x).for_each(|(out, x)| *out += factor * x);
}

/// out += weights·(x − centre), value by value
pub fn add_weighted(out: &mut [f64], weights: &[f64], x: &[f64], centre: f64) {
    out.iter_mut().zip(weights).zip(x).for_each(|((out, weight), x)| *out += weight * (x - centre));
}

fn add_four(out: &mut [f64], terms: [(f64, &[f64]); 4]) {
    let [(p, a), (q, b), (r, c), (s, d)] = terms;
    let (a, b, c, d) = (&a[..out.len()], &b[..out.len()], &c[..out.len()], &d[..out.len()]);
    for i in 0..out.len() {
        out[i] += (p * a[i] + q * b[i]) + (r * c[i] + s * d[i]);
    }
}

/// out = Σ factor·column
pub fn combine<'a>(out: &mut [f64], terms: impl Iterator<Item = (f64, &'a [f64])>) {
    out.fill(0.0);
    add_combination(out, terms);
}

/// out += Σ factor·column, four columns to a pass over `out`.
pub fn add_combination<'a>(out: &mut [f64], terms: impl Iterator<Item = (f64, &'a [f64])>) {
    let mut group: [(f64, &[f64]); 4] = [(0.0, &[]); 4];
    let mut held = 0;
    for term in terms.filter(|term| term.0 != 0.0) {
        group[held] = term;
        held = (held + 1) % 4;
        if held == 0 {
            add_four(out, group);
        }
    }
    for (factor, column) in &group[..held] {
        add_scaled(out, *factor, column);
    }
}

/// Mx for a matrix with as many columns as `x` has entries.
pub fn times(matrix: &DMatrix<f64>, x: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; matrix.nrows()];
    combine(&mut product, x.iter().enumerate().map(|(j, x)| (*x, column(matrix, j))));
    product
}

pub fn minus(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

#[inline(always)]
pub fn column(matrix: &DMatrix<f64>, j: usize) -> &[f64] {
    &matrix.as_slice()[j * matrix.nrows()..][..matrix.nrows()]
}

#[inline(always)]
pub fn column_mut(matrix: &mut DMatrix<f64>, j: usize) -> &mut [f64] {
    let height = matrix.nrows();
    &mut matrix.as_mut_slice()[j * height..][..height]
}

/// AᵀB
pub fn cross(a: &DMatrix<f64>, b: &DMatrix<f64>) -> DMatrix<f64> {
    tiled_product(a, b, false)
}

/// AᵀA, exactly symmetric.
pub fn gram(a: &DMatrix<f64>) -> DMatrix<f64> {
    tiled_product(a, a, true)
}

/// AᵀMA for a symmetric M, exactly symmetric.
pub fn sandwich(a: &DMatrix<f64>, middle: &DMatrix<f64>) -> DMatrix<f64> {
    tiled_product(a, &cross(middle, a), true)
}

/// Σ wᵢzᵢzᵢᵀ over the rows zᵢ of `rows`, for weights wᵢ ≥ 0.
pub fn weighted_gram(rows: &DMatrix<f64>, weights: &[f64]) -> DMatrix<f64> {
    let mut weighted = DMatrix::zeros(rows.nrows(), rows.ncols());
    for j in 0..rows.ncols() {
        add_weighted(column_mut(&mut weighted, j), weights, column(rows, j), 0.0);
    }
    tiled_product(rows, &weighted, true)
}

/// ‖Tᵀzᵢ‖² for each row zᵢ of `rows`.
pub fn squared_row_norms(rows: &DMatrix<f64>, transform: &DMatrix<f64>) -> Vec<f64> {
    let (mut norms, mut image) = (vec![0.0; rows.nrows()], vec![0.0; rows.nrows()]);
    for k in 0..transform.ncols() {
        combine(&mut image, column(transform, k).iter().enumerate().map(|(j, t)| (*t, column(rows, j))));
        add_weighted(&mut norms, &image, &image, 0.0);
    }
    norms
}
