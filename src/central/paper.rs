//! The paper's equations (4) and (7) to (9), as a case of the site-by-site likelihood:
//! one pooled Σ̂ and one pooled σ² stand in for every machine's own.

use super::evidence::{Evidence, Selected};
use crate::protocol::SampleSummary;
use crate::solve::factor::Factor;
use crate::solve::kernels::{add_scaled, minus, times};
use nalgebra::DMatrix;
use std::borrow::Cow;

/// What the paper's round 3 carries.
pub struct Machine {
    pub rows: usize,
    /// Σ̂_k
    pub gram: DMatrix<f64>,
    pub estimate: Vec<f64>,
    /// With γ_k on E; `None` for held rows.
    pub selection: Option<(Selected, Vec<f64>)>,
}

/// Σ α_k·(each machine's value)
fn pool(machines: &[Machine], value: impl Fn(&Machine) -> DMatrix<f64>) -> Option<DMatrix<f64>> {
    let rows: usize = machines.iter().map(|machine| machine.rows).sum();
    machines
        .iter()
        .map(|machine| value(machine) * (machine.rows as f64 / rows as f64))
        .reduce(|sum, term| sum + term)
}

/// The evidence whose selective estimate is (8) and whose pooled estimate is (4).
/// `response_scale` puts the barrier on standardised columns and response; without it, it is on the data as given.
pub fn evidence(machines: &[Machine], variance: f64, response_scale: Option<f64>) -> Vec<Evidence<'static>> {
    let Some(gram) = pool(machines, |machine| machine.gram.clone()) else { return Vec::new() };
    let factor = Factor::new(&gram);
    let rows = machines.iter().map(|machine| machine.rows as f64).sum::<f64>();
    let weighted = |estimate, rows: f64, selection| Evidence {
        estimate,
        information: Cow::Owned(&gram * (rows / variance)),
        covariance: None,
        selection,
    };
    // n·Σ̂·(the aggregate), less what the selecting sites will stand for. The held rows get the rest.
    let mut rest = vec![0.0; gram.nrows()];
    let (mut held_rows, mut evidence) = (0.0, Vec::new());
    for machine in machines {
        add_scaled(&mut rest, machine.rows as f64, &times(&machine.gram, &machine.estimate));
        let Some((selected, subgradient)) = &machine.selection else {
            held_rows += machine.rows as f64;
            continue;
        };
        let mut estimate = factor.solve(subgradient);
        selected.active.iter().zip(&selected.lasso).for_each(|(j, b)| estimate[*j] += b);
        add_scaled(&mut rest, -(machine.rows as f64), &times(&gram, &estimate));
        let scale = |j: usize| response_scale.map_or(1.0, |scale| scale / gram[(j, j)].sqrt()) / rows.sqrt();
        let selected =
            Selected { barrier_scale: Some((0..gram.nrows()).map(scale).collect()), ..selected.clone() };
        evidence.push(weighted(estimate, machine.rows as f64, Some(selected)));
    }
    if held_rows > 0.0 {
        evidence.push(weighted(factor.solve(&rest).iter().map(|x| x / held_rows).collect(), held_rows, None));
    }
    evidence
}

impl Machine {
    /// Undoes J_k = n_k·Σ̂_k/σ̂_k², and gets the subgradient as γ_k = Σ̂_k(β̂_k − b_k).
    pub fn from_summary(own: &Evidence, part: &SampleSummary) -> Self {
        let gram = &*own.information * (part.error_scale.powi(2) / part.rows as f64);
        let selection = own.selection.clone().map(|selected| {
            let lasso = crate::solve::embed(&part.lasso, &selected.active, own.estimate.len());
            let subgradient = times(&gram, &minus(&own.estimate, &lasso));
            (selected, subgradient)
        });
        Self { rows: part.rows, gram, estimate: own.estimate.clone(), selection }
    }
}
