//! The hot loops, in portable SIMD. No input slice is shorter than the first slice given.

use nalgebra::DMatrix;
use wide::{f64x2, f64x4};

/// Whole groups of four, and the values left over.
#[inline(always)]
fn quads(values: &[f64], length: usize) -> (&[[f64; 4]], &[f64]) {
    values[..length].as_chunks()
}

#[inline(always)]
fn quad(values: &[f64; 4]) -> f64x4 {
    f64x4::new(*values)
}

#[inline(always)]
fn pair(values: &[f64; 2]) -> f64x2 {
    f64x2::new(*values)
}

/// Σ aᵢbᵢ
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (quads(a, a.len()), quads(b, a.len()));
    let mut sum = f64x4::ZERO;
    for i in 0..a.len() {
        sum += quad(&a[i]) * quad(&b[i]);
    }
    (0..a_rest.len()).fold(sum.reduce_add(), |sum, i| sum + a_rest[i] * b_rest[i])
}

/// Σ (xᵢ − centre)·vᵢ. Centring first keeps the digits of a column with a huge offset.
pub fn centred_dot(x: &[f64], centre: f64, v: &[f64]) -> f64 {
    let (shift, length) = (f64x4::splat(centre), x.len() - x.len() % 8);
    let (x_pairs, v_pairs) = (quads(x, length).0.as_chunks::<2>().0, quads(v, length).0.as_chunks::<2>().0);
    let (mut even, mut odd) = (f64x4::ZERO, f64x4::ZERO);
    for i in 0..x_pairs.len() {
        even += (quad(&x_pairs[i][0]) - shift) * quad(&v_pairs[i][0]);
        odd += (quad(&x_pairs[i][1]) - shift) * quad(&v_pairs[i][1]);
    }
    (length..x.len()).fold((even + odd).reduce_add(), |sum, i| sum + (x[i] - centre) * v[i])
}

/// [`centred_dot`] of four columns. Memory delivers several columns at once faster than one.
pub fn four_centred_dots(v: &[f64], columns: [(&[f64], f64); 4]) -> [f64; 4] {
    let whole = v.len() - v.len() % 2;
    let (v_pairs, x_pairs) = (pairs(v, whole), columns.map(|(x, _)| pairs(x, whole)));
    let mut sums = [f64x2::ZERO; 4];
    for i in 0..whole / 2 {
        for k in 0..4 {
            sums[k] += (pair(&x_pairs[k][i]) - columns[k].1) * pair(&v_pairs[i]);
        }
    }
    let odd = |(x, centre): (&[f64], f64)| v.get(whole).map_or(0.0, |v| (x[whole] - centre) * v);
    std::array::from_fn(|k| sums[k].reduce_add() + odd(columns[k]))
}

/// Calls `take` with each position, in order, at which `test` of the inputs' values gives a true lane.
/// The test must fail for NaN.
///
/// Positions are drawn from a mask of 64 at a time. A branch on each value would be a coin toss, and a store
/// at a running count would make each load wait for the one before.
#[inline(always)]
pub fn each_where<const N: usize>(
    inputs: [&[f64]; N],
    mut test: impl FnMut([f64x4; N]) -> f64x4,
    mut take: impl FnMut(usize),
) {
    let length = inputs[0].len();
    let mut last = [[f64::NAN; 64]; N];
    for start in (0..length).step_by(64) {
        let mut mask = 0_u64;
        let mut block: [&[f64; 64]; N] = [&[0.0; 64]; N];
        for (k, last) in last.iter_mut().enumerate() {
            let values = &inputs[k][start..length];
            block[k] = match values.first_chunk() {
                Some(values) => values,
                None => {
                    last[..values.len()].copy_from_slice(values);
                    last
                }
            };
        }
        for i in 0..16 {
            let mut lanes = [f64x4::ZERO; N];
            for k in 0..N {
                lanes[k] = quad(&block[k].as_chunks().0[i]);
            }
            mask |= u64::from(test(lanes).to_bitmask()) << (4 * i);
        }
        while mask != 0 {
            take(start + mask.trailing_zeros() as usize);
            mask &= mask - 1;
        }
    }
}

/// The sum, the sum of squares and the largest square of xᵢ − centre.
pub fn moments(x: &[f64], centre: f64) -> (f64, f64, f64) {
    let (mut sum, mut squares, mut peak) = (f64x4::ZERO, f64x4::ZERO, f64x4::ZERO);
    let (x, rest) = quads(x, x.len());
    for x in x {
        let deviation = quad(x) - f64x4::splat(centre);
        sum += deviation;
        squares += deviation * deviation;
        peak = peak.fast_max(deviation * deviation);
    }
    let start = (sum.reduce_add(), squares.reduce_add(), peak.to_array().into_iter().fold(0.0, f64::max));
    rest.iter().map(|x| x - centre).fold(start, |(s, q, p), d| (s + d, q + d * d, p.max(d * d)))
}

