//! A few plain sentences on what was found, and the list of what was left out.

use super::naming::capitalised;
use super::sentence::{Claim, other_forms};
use super::view::{Row, View};
use super::{Coefficient, Report};
use crate::names::{self, count, grouped};

/// Beyond the terms that were kept, so many are put in words.
const CLEAREST: usize = 2;
/// A category with more coefficients is only named, since to quote its farthest level would be to select again.
const MOST_LEVELS_QUOTED: usize = 3;

impl Report {
    pub(super) fn title(&self) -> String {
        let response = self.response_term();
        let name =
            self.argument_of(&response).map_or_else(|| self.name_of(&response), |(argument, _)| argument);
        format!("What goes with {name}")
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
    let Some(own) = &report.candidates else { return format!("The analysis used {rows} at {sites}.") };
    let offered = count(own.in_model.len() + own.not_selected.len(), "candidate");
    match (own.in_model.len(), report.fits.len()) {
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
        let Claim { change, interval_in_words: interval, .. } = Claim::new(report, &report.fits[fit], own);
        format!("{change} at the {} quantile ({interval})", crate::numbers::percent(tau))
    };
    let ends: Vec<String> = ends.into_iter().filter(|end| end.1 != middle).map(words).collect();
    (!ends.is_empty()).then(|| format!("It is {}.", ends.join(", and ")))
}

/// The terms that were kept come first, whatever they show.
pub fn findings(report: &Report) -> Vec<String> {
    let (report, mut sentences) = (&report.legible(), vec![extent(report)]);
    let middle = report.middle_fit();
    let Some(fit) = report.fits.get(middle) else { return sentences };
    let mut rows = View::default().rows(report);
    rows.retain(|row| row.fits[middle].is_some());
    let (mut quoted, mut clear, mut unclear) = (0, Vec::new(), Vec::new());
    for group in rows.chunk_by(Row::shares_variable) {
        let own: Vec<&Coefficient> = group.iter().filter_map(|row| row.fits[middle]).collect();
        let is_clear = match fit.category_of(own[0]).filter(|_| own.len() > 1) {
            Some(test) => test.p_value < 1.0 - report.settings.level,
            None => own.iter().any(|own| !own.selective.contains(0.0)),
        };
        let is_quoted = match own[0].kept {
            true => own.len() <= MOST_LEVELS_QUOTED,
            false => is_clear && own.len() == 1 && quoted < CLEAREST,
        };
        if !is_quoted {
            let term = group[0].term.whole();
            let name =
                report.argument_of(&term).map_or_else(|| report.name_of(&term), |(argument, _)| argument);
            if is_clear { &mut clear } else { &mut unclear }.push(name);
            continue;
        }
        quoted += usize::from(!own[0].kept);
        for (row, own) in group.iter().zip(own) {
            let (Claim { statement, interval_in_words: interval, .. }, is_first) =
                (Claim::new(report, fit, own), sentences.len() == 1);
            let mean = if own.between_sites.is_some() { " and on average over the sites" } else { "" };
            let doubt = if own.selective.contains(0.0) { ", which includes no difference" } else { "" };
            sentences.push(match is_first {
                true => format!("With the other columns held equal{mean}, {statement} ({interval}{doubt})."),
                false => format!("{} ({interval}{doubt}).", capitalised(&statement)),
            });
            sentences.extend(at_the_ends(report, row, middle).filter(|_| is_first));
            sentences.extend(other_forms(fit, &row.term));
        }
    }
    let at = if report.fits.len() > 1 { format!(" at {}", report.title_of(fit)) } else { String::new() };
    let also = if sentences.len() > 1 { " also" } else { "" };
    sentences.extend(
        (!clear.is_empty())
            .then(|| format!("There is{also} a clear association{at} with {}.", names::list(&clear))),
    );
    let none =
        if clear.is_empty() { format!("no clear association{at}") } else { "none that is clear".to_owned() };
    sentences.extend(
        (!unclear.is_empty()).then(|| format!("The data show {none} with {}.", names::list(&unclear))),
    );
    let is_warned = !report.warnings.is_empty() || report.fits.iter().any(|fit| !fit.warnings.is_empty());
    sentences.extend(is_warned.then(|| "Read the warnings before you quote this.".to_owned()));
    sentences
}

/// The candidates that are in no model, and the columns, rows and sites that were left out. The notes have the rest.
pub fn omissions(report: &Report) -> Vec<String> {
    let listed = |names: &[String]| match names {
        [] => "none".to_owned(),
        names => names::list_all(names.iter().map(|name| report.candidate(name))),
    };
    let not_selected = report.candidates.as_ref().map_or_else(
        || "This result was saved without its list of candidates.".to_owned(),
        |own| format!("Offered and not selected: {}.", listed(&own.not_selected)),
    );
    let excluded = format!("Left out by the analyst: {}.", listed(&report.settings.exclude));
    let taking_part = || report.sites.iter().filter(|site| !site.dropped_out);
    let dropped = format!(
        "Rows dropped for a missing cell{} or a gross outlier: {} of {}.",
        if report.settings.weights.is_some() { ", a weight of zero" } else { "" },
        grouped(taking_part().map(|site| site.rows_dropped).sum()),
        grouped(taking_part().map(|site| site.rows).sum()),
    );
    let absent: Vec<&String> =
        report.sites.iter().filter(|site| site.dropped_out).map(|site| &site.name).collect();
    let absent =
        (!absent.is_empty()).then(|| format!("Sites that dropped out: {}.", names::list_all(absent)));
    [not_selected, excluded, dropped].into_iter().chain(absent).collect()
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
