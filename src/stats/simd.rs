//! The loops that are written in SIMD by hand. docs/speed.md gives what each saves.

use super::kernels::{column, column_mut};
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

/// AᵀB. If that is known to be `symmetric`, only one triangle is worked out.
pub fn tiled_product(a: &DMatrix<f64>, b: &DMatrix<f64>, symmetric: bool) -> DMatrix<f64> {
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
