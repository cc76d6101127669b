//! How a study selects: what its exposures are adjusted for, whether its sites vote, and whether they hold rows out.

use crate::diagnostic::{Result, catalog};
use crate::model::{Adjust, Method, Settings, Target};
use crate::protocol::Plan;
use crate::stats::order_statistics::quantile;

/// From this many selecting sites, the union would miss real effects and collect every site's mistakes.
const FEWEST_VOTERS: usize = 5;
/// A vote needs the inverse of a matrix of all the terms.
const MOST_TERMS_VOTED_ON: usize = 1000;
/// With fewer held rows beyond the quantile, their fit is too rough to pool, and they send no score.
const FEWEST_HELD_BEYOND: f64 = 10.0;
/// With fewer held rows than this, their draw moves an exposure's estimate, and a vote misses them.
const FEWEST_HELD_BESIDE_EXPOSURE: f64 = 300.0;

/// Writes the rule into the plan, so that a site need not work it out.
pub fn settle(plan: &mut Plan) -> Result<()> {
    let asked = Settings::clone(&plan.settings);
    let is_robust = asked.method == Method::Robust;
    let adjust = match asked.adjust {
        Some(Adjust::All) => Some(Adjust::All),
        _ if asked.exposures().is_empty() => None,
        given => given.or(Some(if is_robust { Adjust::Double } else { Adjust::Outcome })),
    };
    plan.settings = Settings { adjust, ..asked.clone() }.try_into()?;

    let selects = plan.selects();
    let rows: Vec<f64> =
        plan.sites.iter().filter(|site| !site.central).map(|site| site.usable_rows() as f64).collect();
    plan.voting = selects
        && is_robust
        && asked.min_sites == 1
        && rows.len() >= FEWEST_VOTERS
        && plan.width() <= MOST_TERMS_VOTED_ON;
    if plan.central().is_some() {
        return Ok(());
    }
    if selects && !is_robust && asked.holdout == 0.0 {
        return Err(catalog::paper_needs_held_rows());
    }
    let held = asked.holdout * quantile(&rows, 0.5);
    let tail = plan.settings.targets().iter().map(Target::tail).fold(0.5, f64::min);
    let is_too_few = held * tail < FEWEST_HELD_BEYOND
        || ((plan.voting || adjust == Some(Adjust::Double)) && held < FEWEST_HELD_BESIDE_EXPOSURE);
    if !selects || (is_robust && is_too_few && asked.holdout == Settings::default().holdout) {
        plan.settings = Settings { adjust, holdout: 0.0, ..asked }.try_into()?;
    } else if is_robust && adjust.is_some() && held > 0.0 && held * tail < FEWEST_HELD_BEYOND {
        plan.warnings.push(catalog::few_held_rows());
    }
    Ok(())
}
