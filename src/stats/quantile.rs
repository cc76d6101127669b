//! Exact quantile regression, plain or composite, with or without an ℓ1 penalty.

use super::design::Design;
use super::factor::Factor;
use super::order_statistics::quantile;
use super::preprocessing::{self, Origin};
use super::traversal::SHORTEST_RUNS;
use super::{MAX_MODEL, Unsolved, embed, pick, support, violators, warm_start};

/// A cold start first solves the problem on one row in this many, or in more if the table is long.
const THINNING: usize = 7;

#[derive(Clone)]
pub struct QuantileFit {
    /// One for each τ.
    pub intercepts: Vec<f64>,
    pub slopes: Vec<f64>,
    /// y − Xb: the residuals before an intercept is taken off.
    pub remainders: Vec<f64>,
    /// Each row's subgradient ψ, summed over the τₘ. A row on the fit has its dual value.
    pub scores: Vec<f64>,
}

/// Slopes to begin with.
pub struct Start {
    pub slopes: Vec<f64>,
    /// The intercepts and y − Xb, if they are at hand.
    pub known: Option<(Vec<f64>, Vec<f64>)>,
    /// About how many standard errors a row's fitted value may still have to move.
    pub distance: f64,
}

impl Start {
    pub const ROUGH: f64 = 5.0;

    pub fn rough(slopes: Vec<f64>) -> Self {
        Self { slopes, known: None, distance: Self::ROUGH }
    }
}

/// Minimises Σₘ Σᵢ wᵢρ_τₘ(yᵢ − aₘ − xᵢᵀb) + Σⱼ λⱼ|bⱼ| over the intercepts a and the slopes b.
///
/// The response should have a spread near 1, and at least one row. An infinite λⱼ keeps column j out.
/// Only a working set of columns is ever solved for; the rest are checked against their penalty.
pub fn fit(
    design: &Design,
    response: &[f64],
    taus: &[f64],
    penalty: &[f64],
    start: Option<Start>,
) -> Result<QuantileFit, Unsolved> {
    let Start { mut slopes, known, mut distance } =
        start.unwrap_or_else(|| cold_start(design, response, taus, penalty));
    let (mut intercepts, mut remainders) = known.unwrap_or_else(|| {
        let remainders = design.remainders(response, &slopes);
        (taus.iter().map(|tau| quantile(&remainders, *tau)).collect(), remainders)
    });
    let mut working = support(&slopes, penalty);
    for round in 0.. {
        if working.len() > 2 * MAX_MODEL {
            break;
        }
        let origin =
            Origin { coefficients: [intercepts, pick(&slopes, &working)].concat(), remainders, distance };
        let columns = design.with_columns(&working);
        let mut fit = preprocessing::solve(&columns, response, taus, &pick(penalty, &working), origin)?;
        fit.slopes = embed(&fit.slopes, &working, design.width());
        if working.len() == design.width() {
            return Ok(fit);
        }
        let active = support(&fit.slopes, penalty);
        let gradient = design.correlate(&design.weighted(&fit.scores));
        let entering = violators(&gradient, penalty, &working, active.len().max(10));
        if entering.is_empty() {
            return Ok(fit);
        }
        let excess = entering.iter().map(|&j| (gradient[j].abs() - penalty[j]).powi(2)).sum::<f64>();
        let score_squares = super::kernels::dot(&fit.scores, &fit.scores);
        distance = 1.0 + 4.0 * (excess / score_squares / (active.len() + entering.len()) as f64).sqrt();
        // Dropping idle columns saves time but could cycle, so it stops after the first rounds.
        working = [if round < 8 { active } else { working }, entering].concat();
        working.sort_unstable();
        (intercepts, slopes, remainders) = (fit.intercepts, fit.slopes, fit.remainders);
    }
    Err(Unsolved::TooDense)
}

/// sd(ψ) when the model is right, which is √(τ(1−τ)) for one τ.
pub fn score_deviation(taus: &[f64]) -> f64 {
    taus.iter().flat_map(|a| taus.iter().map(move |b| a.min(*b) - a * b)).sum::<f64>().sqrt()
}

/// Near the fit on the unpenalised columns, if those are many.
fn cold_start(design: &Design, response: &[f64], taus: &[f64], penalty: &[f64]) -> Start {
    let zeros = vec![0.0; design.width()];
    let unpenalised = support(&zeros, penalty);
    if unpenalised.len() < warm_start::FEWEST_COLUMNS {
        return Start::rough(rough_slopes(design, response, taus, penalty));
    }
    let own = design.with_columns(&unpenalised);
    let start =
        warm_start::improve(&own, &Factor::new(&own.gram(None)), response, taus, pick(&zeros, &unpenalised));
    Start { slopes: embed(&start.slopes, &unpenalised, design.width()), ..start }
}

/// A starting point from a thinned copy of the problem, or zeros where that would be too small.
fn rough_slopes(design: &Design, response: &[f64], taus: &[f64], penalty: &[f64]) -> Vec<f64> {
    let unpenalised = penalty.iter().filter(|penalty| **penalty == 0.0).count();
    let zeros = vec![0.0; design.width()];
    let thinning = THINNING.max(design.height().isqrt() / 45);
    if design.height() / thinning < 120.max(4 * unpenalised) {
        return zeros;
    }
    // Single rows would touch all the memory that the whole problem does, so the rows are thinned in runs.
    let run = (design.height() / 2000).clamp(SHORTEST_RUNS, 256);
    let runs = (0..=design.height() - run).step_by(thinning * run);
    let rows: Vec<usize> = runs.flat_map(|start| start..start + run).collect();
    // Noise in the gradient grows as √n, and so must the penalty if noise columns are to stay out.
    let penalty: Vec<f64> = penalty.iter().map(|penalty| penalty / (thinning as f64).sqrt()).collect();
    fit(&design.with_rows(&rows), &pick(response, &rows), taus, &penalty, None)
        .map_or(zeros, |fit| fit.slopes)
}
