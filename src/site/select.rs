//! Round 1: pilot, density, surrogate response, lasso.

use super::prepare::Sample;
use super::{Rules, density, refit};
use crate::error::{Error, Result};
use crate::protocol::{Method, Plan};
use crate::solve::factor::Factor;
use crate::solve::quantile::Start;
use crate::solve::stats::median_and_spread;
use crate::solve::{embed, lasso, pick, quantile, support};

/// No quantile is fitted with fewer rows than this expected beyond it.
const FEWEST_BEYOND: f64 = 2.0;

/// A response whose least-squares fit behaves like the fit that is wanted.
pub struct Surrogate {
    /// Ỹ
    pub response: Vec<f64>,
    /// σ̂
    pub error_scale: f64,
    pub pilot: Vec<f64>,
    pub tied: bool,
}

pub struct LassoFit {
    /// E_k
    pub selected: Vec<usize>,
    /// The signs of b_k.
    pub signs: Vec<f64>,
    /// λ for each term, as [`penalties`] gives it.
    pub penalty: Vec<f64>,
    pub surrogate: Surrogate,
}

/// `size`·√(2n log p) for each term: on the scale of sums, with 0 if it is kept and ∞ if it is not usable.
pub fn penalties(sample: &Sample, plan: &Plan, size: f64) -> Vec<f64> {
    let penalty = size * (2.0 * sample.design.height() as f64 * log_width(sample)).sqrt();
    let of_term = |(usable, kept)| match (usable, kept) {
        (false, _) => f64::INFINITY,
        (true, true) => 0.0,
        (true, false) => penalty,
    };
    sample.usable.iter().copied().zip(plan.kept()).map(of_term).collect()
}

fn log_width(sample: &Sample) -> f64 {
    (sample.usable.iter().filter(|usable| **usable).count().max(2) as f64).ln()
}

pub fn check_tails(rows: usize, taus: &[f64]) -> Result<()> {
    match taus.iter().find(|tau| rows as f64 * tau.min(1.0 - **tau) < FEWEST_BEYOND - 1e-9) {
        Some(tau) => Err(Error::input(format!(
            "it has too few rows beyond τ = {tau}: fewer than {FEWEST_BEYOND} of {}; choose a level nearer 0.5",
            crate::names::grouped(rows)
        ))),
        None => Ok(()),
    }
}

pub fn select(sample: &Sample, plan: &Plan, taus: &[f64], rules: Rules) -> Result<LassoFit> {
    let surrogate = surrogate(sample, plan, taus, rules)?;
    let penalty = penalties(sample, plan, plan.settings.penalty * surrogate.error_scale);
    let slopes = lasso::fit(&sample.design, &surrogate.response, &penalty, &surrogate.pilot)?;
    let selected = support(&slopes, &penalty);
    let signs = selected.iter().map(|term| slopes[*term].signum()).collect();
    Ok(LassoFit { selected, signs, penalty, surrogate })
}

pub fn surrogate(sample: &Sample, plan: &Plan, taus: &[f64], rules: Rules) -> Result<Surrogate> {
    if taus.is_empty() {
        return squared(sample, plan, rules);
    }
    let Sample { design, response, .. } = sample;
    check_tails(design.height(), taus)?;
    let deviation = density::score_deviation(taus);
    let penalty = penalties(sample, plan, plan.settings.pilot_penalty * deviation);
    let mut fit = quantile::fit(design, response, taus, &penalty, None)?;
    let columns = support(&fit.slopes, &penalty);
    rules.allow_model(columns.len(), design.height())?;
    let (density, tied) = if plan.settings.method == Method::Paper {
        fit.scores = fit.remainders.iter().map(|r| indicator_score(*r, &fit.intercepts, taus)).collect();
        (paper_density(sample, plan, &fit, columns.len())?, density::is_tied(&fit, response, taus))
    } else {
        // The pilot's shrinkage, times the error in the density, is a bias that more sites do not average out.
        let chosen = design.with_columns(&columns);
        let known = Some((fit.intercepts, fit.remainders));
        let start = Start { known, ..Start::rough(pick(&fit.slopes, &columns)) };
        fit = refit::quantiles(&chosen, response, taus, Some(start))?;
        refit::share_tied_scores(&chosen, &mut fit);
        fit.slopes = embed(&fit.slopes, &columns, design.width());
        (density::summed(&fit, taus, plan.settings.bandwidth)?, false)
    };
    let fitted = response.iter().zip(&fit.remainders).map(|(y, remainder)| y - remainder);
    let surrogate = fitted.zip(&fit.scores).map(|(fitted, score)| fitted + score / density);
    Ok(Surrogate { response: surrogate.collect(), error_scale: deviation / density, pilot: fit.slopes, tied })
}

/// Σₘ τₘ − 1{rₘ ≤ 0}
fn indicator_score(remainder: f64, intercepts: &[f64], taus: &[f64]) -> f64 {
    intercepts.iter().zip(taus).map(|(a, tau)| tau - f64::from(remainder - a <= density::ON_THE_FIT)).sum()
}

/// Σₘ f̂ₘ(0) with the paper's bandwidth, √(s log p / n).
fn paper_density(sample: &Sample, plan: &Plan, pilot: &quantile::QuantileFit, support: usize) -> Result<f64> {
    let (signals, scale) = match plan.known_signals {
        Some(signals) => (signals, 1.0 / sample.response_unit),
        None => (support, median_and_spread(&pilot.remainders).1),
    };
    if scale <= density::ON_THE_FIT {
        return Err(density::exact_fit());
    }
    let rate = (signals.max(1) as f64 * log_width(sample) / sample.design.height() as f64).sqrt();
    let at_tau = |a: &f64| {
        density::biweight(
            &pilot.remainders.iter().map(|r| r - a).collect::<Vec<_>>(),
            plan.settings.bandwidth * rate * scale,
        )
    };
    Ok(pilot.intercepts.iter().map(at_tau).sum())
}

/// For least squares the response serves as it is. The errors' scale and the pilot are found by turns,
/// since the penalty needs the one and the other needs the penalty.
fn squared(sample: &Sample, plan: &Plan, rules: Rules) -> Result<Surrogate> {
    let Sample { design, response, .. } = sample;
    let (mut columns, mut pilot) = (Vec::new(), vec![0.0; design.width()]);
    let mut error_scale = 0.0;
    for _ in 0..10 {
        let chosen = design.with_columns(&columns);
        rules.allow_model(columns.len(), design.height())?;
        error_scale = refit::least_squares(&chosen, &Factor::new(&chosen.gram(None)), response)
            .unless_exact()?
            .error_scale;
        let penalty = penalties(sample, plan, plan.settings.pilot_penalty * error_scale);
        pilot = lasso::fit(design, response, &penalty, &pilot)?;
        if std::mem::replace(&mut columns, support(&pilot, &penalty)) == columns {
            break;
        }
    }
    Ok(Surrogate { response: response.clone(), error_scale, pilot, tied: false })
}
