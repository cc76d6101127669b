//! Round 3: one sample's estimates on the model, with their information, in the data's own units.

use super::disclosure::{Contrasts, Hat, Reportable};
use super::prepare::Sample;
use super::restate::Sent;
use super::select::{self, Choice};
use super::{Rules, covariance, density, refit, restate};
use crate::error::{Error, Result};
use crate::order::Order as _;
use crate::parallel;
use crate::protocol::{Matrix, Method, Model, Part, Plan};
use crate::solve::kernels::{sandwich, times};
use crate::solve::quantile::Start;
use crate::solve::{approach, pick, spread};
use nalgebra::DMatrix;

/// With fewer rows for each parameter, too few lie near a quantile fit for a sandwich. It would come out many
/// times too large, and rest on those few, so the covariance is left to be the inverse of the information.
const FEWEST_FOR_A_SANDWICH: usize = 5;
/// Much wider kernels weigh a group's rows alike, and the covariance would then give away rounded counts.
const WIDEST_BESIDE_ROUNDING: f64 = 2.0;

/// What the sample may report on, in all the fits that it has the rows for.
fn reportable(sample: &Sample, model: &Model, rules: Rules) -> Result<Reportable> {
    let has_rows = |(terms, levels): &(&Vec<usize>, &[f64])| check_rows(sample, terms, levels, rules).is_ok();
    let fits = model.terms.iter().zip(model.plan.settings.fits()).filter(has_rows);
    let mut terms: Vec<usize> = fits.flat_map(|(terms, _)| terms).copied().collect();
    terms.order();
    terms.dedup();
    if rules.is_nearly_constant(sample.response.iter().copied()) {
        return Err(Error::input("its response is the same in all rows, or in all but a few"));
    }
    Reportable::new(&sample.design, terms, &sample.is_personal, rules)
}

fn check_rows(sample: &Sample, terms: &[usize], levels: &[f64], rules: Rules) -> Result<()> {
    select::check_tails(sample.design.height(), levels)?;
    rules.allow_model(terms.len(), sample.design.height())
}

/// For each fit, the sample's part, or `None` if its model is empty, or why it is declined; and the rows of the
/// table behind those parts, if there are any. `choices` are what these rows selected; held rows have none.
pub fn parts(
    sample: &Sample,
    choices: &[Choice],
    model: &Model,
    rules: Rules,
) -> (Vec<Result<Option<Part>>>, Option<Vec<usize>>) {
    let (reportable, all_levels) = (reportable(sample, model, rules), model.plan.settings.fits());
    let parts = parallel::map(model.terms.iter().enumerate().collect(), |(fit, terms)| {
        if terms.is_empty() {
            return Ok(None);
        }
        let levels = all_levels[fit];
        check_rows(sample, terms, levels, rules)?;
        let reportable = reportable.as_ref().map_err(Error::clone)?;
        rules.allow_model(terms.len(), reportable.rows.len())?;
        let (basis, estimable) = reportable.basis(terms);
        let job = Job {
            allows_score_sums: rules.allows_score_sums(reportable.rows.len(), levels, &all_levels[..fit]),
            response: pick(&sample.response, &reportable.rows),
            choice: choices.get(fit),
            plan: &model.plan,
            sample,
            reportable,
            basis,
            estimable,
            terms,
            levels,
            rules,
        };
        job.part().map(Some)
    });
    let reportable = reportable.ok().filter(|_| parts.iter().flatten().any(Option::is_some));
    (parts, reportable.map(|reportable| pick(sample.design.table_rows(), &reportable.rows)))
}

/// One fit on one sample.
struct Job<'a> {
    sample: &'a Sample,
    reportable: &'a Reportable,
    /// The model's independent columns on the rows that may be reported on, and the response there.
    basis: Hat,
    response: Vec<f64>,
    estimable: Contrasts,
    choice: Option<&'a Choice>,
    terms: &'a [usize],
    plan: &'a Plan,
    levels: &'a [f64],
    allows_score_sums: bool,
    rules: Rules,
}

