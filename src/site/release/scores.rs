//! Round 4: a site's score, Hessian and score variance at the pooled estimate. See "The fourth round" in docs/method.md.

use crate::diagnostic::{Diagnostic, Error, Result, catalog};
use crate::model::Target;
use crate::protocol::{Estimate, FitScores, Matrix, PlannedSite, SampleScore, SampleSummary};
use crate::site::Rules;
use crate::site::estimate::least_squares::ON_THE_FIT;
use crate::site::estimate::loss::check_loss::{CheckLoss, Residuals, Smoothed};
use crate::site::prepare::Sample;
use crate::site::release::disclosure::{Contrasts, Reportable, WeightedGrams};
use crate::site::release::imputations;
use crate::site::rules::check_units_beyond;
use crate::stats::design::{Design, Values};
use crate::stats::distributions::normal_quantile;
use crate::stats::factor::Factor;
use crate::stats::hat::Hat;
use crate::stats::kernels::{add_scaled, column, combine, dot, minus, sandwich, times};
use crate::stats::order_statistics::{median_and_spread, quantile};
use crate::stats::sampling::unweighted;
use crate::stats::{embed, pick};
use nalgebra::DMatrix;
use std::sync::Arc;

/// Slopes with over this many times the loss of a sample's own fit would sort its rows by their columns,
/// and the score would then count the rows of whatever group the coordinator chose.
const WORST_LOSS: f64 = 2.0;
/// A tail is long if it reaches this many times as far as that of a normal law with the same median and quartile.
const LONG_TAIL: f64 = 2.5;

/// A sample that has a part in the site's summary.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub sample: &'a Sample,
    pub reportable: &'a Reportable,
    pub summary: &'a SampleSummary,
    /// What the summary reports on. The score tells of no more.
    pub contrasts: &'a Contrasts,
    /// What its fit could estimate.
    pub estimable: &'a Contrasts,
}

/// A part with the terms that it may report on.
struct Reported<'a> {
    part: Part<'a>,
    terms: &'a [usize],
    /// The columns of the terms that are kept in its contrasts.
    hat: Hat,
    /// The combinations of columns whose slopes are withheld, and so are fitted here.
    withheld: Option<Design>,
}

/// A part's rows with densities that may be sent.
struct Weighed<'a> {
    smoothed: Smoothed,
    grams: WeightedGrams<'a>,
    densities: Vec<f64>,
    mass: f64,
    /// With the intercept fitted, the columns count from this: their mean near the fit.
    centre: Vec<f64>,
}

pub fn scores(parts: Vec<Part>, estimate: &Estimate, fit: usize, rules: Rules) -> FitScores {
    let mut first = of_one_imputation(&parts, estimate, fit, rules);
    let count = parts.iter().filter_map(|own| own.sample.imputations.as_ref()).map(|all| all.count).max();
    let others = crate::host::parallel::map((1..count.unwrap_or(1)).collect(), |number| {
        let samples: Vec<Sample> = parts.iter().map(|own| own.sample.reimputed(number)).collect();
        let reportables: Vec<Reportable> = parts
            .iter()
            .zip(&samples)
            .map(|(own, sample)| own.reportable.reimputed(&sample.design))
            .collect();
        let part = |k: usize| Part { sample: &samples[k], reportable: &reportables[k], ..parts[k] };
        of_one_imputation(&(0..parts.len()).map(part).collect::<Vec<_>>(), estimate, fit, rules).parts
    });
    for own in std::mem::take(&mut first.parts) {
        let is_imputed = |part: &&Part| part.summary.held == own.held && part.sample.imputations.is_some();
        let all: Vec<&SampleScore> = [&own]
            .into_iter()
            .chain(others.iter().flatten().filter(|other| other.held == own.held))
            .collect();
        match parts.iter().find(is_imputed) {
            Some(part) if all.len() == 1 => {
                first.declined.push(among(part.summary, &catalog::imputations_not_fitted()))
            }
            _ if all.len() == 1 => first.parts.push(own),
            _ => first.parts.push(imputations::score(&all)),
        }
    }
    first
}

