use super::likelihood::Likelihood;
use super::{Term, maximise};
use crate::central::estimators::sample::{ActiveSet, Summand};
use crate::central::estimators::{estimates, paper};
use crate::protocol::{Matrix, SampleSummary};
use crate::stats::factor::Factor;
use crate::stats::kernels::{gram, sandwich, weighted_gram};
use crate::stats::pseudorandom;
use crate::stats::testing::{assert_close, field, fixture, seeded};
use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;
use serde_json::Value;

type Sample = (SampleSummary, Option<ActiveSet>);

fn sample(estimate: Vec<f64>, information: DMatrix<f64>, lasso: Option<(Vec<usize>, Vec<f64>)>) -> Sample {
    let (columns, lasso) = lasso.unzip();
    let summary = SampleSummary {
        clusters: None,
        held: columns.is_none(),
        rows: 1,
        estimate,
        information: Matrix(information),
        covariance: None,
        lasso: lasso.unwrap_or_default(),
        margins: Vec::new(),
        votes: Vec::new(),
        error_scale: 1.0,
        response_scale: None,
        tied: false,
        swayed: Vec::new(),
        missing_information: Vec::new(),
    };
    (summary, columns.map(|columns| ActiveSet { columns, ..ActiveSet::default() }))
}

fn samples_of(case: &Value) -> Vec<Sample> {
    let one = |summary: Value, selects: bool| {
        let lasso = selects.then(|| (field(&summary, "active"), field(&summary, "lasso")));
        sample(field(&summary, "estimate"), field::<Matrix>(&summary, "information").0, lasso)
    };
    let all = |name: &str| field::<Vec<Value>>(case, name).into_iter();
    all("held").map(|held| one(held, false)).chain(all("sites").map(|site| one(site, true))).collect()
}

fn summands(samples: &[Sample]) -> Vec<Summand<'_>> {
    samples.iter().map(|(summary, _)| Summand::new(summary)).collect()
}

fn terms<'a>(samples: &[Sample], summands: &'a [Summand]) -> Vec<Term<'a>> {
    samples
        .iter()
        .zip(summands)
        .map(|((summary, active), own)| Term::new(own, summary, active.as_ref()))
        .collect()
}

/// The estimates and their standard errors.
fn selective(samples: &[Sample]) -> (Vec<f64>, Vec<f64>) {
    let all: Vec<usize> = (0..samples[0].0.estimate.len()).collect();
    each(
        &maximise(&terms(samples, &summands(samples)), &all, all.len(), &mut |_| {}).unwrap().estimates,
        &all,
    )
}

fn naive(samples: &[Sample]) -> (Vec<f64>, Vec<f64>) {
    let all: Vec<usize> = (0..samples[0].0.estimate.len()).collect();
    each(&estimates::pooled(&summands(samples).iter().collect::<Vec<_>>(), &all, all.len()), &all)
}

fn each(estimates: &estimates::Estimates, all: &[usize]) -> (Vec<f64>, Vec<f64>) {
    all.iter().filter_map(|j| estimates.of(&[(*j, 1.0)])).unzip()
}

fn assert_solves(samples: &[Sample], case: &Value) {
    let (estimate, error) = selective(samples);
    assert_close(&estimate, &field::<Vec<f64>>(case, "estimate"), 1e-8);
    assert_close(&error, &field::<Vec<f64>>(case, "std_error"), 1e-8);
}

#[test]
fn the_solver_matches_the_reference_cases() {
    for case in fixture("central.json") {
        assert_solves(&samples_of(&case), &case);
    }
}

#[test]
fn the_solver_matches_the_papers_own_equations() {
    for case in fixture("paper.json") {
        let machine = |machine: &Value| paper::Machine {
            rows: field(machine, "rows"),
            gram: field::<Matrix>(machine, "gram").0,
            estimate: DVector::from_vec(field(machine, "estimate")),
            lasso: field::<Option<Vec<f64>>>(machine, "subgradient").map(|subgradient| {
                let columns: Vec<usize> = field(machine, "active");
                // Given the subgradient, only the lasso's signs matter.
                let coefficients = columns.iter().map(|j| subgradient[*j].signum()).collect();
                let active = ActiveSet { columns, ..ActiveSet::default() };
                paper::Lasso { active, coefficients, subgradient: subgradient.into() }
            }),
        };
        let machines: Vec<_> = case["machines"].as_array().unwrap().iter().map(machine).collect();
        let samples = paper::with_pooled_information(&machines, field(&case, "sigma_squared"), None);
        assert_solves(&samples, &case);
        assert_close(&naive(&samples).0, &field::<Vec<f64>>(&case, "aggregated"), 1e-8);
    }
}

fn with_margins(case: &Value, margins: Option<[f64; 2]>) -> Vec<Sample> {
    let mut samples = samples_of(case);
    for (summary, _) in samples.iter_mut().filter(|(summary, _)| !summary.held) {
        summary.margins = vec![margins; summary.estimate.len()];
    }
    samples
}

