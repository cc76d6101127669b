use super::evidence::{Evidence, Factored, Selected};
use super::likelihood::Likelihood;
use super::{estimates, paper};
use crate::protocol::Matrix;
use crate::solve::factor::Factor;
use crate::solve::kernels::{gram, sandwich, weighted_gram};
use crate::solve::stats::pseudorandom;
use crate::testing::{assert_close, field, fixture, seeded};
use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;
use serde_json::Value;
use std::borrow::Cow;

fn evidence_of(case: &Value) -> Vec<Evidence<'static>> {
    let one = |summary: &Value, selects: bool| Evidence {
        estimate: field(summary, "estimate"),
        information: Cow::Owned(field::<Matrix>(summary, "information").0),
        covariance: None,
        selection: selects.then(|| Selected {
            active: field(summary, "active"),
            lasso: field(summary, "lasso"),
            ..Selected::default()
        }),
    };
    let all = |name: &str| field::<Vec<Value>>(case, name);
    all("held")
        .iter()
        .map(|held| one(held, false))
        .chain(all("sites").iter().map(|site| one(site, true)))
        .collect()
}

fn solve(evidence: &[Evidence]) -> (Vec<f64>, Vec<f64>) {
    let size = evidence[0].estimate.len();
    estimates::selective(&Factored::all(evidence), &(0..size).collect::<Vec<_>>(), size)
        .unwrap()
        .estimates
        .into_iter()
        .flatten()
        .unzip()
}

fn assert_solves(evidence: &[Evidence], case: &Value) {
    let (estimate, error) = solve(evidence);
    assert_close(&estimate, &field::<Vec<f64>>(case, "estimate"), 1e-8);
    assert_close(&error, &field::<Vec<f64>>(case, "std_error"), 1e-8);
}

#[test]
fn the_solver_matches_the_reference_cases() {
    for case in fixture("central.json") {
        assert_solves(&evidence_of(&case), &case);
    }
}

#[test]
fn the_solver_matches_the_papers_own_equations() {
    for case in fixture("paper.json") {
        let machine = |machine: &Value| paper::Machine {
            rows: field(machine, "rows"),
            gram: field::<Matrix>(machine, "gram").0,
            estimate: field(machine, "estimate"),
            selection: field::<Option<Vec<f64>>>(machine, "subgradient").map(|subgradient| {
                let active: Vec<usize> = field(machine, "active");
                // Given the subgradient, only the lasso's signs matter.
                let lasso = active.iter().map(|j| subgradient[*j].signum()).collect();
                (Selected { active, lasso, ..Selected::default() }, subgradient)
            }),
        };
        let machines: Vec<_> = case["machines"].as_array().unwrap().iter().map(machine).collect();
        let evidence = paper::evidence(&machines, field(&case, "sigma_squared"), None);
        assert_solves(&evidence, &case);
        let size = machines[0].estimate.len();
        let naive = estimates::pooled(
            &Factored::all(&evidence).iter().collect::<Vec<_>>(),
            &(0..size).collect::<Vec<_>>(),
            size,
        );
        assert_close(
            &naive.into_iter().flatten().map(|(b, _)| b).collect::<Vec<_>>(),
            &field::<Vec<f64>>(&case, "aggregated"),
            1e-8,
        );
    }
}

fn with_margins(case: &Value, margins: Option<[f64; 2]>) -> Vec<Evidence<'static>> {
    let mut evidence = evidence_of(case);
    let size = evidence[0].estimate.len();
    evidence
        .iter_mut()
        .filter_map(|evidence| evidence.selection.as_mut())
        .for_each(|selected| selected.margins = vec![margins; size]);
    evidence
}

#[test]
fn margins_of_nothing_condition_on_the_subgradient() {
    for case in fixture("central.json") {
        assert_close(
            &solve(&with_margins(&case, Some([0.0; 2]))).0,
            &field::<Vec<f64>>(&case, "estimate"),
            1e-6,
        );
    }
}

#[test]
fn without_any_wall_the_selective_estimate_is_the_naive_one() {
    for case in fixture("central.json") {
        let mut evidence = with_margins(&case, None);
        evidence
            .iter_mut()
            .filter_map(|evidence| evidence.selection.as_mut())
            .for_each(|selected| selected.lasso.fill(0.0));
        let size = evidence[0].estimate.len();
        let naive: (Vec<f64>, Vec<f64>) = estimates::pooled(
            &Factored::all(&evidence).iter().collect::<Vec<_>>(),
            &(0..size).collect::<Vec<_>>(),
            size,
        )
        .into_iter()
        .flatten()
        .unzip();
        assert_close(&solve(&evidence).0, &naive.0, 1e-9);
        assert_close(&solve(&evidence).1, &naive.1, 1e-9);
    }
}

