//! Portnoy and Koenker's preprocessing: a quantile regression is solved on the rows near the fit.
//!
//! A row far from the fit only adds a constant to the gradient, which its side decides. So the simplex method
//! gets a subproblem of the near rows and the summed scores of the rest. Rows that turn out to have changed sides
//! join the subproblem, until none has: the answer is then exact for all rows.

use super::design::Design;
use super::kernels::{add_scaled, dot, minus};
use super::order_statistics::quantile;
use super::quantile::QuantileFit;
use super::simd::each_where;
use super::simplex::{Row, Simplex, Stop, UNMOVED};
use super::{Unsolved, pseudorandom};
use nalgebra::DMatrix;
use rustc_hash::FxHashSet;
use std::borrow::Cow;
use wide::f64x4;

/// Responses are nudged by up to this much during the search, so that tied rows cannot stall it.
const NUDGE: f64 = 1e-9;
/// A faint fixed slope, which picks the same one of several optimal fits whatever the order of the rows.
const TILT: f64 = 1e-6;

/// These keep a subproblem, and the copies made on the way to it, within the memory that the longest table leaves.
const MOST_FIRST_CELLS: usize = 1 << 24;
const ROWS_HANDED_OVER: usize = 1 << 16;
const MOST_CROSSING: usize = 1 << 19;

#[inline(always)]
fn nudge(stacked_row: usize) -> f64 {
    NUDGE * pseudorandom(stacked_row as u64)
}

/// Each row of the design, once for every τₘ. Stacked row m·n + i is row i.
///
/// A long table has no room for a number in every stacked row, so the copies are worked out one at a time.
struct Stack<'a> {
    design: &'a Design,
    response: &'a [f64],
    taus: &'a [f64],
    /// The intercepts and y − Xb where the search began. The remainders are only kept if there are further copies.
    intercepts: &'a [f64],
    remainders: Vec<f64>,
    first_copy: Vec<f64>,
}

impl<'a> Stack<'a> {
    fn new(
        design: &'a Design,
        response: &'a [f64],
        taus: &'a [f64],
        intercepts: &'a [f64],
        mut remainders: Vec<f64>,
    ) -> Self {
        let mut first_copy =
            if taus.len() > 1 { remainders.clone() } else { std::mem::take(&mut remainders) };
        first_copy.iter_mut().enumerate().for_each(|(s, r)| *r += nudge(s) - intercepts[0]);
        Self { design, response, taus, intercepts, remainders, first_copy }
    }

    fn height(&self) -> usize {
        self.response.len() * self.taus.len()
    }

    /// A stacked row's nudged residual where the search began.
    fn residual(&self, s: usize) -> f64 {
        let height = self.response.len();
        let further = || self.remainders[s % height] + (nudge(s) - self.intercepts[s / height]);
        self.first_copy.get(s).copied().unwrap_or_else(further)
    }

    /// Those of copy m.
    fn residuals(&self, m: usize) -> Cow<'_, [f64]> {
        let further = |(r, s): (&f64, usize)| r + (nudge(s) - self.intercepts[m]);
        match m {
            0 => Cow::Borrowed(&self.first_copy),
            _ => self.remainders.iter().zip(m * self.response.len()..).map(further).collect(),
        }
    }

    /// Each row's score summed over the τₘ, and each τₘ's weighted sum of scores. They are those where the search
    /// began, but in the `solved` stacked rows.
    fn scores(&self, solved: &[usize], own_scores: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (height, mut by_row, mut by_tau) = (self.response.len(), Vec::new(), Vec::new());
        for (m, tau) in self.taus.iter().enumerate() {
            let mut scores: Vec<f64> = self.residuals(m).iter().map(|r| tau - f64::from(*r <= 0.0)).collect();
            for (s, own) in solved.iter().zip(own_scores).filter(|(s, _)| *s / height == m) {
                scores[s % height] = *own;
            }
            by_tau.extend(solved.is_empty().then(|| self.design.weighted(&scores).iter().sum::<f64>()));
            if m == 0 { by_row = scores } else { add_scaled(&mut by_row, 1.0, &scores) }
        }
        (by_row, by_tau)
    }

    fn score_sum(&self) -> Vec<f64> {
        let (by_row, mut score_sum) = self.scores(&[], &[]);
        score_sum.extend(self.design.correlate(&self.design.weighted(&by_row)));
        score_sum
            .iter()
            .enumerate()
            .map(|(j, score_sum)| score_sum + TILT * (2.0 + pseudorandom(j as u64)))
            .collect()
    }

    /// The stacked rows outside the subproblem that a `step` of the coefficients takes across the fit, with the share of
    /// the step at which each gets there. Along a ray, that is every row which moves toward it by more than `unmoved`.
    fn crossing(
        &self,
        step: &[f64],
        unmoved: Option<f64>,
        inside: &FxHashSet<usize>,
    ) -> (Vec<usize>, Vec<f64>) {
        let (intercepts, slopes) = step.split_at(self.taus.len());
        let (by_slopes, mut rows, mut shares) = (self.design.multiply(slopes), Vec::new(), Vec::new());
        let mut reach = f64::INFINITY;
        for (m, intercept) in intercepts.iter().enumerate() {
            let residuals = self.residuals(m);
            let crosses = |[by_slopes, residual]: [f64x4; 2]| {
                let moved = by_slopes + f64x4::splat(*intercept);
                let toward = residual.simd_gt(f64x4::ZERO).select(moved, -moved);
                toward.simd_gt(unmoved.map_or(residual.abs(), f64x4::splat))
            };
            each_where([&by_slopes, &residuals], crosses, |i| {
                let (s, share) = (m * by_slopes.len() + i, residuals[i] / (by_slopes[i] + intercept));
                if share.abs() > reach || inside.contains(&s) {
                    return;
                }
                rows.push(s);
                shares.push(share);
                // A long step crosses most rows, of which only the first can join.
                if rows.len() == MOST_CROSSING && reach > 0.0 {
                    reach = quantile(&shares.iter().map(|own| own.abs()).collect::<Vec<_>>(), 0.5);
                    let kept: Vec<usize> = (0..rows.len()).filter(|k| shares[*k].abs() <= reach).collect();
                    (rows, shares) = (super::pick(&rows, &kept), super::pick(&shares, &kept));
                }
            });
        }
        (rows, shares)
    }

    fn hand_over(&self, stacked: &[usize], simplex: &mut Simplex) {
        let (height, count) = (self.response.len(), self.taus.len());
        let positions: Vec<usize> = stacked.iter().map(|s| s % height).collect();
        let mut block: DMatrix<f64> = self.design.dense(&positions);
        if count > 1 {
            block = block.insert_columns(0, count - 1, 0.0);
            for (i, s) in stacked.iter().enumerate() {
                block[(i, count - 1)] = 0.0;
                block[(i, s / height)] = 1.0;
            }
        }
        // w·ρ(r) = ρ(w·r), so a weighted row is a longer one.
        if self.design.is_sampled() {
            positions
                .iter()
                .enumerate()
                .for_each(|(k, i)| block.row_mut(k).scale_mut(self.design.weight(*i)));
        }
        let rows = stacked.iter().zip(positions).map(|(&s, i)| Row {
            nudged: (self.response[i] + nudge(s)) * self.design.weight(i),
            exact: self.response[i] * self.design.weight(i),
            tau: self.taus[s / height],
        });
        let score = |s: &usize| self.taus[s / height] - f64::from(self.residual(*s) <= 0.0);
        simplex.add_rows(&block, rows.collect(), &stacked.iter().map(score).collect::<Vec<_>>());
    }
}

