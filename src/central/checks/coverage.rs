//! Where intervals are known to cover less than they claim. docs/coverage.md has the measurements.

use crate::central::comparisons::{Comparison, Comparisons};
use crate::central::estimators::sample::Sample;
use crate::diagnostic::{Diagnostic, catalog};
use crate::model::{Loss, Target, Term};
use crate::protocol::{FitScores, Model};
use crate::result::{Coefficient, Doubt};
use crate::stats::factor::Factor;
use crate::stats::kernels::sandwich;
use crate::text::names;
use crate::text::names::distinct;
use crate::text::numbers::percent;
use nalgebra::DMatrix;

/// The slope of a number must rest in effect on this many rows, and any slope in a tail on this many beyond the quantile.
const LEAST_ROWS: f64 = 15.0;
const LEAST_ROWS_BEYOND: f64 = 4.0;
/// From this value of [`Roughness::index`], the sites' own fits are too rough to be compared.
const TOO_ROUGH_TO_COMPARE: f64 = 3.5;
/// From this value their average is biased, in the slopes whose variance the errors' uneven spread multiplies this much.
const TOO_ROUGH_TO_AVERAGE: f64 = 10.0;
const UNEVEN_SPREAD: f64 = 2.0;
/// A slope of a smaller model is about as biased as in one with this many parameters.
const FEWEST_PARAMETERS: f64 = 10.0;
/// With fewer sites, the interval for a mean of random slopes is long enough to hide their bias.
const MANY_SITES: usize = 8;
/// A fault of some sites spoils the intervals when they have over this share of the rows.
const TELLING_SHARE: f64 = 0.25;
/// From this fraction of missing information, an estimate leans on the imputations being right.
const MUCH_MISSING: f64 = 0.3;

pub struct Doubts<'a> {
    pub model: &'a Model,
    pub fit: usize,
    pub samples: &'a [Sample<'a>],
    /// Each site's answer in round 4.
    pub scores: Option<&'a [(&'a str, &'a FitScores)]>,
}

/// How far the sites' own fits are from normal.
struct Roughness {
    /// A fit's bias is of order d/n, so that of the average is Kd/√(Nτ(1−τ)) standard errors times a constant.
    /// That is near zero where the errors have one spread, and grows with the sandwich's excess over J⁻¹.
    index: f64,
    /// Each slope's sandwich variance over its entry of J⁻¹.
    inflation: Vec<f64>,
}

