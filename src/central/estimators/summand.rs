//! All that follows from one sample's summary, whatever β is.

use super::barrier::selection_event::{ActiveSet, SelectionEvent};
use crate::stats::factor::Factor;
use crate::stats::kernels::cross;
use crate::wire::SampleSummary;
use nalgebra::{DMatrix, DVector};

/// One sample's share of the likelihood.
pub struct Summand<'a> {
    /// β̂_k
    pub estimate: DVector<f64>,
    /// J_k, and its rank.
    pub information: &'a DMatrix<f64>,
    pub rank: usize,
    /// V_k; `None` stands for J_k⁻¹.
    pub covariance: Option<&'a DMatrix<f64>>,
    /// JVJ, the variance of J(β̂_k − β). Mirroring one triangle of it would cost digits where columns are close.
    pub score_variance: DMatrix<f64>,
    /// `None` where selection plays no part.
    pub event: Option<SelectionEvent>,
}

impl<'a> Summand<'a> {
    pub fn new(summary: &'a SampleSummary, active: Option<&ActiveSet>) -> Self {
        let (information, covariance) = (&summary.information.0, summary.covariance.as_ref().map(|v| &v.0));
        let vj = covariance.map(|covariance| cross(covariance, information));
        Self {
            estimate: DVector::from_column_slice(&summary.estimate),
            information,
            rank: Factor::new(information).rank(),
            covariance,
            score_variance: vj.as_ref().map_or_else(|| information.clone(), |vj| cross(information, vj)),
            event: active.map(|active| SelectionEvent::new(summary, active)),
        }
    }
}