/// Whether the rules let the `part`'s rows be measured against the estimate of a `fit` at all.
pub fn is_allowed(part: Part, estimate: &Estimate, fit: usize, rules: Rules) -> bool {
    let targets = estimate.model.plan.settings.targets();
    let (own, taus) =
        (Reported::new(part, &estimate.model.terms[fit]), targets[fit].quantiles().unwrap_or_default());
    own.allowed_residuals(&estimate.slopes[fit], CheckLoss { taus }, &targets[..fit], rules).is_ok()
}

fn of_one_imputation(parts: &[Part], estimate: &Estimate, fit: usize, rules: Rules) -> FitScores {
    let (plan, terms) = (&estimate.model.plan, &estimate.model.terms[fit]);
    let targets = plan.settings.targets();
    let loss = CheckLoss { taus: targets[fit].quantiles().unwrap_or_default() };
    let (mut scores, mut reported, mut residuals) = (FitScores::default(), Vec::new(), Vec::new());
    for part in parts {
        let own = Reported::new(*part, terms);
        match own.allowed_residuals(&estimate.slopes[fit], loss, &targets[..fit], rules) {
            Ok(found) => {
                reported.push(own);
                residuals.push(found);
            }
            Err(why) => scores.declined.push(among(own.part.summary, &why)),
        }
    }
    if reported.is_empty() {
        return scores;
    }
    scores.long_tailed = reported[0].has_long_tail(loss);
    let counts: Vec<Vec<usize>> = reported.iter().map(|own| own.effective_rows(rules)).collect();
    scores.effective_rows = (0..terms.len()).map(|j| counts.iter().map(|own| own[j]).sum()).collect();
    let all_rows = plan.sites.iter().map(PlannedSite::usable_rows).sum();
    let smoothed = Smoothed::new(residuals, loss, all_rows, plan.settings.bandwidth, &rules);
    scores.declined.extend(smoothed.as_ref().err().map(|why| why.cause().clone()));
    let weighed: Vec<Result<Weighed>> = reported
        .iter()
        .zip(smoothed.unwrap_or_default())
        .map(|(own, smoothed)| own.weigh(smoothed, rules))
        .collect();
    let shared = shared_centre(&reported, &weighed);
    for (own, weighed) in reported.iter().zip(weighed) {
        match weighed.and_then(|weighed| own.score(weighed, shared.as_deref(), loss, all_rows, rules)) {
            Ok(part) => scores.parts.push(part),
            Err(why) => scores.declined.push(among(own.part.summary, &why)),
        }
    }
    scores
}

/// One centre for a site's two samples, in the data's own units, if both report on the same terms and withhold none.
/// Each with its own would have an intercept of its own in effect, and the seed would move the estimate.
fn shared_centre(reported: &[Reported], weighed: &[Result<Weighed>]) -> Option<Vec<f64>> {
    let ([first, second], [Ok(a), Ok(b)]) = (reported, weighed) else { return None };
    let is_alike = first.part.contrasts.kept == second.part.contrasts.kept
        && reported.iter().all(|own| own.withheld.is_none());
    let share = a.mass / (a.mass + b.mass);
    let at = |own: &Reported, weighed: &Weighed, j: usize| {
        let feature = &own.hat.design.features()[j];
        feature.centre + feature.scale * weighed.centre[j]
    };
    is_alike.then(|| {
        (0..a.centre.len()).map(|j| share * at(first, a, j) + (1.0 - share) * at(second, b, j)).collect()
    })
}

fn among(summary: &SampleSummary, why: &Error) -> Diagnostic {
    catalog::in_part_of_rows(summary.held, why.cause()).cause().clone()
}

impl<'a> Reported<'a> {
    fn new(part: Part<'a>, terms: &'a [usize]) -> Self {
        let Part { contrasts, estimable, .. } = part;
        let basis = part.reportable.basis_of(terms, estimable);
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
        let columns: Vec<Values> = others.iter().map(combination).collect();
        let withheld = (!columns.is_empty()).then(|| basis.design.with_values(&columns));
        Self { hat: basis.with_columns(&kept), part, terms, withheld }
    }

