//! `fedquant central …`: the coordinator's steps of the protocol, through files.

use clap::{Args, Subcommand};
use fedquant::front_end::{Inputs, catalog, diagnostics_in, next_step};
use fedquant::local::destination::{Content, OutputFile};
use fedquant::local::failure::Result;
use fedquant::local::files;
use fedquant::local::flags::{PresentationFlags, ReadFlags, RulesFlags, SettingsFlags, names};
use fedquant::local::output::{OutputFlags, tell};
use fedquant::local::steps::{self, Received};
use fedquant::{MessageKind, Site};
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct CentralFile {
    /// The central machine's own file, whose rows do not select. Without one, sites may set rows aside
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
        /// The column to be explained, or a function or power of one, such as "log(cost)"
        #[arg(long, value_name = "COLUMN")]
        response: String,
        /// Leave these sites out of the study
        #[arg(long, value_name = "SITES")]
        without: Vec<String>,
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
    /// Round 4: turn the sites' summaries into an estimate for them to refine
    Refine {
        /// The model that the sites were sent
        model: PathBuf,
        /// Each site's summary
        summaries: Vec<PathBuf>,
        /// Go on without these sites
        #[arg(long, value_name = "SITES")]
        without: Vec<String>,
        #[command(flatten)]
        output: OutputFile,
        #[command(flatten)]
        own: CentralFile,
    },
    /// Turn the sites' summaries and scores into intervals
    Infer {
        /// The estimate that the sites were sent. Give the model instead to stop after three rounds
        #[arg(value_name = "ESTIMATE")]
        model: PathBuf,
        /// Each site's summary, and its scores from round 4
        #[arg(value_name = "ANSWERS")]
        summaries: Vec<PathBuf>,
        /// Go on without these sites
        #[arg(long, value_name = "SITES")]
        without: Vec<String>,
        /// Another confidence level than the plan's
        #[arg(long)]
        level: Option<f64>,
        #[command(flatten)]
        presentation: PresentationFlags,
        #[command(flatten)]
        output: OutputFlags,
        #[command(flatten)]
        own: CentralFile,
    },
}

impl CentralFile {
    fn read(&self) -> Result<Option<Site>> {
        let read = |path: &PathBuf| {
            files::read_site(path, &files::site_name(path), &self.reading.options(), self.rules.rules())
        };
        self.central.as_ref().map(read).transpose()
    }
}

fn paths<'a>(files: impl Iterator<Item = &'a PathBuf>) -> Vec<&'a Path> {
    files.map(PathBuf::as_path).collect()
}

impl CentralStep {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Plan { descriptions, response, without, settings, output, own } => {
                output.check(
                    Content::Message(MessageKind::Plan),
                    &[],
                    &paths(descriptions.iter().chain(&own.central)),
                )?;
                let settings = settings.settings(&response)?;
                if settings.rounds == Some(3) {
                    tell(&catalog::rounds_not_in_plan());
                }
                let central = own.read()?;
                let plan = steps::plan(
                    &settings,
                    Default::default(),
                    Received::read_all(&descriptions)?,
                    central,
                    &names(&without),
                )?;
                diagnostics_in(&plan).iter().for_each(tell);
                output.deliver(&plan.to_json(), &[]).map(|()| tell(&next_step(&plan)))
            }
            Self::Merge { plan, selections, without, output } => {
                output.check(
                    Content::Message(MessageKind::Model),
                    &[],
                    &paths(selections.iter().chain([&plan])),
                )?;
                let (plan, selections) = (Received::read(&plan)?, Received::read_all(&selections)?);
                let model = steps::merge(plan, selections, &names(&without))?;
                output.deliver(&model.to_json(), &[]).map(|()| tell(&next_step(&model)))
            }
            Self::Refine { model, summaries, without, output, own } => {
                let inputs = paths(summaries.iter().chain([&model]).chain(&own.central));
                output.check(Content::Message(MessageKind::Estimate), &[], &inputs)?;
                let (model, summaries) = (Received::read(&model)?, Received::read_all(&summaries)?);
                let estimate = steps::refine(model, summaries, own.read()?, &names(&without))?;
                output.deliver(&estimate.to_json(), &[]).map(|()| tell(&next_step(&estimate)))
            }
            Self::Infer { model, summaries, without, level, presentation, output, own } => {
                output.check(&paths(summaries.iter().chain([&model]).chain(&own.central)))?;
                let (sent, answers) = (Received::read(&model)?, Received::read_all(&summaries)?);
                let mut report = steps::infer(sent, answers, own.read()?, &names(&without))?;
                presentation.apply(level, &mut report)?;
                output.deliver(&report, &Inputs::default())
            }
        }
    }
}
