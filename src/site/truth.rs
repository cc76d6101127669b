//! What a coverage study on a real table takes as the truth.

use super::loss;
use super::prepare::Frame;
use crate::error::{Error, ErrorKind, Result};
use crate::model::Target;
use crate::protocol::Plan;
use crate::table::Table;

/// The slopes of a whole table on the given terms, in its own units: the truth when it is the population.
pub fn population_slopes(table: &Table, plan: &Plan, terms: &[usize], target: &Target) -> Result<Vec<f64>> {
    let mut frame = Frame::new(table, plan)?;
    frame.terms = terms.iter().map(|&term| frame.terms[term].clone()).collect();
    let design = frame.design(frame.complete_rows.clone());
    let (response, unit) = frame
        .standard_response(&design)
        .ok_or_else(|| Error::new(ErrorKind::Column, "the response is constant"))?;
    let slopes = loss::of(target).fit(&design, &response)?;
    Ok(slopes.iter().zip(design.features()).map(|(slope, feature)| slope * unit / feature.scale).collect())
}
