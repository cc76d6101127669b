//! Portnoy and Koenker's preprocessing: a quantile regression is solved on the rows near the fit.
//!
//! A row far from the fit only adds a constant to the gradient, which its side decides. So the simplex method
//! gets a subproblem of the near rows and the summed scores of the rest. Rows that turn out to have changed sides
//! join the subproblem, until none has: the answer is then exact for all rows.

use super::Unsolved;
use super::design::Design;
use super::kernels::{dot, minus};
use super::quantile::QuantileFit;
use super::simd::each_where;
use super::simplex::{Row, Simplex, Stop, UNMOVED};
use super::stats::{pseudorandom, quantile};
use nalgebra::DMatrix;
use wide::f64x4;

/// Responses are nudged by up to this much during the search, so that tied rows cannot stall it.
const NUDGE: f64 = 1e-9;
/// A faint fixed slope, which picks the same one of several optimal fits whatever the order of the rows.
const TILT: f64 = 1e-6;

#[inline(always)]
fn nudge(stacked_row: usize) -> f64 {
    NUDGE * pseudorandom(stacked_row as u64)
}

/// Each row of the design, once for every τₘ. Stacked row m·n + i is row i.
struct Stack<'a> {
    design: &'a Design,
    response: &'a [f64],
    taus: &'a [f64],
}

impl Stack<'_> {
    /// Each stacked row's fitted value, for the intercepts followed by the slopes.
    fn fitted(&self, coefficients: &[f64]) -> Vec<f64> {
        let (intercepts, slopes) = coefficients.split_at(self.taus.len());
        let mut fitted = self.design.multiply(slopes);
        (1..intercepts.len()).for_each(|_| fitted.extend_from_within(..self.response.len()));
        for (fitted, intercept) in fitted.chunks_mut(self.response.len()).zip(intercepts) {
            fitted.iter_mut().for_each(|fitted| *fitted += intercept);
        }
        fitted
    }

    fn summed_over_taus(&self, stacked: &[f64]) -> Vec<f64> {
        let mut sum = stacked[..self.response.len()].to_vec();
        stacked.chunks(sum.len()).skip(1).for_each(|copy| super::kernels::add_scaled(&mut sum, 1.0, copy));
        sum
    }

    fn score_sum(&self, scores: &[f64]) -> Vec<f64> {
        let mut score_sum: Vec<f64> =
            scores.chunks(self.response.len()).map(|copy| self.design.weighted(copy).iter().sum()).collect();
        score_sum.extend(self.design.correlate(&self.design.weighted(&self.summed_over_taus(scores))));
        score_sum
            .iter()
            .enumerate()
            .map(|(j, score_sum)| score_sum + TILT * (2.0 + pseudorandom(j as u64)))
            .collect()
    }

    fn hand_over(&self, stacked: &[usize], scores: &[f64], simplex: &mut Simplex) {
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
        simplex.add_rows(&block, rows.collect(), &super::pick(scores, stacked));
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
    let stack = Stack { design, response, taus };
    let mut first = remainders;
    (1..taus.len()).for_each(|_| first.extend_from_within(..response.len()));
    for (m, residuals) in first.chunks_mut(response.len()).enumerate() {
        residuals.iter_mut().zip(m * response.len()..).for_each(|(r, s)| *r += nudge(s) - start[m]);
    }
    let mut scores = Vec::with_capacity(first.len());
    for (residuals, tau) in first.chunks(response.len()).zip(taus) {
        scores.extend(residuals.iter().map(|r| tau - f64::from(*r <= 0.0)));
    }
    let size = start.len();
    let wanted = distance * ((size * first.len() * taus.len()) as f64).sqrt() + 8.0 * size as f64;
    let mut joining = nearest(&first, wanted as usize);
    let mut simplex =
        Simplex::new(start.clone(), [&vec![0.0; taus.len()], penalty].concat(), stack.score_sum(&scores));

    let mut subproblem = Vec::new();
    // The side that each row outside the subproblem is taken to be on; 0 inside it.
    let mut sides: Vec<f64> = first.iter().map(|r| if *r > 0.0 { 1.0 } else { -1.0 }).collect();
    loop {
        stack.hand_over(&joining, &scores, &mut simplex);
        joining.iter().for_each(|&s| sides[s] = 0.0);
        subproblem.append(&mut joining);
        let stop = simplex.run()?;
        // How far each row has moved toward the fit, and so which have crossed it or could.
        let (moved, unmoved) = match &stop {
            Stop::Optimal if subproblem.len() == first.len() => break,
            Stop::Optimal => (stack.fitted(&minus(&simplex.coefficients, &start)), None),
            Stop::Ray(direction) => {
                (stack.fitted(direction), Some(UNMOVED * dot(direction, direction).sqrt()))
            }
        };
        let crosses = |[side, moved, first]: [f64x4; 3]| {
            (side * moved).simd_gt(unmoved.map_or(first.abs(), f64x4::splat))
        };
        each_where([&sides, &moved, &first], crosses, |s| joining.push(s));
        if joining.len() > subproblem.len() {
            let distances: Vec<f64> = joining.iter().map(|&s| first[s] / moved[s]).collect();
            joining = super::pick(&joining, &nearest(&distances, subproblem.len()));
        }
        match stop {
            Stop::Optimal if joining.is_empty() => break,
            Stop::Ray(_) if joining.is_empty() => simplex.freeze()?,
            _ => {}
        }
    }

    let (mut intercepts, own_scores) = simplex.solution();
    subproblem.iter().zip(own_scores).for_each(|(&s, score)| scores[s] = score);
    let slopes = intercepts.split_off(taus.len());
    let remainders = design.remainders(response, &slopes);
    Ok(QuantileFit { intercepts, slopes, remainders, scores: stack.summed_over_taus(&scores) })
}

/// The positions of about `wanted` of the smallest residuals, and of at least one.
fn nearest(residuals: &[f64], wanted: usize) -> Vec<usize> {
    if wanted * 3 > residuals.len() * 2 {
        return (0..residuals.len()).collect();
    }
    let sample: Vec<f64> = residuals.iter().step_by(wanted / 50 + 1).map(|r| r.abs()).collect();
    let reach = quantile(&sample, wanted as f64 / residuals.len() as f64);
    let mut near = Vec::with_capacity(2 * wanted);
    each_where([residuals], |[residual]| residual.abs().simd_le(reach), |s| near.push(s));
    near
}
