//! Round 3: one sample's estimates on the model, with their information, in the data's own units.

use super::reported_fit::{Asked, ReportedFit};
use crate::diagnostic::{Error, Result, catalog};
use crate::host::parallel;
use crate::model::{FEWEST_ROWS, Method, Target};
use crate::protocol::{Matrix, Model, SampleSummary};
use crate::site::Rules;
use crate::site::estimate::loss::{self, LossFunction};
use crate::site::estimate::select::LassoFit;
use crate::site::prepare::Sample;
use crate::site::release::disclosure::{Contrasts, Derived, Reportable};
use crate::site::release::restate::{self, Sent};
use crate::site::release::{imputations, influence};
use crate::site::rules::Units;
use crate::site::rules::groups::RowSet;
use crate::stats::kernels::{sandwich, times};
use crate::stats::{embed, pick};
use nalgebra::DMatrix;

/// Beside rounded counts, slopes are rounded to this share of a standard error. Exact ones, times the right
/// Gram matrix, give sums of cells that end in round digits, and so would tell which counts are right.
const SLOPE_STEP: f64 = 1.0 / 64.0;

/// One sample's part in one fit.
#[derive(Clone)]
pub struct Part {
    pub summary: SampleSummary,
    /// What it reports on, and all that it could estimate.
    pub contrasts: Contrasts,
    pub estimable: Contrasts,
}

/// What the sample may report on, in all the fits that it has the rows for.
pub fn reportable(sample: &Sample, model: &Model, barred: &[usize], rules: Rules) -> Result<Reportable> {
    let has_rows = |(terms, target): &(&Vec<usize>, Target)| {
        check_rows(sample, terms, &*loss::of(target), rules).is_ok()
    };
    let fits = model.terms.iter().zip(model.plan.settings.targets()).filter(has_rows);
    let mut terms: Vec<usize> = fits.flat_map(|(terms, _)| terms).copied().collect();
    terms.sort_unstable();
    terms.dedup();
    let (response, units) = (&sample.response, Units::new(&sample.design));
    if rules.is_nearly_constant(response.iter().copied())
        || (sample.design.is_sampled() && units.is_thin(response.len(), |row| response[row], rules.min_rows))
    {
        return Err(catalog::nearly_constant_response());
    }
    let derived = Derived::new(&model.plan, &terms);
    check_observed(sample, &terms, model, derived.fewest_rows(rules)[1], rules)?;
    Reportable::new(&sample.design, terms, &derived, barred, rules)
}

/// A column's imputed cells are made from its observed ones, so those must be enough for the model by themselves.
fn check_observed(
    sample: &Sample,
    terms: &[usize],
    model: &Model,
    fewest: usize,
    rules: Rules,
) -> Result<()> {
    let (design, units) = (&sample.design, Units::new(&sample.design));
    let needed = rules.rows_for_models_together(terms.len()).max(fewest).max(FEWEST_ROWS);
    let has_too_few = |term: &&usize| {
        let all = RowSet::of(design.height(), |_| true).imputed_in(design.imputed(**term));
        all.is_imputed() && (all.observed().count() < needed || units.are_few(all.observed(), rules.min_rows))
    };
    let found = terms.iter().filter(|term| design.features()[**term].imputed.is_some()).find(has_too_few);
    let Some(&term) = found else { return Ok(()) };
    let name = model.plan.terms()[term].whole().to_string();
    Err(catalog::too_few_observed(&name, needed, units.are_clusters(), model.plan.named()[term]))
}

fn check_rows(sample: &Sample, terms: &[usize], loss: &dyn LossFunction, rules: Rules) -> Result<()> {
    loss.check_rows(sample.design.height())?;
    rules.allow_model(terms.len(), sample.design.height())
}

