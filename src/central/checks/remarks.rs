//! What a reader must be told beside the numbers.

use crate::central::comparisons::Comparisons;
use crate::central::estimators::Problem;
use crate::central::estimators::estimates::Selective;
use crate::central::estimators::sample::Sample;
use crate::diagnostic::Control;
use crate::result::{Agreement, Coefficient, Disagreement, SiteReport};
use crate::text::names::{self, count, grouped};
use crate::wire::{Model, Plan, Summary};

/// Sites are said to disagree below this p-value.
pub const DISAGREEMENT: f64 = 0.01;
/// A site that uses less than this share of its rows earns a warning.
const FEW_ROWS_KEPT: f64 = 0.7;
/// With fewer clusters at a site, its intervals have not been shown to cover.
const FEW_CLUSTERS: usize = 20;
/// With fewer sites, the spread of a slope between them is hardly known.
const FEW_SITES: usize = 5;

pub fn sites<S: AsRef<str>>(mut names: Vec<S>) -> String {
    names.dedup_by(|a, b| a.as_ref() == b.as_ref());
    format!("{} {}", if names.len() == 1 { "site" } else { "sites" }, names::list(names))
}

/// The sites' own warnings. Those that several give are given once.
pub fn from_sites<'a>(warnings: impl Iterator<Item = (&'a String, &'a String)>) -> Vec<String> {
    let line = |(text, names): (&String, Vec<&String>)| format!("S{}: {text}", &sites(names)[1..]);
    by_text(warnings).into_iter().map(line).collect()
}

/// Each different text of the pairs of a site and a text, with its sites.
fn by_text<'a>(pairs: impl Iterator<Item = (&'a String, &'a String)>) -> Vec<(&'a String, Vec<&'a String>)> {
    let mut texts: Vec<(&String, Vec<&String>)> = Vec::new();
    for (site, text) in pairs {
        match texts.iter_mut().find(|(earlier, _)| *earlier == text) {
            Some((_, names)) => names.push(site),
            None => texts.push((text, vec![site])),
        }
    }
    texts
}

