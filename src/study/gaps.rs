//! Cells that go missing from a simulated or a drawn table.

use crate::diagnostic::{Result, catalog};
use crate::model::{Settings, Term};
use crate::stats::order_statistics::quantile;
use crate::table::{Column, Table};
use crate::text::names;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde::{Deserialize, Serialize};

const MOST_SHARE: f64 = 0.6;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Gaps {
    /// Each cell's chance of being missing.
    pub share: f64,
    /// The chance is 1.5 times that where the response is above its median, and half of it elsewhere.
    pub by_response: bool,
}

impl Gaps {
    pub(super) fn check(self) -> Result<()> {
        if (0.0..=MOST_SHARE).contains(&self.share) { Ok(()) } else { Err(catalog::design_gaps(MOST_SHARE)) }
    }

    /// The response, the clusters and the weights stay whole. The gaps have a random stream of their own, so a run has
    /// the same rows with them and without.
    pub(super) fn opened_in(self, table: Table, settings: &Settings, machine: usize) -> Table {
        let response = Term::parse(&settings.response, &|name| table.column(name).is_some());
        let response = response.map_or(settings.response.clone(), |own| own.columns()[0].to_owned());
        let Some(values) = table.column(&response).and_then(|own| own.numbers().ok()) else { return table };
        let (median, seed) = (quantile(&values, 0.5), settings.seed.unwrap_or_default());
        let chance = |row: usize| match self.by_response {
            true => self.share * if values[row] > median { 1.5 } else { 0.5 },
            false => self.share,
        };
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed << 16 ^ machine as u64);
        let whole: Vec<String> =
            settings.sampling_columns().map(|(name, _)| name.to_owned()).chain([response]).collect();
        let opened = |column: &Column| match names::is_among(&column.name, &whole) {
            true => column.clone(),
            false => column.with_gaps((0..table.rows).filter(|row| random.random_bool(chance(*row)))),
        };
        // Gaps can make rows the same.
        Table::new(table.rows, table.columns.iter().map(opened).collect(), Vec::new()).with_repeats()
    }
}