/// A fit on the basis, in standard units.
struct Fitted {
    slopes: Vec<f64>,
    /// What may be reported of the slopes, and the covariance of that.
    contrasts: Contrasts,
    covariance: Option<DMatrix<f64>>,
    noise: f64,
    tied: bool,
}

impl Job<'_> {
    fn part(&self) -> Result<Part> {
        let contrasts = self.reportable.contrasts(self.terms, &self.estimable);
        let fitted = match (self.plan.settings.method, self.levels) {
            (_, []) => self.least_squares(contrasts),
            (Method::Robust, _) => self.quantiles(contrasts),
            (Method::Paper, _) => self.surrogate(contrasts),
        };
        self.in_own_units(fitted?)
    }

    fn regress(&self, response: &[f64]) -> refit::LeastSquares {
        refit::least_squares(&self.basis.design, &self.basis.factor, &pick(response, &self.reportable.rows))
    }

    fn least_squares(&self, mut contrasts: Contrasts) -> Result<Fitted> {
        let fit = self.regress(&self.sample.response).unless_exact()?;
        if self.rules.is_dominated(&fit.residuals.iter().map(|r| r * r).collect::<Vec<_>>()) {
            return Err(Error::input(
                "its least-squares fit would rest on a few extreme values of the response; \
                 check for codes that mean a missing value (--missing), or fit a quantile",
            ));
        }
        self.reportable.withhold_few_events(&mut contrasts, self.terms, &self.response);
        let covariance = (self.plan.settings.method == Method::Robust).then(|| {
            covariance::of_least_squares(
                &self.basis,
                &fit,
                &contrasts.weights_at(&self.estimable.kept),
                self.rules,
            )
        });
        Ok(Fitted { slopes: fit.slopes, contrasts, covariance, noise: fit.noise, tied: false })
    }

    fn quantiles(&self, mut contrasts: Contrasts) -> Result<Fitted> {
        let Self { basis, response, levels, .. } = self;
        let start =
            self.choice.map(|choice| pick(&pick(&choice.surrogate.pilot, self.terms), &self.estimable.kept));
        let start = match levels {
            &&[tau] => approach::closer(&basis.design, &basis.factor, response, tau, start),
            _ => start.map(Start::rough),
        };
        let mut fit = refit::quantiles(&basis.design, response, levels, start)?;
        refit::share_tied_scores(&basis.design, &mut fit);
        let side = |remainder: &f64| {
            let residual = remainder - fit.intercepts[0];
            if residual.abs() <= density::ON_THE_FIT { 0 } else { residual.signum() as i8 }
        };
        let sides: Option<Vec<i8>> = (levels.len() == 1).then(|| fit.remainders.iter().map(side).collect());
        self.reportable.withhold_extremes(&mut contrasts, self.terms, levels, sides.as_deref());

        let mut widen = self.plan.settings.bandwidth;
        let density = density::summed(&fit, levels, widen)?;
        if self.reportable.rounds_counts() {
            widen = widen.min(WIDEST_BESIDE_ROUNDING);
        }
        let weights = contrasts.weights_at(&self.estimable.kept);
        let covariance = (response.len() >= FEWEST_FOR_A_SANDWICH * basis.factor.rank())
            .then(|| covariance::of_quantiles(basis, &fit, levels, density, widen, &weights, self.rules))
            .transpose()?;
        let (noise, tied) =
            (density::score_deviation(levels) / density, density::is_tied(&fit, response, levels));
        Ok(Fitted { slopes: fit.slopes, contrasts, covariance, noise, tied })
    }

    /// The paper's least-squares fit of the surrogate response.
    fn surrogate(&self, mut contrasts: Contrasts) -> Result<Fitted> {
        if !self.allows_score_sums {
            return Err(Error::input(format!(
                "the paper's method needs {} rows beyond each quantile level and between any two; \
                 choose levels nearer 0.5 or further apart",
                self.rules.min_rows
            )));
        }
        let own;
        let surrogate = match self.choice {
            Some(choice) => &choice.surrogate,
            None => {
                own = select::surrogate(self.sample, self.plan, self.levels, self.rules)?;
                &own
            }
        };
        self.reportable.withhold_extremes(&mut contrasts, self.terms, self.levels, None);
        let slopes = self.regress(&surrogate.response).slopes;
        Ok(Fitted { slopes, contrasts, covariance: None, noise: surrogate.noise, tied: surrogate.tied })
    }

    /// The response's standard deviation, in standard units.
    fn response_scale(&self, sent: &Sent, noise: f64) -> f64 {
        let response = &self.sample.response;
        let rows = response.len() as f64;
        if self.levels.is_empty() {
            // The true total, less the two parts that are sent, would be what was withheld from them.
            return (sent.squares_left(&[], noise).0 / rows).sqrt();
        }
        let mean = response.iter().sum::<f64>() / rows;
        let squares: Vec<f64> = response.iter().map(|y| (y - mean).powi(2)).collect();
        if self.rules.is_dominated(&squares) { 1.0 } else { (squares.iter().sum::<f64>() / rows).sqrt() }
    }

    fn in_own_units(&self, fitted: Fitted) -> Result<Part> {
        let Self { sample, terms, .. } = self;
        let Contrasts { kept, weights } = &fitted.contrasts;
        let gram = sandwich(weights, &self.reportable.gram(&pick(terms, kept))?);
        let reported = |slopes: &[f64]| {
            spread(&times(weights, &spread(slopes, &self.estimable.kept, terms.len())), kept, terms.len())
        };
        let estimate = reported(&fitted.slopes);
        let is_robust = self.plan.settings.method == Method::Robust;
        let sent =
            Sent { terms, rows: sample.design.height(), gram: &gram, rank: kept.len(), slopes: &estimate };
        let restated = self.choice.map(|choice| {
            let restated = if self.levels.is_empty() {
                restate::lasso(choice, &sent, sent.pilot_noise(choice, fitted.noise))
            } else if self.allows_score_sums {
                let slopes = &reported(&self.regress(&choice.surrogate.response).slopes);
                restate::lasso(choice, &Sent { slopes, ..sent }, choice.surrogate.noise)
            } else {
                // The surrogate's slopes would tell too much, so the estimate stands in for them.
                restate::lasso(choice, &sent, choice.surrogate.noise)
            };
            (&choice.selected, restated)
        });

        // A slope in own units, times this, is the slope in standard units.
        let to_standard = |term: usize| sample.design.features()[term].scale / sample.response_unit;
        let to_own =
            |(term, slope): (&usize, &f64)| if *slope == 0.0 { 0.0 } else { slope / to_standard(*term) };
        let scales: Vec<f64> = terms.iter().map(|term| to_standard(*term) / fitted.noise).collect();
        let embedding =
            DMatrix::from_fn(kept.len(), terms.len(), |i, j| to_own((&terms[j], &f64::from(kept[i] == j))));
        Ok(Part {
            held: self.choice.is_none(),
            rows: sample.design.height(),
            estimate: terms.iter().zip(&estimate).map(to_own).collect(),
            information: Matrix(DMatrix::from_fn(terms.len(), terms.len(), |i, j| {
                gram[(i, j)] * (scales[i] * scales[j])
            })),
            covariance: fitted.covariance.as_ref().map(|covariance| Matrix(sandwich(&embedding, covariance))),
            lasso: restated
                .iter()
                .flat_map(|(selected, restated)| selected.iter().zip(&restated.lasso))
                .map(to_own)
                .collect(),
            margins: restated.filter(|_| is_robust).map_or(Vec::new(), |(_, restated)| restated.margins),
            noise: fitted.noise * sample.response_unit,
            response_scale: (!is_robust)
                .then(|| sample.response_unit * self.response_scale(&sent, fitted.noise)),
            tied: fitted.tied,
        })
    }
}