impl Doubts<'_> {
    /// Also marks the `coefficients` that they are about, which are in the order of the `comparisons`.
    pub fn warnings(&self, comparisons: &Comparisons, coefficients: &mut [Coefficient]) -> Vec<Diagnostic> {
        let (roughness, mut warnings) = (self.roughness(), Vec::new());
        for doubt in Doubt::ALL {
            let mut marked = Vec::new();
            for (comparison, own) in comparisons.all.iter().zip(&mut *coefficients) {
                if self.applies(doubt, comparison, own, roughness.as_ref()) {
                    own.doubtful = true;
                    own.doubts.push(doubt);
                    marked.push(comparison);
                }
            }
            let mut names = distinct(marked.iter().map(|own| self.model.plan.name_of(&own.term)));
            if marked.len() > 1 && marked.len() == coefficients.len() {
                names.clear();
            }
            warnings.extend((!marked.is_empty()).then(|| self.warning(doubt, &marked, &names)));
        }
        warnings
    }

    fn applies(
        &self,
        doubt: Doubt,
        comparison: &Comparison,
        own: &Coefficient,
        roughness: Option<&Roughness>,
    ) -> bool {
        let (j, tail) = (comparison.source, self.target().tail());
        match doubt {
            Doubt::Ties => self.are_telling(|own| own.summary.tied),
            Doubt::ThinTail => self.are_telling(|own| self.has_thin_tail(own)),
            Doubt::LongTail => self.scores.is_some_and(|scores| {
                2 * scores.iter().filter(|(_, own)| own.long_tailed).count() > scores.len()
            }),
            // Random slopes weigh each site by its own variance, which in a tail rises and falls with its slope.
            Doubt::RoughFits if tail < 0.5 && self.has_many_random_slopes() => {
                roughness.is_some_and(|own| own.index >= TOO_ROUGH_TO_COMPARE)
            }
            Doubt::RoughFits => {
                let raised = (FEWEST_PARAMETERS / (self.size() + 1) as f64).max(1.0);
                roughness.is_some_and(|own| {
                    own.index * raised >= TOO_ROUGH_TO_AVERAGE && own.inflation[j] >= UNEVEN_SPREAD
                })
            }
            Doubt::FewRows => {
                let rows = self.effective_rows(j);
                (rows < LEAST_ROWS && !self.is_group(comparison))
                    || (tail < 0.5 && rows * tail < LEAST_ROWS_BEYOND)
            }
            Doubt::InfluentialRow => self.samples.iter().any(|own| own.summary.swayed.contains(&j)),
            Doubt::MissingInformation => own.missing_information.is_some_and(|own| own >= MUCH_MISSING),
        }
    }

    /// `names` are those of the `marked` coefficients, or none if that is all of them.
    fn warning(&self, doubt: Doubt, marked: &[&Comparison], names: &[String]) -> Diagnostic {
        let (settings, is_in_tail) = (&self.model.plan.settings, self.target().tail() < 0.5);
        let at = |test: &dyn Fn(&Sample) -> bool| {
            let mut sites: Vec<&str> =
                self.samples.iter().filter(|own| test(own)).map(|own| own.site).collect();
            sites.dedup();
            sites
        };
        match doubt {
            Doubt::Ties => catalog::ties(names, &at(&|own| own.summary.tied), !settings.jitter),
            Doubt::ThinTail => {
                let sites = at(&|own| self.has_thin_tail(own));
                catalog::thin_tail(names, &sites, self.rows_needed_beyond(), self.size(), is_in_tail)
            }
            Doubt::LongTail => catalog::long_tail(names, &settings.response, is_in_tail),
            Doubt::RoughFits => {
                catalog::rough_fits(names, settings.can_refine(), !settings.slopes.are_shared(), is_in_tail)
            }
            Doubt::FewRows => {
                let groups = marked.iter().filter(|own| self.is_group(own)).count();
                let has_levels = marked.iter().any(|own| own.baseline.is_some());
                catalog::few_rows(names, groups > 0, groups < marked.len(), has_levels, is_in_tail)
            }
            Doubt::InfluentialRow => {
                let sites = at(&|own| marked.iter().any(|slope| own.summary.swayed.contains(&slope.source)));
                catalog::influential_row(names, &sites, settings.loss == Loss::Squared)
            }
            Doubt::MissingInformation => catalog::missing_information(names, &percent(MUCH_MISSING)),
        }
    }

    fn target(&self) -> Target {
        self.model.plan.settings.targets().swap_remove(self.fit)
    }

    fn size(&self) -> usize {
        self.model.terms[self.fit].len()
    }

    /// Whether it compares two groups of rows.
    fn is_group(&self, comparison: &Comparison) -> bool {
        let is_two_valued = |column: &String| self.model.plan.two_valued.contains_key(column);
        comparison.baseline.is_some()
            || matches!(&comparison.term, Term::Column { column } if is_two_valued(column))
    }

    fn has_many_random_slopes(&self) -> bool {
        !self.model.plan.settings.slopes.are_shared() && self.model.plan.sites.len() >= MANY_SITES
    }

    fn are_telling(&self, is_faulty: impl Fn(&Sample) -> bool) -> bool {
        let rows = |own: &Sample| own.summary.rows as f64;
        self.samples.iter().filter(|own| is_faulty(own)).map(rows).sum::<f64>()
            > TELLING_SHARE * self.samples.iter().map(rows).sum::<f64>()
    }

    fn rows_needed_beyond(&self) -> usize {
        (self.size() + 1).max(10)
    }

    /// A score needs no fit of its own.
    fn has_thin_tail(&self, sample: &Sample) -> bool {
        let target = self.target();
        sample.score.is_none()
            && target.quantiles().is_some()
            && sample.summary.rows as f64 * target.tail() < self.rows_needed_beyond() as f64
    }

    /// Least squares is linear in the rows, so its average is the fit of the pooled rows.
    fn rests_on_own_fits(&self) -> bool {
        self.scores.is_none() && self.model.plan.settings.loss != Loss::Squared
    }

    pub fn are_fits_too_rough_to_compare(&self) -> bool {
        self.roughness().is_some_and(|own| own.index >= TOO_ROUGH_TO_COMPARE)
    }

    /// `None` unless the estimates rest on the sites' own fits.
    fn roughness(&self) -> Option<Roughness> {
        if !self.rests_on_own_fits() {
            return None;
        }
        let size = self.size();
        let (mut information, mut variance, mut rows) =
            (DMatrix::zeros(size, size), DMatrix::zeros(size, size), 0);
        for sample in self.samples {
            information += sample.summand.information;
            variance += &sample.summand.score_variance;
            rows += sample.summary.rows;
        }
        let factor = Factor::new(&information);
        let (rank, tail, inverse) = (factor.rank() as f64, self.target().tail(), factor.inverse());
        let (excess, covariance) = (inverse.dot(&variance) / rank - 1.0, sandwich(&inverse, &variance));
        Some(Roughness {
            index: self.samples.len() as f64 * (rank + 1.0) / (rows as f64 * tail * (1.0 - tail)).sqrt()
                * excess,
            inflation: (0..size).map(|j| covariance[(j, j)] / inverse[(j, j)]).collect(),
        })
    }

    /// Kish's count for slope `j` over all the sites, from each one's own. Not a number without round 4.
    fn effective_rows(&self, j: usize) -> f64 {
        let (mut sum, mut squares) = (0.0, 0.0);
        for (site, scores) in self.scores.unwrap_or_default() {
            let Some(&rows) = scores.effective_rows.get(j).filter(|rows| **rows > 0) else { continue };
            let samples = self.samples.iter().filter(|sample| names::are_same(sample.site, site));
            let weight: f64 =
                samples.map(|own| own.summand.information[(j, j)] * own.summary.error_scale.powi(2)).sum();
            sum += weight;
            squares += weight * weight / rows as f64;
        }
        sum * sum / squares
    }

    /// A note on the samples whose summary stands in for a score.
    pub fn without_scores(&self) -> Vec<Diagnostic> {
        let Some(scores) = self.scores else { return Vec::new() };
        let reasons = scores.iter().flat_map(|(site, own)| own.declined.iter().map(move |why| (site, why)));
        let mut notes: Vec<Diagnostic> =
            reasons.map(|(site, why)| catalog::score_withheld(site, why)).collect();
        let is_silent = |site: &&str| !scores.iter().any(|(from, _)| names::are_same(from, site));
        let mut silent: Vec<&str> = self.samples.iter().map(|sample| sample.site).filter(is_silent).collect();
        silent.dedup();
        notes.extend((!silent.is_empty()).then(|| catalog::no_scores(&silent)));
        notes
    }
}
