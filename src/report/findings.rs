//! A few plain sentences on what was found, and the list of what was left out.

use super::adjustment::sites_of_test;
use super::naming::capitalised;
use super::sentence::{Claim, other_forms};
use super::view::{Row, View};
use super::{splines, subgroups};
use crate::diagnostic::catalog;
use crate::model::Term;
use crate::result::{Coefficient, Fit, Report, RestsOn, SelectionRule, WaldTest};
use crate::text::names::{self, count, grouped};
use nalgebra::DMatrix;

/// Beyond the exposures, so many are put in words.
const CLEAREST: usize = 2;
/// A category with more coefficients is only named, since to quote its farthest level would be to select again.
const MOST_LEVELS_QUOTED: usize = 3;

impl Report {
    pub(super) fn title(&self) -> String {
        format!("What goes with {}", self.outcome())
    }

    /// The fit that the findings speak of: the one nearest to the median.
    pub(super) fn middle_fit(&self) -> usize {
        let distance = |fit: &usize| (self.fits[*fit].tau.unwrap_or(0.5) - 0.5).abs();
        (0..self.fits.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }
}

fn extent(report: &Report) -> String {
    let rows = count(report.sites.iter().map(|site| site.rows_used).sum(), "row");
    let sites = count(report.sites.iter().filter(|site| !site.dropped_out).count(), "site");
    let kept = report.fits.iter().flat_map(|fit| &fit.coefficients).filter(|own| own.kept);
    if report.selection == Some(SelectionRule::None) {
        return format!("The analysis used {rows} at {sites}.");
    }
    let curves = report
        .fits
        .iter()
        .flat_map(|fit| &fit.curves)
        .filter(|own| own.kept)
        .flat_map(|own| own.holds.clone());
    let kept: Vec<String> = kept.map(|own| own.term().whole().to_string()).chain(curves).collect();
    let (entered, others) = report.candidates.as_ref().map_or((0, 0), |own| {
        (own.in_model.iter().filter(|name| !kept.contains(name)).count(), own.not_selected.len())
    });
    let offered = count(entered + others, "candidate");
    match (entered, report.fits.len()) {
        (0, _) if others == 0 => format!("The analysis used {rows} at {sites}."),
        (0, _) => format!(
            "In {rows} at {sites}, none of the {offered} was selected. That does not show that none matters."
        ),
        (entered, 1) => format!("In {rows} at {sites}, {entered} of {offered} entered the model."),
        (entered, _) => format!(
            "In {rows} at {sites}, {entered} of {offered} entered the model of at least one quantile."
        ),
    }
}

/// The row's change at the lowest and the highest quantile that have it.
fn at_the_ends(report: &Report, row: &Row, middle: usize) -> Option<String> {
    let having =
        || (0..report.fits.len()).filter_map(|fit| Some((report.fits[fit].tau?, fit, row.fits[fit]?)));
    let ends = [having().min_by(|a, b| a.0.total_cmp(&b.0))?, having().max_by(|a, b| a.0.total_cmp(&b.0))?];
    let words = |(tau, fit, own): (f64, usize, &Coefficient)| {
        let Claim { change, interval, .. } = Claim::new(report, &report.fits[fit], own);
        let sites = own.rests_on.map_or(String::new(), |own| format!(", from {}", own.in_words()));
        let lacking = report.lacking(&report.fits[fit], &report.fits[middle]);
        format!(
            "{change} at the {} quantile ({interval}{sites}{lacking})",
            crate::text::numbers::percent(tau)
        )
    };
    let ends: Vec<String> = ends.into_iter().filter(|end| end.1 != middle).map(words).collect();
    (!ends.is_empty()).then(|| format!("It is {}.", ends.join(", and ")))
}

/// The places of the coefficients that have all of these columns in them, such as age, its square and its products.
fn involving(fit: &Fit, columns: &[String]) -> Vec<usize> {
    let has_all = |own: Vec<String>| columns.iter().all(|column| own.contains(column));
    (0..fit.coefficients.len())
        .filter(|place| has_all(fit.coefficients[*place].term().column_keys()))
        .collect()
}

/// Wald's, for all of them being zero. Each alone may say little, as a column and its square move together.
fn joint_p_value(fit: &Fit, places: &[usize]) -> Option<f64> {
    let (covariance, size) = (fit.covariance.as_ref()?, places.len());
    let covariance = DMatrix::from_fn(size, size, |i, j| covariance[places[i]][places[j]]);
    let intervals = || places.iter().map(|place| fit.coefficients[*place].selective);
    let slopes: Vec<f64> = intervals().map(|own| own.estimate).collect();
    let below = intervals().filter_map(|own| own.degrees_of_freedom).reduce(f64::min);
    WaldTest::new(&slopes, &covariance, below).map(|own| own.p_value)
}

/// The exposures come first, whatever they show.
pub fn findings(report: &Report) -> Vec<String> {
    let (per_unit, report, mut sentences) = (report, &report.legible(), vec![extent(report)]);
    sentences.extend(super::gaps::finding(report));
    let middle = report.middle_fit();
    let Some(fit) = report.fits.get(middle) else { return sentences };
    let at = if report.fits.len() > 1 { format!(" at {}", report.title_of(fit)) } else { String::new() };
    sentences.extend(fit.without_estimate().map(|own| own.message));
    let mut rows = View::default().rows(report);
    let (in_subgroups, told) = subgroups::findings(report);
    sentences.extend(in_subgroups.into_iter().chain(splines::findings(report, true)));
    rows.retain(|row| row.fits[middle].is_some() && !told.contains(&row.term.whole().key()));
    let (mut quoted, mut judged, mut clear, mut unclear) = (0, Vec::new(), Vec::new(), Vec::new());
    let (mut is_first, mut unavailable) = (true, report.unavailable_sentence(fit));
    for group in rows.chunk_by(Row::shares_variable) {
        let own: Vec<&Coefficient> = group.iter().filter_map(|row| row.fits[middle]).collect();
        let (term, columns) = (group[0].term.whole(), group[0].term.column_keys());
        let involved = involving(fit, &columns);
        let stands_alone = involved.len() == own.len();
        let p_value = match stands_alone {
            true => fit.category_of(own[0]).filter(|_| own.len() > 1).map(|test| test.p_value),
            false => joint_p_value(&per_unit.fits[middle], &involved),
        };
        let is_clear = p_value.map_or_else(
            || own.iter().any(|own| !own.selective.contains(0.0)),
            |p_value| p_value < 1.0 - report.settings.level,
        );
        let is_exposure = own[0].is_exposure();
        // What the exposures are not adjusted for stands beside them.
        sentences.extend(unavailable.take_if(|_| !is_exposure));
        let is_quoted = match is_exposure {
            true => own.len() <= MOST_LEVELS_QUOTED,
            false => is_clear && stands_alone && own.len() == 1 && quoted < CLEAREST,
        };
        if !(judged.contains(&columns) || (is_quoted && stands_alone)) {
            let names = term.columns().into_iter().map(|column| report.name_of(&Term::column(column)));
            let name = names.collect::<Vec<_>>().join(" × ");
            match (is_exposure, is_clear) {
                (true, _) => {
                    let some = if is_clear { "a" } else { "no" };
                    sentences.push(format!(
                        "Taken as a whole, {name} has {some} clear association{at} with the outcome."
                    ));
                    sentences.extend(sites_of_test(own.iter().copied()));
                }
                (false, true) => clear.push(name),
                (false, false) => unclear.push(name),
            }
        }
        judged.push(columns);
        quoted += usize::from(is_quoted && !is_exposure);
        for (row, own) in group.iter().zip(own).filter(|_| is_quoted) {
            let Claim { statement, interval, .. } = Claim::new(report, fit, own);
            let mean = own.between_sites.map(|_| "on average over the sites".to_owned());
            let opening = [report.held_equal(fit, own), mean].into_iter().flatten().filter(|_| is_first);
            let opening = opening.collect::<Vec<_>>().join(" and ");
            let doubt = if own.selective.contains(0.0) { ", which includes no difference" } else { "" };
            let claim = if opening.is_empty() { statement } else { format!("{opening}, {statement}") };
            sentences.push(format!("{} ({interval}{doubt}).", capitalised(&claim)));
            sentences.extend(own.rests_on.map(RestsOn::sentence));
            sentences.extend(at_the_ends(report, row, middle).filter(|_| is_first));
            sentences
                .extend((is_first && is_exposure).then(|| super::across::finding(per_unit, own)).flatten());
            sentences.extend(other_forms(fit, &row.term));
            is_first = false;
        }
    }
    sentences.extend(unavailable.into_iter().chain(splines::findings(report, false)));
    let also = if quoted > 0 { " also" } else { "" };
    sentences.extend(
        (!clear.is_empty())
            .then(|| format!("There is{also} a clear association{at} with {}.", names::list(&clear))),
    );
    sentences.extend(
        (!unclear.is_empty())
            .then(|| format!("The data show no clear association{at} with {}.", names::list(&unclear))),
    );
    let is_warned = !report.warnings.is_empty() || report.fits.iter().any(|fit| !fit.warnings.is_empty());
    sentences.extend(is_warned.then(|| "Read the warnings before you quote this.".to_owned()));
    sentences
}

/// What the exposures are adjusted for: once if the fits agree, and otherwise for each.
fn adjustments(report: &Report) -> Vec<String> {
    let agree = report.fits.iter().all(|fit| fit.adjustment == report.fits[0].adjustment);
    let of_fit = |fit: &Fit| {
        let title = if agree { String::new() } else { format!("{}: ", report.title_of(fit)) };
        fit.adjustment.as_ref().map(|_| title + &report.adjustment_sentences(fit).join(" "))
    };
    report.fits.iter().take(if agree { 1 } else { usize::MAX }).filter_map(of_fit).collect()
}

/// What the exposures are adjusted for, the candidates that are in no model, and the columns, rows and sites that were left out. The notes have the rest.
pub fn omissions(report: &Report) -> Vec<String> {
    let listed = |names: &[String]| match names {
        [] => "none".to_owned(),
        names => names::list_all(names.iter().map(|name| report.candidate(name))),
    };
    let not_selected = report.candidates.as_ref().map_or_else(
        || "This result was saved without its list of candidates.".to_owned(),
        |own| format!("Offered and not selected: {}.", listed(&own.not_selected)),
    );
    let terms: Vec<Term> = report.fits.iter().flat_map(Fit::terms).collect();
    let (replaced, excluded): (Vec<String>, Vec<String>) = (report.settings.exclude.iter().cloned())
        .partition(|name| terms.iter().any(|term| term.column_keys().contains(&names::key(name))));
    let replaced =
        (!replaced.is_empty()).then(|| format!("Used only in derived terms: {}.", listed(&replaced)));
    let excluded = format!("Left out by the analyst: {}.", listed(&excluded));
    let only = (!report.settings.candidates.is_empty())
        .then(|| "The analyst listed the candidates, and no other column was offered.".to_owned());
    let taking_part = || report.sites.iter().filter(|site| !site.dropped_out);
    let dropped = format!(
        "Rows dropped for a missing {}{} or a gross outlier: {} of {}.",
        if report.imputes() { "response" } else { "cell" },
        if report.settings.weights.is_some() { ", a weight of zero" } else { "" },
        grouped(taking_part().map(|site| site.rows_dropped).sum()),
        grouped(taking_part().map(|site| site.rows).sum()),
    );
    let absent: Vec<&String> =
        report.sites.iter().filter(|site| site.dropped_out).map(|site| &site.name).collect();
    let absent =
        (!absent.is_empty()).then(|| format!("Sites that dropped out: {}.", names::list_all(absent)));
    let unplanned = report.diagnostics.iter().filter(|own| own.code == catalog::site_not_in_plan::CODE);
    let unplanned: Vec<&String> = unplanned.filter_map(|own| own.site.as_ref()).collect();
    let unplanned = (!unplanned.is_empty())
        .then(|| format!("Sites left out by the analyst: {}.", names::list_all(unplanned)));
    let mut sentences = adjustments(report);
    sentences.extend(
        [not_selected, excluded]
            .into_iter()
            .chain(only)
            .chain(replaced)
            .chain([dropped])
            .chain(absent)
            .chain(unplanned),
    );
    sentences
}

impl Report {
    /// What was found, how, and what was left out, as paragraphs of plain text for a paper.
    pub fn to_words(&self) -> String {
        let paragraphs = [
            self.title(),
            findings(self).join(" "),
            super::words::methods_paragraph(self),
            [omissions(self), self.notes.clone()].concat().join(" "),
        ];
        paragraphs.map(|text| names::printable(&text)).join("\n\n") + "\n"
    }
}