#[test]
fn gradient_and_information_are_the_derivatives_of_the_likelihood() {
    let evidence = with_margins(&fixture("central.json")[1], Some([2.5, 0.7]));
    let (beta, step) = (evidence[0].estimate.clone(), 1e-6);
    let summaries = Factored::all(&evidence);
    let at = |j: usize, shift: f64| {
        let (mut beta, mut likelihood) = (beta.clone(), Likelihood::near(&summaries, &beta).unwrap());
        beta[j] += shift;
        (likelihood.value(&beta).unwrap(), likelihood.gradient(&beta).unwrap(), likelihood.information)
    };
    let (_, gradient, information) = at(0, 0.0);
    for (j, slope) in gradient.into_iter().enumerate() {
        let (above, below) = (at(j, step), at(j, -step));
        assert_close(&[(above.0 - below.0) / (2.0 * step)], &[slope], 1e-4);
        let bend: Vec<f64> =
            below.1.iter().zip(above.1).map(|(below, above)| (below - above) / (2.0 * step)).collect();
        assert_close(&bend, information.column(j).as_slice(), 1e-2);
    }
}

/// A held summary and sites with close columns, uneven units, narrow margins and, at every other site, a copied column.
fn awkward_summaries(
    seed: u64,
    size: usize,
    sites: usize,
    closeness: f64,
) -> Vec<(Evidence<'static>, DMatrix<f64>)> {
    let site = |k: usize| {
        let draw = |i: usize, j: usize| pseudorandom(seed.wrapping_add(((k * 200 + i) * 50 + j) as u64));
        let unit = |j: usize| 10_f64.powi(j as i32 % 5 - 2);
        let source = |j: usize| if k % 2 == 1 && j == size - 1 { size / 2 - 1 } else { j };
        let z = DMatrix::from_fn(90, size, |i, j| unit(j) * (closeness * draw(i, 49) + draw(i, source(j))));
        let information = gram(&z);
        let weights: Vec<f64> = (0..90).map(|i| 1.0 + draw(i, 48)).collect();
        let covariance = sandwich(&Factor::new(&information).inverse(), &weighted_gram(&z, &weights));
        let active: Vec<usize> = (0..size).filter(|j| draw(100, *j) > 0.4).collect();
        let lasso = active.iter().map(|j| draw(101, *j).powi(3) / unit(*j)).collect();
        let margins = (0..size).map(|j| Some([102, 103].map(|i| 3.0 * draw(i, j).powi(4)))).collect();
        let evidence = Evidence {
            estimate: (0..size).map(|j| 0.3 * draw(104, j) / unit(j)).collect(),
            information: Cow::Owned(information),
            covariance: None,
            selection: (k > 0).then_some(Selected { active, lasso, margins, barrier_scale: None }),
        };
        (evidence, covariance)
    };
    (0..=sites).map(site).collect()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_maximum_and_its_sandwiches_are_those_of_plain_matrix_algebra(
        seed: u64, size in 2..30_usize, sites in 1..6_usize, closeness in prop::sample::select(&[0.0, 1.0, 10.0][..]),
    ) {
        let parts = awkward_summaries(seed, size, sites, closeness);
        let evidence: Vec<Evidence> = parts.iter().map(|(own, v)| Evidence { covariance: Some(v), ..own.clone() }).collect();
        let (summaries, all) = (Factored::all(&evidence), (0..size).collect::<Vec<_>>());
        let (beta, errors) = solve(&evidence);

        let zero = DMatrix::zeros(size, size);
        let (mut gradient, mut selective, mut naive) = (DVector::zeros(size), [zero.clone(), zero.clone()], [zero.clone(), zero]);
        for (summary, (own, v)) in summaries.chunks(1).zip(&parts) {
            let mut term = Likelihood::near(summary, &beta).unwrap();
            term.value(&beta).unwrap();
            gradient += DVector::from_vec(term.gradient(&beta).unwrap());
            let (p, j) = (&term.information, &*own.information);
            selective = [&selective[0] + p, &selective[1] + p + p * (v - Factor::new(j).inverse()) * p];
            naive = [&naive[0] + j, &naive[1] + j * v * j];
        }
        prop_assert!(gradient.dot(&selective[0].clone().cholesky().unwrap().solve(&gradient)) < 1e-14);
        let naive_errors = estimates::pooled(&summaries.iter().collect::<Vec<_>>(), &all, size).into_iter().flatten().map(|(_, error)| error).collect();
        for ([information, variance], found) in [(selective, errors), (naive, naive_errors)] {
            let bread = information.cholesky().unwrap().inverse();
            let expected = (&bread * variance * &bread).diagonal().map(f64::sqrt);
            assert_close(DVector::from_vec(found).component_div(&expected).as_slice(), &vec![1.0; size], 1e-7);
        }
    }
}
