//! Round 1 under double selection: the terms that predict each exposure. The response plays no part.

use super::Rules;
use super::disclosure::{SmallCells, Units};
use super::least_squares::weighted_least_squares;
use super::prepare::Sample;
use super::sampling::inflations;
use super::vote::{Ballot, Regression};
use crate::diagnostic::Result;
use crate::model::Term;
use crate::stats::distributions::{as_student, normal_quantile};
use crate::stats::kernels::dot;
use crate::stats::{embed, lasso, support};
use crate::wire::{Plan, Predicted, Votes};

/// How many terms that predict no exposure the sites' lassos may name between them, alone and beside a vote.
/// An idle term costs a little precision, and a missed one may be a confounder.
const IDLE_ALONE: f64 = 3.0;
const IDLE_BESIDE_A_VOTE: f64 = 0.5;
/// The most that the chance may be, over all the sites, of naming one idle term.
const MOST_CHANCE: f64 = 0.5;
/// σ̂ and the lasso are found by turns, since each needs the other.
const MOST_TURNS: usize = 5;

/// What a site finds for one of the plan's [`Predicted`].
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
    let (kept, exposed, terms) = (plan.kept(), plan.exposed(), plan.terms());
    let tests = (plan.candidates() * predicted.len()) as f64;
    let idle = if plan.voting { IDLE_BESIDE_A_VOTE } else { IDLE_ALONE };
    let threshold = as_student(
        -normal_quantile((idle / tests).min(MOST_CHANCE) * plan.share_of(site) / 2.0),
        sample.freedom(),
    );
    let small_cells = SmallCells::new(&sample.design, rules);
    crate::host::parallel::try_map(&predicted, |own| {
        let parts: Vec<String> = own.term.parts().into_iter().map(Term::key).collect();
        let columns = own.term.column_keys();
        // Another form of the exposure's own column is no confounder, and another exposure could hide one.
        let role = |term: usize| match &terms[term] {
            _ if !sample.usable[term] => f64::INFINITY,
            other if parts.contains(&other.key()) => 0.0,
            other if exposed[term] || other.column_keys().iter().any(|key| columns.contains(key)) => {
                f64::INFINITY
            }
            _ => f64::from(!kept[term]),
        };
        let search = Search { sample, plan, roles: (0..terms.len()).map(role).collect(), threshold, rules };
        search.predictors(own, &small_cells)
    })
}

struct Search<'a> {
    sample: &'a Sample,
    plan: &'a Plan,
    /// Factors on each term's penalty: 0, 1 or ∞.
    roles: Vec<f64>,
    /// In standard errors.
    threshold: f64,
    rules: Rules,
}

/// The least-squares fit on some terms, and the lasso's penalties that follow from it.
struct Refit {
    response: Vec<f64>,
    slopes: Vec<f64>,
    residuals: Vec<f64>,
    error_scale: f64,
    penalty: Vec<f64>,
}

impl Search<'_> {
    /// The exposure's values in standard units, unless it is constant here or the rules allow nothing about it.
    fn exposure(&self, Predicted { positions, .. }: &Predicted) -> Option<Vec<f64>> {
        let (design, units) = (&self.sample.design, Units::new(&self.sample.design));
        let value =
            |row: &usize| positions.iter().map(|term| design.features()[*term].values.at(*row)).sum::<f64>();
        let mut values: Vec<f64> = design.table_rows().iter().map(value).collect();
        if !positions.iter().any(|term| self.sample.usable[*term])
            || units.is_thin(values.len(), |row| values[row], self.rules.min_rows)
        {
            return None;
        }
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        values.iter_mut().for_each(|value| *value -= mean);
        let scale = (dot(&values, &values) / values.len() as f64).sqrt();
        (scale > 0.0).then(|| values.iter().map(|value| value / scale).collect())
    }

    /// `None` if the terms are too many for the rows, or leave no error.
    fn refit(&self, exposure: &[f64], terms: &[usize]) -> Option<Refit> {
        let design = &self.sample.design;
        self.rules.allow_model(terms.len(), design.height()).ok()?;
        let fit = weighted_least_squares(&design.with_columns(terms), exposure).unless_exact().ok()?;
        let weighted = design.weighted(&fit.residuals);
        let response =
            (0..exposure.len()).map(|row| exposure[row] - fit.residuals[row] + weighted[row]).collect();
        let error_scale = self.plan.settings.penalty * fit.error_scale;
        let size = self.threshold * error_scale * (design.height() as f64).sqrt();
        let mut penalty: Vec<f64> = self.roles.iter().map(|role| role * size).collect();
        if design.is_sampled() {
            penalty
                .iter_mut()
                .zip(inflations(design, &fit.residuals))
                .for_each(|(own, by)| *own *= by.max(0.1));
        }
        let slopes = embed(&fit.slopes, terms, design.width());
        Some(Refit { response, slopes, residuals: fit.residuals, error_scale, penalty })
    }

    fn predictors(&self, predicted: &Predicted, small_cells: &SmallCells) -> Result<Predictors> {
        let Some(exposure) = self.exposure(predicted) else { return Ok(Predictors::default()) };
        let (mut terms, mut last) = (support(&vec![0.0; self.roles.len()], &self.roles), None);
        for _ in 0..MOST_TURNS {
            let Some(fit) = self.refit(&exposure, &terms) else { break };
            let slopes = lasso::fit(&self.sample.design, &fit.response, &fit.penalty, &fit.slopes)?;
            last = Some(fit);
            if std::mem::replace(&mut terms, support(&slopes, &self.roles)) == terms {
                break;
            }
        }
        let mut ballot = last.filter(|_| self.plan.voting).map(|fit| {
            let Refit { response, slopes, residuals, error_scale, penalty } = &fit;
            let regression = Regression {
                response,
                slopes,
                penalty,
                error_scale: *error_scale,
                scores: residuals.clone(),
            };
            Ballot::new(self.sample, &regression, self.rules)
        });
        let mut selected = Vec::new();
        let rounded = small_cells.rounded_scores(&exposure);
        for term in (0..self.roles.len()).filter(|term| self.roles[*term] == 1.0) {
            // Where the exposure and the term make a small cell, the answer may depend only on its rounded count.
            let score = rounded[term].map(|score| score / self.plan.settings.penalty);
            selected.extend(
                score.map_or(terms.contains(&term), |score| score.abs() > self.threshold).then_some(term),
            );
            ballot.iter_mut().zip(score).for_each(|(ballot, score)| ballot.scores[term] = Some(score));
        }
        let mut votes = ballot.map(|ballot| ballot.votes()).unwrap_or_default();
        // A reference level falls as the sum of the others rises.
        if predicted.positions.len() > 1 {
            std::mem::swap(&mut votes.negative, &mut votes.positive);
        }
        Ok(Predictors { selected, votes })
    }
}
