//! Allows for selection by conditioning on the union of the selections alone. See "The union" in docs/method.md.
//!
//! An entry of the model is selected with a chance P(β), which is exact as the sites are independent. Its selective
//! likelihood, the pooled one over P(β), is maximised along the line on which P changes. The entries' shifts add up,
//! and so do the variances that they cost.

mod election;
pub mod lasso_statistics;

use crate::protocol::{Model, Poll};
use crate::stats::distributions::{normal_density, normal_tail};
use crate::stats::factor::Factor;
use crate::stats::kernels::{add_scaled, column, cross, dot, gram};
use crate::stats::{embed, pick};
use election::Elected;
use lasso_statistics::LassoStatistics;
use nalgebra::{DMatrix, DVector};

/// The pooled estimate is taken to leave at least this share of a statistic's variance, even with no other rows.
pub const LEAST_LEFT: f64 = 0.02;
/// The search stops before the chance of a selection rounds to zero, at this many standard deviations.
const FURTHEST: f64 = 30.0;
/// The step of the finite differences, in standard errors of the pooled estimate.
const STEP: f64 = 1e-3;

/// One selecting site's statistics, and how they go with the pooled estimate. That may be on any linear scale.
pub struct Selector<'a> {
    pub site: &'a str,
    pub excess: Vec<Option<[f64; 2]>>,
    /// How far each statistic is above what the pooled estimate predicts.
    pub residuals: DVector<f64>,
    pub variances: Vec<f64>,
    /// Column j is statistic j's covariance with the pooled estimate.
    pub covariances: DMatrix<f64>,
    /// How far statistic j moves with the site's own slope j.
    pub responses: Vec<f64>,
}

impl<'a> Selector<'a> {
    /// On the scale of J_k(β̂_k − β): its `residual`, its `variance`, and the pooled estimate's `covariance` with it.
    pub fn new(
        site: &'a str,
        LassoStatistics { loadings, responses, excess }: LassoStatistics,
        residual: &DVector<f64>,
        variance: &DMatrix<f64>,
        covariance: &DMatrix<f64>,
    ) -> Self {
        let spread = cross(variance, &loadings);
        Self {
            site,
            residuals: loadings.tr_mul(residual),
            variances: (0..excess.len()).map(|j| dot(column(&spread, j), column(&loadings, j))).collect(),
            covariances: cross(&covariance.transpose(), &loadings),
            responses,
            excess,
        }
    }
}

/// What to take from the pooled estimate, and what to add to its covariance.
pub struct Adjustment {
    pub shift: DVector<f64>,
    pub variance: DMatrix<f64>,
    /// For each term of E, the chance of its entry's selection.
    pub chances: Vec<f64>,
    /// How much selection is expected to add to the sum of the sites' squared departures from the pooled estimate.
    pub surplus: f64,
}

/// One way in which a site could have selected an entry: a term and a sign.
struct Way {
    /// How far past the threshold the statistic is expected if β is the pooled estimate, in standard deviations.
    excess: f64,
    /// The covariance of that with the pooled estimate.
    covariance: Vec<f64>,
    /// How far it moves with the site's own slope.
    response: f64,
    /// The share of its variance that the pooled estimate leaves.
    left: f64,
}

/// The event that an entry comes into the model.
pub trait Event {
    /// The log of its chance if β is so many standard errors from the pooled estimate, along V·`direction`.
    fn log_chance_along<'a>(&'a self, direction: &[f64]) -> Box<dyn Fn(f64) -> f64 + 'a>;

    /// The log of its chance if each site's own slope varies about the pooled one with a further `variance`.
    fn log_chance_with(&self, variance: f64) -> f64;

    /// V∇P, at the pooled estimate.
    fn gradient(&self, size: usize) -> Vec<f64>;

    /// E(Σz² | the event) − E(Σz²) for the sites' statistics z, given the pooled estimate. It is twice the slope of
    /// log P in the log of their variance.
    fn surplus(&self) -> f64;
}

/// For each site, the ways in which it could have selected an entry, and how many of the sites had to.
struct Selected {
    ways: Vec<Vec<Way>>,
    needed: usize,
}

/// The selective estimate for one entry, in standard errors of the pooled one.
struct Peak {
    distance: f64,
    /// What it adds to the variance.
    variance: f64,
    log_chance: f64,
}

pub fn any_of(chances: impl Iterator<Item = f64>) -> f64 {
    chances.fold(0.0, |any, next| any + (1.0 - any) * next)
}

/// The chances that 0, 1, … of some independent events happen. The last is that of `most` or more.
fn count_distribution(chances: impl Iterator<Item = f64>, most: usize) -> Vec<f64> {
    let mut counts = embed(&[1.0], &[0], most + 1);
    for chance in chances {
        for count in (0..most).rev() {
            counts[count + 1] += counts[count] * chance;
            counts[count] *= 1.0 - chance;
        }
    }
    counts
}

