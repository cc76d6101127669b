//! What a coverage study on a real table takes as the truth.

use super::loss;
use super::prepare::Frame;
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Target, Term};
use crate::protocol::Plan;
use crate::solve::embed;
use crate::solve::factor::Factor;
use crate::table::Table;

/// The slopes of a whole table on the given terms, in its own units: the truth when it is the population.
pub fn population_slopes(table: &Table, plan: &Plan, terms: &[Term], target: &Target) -> Result<Vec<f64>> {
    let mut frame = Frame::new(table, plan)?;
    let planned = plan.terms();
    let values = |term: &Term| planned.iter().position(|other| other == term).map(|j| frame.terms[j].clone());
    frame.terms = terms
        .iter()
        .map(values)
        .collect::<Option<_>>()
        .ok_or_else(|| Error::settings("a coefficient is not among the plan's terms"))?;
    let design = frame.design(frame.complete_rows.clone());
    let (response, unit) = frame
        .standard_response(&design)
        .ok_or_else(|| Error::new(ErrorKind::Column, "the response is constant"))?;
    let independent: Vec<usize> =
        Factor::new(&design.gram(None)).independent()[1..].iter().map(|j| j - 1).collect();
    let slopes = loss::of(target).fit(&design.with_columns(&independent), &response)?;
    let slopes = embed(&slopes, &independent, terms.len());
    Ok(slopes.iter().zip(design.features()).map(|(slope, feature)| slope * unit / feature.scale).collect())
}
