//! The default estimator, written straight from "The fourth round" and "The union" in docs/method.md with no care for
//! speed. It shares no code with the library, and reads the messages as JSON.

use crate::plain::{Matrix, Vector, inverse, matrix, read};
use crate::support::{gather, sites_of, three, with};
use fedquant::{Coordinator, EstimatorName, Message};
use serde_json::Value;
use statrs::distribution::{Continuous, ContinuousCDF, Normal};

fn vector(value: &Value) -> Vector {
    Vector::from_vec(read(value))
}

fn parts(answer: &Value) -> &Vec<Value> {
    answer["fits"][0]["parts"].as_array().unwrap()
}

/// β̃
fn start(summaries: &[Value]) -> Vector {
    let number = |part: &Value, name: &str| read::<f64>(&part[name]);
    let log_noise = |summary: &Value| {
        let sum = |of: &dyn Fn(&Value) -> f64| {
            parts(summary).iter().map(|part| number(part, "rows") * of(part)).sum::<f64>()
        };
        sum(&|part| number(part, "noise").ln()) / sum(&|_| 1.0)
    };
    let mut sorted: Vec<f64> = summaries.iter().map(log_noise).collect();
    sorted.sort_by(f64::total_cmp);
    let weighted = summaries.iter().flat_map(|summary| {
        let moved = log_noise(summary)
            - (log_noise(summary) - sorted[sorted.len() / 2]).clamp(-1.5f64.ln(), 1.5f64.ln());
        parts(summary).iter().map(move |part| {
            (
                matrix(&part["information"]) * (number(part, "noise") / moved.exp()).powi(2),
                vector(&part["estimate"]),
            )
        })
    });
    inverse(&weighted.clone().map(|(weight, _)| weight).sum())
        * weighted.map(|(weight, slopes)| weight * slopes).sum::<Vector>()
}

/// One site's selecting rows.
struct Selector<'a> {
    summary: &'a Value,
    score: &'a Value,
    /// E_k, as positions in E.
    selected: Vec<usize>,
}

impl Selector<'_> {
    /// ℓ, and how far the statistic of column `j` was past its threshold for this `sign`.
    fn statistic(&self, j: usize, sign: f64) -> (Vector, f64) {
        let (information, own) = (matrix(&self.summary["information"]), &self.selected);
        let embedding = Matrix::identity(information.nrows(), information.nrows()).select_columns(own);
        let within =
            &embedding * inverse(&information.select_rows(own).select_columns(own)) * embedding.transpose();
        let place = own.iter().position(|other| *other == j);
        let mut loading =
            if place.is_some() { within.column(j).into() } else { -(&within * information.column(j)) };
        loading[j] += f64::from(place.is_none());
        let error = loading.dot(&(&information * &loading)).sqrt();
        let excess = match place.map(|place| sign * read::<f64>(&self.summary["lasso"][place])) {
            Some(slope) if slope > 0.0 => slope / error,
            Some(_) => f64::NEG_INFINITY,
            None => -read::<f64>(&self.summary["margins"][j][usize::from(sign > 0.0)]),
        };
        (loading / error, excess)
    }

    /// z and a, if this site could have selected column `j` with this `sign`. `step` is β̂ − β̃.
    fn way(&self, j: usize, sign: f64, step: &Vector, precision: &Matrix) -> Option<(f64, Vector)> {
        let (loading, excess) = Some(self.statistic(j, sign)).filter(|(_, excess)| excess.is_finite())?;
        let loading =
            loading / (read::<f64>(&self.score["score_scale"]) * read::<f64>(&self.summary["noise"]));
        let noise = loading.dot(&(vector(&self.score["score"]) - matrix(&self.score["hessian"]) * step));
        let covariance = matrix(&self.score["variance"]) * &loading;
        let deviation =
            loading.dot(&covariance).max(covariance.dot(&(precision * &covariance)) / 0.98).sqrt();
        Some((((excess - sign * noise) / deviation).clamp(-24.0, 24.0), covariance * sign / deviation))
    }
}

