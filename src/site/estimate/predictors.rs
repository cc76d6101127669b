//! Round 1 under double selection: the terms that predict each exposure. The response plays no part.

use crate::site::estimate::Guard;

use crate::diagnostic::Result;
use crate::model::Term;
use crate::site::estimate::design_effect::inflations;
use crate::site::estimate::least_squares::weighted_least_squares;
use crate::site::estimate::vote::{Ballot, Regression};
use crate::site::prepare::Sample;
use crate::stats::distributions::{as_student, normal_quantile};

use crate::protocol::{Plan, Predicted};
use crate::stats::{embed, lasso, support};

/// How many terms that predict no exposure the sites' lassos may name between them, alone and beside a vote.
/// An idle term costs a little precision, and a missed one may be a confounder.
const IDLE_ALONE: f64 = 3.0;
const IDLE_BESIDE_A_VOTE: f64 = 0.5;
/// The most that the chance may be, over all the sites, of naming one idle term.
const MOST_CHANCE: f64 = 0.5;
/// σ̂ and the lasso are found by turns, since each needs the other.
const MOST_TURNS: usize = 5;

/// For one of the plan's [`Predicted`].
pub struct Search<'a> {
    sample: &'a Sample,
    plan: &'a Plan,
    /// Factors on each term's penalty: 0, 1 or ∞.
    roles: Vec<f64>,
    /// In standard errors.
    pub threshold: f64,
    guard: &'a dyn Guard,
}

/// The least-squares fit on some terms, and the lasso's penalties that follow from it.
struct Refit {
    response: Vec<f64>,
    slopes: Vec<f64>,
    residuals: Vec<f64>,
    error_scale: f64,
    penalty: Vec<f64>,
}

impl<'a> Search<'a> {
    pub fn new(
        sample: &'a Sample,
        plan: &'a Plan,
        site: &str,
        own: &Predicted,
        guard: &'a dyn Guard,
    ) -> Self {
        let (kept, exposed, terms) = (plan.kept(), plan.exposed(), plan.terms());
        let tests = (plan.candidates() * plan.predicted().len()) as f64;
        let idle = if plan.voting { IDLE_BESIDE_A_VOTE } else { IDLE_ALONE };
        let threshold = as_student(
            -normal_quantile((idle / tests).min(MOST_CHANCE) * plan.share_of(site) / 2.0),
            sample.freedom(),
        );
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
        Self { sample, plan, roles: (0..terms.len()).map(role).collect(), threshold, guard }
    }

    /// The terms that may be selected.
    pub fn offered(&self) -> impl Iterator<Item = usize> {
        (0..self.roles.len()).filter(|term| self.roles[*term] == 1.0)
    }

    /// `None` if the terms are too many for the rows, or leave no error.
    fn refit(&self, exposure: &[f64], terms: &[usize]) -> Option<Refit> {
        let design = &self.sample.design;
        self.guard.allow_model(terms.len(), design.height()).ok()?;
        let fit = weighted_least_squares(&design.with_columns(terms), exposure).unless_exact().ok()?;
        let weighted = design.weighted(&fit.residuals);
        let response =
            (0..exposure.len()).map(|row| exposure[row] - fit.residuals[row] + weighted[row]).collect();
        let error_scale = self.plan.settings.penalty * fit.error_scale;
        let size = self.threshold * error_scale * (design.height() as f64).sqrt();
        let inflations = inflations(design, || fit.residuals.clone());
        let penalty = self.roles.iter().zip(inflations).map(|(role, by)| role * size * by).collect();
        let slopes = embed(&fit.slopes, terms, design.width());
        Some(Refit { response, slopes, residuals: fit.residuals, error_scale, penalty })
    }

    /// The lasso's terms for an `exposure` in standard units, and its ballot if the plan has a vote.
    pub fn predictors(&self, exposure: &[f64]) -> Result<(Vec<usize>, Option<Ballot>)> {
        let (mut terms, mut last) = (support(&vec![0.0; self.roles.len()], &self.roles), None);
        for _ in 0..MOST_TURNS {
            let Some(fit) = self.refit(exposure, &terms) else { break };
            let slopes = lasso::fit(&self.sample.design, &fit.response, &fit.penalty, &fit.slopes)?;
            last = Some(fit);
            if std::mem::replace(&mut terms, support(&slopes, &self.roles)) == terms {
                break;
            }
        }
        let ballot = last.filter(|_| self.plan.voting).map(|fit| {
            let Refit { response, slopes, residuals, error_scale, penalty } = &fit;
            let regression = Regression {
                response,
                slopes,
                penalty,
                error_scale: *error_scale,
                scores: residuals.clone(),
            };
            Ballot::new(self.sample, &regression, self.guard)
        });
        Ok((terms, ballot))
    }
}
