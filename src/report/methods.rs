//! The methods paragraph of a paper.

use crate::model::Adjust;
use crate::result::{EstimatorName, Report, SelectionRule, SiteReport};
use crate::text::names::{self, count};

fn rows(report: &Report, of: fn(&SiteReport) -> usize) -> usize {
    report.sites.iter().map(of).sum()
}

/// How the model came to have its columns.
fn selection(report: &Report) -> String {
    let settings = &report.settings;
    let listed = |names: &[String]| names::list_all(names.iter().map(|name| report.candidate(name)));
    if report.selection == Some(SelectionRule::None) {
        return "Every candidate was in the model, so nothing was selected.".to_owned();
    }
    let held = match rows(report, |site| site.rows_held) {
        0 => String::new(),
        held => format!(", and {} took no part in selection", count(held, "row")),
    };
    let double = match settings.adjust {
        Some(Adjust::Double) => format!(
            " They also selected the columns that predict {}, by a least-squares lasso (double selection).",
            listed(settings.exposures())
        ),
        _ => String::new(),
    };
    let rule = match (report.selection, settings.min_sites) {
        (Some(SelectionRule::Vote), _) => {
            "won the vote, or that one site selected on overwhelming evidence".to_owned()
        }
        (_, 1) => "any site selected".to_owned(),
        (_, least) if double.is_empty() => format!("at least {least} sites selected"),
        (_, least) => {
            format!("at least {least} sites selected for the response, or any site for an exposure")
        }
    };
    let how = match report.selection {
        Some(SelectionRule::Vote) => {
            "voted on each column by the sign of its decorrelated score, after a pilot lasso"
        }
        _ => "selected columns by the lasso",
    };
    let kept = match settings.always_in_model().as_slice() {
        [] => String::new(),
        kept => format!(", with {} always included", listed(kept)),
    };
    format!("Sites {how}{held}.{double} The model holds the columns that {rule}{kept}.")
}

fn terms(report: &Report) -> String {
    let derive = &report.settings.derive;
    let derived = (!derive.is_empty()).then(|| {
        format!(
            " The candidates included {}; a product or a power brought its parts.",
            names::list_all(derive)
        )
    });
    let categories = report.fits.iter().any(|fit| !fit.categories.is_empty()).then(|| {
        match report.fits.iter().flat_map(|fit| &fit.categories).any(|category| category.baseline.len() > 1) {
            true => " Levels of a category that did not enter were counted with its reference.",
            false => " Categories entered whole.",
        }
    });
    derived.unwrap_or_default() + &super::splines::methods(report) + categories.unwrap_or_default()
}

/// What the estimator does, and then what it conditions on.
fn estimator(report: &Report) -> (&'static str, &'static str) {
    let has_vote = report.selection == Some(SelectionRule::Vote);
    let union = if has_vote { "each column's entry into the model" } else { "the union of the selections" };
    let refits = "robust form, which refits at each site, uses sandwich covariances";
    // A fit whose fourth round was rejected has a sentence of its own.
    let usual = report.fits.iter().min_by_key(|fit| fit.step_rejected).map(|fit| fit.estimator);
    match usual.unwrap_or_default() {
        EstimatorName::RandomSlopes => (
            "form for slopes that differ, which averages the sites' own fits by restricted maximum likelihood, with Hartung and Knapp's intervals",
            union,
        ),
        EstimatorName::Refined => (
            "robust form, which takes a Newton step from the pooled fits in a fourth round, uses a sandwich covariance",
            union,
        ),
        EstimatorName::Pooled => (refits, union),
        EstimatorName::Barrier => {
            (refits, "each site's selected columns and signs, by solving the barrier problem")
        }
        EstimatorName::Paper => {
            ("corrected form, which assumes one error density", "each site's subgradient")
        }
    }
}

fn intervals(report: &Report) -> String {
    let ((form, conditioned), confidence) = (estimator(report), report.confidence());
    let paper =
        "the method of Yuan, Teng and Zhou (\"Distributed Selective Inference for Quantile Regression\")";
    let rejected = report.fits.iter().filter(|fit| fit.step_rejected).map(|fit| report.title_of(fit));
    let rejected = match rejected.collect::<Vec<_>>().as_slice() {
        [] => String::new(),
        fits => format!(" The Newton step was implausible and was not used for: {}.", names::list_all(fits)),
    };
    match report.selection {
        Some(SelectionRule::None) => format!(
            "The {confidence} confidence intervals follow {paper}, in fedquant's {form}, and here has no selection to allow for.{rejected}"
        ),
        _ => format!(
            "The {confidence} confidence intervals allow for this selection by {paper}, in fedquant's {form}, and conditions on {conditioned}.{rejected}"
        ),
    }
}

/// What was done beyond the slopes. Each sentence has a space before it.
fn further_steps(report: &Report) -> String {
    let steps = [
        (
            report.settings.jitter,
            " Uniform noise of up to a half either way was added to the outcome to break its ties, after Machado and Santos Silva.",
        ),
        (
            report.characteristics.is_some(),
            " The quartiles in Table 1 are those of the pooled rows, worked out from each site's percentiles.",
        ),
        (
            !report.sites_with_centiles().is_empty(),
            " Centiles used the sites' intercepts at the pooled slopes, and were rearranged so as not to cross.",
        ),
    ];
    steps.into_iter().filter(|(was_done, _)| *was_done).map(|(_, words)| words).collect()
}

fn sampling(report: &Report) -> String {
    let clusters = report.settings.cluster.as_ref().map(|column| {
        let clusters = count(report.sites.iter().filter_map(|site| site.clusters).sum(), "cluster");
        let steps =
            if report.selection == Some(SelectionRule::None) { "Standard" } else { "Selection and standard" };
        format!(" {steps} errors allowed for {clusters} by {column}.")
    });
    let weights = (report.settings.weights.as_ref())
        .map(|column| format!(" Rows had the sampling weights in {column}, scaled within each site."));
    clusters.unwrap_or_default() + &weights.unwrap_or_default()
}

/// The criteria, and the definitions that hold at all the sites.
fn cohort(report: &Report) -> String {
    let cohort = report.settings.cohort();
    let (shared, local): (Vec<_>, Vec<_>) =
        cohort.definitions().into_iter().flatten().partition(|own| own.site.is_none());
    let mapped = names::distinct(local.into_iter().filter_map(|own| own.site));
    let mapped = (!mapped.is_empty())
        .then(|| format!("Columns were renamed, converted or recoded at {}. ", names::list(mapped)));
    let defined = shared.iter().map(|own| format!("The column {} ", own.in_words()));
    let criteria: Vec<String> =
        cohort.criteria().iter().flatten().map(|own| own.condition_in_words()).collect();
    let criteria =
        (!criteria.is_empty()).then(|| format!("A row was eligible if {}. ", criteria.join(", and if ")));
    mapped.into_iter().chain(defined).chain(criteria).collect()
}

pub fn methods_paragraph(report: &Report) -> String {
    let settings = &report.settings;
    format!(
        "{}{} fitted to {} at {}, each with its own intercept, without pooling rows.{} {}{} {}{} The software was fedquant {}, with seed {}.",
        cohort(report),
        settings.loss.in_a_methods_paragraph(&report.name_of(&report.response_term()), &settings.tau),
        count(rows(report, |site| site.rows_used), "row"),
        count(report.sites.iter().filter(|site| !site.dropped_out).count(), "site"),
        super::gaps::methods(report),
        selection(report),
        terms(report),
        intervals(report),
        sampling(report) + &further_steps(report),
        env!("CARGO_PKG_VERSION"),
        report.seed,
    )
}
