//! A sample's imputations become one fit and one score before anything leaves.

use super::reported_fit::{Asked, ReportedFit};
use crate::diagnostic::{Result, catalog};
use crate::host::parallel;
use crate::protocol::{Matrix, SampleScore};
use crate::stats::factor::Factor;
use crate::stats::kernels::{sandwich, times};
use crate::stats::rubin;

/// The `first` imputation's fit, combined with those of all the others. One that cannot be fitted is passed over.
pub fn fit(job: &Asked, first: ReportedFit) -> Result<ReportedFit> {
    let Some(imputations) = &job.sample.imputations else { return Ok(first) };
    let others = parallel::map((1..imputations.count).collect(), |number| {
        let sample = &job.sample.reimputed(number);
        let reportable = job.reportable.reimputed(&sample.design);
        let basis = reportable.basis_of(job.terms, &job.estimable);
        let is_estimable = basis.factor.aliased().next().is_none();
        let (response, estimable) = (job.response.clone(), job.estimable.clone());
        let again = Asked { sample, reportable: &reportable, basis, response, estimable, ..*job };
        (is_estimable.then(|| again.fit(Some(&first)).ok()).flatten(), reportable)
    });
    let all: Vec<&ReportedFit> = [&first].into_iter().chain(others.iter().flat_map(|own| &own.0)).collect();
    if all.len() < 2 {
        return Err(catalog::imputations_not_fitted());
    }
    let slopes: Vec<Vec<f64>> = all.iter().map(|own| own.slopes.clone()).collect();
    let weights = first.contrasts.weights_at(&job.estimable.kept);
    let (_, scatter) =
        rubin::mean_and_scatter(&slopes.iter().map(|own| times(&weights, own)).collect::<Vec<_>>());
    // Were each imputation's matrix made apart, the mean of those could show a row in which they differ.
    let reportables: Vec<_> = [job.reportable].into_iter().chain(others.iter().map(|own| &own.1)).collect();
    let gram = job.reportable.averaged(&job.sample.design, &reportables).gram(
        job.terms,
        &job.estimable,
        &first.contrasts,
    )?;
    let error_scale = all.iter().map(|own| own.error_scale).sum::<f64>() / all.len() as f64;
    let within: Option<Vec<_>> = all.iter().map(|own| own.covariance.as_ref()).collect();
    let within = within.map_or_else(
        || Factor::new(&gram).inverse() * error_scale.powi(2),
        |all| rubin::mean(all.into_iter()),
    );
    let total = within + &scatter;
    Ok(ReportedFit {
        slopes: rubin::mean_and_scatter(&slopes).0,
        missing_information: rubin::missing_information(&scatter, &total),
        covariance: Some(total),
        gram,
        error_scale,
        ..first
    })
}

/// One sample's scores in `all` of its imputations, as one. There must be at least two.
pub fn score(all: &[&SampleScore]) -> SampleScore {
    let score_scale = all.iter().map(|own| own.score_scale).sum::<f64>() / all.len() as f64;
    // Each has measured the loss in its own units.
    let factor = |own: &SampleScore| score_scale / own.score_scale;
    let scores: Vec<Vec<f64>> =
        all.iter().map(|own| own.score.iter().map(|sum| sum * factor(own)).collect()).collect();
    let hessians: Vec<_> = all.iter().map(|own| &own.hessian.0 * factor(own)).collect();
    let variances: Vec<_> = all.iter().map(|own| &own.variance.0 * factor(own).powi(2)).collect();
    let ((score, scatter), hessian) = (rubin::mean_and_scatter(&scores), rubin::mean(hessians.iter()));
    let (variance, inverse) = (rubin::mean(variances.iter()) + &scatter, Factor::new(&hessian).inverse());
    SampleScore {
        held: all[0].held,
        missing_information: rubin::missing_information(
            &sandwich(&inverse, &scatter),
            &sandwich(&inverse, &variance),
        ),
        score,
        hessian: Matrix(hessian),
        variance: Matrix(variance),
        score_scale,
    }
}
