//! From the model and the summaries to the report.

use super::estimates::{self, Estimates};
use super::evidence::{Evidence, Factored, Selected};
use super::{paper, remarks};
use crate::error::{Error, Result};
use crate::names;
use crate::protocol::{FORMAT, Loss, Method, Model, Plan, SampleSummary, Settings, Summary};
use crate::report::{Coefficient, Fit, Interval, Report, SiteEstimate, SiteReport};
use std::borrow::Cow;

pub fn report(model: &Model, summaries: &[&Summary]) -> Result<Report> {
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
    let fits = crate::parallel::try_map(0..model.terms.len(), |fit| self::fit(model, summaries, fit))?;
    Ok(Report {
        format: FORMAT,
        seed: plan.settings.seed(),
        settings: Settings::clone(&plan.settings),
        warnings: [plan.warnings.clone(), remarks::about_sites(model, &sites)].concat(),
        notes: [plan.notes.clone(), remarks::from_rounds(model, summaries)].concat(),
        sites,
        fits,
    })
}

fn own_evidence<'a>(
    part: &'a SampleSummary,
    selected: &[usize],
    terms: &[usize],
    kept: &[bool],
) -> Evidence<'a> {
    let active: Vec<usize> = selected.iter().filter_map(|term| terms.binary_search(term).ok()).collect();
    let lasso = active.iter().zip(&part.lasso).map(|(j, b)| if kept[terms[*j]] { 0.0 } else { *b }).collect();
    Evidence {
        estimate: part.estimate.clone(),
        information: Cow::Borrowed(&part.information.0),
        covariance: part.covariance.as_ref().map(|matrix| &matrix.0),
        selection: (!part.held).then(|| Selected {
            active,
            lasso,
            barrier_scale: None,
            margins: part.margins.clone(),
        }),
    }
}

/// The evidence as the paper pools it, with f̂(0) averaged over the machines by their rows.
fn paper_evidence(plan: &Plan, parts: &[(&str, &SampleSummary)], own: &[Evidence]) -> Vec<Evidence<'static>> {
    let rows = parts.iter().map(|(_, part)| part.rows as f64).sum::<f64>();
    let mean = |value: &dyn Fn(&SampleSummary) -> f64| {
        parts.iter().map(|(_, part)| part.rows as f64 * value(part)).sum::<f64>() / rows
    };
    let variance = match plan.settings.loss {
        Loss::Squared => mean(&|part| part.error_scale.powi(2)),
        _ => mean(&|part| 1.0 / part.error_scale).powi(-2),
    };
    let response_scale =
        plan.known_signals.is_none().then(|| mean(&|part| part.response_scale.unwrap_or(1.0).powi(2)).sqrt());
    let machines = parts.iter().zip(own).map(|((_, part), own)| paper::Machine::from_summary(own, part));
    paper::evidence(&machines.collect::<Vec<_>>(), variance, response_scale)
}

