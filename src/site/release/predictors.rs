//! What a site says in round 1 of the terms that predict each exposure.

use super::disclosure::SmallCells;
use crate::diagnostic::Result;
use crate::protocol::{Plan, Predicted, Votes};
use crate::site::estimate::predictors::Search;
use crate::site::prepare::Sample;
use crate::site::rules::{Rules, Units};
use crate::stats::kernels::dot;

/// For one of the plan's [`Predicted`].
#[derive(Default)]
pub struct Predictors {
    pub selected: Vec<usize>,
    pub votes: Votes,
}

pub fn find(sample: &Sample, plan: &Plan, site: &str, rules: Rules) -> Result<Vec<Predictors>> {
    let predicted = plan.predicted();
    if predicted.is_empty() {
        return Ok(Vec::new());
    }
    let small_cells = SmallCells::new(&sample.design, rules);
    crate::host::parallel::try_map(&predicted, |own| {
        let Some(exposure) = exposure(sample, own, rules) else { return Ok(Predictors::default()) };
        let search = Search::new(sample, plan, site, own, &rules);
        let ((terms, mut ballot), mut selected) = (search.predictors(&exposure)?, Vec::new());
        let rounded = small_cells.rounded_scores(&exposure, sample.design.imputed(own.positions[0]));
        for term in search.offered() {
            // Where the exposure and the term make a small cell, the answer may depend only on its rounded count.
            let score = rounded[term].map(|score| score / plan.settings.penalty);
            selected.extend(
                score.map_or(terms.contains(&term), |score| score.abs() > search.threshold).then_some(term),
            );
            ballot.iter_mut().zip(score).for_each(|(ballot, score)| ballot.scores[term] = Some(score));
        }
        let mut votes = ballot.map(|ballot| ballot.votes()).unwrap_or_default();
        // A reference level falls as the sum of the others rises.
        if own.positions.len() > 1 {
            std::mem::swap(&mut votes.negative, &mut votes.positive);
        }
        Ok(Predictors { selected, votes })
    })
}

/// The exposure's values in standard units, unless it is constant here or the rules allow nothing about it.
fn exposure(sample: &Sample, Predicted { positions, .. }: &Predicted, rules: Rules) -> Option<Vec<f64>> {
    let (design, units) = (&sample.design, Units::new(&sample.design));
    let value =
        |row: &usize| positions.iter().map(|term| design.features()[*term].values.at(*row)).sum::<f64>();
    let mut values: Vec<f64> = design.table_rows().iter().map(value).collect();
    if !positions.iter().any(|term| sample.usable[*term])
        || units.is_thin(values.len(), |row| values[row], rules.min_rows)
    {
        return None;
    }
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter_mut().for_each(|value| *value -= mean);
    let scale = (dot(&values, &values) / values.len() as f64).sqrt();
    (scale > 0.0).then(|| values.iter().map(|value| value / scale).collect())
}
