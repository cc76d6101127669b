//! Round 4: a site's score, Hessian and score variance at the pooled estimate. See "The fourth round" in docs/method.md.

use super::Rules;
use super::disclosure::{Contrasts, Hat, Reportable, WeightedGrams};
use super::least_squares::ON_THE_FIT;
use super::loss::check::{CheckLoss, Residuals, Smoothed};
use super::prepare::Sample;
use crate::error::{Error, ErrorKind, Result};
use crate::model::Target;
use crate::protocol::{Estimate, FitScores, Matrix, SampleScore, SampleSummary};
use crate::solve::design::{Design, Values};
use crate::solve::kernels::{add_scaled, minus, sandwich, times};
use crate::solve::stats::{median_and_spread, quantile};
use crate::solve::{embed, pick};
use nalgebra::DMatrix;
use std::sync::Arc;

/// Slopes with over this many times the loss of a sample's own fit would sort its rows by their columns,
/// and the score would then count the rows of whatever group the coordinator chose.
const WORST_LOSS: f64 = 2.0;

/// A sample that has a part in the site's summary.
pub struct Part<'a> {
    pub sample: &'a Sample,
    pub reportable: &'a Reportable,
    pub summary: &'a SampleSummary,
}

pub fn second_estimate() -> Error {
    Error::new(
        ErrorKind::Disclosure,
        "it has already sent scores for this model at other slopes, and the two together could show single rows; \
         the coordinator can use its summary alone",
    )
}

/// A part with the terms that it may report on.
struct Reported<'a> {
    part: Part<'a>,
    terms: &'a [usize],
    contrasts: Contrasts,
    /// The columns of the terms that are kept in `contrasts`.
    hat: Hat,
    /// The combinations of columns whose slopes are withheld, and so are fitted here.
    withheld: Option<Design>,
}

pub fn scores(parts: Vec<Part>, estimate: &Estimate, fit: usize, rules: Rules) -> FitScores {
    let (plan, terms) = (&estimate.model.plan, &estimate.model.terms[fit]);
    let targets = plan.settings.targets();
    let loss = CheckLoss { taus: targets[fit].quantiles().unwrap_or_default() };
    let (mut scores, mut reported, mut residuals) = (FitScores::default(), Vec::new(), Vec::new());
    for part in parts {
        let (place, own) =
            (if part.summary.held { "held" } else { "selecting" }, Reported::new(part, terms, loss));
        match own.allowed_residuals(&estimate.slopes[fit], loss, &targets[..fit], rules) {
            Ok(found) => {
                reported.push(own);
                residuals.push(found);
            }
            Err(why) => scores.declined.push(format!("among its {place} rows, {}", why.cause())),
        }
    }
    if reported.is_empty() {
        return scores;
    }
    let all_rows = plan.sites.iter().map(|site| site.complete_rows.unwrap_or(site.rows)).sum();
    let smoothed =
        Smoothed::new(residuals, loss, all_rows, plan.settings.bandwidth, rules).and_then(|smoothed| {
            reported.iter().zip(smoothed).map(|(own, smoothed)| own.score(smoothed, rules)).collect()
        });
    match smoothed {
        Ok(parts) => scores.parts = parts,
        Err(why) => scores.declined.push(why.cause().to_owned()),
    }
    scores
}

impl<'a> Reported<'a> {
    fn new(part: Part<'a>, terms: &'a [usize], loss: CheckLoss) -> Self {
        let (basis, estimable) = part.reportable.basis(terms);
        let mut contrasts = part.reportable.contrasts(terms, &estimable);
        part.reportable.withhold_extremes(&mut contrasts, terms, loss.taus, None);
        let (kept, others): (Vec<usize>, Vec<usize>) =
            (0..estimable.kept.len()).partition(|place| contrasts.kept.contains(&estimable.kept[*place]));
        // Each moves its own slope and leaves every contrast as it is.
        let combination = |&place: &usize| {
            let offsets: Vec<f64> =
                contrasts.weights.column(estimable.kept[place]).iter().map(|w| -w).collect();
            let mut direction = embed(&offsets, &kept, estimable.kept.len());
            direction[place] = 1.0;
            Values::Numbers(Arc::new(basis.design.multiply(&direction)))
        };
        let (columns, rows) = (others.iter().map(combination).collect::<Vec<_>>(), basis.design.height());
        let withheld = (!columns.is_empty()).then(|| Design::new(&columns, rows, (0..rows).collect()));
        Self { hat: basis.with_columns(&kept), part, terms, contrasts, withheld }
    }

