//! One fit of the result, from its estimator's solution.

use super::checks::coverage::Doubts;
use super::checks::{agreement, remarks};
use super::comparisons::{Comparison, Comparisons, Solved};
use super::estimators::estimates::Estimates;
use super::estimators::sample::Sample;
use super::estimators::{self, Problem, Solution, refined};
use super::exposures::{self, Origins};
use super::joint;
use crate::diagnostic::Result;
use crate::model::Term;
use crate::result::{Coefficient, Fit, RestsOn, SiteEstimate};
use crate::stats::pick;
use crate::wire::{Estimate, FitScores, Model, Scores, Summary};

/// The messages of round 4.
#[derive(Clone, Copy)]
pub struct Refinement<'a> {
    pub estimate: &'a Estimate,
    pub scores: &'a [&'a Scores],
}

fn coefficients(
    problem: Problem,
    solution: &Solution,
    origins: &Origins,
    comparisons: &Comparisons,
) -> Vec<Coefficient> {
    let Problem { model, fit, .. } = problem;
    let all_sites = model.plan.sites.len() + model.plan.left_out.len();
    let coefficient = |comparison: &Comparison| {
        let (term, weights) = (model.terms[fit][comparison.source], &comparison.weights);
        let interval = |estimates: &Estimates| comparison.interval(estimates, model.plan.settings.level);
        let between_sites = solution.spread.as_ref().and_then(|spread| spread.of(weights, &solution.sites));
        let informs = |sample: &Sample| weights.iter().any(|(j, _)| sample.informs(*j));
        let informing = problem.sites().filter(|site| site.iter().any(informs)).count();
        let sites = between_sites.map_or(informing, |between| between.sites);
        let site_estimate = |(site, own): &(&str, Estimates)| {
            Some(SiteEstimate { site: (*site).to_owned(), interval: interval(own)? })
        };
        Some(Coefficient {
            name: comparison.term.to_string(),
            term: Some(comparison.term.clone()).filter(|term| !matches!(term, Term::Column { .. })),
            compared_with: comparison.baseline.map(|place| comparisons.baselines[place].in_words()),
            selected_by: origins.selected_by(term),
            kept: origins.kept[term],
            reasons: origins.reasons(term),
            rests_on: (sites < all_sites).then_some(RestsOn { sites, of: all_sites }),
            selective: interval(&solution.selective.estimates)?,
            barrier: solution.barrier.as_ref().and_then(interval),
            splitting: interval(&solution.splitting),
            naive: interval(&solution.naive)?,
            between_sites,
            doubtful: false,
            doubts: Vec::new(),
            sites: solution.sites.iter().filter_map(site_estimate).collect(),
        })
    };
    crate::host::parallel::map(comparisons.all.iter().collect(), coefficient).into_iter().flatten().collect()
}

pub fn fit(
    model: &Model,
    summaries: &[&Summary],
    refinement: Option<Refinement>,
    index: usize,
) -> Result<Fit> {
    let (plan, terms) = (&model.plan, &model.terms[index]);
    let samples = Sample::all(model, index, summaries, refinement.map_or(&[], |round| round.scores));
    let problem = Problem { model, fit: index, samples: &samples };
    let estimator =
        estimators::choose(model, refinement.map(|round| round.estimate.slopes[index].as_slice()));
    let solution = estimator.solve(problem)?;
    if refinement.is_some() && refined::has_overshot(problem, &solution) {
        let mut unrefined = fit(model, summaries, None, index)?;
        unrefined.warnings.insert(0, remarks::overshot());
        unrefined.coefficients.iter_mut().for_each(|own| own.doubtful = true);
        return Ok(Fit { step_rejected: true, ..unrefined });
    }
    let Solution { selective, naive, .. } = &solution;

    let rare_levels: Vec<String> = summaries.iter().flat_map(|summary| summary.rare_levels.clone()).collect();
    let mut comparisons = Solved { model, terms, selective, rare_levels: &rare_levels }.comparisons();
    comparisons
        .all
        .retain(|c| naive.of(&c.weights).is_some() && selective.estimates.of(&c.weights).is_some());
    let origins = Origins::new(model, index);
    let mut coefficients = coefficients(problem, &solution, &origins, &comparisons);
    let tested = solution.spread.as_ref().map_or(&selective.estimates, |spread| &spread.for_joint_tests);
    let (covariance, categories) = joint::summarise(&comparisons, &selective.estimates, tested);

    let scores: Option<Vec<(&str, &FitScores)>> = refinement
        .map(|round| round.scores.iter().map(|own| (own.site.as_str(), &own.fits[index])).collect());
    let doubts = Doubts { model, fit: index, samples: &samples, scores: scores.as_deref() };
    let mut agreement = solution.pool.as_ref().and_then(|pool| agreement::test(pool, &comparisons));
    let untested = agreement.take_if(|_| doubts.are_fits_too_rough_to_compare());
    let mut warnings = remarks::declined(summaries, index);
    warnings.extend(doubts.warnings(&comparisons, &mut coefficients));
    warnings.extend(agreement.iter().filter_map(|agreement| remarks::disagreement(plan, agreement)));
    warnings.extend(remarks::few_sites(&coefficients));
    let mut notes = remarks::about_terms(problem, selective, &comparisons);
    notes.extend(doubts.without_scores());
    notes
        .extend(untested.map(|_| {
            "The sites' own fits are too rough to test whether they share their slopes.".to_owned()
        }));
    notes.extend(comparisons.notes);
    warnings.extend(comparisons.warnings);
    let adjustment = origins.adjustment();
    if let Some(adjustment) = &adjustment {
        let set_aside = selective.set_aside.iter().map(|(j, of)| (terms[*j], pick(terms, of)));
        let doubts = exposures::warnings(model, adjustment, &set_aside.collect::<Vec<_>>());
        let is_doubtful = !(doubts.is_empty() && adjustment.unavailable.is_empty());
        coefficients.iter_mut().filter(|own| own.is_exposure()).for_each(|own| own.doubtful |= is_doubtful);
        warnings.splice(0..0, doubts);
    }
    let all = plan.terms();
    let withheld =
        selective.set_aside.iter().filter(|(_, of)| of.is_empty()).map(|(j, _)| all[terms[*j]].clone());
    let mut fit = Fit {
        tau: plan.settings.targets()[index].tau(),
        estimator: estimator.name(),
        coefficients,
        covariance: Some(covariance),
        withheld: withheld.filter(Term::is_derived).collect(),
        categories,
        adjustment,
        agreement,
        step_rejected: false,
        warnings,
        notes,
    };
    fit.warnings.splice(0..0, fit.without_estimate());
    Ok(fit)
}
