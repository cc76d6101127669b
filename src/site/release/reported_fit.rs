//! A fit of round 3, and which of its slopes the rules let out under each loss.

use super::disclosure::{Contrasts, Reportable};
use super::restate::Sent;
use crate::diagnostic::{Result, catalog};
use crate::model::{Method, Target};
use crate::protocol::Plan;
use crate::site::estimate::least_squares::{ON_THE_FIT, least_squares};
use crate::site::estimate::loss::{self, Job};
use crate::site::estimate::select::LassoFit;
use crate::site::prepare::Sample;
use crate::site::rules::{Rules, Units, check_units_beyond};
use crate::stats::hat::Hat;
use crate::stats::{pick, support};
use nalgebra::DMatrix;

/// Much wider kernels weigh a group's rows alike, and the covariance would then give away rounded counts.
const WIDEST_BESIDE_ROUNDING: f64 = 2.0;

/// One fit that is asked of one sample.
pub struct Asked<'a> {
    pub sample: &'a Sample,
    pub reportable: &'a Reportable,
    /// The model's independent columns on the rows that may be reported on, and the response there.
    pub basis: Hat,
    pub response: Vec<f64>,
    pub estimable: Contrasts,
    /// `None` for held rows.
    pub selection: Option<&'a LassoFit>,
    /// E
    pub terms: &'a [usize],
    pub plan: &'a Plan,
    pub target: &'a Target,
    /// The study's fits before this one, with which it can be compared.
    pub earlier: &'a [Target],
    pub rules: Rules,
}

pub struct ReportedFit {
    /// β̂_k, on the basis.
    pub slopes: Vec<f64>,
    /// What may be reported of the slopes, and V_k for that.
    pub contrasts: Contrasts,
    pub covariance: Option<DMatrix<f64>>,
    /// The centred Gram matrix of the contrasts' terms, as it may be sent.
    pub gram: DMatrix<f64>,
    /// The share of each contrast's variance that comes from imputing. Empty if nothing is imputed.
    pub missing_information: Vec<f64>,
    /// The surrogate's least-squares slopes, which the lasso saw. `None` where `slopes` are those or stand in for them.
    pub surrogate_slopes: Option<Vec<f64>>,
    /// σ̂_k
    pub error_scale: f64,
    pub tied: bool,
}

