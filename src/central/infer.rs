//! From the model and the summaries to the report.

use super::comparisons::{Comparison, Comparisons, Solved};
use super::estimates::{self, Estimates, Selective};
use super::lasso_statistics::LassoStatistics;
use super::pooling::{Linearised, Pool, Sample};
use super::selection_event::ActiveSet;
use super::summand::Summand;
use super::union::{self, Adjustment, Selector};
use super::{agreement, joint, paper, remarks};
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Method, Settings, Target, Term};
use crate::names;
use crate::protocol::{Estimate, Model, Plan, SampleSummary, Scores, Summary};
use crate::report::{Coefficient, Fit, Interval, Report, SiteEstimate, SiteReport};
use nalgebra::DVector;

/// The messages of round 4.
#[derive(Clone, Copy)]
pub struct Refinement<'a> {
    pub estimate: &'a Estimate,
    pub scores: &'a [&'a Scores],
}

/// What round 4 starts from: the summaries pooled as if nothing had been selected.
pub fn estimate(model: &Model, summaries: &[&Summary]) -> Result<Estimate> {
    let of_fit = |fit: usize| {
        let parts = parts(summaries, fit)?;
        let summaries: Vec<&SampleSummary> = parts.iter().map(|(_, part)| *part).collect();
        Ok::<_, Error>(estimates::mean(&summaries, &wanted(model, fit), model.terms[fit].len()))
    };
    Ok(Estimate {
        study: model.study.clone(),
        slopes: crate::parallel::try_map(0..model.terms.len(), of_fit)?,
        sites: summaries.iter().map(|summary| summary.site.clone()).collect(),
        model: model.clone(),
    })
}

/// The positions in E that get a slope. Those that are kept come first, so that they are the last to be set aside.
fn wanted(model: &Model, fit: usize) -> Vec<usize> {
    let (kept, mut wanted) = (model.plan.kept(), model.wanted(fit));
    wanted.sort_by_key(|&j| !kept[model.terms[fit][j]]);
    wanted
}

/// Each sample's summary for one fit, with its site.
fn parts<'a>(summaries: &[&'a Summary], fit: usize) -> Result<Vec<(&'a str, &'a SampleSummary)>> {
    let own =
        |summary: &&'a Summary| summary.fits[fit].parts.iter().map(|part| (summary.site.as_str(), part));
    let parts: Vec<_> = summaries.iter().flat_map(own).collect();
    match summaries.iter().find_map(|summary| Some((summary, summary.fits[fit].declined.first()?))) {
        Some((summary, why)) if parts.is_empty() => {
            let why = format!("{why} (and no other site could give a summary either)");
            Err(Error::new(ErrorKind::Disclosure, why).at_site(&summary.site))
        }
        _ => Ok(parts),
    }
}

fn adjustment(model: &Model, fit: usize, pool: &Pool) -> Adjustment {
    fn selector<'a>(own: &Linearised<'a>) -> Option<Selector<'a>> {
        let statistics = LassoStatistics::new(own.sample.summary, own.sample.active?);
        let covariance = &own.variance * own.to_lasso;
        Some(Selector::new(
            own.sample.site,
            statistics,
            &(&own.score * own.to_lasso),
            &(&covariance * own.to_lasso),
            &covariance,
        ))
    }
    let selectors: Vec<Selector> =
        crate::parallel::map(pool.samples.iter().collect(), selector).into_iter().flatten().collect();
    union::adjustment(model, fit, &selectors, &pool.variance, &pool.free)
}

pub fn report(model: &Model, summaries: &[&Summary], refinement: Option<Refinement>) -> Result<Report> {
    let plan = &model.plan;
    let sites = plan.sites.iter().map(|planned| {
        let summary = summaries.iter().find(|summary| names::key(&summary.site) == names::key(&planned.name));
        SiteReport {
            name: planned.name.clone(),
            central: planned.central,
            dropped_out: summary.is_none(),
            rows: planned.rows,
            rows_used: summary.map_or(0, |summary| summary.rows_used),
            rows_dropped: summary.map_or(0, |summary| planned.rows - summary.rows_used),
            rows_held: summary.map_or(0, |summary| summary.rows_held),
        }
    });
    let sites: Vec<SiteReport> = sites.collect();
    let fits =
        crate::parallel::try_map(0..model.terms.len(), |fit| self::fit(model, summaries, refinement, fit))?;
    let rounds = plan.settings.can_refine().then_some(if refinement.is_some() { 4 } else { 3 });
    let mut report = Report {
        format: plan.format(),
        seed: plan.settings.seed(),
        settings: Settings { rounds, ..Settings::clone(&plan.settings) },
        response: plan.response.clone(),
        warnings: [plan.warnings.clone(), remarks::about_sites(model, &sites)].concat(),
        notes: [plan.notes.clone(), remarks::from_rounds(model, summaries)].concat(),
        sites,
        fits,
    };
    report.set_confidence(plan.settings.level).map(|()| report)
}

