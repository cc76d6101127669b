//! A real table as the population: sites are drawn from it with replacement, and the truth is its own fit.

use super::survey::WEIGHT;
use super::{IDLE, Run, Survey, World};
use crate::central::Coordinator;
use crate::diagnostic::{Error, Result, catalog};
use crate::model::{Kind, Settings, Term};
use crate::protocol::Plan;
use crate::result::{Coefficient, Report};
use crate::site::{Site, population_slopes};
use crate::table::{self, Column, ReadOptions, Source, Table};
use crate::text::names::is_among;
use crate::wire::short_hash;
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

pub struct Population {
    table: Table,
    central_rows: usize,
    site_rows: Vec<usize>,
    idle_levels: Option<usize>,
    survey: Survey,
    /// The column by which whole clusters are drawn, and each one's rows.
    clusters: Option<(String, Vec<Vec<usize>>)>,
    /// Each row's chance of being kept, if some are oversampled.
    chances: Vec<f64>,
    /// The table's own slopes on each model so far. Many runs end with the same one.
    fits: Mutex<BTreeMap<String, Vec<f64>>>,
}

impl Population {
    pub fn read(
        source: &mut dyn Source,
        options: &ReadOptions,
        central_rows: usize,
        site_rows: Vec<usize>,
    ) -> Result<Self> {
        Ok(Self {
            table: table::read(source, options)?,
            central_rows,
            site_rows,
            idle_levels: None,
            survey: Survey::default(),
            clusters: None,
            chances: Vec::new(),
            fits: Mutex::default(),
        })
    }

    /// Draws whole clusters by the column `cluster`, and oversamples by the column `response`.
    pub fn draw_as(&mut self, survey: Survey, cluster: Option<&str>, response: &str) -> Result<()> {
        survey.check()?;
        let column = |name: &str| self.table.column(name).ok_or_else(|| unknown(name));
        if survey.clusters.is_some() && cluster.is_none() {
            return Err(catalog::design_cluster_column());
        }
        let clusters =
            cluster.map(column).transpose()?.map(|column| (column.name.clone(), column.clusters().members()));
        if survey.oversample.is_some() {
            if self.table.column(WEIGHT).is_some() {
                return Err(catalog::reserved_column(WEIGHT));
            }
            let values = column(response)?
                .numbers()
                .map_err(|problem| catalog::unreadable_column(response, &problem.cause))?;
            let mut sorted = values.to_vec();
            sorted.sort_by(f64::total_cmp);
            let rank = |y: &f64| sorted.partition_point(|other| other < y) as f64 / sorted.len() as f64;
            self.chances = values.iter().map(|y| survey.chance(rank(y))).collect();
        }
        (self.survey, self.clusters) = (survey, clusters);
        Ok(())
    }

    /// One machine's table, of about so many `rows` unless the survey gives its clusters.
    fn draw(&self, rows: usize, random: &mut Xoshiro256PlusPlus) -> Table {
        let (mut drawn, mut numbers, mut units) = (Vec::new(), Vec::new(), 0);
        while self.survey.clusters.map_or(drawn.len() < rows, |clusters| units < clusters) {
            let unit = match &self.clusters {
                Some((_, members)) => &members[random.random_range(0..members.len())][..],
                None => &[random.random_range(0..self.table.rows)],
            };
            drawn.extend(
                unit.iter().filter(|row| self.chances.get(**row).is_none_or(|own| random.random_bool(*own))),
            );
            units += 1;
            // A cluster that is drawn twice is two clusters.
            numbers.resize(drawn.len(), units as f64);
        }
        let mut added = Vec::new();
        added.extend(self.clusters.as_ref().map(|(name, _)| Column::of_numbers(name, numbers)));
        added.extend(
            self.survey
                .oversample
                .map(|_| Column::of_numbers(WEIGHT, drawn.iter().map(|row| 1.0 / self.chances[*row]))),
        );
        added.extend(self.idle_levels.map(|levels| {
            let cells: Vec<String> =
                drawn.iter().map(|_| random.random_range(1..=levels).to_string()).collect();
            Column::of_levels(IDLE, cells.iter().map(String::as_str)).not_personal()
        }));
        let columns =
            self.table.columns.iter().filter(|own| added.iter().all(|other| other.name != own.name));
        let columns: Vec<Column> = columns.map(|column| column.resampled(&drawn)).collect();
        // Rows that are drawn with replacement repeat by design.
        Table::new(drawn.len(), [columns, added].concat(), Vec::new()).with_repeats()
    }

    /// Adds a category with no effect, whose levels are drawn anew for each row of each site.
    pub fn add_idle_category(&mut self, levels: usize) -> Result<()> {
        if self.table.column(IDLE).is_some() {
            return Err(catalog::reserved_column(IDLE));
        }
        self.idle_levels = Some(levels);
        Ok(())
    }

