//! One fit of the result, from its estimator's solution.

use super::across::Slopes;
use super::checks::coverage::Doubts;
use super::checks::{agreement, remarks};
use super::comparisons::{Comparison, Comparisons, Solved};
use super::estimators::estimates::Estimates;
use super::estimators::sample::Sample;
use super::estimators::{self, Problem, Solution, refined};
use super::exposures::{self, Origins};
use super::missing_information::MissingInformation;
use super::{centiles, equation, joint};
use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::model::Term;
use crate::protocol::{Estimate, FitScores, Model, Scores, Summary};
use crate::result::{Coefficient, Equation, EstimatorName, Fit, RestsOn, SiteEstimate};
use crate::stats::pick;
use crate::text::names;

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
    imputed: Option<&MissingInformation>,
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
            missing_information: imputed.map(|own| own.of(weights)),
            doubtful: false,
            doubts: Vec::new(),
            sites: solution.sites.iter().filter_map(site_estimate).collect(),
        })
    };
    crate::host::parallel::map(comparisons.all.iter().collect(), coefficient).into_iter().flatten().collect()
}

pub struct Fitted {
    pub fit: Fit,
    /// The warnings and notes about it.
    pub diagnostics: Vec<Diagnostic>,
    /// What comparing it with the other fits needs. `None` if they cannot be compared.
    pub slopes: Option<Slopes>,
}

pub fn fit(
    model: &Model,
    summaries: &[&Summary],
    refinement: Option<Refinement>,
    index: usize,
) -> Result<Fitted> {
    let (plan, terms) = (&model.plan, &model.terms[index]);
    let samples = Sample::all(model, index, summaries, refinement.map_or(&[], |round| round.scores));
    let problem = Problem { model, fit: index, samples: &samples };
    let estimator =
        estimators::choose(model, refinement.map(|round| round.estimate.slopes[index].as_slice()));
    let mut solution = estimator.solve(problem)?;
    let charted = refinement.zip(solution.pool.as_ref()).filter(|_| plan.settings.centiles);
    let (intercepts, about_intercepts) = charted
        .map(|(round, own)| centiles::intercepts(summaries, round, index, &own.pool))
        .unwrap_or_default();
    let with_intercepts = |mut own: Fitted| {
        own.fit.equation = own.fit.equation.map(|equation| Equation { intercepts, ..equation });
        own.diagnostics.extend(about_intercepts);
        own.diagnostics.iter_mut().for_each(|own| own.fit = Some(index));
        own
    };
    if refinement.is_some() && refined::has_overshot(problem, &solution) {
        let mut unrefined = fit(model, summaries, None, index)?;
        unrefined.fit.coefficients.iter_mut().for_each(|own| own.doubtful = true);
        unrefined.fit.step_rejected = true;
        let mut unrefined = with_intercepts(unrefined);
        unrefined.diagnostics.insert(0, catalog::step_rejected());
        return Ok(unrefined);
    }
    let imputed = MissingInformation::new(problem);
    imputed.iter().for_each(|own| own.limit_freedom(&mut solution));
    let Solution { selective, naive, .. } = &solution;

    let rare_levels: Vec<String> = summaries.iter().flat_map(|summary| summary.rare_levels.clone()).collect();
    let mut comparisons = Solved { model, terms, selective, rare_levels: &rare_levels }.comparisons();
    comparisons
        .all
        .retain(|c| naive.of(&c.weights).is_some() && selective.estimates.of(&c.weights).is_some());
    let origins = Origins::new(model, index);
    let mut coefficients = coefficients(problem, &solution, &origins, &comparisons, imputed.as_ref());
    let tested = solution.spread.as_ref().map_or(&selective.estimates, |spread| &spread.for_joint_tests);
    let equation = equation::equation(problem, selective, tested);
    let curves = equation.as_ref().map_or(Vec::new(), |own| equation::curves(model, own));

    let scores: Option<Vec<(&str, &FitScores)>> = refinement
        .map(|round| round.scores.iter().map(|own| (own.site.as_str(), &own.fits[index])).collect());
    let doubts = Doubts { model, fit: index, samples: &samples, scores: scores.as_deref() };
    let mut agreement = solution.pool.as_ref().and_then(|pool| agreement::test(pool, &comparisons, plan));
    let untested = agreement.take_if(|_| doubts.are_fits_too_rough_to_compare());
    let mut diagnostics = remarks::declined(summaries, index);
    diagnostics.extend(doubts.warnings(&comparisons, &mut coefficients));
    diagnostics.extend(agreement.iter().filter_map(|agreement| remarks::disagreement(plan, agreement)));
    diagnostics.extend(remarks::few_sites(&coefficients));
    diagnostics.extend(remarks::about_terms(problem, selective, &comparisons));
    diagnostics.extend(doubts.without_scores());
    diagnostics.extend(curves.iter().filter_map(|own| equation::stray_knots(model, own)));
    diagnostics.extend(untested.map(|_| catalog::agreement_not_tested()));
    // A spline's slopes say nothing one by one, so only its curve is shown.
    let held: Vec<String> = curves.iter().flat_map(|own| own.holds.clone()).collect();
    let is_listed = |term: &Term| {
        !(curves.iter().any(|own| term.reads(&own.column))
            || names::is_among(&term.whole().to_string(), &held))
    };
    comparisons.all.retain(|own| is_listed(&own.term));
    coefficients.retain(|own| is_listed(&own.term()));
    let (covariance, categories) = joint::summarise(&comparisons, &selective.estimates, tested);
    diagnostics.extend(comparisons.diagnostics);
    let adjustment = origins.adjustment();
    if let Some(adjustment) = &adjustment {
        let set_aside = selective.set_aside.iter().map(|(j, of)| (terms[*j], pick(terms, of)));
        let doubts = exposures::warnings(model, adjustment, &set_aside.collect::<Vec<_>>());
        let is_doubtful = !(doubts.is_empty() && adjustment.unavailable.is_empty());
        coefficients.iter_mut().filter(|own| own.is_exposure()).for_each(|own| own.doubtful |= is_doubtful);
        diagnostics.splice(0..0, doubts);
    }
    // What the barrier adds to a variance is the fit's own. Sharing it between the fits made their contrasts too sure.
    let shared = if estimator.name() == EstimatorName::Barrier { naive } else { &selective.estimates };
    // Nothing is known of how the sites' own slopes at two τ vary together.
    let slopes = (model.terms.len() > 1 && plan.settings.slopes.are_shared()).then(|| {
        let matrices = [&problem.information(), &shared.covariance];
        Slopes::new(terms, &selective.free, matrices, comparisons.all.iter().map(|own| &own.weights))
    });
    let all = plan.terms();
    let withheld =
        selective.set_aside.iter().filter(|(_, of)| of.is_empty()).map(|(j, _)| all[terms[*j]].clone());
    let fit = Fit {
        tau: plan.settings.targets()[index].tau(),
        estimator: estimator.name(),
        coefficients,
        covariance: Some(covariance),
        withheld: withheld.filter(|term| term.is_derived() && is_listed(term)).collect(),
        categories,
        curves,
        equation,
        loadings: Vec::new(),
        adjustment,
        agreement,
        step_rejected: false,
        warnings: Vec::new(),
        notes: Vec::new(),
    };
    diagnostics.splice(0..0, fit.without_estimate());
    Ok(with_intercepts(Fitted { fit, diagnostics, slopes }))
}
