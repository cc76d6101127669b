//! `fedquant site …` and `fedquant central …`: the protocol one step at a time, through files.

use super::arguments::{self, ReadFlags, RulesFlags, SettingsFlags};
use super::files::{self, in_file, read_message};
use super::output::{OutputFlags, print, remark};
use crate::central::{Coordinator, Stage};
use crate::error::{Error, Result};
use crate::protocol::{CheckedSettings, Message, Summary};
use crate::site::Site;
use clap::{Args, Subcommand};
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct OwnFile {
    /// The site's CSV or .xlsx file
    file: PathBuf,
    /// The site's name [default: the file's, without its ending]
    #[arg(long)]
    name: Option<String>,
    #[command(flatten)]
    reading: ReadFlags,
    #[command(flatten)]
    rules: RulesFlags,
}

#[derive(Subcommand)]
pub enum SiteStep {
    /// Step 0: write the names and kinds of the columns
    Describe {
        /// Columns whose values are to be listed as the levels of a category
        #[arg(long, value_name = "COLUMNS")]
        categorical: Vec<String>,
        #[command(flatten)]
        own: OwnFile,
    },
    /// Round 1: select columns under the coordinator's plan, and write their indices
    Select {
        #[command(flatten)]
        own: OwnFile,
        /// The coordinator's plan
        #[arg(help_heading = None::<&str>)]
        plan: PathBuf,
    },
    /// Round 3: write the summary of the coordinator's model
    Summarize {
        #[command(flatten)]
        own: OwnFile,
        /// The coordinator's model
        #[arg(help_heading = None::<&str>)]
        model: PathBuf,
    },
}

impl OwnFile {
    fn read(&self) -> Result<Site> {
        let name = self.name.clone().unwrap_or_else(|| files::site_name(&self.file));
        files::read_site(&self.file, &name, &self.reading.options(), self.rules.rules())
    }

    fn answer(&self, received: &Message) -> Result<()> {
        let mut site = self.read()?;
        received.explanation(None).iter().for_each(|line| remark("received", line));
        let answer = site.answer(received).map_err(|error| site.with_cell(error))?;
        if let Message::Summary(summary) = &answer {
            refuse_if_all_declined(summary)?;
        }
        send(&answer, Some(received))
    }
}

fn send(message: &Message, answered: Option<&Message>) -> Result<()> {
    message.explanation(answered).iter().for_each(|line| remark("this message tells", line));
    print(&message.to_json())
}

fn refuse_if_all_declined(summary: &Summary) -> Result<()> {
    let has_parts = summary.fits.iter().any(|fit| !fit.parts.is_empty());
    summary.fits.iter().flat_map(|fit| &fit.declined).next().filter(|_| !has_parts).map_or(Ok(()), |why| {
        let advice =
            format!("{why}. Nothing is written; the coordinator can go on without this site (--without)");
        Err(Error::input(advice).at_site(&summary.site))
    })
}

fn wrong_kind(path: &Path, message: &Message, wanted: &str) -> Error {
    in_file(
        path,
        Error::input(format!("this is {}, where the coordinator's {wanted} is needed", message.title())),
    )
}

impl SiteStep {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Describe { own, categorical } => {
                let site = own.read()?;
                let description = site.describe(&arguments::names(&categorical))?;
                description.notes.iter().for_each(|note| remark("note", note));
                for column in &description.columns {
                    let problem = column
                        .problem
                        .iter()
                        .map(|problem| Error::input(format!("column {}: {problem}", column.name)));
                    problem.for_each(|error| {
                        remark(
                            "warning",
                            &site.with_cell(error.in_column(&column.name).at_site(site.name())).to_string(),
                        )
                    });
                }
                send(&Message::Description(description), None)
            }
            Self::Select { own, plan: path } => match &read_message(&path)? {
                message @ Message::Plan(_) => own.answer(message),
                other => Err(wrong_kind(&path, other, "plan")),
            },
            Self::Summarize { own, model: path } => match &read_message(&path)? {
                message @ Message::Model(_) => own.answer(message),
                other => Err(wrong_kind(&path, other, "model")),
            },
        }
    }
}

#[derive(Args)]
pub struct CentralFile {
    /// The central machine's own file, whose rows do not select. Without one, sites set rows aside
    #[arg(long, value_name = "FILE", help_heading = None::<&str>)]
    central: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadFlags,
    #[command(flatten)]
    rules: RulesFlags,
}

