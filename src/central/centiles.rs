//! Each site's intercept, and what it takes to mix the sites. See "Centiles" in docs/method.md.

use super::estimators::pooled::{self, Pool};
use super::fit::Refinement;
use crate::diagnostic::{Diagnostic, catalog};
use crate::protocol::{self, Model, Scores, Summary};
use crate::result::Intercept;
use crate::stats::factor::Factor;
use crate::stats::kernels::{add_scaled, dot, minus};
use crate::stats::{embed, pick};
use crate::text::names;
use crate::text::numbers::{power_of_ten, to_step};
use nalgebra::{DMatrix, DVector};
use std::collections::BTreeMap;

/// What one site sent about one fit.
struct Sent<'a> {
    site: &'a str,
    rows: f64,
    clusters: Option<usize>,
    intercept: &'a protocol::Intercept,
}

/// For each site, the log-odds that a row is its own: where all the terms are zero, and for each unit of a term.
/// This is Fisher's discriminant, drawn toward zero by as much as chance would part the sites' means.
fn membership(sent: &[Sent], within: &DMatrix<f64>, free: &[usize]) -> Vec<(f64, Vec<f64>)> {
    let (size, rows) = (within.nrows(), sent.iter().map(|own| own.rows).sum::<f64>());
    let (mut overall, factor) = (vec![0.0; size], Factor::of_block(within, free));
    sent.iter().for_each(|own| add_scaled(&mut overall, own.rows / rows, &own.intercept.means));
    let of_site = |own: &Sent| {
        let gap = minus(&own.intercept.means, &overall);
        let mut slopes = embed(&factor.solve(&pick(&gap, free)), free, size);
        let by_chance = factor.rank() as f64 * (1.0 / own.rows - 1.0 / rows);
        let kept = (1.0 - by_chance / dot(&gap, &slopes)).max(0.0);
        slopes.iter_mut().for_each(|slope| *slope *= kept);
        (libm::log(own.rows / rows) - dot(&slopes, &overall) - kept * dot(&slopes, &gap) / 2.0, slopes)
    };
    sent.iter().map(of_site).collect()
}

/// The covariance of the terms within the sites.
fn within_sites(summaries: &[&Summary], fit: usize, size: usize) -> DMatrix<f64> {
    let parts = || summaries.iter().flat_map(|own| &own.fits[fit].parts);
    let squares = parts().map(|own| &own.information.0 * own.error_scale.powi(2));
    squares.fold(DMatrix::zeros(size, size), |sum, own| sum + own)
        / parts().map(|own| own.rows).sum::<usize>().max(1) as f64
}

/// With them, a remark on any site that sent none.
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
    let at_site =
        |(Sent { site, clusters, intercept: own, .. }, (log_odds, slopes)): (&Sent, (f64, Vec<f64>))| {
            // The covariance of the site's intercept with its score, on the scale of the pool's.
            let with_score = DVector::from_vec(minus(&own.means, &own.centre)) * own.design_effect;
            Intercept {
                site: (*site).to_owned(),
                value: own.value + dot(&own.centre, start),
                centre: pick(&own.centre, &places),
                variance: own.std_error.powi(2),
                covariance: pick(
                    pooled::solve(&pool.hessian, &pool.free, &with_score, start.len()).as_slice(),
                    &places,
                ),
                degrees_of_freedom: clusters.map(|own| own.max(2) as f64 - 1.0),
                residuals: own.residuals.points().map(|(share, value)| (share, value - own.value)).collect(),
                log_odds,
                odds_slopes: pick(&slopes, &places),
            }
        };
    let free: Vec<usize> = pool.free.iter().copied().filter(|j| places.contains(j)).collect();
    let odds = membership(&sent, &within_sites(summaries, fit, start.len()), &free);
    let remark = (!silent.is_empty()).then(|| catalog::intercept_withheld(&silent, !sent.is_empty()));
    (sent.iter().zip(odds).map(at_site).collect(), remark)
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

/// By site.
pub fn ranges(scores: &[&Scores], column: &str) -> BTreeMap<String, [f64; 3]> {
    scores.iter().filter_map(|own| Some((own.site.clone(), *names::look_up(column, &own.ranges)?))).collect()
}
