//! From the model and the summaries to the report.

use super::absence::Absence;
use super::checks::{remarks, scatter};
use super::estimators::sample::summaries_of_fit;
use super::estimators::{refined, wanted};
use super::fit::{self, Refinement};
use crate::diagnostic::{Result, catalog};
use crate::model::{Method, Settings, Term};
use crate::protocol::{Estimate, FitSummary, Model, Plan, Summary};
use crate::result::{Candidates, Report, SelectionRule, SiteReport};
use crate::text::names;
use crate::wire::{MessageKind, compat};
use std::collections::BTreeMap;

/// What round 4 starts from: the summaries pooled as if nothing had been selected.
pub fn estimate(model: &Model, summaries: &[&Summary]) -> Result<Estimate> {
    check_some_site_answers(model, summaries)?;
    let of_fit = |fit: usize| {
        refined::start(&summaries_of_fit(summaries, fit), &wanted(model, fit), model.terms[fit].len())
    };
    Ok(Estimate {
        study: model.study.clone(),
        slopes: crate::host::parallel::map((0..model.terms.len()).collect(), of_fit),
        sites: summaries.iter().map(|summary| summary.site.clone()).collect(),
        model: model.clone(),
    })
}

/// Fails with the first site's reason, if every site declined some fit.
fn check_some_site_answers(model: &Model, summaries: &[&Summary]) -> Result<()> {
    let unanswered = (0..model.terms.len()).filter(|fit| summaries_of_fit(summaries, *fit).is_empty());
    let mut reasons = unanswered
        .flat_map(|fit| summaries.iter().filter_map(move |own| Some((own, own.fits[fit].declined.first()?))));
    reasons.next().map_or(Ok(()), |(summary, why)| Err(catalog::no_summaries(why).at_site(&summary.site)))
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
        let summary = summaries.iter().find(|summary| names::are_same(&summary.site, &planned.name));
        let (rows_used, rows_held) = summary.map_or((0, 0), |summary| rows_summarised(summary));
        let flow = summary.and_then(|own| own.flow.clone());
        let rows = flow.as_ref().map_or(planned.rows, |own| own.eligible);
        SiteReport {
            name: planned.name.clone(),
            central: planned.central,
            dropped_out: rows_used == 0,
            rows,
            flow,
            rows_used,
            rows_dropped: summary.map_or(0, |summary| rows - summary.rows_used),
            rows_held,
            rows_imputed: summary.map_or(0, |own| own.rows_imputed.min(rows_used)),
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
    check_some_site_answers(model, summaries)?;
    let (plan, sites) = (&model.plan, site_reports(model, summaries));
    // The plan has its own warnings, and so has a summary that withholds its fits.
    let later = absences.iter().filter(|own| own.step != MessageKind::Description);
    let explained = absences.iter().map(|own| &own.site).chain(summaries.iter().map(|own| &own.site));
    let explained: Vec<String> = explained.chain(&plan.left_out).cloned().collect();
    let fits = crate::host::parallel::try_map(0..model.terms.len(), |fit| {
        fit::fit(model, summaries, refinement, fit)
    })?;
    let (mut fits, (about_fits, slopes)): (Vec<_>, (Vec<_>, Vec<_>)) =
        fits.into_iter().map(|own| (own.fit, (own.diagnostics, own.slopes))).unzip();
    let scores = refinement.map_or(&[][..], |round| round.scores);
    let slopes: Option<Vec<_>> = slopes.into_iter().collect();
    let (loadings, score_correlations) =
        slopes.map(|own| super::across::loadings(model, &own, summaries, scores)).unwrap_or_default();
    fits.iter_mut().zip(loadings).for_each(|(fit, own)| fit.loadings = own);
    let rounds = (plan.settings.method == Method::Robust).then_some(if refinement.is_some() { 4 } else { 3 });
    let own = remarks::from_sites(
        summaries.iter().flat_map(|own| own.warnings.iter().map(|text| (&own.site, text))),
    );
    let (all, response) = (plan.terms(), plan.response());
    let used = model.terms.iter().flatten().map(|term| &all[*term]).chain([&response]);
    let described = plan.characteristics();
    let used: Vec<&str> =
        used.flat_map(Term::columns).chain(described.iter().map(|own| own.column.as_str())).collect();
    let labels = only(&used, &plan.labels);
    let is_from_a_file = |(column, _): &(&String, &String)| {
        plan.settings.dictionary.variable(column).is_none_or(|own| own.label.is_none())
    };
    let diagnostics = [
        plan.warnings.to_vec(),
        own,
        scatter::warnings(model, summaries, scores),
        Vec::from_iter(
            (refinement.is_none() && plan.settings.centiles).then(catalog::centiles_need_round_four),
        ),
        later.map(Absence::warning).collect(),
        remarks::about_sites(model, &sites, &explained),
        Vec::from_iter((refinement.is_none() && plan.settings.can_refine()).then(catalog::three_rounds_only)),
        plan.notes.to_vec(),
        remarks::from_rounds(model, summaries),
        labels
            .iter()
            .filter(is_from_a_file)
            .map(|(column, label)| catalog::column_label(column, label))
            .collect(),
        about_fits.concat(),
    ];
    let mut report = Report {
        format: compat::format_of_plan(plan),
        seed: plan.settings.seed(),
        settings: Settings { rounds, ..Settings::clone(&plan.settings) },
        response: plan.response.clone(),
        diagnostics: Vec::new(),
        warnings: Vec::new(),
        notes: Vec::new(),
        labels,
        units: only(&used, &plan.units),
        two_valued: only(&used, &plan.two_valued),
        increments: scatter::increments(model, summaries),
        candidates: Some(candidates(model)),
        selection: selection_rule(plan),
        characteristics: super::characteristics::table_one(plan, summaries),
        predictors: super::equation::predictors(model, &fits, scores),
        score_correlations,
        sites,
        fits,
    };
    report.add_diagnostics(diagnostics.concat());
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
