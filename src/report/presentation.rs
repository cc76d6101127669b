//! What can be changed in a finished result: the confidence, whether it is simultaneous, the labels and the units shown.

use super::{BetweenSites, Coefficient, Fit, Interval, Report};
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Term, check_confidence, check_units};
use crate::names;
use crate::numbers::short;
use crate::solve::simultaneous::critical_value;
use crate::solve::stats::normal_quantile;
use nalgebra::DMatrix;
use std::borrow::Cow;
use std::collections::BTreeMap;

impl Fit {
    pub(super) fn covariance_matrix(&self) -> Result<DMatrix<f64>> {
        let rows = self.covariance.as_ref().ok_or_else(|| {
            Error::new(
                ErrorKind::SavedResult,
                "this result was saved without its covariance; infer it again from the same summaries, or repeat the analysis",
            )
        })?;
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
            if simultaneous { crate::parallel::try_map(&self.fits, critical)? } else { Vec::new() };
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
        self.format = self.format.max(self.settings.format());
        Ok(())
    }

    /// Shows these columns' slopes per so many units in tables, plots and sentences. The result's own numbers stay
    /// per unit.
    pub fn set_per(&mut self, per: BTreeMap<String, f64>) -> Result<()> {
        check_units(&per)?;
        let terms = self.fits.iter().flat_map(|fit| &fit.coefficients).map(Coefficient::term);
        let mut numbers: Vec<String> =
            terms.filter(|term| matches!(term, Term::Column { .. })).map(|term| term.to_string()).collect();
        numbers.sort_by_cached_key(|name| names::natural_order(name));
        numbers.dedup();
        let is_known = |name: &str| {
            names::is_among(name, &numbers) || names::look_up(name, &self.settings.per).is_some()
        };
        if let Some(name) = per.keys().find(|name| !is_known(name)) {
            let known = if numbers.is_empty() { "none".to_owned() } else { names::list(numbers) };
            let why = format!(
                "{name} cannot be shown per some units: the columns of numbers in the model are {known}"
            );
            return Err(Error::of_column(name, why));
        }
        self.settings.per = per;
        self.format = self.format.max(self.settings.format());
        Ok(())
    }

    /// Says what plots and sentences call these columns, in place of their names or their files' labels.
    pub fn set_label(&mut self, label: BTreeMap<String, String>) -> Result<()> {
        self.check_known(&label, &self.settings.label)?;
        self.settings.label = label;
        self.format = self.format.max(self.settings.format());
        Ok(())
    }

    /// Says what these columns' numbers are measured in.
    pub fn set_unit(&mut self, unit: BTreeMap<String, String>) -> Result<()> {
        self.check_known(&unit, &self.settings.unit)?;
        self.settings.unit = unit;
        self.format = self.format.max(self.settings.format());
        Ok(())
    }

    fn check_known(&self, words: &BTreeMap<String, String>, before: &BTreeMap<String, String>) -> Result<()> {
        let mut known = self.columns();
        known.extend(self.candidates.iter().flat_map(|own| &own.not_selected).chain(before.keys()).cloned());
        words.keys().find(|name| !names::is_among(name, &known)).map_or(Ok(()), |name| {
            let columns = names::list(self.columns());
            Err(Error::of_column(
                name,
                format!("{name} cannot have a label or a unit: the result's columns are {columns}"),
            ))
        })
    }

    /// The response's column, and then those of the models.
    pub(super) fn columns(&self) -> Vec<String> {
        let terms: Vec<Term> =
            self.fits.iter().flat_map(|fit| &fit.coefficients).map(Coefficient::term).collect();
        let mut columns: Vec<&str> = terms.iter().flat_map(Term::columns).collect();
        columns.sort_by_cached_key(|name| names::natural_order(name));
        columns.dedup();
        self.response_term().columns().into_iter().chain(columns).map(str::to_owned).collect()
    }

    /// How many of a term's units its slope is shown for. A logarithm's does not depend on units.
    pub(super) fn units(&self, term: &Term) -> f64 {
        match term {
            Term::Column { column } => names::look_up(column, &self.settings.per).copied().unwrap_or(1.0),
            Term::Level { .. } | Term::Function { .. } => 1.0,
            Term::Power { base, exponent } => self.units(base).powf(*exponent),
            Term::Product { left, right } => self.units(left) * self.units(right),
        }
    }

    /// A coefficient's name, with the units that it is shown for.
    pub(super) fn label(&self, coefficient: &Coefficient) -> String {
        match self.units(&coefficient.term()) {
            1.0 => coefficient.name.clone(),
            units => format!("{} (per {})", coefficient.name, short(units)),
        }
    }

    /// The result with its intervals in the units that are shown. Only tables, plots and words may use it.
    pub(super) fn shown(&self) -> Cow<'_, Self> {
        if self.settings.per.is_empty() {
            return Cow::Borrowed(self);
        }
        let mut shown = self.clone();
        for coefficient in shown.fits.iter_mut().flat_map(|fit| &mut fit.coefficients) {
            let units = self.units(&coefficient.term());
            let scale = |Interval { estimate, std_error, lower, upper, .. }: &mut Interval| {
                [estimate, std_error, lower, upper].into_iter().for_each(|number| *number *= units);
            };
            coefficient.intervals_mut().for_each(scale);
            if let Some(BetweenSites { spread, prediction: [lower, upper], .. }) =
                &mut coefficient.between_sites
            {
                [spread, lower, upper].into_iter().for_each(|number| *number *= units);
            }
            coefficient.sites.iter_mut().for_each(|site| scale(&mut site.interval));
        }
        Cow::Owned(shown)
    }

    /// The same, with an increment that a reader can picture for each column that the settings give none.
    pub(super) fn legible(&self) -> Self {
        let mut legible = self.clone();
        let open =
            self.increments.iter().filter(|(column, _)| names::look_up(column, &self.settings.per).is_none());
        legible.settings.per.extend(open.map(|(column, units)| (column.clone(), *units)));
        legible.shown().into_owned()
    }

    /// Such as "90%" or "90% simultaneous".
    pub(super) fn confidence(&self) -> String {
        crate::numbers::percent(self.settings.level)
            + if self.settings.simultaneous { " simultaneous" } else { "" }
    }
}
