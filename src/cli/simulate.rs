//! `fedquant simulate`

use super::arguments::{ReadFlags, SettingsFlags};
use super::destination::{Content, OutputFile};
use super::failure::{Failure, Result};
use super::output::remark;
use super::{files, study_table};
use crate::model::{Loss, MAX_SITES, Settings};
use crate::parallel;
use crate::protocol::FORMAT;
use crate::study::scenario::{Cell, Scenario};
use crate::study::{Coverage, Errors, Population, Spread, Synthetic, World, figure, one_for_each_fit};
use clap::{Args, ValueEnum};
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    #[default]
    Table,
    Json,
}

/// With no design and no population, it runs the paper's Scenarios I to IV.
#[derive(Args)]
pub struct Simulate {
    /// Which of the paper's scenarios to run, such as I,III
    #[arg(long, value_enum, value_delimiter = ',', ignore_case = true, conflicts_with_all = ["design", "population"])]
    scenario: Vec<Scenario>,
    /// Analyses for each cell
    #[arg(long, default_value_t = 500, value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    runs: u64,
    /// Error laws [default: normal,t3 for a scenario; normal for a design]
    #[arg(long, value_enum, value_delimiter = ',', conflicts_with = "population")]
    errors: Vec<Errors>,
    /// The form of the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Write each scenario's figure as SVG into this folder
    #[arg(long, value_name = "FOLDER", conflicts_with_all = ["design", "population"])]
    plots: Option<PathBuf>,
    #[command(flatten)]
    output: OutputFile,
    #[command(flatten)]
    design: DesignFlags,
    #[command(flatten)]
    population: PopulationFlags,
    #[command(flatten)]
    settings: SettingsFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

#[derive(Args, Default, PartialEq)]
#[group(id = "design")]
#[command(next_help_heading = "A design of your own")]
struct DesignFlags {
    /// The number of sites [default: 4]
    #[arg(long, value_parser = clap::value_parser!(u64).range(1..=MAX_SITES as u64))]
    sites: Option<u64>,
    /// Rows at each site, or a list with one number for each [default: 1000]
    #[arg(long, value_delimiter = ',', value_name = "ROWS")]
    site_rows: Vec<usize>,
    /// Rows at the central machine; 0 makes the sites set rows aside [default: 1000]
    #[arg(long, value_name = "ROWS")]
    central_rows: Option<usize>,
    /// The number of columns, named x1, x2, … [default: 100]
    #[arg(long, conflicts_with = "population")]
    columns: Option<usize>,
    /// How many have a slope [default: 5]
    #[arg(long, conflicts_with = "population")]
    signals: Option<usize>,
    /// The size of those slopes [default: the paper's 2.54]
    #[arg(long, conflicts_with = "population")]
    signal: Option<f64>,
    /// The correlation of neighbouring columns [default: 0.5]
    #[arg(long, conflicts_with = "population")]
    correlation: Option<f64>,
    /// How the errors' scale depends on the first signal column, x [default: even]
    #[arg(long, value_enum, conflicts_with = "population")]
    spread: Option<Spread>,
    /// Let the sites differ in correlation, scale and noise
    #[arg(long, conflicts_with = "population")]
    sites_differ: bool,
    /// Let one slope differ by up to this much either way across the sites
    #[arg(long, conflicts_with = "population")]
    slope_gap: Option<f64>,
}

#[derive(Args)]
#[command(next_help_heading = "A real table as the population")]
struct PopulationFlags {
    /// Draw the sites from this table, with replacement; the truth is its own fit
    #[arg(long, value_name = "FILE", requires = "response")]
    population: Option<PathBuf>,
    /// The column to be explained
    #[arg(long, value_name = "COLUMN", requires = "population")]
    response: Option<String>,
    /// Explain the response's logarithm
    #[arg(long, requires = "population")]
    log_response: bool,
    /// Leave out every column that does not hold numbers
    #[arg(long, requires = "population")]
    numbers_only: bool,
}

/// One cell of a study, as it is reported.
#[derive(Serialize)]
pub struct Measured {
    pub scenario: Option<Scenario>,
    /// The value of what the scenario varies.
    pub varied: Option<f64>,
    pub tau: Option<f64>,
    pub loss: Loss,
    /// `None` for a real table.
    pub design: Option<Synthetic>,
    #[serde(flatten)]
    pub coverage: Coverage,
}

struct Job {
    cell: Option<(Option<Scenario>, Cell)>,
    world: Arc<dyn World + Send>,
    settings: Settings,
}

impl DesignFlags {
    fn design(&self) -> Result<Synthetic> {
        let usual = Synthetic::default();
        let site_rows = match (self.site_rows.as_slice(), self.sites.map(|sites| sites as usize)) {
            ([] | [_], sites) => vec![
                *self.site_rows.first().unwrap_or(&usual.site_rows[0]);
                sites.unwrap_or(usual.site_rows.len())
            ],
            (rows, sites) if sites.is_none_or(|sites| sites == rows.len()) => rows.to_vec(),
            _ => return Err(Failure::call("--site-rows needs one number, or one for each of the --sites")),
        };
        let design = Synthetic {
            site_rows,
            central_rows: self.central_rows.unwrap_or(usual.central_rows),
            columns: self.columns.unwrap_or(usual.columns),
            signals: self.signals.unwrap_or(usual.signals),
            signal: self.signal.unwrap_or(usual.signal),
            correlation: self.correlation.unwrap_or(usual.correlation),
            spread: self.spread.unwrap_or(usual.spread),
            sites_differ: self.sites_differ,
            slope_gap: self.slope_gap.unwrap_or(usual.slope_gap),
            errors: usual.errors,
        };
        Ok(design.check().map(|()| design)?)
    }
}

impl Simulate {
    pub fn run(self) -> Result<()> {
        let settings =
            self.settings.settings(self.population.response.as_deref().unwrap_or("y")).checked()?;
        let jobs = self.jobs(&settings)?;
        let figures = self.figure_files(&jobs)?;
        let content = match self.format {
            Format::Table => Content::StudyTable,
            Format::Json => Content::StudyJson,
        };
        let plots: Vec<_> = figures.iter().map(|(_, path)| (path.as_path(), Content::Plot)).collect();
        self.output.check(content, &plots, self.population.population.as_deref().as_slice())?;
        let progress = ProgressBar::new(jobs.len() as u64 * self.runs);
        progress.set_style(
            ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {eta} left")
                .unwrap_or_else(|_| ProgressStyle::default_bar()),
        );
        let mut results = Vec::new();
        for job in jobs {
            let verdicts = parallel::map((0..self.runs).collect(), |run| {
                (job.world.verdict(&job.settings, run), progress.inc(1)).0
            });
            let coverage = Coverage::of(&verdicts);
            if let Some(failure) = &coverage.first_failure {
                if coverage.runs == 0 {
                    return Err(Failure::input(format!("every run failed: {failure}")));
                }
                progress.suspend(|| {
                    remark(
                        "warning",
                        &format!(
                            "{} runs failed and are not counted; the first: {failure}",
                            coverage.failed_runs
                        ),
                    )
                });
            }
            results.push((job, coverage));
        }
        progress.finish_and_clear();
        let drawn = figures
            .iter()
            .map(|(scenario, path)| (path.as_path(), draw(*scenario, &results, settings.level)));
        self.output.deliver(&self.formatted(&results, &settings), &drawn.collect::<Vec<_>>())
    }

