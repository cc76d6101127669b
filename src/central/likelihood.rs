//! The selective log-likelihood ℓ, a sum over the sites' summaries, and its maximum. See docs/method.md.

use super::evidence::{Confined, Evidence};
use crate::parallel;
use crate::solve::factor::{Factor, block};
use crate::solve::kernels::{add_scaled, column, combine, dot, gram};
use crate::solve::{Unsolved, pick, spread};
use nalgebra::DMatrix;

const STALLED: Unsolved = Unsolved::Stalled("barrier problem");

/// Mx for a matrix with as many columns as `x` has entries.
pub fn times(matrix: &DMatrix<f64>, x: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; matrix.nrows()];
    combine(&mut product, x.iter().enumerate().map(|(j, x)| (*x, column(matrix, j))));
    product
}

pub fn minus(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// Newton's method with backtracking, for a convex function. `probe` gives the value, `None` outside
/// the domain; `newton` gives the value's fall per unit of step, and the step, at the point last probed.
fn descend<State>(
    state: &mut State,
    mut x: Vec<f64>,
    probe: impl Fn(&mut State, &[f64]) -> Result<Option<f64>, Unsolved>,
    newton: impl Fn(&mut State, &[f64]) -> Result<(f64, Vec<f64>), Unsolved>,
) -> Result<(Vec<f64>, f64), Unsolved> {
    let mut value = probe(state, &x)?.ok_or(STALLED)?;
    let mut last_fall = f64::INFINITY;
    for _ in 0..500 {
        let (fall, step) = newton(state, &x)?;
        // Near the end the value's own rounding hides the fall, and only the steps can be watched.
        let is_hidden = fall < 1e-8 + 1e-12 * value.abs();
        if fall < 1e-20 || (is_hidden && fall > last_fall / 2.0) {
            return Ok((x, value));
        }
        let mut length = 1.0;
        (x, value, last_fall) = loop {
            let mut next = x.clone();
            add_scaled(&mut next, length, &step);
            match probe(state, &next)? {
                Some(lower) if is_hidden || lower <= value - 1e-4 * length * fall => {
                    break (next, lower, fall);
                }
                _ if length < 1e-30 => return Err(STALLED),
                _ => length /= 2.0,
            }
        };
    }
    Err(STALLED)
}

/// min over x of (β̂_k − β)ᵀRᵀx + ½xᵀWx + barrier(x): the log-likelihood of one set of confined statistics.
struct BarrierProblem {
    confined: Confined,
    /// The minimiser at the latest β, and the factor of the curvature there.
    shift: Vec<f64>,
    curvature: Factor,
}

impl BarrierProblem {
    fn new(confined: Confined) -> Self {
        Self {
            shift: vec![0.0; confined.walls.len()],
            confined,
            curvature: Factor::new(&DMatrix::zeros(0, 0)),
        }
    }

    fn barrier(&self, shift: &[f64]) -> Option<f64> {
        self.confined.walls.iter().zip(shift).map(|(walls, shift)| walls.barrier(*shift)).sum()
    }

    /// `gap` is β̂_k − β.
    fn minimise(&mut self, gap: &[f64]) -> Result<f64, Unsolved> {
        let pull = times(&self.confined.rows, gap);
        let probe = |problem: &mut Self, shift: &[f64]| {
            let quadratic = dot(&pull, shift) + dot(shift, &times(&problem.confined.weights, shift)) / 2.0;
            Ok(problem.barrier(shift).map(|barrier| quadratic + barrier))
        };
        let newton = |problem: &mut Self, shift: &[f64]| {
            let Confined { weights, walls, .. } = &problem.confined;
            let (mut descent, mut curvature) = (times(weights, shift), weights.clone());
            for (i, descent) in descent.iter_mut().enumerate() {
                let (slope, bend) = walls[i].slopes(shift[i]);
                *descent = -(*descent + pull[i] + slope);
                curvature[(i, i)] += bend;
            }
            problem.curvature = Factor::definite(&curvature).ok_or(STALLED)?;
            let step = problem.curvature.solve(&descent);
            Ok((dot(&descent, &step), step))
        };
        let (shift, value) = descend(self, self.shift.clone(), probe, newton)?;
        self.shift = shift;
        Ok(value)
    }
}

/// One summary's term of ℓ.
pub struct Term<'a> {
    pub evidence: &'a Evidence,
    /// `None` for held rows, whose term is Gaussian.
    problems: Option<Vec<BarrierProblem>>,
    /// Minus the term's Hessian at the latest β.
    pub information: DMatrix<f64>,
}

