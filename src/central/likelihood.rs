//! The selective log-likelihood ℓ, a sum over the sites' summaries, and its maximum. See docs/method.md.

use super::barrier::BarrierProblem;
use super::evidence::Factored;
use super::newton::{FAINT, SETTLED, STALLED, descend};
use crate::parallel;
use crate::solve::factor::{Factor, block};
use crate::solve::kernels::{add_scaled, dot, minus, times};
use crate::solve::tiled::Tiled;
use crate::solve::{Unsolved, embed, pick};
use nalgebra::DMatrix;
use std::borrow::Cow;

/// How often the approach may form its curvatures anew before it leaves the rest to Newton's method.
const MOST_RENEWALS: usize = 3;

/// One summary's term of ℓ.
pub struct Term<'a> {
    pub factored: &'a Factored<'a>,
    /// `None` for held rows, whose term is Gaussian.
    problems: Option<Vec<BarrierProblem<'a>>>,
    /// At a selecting site, F such that FFᵀ is minus the term's Hessian where that was last formed.
    root: Option<Tiled>,
}

impl<'a> Term<'a> {
    fn near(factored: &'a Factored, beta: &[f64]) -> Self {
        let gap = pick(&minus(&factored.evidence.estimate, beta), &factored.order);
        let near = |confined| BarrierProblem::near(confined, &gap);
        Self {
            factored,
            problems: factored.confined.as_ref().map(|all| all.iter().map(near).collect()),
            root: None,
        }
    }

    /// The barrier problems, each with β̂_k − β in the summary's own order.
    fn each_problem<T>(&mut self, beta: &[f64], work: impl Fn(&mut BarrierProblem, &[f64]) -> T) -> Vec<T> {
        let gap = pick(&minus(&self.factored.evidence.estimate, beta), &self.factored.order);
        self.problems.iter_mut().flatten().map(|problem| work(problem, &gap)).collect()
    }

    fn value(&mut self, beta: &[f64]) -> Result<f64, Unsolved> {
        if self.problems.is_some() {
            return self.each_problem(beta, |problem, gap| problem.minimise(gap)).into_iter().sum();
        }
        Ok(-dot(&minus(&self.factored.evidence.estimate, beta), &self.gradient(beta)) / 2.0)
    }

    /// The gradient at the β last valued or stepped to.
    fn gradient(&self, beta: &[f64]) -> Vec<f64> {
        let Factored { evidence, order, .. } = self.factored;
        let Some(problems) = &self.problems else {
            return times(&evidence.information, &minus(&evidence.estimate, beta));
        };
        let mut gradient = vec![0.0; beta.len()];
        problems.iter().for_each(|problem| add_scaled(&mut gradient, -1.0, &problem.drag()));
        embed(&gradient, order, beta.len())
    }

    /// P, minus the Hessian, from the curvatures in hand; `None` if nothing is confined.
    fn renew_information(&mut self) -> Option<Tiled> {
        let roots = self.problems.iter().flatten().map(BarrierProblem::information_root);
        self.root = roots.reduce(|left, right| left.beside(&right));
        self.root.as_ref().map(Tiled::times_own_transpose)
    }

    /// The variance of the term's gradient: P if V = J⁻¹, and P + P(V − J⁻¹)P in general.
    fn score_variance(&self) -> Option<Cow<'a, Tiled>> {
        if self.problems.is_none() {
            return Some(Cow::Borrowed(&self.factored.score_variance));
        }
        let root = self.root.as_ref()?;
        let Some(excess) = &self.factored.excess else { return Some(Cow::Owned(root.times_own_transpose())) };
        let mut middle = root.transposed().around(excess);
        (0..middle.height()).for_each(|j| *middle.entry(j, j) += 1.0);
        Some(Cow::Owned(root.around(&middle)))
    }

    /// The term's maximum if it had a β of its own, and the number of slopes that it would then estimate.
    pub fn on_its_own(&self) -> (f64, usize) {
        let Some(problems) = &self.problems else { return (0.0, self.factored.rank) };
        let peaks = problems.iter().filter_map(|problem| problem.barrier(&vec![0.0; problem.size()]));
        (peaks.sum(), problems.iter().map(BarrierProblem::size).sum())
    }
}

pub struct Likelihood<'a> {
    pub terms: Vec<Term<'a>>,
    /// −∇²ℓ, where it was last formed.
    pub information: DMatrix<f64>,
    /// The held rows' share of that, which β does not change.
    held_information: DMatrix<f64>,
}

impl<'a> Likelihood<'a> {
    /// With its barrier problems roughly solved at `beta`, and `information` about what it is there.
    pub fn near(summaries: &'a [Factored], beta: &[f64]) -> Result<Self, Unsolved> {
        let mut held_information = DMatrix::zeros(beta.len(), beta.len());
        for held in summaries.iter().filter(|summary| summary.confined.is_none()) {
            add_scaled(held_information.as_mut_slice(), 1.0, held.evidence.information.as_slice());
        }
        let terms = parallel::map(summaries.iter().collect(), |summary| Term::near(summary, beta));
        let mut likelihood = Self { terms, information: held_information.clone(), held_information };
        likelihood.renew_information(true)?;
        Ok(likelihood)
    }