#[test]
fn margins_of_nothing_condition_on_the_subgradient() {
    for case in fixture("central.json") {
        assert_close(
            &selective(&with_margins(&case, Some([0.0; 2]))).0,
            &field::<Vec<f64>>(&case, "estimate"),
            1e-6,
        );
    }
}

#[test]
fn without_any_barrier_the_selective_estimate_is_the_naive_one() {
    for case in fixture("central.json") {
        let mut samples = with_margins(&case, None);
        for active in samples.iter_mut().filter_map(|(_, active)| active.as_mut()) {
            active.kept = active.columns.clone();
        }
        assert_close(&selective(&samples).0, &naive(&samples).0, 1e-9);
        assert_close(&selective(&samples).1, &naive(&samples).1, 1e-9);
    }
}

/// ℓ, its gradient and its information.
fn derivatives(samples: &[Sample], beta: &[f64]) -> (f64, DVector<f64>, DMatrix<f64>) {
    let summands = summands(samples);
    let terms = terms(samples, &summands);
    let likelihood = Likelihood::new(&terms, beta.to_vec().into()).unwrap();
    (likelihood.value(), likelihood.gradient(), likelihood.information())
}

#[test]
fn gradient_and_information_are_the_derivatives_of_the_likelihood() {
    let samples = with_margins(&fixture("central.json")[1], Some([2.5, 0.7]));
    let at = |j: usize, shift: f64| {
        let mut beta = samples[0].0.estimate.clone();
        beta[j] += shift;
        derivatives(&samples, &beta)
    };
    let ((_, gradient, information), step) = (at(0, 0.0), 1e-6);
    for (j, slope) in gradient.iter().enumerate() {
        let (above, below) = (at(j, step), at(j, -step));
        assert_close(&[(above.0 - below.0) / (2.0 * step)], &[*slope], 1e-4);
        assert_close(((below.1 - above.1) / (2.0 * step)).as_slice(), information.column(j).as_slice(), 1e-2);
    }
}

/// A held summary and sites with close columns, uneven units, narrow margins and, at every other site, a copied column.
fn awkward_samples(seed: u64, size: usize, sites: usize, closeness: f64) -> Vec<Sample> {
    let site = |k: usize| {
        let draw = |i: usize, j: usize| pseudorandom(seed.wrapping_add(((k * 200 + i) * 50 + j) as u64));
        let unit = |j: usize| 10_f64.powi(j as i32 % 5 - 2);
        let source = |j: usize| if k % 2 == 1 && j == size - 1 { size / 2 - 1 } else { j };
        let z = DMatrix::from_fn(90, size, |i, j| unit(j) * (closeness * draw(i, 49) + draw(i, source(j))));
        let weights: Vec<f64> = (0..90).map(|i| 1.0 + draw(i, 48)).collect();
        let covariance =
            Some(Matrix(sandwich(&Factor::new(&gram(&z)).inverse(), &weighted_gram(&z, &weights))));
        let active: Vec<usize> = (0..size).filter(|j| draw(100, *j) > 0.4).collect();
        let lasso = active.iter().map(|j| draw(101, *j).powi(3) / unit(*j)).collect();
        let margins = (0..size).map(|j| Some([102, 103].map(|i| 3.0 * draw(i, j).powi(4)))).collect();
        let estimate = (0..size).map(|j| 0.3 * draw(104, j) / unit(j)).collect();
        let (summary, active) = sample(estimate, gram(&z), (k > 0).then_some((active, lasso)));
        (SampleSummary { covariance, margins, ..summary }, active)
    };
    (0..=sites).map(site).collect()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_maximum_and_its_sandwiches_are_those_of_plain_matrix_algebra(
        seed: u64, size in 2..30_usize, sites in 1..6_usize, closeness in prop::sample::select(&[0.0, 1.0, 10.0][..]),
    ) {
        let samples = awkward_samples(seed, size, sites, closeness);
        let (beta, errors) = selective(&samples);

        let zero = DMatrix::zeros(size, size);
        let (mut gradient, mut selective, mut pooled) = (DVector::zeros(size), [zero.clone(), zero.clone()], [zero.clone(), zero]);
        for (sample, own) in samples.chunks(1).zip(summands(&samples)) {
            let ((_, slope, p), j, v) = (&derivatives(sample, &beta), own.information, own.covariance.unwrap());
            gradient += slope;
            selective = [&selective[0] + p, &selective[1] + p + p * (v - Factor::new(j).inverse()) * p];
            pooled = [&pooled[0] + j, &pooled[1] + j * v * j];
        }
        prop_assert!(gradient.dot(&selective[0].clone().cholesky().unwrap().solve(&gradient)) < 1e-14);
        for ([information, variance], found) in [(selective, errors), (pooled, naive(&samples).1)] {
            let bread = information.cholesky().unwrap().inverse();
            let expected = (&bread * variance * &bread).diagonal().map(f64::sqrt);
            assert_close(DVector::from_vec(found).component_div(&expected).as_slice(), &vec![1.0; size], 1e-7);
        }
    }
}
