//! One sample's fit of one model, and which of its slopes may be reported.

use super::disclosure::{Contrasts, Hat, Reportable};
use super::prepare::Sample;
use super::select::{self, LassoFit};
use super::{Rules, covariance, density, refit};
use crate::error::{Error, Result};
use crate::protocol::{Method, Plan};
use crate::solve::quantile::Start;
use crate::solve::{pick, warm_start};
use nalgebra::DMatrix;

/// With fewer rows for each parameter, too few lie near a quantile fit for a sandwich. It would come out many
/// times too large, and rest on those few, so the covariance is left to be the inverse of the information.
const FEWEST_FOR_A_SANDWICH: usize = 5;
/// Much wider kernels weigh a group's rows alike, and the covariance would then give away rounded counts.
const WIDEST_BESIDE_ROUNDING: f64 = 2.0;

/// One fit on one sample.
pub struct Job<'a> {
    pub sample: &'a Sample,
    pub reportable: &'a Reportable,
    /// The model's independent columns on the rows that may be reported on, and the response there.
    pub basis: Hat,
    pub response: Vec<f64>,
    pub estimable: Contrasts,
    pub selection: Option<&'a LassoFit>,
    pub terms: &'a [usize],
    pub plan: &'a Plan,
    pub taus: &'a [f64],
    pub allows_score_sums: bool,
    pub rules: Rules,
}

/// A fit on the basis, in standard units.
pub struct Fitted {
    pub slopes: Vec<f64>,
    /// What may be reported of the slopes, and the covariance of that.
    pub contrasts: Contrasts,
    pub covariance: Option<DMatrix<f64>>,
    /// The surrogate's least-squares slopes, which the lasso saw. `None` where `slopes` are those or stand in for them.
    pub seen: Option<Vec<f64>>,
    pub error_scale: f64,
    pub tied: bool,
}

impl Job<'_> {
    pub fn fit(&self) -> Result<Fitted> {
        let contrasts = self.reportable.contrasts(self.terms, &self.estimable);
        match (self.plan.settings.method, self.taus) {
            (_, []) => self.least_squares(contrasts),
            (Method::Robust, _) => self.quantiles(contrasts),
            (Method::Paper, _) => self.surrogate(contrasts),
        }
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
        Ok(Fitted {
            slopes: fit.slopes,
            contrasts,
            covariance,
            seen: None,
            error_scale: fit.error_scale,
            tied: false,
        })
    }

    fn quantiles(&self, mut contrasts: Contrasts) -> Result<Fitted> {
        let Self { basis, response, taus, .. } = self;
        let start = self
            .selection
            .map(|selection| pick(&pick(&selection.surrogate.pilot, self.terms), &self.estimable.kept));
        let start = match taus {
            &&[tau] => warm_start::improve(&basis.design, &basis.factor, response, tau, start),
            _ => start.map(Start::rough),
        };
        let mut fit = refit::quantiles(&basis.design, response, taus, start)?;
        refit::share_tied_scores(&basis.design, &mut fit);
        let side = |remainder: &f64| {
            let residual = remainder - fit.intercepts[0];
            if residual.abs() <= density::ON_THE_FIT { 0 } else { residual.signum() as i8 }
        };
        let sides: Option<Vec<i8>> = (taus.len() == 1).then(|| fit.remainders.iter().map(side).collect());
        self.reportable.withhold_extremes(&mut contrasts, self.terms, taus, sides.as_deref());

        let mut widen = self.plan.settings.bandwidth;
        let density = density::summed(&fit, taus, widen)?;
        if self.reportable.rounds_counts() {
            widen = widen.min(WIDEST_BESIDE_ROUNDING);
        }
        let weights = contrasts.weights_at(&self.estimable.kept);
        let covariance = (response.len() >= FEWEST_FOR_A_SANDWICH * basis.factor.rank())
            .then(|| covariance::of_quantiles(basis, &fit, taus, density, widen, &weights, self.rules))
            .transpose()?;
        let (error_scale, tied) =
            (density::score_deviation(taus) / density, density::is_tied(&fit, response, taus));
        let seen =
            self.selection.filter(|selection| !self.would_show_rows(selection, &fit.slopes, &contrasts));
        let seen = seen.map(|selection| self.regress(&selection.surrogate.response).slopes);
        Ok(Fitted { slopes: fit.slopes, contrasts, covariance, seen, error_scale, tied })
    }

    /// Whether the surrogate's slopes would rest on a few rows, or differ from the exact `slopes` by a few rows.
    /// They are the pilot's refit, moved by whatever rows the pilot counted and this fit does not.
    fn would_show_rows(&self, selection: &LassoFit, slopes: &[f64], contrasts: &Contrasts) -> bool {
        let counts_all =
            self.response.len() == self.sample.response.len() && contrasts.kept.len() == slopes.len();
        // The two fits can also coincide when one has a near copy in place of the other's column.
        let pilot = &selection.surrogate.pilot;
        let in_both = pick(self.terms, &self.estimable.kept)
            .into_iter()
            .zip(slopes)
            .filter(|(term, _)| pilot[*term] != 0.0);
        let agreeing = in_both
            .map(|(term, slope)| (pilot[term] - slope).abs() <= density::ON_THE_FIT)
            .collect::<Vec<_>>();
        let coincides =
            !agreeing.is_empty() && !agreeing.contains(&false) && slopes.len() <= agreeing.len() + 1;
        !self.allows_score_sums || !counts_all || coincides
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
        let surrogate = match self.selection {
            Some(selection) => &selection.surrogate,
            None => {
                own = select::surrogate(self.sample, self.plan, self.taus, self.rules)?;
                &own
            }
        };
        self.reportable.withhold_extremes(&mut contrasts, self.terms, self.taus, None);
        let slopes = self.regress(&surrogate.response).slopes;
        Ok(Fitted {
            slopes,
            contrasts,
            covariance: None,
            seen: None,
            error_scale: surrogate.error_scale,
            tied: surrogate.tied,
        })
    }
}
