//! Each site's intercept, and the one for all the sites together. See "Centiles" in docs/method.md.

use super::estimators::pooled::{self, Pool};
use super::fit::Refinement;
use crate::diagnostic::{Diagnostic, catalog};
use crate::protocol::{self, Model, Scores, Summary};
use crate::result::Intercept;
use crate::stats::kernels::{add_scaled, dot, minus};
use crate::stats::mixture::{Distribution, Mixture};
use crate::stats::pick;
use crate::text::names;
use crate::text::numbers::{power_of_ten, to_step};
use nalgebra::DVector;

/// What one site sent about one fit.
struct Sent<'a> {
    site: &'a str,
    rows: f64,
    clusters: Option<usize>,
    intercept: &'a protocol::Intercept,
}

/// How far apart the quantiles lie about τ.
fn spread(residuals: &Mixture, tau: f64) -> f64 {
    let reach = tau.min(1.0 - tau) / 2.0;
    residuals.quantile(tau + reach) - residuals.quantile(tau - reach)
}

/// The intercept of the rows of all the sites. Where the sites differ, that is not the mean of their own intercepts.
fn together(sent: &[Sent], each: &[Intercept], tau: f64, start: &[f64]) -> Option<Intercept> {
    let distribution = |own: &Sent| {
        let others = own.intercept.residuals.points().filter(|(share, _)| (share - tau).abs() > 1e-9);
        Some((own.rows, Distribution::through(others.chain([(tau, own.intercept.value)]))?))
    };
    let (pooled, rows) =
        (Mixture::new(sent.iter().filter_map(distribution))?, sent.iter().map(|own| own.rows).sum::<f64>());
    let (mut centre, mut covariance, mut variance) = (vec![0.0; start.len()], vec![0.0; start.len()], 0.0);
    for (sent, own) in sent.iter().zip(each) {
        add_scaled(&mut centre, sent.rows / rows, &own.centre);
        add_scaled(&mut covariance, sent.rows / rows, &own.covariance);
        // A site's error is one in the share of its rows below the fit. The pooled rows turn that into one of their own.
        let widening = spread(&pooled, tau) / spread(&Mixture::new(distribution(sent))?, tau);
        variance +=
            (sent.rows / rows * if widening.is_normal() { widening } else { 1.0 }).powi(2) * own.variance;
    }
    Some(Intercept {
        site: None,
        value: pooled.quantile(tau) + dot(&centre, start),
        degrees_of_freedom: each.iter().filter_map(|own| own.degrees_of_freedom).reduce(|a, b| a + b),
        variance,
        centre,
        covariance,
    })
}

/// That of all the sites comes first. With them, a remark on any site that sent none.
pub fn intercepts(
    summaries: &[&Summary],
    Refinement { estimate, scores }: Refinement,
    fit: usize,
    pool: &Pool,
) -> (Vec<Intercept>, Option<Diagnostic>) {
    let (model, start) = (&estimate.model, &estimate.slopes[fit]);
    let (mut sent, mut silent, places) = (Vec::new(), Vec::new(), model.wanted(fit));
    for summary in summaries {
        let own = scores.iter().find(|own| names::are_same(&own.site, &summary.site));
        let clusters = summary.fits[fit].parts.iter().filter_map(|part| part.clusters).reduce(|a, b| a + b);
        match own.and_then(|own| own.fits[fit].intercept.as_ref()) {
            Some(intercept) => {
                sent.push(Sent { site: &summary.site, rows: summary.rows_used as f64, clusters, intercept })
            }
            None => silent.push(&summary.site),
        }
    }
    let at_site = |Sent { site, clusters, intercept: own, .. }: &Sent| {
        // The covariance of the site's intercept with its score, on the scale of the pool's.
        let with_score = DVector::from_vec(minus(&own.means, &own.centre)) * own.design_effect;
        Intercept {
            site: Some((*site).to_owned()),
            value: own.value + dot(&own.centre, start),
            centre: pick(&own.centre, &places),
            variance: own.std_error.powi(2),
            covariance: pick(
                pooled::solve(&pool.hessian, &pool.free, &with_score, start.len()).as_slice(),
                &places,
            ),
            degrees_of_freedom: clusters.map(|own| own.max(2) as f64 - 1.0),
        }
    };
    let each: Vec<Intercept> = sent.iter().map(at_site).collect();
    let tau = model.plan.settings.tau[fit];
    let remark = (!silent.is_empty()).then(|| catalog::intercept_withheld(&silent, !sent.is_empty()));
    (together(&sent, &each, tau, &pick(start, &places)).into_iter().chain(each).collect(), remark)
}

/// The lowest and the highest end that any site gives a column, and a middle value.
pub fn range(model: &Model, scores: &[&Scores], column: &str) -> Option<[f64; 3]> {
    let rows =
        |site: &str| model.plan.position_of(site).map_or(0, |own| model.plan.sites[own].usable_rows()) as f64;
    let all: Vec<(f64, [f64; 3])> = scores
        .iter()
        .filter_map(|own| Some((rows(&own.site), *names::look_up(column, &own.ranges)?)))
        .collect();
    let low = all.iter().map(|own| own.1[0]).reduce(f64::min)?;
    let high = all.iter().map(|own| own.1[2]).reduce(f64::max)?;
    let middle =
        all.iter().map(|(rows, own)| rows * own[1]).sum::<f64>() / all.iter().map(|own| own.0).sum::<f64>();
    let are_whole = all.iter().all(|own| own.1[1].fract() == 0.0);
    let step = power_of_ten(((high - low) / 20.0).min(middle - low)).max(f64::from(are_whole));
    Some([low, to_step(middle, step), high])
}