    fn jobs(&self, settings: &Settings) -> Result<Vec<Job>> {
        let design = self.design.design()?;
        if let Some(path) = &self.population.population {
            let source = &mut files::Data::at(path)?.open()?;
            let mut population =
                Population::read(source, &self.reading.options(), design.central_rows, design.site_rows)
                    .map_err(|error| Failure::in_file(path, error))?;
            if self.population.log_response {
                population.take_log_of(&settings.response)?;
            }
            let settings = population.without_unusable_columns(settings, self.population.numbers_only);
            let world = Arc::new(population);
            let job = |settings| Job { cell: None, world: world.clone(), settings };
            return Ok(one_for_each_fit(&settings).into_iter().map(job).collect());
        }
        let job = |scenario, cell: Cell, settings| Job {
            world: Arc::new(cell.design.clone()),
            settings,
            cell: Some((scenario, cell)),
        };
        if self.design != DesignFlags::default()
            || (self.scenario.is_empty() && settings.loss != Loss::Quantile)
        {
            let errors = if self.errors.is_empty() { &[Errors::Normal] } else { self.errors.as_slice() };
            let of_errors = |&errors| {
                let cell = Cell {
                    varied: 0.0,
                    tau: 0.5,
                    loss: settings.loss,
                    design: Synthetic { errors, ..design.clone() },
                };
                one_for_each_fit(settings).into_iter().map(move |settings| job(None, cell.clone(), settings))
            };
            return Ok(errors.iter().flat_map(of_errors).collect());
        }
        if settings.loss != Loss::Quantile {
            return Err(Failure::call("a scenario fixes its own loss; give a design to try another"));
        }
        let scenarios = if self.scenario.is_empty() { Scenario::value_variants() } else { &self.scenario };
        let taus = if self.settings.tau.is_empty() { &[0.3, 0.5, 0.7] } else { settings.tau.as_slice() };
        let errors =
            if self.errors.is_empty() { &[Errors::Normal, Errors::T3] } else { self.errors.as_slice() };
        let cells = scenarios
            .iter()
            .flat_map(|&scenario| scenario.cells(taus, errors).into_iter().map(move |cell| (scenario, cell)));
        let of_cell = |(scenario, cell): (Scenario, Cell)| {
            let mut settings = settings.clone();
            (settings.loss, settings.tau) = (cell.loss, vec![cell.tau]);
            job(Some(scenario), cell, settings)
        };
        Ok(cells.map(of_cell).collect())
    }

