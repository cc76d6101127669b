//! What a coverage study compares with: a real table's own fit, and the fit of all the sites' rows pooled.

use crate::diagnostic::{Result, catalog};
use crate::model::{Target, Term};
use crate::protocol::{Model, Plan, SampleSummary};
use crate::site::Rules;
use crate::site::Site;
use crate::site::estimate::loss;
use crate::site::prepare::Frame;
use crate::site::release::summary;
use crate::stats::embed;
use crate::stats::factor::Factor;
use crate::table::Table;

/// The slopes of a whole table on the given terms, in its own units: the truth when it is the population.
pub fn population_slopes(table: &Table, plan: &Plan, terms: &[Term], target: &Target) -> Result<Vec<f64>> {
    let mut frame = Frame::new(table, plan)?;
    let planned = plan.terms();
    let values = |term: &Term| planned.iter().position(|other| other == term).map(|j| frame.terms[j].clone());
    frame.terms = terms.iter().map(values).collect::<Option<_>>().ok_or_else(catalog::no_true_slope)?;
    let design = frame.design(frame.complete_rows.clone());
    let (response, unit) = frame
        .standard_response(&design)
        .ok_or_else(|| catalog::constant_response(&plan.settings.response))?;
    let independent: Vec<usize> =
        Factor::new(&design.gram(None)).independent()[1..].iter().map(|j| j - 1).collect();
    let slopes = loss::of(target).fit(&design.with_columns(&independent), &response)?;
    let slopes = embed(&slopes, &independent, terms.len());
    Ok(slopes.iter().zip(design.features()).map(|(slope, feature)| slope * unit / feature.scale).collect())
}

/// The summary that one machine would give of a model's first fit if it had all the rows, and no disclosure rules.
/// `None` for a study that imputes.
pub fn pooled_fit(sites: &[Site], model: &Model) -> Option<SampleSummary> {
    let rules = Rules { min_rows: 1, ..Rules::default() };
    let sites = Some(sites).filter(|_| model.plan.settings.imputations() == 0)?;
    let frames = sites.iter().map(|site| Frame::new(&site.table, &model.plan).ok());
    let frame = Frame::stacked(&frames.collect::<Option<Vec<_>>>()?, &model.terms[0]);
    let sample = frame.sample(frame.design(frame.complete_rows.clone()), &[], rules, None)?;
    let reportable = summary::reportable(&sample, model, &[], rules);
    summary::parts(&sample, &reportable, &[], model, rules).swap_remove(0).ok()?.map(|part| part.summary)
}