/// If one of the `explained` sites dropped out, another warning says why.
pub fn about_sites(model: &Model, sites: &[SiteReport], explained: &[String]) -> Vec<String> {
    let about = |site: &SiteReport| {
        let name = &site.name;
        if !site.dropped_out {
            let complete = site.rows - site.rows_dropped;
            let (used, rows) = (grouped(complete), count(site.rows, "row"));
            let keeps_few = (complete as f64) < FEW_ROWS_KEPT * site.rows as f64;
            return keeps_few.then(|| {
                let zeros = model.plan.settings.weights.as_ref().map_or("", |_| " or a weight of zero");
                format!("Site {name} uses only {used} of its {rows}; the rest have missing cells{zeros}.")
            });
        }
        (!names::is_among(name, explained)).then(|| match model.selection_of(name) {
            Some(_) => format!(
                "Site {name} dropped out after round 1. The columns that it selected stay in the model, and the \
                 intervals rest on the other sites. They are valid unless it left because of what its rows showed."
            ),
            None => format!("Site {name} dropped out, and the analysis goes on without it."),
        })
    };
    let few: Vec<&String> = sites
        .iter()
        .filter(|site| site.clusters.is_some_and(|own| own < FEW_CLUSTERS))
        .map(|site| &site.name)
        .collect();
    let few_clusters = (!few.is_empty()).then(|| {
        format!(
            "There are fewer than {FEW_CLUSTERS} clusters at {}, so the intervals may be too short, above all for a column \
             that is the same throughout a cluster.",
            self::sites(few)
        )
    });
    sites.iter().filter_map(about).chain(few_clusters).collect()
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
    aliases.sort_by_cached_key(|(alias, _)| (alias.term, &alias.of));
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

pub fn declined(summaries: &[&Summary], fit: usize) -> Vec<String> {
    let reasons =
        by_text(summaries.iter().flat_map(|own| own.fits[fit].declined.iter().map(|why| (&own.site, why))));
    let each = |names: &Vec<&String>| if names.len() > 1 { "each of " } else { "" };
    reasons
        .into_iter()
        .map(|(why, names)| format!("A summary from {}{} is not used: {why}.", each(&names), sites(names)))
        .collect()
}

/// The notes on the terms of a fit that have no estimate, or none from some site.
pub fn about_terms(
    problem: Problem,
    Selective { free, set_aside: aside, .. }: &Selective,
    comparisons: &Comparisons,
) -> Vec<String> {
    let Problem { model, fit, .. } = problem;
    let (settings, terms, names) = (&model.plan.settings, &model.terms[fit], model.plan.term_names());
    let name = |j: usize| names[terms[j]].as_str();
    let mut notes: Vec<String> =
        aside.iter().map(|(j, of)| set_aside(name(*j), of.iter().map(|j| name(*j)).collect())).collect();
    let (estimated, lost): (Vec<usize>, Vec<usize>) =
        free.iter().partition(|j| comparisons.all.iter().any(|comparison| comparison.source == **j));
    notes.extend(lost.into_iter().map(|j| match settings.slopes.are_shared() {
        true => set_aside(name(j), Vec::new()),
        false => format!("{} has no mean over sites, as fewer than two of them estimate it.", name(j)),
    }));
    notes.extend(withheld(problem, &estimated.into_iter().map(|j| (j, name(j))).collect::<Vec<_>>()));
    notes.extend(model.wanted(fit).is_empty().then(|| nothing_selected(settings.min_sites, terms.len())));
    notes
}

fn set_aside(name: &str, of: Vec<&str>) -> String {
    let reason = if of.is_empty() {
        "no summary holds enough rows to estimate it".to_owned()
    } else {
        format!("{}, in all rows or all but a few", alias_reason(of))
    };
    format!("{name} is set aside from the model: {reason}.")
}

/// A note on the `estimated` terms, each with its place in the model, of which some site says nothing.
fn withheld(problem: Problem, estimated: &[(usize, &str)]) -> Option<String> {
    let is_silent_on = |site: &[Sample], j: usize| !site.iter().any(|own| own.informs(j));
    let terms = estimated.iter().filter(|(j, _)| problem.sites().any(|site| is_silent_on(site, *j)));
    let silent = problem.sites().filter(|site| estimated.iter().any(|(j, _)| is_silent_on(site, *j)));
    let silent: Vec<&str> = silent.map(|site| site[0].site).collect();
    (!silent.is_empty()).then(|| {
        format!(
            "Not every site reports on {}: it is constant or is withheld by the disclosure rules at {}. The other sites give the estimates.",
            names::list(terms.map(|(_, name)| name)),
            sites(silent),
        )
    })
}

fn nothing_selected(min_sites: usize, selected: usize) -> String {
    match selected {
        0 => "No site selected any column.".to_owned(),
        _ => format!("No column was selected by at least {min_sites} sites."),
    }
}

/// For the `columns` that never reached selection, each with the reason in a few words.
pub fn not_adjusted_for(columns: &[(String, String)], exposures: &[String]) -> String {
    let (names, listed): (Vec<String>, Vec<String>) =
        columns.iter().map(|(name, why)| (name.clone(), format!("{name} ({why})"))).unzip();
    let (which, them) =
        if columns.len() == 1 { ("that column", "it") } else { ("any of those columns", "them") };
    format!(
        "The estimate for {} is not adjusted for {}. It is biased if {which} is a confounder. Make {them} usable, or \
         else confirm that the study can do without by leaving {them} out{}.",
        names::list(exposures),
        names::list_all(listed),
        Control::Exclude.mark_with_all(&names)
    )
}

pub fn overshot() -> String {
    "The fourth round ended implausibly far from the sites' own fits, so it was not used. These estimates are those of \
     the first three rounds, and they may be wrong too. Look for a site whose own slopes stand apart, and check its file \
     for extreme values and other units."
        .to_owned()
}

/// Rows that are wrongly taken for independent make sites seem to differ, so then the plan's warning stands alone.
pub fn disagreement(plan: &Plan, agreement: &Agreement) -> Option<String> {
    let has_clusters = plan.settings.cluster.is_none()
        && plan.warnings.iter().any(|text| Control::Cluster.is_advised_in(text));
    let column =
        |Disagreement { name, sites: apart, .. }: &Disagreement| format!("{name} (at {})", apart.join(", "));
    (agreement.p_value < DISAGREEMENT && plan.settings.slopes.are_shared() && !has_clusters).then(|| {
        format!(
            "The sites do not appear to share their slopes (p {}), most clearly for {}. Each estimate is then an average \
             over these sites, and its interval leaves out how they differ; random slopes allow for that{}.",
            crate::text::numbers::p_value_phrase(agreement.p_value),
            names::list(agreement.columns.iter().map(column)),
            Control::Slopes.mark_with("random")
        )
    })
}

pub fn few_sites(coefficients: &[Coefficient]) -> Option<String> {
    let is_few = |own: &&Coefficient| own.between_sites.is_some_and(|between| between.sites < FEW_SITES);
    let few: Vec<&String> = coefficients.iter().filter(is_few).map(|own| &own.name).collect();
    let which = if few.len() == coefficients.len() { "each slope".to_owned() } else { names::list(&few) };
    (!few.is_empty()).then(|| {
        format!(
            "Fewer than {FEW_SITES} sites estimate {which}. Their own slopes are known, but so few say little of other sites: \
             the spread may be far off, even where it is 0, and the intervals for the mean and for a new site are rough: \
             often wide, and too short where the sites agree by chance. Shared slopes give the average over just these sites."
        )
    })
}