/// The summaries as the paper pools them, with f̂(0) averaged over the machines by their rows.
fn as_in_the_paper(
    plan: &Plan,
    target: &Target,
    parts: &[(&str, &SampleSummary)],
    active_sets: &[Option<ActiveSet>],
) -> Vec<(SampleSummary, Option<ActiveSet>)> {
    let rows = parts.iter().map(|(_, part)| part.rows as f64).sum::<f64>();
    let mean = |value: &dyn Fn(&SampleSummary) -> f64| {
        parts.iter().map(|(_, part)| part.rows as f64 * value(part)).sum::<f64>() / rows
    };
    let variance = match target.quantiles() {
        None => mean(&|part| part.error_scale.powi(2)),
        Some(_) => mean(&|part| 1.0 / part.error_scale).powi(-2),
    };
    let response_scale =
        plan.known_signals.is_none().then(|| mean(&|part| part.response_scale.unwrap_or(1.0).powi(2)).sqrt());
    let machine = |((_, part), active): (&(_, &SampleSummary), &Option<ActiveSet>)| {
        paper::Machine::new(part, active.clone())
    };
    let machines: Vec<_> = parts.iter().zip(active_sets).map(machine).collect();
    paper::with_pooled_information(&machines, variance, response_scale)
}

/// Each list of intervals has one for each comparison. The methods are selective, splitting and naive.
fn coefficients(
    model: &Model,
    fit: usize,
    comparisons: &Comparisons,
    [selective, splitting, naive]: &[Vec<Option<Interval>>; 3],
    by_site: &[(&str, Vec<Option<Interval>>)],
) -> Vec<Coefficient> {
    let kept = model.plan.kept();
    let coefficient = |(k, comparison): (usize, &Comparison)| {
        let term = model.terms[fit][comparison.source];
        let selectors =
            model.selections.iter().filter(|s| !kept[term] && s.selected[fit].binary_search(&term).is_ok());
        let site_estimate =
            |(site, own): &(&str, Vec<_>)| Some(SiteEstimate { site: (*site).to_owned(), interval: own[k]? });
        Some(Coefficient {
            name: comparison.term.to_string(),
            term: Some(comparison.term.clone()).filter(|term| !matches!(term, Term::Column { .. })),
            compared_with: comparison.baseline.map(|place| comparisons.baselines[place].in_words()),
            selected_by: selectors.map(|selection| selection.site.clone()).collect(),
            kept: kept[term],
            selective: selective[k]?,
            splitting: splitting[k],
            naive: naive[k]?,
            sites: by_site.iter().filter_map(site_estimate).collect(),
        })
    };
    comparisons.all.iter().enumerate().filter_map(coefficient).collect()
}

