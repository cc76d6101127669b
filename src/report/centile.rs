//! One centile at one site, or in the rows of several sites together. See "Centiles" in docs/method.md.

use crate::result::{Equation, Intercept, Interval};
use crate::stats::kernels::{add_scaled, dot, minus};
use crate::stats::mixture::{Distribution, Shifted, quantile_of_shifted};

/// Lines that nearly meet must not shrink a site's residuals to nothing.
const MOST_STRETCH: f64 = 3.0;

struct AtSite<'a> {
    intercept: &'a Intercept,
    residuals: Distribution,
    spread: f64,
}

pub struct Line<'a> {
    pub tau: f64,
    pub equation: &'a Equation,
    sites: Vec<AtSite<'a>>,
}

/// How far apart the quantiles lie about τ.
fn spread(parts: &[Shifted], tau: f64) -> f64 {
    let reach = tau.min(1.0 - tau) / 2.0;
    quantile_of_shifted(parts, tau + reach) - quantile_of_shifted(parts, tau - reach)
}

/// How many times as far apart two `outer` lines are at their terms' values as at the `site`'s centre.
/// Its residuals are those of all its rows, and this gives them the spread of the rows with those values.
pub fn stretch(outer: [(&Line, &[f64]); 2], site: &str) -> Option<f64> {
    let [low, high] = outer.map(|(line, values)| {
        let own = line.sites.iter().find(|own| own.intercept.site == site)?.intercept;
        Some((own.value, line.rise(own, values)))
    });
    let ((low, low_rise), (high, high_rise)) = low.zip(high)?;
    let ratio = 1.0 + (high_rise - low_rise) / (high - low);
    (high > low && ratio.is_finite()).then(|| ratio.clamp(1.0 / MOST_STRETCH, MOST_STRETCH))
}

impl<'a> Line<'a> {
    /// For one `site`, or for all. `None` if there is no intercept for that.
    pub fn new(tau: f64, equation: &'a Equation, site: Option<&str>) -> Option<Self> {
        let at_site = |intercept: &'a Intercept| {
            let others = intercept.residuals.iter().filter(|own| (own.0 - tau).abs() > 1e-9);
            let residuals = Distribution::through(others.copied().chain([(tau, 0.0)]))?;
            let spread =
                spread(&[Shifted { share: 1.0, stretch: 1.0, by: 0.0, distribution: &residuals }], tau);
            Some(AtSite { intercept, residuals, spread })
        };
        let wanted = equation.intercepts.iter().filter(|own| site.is_none_or(|site| own.site == site));
        let sites: Vec<AtSite> = wanted.filter_map(at_site).collect();
        (!sites.is_empty()).then_some(Self { tau, equation, sites })
    }

    fn rise(&self, intercept: &Intercept, values: &[f64]) -> f64 {
        dot(&minus(values, &intercept.centre), &self.equation.slopes)
    }

    /// Each site's share of the rows whose terms have these `values`, and its own quantile there.
    fn parts(&self, values: &[f64], stretch: impl Fn(&str) -> f64) -> Vec<Shifted<'_>> {
        let log_odds = |own: &AtSite| own.intercept.log_odds + dot(&own.intercept.odds_slopes, values);
        let greatest = self.sites.iter().map(log_odds).fold(f64::NEG_INFINITY, f64::max);
        let odds = |own: &AtSite| libm::exp(log_odds(own) - greatest);
        let total: f64 = self.sites.iter().map(odds).sum();
        let each = self.sites.iter().map(|own| Shifted {
            share: odds(own) / total,
            stretch: stretch(&own.intercept.site),
            by: own.intercept.value + self.rise(own.intercept, values),
            distribution: &own.residuals,
        });
        each.collect()
    }

    /// The quantile where the terms have these `values`, with their distances from the sites' centre.
    pub fn at(&self, values: &[f64], stretch: impl Fn(&str) -> f64, confidence: f64) -> (Interval, Vec<f64>) {
        let (parts, is_mixed) = (self.parts(values, stretch), self.sites.len() > 1);
        let estimate = if is_mixed { quantile_of_shifted(&parts, self.tau) } else { parts[0].by };
        let pooled = is_mixed.then(|| spread(&parts, self.tau));
        let (mut departures, mut covariance) = (values.to_vec(), vec![0.0; values.len()]);
        let (mut of_intercepts, mut widening) = (0.0, 0.0);
        for (site, part) in self.sites.iter().zip(&parts) {
            add_scaled(&mut departures, -part.share, &site.intercept.centre);
            add_scaled(&mut covariance, part.share, &site.intercept.covariance);
            // A site's error is one in the share of its rows below the fit. The pooled rows turn that into one of their own.
            let own = pooled
                .map(|pooled| pooled / (site.spread * part.stretch))
                .filter(|own| own.is_normal())
                .unwrap_or(1.0);
            of_intercepts += (part.share * own).powi(2) * site.intercept.variance;
            widening += part.share * own;
        }
        let apart =
            of_intercepts + self.equation.covariance_of(&departures, &departures) * widening.max(1.0).powi(2);
        // The covariance is rough, and must not cancel the rest.
        let variance = (apart + 2.0 * dot(&departures, &covariance)).max(apart / 4.0);
        let of_sites =
            self.sites.iter().filter_map(|own| own.intercept.degrees_of_freedom).reduce(|a, b| a + b);
        let freedom = self.equation.freedom(&departures).into_iter().chain(of_sites).reduce(f64::min);
        (Interval::new(estimate, variance.sqrt(), freedom, confidence), departures)
    }
}
