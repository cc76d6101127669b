//! From the model and the summaries to the report.

use super::absence::Absence;
use super::checks::coverage::Doubts;
use super::checks::{remarks, scatter};
use super::comparisons::{Comparison, Comparisons, Solved};
use super::estimators::barrier::selection_event::ActiveSet;
use super::estimators::estimates::Estimates;
use super::estimators::pooling::Sample;
use super::estimators::random_slopes::Mean;
use super::estimators::summand::Summand;
use super::estimators::{self, Solution, refined, wanted};
use super::exposures::{self, Origins};
use super::joint;
use crate::diagnostic::{Error, ErrorKind, Result};
use crate::model::{Method, Settings, Term};
use crate::result::{
    Candidates, Coefficient, Fit, Interval, Report, RestsOn, SelectionRule, SiteEstimate, SiteReport,
};
use crate::stats::pick;
use crate::text::names;
use crate::wire::{
    Estimate, FitScores, FitSummary, MessageKind, Model, Plan, SampleSummary, Scores, Summary,
};
use std::collections::BTreeMap;

/// The messages of round 4.
#[derive(Clone, Copy)]
pub struct Refinement<'a> {
    pub estimate: &'a Estimate,
    pub scores: &'a [&'a Scores],
}

/// What round 4 starts from: the summaries pooled as if nothing had been selected.
pub fn estimate(model: &Model, summaries: &[&Summary]) -> Result<Estimate> {
    let of_fit = |fit: usize| {
        Ok::<_, Error>(refined::start(&parts(summaries, fit)?, &wanted(model, fit), model.terms[fit].len()))
    };
    Ok(Estimate {
        study: model.study.clone(),
        slopes: crate::host::parallel::try_map(0..model.terms.len(), of_fit)?,
        sites: summaries.iter().map(|summary| summary.site.clone()).collect(),
        model: model.clone(),
    })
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

/// The rows of a site that are behind its fullest fit: all of them, and those that were held.
fn rows_summarised(summary: &Summary) -> (usize, usize) {
    let of_fit = |fit: &FitSummary| {
        let rows =
            |only_held: bool| fit.parts.iter().filter(|own| own.held || !only_held).map(|own| own.rows).sum();
        (rows(false), rows(true))
    };
    // An empty model has no summary, and the rows then served to select it.
    let is_asked = |fit: &&FitSummary| !(fit.parts.is_empty() && fit.declined.is_empty());
    summary.fits.iter().filter(is_asked).map(of_fit).max().unwrap_or((summary.rows_used, summary.rows_held))
}

fn site_reports(model: &Model, summaries: &[&Summary]) -> Vec<SiteReport> {
    let plan = &model.plan;
    let clusters = |fit: &FitSummary| fit.parts.iter().filter_map(|part| part.clusters).reduce(|a, b| a + b);
    let sites = plan.sites.iter().map(|planned| {
        let summary = summaries.iter().find(|summary| names::key(&summary.site) == names::key(&planned.name));
        let (rows_used, rows_held) = summary.map_or((0, 0), |summary| rows_summarised(summary));
        SiteReport {
            name: planned.name.clone(),
            central: planned.central,
            dropped_out: rows_used == 0,
            rows: planned.rows,
            rows_used,
            rows_dropped: summary.map_or(0, |summary| planned.rows - summary.rows_used),
            rows_held,
            clusters: summary.iter().flat_map(|summary| &summary.fits).filter_map(clusters).max(),
        }
    });
    let left_out = plan.left_out.iter().map(|name| SiteReport::left_out(name));
    sites.chain(left_out).collect()
}

pub fn report(
    model: &Model,
    summaries: &[&Summary],
    refinement: Option<Refinement>,
    absences: &[Absence],
) -> Result<Report> {
    let (plan, sites) = (&model.plan, site_reports(model, summaries));
    // The plan has its own warnings, and so has a summary that withholds its fits.
    let later = absences.iter().filter(|own| own.step != MessageKind::Description);
    let explained = absences.iter().map(|own| &own.site).chain(summaries.iter().map(|own| &own.site));
    let explained: Vec<String> = explained.chain(&plan.left_out).cloned().collect();
    let fits = crate::host::parallel::try_map(0..model.terms.len(), |fit| {
        self::fit(model, summaries, refinement, fit)
    })?;
    let rounds = (plan.settings.method == Method::Robust).then_some(if refinement.is_some() { 4 } else { 3 });
    let own = remarks::from_sites(
        summaries.iter().flat_map(|own| own.warnings.iter().map(|text| (&own.site, text))),
    );
    let (all, response) = (plan.terms(), plan.response());
    let used = model.terms.iter().flatten().map(|term| &all[*term]).chain([&response]);
    let used: Vec<&str> = used.flat_map(Term::columns).collect();
    let labels = only(&used, &plan.labels);
    let label_notes =
        labels.iter().map(|(column, label)| format!("{column} is labelled “{label}”.")).collect();
    let mut report = Report {
        format: plan.format(),
        seed: plan.settings.seed(),
        settings: Settings { rounds, ..Settings::clone(&plan.settings) },
        response: plan.response.clone(),
        warnings: [
            plan.warnings.clone(),
            own,
            scatter::warnings(model, summaries, refinement.map_or(&[], |round| round.scores)),
            later.map(Absence::warning).collect(),
            remarks::about_sites(model, &sites, &explained),
        ]
        .concat(),
        notes: [plan.notes.clone(), remarks::from_rounds(model, summaries), label_notes].concat(),
        labels,
        units: only(&used, &plan.units),
        two_valued: only(&used, &plan.two_valued),
        increments: scatter::increments(model, summaries),
        candidates: Some(candidates(model)),
        selection: selection_rule(plan),
        sites,
        fits,
    };
    report.set_confidence(plan.settings.level).map(|()| report)
}

/// `None` for the union, and for a plan from before there were other rules.
fn selection_rule(plan: &Plan) -> Option<SelectionRule> {
    if plan.voting {
        Some(SelectionRule::Vote)
    } else {
        (plan.settings.adjust.is_some() && !plan.selects()).then_some(SelectionRule::None)
    }
}

fn only<T: Clone>(columns: &[&str], by_column: &BTreeMap<String, T>) -> BTreeMap<String, T> {
    let mut own = by_column.clone();
    own.retain(|column, _| columns.contains(&column.as_str()));
    own
}

fn candidates(model: &Model) -> Candidates {
    let mut candidates = Candidates { in_model: Vec::new(), not_selected: Vec::new() };
    for variable in model.plan.variables() {
        let is_in = model.terms.iter().flatten().any(|term| variable.positions.contains(term));
        if is_in { &mut candidates.in_model } else { &mut candidates.not_selected }
            .push(variable.term.to_string());
    }
    candidates
}

/// Each list of intervals has one for each comparison. The methods are selective, splitting and naive.
fn coefficients(
    (model, fit): (&Model, usize),
    origins: &Origins,
    parts: &[(&str, &SampleSummary)],
    comparisons: &Comparisons,
    [selective, splitting, naive]: &[Vec<Option<Interval>>; 3],
    by_site: &[(&str, Vec<Option<Interval>>)],
    mean: Option<&Mean>,
) -> Vec<Coefficient> {
    let all_sites = model.plan.sites.len() + model.plan.left_out.len();
    let coefficient = |(k, comparison): (usize, &Comparison)| {
        let term = model.terms[fit][comparison.source];
        let informs = |(_, part): &(&str, &SampleSummary)| {
            comparison.weights.iter().any(|(j, _)| part.information.0[(*j, *j)] > 0.0)
        };
        let between_sites = mean.and_then(|mean| mean.between_sites(comparison));
        let informing = parts.chunk_by(|a, b| a.0 == b.0).filter(|site| site.iter().any(informs)).count();
        let sites = between_sites.map_or(informing, |between| between.sites);
        let site_estimate =
            |(site, own): &(&str, Vec<_>)| Some(SiteEstimate { site: (*site).to_owned(), interval: own[k]? });
        Some(Coefficient {
            name: comparison.term.to_string(),
            term: Some(comparison.term.clone()).filter(|term| !matches!(term, Term::Column { .. })),
            compared_with: comparison.baseline.map(|place| comparisons.baselines[place].in_words()),
            selected_by: origins.selected_by(term),
            kept: origins.kept[term],
            reasons: origins.reasons(term),
            rests_on: (sites < all_sites).then_some(RestsOn { sites, of: all_sites }),
            selective: selective[k]?,
            splitting: splitting[k],
            naive: naive[k]?,
            between_sites,
            doubtful: false,
            doubts: Vec::new(),
            sites: by_site.iter().filter_map(site_estimate).collect(),
        })
    };
    comparisons.all.iter().enumerate().filter_map(coefficient).collect()
}

fn fit(model: &Model, summaries: &[&Summary], refinement: Option<Refinement>, index: usize) -> Result<Fit> {
    let (plan, terms) = (&model.plan, &model.terms[index]);
    let (settings, kept) = (&plan.settings, &plan.kept());
    let parts = parts(summaries, index)?;
    let active_set = |(site, part): &(&str, &SampleSummary)| {
        let selected = &model.selection_of(site).filter(|_| !(part.held || plan.voting))?.selected[index];
        let columns: Vec<usize> = selected.iter().filter_map(|term| terms.binary_search(term).ok()).collect();
        let kept = columns.iter().copied().filter(|j| kept[terms[*j]]).collect();
        Some(ActiveSet { columns, kept, barrier_scales: None })
    };
    let active_sets: Vec<Option<ActiveSet>> = parts.iter().map(active_set).collect();
    let has_event =
        settings.method == Method::Robust && refinement.is_none() && estimators::uses_barrier(model);
    let summands =
        crate::host::parallel::map(parts.iter().zip(&active_sets).collect(), |((_, part), active)| {
            Summand::new(part, active.as_ref().filter(|_| has_event))
        });
    let scores: Option<Vec<(&str, &FitScores)>> = refinement
        .map(|round| round.scores.iter().map(|own| (own.site.as_str(), &own.fits[index])).collect());
    let sample = |k: usize| {
        let (site, summary) = parts[k];
        let scores = scores.iter().flatten().find(|(from, _)| names::key(from) == names::key(site));
        let score = scores.and_then(|(_, own)| own.parts.iter().find(|part| part.held == summary.held));
        Sample { site, summary, summand: &summands[k], active: active_sets[k].as_ref(), score }
    };
    let samples: Vec<Sample> = (0..parts.len()).map(sample).collect();
    let start = refinement.map(|round| round.estimate.slopes[index].as_slice());
    let mut solution = Solution::new(model, index, &samples, start)?;
    if start.is_some() && solution.has_overshot(&samples) {
        let mut unrefined = fit(model, summaries, None, index)?;
        unrefined.warnings.insert(0, remarks::overshot());
        unrefined.coefficients.iter_mut().for_each(|own| own.doubtful = true);
        return Ok(Fit { step_rejected: true, ..unrefined });
    }
    let sites = estimators::by_site(&samples, false, &solution.selective.free);
    let mean =
        (!settings.slopes.are_shared()).then(|| solution.let_slopes_differ(model, index, &samples, &sites));
    let Solution { selective, splitting, naive, .. } = &solution;

    let rare_levels: Vec<String> = summaries.iter().flat_map(|summary| summary.rare_levels.clone()).collect();
    let mut comparisons = Solved { model, terms, selective, rare_levels: &rare_levels }.comparisons();
    comparisons
        .all
        .retain(|c| naive.of(&c.weights).is_some() && selective.estimates.of(&c.weights).is_some());
    let intervals = |estimates: &Estimates| comparisons.intervals(estimates, settings.level);
    let by_site = crate::host::parallel::map(sites.iter().collect(), |(site, own)| (*site, intervals(own)));
    let by_method = [&selective.estimates, splitting, naive].map(intervals);
    let origins = Origins::new(model, index);
    let mut coefficients =
        coefficients((model, index), &origins, &parts, &comparisons, &by_method, &by_site, mean.as_ref());
    let tested = mean.as_ref().map(Mean::for_joint_tests);
    let (covariance, categories) =
        joint::summarise(&comparisons, &selective.estimates, tested.as_ref().unwrap_or(&selective.estimates));

    let doubts = Doubts { model, fit: index, samples: &samples, scores: scores.as_deref() };
    let mut agreement = solution.agreement(&comparisons);
    let untested = agreement.take_if(|_| doubts.are_fits_too_rough_to_compare());
    let mut warnings = remarks::declined(summaries, index);
    warnings.extend(doubts.warnings(&comparisons, &mut coefficients));
    warnings.extend(agreement.iter().filter_map(|agreement| remarks::disagreement(plan, agreement)));
    warnings.extend(remarks::few_sites(&coefficients));
    let mut notes = remarks::about_terms(model, index, &parts, selective, &comparisons);
    notes.extend(doubts.without_scores());
    notes
        .extend(untested.map(|_| {
            "The sites' own fits are too rough to test whether they share their slopes.".to_owned()
        }));
    notes.extend(comparisons.notes);
    warnings.extend(comparisons.warnings);
    let adjustment = origins.adjustment();
    if let Some(adjustment) = &adjustment {
        let set_aside = selective.set_aside.iter().map(|(j, of)| (terms[*j], pick(terms, of)));
        let doubts = exposures::warnings(model, adjustment, &set_aside.collect::<Vec<_>>());
        let is_doubtful = !(doubts.is_empty() && adjustment.unavailable.is_empty());
        coefficients.iter_mut().filter(|own| own.is_exposure()).for_each(|own| own.doubtful |= is_doubtful);
        warnings.splice(0..0, doubts);
    }
    let all = plan.terms();
    let withheld =
        selective.set_aside.iter().filter(|(_, of)| of.is_empty()).map(|(j, _)| all[terms[*j]].clone());
    let mut fit = Fit {
        tau: settings.targets()[index].tau(),
        coefficients,
        covariance: Some(covariance),
        withheld: withheld.filter(Term::is_derived).collect(),
        categories,
        adjustment,
        agreement,
        step_rejected: false,
        warnings,
        notes,
    };
    fit.warnings.splice(0..0, fit.without_estimate());
    Ok(fit)
}