impl Asked<'_> {
    /// The fit of a later imputation reports what the `first` did.
    pub fn fit(&self, first: Option<&ReportedFit>) -> Result<ReportedFit> {
        let (settings, loss) = (&self.plan.settings, loss::of(self.target));
        if let (Method::Paper, Some(taus)) = (settings.method, self.target.quantiles()) {
            return self.fit_of_surrogate(taus);
        }
        let widest = if self.reportable.rounds_counts() { WIDEST_BESIDE_ROUNDING } else { f64::INFINITY };
        let pilot =
            self.selection.map(|own| pick(&pick(&own.surrogate.pilot, self.terms), &self.estimable.kept));
        let job = Job {
            basis: &self.basis,
            response: &self.response,
            start: first.map(|own| own.slopes.clone()).or(pilot),
            bandwidths: [settings.bandwidth, settings.bandwidth.min(widest)],
            guard: &self.rules,
        };
        let fit = loss.estimate(&job)?;
        let contrasts =
            first.map_or_else(|| self.contrasts(&fit.residuals), |own| Ok(own.contrasts.clone()))?;
        let covariance = match settings.method {
            Method::Robust => (fit.covariance)(&contrasts.weights_at(&self.estimable.kept))?,
            Method::Paper => None,
        };
        let sendable = self.selection.filter(|lasso| {
            !lasso.surrogate.response.is_empty()
                && self.target.quantiles().is_some_and(|taus| self.allows_score_sums(taus))
                && !self.would_show_rows(lasso, &fit.slopes, &contrasts)
        });
        let surrogate_slopes = sendable.map(|lasso| self.regress(&lasso.surrogate.response));
        Ok(ReportedFit {
            slopes: fit.slopes,
            gram: first.map_or_else(
                || self.reportable.gram(self.terms, &self.estimable, &contrasts),
                |own| Ok(own.gram.clone()),
            )?,
            missing_information: Vec::new(),
            contrasts,
            covariance,
            surrogate_slopes,
            error_scale: fit.error_scale,
            tied: fit.tied,
        })
    }

    /// Those that rest on no small group, and that a fit with these `residuals` does not leave to a few rows.
    fn contrasts(&self, residuals: &[f64]) -> Result<Contrasts> {
        let (design, mut contrasts) =
            (&self.basis.design, self.reportable.contrasts(self.terms, &self.estimable));
        if let Some(taus) = self.target.quantiles() {
            check_units_beyond(design, residuals, taus, self.rules)?;
            let side =
                |residual: &f64| if residual.abs() <= ON_THE_FIT { 0 } else { residual.signum() as i8 };
            let sides: Option<Vec<i8>> = (taus.len() == 1).then(|| residuals.iter().map(side).collect());
            self.reportable.withhold_extremes(&mut contrasts, self.terms, taus, sides.as_deref());
            return Ok(contrasts);
        }
        let squares: Vec<f64> = residuals.iter().map(|r| r * r).collect();
        if !self.target.has_bounded_score()
            && self
                .rules
                .is_dominated(&Units::new(design).totals(0..squares.len(), &design.weighted(&squares)))
        {
            return Err(catalog::dominant_responses());
        }
        self.reportable.withhold_few_events(&mut contrasts, self.terms, &self.response);
        Ok(contrasts)
    }

    /// The paper's local estimator: the least-squares fit of the surrogate response.
    fn fit_of_surrogate(&self, taus: &[f64]) -> Result<ReportedFit> {
        if !self.allows_score_sums(taus) {
            return Err(catalog::too_few_rows_for_paper(self.rules.min_rows));
        }
        let surrogate = match self.selection {
            Some(lasso) => &lasso.surrogate,
            None => &loss::of(self.target).surrogate(self.sample, self.plan, &self.rules)?,
        };
        let mut contrasts = self.reportable.contrasts(self.terms, &self.estimable);
        self.reportable.withhold_extremes(&mut contrasts, self.terms, taus, None);
        Ok(ReportedFit {
            slopes: self.regress(&surrogate.response),
            gram: self.reportable.gram(self.terms, &self.estimable, &contrasts)?,
            missing_information: Vec::new(),
            contrasts,
            covariance: None,
            surrogate_slopes: None,
            error_scale: surrogate.error_scale,
            tied: surrogate.tied,
        })
    }

    fn allows_score_sums(&self, taus: &[f64]) -> bool {
        self.rules.allows_score_sums_beside(self.response.len(), taus, self.earlier)
    }

    /// The slopes of a response that is given for all of the sample's rows.
    fn regress(&self, response: &[f64]) -> Vec<f64> {
        least_squares(&self.basis.design, &self.basis.factor, &pick(response, &self.reportable.rows)).slopes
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
        let agreeing =
            in_both.map(|(term, slope)| (pilot[term] - slope).abs() <= ON_THE_FIT).collect::<Vec<_>>();
        let coincides =
            !agreeing.is_empty() && !agreeing.contains(&false) && slopes.len() <= agreeing.len() + 1;
        !counts_all || coincides
    }

    /// The σ̂ that set λ. Under least squares it is worked out from what is sent, as the true one would tell what was withheld.
    pub fn penalty_scale(&self, selection: &LassoFit, sent: &Sent, error_scale: f64) -> f64 {
        if !matches!(self.target, Target::Mean) {
            return selection.surrogate.error_scale;
        }
        let fitted =
            support(&pick(&selection.surrogate.pilot, sent.terms), &pick(&selection.penalty, sent.terms));
        let (squares, freedom) = sent.squares_left(&fitted, error_scale);
        (squares / freedom).sqrt()
    }

    /// The response's standard deviation. Under least squares it too is from what is sent, since the true total less its
    /// two parts would be what was withheld from them.
    pub fn response_scale(&self, sent: &Sent, error_scale: f64) -> f64 {
        if matches!(self.target, Target::Mean) {
            return (sent.squares_left(&[], error_scale).0 / sent.rows as f64).sqrt();
        }
        let (response, rows) = (&self.sample.response, self.sample.response.len() as f64);
        let mean = response.iter().sum::<f64>() / rows;
        let squares: Vec<f64> = response.iter().map(|y| (y - mean).powi(2)).collect();
        if self.rules.is_dominated(&squares) { 1.0 } else { (squares.iter().sum::<f64>() / rows).sqrt() }
    }
}