/// Maximises −t²/2 − log P over the t standard errors that β moves along V·`direction`.
fn peak(event: &dyn Event, direction: &[f64]) -> Peak {
    let at = event.log_chance_along(direction);
    let (mut low, mut high) = (-FURTHEST, 0.0);
    for _ in 0..40 {
        let middle = (low + high) / 2.0;
        let [before, after] = [at(middle - STEP), at(middle + STEP)];
        if before > -FURTHEST * FURTHEST / 2.0 && middle + (after - before) / (2.0 * STEP) > 0.0 {
            high = middle;
        } else {
            low = middle;
        }
    }
    // Where log P is convex selection adds information, and to leave that out errs on the safe side.
    let information =
        1.0 + (at(high - 10.0 * STEP) - 2.0 * at(high) + at(high + 10.0 * STEP)) / (10.0 * STEP).powi(2);
    Peak { distance: -high, variance: 1.0 / information.clamp(LEAST_LEFT, 1.0) - 1.0, log_chance: at(high) }
}

impl Selected {
    fn log_chance_at(&self, variance: &dyn Fn(&Way) -> f64) -> f64 {
        let of_site =
            |ways: &Vec<Way>| any_of(ways.iter().map(|way| normal_tail(-way.excess / variance(way).sqrt())));
        count_distribution(self.ways.iter().map(of_site), self.needed)[self.needed].max(1e-300).ln()
    }

    /// Each site's chance of selecting, if its ways move by `distance` times their `slopes`.
    fn site_chances(&self, slopes: &[Vec<f64>], distance: f64) -> Vec<f64> {
        let of_site = |(site, ways): (usize, &Vec<Way>)| {
            let moved = |k: usize| slopes.get(site).map_or(0.0, |slopes| slopes[k] * distance);
            any_of(ways.iter().enumerate().map(|(k, way)| normal_tail(-way.excess - moved(k))))
        };
        self.ways.iter().enumerate().map(of_site).collect()
    }
}

impl Event for Selected {
    fn log_chance_along<'a>(&'a self, direction: &[f64]) -> Box<dyn Fn(f64) -> f64 + 'a> {
        let slopes = |ways: &Vec<Way>| ways.iter().map(|way| dot(&way.covariance, direction)).collect();
        let slopes: Vec<Vec<f64>> = self.ways.iter().map(slopes).collect();
        Box::new(move |distance| {
            count_distribution(self.site_chances(&slopes, distance).into_iter(), self.needed)[self.needed]
                .ln()
        })
    }

    fn log_chance_with(&self, variance: f64) -> f64 {
        self.log_chance_at(&|way| 1.0 + way.response.powi(2) * variance)
    }

    fn surplus(&self) -> f64 {
        let [less, more] = [-STEP, STEP].map(|step| self.log_chance_at(&|way| way.left * (1.0 + step)));
        (more - less) / STEP
    }

    /// A way counts when it is the only one at its site, and the other sites are one short.
    fn gradient(&self, size: usize) -> Vec<f64> {
        let (chances, mut gradient) = (self.site_chances(&[], 0.0), vec![0.0; size]);
        for (site, ways) in self.ways.iter().enumerate() {
            let others =
                chances.iter().enumerate().filter(|(other, _)| *other != site).map(|(_, chance)| *chance);
            let is_pivotal = count_distribution(others, self.needed)[self.needed - 1];
            let misses: f64 = ways.iter().map(|way| normal_tail(way.excess)).product();
            for way in ways {
                let hazard = normal_density(way.excess) / normal_tail(way.excess);
                add_scaled(&mut gradient, is_pivotal * misses * hazard, &way.covariance);
            }
        }
        gradient
    }
}

/// `variance` is the pooled estimate's, of which only the columns at `free` count.
pub fn adjustment(
    model: &Model,
    fit: usize,
    selectors: &[Selector],
    variance: &DMatrix<f64>,
    free: &[usize],
) -> Adjustment {
    let (size, factor) = (variance.nrows(), Factor::of_block(variance, free));
    let solve = |covariance: &[f64]| embed(&factor.solve(&pick(covariance, free)), free, size);
    let explained = |covariance: &[f64]| dot(covariance, &solve(covariance));
    let (entries, poll) = (model.entries(fit), model.poll(fit));
    let of_entry = |entry: &Vec<usize>| {
        let event = event(model, fit, entry, selectors, poll.as_ref(), &explained)?;
        let chance = event.log_chance_with(0.0).exp();
        let gradient: Vec<f64> = event.gradient(size).iter().map(|slope| slope / chance).collect();
        let length =
            Some(explained(&gradient).sqrt()).filter(|length| (1e-9..f64::INFINITY).contains(length))?;
        let step: Vec<f64> = gradient.iter().map(|slope| slope / length).collect();
        Some((peak(&*event, &solve(&step)), step, event.surplus()))
    };
    let (mut shift, mut roots) = (vec![0.0; size], DMatrix::zeros(entries.len(), size));
    let (mut chances, mut surplus) = (vec![1.0; size], 0.0);
    for (k, found) in crate::host::parallel::map(entries.iter().collect(), of_entry).into_iter().enumerate() {
        let Some((Peak { distance, variance, log_chance }, step, own_surplus)) = found else { continue };
        add_scaled(&mut shift, distance, &step);
        (0..size).for_each(|j| roots[(k, j)] = variance.sqrt() * step[j]);
        let own_gain = -distance * distance / 2.0 - log_chance;
        entries[k].iter().for_each(|j| chances[*j] = (-own_gain).exp());
        surplus += own_surplus;
    }
    Adjustment { shift: shift.into(), variance: gram(&roots), chances, surplus }
}