/// For each fit, the sample's part, or `None` if its model is empty, or why it is declined.
/// `selections` are what these rows selected; held rows have none.
pub fn parts(
    sample: &Sample,
    reportable: &Result<Reportable>,
    selections: &[LassoFit],
    model: &Model,
    rules: Rules,
) -> Vec<Result<Option<Part>>> {
    let targets = model.plan.settings.targets();
    parallel::map(model.terms.iter().enumerate().collect(), |(fit, terms)| {
        if terms.is_empty() {
            return Ok(None);
        }
        let loss = &*loss::of(&targets[fit]);
        check_rows(sample, terms, loss, rules)?;
        let reportable = reportable.as_ref().map_err(Error::clone)?;
        rules.allow_model(terms.len(), reportable.rows.len())?;
        let (basis, estimable) = reportable.basis(terms);
        let job = Asked {
            target: &targets[fit],
            earlier: &targets[..fit],
            response: pick(&sample.response, &reportable.rows),
            selection: selections.get(fit),
            plan: &model.plan,
            sample,
            reportable,
            basis,
            estimable,
            terms,
            rules,
        };
        let fitted = imputations::fit(&job, job.fit(None)?)?;
        Ok(Some(Part {
            summary: in_own_units(&job, &fitted),
            contrasts: fitted.contrasts,
            estimable: job.estimable,
        }))
    })
}

fn in_own_units(job: &Asked, fitted: &ReportedFit) -> SampleSummary {
    let Asked { sample, terms, .. } = job;
    let Contrasts { kept, weights } = &fitted.contrasts;
    let gram = sandwich(weights, &fitted.gram);
    let rounds_counts = job.reportable.rounds_counts();
    let reported = |slopes: &[f64]| {
        let mut contrasts = times(weights, &embed(slopes, &job.estimable.kept, terms.len()));
        for (slope, &j) in contrasts.iter_mut().zip(kept).filter(|_| rounds_counts) {
            let step = SLOPE_STEP * fitted.error_scale / gram[(j, j)].sqrt();
            *slope = (*slope / step).round() * step;
        }
        embed(&contrasts, kept, terms.len())
    };
    let estimate = reported(&fitted.slopes);
    let is_robust = job.plan.settings.method == Method::Robust;
    let sent = Sent { terms, rows: sample.design.height(), gram: &gram, rank: kept.len(), slopes: &estimate };
    let restated = job.selection.filter(|_| !job.plan.voting).map(|selection| {
        let error_scale = job.penalty_scale(selection, &sent, fitted.error_scale);
        let seen = fitted.surrogate_slopes.as_deref().map(reported);
        (
            &selection.selected,
            restate::lasso(
                selection,
                &Sent { slopes: seen.as_ref().unwrap_or(&estimate), ..sent },
                error_scale,
            ),
        )
    });

    // A slope in own units, times this, is the slope in standard units.
    let to_standard = |term: usize| sample.design.features()[term].scale / sample.response_unit;
    let to_own = |(term, slope): (&usize, &f64)| if *slope == 0.0 { 0.0 } else { slope / to_standard(*term) };
    let scales: Vec<f64> = terms.iter().map(|term| to_standard(*term) / fitted.error_scale).collect();
    let embedding =
        DMatrix::from_fn(kept.len(), terms.len(), |i, j| to_own((&terms[j], &f64::from(kept[i] == j))));
    let ballot = job.selection.and_then(|own| own.ballot.as_ref());
    SampleSummary {
        held: job.selection.is_none(),
        rows: sample.design.height(),
        clusters: sample.design.clusters().map(|clusters| clusters.count),
        estimate: terms.iter().zip(&estimate).map(to_own).collect(),
        information: Matrix(DMatrix::from_fn(terms.len(), terms.len(), |i, j| {
            gram[(i, j)] * (scales[i] * scales[j])
        })),
        covariance: fitted.covariance.as_ref().map(|covariance| Matrix(sandwich(&embedding, covariance))),
        lasso: restated
            .iter()
            .flat_map(|(selected, restated)| selected.iter().zip(&restated.lasso))
            .map(to_own)
            .collect(),
        margins: restated.filter(|_| is_robust).map_or(Vec::new(), |(_, restated)| restated.margins),
        votes: ballot.map_or(Vec::new(), |ballot| {
            ballot.behind_votes(terms, kept, &gram, (sent.rows, job.plan.settings.penalty))
        }),
        error_scale: fitted.error_scale * sample.response_unit,
        response_scale: (!is_robust)
            .then(|| sample.response_unit * job.response_scale(&sent, fitted.error_scale)),
        tied: fitted.tied,
        swayed: if is_robust { influence::swayed(job, kept) } else { Vec::new() },
        missing_information: match sample.imputations {
            Some(_) => embed(&fitted.missing_information, kept, terms.len()),
            None => Vec::new(),
        },
    }
}