fn fit(model: &Model, summaries: &[&Summary], index: usize) -> Result<Fit> {
    let (plan, terms) = (&model.plan, &model.terms[index]);
    let (settings, kept, names, size) = (&plan.settings, &plan.kept(), plan.term_names(), terms.len());
    let taus = settings.fits()[index];
    let parts: Vec<(&str, &SampleSummary)> = summaries
        .iter()
        .flat_map(|summary| summary.fits[index].parts.iter().map(|part| (summary.site.as_str(), part)))
        .collect();
    let declined = summaries
        .iter()
        .flat_map(|summary| summary.fits[index].declined.iter().map(|why| (&summary.site, why)));
    if let Some((site, why)) = declined.clone().next().filter(|_| parts.is_empty()) {
        return Err(
            Error::input(format!("{why} (and no other site could give a summary either)")).at_site(site)
        );
    }
    let selected_at =
        |site: &str| model.selection_of(site).map_or(&[][..], |selection| &selection.selected[index]);
    let own: Vec<Evidence> =
        parts.iter().map(|(site, part)| own_evidence(part, selected_at(site), terms, kept)).collect();
    let pooled_by_paper = (settings.method == Method::Paper).then(|| paper_evidence(plan, &parts, &own));
    let (own, pooled_by_paper) = (Factored::all(&own), pooled_by_paper.as_deref().map(Factored::all));
    let evidence = pooled_by_paper.as_ref().unwrap_or(&own);

    let selectors = |j: usize| {
        model
            .selections
            .iter()
            .filter(move |s| !kept[terms[j]] && s.selected[index].binary_search(&terms[j]).is_ok())
    };
    let mut wanted: Vec<usize> =
        (0..size).filter(|&j| kept[terms[j]] || selectors(j).count() >= settings.min_sites).collect();
    wanted.sort_by_key(|&j| !kept[terms[j]]);
    let selective = estimates::selective(evidence, &wanted, size)?;
    let pool = |evidence: Vec<&Factored>| estimates::pooled(&evidence, &selective.free, size);
    let naive = pool(evidence.iter().collect());
    let splitting = pool(own.iter().filter(|own| own.evidence.selection.is_none()).collect());
    let of_site = |site: &str| {
        pool(own.iter().zip(&parts).filter(|(_, (from, _))| *from == site).map(|(own, _)| own).collect())
    };
    let by_site: Vec<Estimates> = crate::parallel::map(summaries.to_vec(), |summary| of_site(&summary.site));

    let interval = |estimates: &Estimates, j: usize| {
        estimates[j].map(|(estimate, error)| Interval::new(estimate, error, settings.level))
    };
    let coefficient = |j: usize| {
        let site_estimate = |(summary, own): (&&Summary, _)| {
            Some(SiteEstimate { site: summary.site.clone(), interval: interval(own, j)? })
        };
        Some(Coefficient {
            name: names[terms[j]].clone(),
            compared_with: plan.reference_of(terms[j]),
            selected_by: selectors(j).map(|selection| selection.site.clone()).collect(),
            kept: kept[terms[j]],
            selective: interval(&selective.estimates, j)?,
            splitting: interval(&splitting, j),
            naive: interval(&naive, j)?,
            sites: summaries.iter().zip(&by_site).filter_map(site_estimate).collect(),
        })
    };
    let coefficients: Vec<Coefficient> = (0..size).filter_map(coefficient).collect();
    // The paper's site estimates are biased enough to set the test off when the sites do agree.
    let agreement = match settings.method {
        Method::Paper => None,
        _ if wanted.len() == size => selective.agreement.clone(),
        // Fixing a slope at zero is not something that the sites disagree about.
        _ => estimates::selective(evidence, &(0..size).collect::<Vec<_>>(), size)?.agreement,
    };

    let name = |j: usize| names[terms[j]].as_str();
    let mut notes: Vec<String> = selective
        .set_aside
        .iter()
        .map(|(j, of)| remarks::set_aside(name(*j), of.iter().map(|j| name(*j)).collect()))
        .collect();
    let is_lost = |j: &&usize| !coefficients.iter().any(|coefficient| coefficient.name == name(**j));
    notes.extend(selective.free.iter().filter(is_lost).map(|j| remarks::set_aside(name(*j), Vec::new())));
    let estimated: Vec<(usize, &str)> =
        selective.free.iter().filter(|j| !is_lost(j)).map(|j| (*j, name(*j))).collect();
    notes.extend(remarks::withheld(&parts, &estimated));
    notes.extend(wanted.is_empty().then(|| remarks::nothing_selected(settings.min_sites, size)));
    let mut warnings: Vec<String> =
        declined.map(|(site, why)| format!("A summary from site {site} is not used: {why}.")).collect();
    warnings.extend(remarks::about_fit(&parts, taus, size, agreement.as_ref()));
    let tau = (settings.loss == Loss::Quantile).then(|| taus[0]);
    Ok(Fit { tau, coefficients, agreement, warnings, notes })
}
