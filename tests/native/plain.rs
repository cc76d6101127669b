//! The barrier problem, written straight from docs/method.md with no care for speed.
//! It shares no code with the library, and reads the messages as JSON.

use crate::support::{gather, seeded, sites_of, three};
use fedquant::{Coordinator, Loss};
use nalgebra::{DMatrix, DVector};
use serde::de::DeserializeOwned;
use serde_json::Value;

pub type Matrix = DMatrix<f64>;
pub type Vector = DVector<f64>;

pub fn read<T: DeserializeOwned>(value: &Value) -> T {
    serde_json::from_value(value.clone()).unwrap()
}

pub fn matrix(value: &Value) -> Matrix {
    let rows: Vec<Vec<f64>> = read(value);
    Matrix::from_fn(rows.len(), rows.len(), |i, j| rows[i][j])
}

pub fn inverse(matrix: &Matrix) -> Matrix {
    matrix.clone().try_inverse().unwrap()
}

/// One row of the table in "The barrier problem". Each xᵢ must stay between its `bounds`.
struct Constraint {
    r: Matrix,
    w: Matrix,
    u: Vector,
    bounds: Vec<[f64; 2]>,
}

impl Constraint {
    /// `bounds` is given i and uᵢ.
    fn new(r: Matrix, w: Matrix, bounds: impl Fn(usize, f64) -> [f64; 2]) -> Self {
        let u = inverse(&w).diagonal().map(f64::sqrt);
        Self { bounds: (0..u.len()).map(|i| bounds(i, u[i])).collect(), r, w, u }
    }

    /// The first two derivatives of Σ log(1 + u/distance) over the two bounds.
    fn barrier(&self, i: usize, x: f64) -> (f64, f64) {
        let (u, below, above) = (self.u[i], x - self.bounds[i][0], self.bounds[i][1] - x);
        let (first, second) = (|d: f64| 1.0 / (d + u) - 1.0 / d, |d: f64| d.powi(-2) - (d + u).powi(-2));
        (first(below) - first(above), second(below) + second(above))
    }

    /// The gradient in β of the minimum over x, and minus its Hessian. Each xᵢ in turn is found by bisection.
    fn derivatives(&self, gap: &Vector) -> (Vector, Matrix) {
        let (linear, mut x) = (&self.r * gap, Vector::zeros(self.u.len()));
        for i in (0..200).flat_map(|_| 0..self.u.len()) {
            let [mut low, mut high] =
                self.bounds[i].map(|bound| bound.clamp(-1e3 * self.u[i], 1e3 * self.u[i]));
            for _ in 0..70 {
                x[i] = (low + high) / 2.0;
                let rises = linear[i] + self.w.column(i).dot(&x) + self.barrier(i, x[i]).0 > 0.0;
                (low, high) = if rises { (low, x[i]) } else { (x[i], high) };
            }
        }
        let curvature = Matrix::from_diagonal(&x.map_with_location(|i, _, x| self.barrier(i, x).1));
        (-self.r.transpose() * x, self.r.transpose() * inverse(&(&self.w + curvature)) * &self.r)
    }
}

struct Sample {
    estimate: Vector,
    j: Matrix,
    v: Matrix,
    noise: f64,
    /// `None` for held rows.
    constraints: Option<[Constraint; 2]>,
}

impl Sample {
    /// `selected` is E_k, as positions in E.
    fn new(part: &Value, selected: &[usize]) -> Self {
        let (estimate, j) = (Vector::from_vec(read(&part["estimate"])), matrix(&part["information"]));
        let constraints = (part["held"] == false).then(|| {
            let (b, margins): (Vec<f64>, Vec<Option<[f64; 2]>>) =
                (read(&part["lasso"]), read(&part["margins"]));
            let rest: Vec<usize> = (0..j.nrows()).filter(|column| !selected.contains(column)).collect();
            let sign =
                |i: usize, _| if b[i] > 0.0 { [-b[i], f64::INFINITY] } else { [f64::NEG_INFINITY, -b[i]] };
            let within =
                |i: usize, u: f64| margins[rest[i]].map(|[fall, rise]| [-fall * u, rise * u]).unwrap();
            let identity = Matrix::identity(j.nrows(), j.nrows());
            [
                Constraint::new(
                    j.select_rows(selected),
                    j.select_rows(selected).select_columns(selected),
                    sign,
                ),
                Constraint::new(
                    identity.select_rows(&rest),
                    inverse(&j).select_rows(&rest).select_columns(&rest),
                    within,
                ),
            ]
        });
        Self { estimate, j, v: matrix(&part["covariance"]), noise: read(&part["noise"]), constraints }
    }

