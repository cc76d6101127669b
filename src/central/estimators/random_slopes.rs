//! The mean of slopes that differ by site. See "Slopes that differ" in docs/method.md.

use super::estimates::{Estimates, Selective};
use super::meta_analysis::MetaAnalysis;
use super::pooled::AdjustedPool;
use super::sample::Sample;
use super::union::{self, Selector};
use super::{Estimator, Problem, Solution};
use crate::result::{BetweenSites, EstimatorName};
use crate::stats::factor::Factor;
use crate::stats::kernels::{gram, weighted_gram};
use crate::stats::{Unsolved, embed, pick};
use nalgebra::{DMatrix, DVector};

/// A random-effects meta-analysis of the sites' own fits.
pub struct RandomSlopes;

impl Estimator for RandomSlopes {
    fn name(&self) -> EstimatorName {
        EstimatorName::RandomSlopes
    }

    fn solve<'a>(&self, problem: Problem<'a>) -> Result<Solution<'a>, Unsolved> {
        let shared = AdjustedPool::new(problem, None).into_solution(problem);
        let (size, free) = (problem.size(), &shared.selective.free);
        let naive = Mean::naive(&shared.sites, size);
        let selective = naive.selective(problem, free);
        let splitting = Mean::naive(&problem.by_site(true, free), size).estimates;
        let spread = Spread { for_joint_tests: selective.for_joint_tests(), variances: selective.variances };
        let (estimates, naive) = (selective.estimates, naive.estimates);
        let selective = Selective { estimates, ..shared.selective };
        Ok(Solution { selective, splitting, naive, spread: Some(spread), ..shared })
    }
}

/// How the slopes differ by site.
pub struct Spread {
    /// Each slope's variance between sites.
    variances: Vec<f64>,
    /// The means, with a covariance that has full rank however few the sites are.
    pub for_joint_tests: Estimates,
}

impl Spread {
    /// For a combination of the slopes. Its prediction interval is still to be set.
    pub fn of(&self, weights: &[(usize, f64)], sites: &[(&str, Estimates)]) -> Option<BetweenSites> {
        let estimates: Vec<(f64, f64)> = sites.iter().filter_map(|(_, own)| own.of(weights)).collect();
        let variance = match weights {
            _ if estimates.len() < 2 => return None,
            [(j, _)] => self.variances[*j],
            _ => MetaAnalysis(&estimates).variance(&|_| 0.0),
        };
        Some(BetweenSites { sites: estimates.len(), spread: variance.sqrt(), prediction: [0.0; 2] })
    }
}

/// The sites' own estimates, averaged slope by slope.
struct Mean<'a> {
    sites: &'a [(&'a str, Estimates)],
    /// Each slope's variance between sites.
    variances: Vec<f64>,
    /// A site's share in each slope's mean, as a column for each site.
    shares: DMatrix<f64>,
    estimates: Estimates,
}

