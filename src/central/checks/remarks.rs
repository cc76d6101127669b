//! The warnings and notes about sites and terms.

use crate::central::comparisons::Comparisons;
use crate::central::estimators::Problem;
use crate::central::estimators::estimates::Selective;
use crate::central::estimators::sample::Sample;
use crate::diagnostic::{Control, Diagnostic, catalog};
use crate::model::Method;
use crate::protocol::{Model, Plan, Summary};
use crate::result::{Agreement, Coefficient, Disagreement, SiteReport};
use crate::text::names;

/// Sites are said to disagree below this p-value.
pub const DISAGREEMENT: f64 = 0.01;
/// A site that uses less than this share of its rows earns a warning.
const FEW_ROWS_KEPT: f64 = 0.7;
/// With fewer clusters at a site, its intervals have not been shown to cover.
const FEW_CLUSTERS: usize = 20;
/// With fewer sites, the spread of a slope between them is hardly known.
const FEW_SITES: usize = 5;

/// The sites' own warnings. Those that several give are given once.
pub fn from_sites<'a>(warnings: impl Iterator<Item = (&'a String, &'a Diagnostic)>) -> Vec<Diagnostic> {
    grouped(warnings).into_iter().map(|(warning, sites)| warning.reported_by(&sites)).collect()
}

/// Each different diagnostic, with the sites that gave it.
fn grouped<'a>(
    pairs: impl Iterator<Item = (&'a String, &'a Diagnostic)>,
) -> Vec<(&'a Diagnostic, Vec<&'a str>)> {
    let mut groups: Vec<(&Diagnostic, Vec<&str>)> = Vec::new();
    for (site, own) in pairs {
        match groups.iter_mut().find(|(earlier, _)| *earlier == own) {
            Some((_, sites)) if sites.contains(&site.as_str()) => {}
            Some((_, sites)) => sites.push(site),
            None => groups.push((own, vec![site])),
        }
    }
    groups
}

/// If one of the `explained` sites dropped out, another warning says why.
pub fn about_sites(model: &Model, sites: &[SiteReport], explained: &[String]) -> Vec<Diagnostic> {
    let imputes = model.plan.settings.imputations() > 0;
    let could_impute = model.plan.settings.impute == Some(0) && model.plan.settings.method == Method::Robust;
    let about = |SiteReport { name, rows, rows_dropped, dropped_out, .. }: &SiteReport| {
        if *dropped_out {
            return (!names::is_among(name, explained))
                .then(|| catalog::site_dropped_out(name, model.selection_of(name).is_some()));
        }
        let (complete, has_weights) = (rows - rows_dropped, model.plan.settings.weights.is_some());
        ((complete as f64) < FEW_ROWS_KEPT * *rows as f64)
            .then(|| catalog::many_rows_dropped(name, complete, *rows, has_weights, imputes, could_impute))
    };
    let few = sites.iter().filter(|site| site.clusters.is_some_and(|own| own < FEW_CLUSTERS));
    let few: Vec<&String> = few.map(|site| &site.name).collect();
    let few_clusters = (!few.is_empty()).then(|| catalog::few_clusters(FEW_CLUSTERS, &few));
    sites.iter().filter_map(about).chain(few_clusters).collect()
}

/// The notes that the sites sent with rounds 1 and 3.
pub fn from_rounds(model: &Model, summaries: &[&Summary]) -> Vec<Diagnostic> {
    let names = model.plan.term_names();
    let mut aliases: Vec<_> = model
        .selections
        .iter()
        .flat_map(|s| s.aliased.iter().map(|alias| (alias, s.site.as_str())))
        .collect();
    aliases.sort_by_cached_key(|(alias, _)| (alias.term, &alias.of));
    let aliases = aliases.chunk_by(|a, b| a.0 == b.0).map(|same| {
        let (alias, is_everywhere) = (same[0].0, same.len() == model.selections.len());
        let sites: Vec<&str> = same.iter().filter(|_| !is_everywhere).map(|(_, site)| *site).collect();
        catalog::aliased_term(
            &names[alias.term],
            &sites,
            &alias.of.iter().map(|term| &names[*term]).collect::<Vec<_>>(),
        )
    });
    let own = summaries
        .iter()
        .flat_map(|summary| summary.notes.iter().map(|note| note.reported_by(&[&summary.site])));
    aliases.chain(own).collect()
}