    /// ∇ℓ_k and P_k
    fn derivatives(&self, beta: &Vector) -> (Vector, Matrix) {
        let gap = &self.estimate - beta;
        let Some(constraints) = &self.constraints else { return (&self.j * gap, self.j.clone()) };
        let [signs, subgradients] = constraints.each_ref().map(|constraint| constraint.derivatives(&gap));
        (signs.0 + subgradients.0, signs.1 + subgradients.1)
    }
}

/// The selective estimate and its covariance.
fn selective(samples: &[Sample]) -> (Vector, Matrix) {
    let mut beta = samples[0].estimate.clone();
    for _ in 0..50 {
        let (gradients, informations): (Vec<Vector>, Vec<Matrix>) =
            samples.iter().map(|k| k.derivatives(&beta)).unzip();
        let (gradient, bread) = (gradients.iter().sum::<Vector>(), inverse(&informations.iter().sum()));
        if gradient.dot(&(&bread * &gradient)) < 1e-20 {
            let meat: Matrix =
                samples.iter().zip(&informations).map(|(k, p)| p + p * (&k.v - inverse(&k.j)) * p).sum();
            return (beta, &bread * meat * &bread);
        }
        beta += bread * gradient;
    }
    panic!("Newton's method did not converge");
}

/// A mean's fits, weighted by their Gram matrices. The union's adjustment to that is tested beside its code.
fn as_if_pooled(samples: &[Sample]) -> (Vector, Matrix) {
    let gram = |k: &Sample| &k.j * k.noise.powi(2);
    let bread = inverse(&samples.iter().map(gram).sum());
    let meat: Matrix = samples.iter().map(|k| gram(k) * &k.v * gram(k)).sum();
    (&bread * samples.iter().map(|k| gram(k) * &k.estimate).sum::<Vector>(), &bread * meat * &bread)
}

#[test]
fn the_selective_intervals_are_those_of_the_plain_version() {
    let mut passed_over = 0;
    for (loss, central) in Loss::ALL.iter().flat_map(|loss| [(*loss, Some("centre")), (*loss, None)]) {
        let mut settings = seeded("y");
        (settings.loss, settings.penalty) = (loss, 0.5);
        let (mut coordinator, mut sites) =
            (Coordinator::new(&settings, central), sites_of(&three(|_, sheet| sheet)));
        let (request, answers, report) = loop {
            let (request, answers) = (coordinator.request(), gather(&mut coordinator, &mut sites));
            if let Some(report) = coordinator.advance(&[]).unwrap() {
                break (request, answers, report);
            }
        };
        let json = |message: &fedquant::Message| serde_json::from_str::<Value>(&message.to_json()).unwrap();
        let (model, mut samples) = (json(request.message().unwrap()), Vec::new());
        let terms: Vec<usize> = read(&model["terms"][0]);
        for summary in answers.iter().map(json) {
            let selection =
                read::<Vec<Value>>(&model["selections"]).into_iter().find(|s| s["site"] == summary["site"]);
            let selected: Vec<usize> =
                selection.map_or(Vec::new(), |selection| read(&selection["selected"][0]));
            let selected: Vec<usize> = (0..terms.len()).filter(|j| selected.contains(&terms[*j])).collect();
            samples.extend(
                summary["fits"][0]["parts"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|part| Sample::new(part, &selected)),
            );
        }
        passed_over +=
            samples.iter().flat_map(|k| &k.constraints).map(|[_, rest]| rest.u.len()).sum::<usize>();

        let is_for_a_mean = matches!(loss, Loss::Squared | Loss::Huber);
        let (beta, covariance) = if is_for_a_mean { as_if_pooled(&samples) } else { selective(&samples) };
        assert_eq!(report.fits[0].coefficients.len(), beta.len());
        for (j, found) in report.fits[0]
            .coefficients
            .iter()
            .map(|c| if is_for_a_mean { c.naive } else { c.selective })
            .enumerate()
        {
            let error = covariance[(j, j)].sqrt();
            assert!(
                (found.estimate - beta[j]).abs().max((found.std_error - error).abs()) < 1e-8 * error,
                "{loss:?} {j}"
            );
        }
    }
    assert!(passed_over > 0, "no subgradient was constrained");
}