    /// ℓ(β)
    pub fn value(&mut self, beta: &[f64]) -> Result<f64, Unsolved> {
        parallel::map(self.terms.iter_mut().collect(), |term| term.value(beta)).into_iter().sum()
    }

    /// ∇ℓ at the β last valued. It also brings `information` up to date.
    pub fn gradient(&mut self, beta: &[f64]) -> Result<Vec<f64>, Unsolved> {
        self.renew_information(false)?;
        let mut gradient = vec![0.0; beta.len()];
        self.terms.iter().for_each(|term| add_scaled(&mut gradient, 1.0, &term.gradient(beta)));
        Ok(gradient)
    }

    fn renew_information(&mut self, curvatures_too: bool) -> Result<(), Unsolved> {
        let renew = |term: &mut Term<'a>| {
            let mut stale = term.problems.iter_mut().flatten().filter(|_| curvatures_too);
            (
                stale.try_for_each(BarrierProblem::renew_curvature).map(|()| term.renew_information()),
                term.factored,
            )
        };
        self.information.clone_from(&self.held_information);
        let mut outcome = Ok(());
        parallel::map_into(self.terms.iter_mut().collect(), renew, |(share, factored)| match share {
            Ok(share) => share.iter().for_each(|share| share.add_to(&mut self.information, &factored.order)),
            Err(stalled) => outcome = Err(stalled),
        });
        outcome
    }

    /// The variance of ∇ℓ, at the maximum.
    pub fn score_variance(&self) -> DMatrix<f64> {
        let mut variance = DMatrix::zeros(self.information.nrows(), self.information.ncols());
        parallel::map_into(
            self.terms.iter().collect(),
            |term| (term.score_variance(), &term.factored.order),
            |(share, order)| share.iter().for_each(|share| share.add_to(&mut variance, order)),
        );
        variance
    }

    fn curvature(&self, free: &[usize]) -> Result<Factor, Unsolved> {
        Factor::definite(&block(&self.information, free), &[]).ok_or(STALLED)
    }

    /// Steps in β and in every barrier problem by turns, with the curvatures in hand, for as long as that
    /// closes in fast. A step costs d² a site where Newton's costs d³. Returns the last fall.
    fn approach(&mut self, x: &mut Vec<f64>, free: &[usize]) -> Result<f64, Unsolved> {
        let (curvature, size) = (self.curvature(free)?, self.information.nrows());
        // A step in β shows again in the next turn's fall, so each turn is held against the last but one.
        let (mut falls, mut last_trusted) = ([f64::MAX; 2], x.clone());
        loop {
            let beta = embed(x, free, size);
            let turn = |term: &mut Term| {
                (
                    term.each_problem(&beta, |problem, gap| problem.step(gap)).iter().sum::<f64>(),
                    term.gradient(&beta),
                )
            };
            let (mut fall, mut gradient) = (0.0, vec![0.0; size]);
            for (own_fall, share) in parallel::map(self.terms.iter_mut().collect(), turn) {
                fall += own_fall;
                add_scaled(&mut gradient, 1.0, &share);
            }
            let gradient = pick(&gradient, free);
            let step = curvature.solve(&gradient);
            fall += dot(&gradient, &step);
            if fall < SETTLED {
                return Ok(fall);
            } else if fall < falls[0] / 16.0 {
                last_trusted.clone_from(x);
                add_scaled(x, 1.0, &step);
                falls = [falls[1], fall];
            } else {
                if fall.total_cmp(&falls[1]).is_gt() || fall.is_nan() {
                    *x = last_trusted;
                }
                return Ok(fall);
            }
        }
    }

    /// The maximiser over the coefficients at `free`, with the others at zero, and the maximum.
    ///
    /// The approach only saves time. Newton's method has the last word, and mostly just confirms it.
    pub fn maximise(&mut self, start: &[f64], free: &[usize]) -> Result<(Vec<f64>, f64), Unsolved> {
        let (size, mut x) = (start.len(), pick(start, free));
        let mut renewals = 0;
        while self.approach(&mut x, free)? > FAINT && renewals < MOST_RENEWALS {
            self.renew_information(true)?;
            renewals += 1;
        }
        let probe = |likelihood: &mut Self, x: &[f64]| Ok(Some(-likelihood.value(&embed(x, free, size))?));
        let newton = |likelihood: &mut Self, x: &[f64]| {
            let gradient = pick(&likelihood.gradient(&embed(x, free, size))?, free);
            let step = likelihood.curvature(free)?.solve(&gradient);
            Ok((dot(&gradient, &step), step))
        };
        let (x, value) = descend(self, x, probe, newton)?;
        Ok((embed(&x, free, size), -value))
    }
}
