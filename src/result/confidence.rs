//! A result's intervals at another confidence level, one at a time or simultaneous.

use super::{BetweenSites, Fit, Interval, Report};
use crate::diagnostic::{Result, catalog};
use crate::model::check_confidence;
use crate::stats::distributions::normal_quantile;
use crate::stats::simultaneous::critical_value;
use nalgebra::DMatrix;

impl Fit {
    pub(crate) fn covariance_matrix(&self) -> Result<DMatrix<f64>> {
        let rows = self.covariance.as_ref().ok_or_else(catalog::no_covariance)?;
        let (size, entry) = (self.coefficients.len(), |i: usize, j: usize| rows.get(i)?.get(j).copied());
        Ok(DMatrix::from_fn(size, size, |i, j| entry(i, j).unwrap_or(f64::NAN)))
    }
}

impl Report {
    /// Recomputes the intervals for another confidence level, and nothing else.
    pub fn set_confidence(&mut self, confidence: f64) -> Result<()> {
        check_confidence(confidence)?;
        self.set_intervals(confidence, self.settings.simultaneous)
    }

    /// Makes each fit's intervals hold for all of its coefficients at once, or for one at a time.
    pub fn set_simultaneous(&mut self, simultaneous: bool) -> Result<()> {
        self.set_intervals(self.settings.level, simultaneous)
    }

    fn set_intervals(&mut self, confidence: f64, simultaneous: bool) -> Result<()> {
        let critical =
            |fit: &Fit| fit.covariance_matrix().map(|covariance| critical_value(&covariance, confidence));
        let critical: Vec<f64> =
            if simultaneous { crate::host::parallel::try_map(&self.fits, critical)? } else { Vec::new() };
        for (index, fit) in self.fits.iter_mut().enumerate() {
            let (alone, together) = (normal_quantile(0.5 + confidence / 2.0), critical.get(index));
            for coefficient in &mut fit.coefficients {
                coefficient.sites.iter_mut().for_each(|site| site.interval = site.interval.reaching(alone));
                coefficient.intervals_mut().for_each(|own| *own = own.reaching(*together.unwrap_or(&alone)));
                if let Some(BetweenSites { spread, prediction, .. }) = &mut coefficient.between_sites {
                    let mean = coefficient.selective;
                    let new_site = Interval { std_error: mean.std_error.hypot(*spread), ..mean }
                        .reaching(*together.unwrap_or(&alone));
                    *prediction = [new_site.lower, new_site.upper];
                }
            }
        }
        (self.settings.level, self.settings.simultaneous) = (confidence, simultaneous);
        self.raise_format();
        Ok(())
    }
}
