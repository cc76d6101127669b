//! What a site will not reveal. The rules belong to the site: no message can change them.

use crate::error::{Error, Result};
use crate::names::count;
use crate::order::Order as _;
use crate::solve::design::Values;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(target_arch = "wasm32", derive(tsify::Tsify))]
#[serde(default, deny_unknown_fields)]
pub struct Rules {
    /// No level, column or combination of columns is reported on if it rests on fewer rows.
    pub min_rows: usize,
    pub rows_per_parameter: f64,
}

impl Default for Rules {
    fn default() -> Self {
        Self { min_rows: 3, rows_per_parameter: 3.0 }
    }
}

impl Rules {
    pub(super) fn check(self) -> Result<()> {
        if (1..=1000).contains(&self.min_rows) && (1.5..=1e6).contains(&self.rows_per_parameter) {
            return Ok(());
        }
        Err(Error::settings(
            "the least number of rows must be from 1 to 1,000, and the rows per parameter at least 1.5",
        ))
    }

    pub(super) fn allow_model(self, columns: usize, rows: usize) -> Result<()> {
        let needed = (((columns + 1) as f64 * self.rows_per_parameter).ceil() as usize).max(self.min_rows);
        if rows >= needed {
            return Ok(());
        }
        Err(Error::input(format!(
            "the model is too large for its rows: {} and an intercept need at least {needed} rows, \
             at {} rows per parameter; raise the penalty or leave columns out",
            count(columns, "column"),
            self.rows_per_parameter,
        )))
    }

    /// If some combination of columns is zero on all but m rows, one of them has a leverage of at least
    /// 1/m. So a summary leaves out the rows at or above this leverage.
    pub(super) fn leverage_limit(self) -> f64 {
        1.0 / (self.min_rows - 1) as f64 - 1e-9
    }

    /// Whether all but fewer than `min_rows` of the values are the same.
    pub(super) fn is_nearly_constant(self, values: impl Iterator<Item = f64> + Clone) -> bool {
        let mut first: Vec<f64> = values.clone().take(2 * self.min_rows - 1).collect();
        first.order_by(f64::total_cmp);
        let usual = first.get(first.len() / 2).copied();
        values.filter(|value| Some(*value) != usual).nth(self.min_rows - 1).is_none()
    }

    pub(super) fn is_thin(self, values: &Values, rows: &[usize]) -> bool {
        self.is_nearly_constant(rows.iter().map(|&row| values.at(row)))
    }
}
