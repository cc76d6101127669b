//! Brings a start close to an unpenalised quantile fit by Newton-like steps, which cost a pass over the rows
//! each. With many columns that spares the simplex method most of its steps, and most of its rows.

use super::design::Design;
use super::factor::Factor;
use super::kernels::{add_scaled, dot};
use super::order_statistics::quantile;
use super::quantile::{Start, score_deviation};

/// With fewer columns the simplex method is as fast alone.
pub const FEWEST_COLUMNS: usize = 40;
const MOST_STEPS: usize = 40;
/// The steps end this many standard errors from the fit at one τ, where the kinks of the loss begin to stall them.
/// Several τ make the loss smoother.
const CLOSE: f64 = 0.15;

/// `gram` factors the Gram matrix of [1, X], which stands for the Hessian up to a factor.
pub fn improve(design: &Design, gram: &Factor, response: &[f64], taus: &[f64], slopes: Vec<f64>) -> Start {
    let mut start = Start::rough(slopes);
    let mut remainders = design.remainders(response, &start.slopes);
    for _ in 0..MOST_STEPS {
        let at_taus: Vec<(f64, f64)> = taus.iter().map(|tau| (*tau, quantile(&remainders, *tau))).collect();
        let score = |r: &f64| at_taus.iter().map(|(tau, intercept)| tau - f64::from(r <= intercept)).sum();
        let scores: Vec<f64> = remainders.iter().map(score).collect();
        let score_sum = [vec![scores.iter().sum()], design.correlate(&scores)].concat();
        let step = gram.solve(&score_sum);
        let fall = dot(&score_sum, &step);
        let errors = (fall / step.len() as f64).sqrt() / score_deviation(taus);
        start.distance = start.distance.min(Start::ROUGH * errors);
        if errors < CLOSE / taus.len() as f64 {
            break;
        }
        let mut movement = design.multiply(&step[1..]);
        movement.iter_mut().for_each(|moved| *moved += step[0]);
        let loss =
            |r: f64| at_taus.iter().map(|(tau, at)| (r - at) * (tau - f64::from(r < *at))).sum::<f64>();
        let total = |length: f64| {
            remainders.iter().zip(&movement).map(|(r, moved)| loss(r - length * moved)).sum::<f64>()
        };
        let (before, whole) =
            (total(0.0), 1.0 / taus.iter().map(|tau| density(&remainders, *tau)).sum::<f64>());
        let mut tried = [1.0, 0.5, 0.25].into_iter().map(|share| share * whole);
        let Some(length) = tried.find(|length| total(*length) - before < -0.25 * length * fall) else {
            break;
        };
        add_scaled(&mut start.slopes, length, &step[1..]);
        add_scaled(&mut remainders, -length, &movement);
    }
    start
}

/// From the spacing around the quantile.
fn density(values: &[f64], tau: f64) -> f64 {
    let reach = tau.min(1.0 - tau) / 2.0;
    2.0 * reach / (quantile(values, tau + reach) - quantile(values, tau - reach))
}