    fn allowed_residuals(
        &self,
        slopes: &[f64],
        loss: CheckLoss,
        earlier: &[Target],
        rules: Rules,
    ) -> Result<Residuals> {
        let refuse = |why: &str| Err(Error::new(ErrorKind::Disclosure, why));
        let rows = self.hat.design.height();
        if !loss.allows_score_sums(rows, earlier, rules) {
            return refuse("too few lie beyond this quantile, or between it and another");
        }
        let (values, is_fitted) = self.residuals(slopes, loss)?;
        let own_loss = loss.total(&self.residuals(&self.part.summary.estimate, loss)?.0);
        let overfit = rows as f64 / rows.saturating_sub(self.terms.len() + 1).max(1) as f64;
        if rules.min_rows > 1 && loss.total(&values) > WORST_LOSS * overfit * own_loss {
            return refuse("the pooled slopes fit so badly that a score could count small groups");
        }
        Ok(Residuals::new(values, is_fitted, &self.hat, loss))
    }

    /// y − Xβ in the data's own units once the withheld slopes are fitted, and the rows that they then pass through.
    fn residuals(&self, slopes: &[f64], loss: CheckLoss) -> Result<(Vec<f64>, Vec<bool>)> {
        let Part { sample, reportable, .. } = self.part;
        let design = sample.design.with_columns(self.terms).with_rows(&reportable.rows);
        let features = design.features().iter().zip(slopes);
        let standard: Vec<f64> = features.clone().map(|(feature, slope)| slope * feature.scale).collect();
        let centre: f64 = features.map(|(feature, slope)| slope * feature.centre).sum();
        let mut values = design.remainders(&pick(&sample.own_response, design.table_rows()), &standard);
        values.iter_mut().for_each(|value| *value -= centre);
        let Some(withheld) = &self.withheld else { return Ok((values, vec![false; design.height()])) };

        let (median, unit) = median_and_spread(&values);
        let standard: Vec<f64> = values.iter().map(|value| (value - median) / unit.max(1e-60)).collect();
        let fit = loss.refit(withheld, &standard, None)?;
        // Most rows stay where they are, so that the site's two samples can share an intercept.
        let mut moves = minus(&standard, &fit.remainders);
        let usual = quantile(&moves, 0.5);
        moves.iter_mut().for_each(|own| *own -= usual);
        add_scaled(&mut values, -unit, &moves);
        let is_fitted = |(remainder, own): (&f64, &f64)| {
            own.abs() > ON_THE_FIT && fit.intercepts.iter().any(|a| (remainder - a).abs() <= ON_THE_FIT)
        };
        Ok((values, fit.remainders.iter().zip(&moves).map(is_fitted).collect()))
    }

    fn score(&self, smoothed: Smoothed, rules: Rules) -> Result<SampleScore> {
        let Smoothed { scores, kernels, local_scales, score_scale } = smoothed;
        let (Contrasts { kept, weights }, design) = (&self.contrasts, &self.hat.design);
        let grams = WeightedGrams::new(self.part.reportable, &pick(self.terms, kept), &self.hat, rules)?;
        let mut densities = grams.spread_out(&kernels);
        densities.iter_mut().zip(local_scales).for_each(|(density, scale)| *density /= scale);
        // With the intercept fitted, the columns count from their mean near the fit.
        let mass: f64 = densities.iter().sum();
        let centre: Vec<f64> = design.correlate(&densities).iter().map(|sum| sum / mass).collect();
        let mut score = design.correlate(&scores);
        add_scaled(&mut score, -scores.iter().sum::<f64>(), &centre);

        let squares: Vec<f64> = scores.iter().map(|score| score * score).collect();
        let scales = self.part.sample.design.with_columns(self.terms);
        let to_own = DMatrix::from_fn(kept.len(), self.terms.len(), |i, j| {
            weights[(i, j)] * scales.features()[j].scale
        });
        Ok(SampleScore {
            held: self.part.summary.held,
            score: times(&to_own.transpose(), &score),
            hessian: Matrix(sandwich(&to_own, &grams.about(&centre, &densities))),
            variance: Matrix(sandwich(&to_own, &grams.about(&centre, &grams.spread_out(&[squares])))),
            score_scale,
        })
    }
}
