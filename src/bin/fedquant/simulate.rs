//! `fedquant simulate`

use crate::design_flags::{DesignFlags, error_laws, scenarios};
use crate::study_table;
use clap::{Args, ValueEnum};
use fedquant::front_end::catalog;
use fedquant::front_end::{for_any_terminal, parallel};
use fedquant::local::destination::{Content, OutputFile};
use fedquant::local::failure::{Result, cannot, in_file};
use fedquant::local::files;
use fedquant::local::flags::{ReadFlags, SettingsFlags};
use fedquant::local::output::tell;
use fedquant::study::scenario::{Cell, Scenario};
use fedquant::study::{
    ByColumn, Coverage, Errors, Population, Synthetic, Verdict, World, figure, one_for_each_fit, tau_of,
};
use fedquant::{Loss, Settings};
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
    #[arg(long, value_parser = scenarios(), value_delimiter = ',', ignore_case = true, conflicts_with_all = ["design", "population"])]
    scenario: Vec<Scenario>,
    /// Analyses for each cell
    #[arg(long, default_value_t = 500, value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    runs: u64,
    /// Error laws [default: normal,t3 for a scenario; normal for a design]
    #[arg(long, value_parser = error_laws(), value_delimiter = ',', conflicts_with = "population")]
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

#[derive(Args)]
#[command(next_help_heading = "A real table as the population")]
struct PopulationFlags {
    /// Draw the sites from this table, with replacement; the truth is its own fit
    #[arg(long, value_name = "FILE", requires = "response")]
    population: Option<PathBuf>,
    /// The column to be explained, or a function or power of one, such as "log(cost)"
    #[arg(long, value_name = "COLUMN", requires = "population")]
    response: Option<String>,
    /// Explain the response's logarithm
    #[arg(long, requires = "population")]
    log_response: bool,
    /// Leave out every column that does not hold numbers
    #[arg(long, requires = "population")]
    numbers_only: bool,
    /// Draw whole clusters by this column [default: that of --cluster]
    #[arg(long, value_name = "COLUMN", requires = "population")]
    draw_by: Option<String>,
    /// Add a category named idle, with this many levels and no effect, and count how often its test rejects
    #[arg(long, value_name = "LEVELS", requires = "population", value_parser = clap::value_parser!(u16).range(2..=500))]
    idle_category: Option<u16>,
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
    #[serde(flatten)]
    pub by_column: ByColumn,
}

struct Job {
    cell: Option<(Option<Scenario>, Cell)>,
    world: Arc<dyn World + Send>,
    settings: Settings,
}

type Outcome = (Job, Coverage, ByColumn);

impl Simulate {
    pub fn run(self) -> Result<()> {
        let settings = self.settings.settings(self.population.response.as_deref().unwrap_or("y"))?;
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
                let run = job.world.run(&job.settings, run);
                progress.inc(1);
                run.map_or_else(Verdict::from, |run| run.verdict_beside_pooled_rows())
            });
            let coverage = Coverage::of(&verdicts);
            if let Some(failure) = &coverage.first_failure {
                if coverage.runs == 0 {
                    return Err(catalog::every_run_failed(failure));
                }
                progress.suspend(|| tell(&catalog::runs_failed(coverage.failed_runs, failure)));
            }
            results.push((job, coverage, ByColumn::of(&verdicts)));
        }
        progress.finish_and_clear();
        let drawn = figures
            .iter()
            .map(|(scenario, path)| (path.as_path(), draw(*scenario, &results, settings.level)));
        self.output.deliver(&self.formatted(&results, &settings), &drawn.collect::<Vec<_>>())
    }

    fn jobs(&self, settings: &Settings) -> Result<Vec<Job>> {
        let design = self.design.design()?;
        if !settings.reference.is_empty() {
            return Err(catalog::design_reference());
        }
        if let Some(path) = &self.population.population {
            let source = &mut files::Data::at(path)?.open()?;
            let mut population =
                Population::read(source, &self.reading.options(), design.central_rows, design.site_rows)
                    .map_err(|error| in_file(path, error))?;
            if self.population.log_response {
                population.take_log_of(&settings.response)?;
            }
            self.population
                .idle_category
                .iter()
                .try_for_each(|levels| population.add_idle_category((*levels).into()))?;
            let cluster = self.population.draw_by.as_ref().or(settings.cluster.as_ref());
            population.draw_as(design.survey, cluster.map(String::as_str), &settings.response)?;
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
            return Err(catalog::scenario_loss());
        }
        let scenarios = if self.scenario.is_empty() { &Scenario::ALL } else { self.scenario.as_slice() };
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

    fn formatted(&self, results: &[Outcome], settings: &Settings) -> String {
        let measured = |(job, coverage, by_column): &Outcome| {
            let scenario = job.cell.as_ref().and_then(|(scenario, _)| *scenario);
            Measured {
                scenario,
                varied: job.cell.as_ref().filter(|_| scenario.is_some()).map(|(_, cell)| cell.varied),
                tau: tau_of(&job.settings),
                loss: job.settings.loss,
                design: job.cell.as_ref().map(|(_, cell)| cell.design.clone()),
                coverage: coverage.clone(),
                by_column: by_column.clone(),
            }
        };
        let cells: Vec<Measured> = results.iter().map(measured).collect();
        match self.format {
            Format::Table => study_table::table(&cells, settings, self.runs),
            Format::Json => {
                let study = serde_json::json!({"format": 1, "seed": settings.seed, "runs": self.runs, "settings": settings, "cells": cells});
                for_any_terminal(format!("{study:#}\n"))
            }
        }
    }

    /// Each scenario that is run, with the file for its figure, if figures are wanted.
    fn figure_files(&self, jobs: &[Job]) -> Result<Vec<(Scenario, PathBuf)>> {
        let Some(folder) = &self.plots else { return Ok(Vec::new()) };
        std::fs::create_dir_all(folder).map_err(|error| cannot("make", folder, &error))?;
        let is_run = |scenario: &&Scenario| jobs.iter().any(|job| job.cell_of(**scenario).is_some());
        let with_file = |scenario: &Scenario| (*scenario, folder.join(format!("scenario-{scenario:?}.svg")));
        Ok(Scenario::ALL.iter().filter(is_run).map(with_file).collect())
    }
}

impl Job {
    fn cell_of(&self, scenario: Scenario) -> Option<&Cell> {
        self.cell.as_ref().filter(|(of, _)| *of == Some(scenario)).map(|(_, cell)| cell)
    }
}

fn draw(scenario: Scenario, results: &[Outcome], confidence: f64) -> String {
    let own = |(job, coverage, _): &Outcome| Some((job.cell_of(scenario)?.clone(), coverage.clone()));
    figure::figure(scenario, &results.iter().filter_map(own).collect::<Vec<_>>(), confidence, 900.0)
}