fn fit(model: &Model, summaries: &[&Summary], refinement: Option<Refinement>, index: usize) -> Result<Fit> {
    let (plan, terms) = (&model.plan, &model.terms[index]);
    let (settings, kept, names, size) = (&plan.settings, &plan.kept(), plan.term_names(), terms.len());
    let target = &settings.targets()[index];
    let parts = parts(summaries, index)?;
    let declined = summaries
        .iter()
        .flat_map(|summary| summary.fits[index].declined.iter().map(|why| (&summary.site, why)));
    let active_set = |(site, part): &(&str, &SampleSummary)| {
        let selected = &model.selection_of(site).filter(|_| !part.held)?.selected[index];
        let columns: Vec<usize> = selected.iter().filter_map(|term| terms.binary_search(term).ok()).collect();
        let kept = columns.iter().copied().filter(|j| kept[terms[*j]]).collect();
        Some(ActiveSet { columns, kept, barrier_scales: None })
    };
    let active_sets: Vec<Option<ActiveSet>> = parts.iter().map(active_set).collect();
    let repooled =
        (settings.method == Method::Paper).then(|| as_in_the_paper(plan, target, &parts, &active_sets));
    let own = crate::parallel::map(parts.iter().zip(&active_sets).collect(), |((_, part), active)| {
        Summand::new(part, active.as_ref().filter(|_| repooled.is_none() && refinement.is_none()))
    });
    let repooled: Option<Vec<Summand>> = repooled
        .as_ref()
        .map(|all| all.iter().map(|(part, active)| Summand::new(part, active.as_ref())).collect());
    let summands = repooled.as_ref().unwrap_or(&own);

    let wanted = wanted(model, index);
    let sample = |k: usize| {
        let (site, summary) = parts[k];
        let scores = refinement.and_then(|round| {
            round.scores.iter().find(|scores| names::key(&scores.site) == names::key(site))
        });
        let score =
            scores.and_then(|scores| scores.fits[index].parts.iter().find(|part| part.held == summary.held));
        Sample { site, summary, summand: &own[k], active: active_sets[k].as_ref(), score }
    };
    let samples: Vec<Sample> = (0..parts.len()).map(sample).collect();
    let start = refinement.map_or(DVector::zeros(size), |round| round.estimate.slopes[index].clone().into());
    // The paper's site estimates are biased enough to set the test of shared slopes off when the sites do agree.
    let all = (settings.method == Method::Robust).then(|| Pool::new(&samples, start, &wanted));
    let all = all.map(|pool| (adjustment(model, index, &pool), pool));
    let (selective, naive) = match &all {
        Some((selection, pool)) if refinement.is_some() => {
            let estimates = pool.adjusted(&selection.shift, &selection.variance);
            (
                Selective { estimates, free: pool.free.clone(), set_aside: pool.set_aside.clone() },
                pool.estimates(),
            )
        }
        _ => {
            let selective = estimates::selective(summands, &wanted, size)?;
            let naive = estimates::pooled(&summands.iter().collect::<Vec<_>>(), &selective.free, size);
            (selective, naive)
        }
    };
    let pool = |summands: Vec<&Summand>| estimates::pooled(&summands, &selective.free, size);
    let splitting =
        pool(own.iter().zip(&parts).filter(|(_, (_, part))| part.held).map(|(own, _)| own).collect());
    let of_site = |site: &str| {
        pool(own.iter().zip(&parts).filter(|(_, (from, _))| *from == site).map(|(own, _)| own).collect())
    };
    let rare_levels: Vec<String> = summaries.iter().flat_map(|summary| summary.rare_levels.clone()).collect();
    let mut comparisons =
        Solved { model, terms, selective: &selective, rare_levels: &rare_levels }.comparisons();
    comparisons
        .all
        .retain(|c| naive.of(&c.weights).is_some() && selective.estimates.of(&c.weights).is_some());
    let intervals = |estimates: &Estimates| comparisons.intervals(estimates, settings.level);
    let by_site = crate::parallel::map(summaries.to_vec(), |summary| {
        (summary.site.as_str(), intervals(&of_site(&summary.site)))
    });
    let by_method = [&selective.estimates, &splitting, &naive].map(intervals);
    let coefficients = coefficients(model, index, &comparisons, &by_method, &by_site);
    let (covariance, categories) = joint::summarise(&comparisons, &selective.estimates);
    let agreement = all.and_then(|(selection, pool)| agreement::test(&pool, &selection, &comparisons));

    let name = |j: usize| names[terms[j]].as_str();
    let mut notes: Vec<String> = selective
        .set_aside
        .iter()
        .map(|(j, of)| remarks::set_aside(name(*j), of.iter().map(|j| name(*j)).collect()))
        .collect();
    let is_lost = |j: &&usize| !comparisons.all.iter().any(|comparison| comparison.source == **j);
    notes.extend(selective.free.iter().filter(is_lost).map(|j| remarks::set_aside(name(*j), Vec::new())));
    let estimated: Vec<(usize, &str)> =
        selective.free.iter().filter(|j| !is_lost(j)).map(|j| (*j, name(*j))).collect();
    notes.extend(remarks::withheld(&parts, &estimated));
    notes.extend(wanted.is_empty().then(|| remarks::nothing_selected(settings.min_sites, size)));
    notes.extend(comparisons.notes);
    let mut warnings: Vec<String> =
        declined.map(|(site, why)| format!("A summary from site {site} is not used: {why}.")).collect();
    warnings.extend(remarks::about_fit(&parts, target, size, agreement.as_ref()));
    warnings.extend(comparisons.warnings);
    let all = plan.terms();
    let withheld =
        selective.set_aside.iter().filter(|(_, of)| of.is_empty()).map(|(j, _)| all[terms[*j]].clone());
    Ok(Fit {
        tau: target.tau(),
        coefficients,
        covariance: Some(covariance),
        withheld: withheld.filter(Term::is_derived).collect(),
        categories,
        agreement,
        warnings,
        notes,
    })
}