/// Replaces each value of `out` by `step` of it and of the inputs' values in the same place.
#[inline(always)]
fn update<const N: usize>(
    out: &mut [f64],
    inputs: [&[f64]; N],
    step: impl Fn(f64x4, &dyn Fn(usize) -> f64x4) -> f64x4,
) {
    let mut whole: [&[[f64; 4]]; N] = [&[]; N];
    for k in 0..N {
        whole[k] = quads(inputs[k], out.len()).0;
    }
    let (out, rest) = out.as_chunks_mut::<4>();
    for (i, out) in out.iter_mut().enumerate() {
        *out = step(quad(out), &|k| quad(&whole[k][i])).to_array();
    }
    for (i, rest) in rest.iter_mut().enumerate() {
        *rest = step(f64x4::splat(*rest), &|k| f64x4::splat(inputs[k][4 * out.len() + i])).to_array()[0];
    }
}

/// out += factor·(x − centre)
pub fn add_centred(out: &mut [f64], factor: f64, x: &[f64], centre: f64) {
    update(
        out,
        [x],
        #[inline(always)]
        |out, x| out + (x(0) - centre) * factor,
    );
}

/// [`add_centred`] for four columns, each with its factor and its centre.
pub fn add_four_centred(out: &mut [f64], [a, b, c, d]: [(f64, &[f64], f64); 4]) {
    update(
        out,
        [a.1, b.1, c.1, d.1],
        #[inline(always)]
        |out, x| {
            out + (((x(0) - a.2) * a.0 + (x(1) - b.2) * b.0) + ((x(2) - c.2) * c.0 + (x(3) - d.2) * d.0))
        },
    );
}

/// out = factor·(x − centre)
pub fn set_centred(out: &mut [f64], factor: f64, x: &[f64], centre: f64) {
    update(
        out,
        [x],
        #[inline(always)]
        |_, x| (x(0) - centre) * factor,
    );
}

/// out += factor·x
#[inline]
pub fn add_scaled(out: &mut [f64], factor: f64, x: &[f64]) {
    update(
        out,
        [x],
        #[inline(always)]
        |out, x| out + x(0) * factor,
    );
}

/// out += weights·(x − centre), value by value
pub fn add_weighted(out: &mut [f64], weights: &[f64], x: &[f64], centre: f64) {
    update(
        out,
        [weights, x],
        #[inline(always)]
        |out, x| out + x(0) * (x(1) - centre),
    );
}

fn add_four(out: &mut [f64], [(p, a), (q, b), (r, c), (s, d)]: [(f64, &[f64]); 4]) {
    update(
        out,
        [a, b, c, d],
        #[inline(always)]
        |out, x| out + ((x(0) * p + x(1) * q) + (x(2) * r + x(3) * s)),
    );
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

#[inline(always)]
fn pairs(values: &[f64], length: usize) -> &[[f64; 2]] {
    values[..length].as_chunks().0
}

/// The eight dot products of four columns with two, each value loaded once.
fn tile(left: [&[f64]; 4], right: [&[f64]; 2]) -> [[f64; 4]; 2] {
    let height = left[0].len();
    let (a, b, c, d) =
        (pairs(left[0], height), pairs(left[1], height), pairs(left[2], height), pairs(left[3], height));
    let (p, q) = (pairs(right[0], height), pairs(right[1], height));
    let mut sums = [[f64x2::ZERO; 4]; 2];
    for i in 0..height / 2 {
        let (p, q) = (pair(&p[i]), pair(&q[i]));
        let (a, b, c, d) = (pair(&a[i]), pair(&b[i]), pair(&c[i]), pair(&d[i]));
        let [by_p, by_q] = sums;
        sums = [
            [by_p[0] + a * p, by_p[1] + b * p, by_p[2] + c * p, by_p[3] + d * p],
            [by_q[0] + a * q, by_q[1] + b * q, by_q[2] + c * q, by_q[3] + d * q],
        ];
    }
    let odd =
        |r: usize, k: usize| if height % 2 == 1 { left[k][height - 1] * right[r][height - 1] } else { 0.0 };
    std::array::from_fn(|r| std::array::from_fn(|k| sums[r][k].reduce_add() + odd(r, k)))
}

fn tiled_product(a: &DMatrix<f64>, b: &DMatrix<f64>, symmetric: bool) -> DMatrix<f64> {
    let (height, width) = (a.ncols(), b.ncols());
    let mut product = DMatrix::zeros(height, width);
    for j in (0..width).step_by(2) {
        let right = std::array::from_fn(|k| column(b, (j + k).min(width - 1)));
        for i in (if symmetric { j } else { 0 }..height).step_by(4) {
            let sums = tile(std::array::from_fn(|k| column(a, (i + k).min(height - 1))), right);
            for (r, sums) in sums.iter().enumerate().take(width - j) {
                let count = 4.min(height - i);
                let out = &mut column_mut(&mut product, j + r)[i..i + count];
                out.iter_mut().zip(sums).for_each(|(out, sum)| *out = *sum);
            }
        }
    }
    if symmetric {
        product.fill_upper_triangle_with_lower_triangle();
    }
    product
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