    fn formatted(&self, results: &[(Job, Coverage)], settings: &Settings) -> String {
        let measured = |(job, coverage): &(Job, Coverage)| {
            let scenario = job.cell.as_ref().and_then(|(scenario, _)| *scenario);
            Measured {
                scenario,
                varied: job.cell.as_ref().filter(|_| scenario.is_some()).map(|(_, cell)| cell.varied),
                tau: job.settings.tau.first().copied().filter(|_| job.settings.loss == Loss::Quantile),
                loss: job.settings.loss,
                design: job.cell.as_ref().map(|(_, cell)| cell.design.clone()),
                coverage: coverage.clone(),
            }
        };
        let cells: Vec<Measured> = results.iter().map(measured).collect();
        match self.format {
            Format::Table => study_table::table(&cells, settings, self.runs),
            Format::Json => {
                let study = serde_json::json!({"format": FORMAT, "seed": settings.seed, "runs": self.runs, "settings": settings, "cells": cells});
                crate::json::for_any_terminal(format!("{study:#}\n"))
            }
        }
    }

    /// Each scenario that is run, with the file for its figure, if figures are wanted.
    fn figure_files(&self, jobs: &[Job]) -> Result<Vec<(Scenario, PathBuf)>> {
        let Some(folder) = &self.plots else { return Ok(Vec::new()) };
        std::fs::create_dir_all(folder).map_err(|error| Failure::cannot("make", folder, &error))?;
        let is_run = |scenario: &&Scenario| jobs.iter().any(|job| job.cell_of(**scenario).is_some());
        let with_file = |scenario: &Scenario| (*scenario, folder.join(format!("scenario-{scenario:?}.svg")));
        Ok(Scenario::value_variants().iter().filter(is_run).map(with_file).collect())
    }
}

impl Job {
    fn cell_of(&self, scenario: Scenario) -> Option<&Cell> {
        self.cell.as_ref().filter(|(of, _)| *of == Some(scenario)).map(|(_, cell)| cell)
    }
}

fn draw(scenario: Scenario, results: &[(Job, Coverage)], confidence: f64) -> String {
    let own = |(job, coverage): &(Job, Coverage)| Some((job.cell_of(scenario)?.clone(), coverage.clone()));
    figure::figure(scenario, &results.iter().filter_map(own).collect::<Vec<_>>(), confidence, 900.0)
}
