//! Brings a start close to an unpenalised quantile fit by Newton-like steps, which cost a pass over the rows
//! each. With many columns that spares the simplex method most of its steps, and most of its rows.

use super::design::Design;
use super::factor::Factor;
use super::kernels::{add_scaled, dot};
use super::order_statistics::quantile;
use super::quantile::{Start, rough_slopes};

/// With fewer columns the simplex method is as fast alone.
const FEWEST_COLUMNS: usize = 40;
const MOST_STEPS: usize = 8;
/// The steps end this many standard errors from the fit, where the kinks of the loss begin to stall them.
const CLOSE: f64 = 0.15;

/// `gram` factors the Gram matrix of [1, X], which stands for the Hessian up to a factor.
pub fn improve(
    design: &Design,
    gram: &Factor,
    response: &[f64],
    tau: f64,
    slopes: Option<Vec<f64>>,
) -> Option<Start> {
    if design.width() < FEWEST_COLUMNS {
        return slopes.map(Start::rough);
    }
    let mut start = Start::rough(
        slopes.unwrap_or_else(|| rough_slopes(design, response, &[tau], &vec![0.0; design.width()])),
    );
    let mut residuals = design.remainders(response, &start.slopes);
    let intercept = quantile(&residuals, tau);
    residuals.iter_mut().for_each(|r| *r -= intercept);
    // The first length tried is one over the density at the quantile, from the spacing there.
    let reach = tau.min(1.0 - tau) / 2.0;
    let mut length = (quantile(&residuals, tau + reach) - quantile(&residuals, tau - reach)) / (2.0 * reach);
    for _ in 0..MOST_STEPS {
        let scores: Vec<f64> = residuals.iter().map(|r| tau - f64::from(*r <= 0.0)).collect();
        let score_sum = [vec![scores.iter().sum()], design.correlate(&scores)].concat();
        let step = gram.solve(&score_sum);
        let fall = dot(&score_sum, &step);
        let errors = (fall / (tau * (1.0 - tau) * step.len() as f64)).sqrt();
        start.distance = start.distance.min(Start::ROUGH * errors);
        if errors < CLOSE {
            break;
        }
        let mut movement = design.multiply(&step[1..]);
        movement.iter_mut().for_each(|moved| *moved += step[0]);
        let rise = |length: f64| -> f64 {
            let loss = |r: f64| r * (tau - f64::from(r < 0.0));
            residuals.iter().zip(&movement).map(|(r, moved)| loss(r - length * moved) - loss(*r)).sum()
        };
        let tried = [1.0, 0.5, 0.25].map(|share| share * length);
        let Some(taken) = tried.into_iter().find(|length| rise(*length) < -0.25 * length * fall) else {
            break;
        };
        length = taken;
        add_scaled(&mut start.slopes, length, &step[1..]);
        add_scaled(&mut residuals, -length, &movement);
    }
    Some(start)
}