/// `None` if the entry would be in the model whatever the slopes were.
pub fn event(
    model: &Model,
    fit: usize,
    entry: &[usize],
    selectors: &[Selector],
    poll: Option<&Poll>,
    explained: &dyn Fn(&[f64]) -> f64,
) -> Option<Box<dyn Event>> {
    Some(match poll {
        Some(poll) => Box::new(Elected::new(model, fit, poll, entry, selectors, explained)?),
        None => Box::new(selected(model, fit, entry, selectors, explained)?),
    })
}

/// The event that enough sites select one of the entry's terms, with a sign that some site gave it. `None` if
/// the sites whose rows say nothing of the entry were enough.
fn selected(
    model: &Model,
    fit: usize,
    entry: &[usize],
    selectors: &[Selector],
    explained: &dyn Fn(&[f64]) -> f64,
) -> Option<Selected> {
    let is_taken = |selector: &Selector, (j, side): (usize, usize)| {
        selector.excess[j].is_some_and(|own| own[side] > 0.0)
    };
    let signed = entry.iter().flat_map(|j| [(*j, 0), (*j, 1)]);
    let signed: Vec<_> =
        signed.filter(|own| selectors.iter().any(|selector| is_taken(selector, *own))).collect();
    let is_silent = |site: &str| {
        !selectors.iter().any(|selector| {
            crate::text::names::key(selector.site) == crate::text::names::key(site)
                && signed.iter().any(|own| is_taken(selector, *own))
        })
    };
    let selecting = model
        .selections
        .iter()
        .filter(|own| entry.iter().any(|j| own.selected[fit].contains(&model.terms[fit][*j])));
    let silent = selecting.filter(|own| is_silent(&own.site)).count();
    let needed = model
        .plan
        .settings
        .min_sites
        .checked_sub(silent)
        .filter(|needed| *needed > 0 && !signed.is_empty())?;
    let furthest = 0.8 * FURTHEST / (needed as f64).sqrt();
    let ways = |selector: &Selector| {
        let way = |&(j, side): &(usize, usize)| {
            let (sign, covariance, variance) =
                ([-1.0, 1.0][side], column(&selector.covariances, j), selector.variances[j]);
            let excess =
                Some(selector.excess[j]?[side]).filter(|excess| excess.is_finite() && variance > 0.0)?;
            let explained = explained(covariance);
            let deviation = variance.max(explained / (1.0 - LEAST_LEFT)).sqrt();
            Some(Way {
                excess: ((excess - sign * selector.residuals[j]) / deviation).clamp(-furthest, furthest),
                covariance: covariance.iter().map(|own| sign * own / deviation).collect(),
                left: 1.0 - explained / (deviation * deviation),
                response: selector.responses[j] / deviation,
            })
        };
        signed.iter().filter_map(way).collect()
    };
    Some(Selected { ways: selectors.iter().map(ways).collect(), needed })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The pooled estimate is the mean of `sites` independent statistics of unit variance, and has their correlation.
    fn event(sites: usize, excess: f64, needed: usize) -> Selected {
        let correlation = (sites as f64).powf(-0.5);
        let way = || {
            vec![Way {
                excess,
                covariance: vec![correlation],
                response: 1.0,
                left: 1.0 - correlation.powi(2),
            }]
        };
        Selected { ways: (0..sites).map(|_| way()).collect(), needed }
    }

    #[test]
    fn the_peak_is_that_of_the_selective_likelihood_on_a_grid() {
        for (sites, excess, needed) in [(2, -1.0, 1), (4, -2.5, 1), (4, 0.5, 2), (16, -1.0, 2)] {
            let likelihood = |t: f64| {
                let miss = normal_tail(excess + t / (sites as f64).sqrt());
                let one = f64::from(needed == 2) * sites as f64 * (1.0 - miss) * miss.powi(sites as i32 - 1);
                -t * t / 2.0 - (1.0 - miss.powi(sites as i32) - one).ln()
            };
            let best = (-4000..=0)
                .map(|t| f64::from(t) / 1000.0)
                .max_by(|a, b| likelihood(*a).total_cmp(&likelihood(*b)))
                .unwrap();
            let information =
                (2.0 * likelihood(best) - likelihood(best - 0.01) - likelihood(best + 0.01)) / 1e-4;
            let Peak { distance, variance, .. } = peak(&event(sites, excess, needed), &[1.0]);
            assert!((distance + best).abs() < 2e-3, "{distance} for {best}");
            assert!(((1.0 + variance) * information - 1.0).abs() < 0.01, "{variance} for {information}");
        }
    }

    #[test]
    fn a_column_that_is_selected_almost_surely_is_left_alone() {
        let Peak { distance, variance, .. } = peak(&event(32, 1.0, 1), &[1.0]);
        assert!(distance < 1e-6 && variance < 1e-6, "{distance} {variance}");
    }
}