impl<'a> Mean<'a> {
    /// Ignoring selection.
    fn naive(sites: &'a [(&'a str, Estimates)], size: usize) -> Self {
        Self::new(sites, size, &|_, _| 0.0)
    }

    /// `log_chance` is that of slope j's selection, given its variance. A slope that one site alone reports has no mean.
    fn new(sites: &'a [(&'a str, Estimates)], size: usize, log_chance: &dyn Fn(usize, f64) -> f64) -> Self {
        let (mut means, mut variances, mut freedom) =
            (DVector::zeros(size), vec![0.0; size], vec![1.0; size]);
        let (mut shares, mut departures) =
            (DMatrix::zeros(size, sites.len()), DMatrix::zeros(sites.len(), size));
        for j in 0..size {
            let reporting =
                sites.iter().enumerate().filter_map(|(k, (_, own))| Some((k, own.of(&[(j, 1.0)])?)));
            let (reporting, estimates): (Vec<usize>, Vec<(f64, f64)>) = reporting.unzip();
            if reporting.len() < 2 {
                continue;
            }
            let analysis = MetaAnalysis(&estimates);
            variances[j] = analysis.variance(&|variance| log_chance(j, variance));
            let own_shares;
            ((own_shares, means[j]), freedom[j]) =
                (analysis.mean(variances[j]), (reporting.len() - 1) as f64);
            for ((k, share), (estimate, _)) in reporting.into_iter().zip(own_shares).zip(&estimates) {
                shares[(j, k)] = share;
                departures[(k, j)] = (share / freedom[j]).sqrt() * (estimate - means[j]);
            }
        }
        // The diagonal is Hartung and Knapp's variance.
        Self { sites, variances, shares, estimates: Estimates::new(means, gram(&departures), freedom) }
    }

    /// The same means, allowing for what the `samples` selected. This is the naive mean.
    fn selective(&self, Problem { model, fit, samples }: Problem, free: &[usize]) -> Self {
        let size = self.variances.len();
        let selectors = self.selectors(samples, free, &vec![0.0; size]);
        let poll = model.poll(fit);
        let mut events: Vec<_> = (0..size).map(|_| None).collect();
        for entry in model.entries(fit).iter().filter(|entry| entry.len() == 1) {
            events[entry[0]] = union::event(model, fit, entry, &selectors, poll.as_ref(), &|_| 0.0);
        }
        let log_chance =
            |j: usize, variance| events[j].as_ref().map_or(0.0, |event| event.log_chance_with(variance));
        let mut mean = Self::new(self.sites, size, &log_chance);
        let selectors = mean.selectors(samples, free, &mean.variances);
        let adjustment = union::adjustment(model, fit, &selectors, &mean.expected_covariance(), free);
        mean.estimates.beta -= adjustment.shift;
        mean.estimates.covariance += adjustment.variance;
        mean
    }

    /// The means' covariance, from the sites' own and the slopes' variances.
    fn expected_covariance(&self) -> DMatrix<f64> {
        let size = self.variances.len();
        DMatrix::from_fn(size, size, |i, j| {
            let of_site = |(k, (_, own)): (usize, &(_, Estimates))| {
                let between = if i == j { self.variances[j] } else { 0.0 };
                self.shares[(i, k)] * self.shares[(j, k)] * (own.covariance[(i, j)] + between)
            };
            self.sites.iter().enumerate().map(of_site).sum()
        })
    }

    /// The same variances with the correlations that are expected.
    fn for_joint_tests(&self) -> Estimates {
        let (expected, Estimates { beta, covariance, freedom, .. }) =
            (self.expected_covariance(), &self.estimates);
        let factor = |j: usize| (covariance[(j, j)] / expected[(j, j)].max(1e-300)).sqrt();
        let rescaled =
            DMatrix::from_fn(beta.len(), beta.len(), |i, j| expected[(i, j)] * factor(i) * factor(j));
        Estimates::new(beta.clone(), rescaled, freedom.clone())
    }

    /// The selecting samples beside the means, if the slopes have these `variances` between sites.
    fn selectors<'s>(&self, samples: &[Sample<'s>], free: &[usize], variances: &[f64]) -> Vec<Selector<'s>> {
        let size = variances.len();
        let selector = |sample: &Sample<'s>| {
            let statistics = sample.statistics()?;
            let (summand, k) =
                (&sample.summand, self.sites.iter().position(|(site, _)| *site == sample.site)?);
            let siblings = samples.iter().filter(|other| other.site == sample.site);
            let site =
                siblings.fold(DMatrix::zeros(size, size), |sum, other| sum + other.summand.information);
            let (factor, mut covariance) = (Factor::of_block(&site, free), DMatrix::zeros(size, size));
            for j in 0..size {
                let within = factor.solve(&pick(summand.score_variance.column(j).as_slice(), free));
                for (i, within) in embed(&within, free, size).into_iter().enumerate() {
                    covariance[(i, j)] =
                        self.shares[(i, k)] * (within + variances[i] * summand.information[(i, j)]);
                }
            }
            let residual = summand.information * (&summand.estimate - &self.estimates.beta);
            let variance = &summand.score_variance + weighted_gram(summand.information, variances);
            Some(Selector::new(sample.site, statistics, &residual, &variance, &covariance))
        };
        samples.iter().filter_map(selector).collect()
    }
}