    /// Judged by the middle one of the responses beyond τ.
    fn has_long_tail(&self, loss: CheckLoss) -> bool {
        let (&[tau], Sample { design, response, .. }) = (loss.taus, self.part.sample) else { return false };
        let (response, end) = (unweighted(response, design.weights().as_deref()), f64::from(tau > 0.5));
        let [far, near] = [tau, 0.5].map(|from| {
            let level = (from + end) / 2.0;
            (quantile(&response, level) - quantile(&response, 0.5)) / normal_quantile(level)
        });
        far > LONG_TAIL * near
    }

    fn allowed_residuals(
        &self,
        slopes: &[f64],
        loss: CheckLoss,
        earlier: &[Target],
        rules: Rules,
    ) -> Result<Residuals> {
        let rows = self.hat.design.height();
        if !rules.allows_score_sums_beside(rows, loss.taus, earlier) {
            return Err(catalog::few_rows_for_score());
        }
        let (values, fitted) = self.residuals(slopes, loss)?;
        check_units_beyond(&self.hat.design, &values, loss.taus, rules)?;
        let total = |values: &[f64]| loss.total(&unweighted(values, self.hat.design.weights().as_deref()));
        let own_loss = total(&self.residuals(&self.part.summary.estimate, loss)?.0);
        let overfit = rows as f64 / rows.saturating_sub(self.terms.len() + 1).max(1) as f64;
        if rules.min_rows > 1 && total(&values) > WORST_LOSS * overfit * own_loss {
            return Err(catalog::estimate_fits_badly());
        }
        Ok(Residuals::new(values, fitted, &self.hat, loss))
    }

    /// y − Xβ in the data's own units once the withheld slopes are fitted, and the rows that they then pass through.
    fn residuals(&self, slopes: &[f64], loss: CheckLoss) -> Result<(Vec<f64>, Vec<usize>)> {
        let Part { sample, reportable, .. } = self.part;
        let design = sample.design.with_columns(self.terms).with_rows(&reportable.rows);
        let mut values = design.own_remainders(&pick(&sample.own_response, design.table_rows()), slopes);
        let Some(withheld) = &self.withheld else { return Ok((values, Vec::new())) };

        let (median, unit) = median_and_spread(&values);
        let standard: Vec<f64> = values.iter().map(|value| (value - median) / unit.max(1e-60)).collect();
        let fit = loss.refit(withheld, &standard, None)?;
        // Most rows stay where they are, so that the site's two samples can share an intercept.
        let mut moves = minus(&standard, &fit.remainders);
        let usual = quantile(&moves, 0.5);
        moves.iter_mut().for_each(|own| *own -= usual);
        add_scaled(&mut values, -unit, &moves);
        let is_fitted = |&row: &usize| {
            moves[row].abs() > ON_THE_FIT
                && fit.intercepts.iter().any(|a| (fit.remainders[row] - a).abs() <= ON_THE_FIT)
        };
        Ok((values, (0..moves.len()).filter(is_fitted).collect()))
    }