#[derive(Subcommand)]
pub enum CentralStep {
    /// Step 0: turn the sites' descriptions into the plan
    Plan {
        /// Each site's description
        #[arg(required = true)]
        descriptions: Vec<PathBuf>,
        /// The column to be explained
        #[arg(long, value_name = "COLUMN")]
        response: String,
        #[command(flatten)]
        settings: Box<SettingsFlags>,
        #[command(flatten)]
        own: CentralFile,
    },
    /// Round 2: turn the sites' selections into the model
    Merge {
        /// The plan that the sites were sent
        plan: PathBuf,
        /// Each site's selection
        #[arg(required = true)]
        selections: Vec<PathBuf>,
        /// Go on without these sites
        #[arg(long, value_name = "SITES")]
        without: Vec<String>,
    },
    /// Turn the sites' summaries into intervals
    Infer {
        /// The model that the sites were sent
        model: PathBuf,
        /// Each site's summary
        summaries: Vec<PathBuf>,
        /// Go on without these sites
        #[arg(long, value_name = "SITES")]
        without: Vec<String>,
        /// Another confidence level than the plan's
        #[arg(long)]
        level: Option<f64>,
        #[command(flatten)]
        output: OutputFlags,
        #[command(flatten)]
        own: CentralFile,
    },
}

impl CentralFile {
    /// `name` is the one that the plan has for it, if there is a plan yet.
    fn read(&self, name: Option<&str>) -> Result<Option<Site>> {
        let read = |path: &PathBuf| {
            let name = name.map_or_else(|| files::site_name(path), str::to_owned);
            files::read_site(path, &name, &self.reading.options(), self.rules.rules())
        };
        self.central.as_ref().map(read).transpose()
    }
}

fn receive_all(coordinator: &mut Coordinator, paths: &[PathBuf]) -> Result<()> {
    let messages = crate::parallel::try_map(paths, |path| read_message(path))?;
    messages
        .into_iter()
        .zip(paths)
        .try_for_each(|(message, path)| coordinator.receive(message).map_err(|error| in_file(path, error)))
}

fn resume(path: &Path, stage: Stage) -> Result<(Coordinator, Message)> {
    let sent = read_message(path)?;
    match Coordinator::resume(sent.clone()) {
        Ok(coordinator) if coordinator.stage() == stage => Ok((coordinator, sent)),
        _ => Err(wrong_kind(path, &sent, if stage == Stage::Selections { "plan" } else { "model" })),
    }
}

impl CentralStep {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Plan { descriptions, response, settings, own } => {
                let settings = settings.settings(&response);
                CheckedSettings::try_from(settings.clone())?;
                let mut coordinator = Coordinator::default();
                let central = own.read(None)?;
                if let Some(central) = &central {
                    coordinator.receive(Message::Description(central.describe(&settings.categorical)?))?;
                }
                receive_all(&mut coordinator, &descriptions)?;
                let plan = coordinator.make_plan(settings, central.as_ref().map(Site::name), None);
                let plan = plan
                    .map_err(|error| central.iter().fold(error, |error, central| central.with_cell(error)))?;
                plan.notes.iter().for_each(|note| remark("note", note));
                plan.warnings.iter().for_each(|warning| remark("warning", warning));
                print(&Message::Plan(plan).to_json())
            }
            Self::Merge { plan, selections, without } => {
                let (mut coordinator, _) = resume(&plan, Stage::Selections)?;
                receive_all(&mut coordinator, &selections)?;
                print(&Message::Model(coordinator.make_model(&arguments::names(&without))?).to_json())
            }
            Self::Infer { model, summaries, without, level, output, own } => {
                output.spare(
                    &summaries
                        .iter()
                        .chain([&model])
                        .chain(&own.central)
                        .map(PathBuf::as_path)
                        .collect::<Vec<_>>(),
                )?;
                let (mut coordinator, sent) = resume(&model, Stage::Summaries)?;
                receive_all(&mut coordinator, &summaries)?;
                let without = arguments::names(&without);
                let planned = coordinator
                    .plan()
                    .and_then(|plan| plan.sites.iter().find(|site| site.central))
                    .map(|site| site.name.clone());
                match (&planned, own.read(planned.as_deref())?) {
                    (Some(_), Some(mut central)) => coordinator.receive(central.answer(&sent)?)?,
                    (None, Some(_)) => {
                        return Err(Error::input(
                            "the plan was made without a central file; leave out --central",
                        ));
                    }
                    (Some(name), None)
                        if coordinator.awaited().contains(name)
                            && !crate::names::is_among(name, &without) =>
                    {
                        return Err(Error::input(
                            "the central machine's rows are missing; give its file (--central)",
                        )
                        .at_site(name));
                    }
                    (_, None) => {}
                }
                let mut report = coordinator.report(&without)?;
                level.iter().try_for_each(|level| report.set_level(*level))?;
                output.deliver(&report, &[])
            }
        }
    }
}
