//! A site's lasso, as its summary gives it.
//!
//! The lasso's own slopes and subgradients solve equations in the true Gram matrix, from which all that was
//! withheld or rounded in it could be had back. So they are solved for again from what is sent.

use crate::site::estimate::select::LassoFit;
use crate::stats::factor::Factor;
use crate::stats::kernels::{dot, minus, times};
use crate::stats::{embed, pick};
use nalgebra::DMatrix;

pub struct Restated {
    /// b_k, in standard units; 0 for a term that is withheld.
    pub lasso: Vec<f64>,
    /// For each term that was passed over, λ + γ and λ − γ in standard errors of its subgradient γ.
    pub margins: Vec<Option<[f64; 2]>>,
}

/// A sample's least-squares fit on the model, in standard units and as it is sent.
#[derive(Clone, Copy)]
pub struct Sent<'a> {
    pub terms: &'a [usize],
    pub rows: usize,
    /// G, centred, and its rank.
    pub gram: &'a DMatrix<f64>,
    pub rank: usize,
    pub slopes: &'a [f64],
}

impl Sent<'_> {
    /// The residual sum of squares on the `fitted` places alone, if the whole model leaves errors of size `error_scale`,
    /// and its degrees of freedom.
    pub fn squares_left(&self, fitted: &[usize], error_scale: f64) -> (f64, f64) {
        let factor = Factor::of_block(self.gram, fitted);
        let fit = factor.solve(&pick(&times(self.gram, self.slopes), fitted));
        let gap = minus(self.slopes, &embed(&fit, fitted, self.terms.len()));
        let freedom = |rank: usize| self.rows.saturating_sub(rank + 1).max(1) as f64;
        (
            freedom(self.rank) * error_scale * error_scale + dot(&gap, &times(self.gram, &gap)),
            freedom(factor.rank()),
        )
    }
}

/// The b with G(slopes − b) = λ·sign(b) on the selected terms, and that product on the others. λ is for errors
/// of size `error_scale`. Where nothing is withheld or rounded, this is the lasso that the site fitted.
pub fn lasso(selection: &LassoFit, sent: &Sent, error_scale: f64) -> Restated {
    let Sent { terms, rows, gram, slopes, .. } = *sent;
    let (active, passed_over): (Vec<usize>, Vec<usize>) =
        (0..terms.len()).partition(|j| selection.selected.contains(&terms[*j]));
    // λ goes with each column's standard deviation, which must also be the one that is sent.
    let factor =
        |j: usize| error_scale / selection.surrogate.error_scale * (gram[(j, j)] / rows as f64).sqrt();
    let penalty: Vec<f64> = (0..terms.len()).map(|j| selection.penalty[terms[j]] * factor(j)).collect();
    let correlations = pick(&times(gram, slopes), &active);
    let shrinkage: Vec<f64> =
        active.iter().zip(&selection.signs).map(|(j, sign)| sign * penalty[*j]).collect();
    let solved = Factor::of_block(gram, &active).solve(&minus(&correlations, &shrinkage));
    let subgradient = times(gram, &minus(slopes, &embed(&solved, &active, terms.len())));

    // What the change of matrix takes across a boundary of the selection event is reflected in it, so that the selection stays as it was.
    let reflected =
        |(b, shrinkage): (&f64, &f64)| if *shrinkage == 0.0 { *b } else { b.copysign(*shrinkage) };
    let (first, order) = (active.len(), [active, passed_over].concat());
    let factor = Factor::of_block(gram, &order);
    let mut margins = vec![None; terms.len()];
    for &place in factor.independent().iter().filter(|place| **place >= first) {
        let (j, error) = (order[place], error_scale * factor.conditional_deviation(first, place));
        let slack = [penalty[j] + subgradient[j], penalty[j] - subgradient[j]];
        margins[j] = penalty[j].is_finite().then(|| slack.map(|slack| slack.abs() / error));
    }
    Restated { lasso: solved.iter().zip(&shrinkage).map(reflected).collect(), margins }
}
