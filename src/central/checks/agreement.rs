//! A test of whether the sites share their slopes, which allows for selection.

use crate::central::comparisons::Comparisons;
use crate::central::estimators::estimates;
use crate::central::estimators::pooled::{self, AdjustedPool, Linearised, Pool};
use crate::central::estimators::union::Adjustment;
use crate::protocol::Plan;
use crate::result::{Agreement, Disagreement};
use crate::stats::distributions::{chi_squared_tail, two_sided_p_value};
use crate::stats::factor::{Factor, block};
use crate::stats::kernels::{cross, dot, gram};
use crate::stats::pick;
use nalgebra::{DMatrix, DVector};

/// Columns and sites are named at this level, with Bonferroni's correction.
const NAMED: f64 = 0.05;

/// A site's samples together.
struct SiteScore<'a> {
    name: &'a str,
    score: DVector<f64>,
    hessian: DMatrix<f64>,
    variance: DMatrix<f64>,
    /// A stand-in for `variance` that has little noise.
    working: DMatrix<f64>,
}

impl<'a> SiteScore<'a> {
    fn new(samples: &[Linearised<'a>]) -> Self {
        let size = samples[0].score.len();
        let total = |matrix: &dyn Fn(&Linearised) -> DMatrix<f64>| {
            samples.iter().fold(DMatrix::zeros(size, size), |sum, own| sum + matrix(own))
        };
        Self {
            name: samples[0].sample.site,
            score: samples.iter().fold(DVector::zeros(size), |sum, own| sum + &own.score),
            hessian: total(&|own| own.hessian.clone()),
            variance: total(&|own| own.variance.clone()),
            working: total(&|own| own.sample.summand.information / own.to_lasso.powi(2)),
        }
    }
}

/// A site's score and Hessian in units of its working variance.
struct Whitened {
    score: DMatrix<f64>,
    hessian: DMatrix<f64>,
    /// The score's expected squared length.
    expected: f64,
    rank: usize,
}

impl Whitened {
    fn new(site: &SiteScore, free: &[usize]) -> Self {
        let factor = Factor::of_block(&site.working, free);
        Self {
            score: factor.whiten(&DMatrix::from_vec(free.len(), 1, pick(site.score.as_slice(), free))),
            hessian: factor.whiten(&block(&site.hessian, free)),
            expected: factor.inverse().dot(&block(&site.variance, free)),
            rank: factor.rank(),
        }
    }
}

/// The least sum of squares that any shared slopes leave of the scores.
fn least_squares(parts: &[Whitened]) -> f64 {
    let size = parts[0].hessian.ncols();
    let (mut normal, mut pull, mut squares) = (DMatrix::zeros(size, size), DMatrix::zeros(size, 1), 0.0);
    for Whitened { score, hessian, .. } in parts {
        normal += gram(hessian);
        pull += cross(hessian, score);
        squares += score.norm_squared();
    }
    squares - dot(pull.as_slice(), &Factor::new(&normal).solve(pull.as_slice()))
}

/// Hansen's test on the sum of the sites' squared scores, less what selection put into it.
///
/// Where the working variance is not the true one, the sum is a weighted sum of χ², whose weights are the
/// design effects. Rao and Scott's correction matches its first two moments.
pub fn test(
    AdjustedPool { pool, adjustment: selection }: &AdjustedPool,
    comparisons: &Comparisons,
    plan: &Plan,
) -> Option<Agreement> {
    let free = &pool.free;
    let by_site = pool.samples.chunk_by(|a, b| a.sample.site == b.sample.site);
    let sites = crate::host::parallel::map(by_site.collect(), SiteScore::new);
    let parts = crate::host::parallel::map(sites.iter().collect(), |site| Whitened::new(site, free));
    let rank: usize = parts.iter().map(|part| part.rank).sum();
    let spare = rank.checked_sub(free.len()).filter(|spare| *spare > 0)? as f64;
    let working = sites.iter().fold(&pool.variance * 0.0, |sum, site| sum + &site.working);
    let effects = cross(&Factor::of_block(&working, free).inverse(), &block(&pool.variance, free));
    let evenness = effects.trace().powi(2) / effects.tr_dot(&effects) / free.len() as f64;
    let mean_effect = parts.iter().map(|part| part.expected).sum::<f64>() / rank as f64;
    let statistic = (least_squares(&parts) * evenness / mean_effect - selection.surplus).max(0.0);
    let degrees_of_freedom = spare * evenness;
    let p_value = chi_squared_tail(statistic, degrees_of_freedom);
    let columns =
        if p_value < NAMED { differing(&sites, pool, selection, comparisons, plan) } else { Vec::new() };
    (statistic + degrees_of_freedom + p_value).is_finite().then_some(Agreement {
        statistic,
        degrees_of_freedom,
        p_value,
        columns,
    })
}

/// The columns that fail Cochran's test, the clearest first. That one is named in any case.
fn differing(
    sites: &[SiteScore],
    pool: &Pool,
    selection: &Adjustment,
    comparisons: &Comparisons,
    plan: &Plan,
) -> Vec<Disagreement> {
    let own_step = |site: &SiteScore| {
        let step = pooled::solve(&site.hessian, &pool.free, &site.score, site.score.len());
        estimates::with_covariance(&step, &site.hessian, &site.variance, &pool.free)
    };
    let steps = crate::host::parallel::map(sites.iter().collect(), own_step);
    let of_column = |comparison: &crate::central::comparisons::Comparison| {
        let own = sites
            .iter()
            .zip(&steps)
            .filter_map(|(site, step)| Some((site.name, step.of(&comparison.weights)?)));
        let (cochran, apart) = cochran(&own.collect::<Vec<_>>())?;
        let p_value = (cochran / selection.chances[comparison.source]).min(1.0);
        Some(Disagreement { name: plan.name_of(&comparison.term), p_value, sites: apart })
    };
    let mut columns: Vec<Disagreement> = comparisons.all.iter().filter_map(of_column).collect();
    columns.sort_by(|a, b| a.p_value.total_cmp(&b.p_value));
    let named = columns.iter().filter(|column| column.p_value * (columns.len() as f64) < NAMED).count();
    columns.truncate(named.max(1));
    // A spline has several terms, and is named for the clearest.
    let mut seen = std::collections::BTreeSet::new();
    columns.retain(|own| seen.insert(own.name.clone()));
    columns
}

/// The p-value of Cochran's Q for estimates with their standard errors, and the sites that stand apart.
/// These are taken out one by one, the furthest first, until the rest agree.
fn cochran(sites: &[(&str, (f64, f64))]) -> Option<(f64, Vec<String>)> {
    let (mut rest, mut apart, mut p_value) = (sites.to_vec(), Vec::new(), None);
    while rest.len() > 1 {
        let total: f64 = rest.iter().map(|(_, (_, error))| error.powi(-2)).sum();
        let mean = rest.iter().map(|(_, (estimate, error))| estimate * error.powi(-2)).sum::<f64>() / total;
        let statistic = rest.iter().map(|(_, (estimate, error))| ((estimate - mean) / error).powi(2)).sum();
        p_value = p_value.or(Some(chi_squared_tail(statistic, (rest.len() - 1) as f64)));
        let distance = |k: usize| {
            let (estimate, error) = rest[k].1;
            (estimate - mean).abs() / (error * error - 1.0 / total).sqrt()
        };
        let furthest = (0..rest.len()).max_by(|a, b| distance(*a).total_cmp(&distance(*b)))?;
        if !apart.is_empty() && two_sided_p_value(distance(furthest)) * rest.len() as f64 > NAMED {
            break;
        }
        // Of two sites, neither is further than the other.
        let taken = if rest.len() == 2 { 0..2 } else { furthest..furthest + 1 };
        apart.extend(rest.drain(taken).map(|(name, _)| name.to_owned()));
    }
    Some((p_value?, apart))
}
