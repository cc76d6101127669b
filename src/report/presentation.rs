//! What can be changed in a finished result: the labels and the units shown.

use crate::diagnostic::{Result, catalog};
use crate::model::{Term, check_units};
use crate::result::{BetweenSites, Coefficient, Fit, Interval, Report};
use crate::text::names;
use crate::text::numbers::short;
use std::borrow::Cow;
use std::collections::BTreeMap;

/// The settings that can also be changed in a finished result.
#[derive(Default, serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Presentation {
    /// The confidence level of the intervals.
    level: Option<f64>,
    /// Widens a fit's intervals so that they hold for all of its coefficients at once.
    simultaneous: Option<bool>,
    /// For a column, the number of its units that tables, plots and sentences show a slope for.
    per: Option<BTreeMap<String, f64>>,
    /// For a column, what plots and sentences call it.
    label: Option<BTreeMap<String, String>>,
    /// For a column, what its numbers are measured in.
    unit: Option<BTreeMap<String, String>>,
}

impl Presentation {
    /// Changes what is given, and leaves the rest.
    pub fn apply(self, report: &mut Report) -> Result<()> {
        let Self { level, simultaneous, per, label, unit } = self;
        level.into_iter().try_for_each(|level| report.set_confidence(level))?;
        simultaneous.into_iter().try_for_each(|together| report.set_simultaneous(together))?;
        label.into_iter().try_for_each(|label| report.set_label(label))?;
        unit.into_iter().try_for_each(|unit| report.set_unit(unit))?;
        per.into_iter().try_for_each(|per| report.set_per(per))
    }
}

impl Report {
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
            return Err(catalog::per_of_unknown_column(name, &numbers));
        }
        self.settings.per = per;
        self.raise_format();
        Ok(())
    }

    /// Says what plots and sentences call these columns, in place of their names or their files' labels.
    pub fn set_label(&mut self, label: BTreeMap<String, String>) -> Result<()> {
        self.check_known(&label, &self.settings.label)?;
        self.settings.label = label;
        self.raise_format();
        Ok(())
    }

    /// Says what these columns' numbers are measured in.
    pub fn set_unit(&mut self, unit: BTreeMap<String, String>) -> Result<()> {
        self.check_known(&unit, &self.settings.unit)?;
        self.settings.unit = unit;
        self.raise_format();
        Ok(())
    }

    fn check_known(&self, words: &BTreeMap<String, String>, before: &BTreeMap<String, String>) -> Result<()> {
        let mut known = self.columns();
        known.extend(self.candidates.iter().flat_map(|own| &own.not_selected).chain(before.keys()).cloned());
        words
            .keys()
            .find(|name| !names::is_among(name, &known))
            .map_or(Ok(()), |name| Err(catalog::label_of_unknown_column(name, &self.columns())))
    }

    /// The response's column, and then those of the models.
    pub(super) fn columns(&self) -> Vec<String> {
        let terms: Vec<Term> = self.fits.iter().flat_map(Fit::terms).collect();
        let mut columns: Vec<&str> = terms.iter().flat_map(Term::columns).collect();
        columns.sort_by_cached_key(|name| names::natural_order(name));
        columns.dedup();
        self.response_term().columns().into_iter().chain(columns).map(str::to_owned).collect()
    }

    /// How many of a term's units its slope is shown for. A logarithm's does not depend on units.
    pub(super) fn units(&self, term: &Term) -> f64 {
        match term {
            Term::Column { column } => names::look_up(column, &self.settings.per).copied().unwrap_or(1.0),
            Term::Level { .. } | Term::Function { .. } | Term::Spline { .. } => 1.0,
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
            let scale = |own: &mut Interval| *own = own.times(units);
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
        crate::text::numbers::percent(self.settings.level)
            + if self.settings.simultaneous { " simultaneous" } else { "" }
    }
}
