//! The selective log-likelihood ℓ, a sum over the samples, and its maximum. See "The barrier problem" in docs/method.md.

use super::Term;
use super::constraint::Minimum;
use super::newton::{self, Convex};
use crate::host::parallel;
use crate::stats::factor::block;
use crate::stats::kernels::cross;
use crate::stats::{Unsolved, embed};
use nalgebra::{DMatrix, DVector};
use std::borrow::Borrow;

/// ℓ_k and its derivatives at one β.
struct SampleLikelihood<'a> {
    term: &'a Term<'a>,
    /// One for each of its constraints.
    minima: Vec<Minimum<'a>>,
    value: f64,
    gradient: DVector<f64>,
    /// P_k = −∇²ℓ_k
    information: DMatrix<f64>,
}

impl<'a> SampleLikelihood<'a> {
    fn new(term: &'a Term, beta: &DVector<f64>, nearby: &[Minimum<'a>]) -> Result<Self, Unsolved> {
        let summand = term.summand;
        let (gap, size) = (&summand.estimate - beta, beta.len());
        let Some(event) = &term.event else {
            let (gradient, information) = (summand.information * &gap, summand.information.clone());
            return Ok(Self {
                term,
                minima: Vec::new(),
                value: -gap.dot(&gradient) / 2.0,
                gradient,
                information,
            });
        };
        let minimum = |(index, constraint)| Minimum::new(constraint, &gap, nearby.get(index));
        let minima: Vec<Minimum> =
            event.constraints.iter().enumerate().map(minimum).collect::<Result<_, _>>()?;
        Ok(Self {
            term,
            value: minima.iter().map(|minimum| minimum.value).sum(),
            gradient: minima.iter().fold(DVector::zeros(size), |sum, minimum| sum + minimum.gradient()),
            information: total(minima.iter().map(Minimum::information), size),
            minima,
        })
    }

    /// The variance of ∇ℓ_k, which is P + P(V − J⁻¹)P. For held rows that is JVJ.
    fn score_variance(&self) -> DMatrix<f64> {
        let p = &self.information;
        match (&self.term.event, self.term.summand.covariance) {
            (None, _) => self.term.summand.score_variance.clone(),
            (Some(_), None) => p.clone(),
            (Some(event), Some(v)) => cross(p, &cross(&(v - &event.working_covariance), p)) + p,
        }
    }
}

fn total<M: Borrow<DMatrix<f64>>>(shares: impl IntoIterator<Item = M>, size: usize) -> DMatrix<f64> {
    shares.into_iter().fold(DMatrix::zeros(size, size), |sum, share| sum + share.borrow())
}

/// ℓ at one β.
pub struct Likelihood<'a> {
    pub beta: DVector<f64>,
    samples: Vec<SampleLikelihood<'a>>,
}

impl<'a> Likelihood<'a> {
    pub fn new(terms: &'a [Term<'a>], beta: DVector<f64>) -> Result<Self, Unsolved> {
        Ok(Self { samples: parallel::try_map(terms, |term| SampleLikelihood::new(term, &beta, &[]))?, beta })
    }

    fn move_to(&mut self, beta: DVector<f64>) -> Result<(), Unsolved> {
        if beta != self.beta {
            let moved = |old: SampleLikelihood<'a>| SampleLikelihood::new(old.term, &beta, &old.minima);
            self.samples = parallel::try_map(std::mem::take(&mut self.samples), moved)?;
            self.beta = beta;
        }
        Ok(())
    }

    /// See [`Minimum::shifts`].
    pub fn shifts(&self, sample: usize, constraint: usize) -> [DVector<f64>; 2] {
        let own = &self.samples[sample];
        own.minima[constraint].shifts(&(&own.term.summand.estimate - &self.beta))
    }

    pub fn value(&self) -> f64 {
        self.samples.iter().map(|sample| sample.value).sum()
    }

    pub fn gradient(&self) -> DVector<f64> {
        self.samples.iter().fold(DVector::zeros(self.beta.len()), |sum, sample| sum + &sample.gradient)
    }

    /// I = ΣP_k, which at the maximum is the paper's (9).
    pub fn information(&self) -> DMatrix<f64> {
        total(self.samples.iter().map(|sample| &sample.information), self.beta.len())
    }

    /// The variance of ∇ℓ.
    pub fn score_variance(&self) -> DMatrix<f64> {
        total(parallel::map(self.samples.iter().collect(), SampleLikelihood::score_variance), self.beta.len())
    }

    /// Moves to the maximum over the slopes at `free`, with the others at zero: the paper's (8).
    pub fn maximise(
        &mut self,
        start: &DVector<f64>,
        free: &[usize],
        watch: &mut dyn FnMut(&Likelihood),
    ) -> Result<(), Unsolved> {
        newton::minimise(&mut Negated { likelihood: self, free, watch }, start.select_rows(free)).map(drop)
    }
}

/// −ℓ as a function of the free slopes.
struct Negated<'a, 'b> {
    likelihood: &'b mut Likelihood<'a>,
    free: &'b [usize],
    watch: &'b mut dyn FnMut(&Likelihood),
}

impl Convex for Negated<'_, '_> {
    fn value_at(&mut self, slopes: &DVector<f64>) -> Result<Option<f64>, Unsolved> {
        self.likelihood.move_to(embed(slopes.as_slice(), self.free, self.likelihood.beta.len()).into())?;
        Ok(Some(-self.likelihood.value()))
    }

    fn gradient(&self) -> DVector<f64> {
        -self.likelihood.gradient().select_rows(self.free)
    }

    fn hessian(&self) -> DMatrix<f64> {
        block(&self.likelihood.information(), self.free)
    }

    fn accept(&mut self) {
        (self.watch)(self.likelihood);
    }
}
