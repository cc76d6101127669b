//! The estimators, their one interface, and the choice among them. docs/method.md describes each.

pub mod barrier;
pub mod estimates;
mod meta_analysis;
mod paper;
pub mod pooled;
pub mod random_slopes;
pub mod refined;
pub mod sample;
pub mod union;

use crate::model::{Loss, Method};
use crate::protocol::Model;
use crate::result::EstimatorName;
use crate::stats::Unsolved;
use estimates::{Estimates, Selective};
use nalgebra::DMatrix;
use pooled::AdjustedPool;
use random_slopes::Spread;
use sample::Sample;

/// One fit of a model, with all that the sites sent about it.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub model: &'a Model,
    pub fit: usize,
    pub samples: &'a [Sample<'a>],
}

/// A way to turn the sites' summaries into estimates that allow for selection.
pub trait Estimator {
    fn name(&self) -> EstimatorName;
    fn solve<'a>(&self, problem: Problem<'a>) -> Result<Solution<'a>, Unsolved>;
}

pub struct Solution<'a> {
    pub selective: Selective,
    /// The barrier problem's estimates, where it could be solved.
    pub barrier: Option<Estimates>,
    pub splitting: Estimates,
    pub naive: Estimates,
    /// Each site's own estimates.
    pub sites: Vec<(&'a str, Estimates)>,
    /// `None` unless the slopes differ by site.
    pub spread: Option<Spread>,
    /// What the test of shared slopes reads. `None` under the paper's method, whose biased site estimates would set it off.
    pub pool: Option<AdjustedPool<'a>>,
}

/// `start` is where the scores of round 4 were taken, if there was such a round.
pub fn choose<'a>(model: &Model, start: Option<&'a [f64]>) -> Box<dyn Estimator + 'a> {
    let settings = &model.plan.settings;
    match start {
        _ if settings.method == Method::Paper => Box::new(paper::Paper),
        _ if !settings.slopes.are_shared() => Box::new(random_slopes::RandomSlopes),
        Some(start) => Box::new(refined::Refined { start }),
        None if barrier::applies_to(model) => Box::new(barrier::BarrierLikelihood),
        None => Box::new(pooled::Pooled),
    }
}

/// The positions in E that get a slope. Those that were asked for come first, so that they are the last to be set aside.
pub fn wanted(model: &Model, fit: usize) -> Vec<usize> {
    let (kept, mut wanted) = (model.plan.named(), model.wanted(fit));
    wanted.sort_by_cached_key(|&j| !kept[model.terms[fit][j]]);
    wanted
}

/// Under a mean's loss, a site's error scale rises and falls with its slopes, and would bias them as their weight.
fn weighs_rows_alike(model: &Model) -> bool {
    matches!(model.plan.settings.loss, Loss::Squared | Loss::Huber)
}

impl<'a> Problem<'a> {
    /// d, the number of terms in E.
    pub fn size(&self) -> usize {
        self.model.terms[self.fit].len()
    }

    /// ΣJ_k
    pub fn information(&self) -> DMatrix<f64> {
        let zero = DMatrix::zeros(self.size(), self.size());
        self.samples.iter().fold(zero, |sum, own| sum + own.summand.information)
    }

    fn wanted(&self) -> Vec<usize> {
        wanted(self.model, self.fit)
    }

    pub fn sites(&self) -> impl Iterator<Item = &'a [Sample<'a>]> + use<'a> {
        self.samples.chunk_by(|a, b| a.site == b.site)
    }

    /// Some `samples` averaged by their information, ignoring selection.
    fn average(&self, samples: impl Iterator<Item = &'a Sample<'a>> + Clone, free: &[usize]) -> Estimates {
        let summands: Vec<_> = samples.clone().map(|sample| &sample.summand).collect();
        estimates::pooled(&summands, free, self.size()).by_clusters(samples.map(|sample| sample.summary))
    }

    /// Each site's own estimates, from all its rows or `only_held` ones.
    fn by_site(&self, only_held: bool, free: &[usize]) -> Vec<(&'a str, Estimates)> {
        crate::host::parallel::map(self.sites().collect(), |own: &'a [Sample<'a>]| {
            (own[0].site, self.average(own.iter().filter(|sample| sample.summary.held || !only_held), free))
        })
    }

    /// Adds the estimates that are the same under every estimator of shared slopes.
    fn solution(&self, selective: Selective, naive: Estimates) -> Solution<'a> {
        Solution {
            splitting: self.average(self.samples.iter().filter(|own| own.summary.held), &selective.free),
            sites: self.by_site(false, &selective.free),
            barrier: None,
            spread: None,
            pool: None,
            selective,
            naive,
        }
    }
}
