//! What a reader must be told beside the numbers.

use crate::model::Target;
use crate::names::{self, count, grouped};
use crate::protocol::{Model, SampleSummary, Summary};
use crate::report::{Agreement, SiteReport};

/// Sites are said to disagree below this p-value.
pub const DISAGREEMENT: f64 = 0.01;
/// A site that uses less than this share of its rows earns a warning.
const FEW_ROWS_KEPT: f64 = 0.7;

fn sites<S: AsRef<str>>(mut names: Vec<S>) -> String {
    names.dedup_by(|a, b| a.as_ref() == b.as_ref());
    format!("{} {}", if names.len() == 1 { "site" } else { "sites" }, names::list(names))
}

pub fn about_sites(model: &Model, sites: &[SiteReport]) -> Vec<String> {
    let about = |site: &SiteReport| {
        let name = &site.name;
        if !site.dropped_out {
            let (used, rows) = (grouped(site.rows_used), count(site.rows, "row"));
            let keeps_few = (site.rows_used as f64) < FEW_ROWS_KEPT * site.rows as f64;
            return keeps_few.then(|| {
                format!("Site {name} uses only {used} of its {rows}; the rest have missing cells.")
            });
        }
        Some(match model.selection_of(name) {
            Some(_) => format!(
                "Site {name} dropped out after round 1. The columns that it selected stay in the model, and the \
                 intervals rest on the other sites. They are valid unless it left because of what its rows showed."
            ),
            None => format!("Site {name} dropped out, and the analysis goes on without it."),
        })
    };
    sites.iter().filter_map(about).collect()
}

fn alias_reason(of: Vec<&str>) -> String {
    match of.as_slice() {
        [original] => format!("it is a duplicate of {original}, up to units"),
        _ => format!("it is a linear combination of {}", names::list(of)),
    }
}

/// The notes that the sites sent with rounds 1 and 3.
pub fn from_rounds(model: &Model, summaries: &[&Summary]) -> Vec<String> {
    let names = model.plan.term_names();
    let mut aliases: Vec<_> = model
        .selections
        .iter()
        .flat_map(|s| s.aliased.iter().map(|alias| (alias, s.site.as_str())))
        .collect();
    aliases.sort_by_key(|(alias, _)| (alias.term, &alias.of));
    let aliases = aliases.chunk_by(|a, b| a.0 == b.0).map(|same| {
        let alias = same[0].0;
        let everywhere = same.len() == model.selections.len();
        let place = if everywhere {
            String::new()
        } else {
            format!(" at {}", sites(same.iter().map(|(_, site)| site).collect()))
        };
        let reason = alias_reason(alias.of.iter().map(|term| names[*term].as_str()).collect());
        format!("{} is set aside{place}: {reason}.", names[alias.term])
    });
    let own = summaries
        .iter()
        .flat_map(|summary| summary.notes.iter().map(|note| format!("Site {}: {note}", summary.site)));
    aliases.chain(own).collect()
}

pub fn set_aside(name: &str, of: Vec<&str>) -> String {
    let reason = if of.is_empty() {
        "no summary holds enough rows to estimate it".to_owned()
    } else {
        format!("{}, in all rows or all but a few", alias_reason(of))
    };
    format!("{name} is set aside from the model: {reason}.")
}

/// A note on the `estimated` terms, each with its place in the model, of which some site says nothing.
pub fn withheld(parts: &[(&str, &SampleSummary)], estimated: &[(usize, &str)]) -> Option<String> {
    let is_silent_on = |site: &[(&str, &SampleSummary)], j: usize| {
        site.iter().all(|(_, part)| part.information.0[(j, j)] == 0.0)
    };
    let by_site = || parts.chunk_by(|a, b| a.0 == b.0);
    let terms = estimated.iter().filter(|(j, _)| by_site().any(|site| is_silent_on(site, *j)));
    let silent = by_site().filter(|site| estimated.iter().any(|(j, _)| is_silent_on(site, *j)));
    let silent: Vec<&str> = silent.map(|site| site[0].0).collect();
    (!silent.is_empty()).then(|| {
        format!(
            "Not every site reports on {}: it is constant or is withheld by the disclosure rules at {}. The other sites give the estimates.",
            names::list(terms.map(|(_, name)| name)),
            sites(silent),
        )
    })
}

pub fn nothing_selected(min_sites: usize, selected: usize) -> String {
    match selected {
        0 => "No site selected any column.".to_owned(),
        _ => format!("No column was selected by at least {min_sites} sites."),
    }
}

pub fn about_fit(
    parts: &[(&str, &SampleSummary)],
    target: &Target,
    size: usize,
    agreement: Option<&Agreement>,
) -> Vec<String> {
    let having = |test: &dyn Fn(&SampleSummary) -> bool| {
        let names: Vec<&str> = parts.iter().filter(|(_, part)| test(part)).map(|(site, _)| *site).collect();
        (!names.is_empty()).then(|| sites(names))
    };
    let tied = having(&|part| part.tied).map(|sites| {
        format!(
            "The response has heavy ties near this quantile at {sites}, so it may have no density there. \
             These intervals are not to be trusted; least squares (--loss squared) needs no density."
        )
    });
    let tail = target.quantiles().into_iter().flatten().map(|tau| tau.min(1.0 - tau)).reduce(f64::max);
    let needed = (size + 1).max(10);
    let thin_tail = having(&|part| tail.is_some_and(|tail| part.rows as f64 * tail < needed as f64)).map(|sites| {
        format!(
            "There are too few rows beyond this quantile at {sites}: fewer than {needed}, for a model of {}. \
             The intervals are rough; a τ nearer 0.5 is safer.",
            count(size, "column")
        )
    });
    let disagreement = agreement.filter(|agreement| agreement.p_value < DISAGREEMENT).map(|agreement| {
        format!(
            "The sites do not appear to share their slopes (p {}). Each estimate is then an average over these sites, \
             and its interval leaves out how they differ.",
            crate::numbers::p_value_phrase(agreement.p_value)
        )
    });
    [tied, thin_tail, disagreement].into_iter().flatten().collect()
}
