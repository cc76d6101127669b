//! One fit's selective, splitting and naive estimates, by the method that its plan and its rounds call for.

pub mod barrier;
pub mod estimates;
mod meta_analysis;
mod paper;
pub mod pooling;
pub mod random_slopes;
pub mod refined;
pub mod summand;
pub mod union;

use super::checks::agreement;
use super::comparisons::Comparisons;
use crate::diagnostic::Result;
use crate::model::{Loss, Method};
use crate::result::Agreement;
use crate::wire::{Model, SampleSummary};
use barrier::selection_event::ActiveSet;
use estimates::{Estimates, Selective};
use nalgebra::DVector;
use pooling::{Pool, Sample};
use random_slopes::Mean;
use summand::Summand;
use union::Adjustment;

pub struct Solution<'a> {
    pub selective: Selective,
    pub splitting: Estimates,
    pub naive: Estimates,
    /// `None` under the paper's method, whose site estimates are biased enough to set the test of shared slopes off.
    pool: Option<(Pool<'a>, Adjustment)>,
}

/// The positions in E that get a slope. Those that were asked for come first, so that they are the last to be set aside.
pub fn wanted(model: &Model, fit: usize) -> Vec<usize> {
    let (kept, mut wanted) = (model.plan.named(), model.wanted(fit));
    wanted.sort_by_cached_key(|&j| !kept[model.terms[fit][j]]);
    wanted
}

/// Whether three rounds end in the paper's likelihood, which weights each site by J_k, and takes its lasso to have
/// seen independent rows and the slopes of all. Otherwise only the union of the selections is conditioned on. So it is
/// after a vote, since to condition on every site's own votes would leave little to learn from.
pub fn uses_barrier(model: &Model) -> bool {
    let (settings, voting) = (&model.plan.settings, model.plan.voting);
    !voting && !settings.is_sampled() && settings.slopes.are_shared() && !weighs_rows_alike(model)
}

/// Under a mean's loss, a site's error scale rises and falls with its slopes, and would bias them as their weight.
fn weighs_rows_alike(model: &Model) -> bool {
    matches!(model.plan.settings.loss, Loss::Squared | Loss::Huber)
}

/// Some of the `samples` pooled by their information, ignoring selection.
fn pooled(samples: &[Sample], is_in: impl Fn(&Sample) -> bool, free: &[usize]) -> Estimates {
    let chosen = || samples.iter().filter(|sample| is_in(sample));
    let size = samples.first().map_or(0, |sample| sample.summary.estimate.len());
    estimates::pooled(&chosen().map(|sample| sample.summand).collect::<Vec<_>>(), free, size)
        .by_clusters(chosen().map(|sample| sample.summary))
}

/// Each site's own estimates, from all its rows or `only_held` ones.
pub fn by_site<'a>(samples: &[Sample<'a>], only_held: bool, free: &[usize]) -> Vec<(&'a str, Estimates)> {
    let of_site =
        |own: &[Sample<'a>]| (own[0].site, pooled(own, |sample| sample.summary.held || !only_held, free));
    crate::host::parallel::map(samples.chunk_by(|a, b| a.site == b.site).collect(), of_site)
}

impl<'a> Solution<'a> {
    /// `start` is where the scores of round 4 were taken.
    pub fn new(model: &Model, fit: usize, samples: &[Sample<'a>], start: Option<&[f64]>) -> Result<Self> {
        let (size, wanted) = (model.terms[fit].len(), wanted(model, fit));
        let pool = (model.plan.settings.method == Method::Robust).then(|| {
            let pool = Pool::new(
                samples,
                start.map_or(DVector::zeros(size), DVector::from_column_slice),
                &wanted,
                weighs_rows_alike(model),
            );
            let adjustment = union::adjustment(model, fit, &pool.selectors(), &pool.variance, &pool.free);
            (pool, adjustment)
        });
        let by_barrier = |summands: &[&Summand]| {
            let selective = estimates::selective(summands, &wanted, size)?;
            let naive = estimates::pooled(summands, &selective.free, size);
            Ok::<_, crate::Error>((selective, naive))
        };
        let (selective, naive) = match &pool {
            None => {
                let repooled = as_in_the_paper(model, fit, samples);
                let summands: Vec<Summand> =
                    repooled.iter().map(|(part, active)| Summand::new(part, active.as_ref())).collect();
                by_barrier(&summands.iter().collect::<Vec<_>>())?
            }
            Some(_) if start.is_none() && uses_barrier(model) => {
                by_barrier(&samples.iter().map(|sample| sample.summand).collect::<Vec<_>>())?
            }
            Some((pool, adjustment)) => {
                let [estimates, naive] =
                    [pool.adjusted(&adjustment.shift, &adjustment.variance), pool.estimates()]
                        .map(|estimates| estimates.by_clusters(samples.iter().map(|sample| sample.summary)));
                (Selective { estimates, free: pool.free.clone(), set_aside: pool.set_aside.clone() }, naive)
            }
        };
        let splitting = pooled(samples, |sample| sample.summary.held, &selective.free);
        Ok(Self { selective, splitting, naive, pool })
    }

    /// Whether the fourth round's step has ended implausibly far from the `samples`' own fits.
    pub fn has_overshot(&self, samples: &[Sample]) -> bool {
        let (free, sites) = (&self.selective.free, samples.chunk_by(|a, b| a.site == b.site).count());
        refined::is_implausible(&self.naive, &pooled(samples, |_| true, free), free, sites)
    }

    /// Puts the means over the `sites` in place of the shared slopes, and gives the selective one.
    pub fn let_slopes_differ<'s>(
        &mut self,
        model: &Model,
        fit: usize,
        samples: &[Sample],
        sites: &'s [(&'s str, Estimates)],
    ) -> Mean<'s> {
        let (size, free) = (model.terms[fit].len(), &self.selective.free);
        let naive = Mean::naive(sites, size);
        let selective = naive.selective(model, fit, samples, free);
        self.splitting = Mean::naive(&by_site(samples, true, free), size).estimates;
        (self.selective.estimates, self.naive) = (selective.estimates.clone(), naive.estimates);
        selective
    }

    pub fn agreement(&self, comparisons: &Comparisons) -> Option<Agreement> {
        self.pool.as_ref().and_then(|(pool, adjustment)| agreement::test(pool, adjustment, comparisons))
    }
}

/// The summaries as the paper pools them, with f̂(0) averaged over the machines by their rows.
fn as_in_the_paper(model: &Model, fit: usize, samples: &[Sample]) -> Vec<(SampleSummary, Option<ActiveSet>)> {
    let (plan, parts) = (&model.plan, || samples.iter().map(|sample| sample.summary));
    let rows = parts().map(|part| part.rows as f64).sum::<f64>();
    let mean = |value: &dyn Fn(&SampleSummary) -> f64| {
        parts().map(|part| part.rows as f64 * value(part)).sum::<f64>() / rows
    };
    let variance = match plan.settings.targets()[fit].quantiles() {
        None => mean(&|part| part.error_scale.powi(2)),
        Some(_) => mean(&|part| 1.0 / part.error_scale).powi(-2),
    };
    let response_scale =
        plan.known_signals.is_none().then(|| mean(&|part| part.response_scale.unwrap_or(1.0).powi(2)).sqrt());
    let machines: Vec<_> =
        samples.iter().map(|sample| paper::Machine::new(sample.summary, sample.active.cloned())).collect();
    paper::with_pooled_information(&machines, variance, response_scale)
}
