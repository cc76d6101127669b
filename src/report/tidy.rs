//! The result as one tidy table, with a row for each coefficient of each fit. Plots, CSV, Python and R all read it.

use crate::result::{Coefficient, Fit, Interval, IntervalKind, Report, RestsOn};
use serde_json::{Map, Value, json};

pub const INTERVAL_FIELDS: [&str; 5] = ["estimate", "std_error", "lower", "upper", "p_value"];
pub const SPREAD_FIELDS: [&str; 3] = ["spread", "prediction_lower", "prediction_upper"];

pub struct Tidy<'a> {
    pub rows: Vec<TidyRow<'a>>,
    fits: &'a [Fit],
    /// Whether the slopes differ by site, so that rows have a spread.
    pub has_spread: bool,
}

pub struct TidyRow<'a> {
    pub fit: &'a Fit,
    pub coefficient: &'a Coefficient,
}

/// In the order of [`INTERVAL_FIELDS`].
pub fn numbers(interval: Option<Interval>) -> [Option<f64>; 5] {
    interval
        .map_or([None; 5], |own| [own.estimate, own.std_error, own.lower, own.upper, own.p_value].map(Some))
}

impl TidyRow<'_> {
    pub fn interval(&self, kind: IntervalKind) -> [Option<f64>; 5] {
        numbers(self.coefficient.interval(kind))
    }

    /// In the order of [`SPREAD_FIELDS`].
    pub fn spread(&self) -> [Option<f64>; 3] {
        let between = self.coefficient.between_sites;
        between.map_or([None; 3], |own| [own.spread, own.prediction[0], own.prediction[1]].map(Some))
    }

    /// Such as "3 of 4 sites", or nothing if it rests on them all.
    pub fn rests_on(&self) -> String {
        self.coefficient.rests_on.map(RestsOn::in_words).unwrap_or_default()
    }

    fn reasons(&self) -> String {
        let names = self.coefficient.reasons.iter().map(|reason| json!(reason).as_str().map(str::to_owned));
        names.flatten().collect::<Vec<_>>().join(", ")
    }
}

impl Report {
    pub(crate) fn tidy(&self) -> Tidy<'_> {
        let rows = self
            .fits
            .iter()
            .flat_map(|fit| fit.coefficients.iter().map(move |coefficient| TidyRow { fit, coefficient }));
        Tidy { rows: rows.collect(), fits: &self.fits, has_spread: !self.settings.slopes.are_shared() }
    }
}

impl<'a> Tidy<'a> {
    /// A column's coefficient in each fit that has it.
    pub fn across_fits(&self, name: &str) -> Vec<Option<&'a Coefficient>> {
        let own: Vec<_> = self.rows.iter().filter(|row| row.coefficient.name == name).collect();
        let in_fit = |fit: &Fit| own.iter().find(|row| std::ptr::eq(row.fit, fit)).map(|row| row.coefficient);
        self.fits.iter().map(in_fit).collect()
    }

    pub fn any(&self, test: impl Fn(&Coefficient) -> bool) -> bool {
        self.rows.iter().any(|row| test(row.coefficient))
    }

    /// By column, as a data frame takes it, with one `kind` of interval.
    pub fn columns(&self, kind: IntervalKind) -> Map<String, Value> {
        let mut columns = Map::new();
        let mut add = |name: &str, cell: &dyn Fn(&TidyRow) -> Value| {
            columns.insert(name.to_owned(), self.rows.iter().map(cell).collect());
        };
        add("tau", &|row| row.fit.tau.into());
        add("term", &|row| row.coefficient.name.clone().into());
        for (place, name) in INTERVAL_FIELDS.into_iter().enumerate() {
            add(name, &|row| row.interval(kind)[place].into());
        }
        add("compared_with", &|row| row.coefficient.compared_with.clone().into());
        add("selected_by", &|row| row.coefficient.selected_by.join(", ").into());
        add("kept", &|row| row.coefficient.kept.into());
        add("doubtful", &|row| row.coefficient.doubtful.into());
        for (place, name) in SPREAD_FIELDS.into_iter().enumerate().filter(|_| self.has_spread) {
            add(name, &|row| row.spread()[place].into());
        }
        if self.any(|own| !own.reasons.is_empty()) {
            add("reasons", &|row| row.reasons().into());
        }
        if self.any(|own| own.rests_on.is_some()) {
            add("rests_on", &|row| row.rests_on().into());
        }
        if self.any(|own| own.missing_information.is_some()) {
            add("missing_information", &|row| row.coefficient.missing_information.into());
        }
        columns
    }
}
