//! Which columns of a result are shown, and in what order.

use super::{Coefficient, Report};
use crate::names;
use crate::order::Ordered;
use serde::Deserialize;

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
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
#[serde(default)]
pub struct View {
    pub order: Order,
    /// As in the paper: only the columns for which some method's interval leaves out zero.
    pub significant_only: bool,
    /// Only names that contain this.
    pub search: String,
    /// The pixels to fit in. Without it, the panels stand side by side at a comfortable width.
    pub width: Option<f64>,
}

/// One column's coefficient in each fit that has it.
pub struct Row<'a> {
    pub name: &'a str,
    /// The name, with the units that it is shown for.
    pub label: String,
    pub fits: Vec<Option<&'a Coefficient>>,
}

impl<'a> Row<'a> {
    pub fn of(report: &'a Report, name: &'a str) -> Self {
        let fits: Vec<_> =
            report.fits.iter().map(|fit| fit.coefficients.iter().find(|c| c.name == name)).collect();
        let label =
            fits.iter().flatten().next().map_or(String::new(), |coefficient| report.label(coefficient));
        Self { name, label, fits }
    }

    pub fn coefficients(&self) -> impl Iterator<Item = &'a Coefficient> {
        self.fits.iter().flatten().copied()
    }

    fn evidence(&self) -> f64 {
        self.coefficients().map(|c| (c.selective.estimate / c.selective.std_error).abs()).fold(0.0, f64::max)
    }
}

impl View {
    pub fn rows<'a>(&self, report: &'a Report) -> Vec<Row<'a>> {
        let mut names: Vec<&str> =
            report.fits.iter().flat_map(|fit| &fit.coefficients).map(|c| c.name.as_str()).collect();
        names.order_by_key(|name| names::natural_order(name));
        names.dedup();
        names.retain(|name| names::key(name).contains(&names::key(&self.search)));
        let mut rows: Vec<Row> = names.into_iter().map(|name| Row::of(report, name)).collect();
        let is_significant =
            |c: &Coefficient| c.intervals().iter().flatten().any(|interval| !interval.contains(0.0));
        rows.retain(|row| !self.significant_only || row.coefficients().any(is_significant));
        if self.order != Order::Name {
            rows.order_by(|a, b| b.evidence().total_cmp(&a.evidence()));
        }
        if self.order == Order::Sites {
            rows.order_by_key(|row| {
                std::cmp::Reverse(row.coefficients().map(|c| c.selected_by.len()).sum::<usize>())
            });
        }
        rows
    }
}