impl Term<'_> {
    fn value(&mut self, beta: &[f64]) -> Result<f64, Unsolved> {
        let gap = minus(&self.evidence.estimate, beta);
        match &mut self.problems {
            Some(problems) => problems.iter_mut().map(|problem| problem.minimise(&gap)).sum(),
            None => Ok(-dot(&gap, &times(&self.evidence.information, &gap)) / 2.0),
        }
    }

    /// The gradient at the β last valued. It also brings `information` up to date.
    fn gradient(&mut self, beta: &[f64]) -> Vec<f64> {
        let Some(problems) = &self.problems else {
            return times(&self.information, &minus(&self.evidence.estimate, beta));
        };
        let mut gradient = vec![0.0; beta.len()];
        self.information.fill(0.0);
        for BarrierProblem { confined, shift, curvature } in problems {
            gradient
                .iter_mut()
                .enumerate()
                .for_each(|(j, gradient)| *gradient -= dot(column(&confined.rows, j), shift));
            self.information += gram(&curvature.whiten(&confined.rows));
        }
        gradient
    }

    /// The term's maximum if it had a β of its own, and the number of slopes that it would then estimate.
    pub fn on_its_own(&self) -> (f64, usize) {
        let Some(problems) = &self.problems else { return (0.0, Factor::new(&self.information).rank()) };
        let peaks = problems.iter().filter_map(|problem| problem.barrier(&vec![0.0; problem.shift.len()]));
        (peaks.sum(), problems.iter().map(|problem| problem.shift.len()).sum())
    }
}

pub struct Likelihood<'a> {
    pub terms: Vec<Term<'a>>,
    /// −∇²ℓ at the latest β.
    pub information: DMatrix<f64>,
}

impl<'a> Likelihood<'a> {
    pub fn new(evidence: &'a [Evidence], size: usize) -> Self {
        let term = |evidence: &'a Evidence| {
            let confined =
                evidence.selection.as_ref().map(|selected| selected.confined(&evidence.information));
            let problems = confined.map(|confined| confined.into_iter().map(BarrierProblem::new).collect());
            Term { evidence, problems, information: evidence.information.clone() }
        };
        Self {
            terms: parallel::map(evidence.iter().collect(), term),
            information: DMatrix::zeros(size, size),
        }
    }

    /// ℓ(β)
    pub fn value(&mut self, beta: &[f64]) -> Result<f64, Unsolved> {
        parallel::map(self.terms.iter_mut().collect(), |term| term.value(beta)).into_iter().sum()
    }

    /// ∇ℓ at the β last valued. It also brings `information` up to date.
    pub fn gradient(&mut self, beta: &[f64]) -> Vec<f64> {
        let mut gradient = vec![0.0; beta.len()];
        for share in parallel::map(self.terms.iter_mut().collect(), |term| term.gradient(beta)) {
            add_scaled(&mut gradient, 1.0, &share);
        }
        self.information.fill(0.0);
        self.terms.iter().for_each(|term| self.information += &term.information);
        gradient
    }

    /// The maximiser over the coefficients at `free`, with the others at zero, and the maximum.
    pub fn maximise(&mut self, start: &[f64], free: &[usize]) -> Result<(Vec<f64>, f64), Unsolved> {
        let size = start.len();
        let probe = |likelihood: &mut Self, x: &[f64]| Ok(Some(-likelihood.value(&spread(x, free, size))?));
        let newton = |likelihood: &mut Self, x: &[f64]| {
            let gradient = pick(&likelihood.gradient(&spread(x, free, size)), free);
            let step =
                Factor::definite(&block(&likelihood.information, free)).ok_or(STALLED)?.solve(&gradient);
            Ok((dot(&gradient, &step), step))
        };
        let (x, value) = descend(self, pick(start, free), probe, newton)?;
        Ok((spread(&x, free, size), -value))
    }
}
