//! The paper's equations (4) and (7) to (9), as a case of the site-by-site likelihood:
//! one pooled Σ̂ and one pooled σ² stand in for every machine's own.

use super::barrier::{self, Term};
use super::sample::{ActiveSet, Summand};
use super::{Estimator, Problem, Solution};
use crate::protocol::{Matrix, SampleSummary};
use crate::result::EstimatorName;
use crate::stats::factor::Factor;
use crate::stats::{Unsolved, embed};
use nalgebra::{DMatrix, DVector};

/// The barrier problem as the paper poses it.
pub struct Paper;

impl Estimator for Paper {
    fn name(&self) -> EstimatorName {
        EstimatorName::Paper
    }

    fn solve<'a>(&self, problem: Problem<'a>) -> Result<Solution<'a>, Unsolved> {
        let samples = as_in_the_paper(problem);
        let summands: Vec<Summand> = samples.iter().map(|(summary, _)| Summand::new(summary)).collect();
        let terms = samples.iter().zip(&summands);
        let terms = terms.map(|((summary, active), summand)| Term::new(summand, summary, active.as_ref()));
        barrier::solve(problem, &terms.collect::<Vec<_>>())
    }
}

/// The summaries as the paper pools them, with f̂(0) averaged over the machines by their rows.
fn as_in_the_paper(Problem { model, fit, samples }: Problem) -> Vec<(SampleSummary, Option<ActiveSet>)> {
    let (plan, parts) = (&model.plan, || samples.iter().map(|sample| sample.summary));
    let rows = parts().map(|part| part.rows as f64).sum::<f64>();
    let mean = |value: &dyn Fn(&SampleSummary) -> f64| {
        parts().map(|part| part.rows as f64 * value(part)).sum::<f64>() / rows
    };
    let variance = match plan.settings.targets()[fit].quantiles() {
        None => mean(&|part| part.error_scale.powi(2)),
        Some(_) => mean(&|part| 1.0 / part.error_scale).powi(-2),
    };
    let response_scale =
        plan.known_signals.is_none().then(|| mean(&|part| part.response_scale.unwrap_or(1.0).powi(2)).sqrt());
    let machines: Vec<_> = samples.iter().map(|own| Machine::new(own.summary, own.active.clone())).collect();
    with_pooled_information(&machines, variance, response_scale)
}

/// What step 3 of the paper's Algorithm 1 carries.
pub struct Machine {
    pub rows: usize,
    /// Σ̂_k
    pub gram: DMatrix<f64>,
    /// β̂_k
    pub estimate: DVector<f64>,
    /// `None` for held rows.
    pub lasso: Option<Lasso>,
}

pub struct Lasso {
    pub active: ActiveSet,
    /// b_k, on E_k.
    pub coefficients: Vec<f64>,
    /// γ_k, on E.
    pub subgradient: DVector<f64>,
}

impl Machine {
    /// Undoes J_k = n_k·Σ̂_k/σ̂_k², and gets the subgradient as γ_k = Σ̂_k(β̂_k − b_k).
    pub fn new(summary: &SampleSummary, active: Option<ActiveSet>) -> Self {
        let gram = &summary.information.0 * (summary.error_scale.powi(2) / summary.rows as f64);
        let estimate = DVector::from_column_slice(&summary.estimate);
        let lasso = active.map(|active| {
            let b = DVector::from_vec(embed(&summary.lasso, &active.columns, estimate.len()));
            Lasso { subgradient: &gram * (&estimate - b), coefficients: summary.lasso.clone(), active }
        });
        Self { rows: summary.rows, gram, estimate, lasso }
    }
}

/// The summaries whose selective estimate is (8) and whose pooled estimate is (4), when σ² is `variance`.
/// `response_scale` puts the barrier on standardised columns and response; without it, it is on the data as given.
pub fn with_pooled_information(
    machines: &[Machine],
    variance: f64,
    response_scale: Option<f64>,
) -> Vec<(SampleSummary, Option<ActiveSet>)> {
    let Some(size) = machines.first().map(|machine| machine.estimate.len()) else { return Vec::new() };
    let rows = machines.iter().map(|machine| machine.rows as f64).sum::<f64>();
    let gram: DMatrix<f64> =
        machines.iter().map(|machine| &machine.gram * (machine.rows as f64 / rows)).sum();
    let factor = Factor::new(&gram);
    let solve = |v: &DVector<f64>| DVector::from_vec(factor.solve(v.as_slice()));
    let summary = |estimate: DVector<f64>, rows: usize, lasso: Option<&Lasso>| SampleSummary {
        clusters: None,
        held: lasso.is_none(),
        rows,
        estimate: estimate.data.into(),
        information: Matrix(&gram * (rows as f64 / variance)),
        covariance: None,
        lasso: lasso.map_or(Vec::new(), |lasso| lasso.coefficients.clone()),
        margins: Vec::new(),
        votes: Vec::new(),
        error_scale: variance.sqrt(),
        response_scale,
        tied: false,
        swayed: Vec::new(),
        missing_information: Vec::new(),
    };
    let barrier_scale =
        |j: usize| response_scale.map_or(1.0, |scale| scale / gram[(j, j)].sqrt()) / rows.sqrt();

    // n·Σ̂·(the aggregate), less what the selecting sites will stand for. The held rows get the rest.
    let (mut rest, mut held_rows, mut summaries) = (DVector::zeros(size), 0, Vec::new());
    for machine in machines {
        rest += &machine.gram * &machine.estimate * machine.rows as f64;
        let Some(lasso) = &machine.lasso else {
            held_rows += machine.rows;
            continue;
        };
        let b = DVector::from_vec(embed(&lasso.coefficients, &lasso.active.columns, size));
        let estimate = b + solve(&lasso.subgradient);
        rest -= &gram * &estimate * machine.rows as f64;
        let active = ActiveSet {
            barrier_scales: Some((0..size).map(barrier_scale).collect()),
            ..lasso.active.clone()
        };
        summaries.push((summary(estimate, machine.rows, Some(lasso)), Some(active)));
    }
    summaries
        .extend((held_rows > 0).then(|| (summary(solve(&rest) / held_rows as f64, held_rows, None), None)));
    summaries
}
