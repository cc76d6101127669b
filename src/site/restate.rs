//! A site's lasso, as its summary gives it.
//!
//! The lasso's own slopes and subgradients solve equations in the true Gram matrix, from which all that was
//! withheld or rounded in it could be had back. So they are solved for again from what is sent.

use super::select::Choice;
use crate::solve::factor::Factor;
use crate::solve::kernels::{minus, times};
use crate::solve::{pick, spread};
use nalgebra::DMatrix;

pub struct Restated {
    /// b_k, in standard units; 0 for a term that is withheld.
    pub lasso: Vec<f64>,
    /// For each term that was passed over, λ + γ and λ − γ in standard errors of its subgradient γ.
    pub margins: Vec<Option<[f64; 2]>>,
}

/// The b with G(`slopes` − b) = λ·sign(b) on the selected terms, and that product on the other `terms`.
/// With the true Gram matrix G and the surrogate's least-squares slopes, it is the lasso that the site fitted.
pub fn lasso(choice: &Choice, terms: &[usize], gram: &DMatrix<f64>, slopes: &[f64]) -> Restated {
    let (active, passed_over): (Vec<usize>, Vec<usize>) =
        (0..terms.len()).partition(|j| choice.selected.contains(&terms[*j]));
    let penalty = pick(&choice.penalty, terms);
    let pull = pick(&times(gram, slopes), &active);
    let shrinkage: Vec<f64> = active.iter().zip(&choice.signs).map(|(j, sign)| sign * penalty[*j]).collect();
    let solved = Factor::of_block(gram, &active).solve(&minus(&pull, &shrinkage));
    let subgradient = times(gram, &minus(slopes, &spread(&solved, &active, terms.len())));

    // What the change of matrix takes across a wall is reflected in it, so that the selection stays as it was.
    let reflected =
        |(b, shrinkage): (&f64, &f64)| if *shrinkage == 0.0 { *b } else { b.copysign(*shrinkage) };
    let (first, order) = (active.len(), [active, passed_over].concat());
    let factor = Factor::of_block(gram, &order);
    let mut margins = vec![None; terms.len()];
    for &place in factor.kept().iter().filter(|place| **place >= first) {
        let (j, error) = (order[place], choice.surrogate.noise * factor.spread_after(first, place));
        let slack = [penalty[j] + subgradient[j], penalty[j] - subgradient[j]];
        margins[j] = penalty[j].is_finite().then(|| slack.map(|slack| slack.abs() / error));
    }
    Restated { lasso: solved.iter().zip(&shrinkage).map(reflected).collect(), margins }
}