pub fn declined(summaries: &[&Summary], fit: usize) -> Vec<Diagnostic> {
    let reasons = summaries.iter().flat_map(|own| own.fits[fit].declined.iter().map(|why| (&own.site, why)));
    grouped(reasons).into_iter().map(|(why, sites)| catalog::summary_withheld(&sites, why)).collect()
}

/// The notes on the terms of a fit that have no estimate, or none from some site.
pub fn about_terms(
    problem: Problem,
    Selective { free, set_aside, .. }: &Selective,
    comparisons: &Comparisons,
) -> Vec<Diagnostic> {
    let Problem { model, fit, .. } = problem;
    let (settings, terms, all) = (&model.plan.settings, &model.terms[fit], model.plan.terms());
    let names: Vec<String> = terms.iter().map(|term| all[*term].to_string()).collect();
    let name = |j: usize| names[j].as_str();
    let aside = |j: usize, of: &[usize]| {
        catalog::term_set_aside(name(j), &of.iter().map(|j| name(*j)).collect::<Vec<_>>())
    };
    let mut notes: Vec<Diagnostic> = set_aside.iter().map(|(j, of)| aside(*j, of)).collect();
    let (estimated, lost): (Vec<usize>, Vec<usize>) =
        free.iter().partition(|j| comparisons.all.iter().any(|comparison| comparison.source == **j));
    notes.extend(lost.into_iter().map(|j| match settings.slopes.are_shared() {
        true => aside(j, &[]),
        false => catalog::no_mean_over_sites(name(j)),
    }));
    let estimated: Vec<_> = estimated.into_iter().map(|j| (j, model.plan.name_of(&all[terms[j]]))).collect();
    notes.extend(withheld(problem, &estimated));
    let needed = if terms.is_empty() { 1 } else { settings.min_sites };
    notes.extend(model.wanted(fit).is_empty().then(|| catalog::nothing_selected(needed)));
    notes
}

/// A note on the `estimated` terms, each with its place in the model, of which some site says nothing.
fn withheld(problem: Problem, estimated: &[(usize, String)]) -> Option<Diagnostic> {
    let is_silent_on = |site: &[Sample], j: usize| !site.iter().any(|own| own.informs(j));
    let terms = estimated.iter().filter(|(j, _)| problem.sites().any(|site| is_silent_on(site, *j)));
    let silent = problem.sites().filter(|site| estimated.iter().any(|(j, _)| is_silent_on(site, *j)));
    let silent: Vec<&str> = silent.map(|site| site[0].site).collect();
    (!silent.is_empty()).then(|| {
        catalog::not_every_site_reports(
            &crate::text::names::distinct(terms.map(|(_, name)| name.clone())),
            &silent,
        )
    })
}

/// Rows that are wrongly taken for independent make sites seem to differ, so then the plan's warning stands alone.
pub fn disagreement(plan: &Plan, agreement: &Agreement) -> Option<Diagnostic> {
    let has_clusters = plan.settings.cluster.is_none()
        && plan.warnings.iter().any(|own| own.fix(Control::Cluster).is_some());
    let column =
        |Disagreement { name, sites: apart, .. }: &Disagreement| format!("{name} (at {})", apart.join(", "));
    (agreement.p_value < DISAGREEMENT && plan.settings.slopes.are_shared() && !has_clusters).then(|| {
        catalog::sites_disagree(agreement.p_value, &agreement.columns.iter().map(column).collect::<Vec<_>>())
    })
}

pub fn few_sites(coefficients: &[Coefficient]) -> Option<Diagnostic> {
    let is_few = |own: &&Coefficient| own.between_sites.is_some_and(|between| between.sites < FEW_SITES);
    let few: Vec<&String> = coefficients.iter().filter(is_few).map(|own| &own.name).collect();
    (!few.is_empty())
        .then(|| catalog::few_sites(FEW_SITES, if few.len() == coefficients.len() { &[] } else { &few }))
}