/// What one entry's `ways` take from the summed score, and what they add to its variance.
fn adjustment(ways: &[(f64, Vector)], precision: &Matrix) -> (Vector, Matrix) {
    let normal = Normal::standard();
    let direction = ways.iter().map(|(z, a)| a * normal.pdf(*z) / normal.sf(*z)).sum::<Vector>();
    let line = &direction / direction.dot(&(precision * &direction)).sqrt();
    let log_chance = |t: f64| {
        (-ways.iter().map(|(z, a)| normal.sf(z + t * a.dot(&(precision * &line)))).product::<f64>()).ln_1p()
    };
    let (mut low, mut high) = (-8.0, 0.0);
    for _ in 0..60 {
        let t = (low + high) / 2.0;
        (low, high) = if t + (log_chance(t + 0.001) - log_chance(t - 0.001)) / 0.002 > 0.0 {
            (low, t)
        } else {
            (t, high)
        };
    }
    let information =
        1.0 + (log_chance(high - 0.01) - 2.0 * log_chance(high) + log_chance(high + 0.01)) / 1e-4;
    (&line * -high, &line * line.transpose() * (1.0 / information.clamp(0.02, 1.0) - 1.0))
}

#[test]
fn the_default_intervals_are_those_of_the_plain_version() {
    let mut largest_shift: f64 = 0.0;
    for (tau, central) in [(0.5, Some("centre")), (0.5, None), (0.8, Some("centre")), (0.8, None)] {
        let settings = with(|own| (own.tau, own.penalty, own.rounds) = (vec![tau], 0.5, Some(4)));
        let mut coordinator = Coordinator::new(&settings, central);
        let mut sites = sites_of(&three(|k, sheet| {
            sheet.with("y", |s, row| s.at("y", row) + k as f64 * s.at("e", (row + 1) % 400))
        }));
        let json = |message: &Message| serde_json::from_str::<Value>(&message.to_json()).unwrap();
        let mut rounds: Vec<Vec<Value>> = Vec::new();
        let (estimate, fit) = loop {
            let request = coordinator.request();
            rounds.push(gather(&mut coordinator, &mut sites).iter().map(json).collect());
            if let Some(mut report) = coordinator.advance(&[]).unwrap() {
                break (json(request.message().unwrap()), report.fits.remove(0));
            }
        };
        let [_, selections, summaries, scores] = rounds.as_slice() else { panic!("{} rounds", rounds.len()) };
        let start = start(summaries);
        assert!((&start - vector(&estimate["slopes"][0])).amax() < 1e-12);

        let all = || scores.iter().flat_map(parts);
        let [hessian, mut variance] =
            ["hessian", "variance"].map(|name| all().map(|part| matrix(&part[name])).sum::<Matrix>());
        let (bread, precision, mut score) =
            (inverse(&hessian), inverse(&variance), all().map(|part| vector(&part["score"])).sum::<Vector>());
        let (step, terms) = (&bread * &score, read::<Vec<usize>>(&estimate["model"]["terms"][0]));
        let selector = |selection: &Value| {
            let [summary, score] = [summaries, scores]
                .map(|round| &parts(round.iter().find(|own| own["site"] == selection["site"]).unwrap())[0]);
            let selected: Vec<usize> = read(&selection["selected"][0]);
            Selector {
                summary,
                score,
                selected: (0..terms.len()).filter(|j| selected.contains(&terms[*j])).collect(),
            }
        };
        let selectors: Vec<Selector> = selections.iter().map(selector).collect();
        let column = |j: &usize| fit.coefficients[*j].name.split('=').next();
        for entry in (0..terms.len()).collect::<Vec<_>>().chunk_by(|a, b| column(a) == column(b)) {
            let signed = entry.iter().flat_map(|j| [(*j, -1.0), (*j, 1.0)]);
            let given =
                signed.filter(|(j, sign)| selectors.iter().any(|own| own.statistic(*j, *sign).1 > 0.0));
            let ways: Vec<_> = given
                .flat_map(|(j, sign)| {
                    selectors.iter().filter_map(|own| own.way(j, sign, &step, &precision)).collect::<Vec<_>>()
                })
                .collect();
            let (shift, more) = adjustment(&ways, &precision);
            (score, variance) = (score - shift, variance + more);
        }
        let (beta, covariance) = (start + &bread * score, &bread * variance * &bread);
        assert_eq!((fit.estimator, fit.coefficients.len()), (EstimatorName::Refined, beta.len()));
        for (j, found) in fit.coefficients.iter().enumerate() {
            let (own, error) = (found.selective, covariance[(j, j)].sqrt());
            assert!(
                (own.estimate - beta[j]).abs().max((own.std_error - error).abs()) < 1e-8 * error,
                "{found:?}: {} ± {error}",
                beta[j]
            );
            largest_shift = largest_shift.max((own.estimate - found.naive.estimate).abs() / error);
        }
    }
    assert!(largest_shift > 0.1, "selection moved no estimate");
}
