//! The statistic by which a site's lasso took or passed over each term, given the others that it took,
//! or by which the site voted on it.

use crate::central::estimators::sample::{ActiveSet, Summand};
use crate::protocol::SampleSummary;
use crate::stats::factor::Factor;
use crate::stats::kernels::{column, column_mut, dot, times};
use crate::stats::{embed, pick};
use nalgebra::DMatrix;

pub struct LassoStatistics {
    /// Column j, times J_k(β̂_k − β), is term j's statistic less its mean, in standard errors.
    pub loadings: DMatrix<f64>,
    /// How far it moves for each unit of β̂_k's own entry j.
    pub responses: Vec<f64>,
    /// For each term, how far its statistic was past the threshold for a negative slope, and for a positive one.
    /// `None` if the summary does not tell.
    pub excess: Vec<Option<[f64; 2]>>,
}

impl LassoStatistics {
    pub fn new(summary: &SampleSummary, active: &ActiveSet) -> Self {
        let (information, size) = (&summary.information.0, summary.estimate.len());
        let factor = Factor::of_block(information, &active.columns);
        let (mut loadings, mut excess) = (DMatrix::zeros(size, size), vec![None; size]);
        for j in 0..size {
            let place = active.columns.iter().position(|selected| *selected == j);
            // A selected term's coefficient, or the subgradient of one that was passed over.
            let own = match place {
                Some(place) => embed(&[1.0], &[place], active.columns.len()),
                None => pick(column(information, j), &active.columns).iter().map(|entry| -entry).collect(),
            };
            let mut loading = embed(&factor.solve(&own), &active.columns, size);
            let variance = if place.is_some() {
                loading[j]
            } else {
                loading[j] = 1.0;
                dot(column(information, j), &loading)
            };
            if variance <= 0.0 {
                continue;
            }
            let deviation = variance.sqrt();
            column_mut(&mut loadings, j)
                .iter_mut()
                .zip(loading)
                .for_each(|(out, own)| *out = own / deviation);
            excess[j] = match place.map(|place| summary.lasso[place] / deviation) {
                Some(0.0) => None,
                Some(slope) if slope > 0.0 => Some([f64::NEG_INFINITY, slope]),
                Some(slope) => Some([-slope, f64::NEG_INFINITY]),
                None => {
                    summary.margins.get(j).copied().flatten().map(|margins| margins.map(|margin| -margin))
                }
            };
        }
        let responses = (0..size).map(|j| dot(column(information, j), column(&loadings, j))).collect();
        Self { loadings, responses, excess }
    }

    /// Each statistic is the part of a vote's score that goes with the site's own slope, and its threshold is zero.
    pub fn of_vote(summary: &SampleSummary, summand: &Summand) -> Option<Self> {
        let size = Some(summary.votes.len()).filter(|size| *size > 0)?;
        let (mut loadings, mut excess) = (Factor::new(summand.information).inverse(), vec![None; size]);
        for (j, vote) in summary.votes.iter().enumerate() {
            let loading = column_mut(&mut loadings, j);
            let deviation = dot(loading, &times(&summand.score_variance, loading)).sqrt();
            let vote = vote.filter(|own| own.correlation > 0.0 && deviation > 0.0);
            loading.iter_mut().for_each(|own| *own *= vote.map_or(0.0, |vote| vote.correlation / deviation));
            excess[j] = vote.map(|own| [-own.score, own.score]);
        }
        let responses =
            (0..size).map(|j| dot(column(summand.information, j), column(&loadings, j))).collect();
        Some(Self { loadings, responses, excess })
    }
}
