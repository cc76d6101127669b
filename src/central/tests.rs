use super::evidence::{Evidence, Factored, Selected};
use super::likelihood::Likelihood;
use super::{estimates, paper};
use crate::protocol::Matrix;
use crate::testing::{assert_close, field, fixture};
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
