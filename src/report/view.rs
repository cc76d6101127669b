//! Which columns of a result are shown, and in what order.

use super::tidy::Tidy;
use crate::model::Term;
use crate::result::{Coefficient, IntervalKind, Report};
use crate::text::names;
use serde::Deserialize;

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Order {
    /// Furthest from zero first, in standard errors.
    #[default]
    Evidence,
    Name,
    /// Selected by the most sites first.
    Sites,
}

#[derive(Clone, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default)]
pub struct View {
    pub order: Order,
    /// Draws the other kinds of interval beside the selective one.
    pub compare: bool,
    /// Only the columns for which an interval that is drawn leaves out zero.
    pub significant_only: bool,
    /// Only names or labels that contain this.
    pub search: String,
    /// The pixels to fit in. Without it, the panels stand side by side at a comfortable width.
    pub width: Option<f64>,
}

/// One column's coefficient in each fit that has it.
pub struct Row<'a> {
    pub name: &'a str,
    pub term: Term,
    /// The same for all the levels of a category.
    variable: String,
    pub fits: Vec<Option<&'a Coefficient>>,
}

impl<'a> Row<'a> {
    pub fn of(table: &Tidy<'a>, name: &'a str) -> Self {
        let fits = table.across_fits(name);
        let term = fits.iter().flatten().next().map_or_else(|| Term::column(name), |own| own.term());
        Self { name, variable: term.whole().key(), term, fits }
    }

    pub fn shares_variable(&self, other: &Self) -> bool {
        self.variable == other.variable
    }

    /// Its level, or the two of a product of categories.
    pub fn levels(&self) -> String {
        self.term.levels().iter().map(|(_, level)| *level).collect::<Vec<_>>().join(" × ")
    }

    pub fn coefficients(&self) -> impl Iterator<Item = &'a Coefficient> {
        self.fits.iter().flatten().copied()
    }

    /// " (3 of 4 sites)", if it rests on fewer sites than the study has. Fits that differ in that give their range.
    pub fn sites_in_brackets(&self) -> String {
        let Some(fewest) = self.coefficients().filter_map(|own| own.rests_on).min_by_key(|own| own.sites)
        else {
            return String::new();
        };
        match self.coefficients().map(|own| own.rests_on.map_or(fewest.of, |own| own.sites)).max() {
            Some(most) if most > fewest.sites => {
                format!(" ({} to {most} of {} sites)", fewest.sites, fewest.of)
            }
            _ => format!(" ({})", fewest.in_words()),
        }
    }

    fn evidence(&self) -> f64 {
        self.coefficients().map(|c| (c.selective.estimate / c.selective.std_error).abs()).fold(0.0, f64::max)
    }
}

impl View {
    /// The kinds of interval that are drawn.
    pub fn kinds(&self, report: &Report) -> Vec<IntervalKind> {
        if self.compare { report.kinds_to_compare() } else { vec![IntervalKind::Selective] }
    }

    /// A category's levels stay together, and the exposures come first.
    pub fn rows<'a>(&self, report: &'a Report) -> Vec<Row<'a>> {
        let table = report.tidy();
        let mut names: Vec<&str> = table.rows.iter().map(|row| row.coefficient.name.as_str()).collect();
        names.sort_by_cached_key(|name| names::natural_order(name));
        names.dedup();
        let mut rows: Vec<Row> = names.into_iter().map(|name| Row::of(&table, name)).collect();
        rows.sort_by_cached_key(|row| names::natural_order(&row.variable));
        let kinds = self.kinds(report);
        let is_significant =
            |c: &Coefficient| kinds.iter().filter_map(|kind| c.interval(*kind)).any(|own| !own.contains(0.0));
        let search = names::key(&self.search);
        rows.retain(|row| {
            [row.name, &report.name_of(&row.term)].iter().any(|own| names::key(own).contains(&search))
                && (!self.significant_only || row.coefficients().any(is_significant))
        });
        let mut ranks = Vec::new();
        for group in rows.chunk_by(Row::shares_variable) {
            let all = || group.iter().flat_map(Row::coefficients);
            let sites =
                if self.order == Order::Sites { all().map(|c| c.selected_by.len()).max() } else { None };
            let evidence = if self.order == Order::Name {
                0.0
            } else {
                group.iter().map(Row::evidence).fold(0.0, f64::max)
            };
            // The bits of a number that is not negative sort as it does.
            ranks.extend(vec![
                std::cmp::Reverse((
                    all().any(Coefficient::is_exposure),
                    sites,
                    evidence.to_bits()
                ));
                group.len()
            ]);
        }
        let mut ranked: Vec<_> = ranks.into_iter().zip(rows).collect();
        ranked.sort_by_cached_key(|(rank, _)| *rank);
        ranked.into_iter().map(|(_, row)| row).collect()
    }
}
