//! What the sites' imputations cost each slope: a share of its variance, and degrees of freedom.

use super::estimators::estimates::Estimates;
use super::estimators::sample::Sample;
use super::estimators::{Problem, Solution};

/// With more degrees of freedom than this, an interval is within a hundredth of its length of the normal one.
const AS_GOOD_AS_NORMAL: f64 = 200.0;

pub struct MissingInformation {
    /// For each term of E, the share of its pooled variance that comes from imputing.
    fractions: Vec<f64>,
    /// Rubin's, with each sample's imputations independent of the others'.
    freedom: Vec<f64>,
}

fn own_fraction(sample: &Sample, j: usize) -> f64 {
    let fractions = sample.score.map_or(&sample.summary.missing_information, |own| &own.missing_information);
    fractions.get(j).copied().unwrap_or(0.0)
}

impl MissingInformation {
    /// `None` unless the study imputes.
    pub fn new(problem: Problem) -> Option<Self> {
        let imputations = Some(problem.model.plan.settings.imputations()).filter(|count| *count > 0)?;
        let of_term = |j: usize| {
            // A sample adds to the pooled variance by its information, and by more as it imputes.
            let part =
                |own: &Sample| own.summand.information[(j, j)] / (1.0 - own_fraction(own, j)).max(0.01);
            let total = problem.samples.iter().map(part).sum::<f64>().max(f64::MIN_POSITIVE);
            let shares = || problem.samples.iter().map(|own| part(own) * own_fraction(own, j) / total);
            (shares().sum::<f64>(), (imputations - 1) as f64 / shares().map(|own| own * own).sum::<f64>())
        };
        let (fractions, freedom) = (0..problem.size()).map(of_term).unzip();
        Some(Self { fractions, freedom })
    }

    /// Of a slope, or of a difference of two, to two decimals.
    pub fn of(&self, weights: &[(usize, f64)]) -> f64 {
        let sum: f64 = weights.iter().map(|(j, _)| self.fractions[*j]).sum();
        (100.0 * sum / weights.len().max(1) as f64).round() / 100.0
    }

    /// Few imputations tell their own scatter poorly, so the intervals then rest on Student's t.
    pub fn limit_freedom(&self, solution: &mut Solution) {
        let limit = |estimates: &mut Estimates| {
            estimates.freedom.resize(self.freedom.len(), f64::INFINITY);
            for (own, by_imputing) in estimates.freedom.iter_mut().zip(&self.freedom) {
                if *by_imputing < AS_GOOD_AS_NORMAL {
                    *own = (1.0 / (1.0 / *own + 1.0 / by_imputing)).round().max(1.0);
                }
            }
        };
        let Solution { selective, naive, barrier, .. } = solution;
        [&mut selective.estimates, naive].into_iter().chain(barrier).for_each(limit);
    }
}
