//! Unpenalised fits on chosen columns.

use super::density::{ON_THE_FIT, exact_fit};
use crate::error::Result;
use crate::solve::design::Design;
use crate::solve::factor::Factor;
use crate::solve::kernels::dot;
use crate::solve::quantile::{self, QuantileFit, Start};

pub struct LeastSquares {
    pub slopes: Vec<f64>,
    pub residuals: Vec<f64>,
    /// The residuals' standard deviation.
    pub error_scale: f64,
}

/// `gram` factors the Gram matrix of [1, X].
pub fn least_squares(design: &Design, gram: &Factor, response: &[f64]) -> LeastSquares {
    let mut slopes = gram.solve(&[vec![response.iter().sum()], design.correlate(response)].concat());
    let intercept = slopes.remove(0);
    let residuals: Vec<f64> =
        response.iter().zip(design.multiply(&slopes)).map(|(y, fit)| y - intercept - fit).collect();
    let error_scale =
        (dot(&residuals, &residuals) / residuals.len().saturating_sub(gram.rank()).max(1) as f64).sqrt();
    LeastSquares { slopes, residuals, error_scale }
}

impl LeastSquares {
    pub fn unless_exact(self) -> Result<Self> {
        if self.error_scale > ON_THE_FIT { Ok(self) } else { Err(exact_fit()) }
    }
}

pub fn quantiles(
    design: &Design,
    response: &[f64],
    taus: &[f64],
    start: Option<Start>,
) -> Result<QuantileFit> {
    Ok(quantile::fit(design, response, taus, &vec![0.0; design.width()], start)?)
}

/// When tied rows put more of them on the fit than it has parameters, their dual values are not unique.
/// This takes the shortest, so that the surrogate response does not depend on the order of the rows.
pub fn share_tied_scores(design: &Design, fit: &mut QuantileFit) {
    let is_on_fit =
        |row: &usize| fit.intercepts.iter().any(|a| (fit.remainders[*row] - a).abs() <= ON_THE_FIT);
    let rows: Vec<usize> = (0..design.height()).filter(is_on_fit).collect();
    if rows.len() > design.width() + fit.intercepts.len() {
        let tied = design.with_rows(&rows);
        let projection =
            least_squares(&tied, &Factor::new(&tied.gram(None)), &crate::solve::pick(&fit.scores, &rows));
        rows.iter().zip(projection.residuals).for_each(|(row, residual)| fit.scores[*row] -= residual);
    }
}
