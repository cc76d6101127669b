//! Where intervals are known to cover less than they claim. docs/coverage.md has the measurements.

use super::comparisons::Comparisons;
use super::pooling::Sample;
use super::remarks::sites;
use crate::control::Control;
use crate::model::Loss;
use crate::names;
use crate::protocol::{FitScores, Model};
use crate::report::Coefficient;
use crate::solve::factor::Factor;
use nalgebra::DMatrix;

/// A slope must rest in effect on this many rows, and on this many beyond the quantile.
const LEAST_ROWS: f64 = 70.0;
const LEAST_ROWS_BEYOND: f64 = 20.0;
/// From this value of [`Doubts::bias_index`], the sites' own fits are too rough to be averaged or compared.
const MOST_BIAS_INDEX: f64 = 3.5;

pub struct Doubts<'a> {
    pub model: &'a Model,
    pub fit: usize,
    pub samples: &'a [Sample<'a>],
    /// Each site's answer in round 4.
    pub scores: Option<&'a [(&'a str, &'a FitScores)]>,
}

impl Doubts<'_> {
    /// Also marks the `coefficients` that they are about, which are in the order of the `comparisons`.
    pub fn warnings(&self, comparisons: &Comparisons, coefficients: &mut [Coefficient]) -> Vec<String> {
        if coefficients.is_empty() {
            return Vec::new();
        }
        let tail = self.tail();
        let about_all = match self.scores {
            Some(scores) => self.long_tail(scores),
            None => self.rough_fits(),
        };
        let mut thin = Vec::new();
        for (comparison, own) in comparisons.all.iter().zip(coefficients) {
            let rows = self.effective_rows(comparison.source);
            let is_thin = rows < LEAST_ROWS || rows * tail < LEAST_ROWS_BEYOND;
            own.doubtful = is_thin || about_all.is_some();
            thin.extend(is_thin.then(|| own.name.clone()));
        }
        about_all.into_iter().chain(few_rows(&thin, tail)).collect()
    }

    fn long_tail(&self, scores: &[(&str, &FitScores)]) -> Option<String> {
        let long = scores.iter().filter(|(_, own)| own.long_tailed).count();
        (2 * long > scores.len()).then(|| {
            let response = &self.model.plan.settings.response;
            format!(
                "Every interval may be too short, as it would be on pooled rows: {response} has a long tail, and its rows \
                 lie far apart at this quantile. Its logarithm as the response, or a τ nearer 0.5, would help."
            )
        })
    }

    /// The share of the rows that lie beyond the quantile.
    fn tail(&self) -> f64 {
        let targets = self.model.plan.settings.targets();
        let tails = targets[self.fit].quantiles().into_iter().flatten().map(|tau| tau.min(1.0 - tau));
        tails.reduce(f64::max).unwrap_or(0.5)
    }

    /// Whether the result rests on the sites' own fits, and those are far from normal. Least squares is linear in the rows.
    pub fn are_fits_rough(&self) -> bool {
        self.scores.is_none()
            && self.model.plan.settings.loss != Loss::Squared
            && self.bias_index() >= MOST_BIAS_INDEX
    }

    fn rough_fits(&self) -> Option<String> {
        let help = match self.model.plan.settings.can_refine() {
            true => format!(
                "A fourth round removes that{}; by mail it follows from the summaries",
                Control::Rounds.mark_with("4")
            ),
            false => "The response's logarithm, fewer columns, larger sites or a τ nearer 0.5 would help"
                .to_owned(),
        };
        self.are_fits_rough().then(|| {
            format!(
                "Each site's own fit is a little biased, and at these sizes their average may be off by a standard \
                 error or more. {help}."
            )
        })
    }

    /// A fit's bias is of order d/n, so that of the average is Kd/√(Nτ(1−τ)) standard errors times a constant.
    /// That is near zero where the errors have one spread, and grows with the sandwich's excess over J⁻¹.
    fn bias_index(&self) -> f64 {
        let size = self.model.terms[self.fit].len();
        let (mut information, mut variance, mut rows) =
            (DMatrix::zeros(size, size), DMatrix::zeros(size, size), 0);
        for sample in self.samples {
            information += sample.summand.information;
            variance += &sample.summand.score_variance;
            rows += sample.summary.rows;
        }
        let factor = Factor::new(&information);
        let (rank, tail) = (factor.rank() as f64, self.tail());
        let excess = factor.inverse().dot(&variance) / rank - 1.0;
        self.samples.len() as f64 * (rank + 1.0) / (rows as f64 * tail * (1.0 - tail)).sqrt() * excess
    }

    /// Kish's count for slope `j` over all the sites, from each one's own. Not a number without round 4.
    fn effective_rows(&self, j: usize) -> f64 {
        let (mut sum, mut squares) = (0.0, 0.0);
        for (site, scores) in self.scores.unwrap_or_default() {
            let Some(&rows) = scores.effective_rows.get(j).filter(|rows| **rows > 0) else { continue };
            let samples = self.samples.iter().filter(|sample| names::key(sample.site) == names::key(site));
            let weight: f64 =
                samples.map(|own| own.summand.information[(j, j)] * own.summary.error_scale.powi(2)).sum();
            sum += weight;
            squares += weight * weight / rows as f64;
        }
        sum * sum / squares
    }

    /// A note on the samples whose summary stands in for a score.
    pub fn without_scores(&self) -> Vec<String> {
        let Some(scores) = self.scores else { return Vec::new() };
        let reasons = scores.iter().flat_map(|(site, own)| own.declined.iter().map(move |why| (site, why)));
        let mut notes: Vec<String> = reasons
            .map(|(site, why)| format!("Site {site} withholds a score, so its own fit stands in: {why}."))
            .collect();
        let is_silent = |site: &&str| !scores.iter().any(|(from, _)| names::key(from) == names::key(site));
        let silent: Vec<&str> = self.samples.iter().map(|sample| sample.site).filter(is_silent).collect();
        notes.extend(
            (!silent.is_empty())
                .then(|| format!("No scores came from {}, whose own fits stand in.", sites(silent))),
        );
        notes
    }
}

fn few_rows(columns: &[String], tail: f64) -> Option<String> {
    let (beyond, centre) = if tail < 0.5 { (" beyond this quantile", ", a τ nearer 0.5") } else { ("", "") };
    let (intervals, slopes) =
        if columns.len() == 1 { ("interval", "its slope") } else { ("intervals", "each slope") };
    (!columns.is_empty()).then(|| {
        format!(
            "The {intervals} for {} may be too short, even on pooled rows: {slopes} rests on a few rows{beyond}, those of \
             a rare level or of a column's long tail. The column's logarithm, merged levels{centre} or more rows would help.",
            names::list(columns)
        )
    })
}
