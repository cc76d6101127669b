//! Least squares, which every loss comes down to by way of its surrogate response.

use crate::diagnostic::{Result, catalog};
use crate::stats::design::Design;
use crate::stats::factor::Factor;
use crate::stats::kernels::dot;
use std::borrow::Cow;

/// In standard units of the response, a residual this small is zero: the fit passes through the row.
pub const ON_THE_FIT: f64 = 1e-8;

pub struct LeastSquares {
    pub slopes: Vec<f64>,
    pub residuals: Vec<f64>,
    /// The residuals' standard deviation.
    pub error_scale: f64,
}

/// `gram` factors the Gram matrix of [1, X].
pub fn least_squares(design: &Design, gram: &Factor, response: &[f64]) -> LeastSquares {
    fitted(design, gram, response, |values| values.into())
}

fn fitted(
    design: &Design,
    gram: &Factor,
    response: &[f64],
    weighted: impl Fn(&[f64]) -> Cow<[f64]>,
) -> LeastSquares {
    let counted = weighted(response);
    let mut slopes = gram.solve(&[vec![counted.iter().sum()], design.correlate(&counted)].concat());
    let intercept = slopes.remove(0);
    let residuals: Vec<f64> =
        response.iter().zip(design.multiply(&slopes)).map(|(y, fit)| y - intercept - fit).collect();
    let freedom = residuals.len().saturating_sub(gram.rank()).max(1) as f64;
    LeastSquares { error_scale: (dot(&weighted(&residuals), &residuals) / freedom).sqrt(), slopes, residuals }
}

/// The same with the design's sampling weights.
pub fn weighted_least_squares(design: &Design, response: &[f64]) -> LeastSquares {
    let gram = Factor::new(&design.gram(design.weights().as_deref()));
    fitted(design, &gram, response, |values| design.weighted(values))
}

impl LeastSquares {
    pub fn unless_exact(self) -> Result<Self> {
        if self.error_scale > ON_THE_FIT { Ok(self) } else { Err(catalog::exact_fit()) }
    }
}
