//! `fedquant central …`: the coordinator's steps of the protocol, through files.

use super::arguments::{self, ReadFlags, RulesFlags, SettingsFlags};
use super::destination::{Content, OutputFile};
use super::failure::{Failure, Result};
use super::files::{self, read_message, wrong_kind};
use super::output::{OutputFlags, remark};
use crate::central::{Coordinator, Stage};
use crate::model::CheckedSettings;
use crate::protocol::Message;
use crate::report::words::Inputs;
use crate::site::Site;
use clap::{Args, Subcommand};
use std::path::{Path, PathBuf};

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
        output: OutputFile,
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
        #[command(flatten)]
        output: OutputFile,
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

fn paths<'a>(files: impl Iterator<Item = &'a PathBuf>) -> Vec<&'a Path> {
    files.map(PathBuf::as_path).collect()
}

fn receive_all(coordinator: &mut Coordinator, paths: &[PathBuf]) -> Result<()> {
    let messages = crate::parallel::try_map(paths, |path| read_message(path))?;
    messages.into_iter().zip(paths).try_for_each(|(message, path)| {
        coordinator.receive(message).map_err(|error| Failure::in_file(path, error))
    })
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
            Self::Plan { descriptions, response, settings, output, own } => {
                output.check(
                    Content::Message("plan"),
                    &[],
                    &paths(descriptions.iter().chain(&own.central)),
                )?;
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
                output.deliver(&Message::Plan(plan).to_json(), &[])
            }
            Self::Merge { plan, selections, without, output } => {
                output.check(Content::Message("model"), &[], &paths(selections.iter().chain([&plan])))?;
                let (mut coordinator, _) = resume(&plan, Stage::Selections)?;
                receive_all(&mut coordinator, &selections)?;
                output.deliver(
                    &Message::Model(coordinator.make_model(&arguments::names(&without))?).to_json(),
                    &[],
                )
            }
            Self::Infer { model, summaries, without, level, output, own } => {
                output.check(&paths(summaries.iter().chain([&model]).chain(&own.central)))?;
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
                        return Err(Failure::input(
                            "the plan was made without a central file; leave out --central",
                        ));
                    }
                    (Some(name), None)
                        if coordinator.awaited().contains(name)
                            && !crate::names::is_among(name, &without) =>
                    {
                        return Err(Failure::input(
                            "the central machine's rows are missing; give its file (--central)",
                        )
                        .at_site(name));
                    }
                    (_, None) => {}
                }
                let mut report = coordinator.report(&without)?;
                level.iter().try_for_each(|level| report.set_confidence(*level))?;
                output.deliver(&report, &Inputs::default())
            }
        }
    }
}