    /// Drawing with replacement repeats identifiers, so they must be told from the whole table and left out.
    /// With `numbers_only`, so is every other column that does not hold numbers. Columns that the settings name stay.
    pub fn without_unusable_columns(&self, settings: &Settings, numbers_only: bool) -> Settings {
        let Settings { response, include, categorical, exclude, .. } = settings;
        let named =
            [std::slice::from_ref(response), include, &settings.always_in_model(), categorical, exclude]
                .concat();
        let drawn_by = self
            .clusters
            .iter()
            .map(|(name, _)| name.clone())
            .chain(self.survey.oversample.map(|_| WEIGHT.to_owned()));
        let is_unusable =
            |kind| matches!(kind, Kind::RowNumber | Kind::Text) || (numbers_only && kind != Kind::Number);
        let unusable = self
            .table
            .columns
            .iter()
            .filter(|column| is_unusable(column.kind()) && !is_among(&column.name, &named));
        Settings {
            exclude: unusable
                .map(|column| column.name.clone())
                .chain(exclude.clone())
                .chain(drawn_by)
                .collect(),
            ..settings.clone()
        }
    }

    /// Puts the response's logarithm in its place.
    pub fn take_log_of(&mut self, response: &str) -> Result<()> {
        let table = &self.table;
        let column = table.column(response).ok_or_else(|| unknown(response))?;
        let numbers = column.numbers().ok().filter(|numbers| numbers.iter().all(|y| *y > 0.0));
        let numbers = numbers.ok_or_else(|| catalog::response_not_positive(response))?;
        let logged = Column::of_numbers(&column.name, numbers.iter().map(|y| y.ln()));
        let others = table.columns.iter().filter(|other| other.name != logged.name).cloned();
        self.table = Table::new(table.rows, others.chain([logged.clone()]).collect(), Vec::new());
        Ok(())
    }

    fn slopes(&self, plan: &Plan, terms: &[Term]) -> Result<Vec<f64>> {
        let (target, fits) =
            (&plan.settings.targets()[0], || self.fits.lock().unwrap_or_else(PoisonError::into_inner));
        let key = short_hash(&(plan.response(), &plan.columns, terms, format!("{target:?}")));
        if let Some(known) = fits().get(&key) {
            return Ok(known.clone());
        }
        let slopes = population_slopes(&self.table, plan, terms, target)?;
        fits().insert(key, slopes.clone());
        Ok(slopes)
    }

    /// The whole table's slopes on the terms that the run fitted. An exposure's is the one beside every candidate.
    fn truth(&self, report: &Report, coordinator: &Coordinator) -> Result<Vec<f64>> {
        let model = coordinator.model().ok_or_else(catalog::no_true_slope)?;
        let reported: Vec<Term> = report.fits[0].coefficients.iter().map(Coefficient::term).collect();
        let is_idle = |term: &Term| self.idle_levels.is_some() && term.columns().contains(&IDLE);
        // Sites fit a level that they all withhold, so it is no part of the baseline.
        let parts = || coordinator.summaries().iter().flat_map(|summary| &summary.fits[0].parts);
        let withheld =
            model.wanted(0).into_iter().filter(|j| parts().all(|part| part.information.0[(*j, *j)] == 0.0));
        let all = model.plan.terms();
        let fitted = reported.iter().cloned().chain(withheld.map(|j| all[model.terms[0][j]].clone()));
        let fitted: Vec<Term> = fitted.filter(|term| !is_idle(term)).collect();
        let mut plan = model.plan.clone();
        plan.columns.retain(|column| !is_idle(&Term::column(&column.name)));
        // The weights that oversampling brings are not the table's own.
        let weights = plan.settings.weights.clone().filter(|name| self.table.column(name).is_some());
        plan.settings = Settings { weights, ..Settings::clone(&plan.settings) }.try_into()?;
        plan.derived.retain(|term| !is_idle(term));
        let mut slopes = self.slopes(&plan, &fitted)?.into_iter();
        let mut truth: Vec<f64> = reported
            .iter()
            .map(|term| if is_idle(term) { 0.0 } else { slopes.next().unwrap_or_default() })
            .collect();
        let (coefficients, every) = (&report.fits[0].coefficients, plan.terms());
        for (truth, own) in truth.iter_mut().zip(coefficients).filter(|(_, own)| own.is_exposure()) {
            if let Some(place) = every.iter().position(|term| *term == own.term()) {
                *truth = self.slopes(&plan, &every)?[place];
            }
        }
        Ok(truth)
    }
}

impl World for Population {
    fn run(&self, settings: &Settings, run: u64) -> Result<Run> {
        let (mut random, settings) = super::begin(settings, run);
        let mut sites = Vec::new();
        for (name, rows) in super::machines(self.central_rows, &self.site_rows) {
            let table = self.survey.recorded(self.draw(rows, &mut random), &settings, sites.len());
            sites.push(Site::new(&name, table)?);
        }
        let run = Run::new(sites, &settings, None)?;
        Ok(Run { truth: self.truth(&run.report, &run.coordinator)?, ..run })
    }
}

fn unknown(column: &str) -> Error {
    catalog::unknown_column(column, &[""; 0], &[""; 0], false)
}