/// Where a search begins.
pub struct Origin {
    /// The intercepts followed by the slopes.
    pub coefficients: Vec<f64>,
    /// y − Xb there.
    pub remainders: Vec<f64>,
    /// About how many standard errors it is from the fit, which sets the size of the first subproblem.
    pub distance: f64,
}

/// The exact fit on all of `design`'s columns.
pub fn solve(
    design: &Design,
    response: &[f64],
    taus: &[f64],
    penalty: &[f64],
    Origin { coefficients: start, remainders, distance }: Origin,
) -> Result<QuantileFit, Unsolved> {
    let stack = Stack::new(design, response, taus, &start[..taus.len()], remainders);
    let (size, height) = (start.len(), stack.height());
    let wanted = distance * (size as f64 * height as f64 * taus.len() as f64).sqrt() + 8.0 * size as f64;
    let mut joining = nearest(
        height,
        (wanted as usize).min(MOST_FIRST_CELLS / size),
        |s| stack.residual(s),
        (0..taus.len()).map(|m| stack.residuals(m)),
    );
    let mut simplex =
        Simplex::new(start.clone(), [&vec![0.0; taus.len()], penalty].concat(), stack.score_sum());

    let (mut subproblem, mut inside) = (Vec::new(), FxHashSet::default());
    loop {
        joining.chunks(ROWS_HANDED_OVER).for_each(|rows| stack.hand_over(rows, &mut simplex));
        inside.extend(&joining);
        subproblem.append(&mut joining);
        let stop = simplex.run()?;
        let (crossing, shares) = match &stop {
            Stop::Optimal if subproblem.len() == height => break,
            Stop::Optimal => stack.crossing(&minus(&simplex.coefficients, &start), None, &inside),
            Stop::Ray(direction) => {
                stack.crossing(direction, Some(UNMOVED * dot(direction, direction).sqrt()), &inside)
            }
        };
        joining = crossing;
        if joining.len() > subproblem.len() {
            let first =
                nearest(shares.len(), subproblem.len(), |k| shares[k], [Cow::from(&shares)].into_iter());
            joining = super::pick(&joining, &first);
        }
        match stop {
            Stop::Optimal if joining.is_empty() => break,
            Stop::Ray(_) if joining.is_empty() => simplex.freeze()?,
            _ => {}
        }
    }

    let (mut intercepts, own_scores) = simplex.solution();
    let (scores, _) = stack.scores(&subproblem, &own_scores);
    let slopes = intercepts.split_off(taus.len());
    let remainders = design.remainders(response, &slopes);
    Ok(QuantileFit { intercepts, slopes, remainders, scores })
}

/// The positions of about `wanted` of the smallest of `count` residuals, and of at least one. They are given both
/// one by one and in `pieces`.
fn nearest<'a>(
    count: usize,
    wanted: usize,
    at: impl Fn(usize) -> f64,
    pieces: impl Iterator<Item = Cow<'a, [f64]>>,
) -> Vec<usize> {
    if wanted * 3 > count * 2 {
        return (0..count).collect();
    }
    let sample: Vec<f64> = (0..count).step_by(wanted / 50 + 1).map(|s| at(s).abs()).collect();
    let reach = quantile(&sample, wanted as f64 / count as f64);
    let (mut near, mut first) = (Vec::with_capacity(2 * wanted), 0);
    for piece in pieces {
        each_where([&piece], |[residual]| residual.abs().simd_le(reach), |i| near.push(first + i));
        first += piece.len();
    }
    near
}
