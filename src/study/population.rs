//! A real table as the population: sites are drawn from it with replacement, and the truth is its own fit.

use super::{Run, World};
use crate::error::{Error, Result};
use crate::model::Settings;
use crate::names::is_among;
use crate::protocol::Kind;
use crate::site::{Site, population_slopes};
use crate::table::{self, Column, ReadOptions, Source, Table};
use rand::RngExt;

pub struct Population {
    table: Table,
    central_rows: usize,
    site_rows: Vec<usize>,
}

impl Population {
    pub fn read(
        source: &mut dyn Source,
        options: &ReadOptions,
        central_rows: usize,
        site_rows: Vec<usize>,
    ) -> Result<Self> {
        Ok(Self { table: table::read(source, options)?, central_rows, site_rows })
    }

    /// Drawing with replacement repeats identifiers, so they must be told from the whole table and left out.
    /// With `numbers_only`, so is every other column that does not hold numbers. Columns that the settings name stay.
    pub fn without_unusable_columns(&self, settings: &Settings, numbers_only: bool) -> Settings {
        let Settings { response, include, keep, categorical, exclude, .. } = settings;
        let named = [std::slice::from_ref(response), include, keep, categorical, exclude].concat();
        let is_unusable =
            |kind| matches!(kind, Kind::RowNumber | Kind::Text) || (numbers_only && kind != Kind::Number);
        let unusable = self
            .table
            .columns
            .iter()
            .filter(|column| is_unusable(column.kind()) && !is_among(&column.name, &named));
        Settings {
            exclude: unusable.map(|column| column.name.clone()).chain(exclude.clone()).collect(),
            ..settings.clone()
        }
    }

    /// Puts the response's logarithm in its place.
    pub fn take_log_of(&mut self, response: &str) -> Result<()> {
        let table = &self.table;
        let column = table
            .column(response)
            .ok_or_else(|| Error::of_column(response, format!("there is no column {response}")))?;
        let numbers = column.numbers().ok().filter(|numbers| numbers.iter().all(|y| *y > 0.0));
        let numbers = numbers.ok_or_else(|| {
            Error::of_column(
                response,
                format!("{response} must be a positive number in every row to take its logarithm"),
            )
        })?;
        let logged = Column::of_numbers(&column.name, numbers.iter().map(|y| y.ln()));
        let others = table.columns.iter().filter(|other| other.name != logged.name).cloned();
        self.table = Table::new(table.rows, others.chain([logged.clone()]).collect(), Vec::new());
        Ok(())
    }
}

impl World for Population {
    fn run(&self, settings: &Settings, run: u64) -> Result<Run> {
        let (mut random, settings) = super::begin(settings, run);
        let mut sites = Vec::new();
        for (name, rows) in super::machines(self.central_rows, &self.site_rows) {
            let drawn: Vec<usize> = (0..rows).map(|_| random.random_range(0..self.table.rows)).collect();
            sites.push(Site::new(&name, self.table.resampled(&drawn))?);
        }
        let (report, coordinator) = super::analyze(sites, &settings, None)?;
        let plan = coordinator.plan().ok_or_else(|| Error::settings("the study has no plan"))?;
        let names = plan.term_names();
        let coefficients = report.fits.iter().take(1).flat_map(|fit| &fit.coefficients);
        let terms: Vec<usize> =
            coefficients.filter_map(|c| names.iter().position(|name| *name == c.name)).collect();
        let truth = population_slopes(&self.table, plan, &terms, &plan.settings.targets()[0])?;
        Ok(Run { report, coordinator, truth, is_signal: None })
    }
}