    fn weigh(&self, smoothed: Smoothed, rules: Rules) -> Result<Weighed<'_>> {
        let terms = pick(self.terms, &self.part.contrasts.kept);
        let grams = WeightedGrams::new(self.part.reportable, &terms, &self.hat, rules)?;
        let mut densities = grams.spread_out(&|rung| smoothed.kernel(rung));
        densities.iter_mut().zip(smoothed.local_scales()).for_each(|(density, scale)| *density /= scale);
        let mass: f64 = densities.iter().sum();
        let centre = self.hat.design.correlate(&densities).iter().map(|sum| sum / mass).collect();
        Ok(Weighed { smoothed, grams, densities, mass, centre })
    }

    fn score(
        &self,
        weighed: Weighed,
        shared_centre: Option<&[f64]>,
        loss: CheckLoss,
        all_rows: usize,
        rules: Rules,
    ) -> Result<SampleScore> {
        let Weighed { smoothed: Smoothed { scores, score_scale, .. }, grams, densities, centre, .. } =
            weighed;
        let (Contrasts { kept, weights }, design) = (self.part.contrasts, &self.hat.design);
        let centre = shared_centre.map_or(centre, |shared| {
            shared.iter().zip(design.features()).map(|(at, own)| (at - own.centre) / own.scale).collect()
        });
        let scores = self.less_withheld(scores, &densities);
        let mut score = design.correlate(&scores);
        add_scaled(&mut score, -scores.iter().sum::<f64>(), &centre);

        let variance = match self.hat.cluster_meat(&scores, scores.len() as f64 / all_rows as f64, &rules) {
            Some(meat) => {
                let centring = |i: usize, j: usize| if i == 0 { -centre[j] } else { f64::from(i == j + 1) };
                sandwich(&DMatrix::from_fn(kept.len() + 1, kept.len(), centring), &meat)
            }
            None => {
                let squares: Vec<f64> = scores.iter().map(|score| score * score).collect();
                grams.about(&centre, &grams.spread_out(&|rung| (rung == 0).then_some(&squares)))?
            }
        };
        // The rows beyond the fit carry the score's variance, and each slope takes up one of them.
        let tail = loss.taus.iter().map(|tau| tau.min(1.0 - tau)).fold(0.0, f64::max);
        let variance = variance / (1.0 - kept.len() as f64 / (tail * all_rows as f64)).max(0.5);
        let hessian = grams.about(&centre, &densities)?;
        let scales = self.part.sample.design.with_columns(self.terms);
        let to_own = DMatrix::from_fn(kept.len(), self.terms.len(), |i, j| {
            weights[(i, j)] * scales.features()[j].scale
        });
        Ok(SampleScore {
            held: self.part.summary.held,
            score: times(&to_own.transpose(), &score),
            hessian: Matrix(sandwich(&to_own, &hessian)),
            variance: Matrix(sandwich(&to_own, &variance)),
            score_scale,
            missing_information: Vec::new(),
        })
    }

    /// The `scores` once the withheld slopes have taken their own Newton step. A small group's fit passes through one
    /// of its rows, and in a tail the others' scores then all have one sign, which would count against the reference.
    fn less_withheld(&self, mut scores: Vec<f64>, densities: &[f64]) -> Vec<f64> {
        let Some(withheld) = &self.withheld else { return scores };
        let sums = [vec![scores.iter().sum()], withheld.correlate(&scores)].concat();
        let step = Factor::new(&withheld.gram(Some(densities))).solve(&sums);
        for ((score, moved), density) in scores.iter_mut().zip(withheld.multiply(&step[1..])).zip(densities) {
            *score -= density * (step[0] + moved);
        }
        scores
    }

    /// Kish's count for each slope, with a row's weight the square of its pull on that slope. It is rounded to a
    /// power of √2 times the rule's least number, and is never below that, so it tells nothing of a single row.
    fn effective_rows(&self, rules: Rules) -> Vec<usize> {
        let (design, inverse) = (&self.hat.design, self.hat.factor.inverse());
        let mut sums = vec![[0.0; 2]; design.width()];
        for (_, block) in design.blocks() {
            let mut pulls = vec![0.0; block.nrows()];
            for (j, [squares, fourths]) in sums.iter_mut().enumerate() {
                let weights = column(&inverse, j + 1).iter().enumerate();
                combine(&mut pulls, weights.map(|(k, weight)| (*weight, column(&block, k))));
                *squares += dot(&pulls, &pulls);
                pulls.iter_mut().for_each(|pull| *pull *= *pull);
                *fourths += dot(&pulls, &pulls);
            }
        }
        let (least, mut rows) = (rules.min_rows as f64, vec![0; self.terms.len()]);
        for (j, [squares, fourths]) in self.part.contrasts.kept.iter().zip(sums) {
            let steps = (2.0 * (squares * squares / fourths / least).log2()).round().max(0.0);
            rows[*j] = (least * (steps / 2.0).exp2()).round() as usize;
        }
        rows
    }
}
