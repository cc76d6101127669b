//! `fedquant central …`: the coordinator's steps of the protocol, through files.

use clap::{Args, Subcommand};
use fedquant::front_end::{Inputs, at_site, is_among, parallel};
use fedquant::local::destination::{Content, OutputFile};
use fedquant::local::failure::{Result, bad_input, in_file};
use fedquant::local::files::{self, read_message};
use fedquant::local::flags::{self, PresentationFlags, ReadFlags, RulesFlags, SettingsFlags};
use fedquant::local::output::{OutputFlags, remark};
use fedquant::{Coordinator, MessageKind, Site};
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
        /// The column to be explained, or a function or power of one, such as "log(cost)"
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
    /// Round 4, which is optional: turn the sites' summaries into an estimate for them to refine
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
    /// Turn the sites' summaries, and their scores if there was a fourth round, into intervals
    Infer {
        /// The model that the sites were sent, or after a fourth round the estimate
        model: PathBuf,
        /// Each site's summary, and after a fourth round also its scores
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
    /// `name` is the one that the plan has for it, if there is a plan yet.
    fn read(&self, name: Option<&str>) -> Result<Option<Site>> {
        let read = |path: &PathBuf| {
            let name = name.map_or_else(|| files::site_name(path), str::to_owned);
            files::read_site(path, &name, &self.reading.options(), self.rules.rules())
        };
        self.central.as_ref().map(read).transpose()
    }

    /// Gives the coordinator all that it needs from the central machine's own rows since the model.
    fn answer(&self, coordinator: &mut Coordinator, without: &[String]) -> Result<()> {
        match (coordinator.central(), self.read(coordinator.central())?) {
            (Some(_), Some(mut central)) => {
                if let Some(model) =
                    coordinator.model_message().filter(|_| coordinator.expects() == MessageKind::Scores)
                {
                    coordinator.receive(central.answer(&model)?)?;
                }
                ask(coordinator, &mut central)
            }
            (None, Some(_)) => {
                Err(bad_input("the plan was made without a central file; leave out --central"))
            }
            (Some(name), None) if coordinator.awaits(name) && !is_among(name, without) => {
                let why = "the central machine's rows are missing; give its file (--central)";
                Err(at_site(bad_input(why), name))
            }
            (_, None) => Ok(()),
        }
    }
}

fn paths<'a>(files: impl Iterator<Item = &'a PathBuf>) -> Vec<&'a Path> {
    files.map(PathBuf::as_path).collect()
}

fn receive_all(coordinator: &mut Coordinator, paths: &[PathBuf]) -> Result<()> {
    let messages = parallel::try_map(paths, |path| read_message(path))?;
    messages
        .into_iter()
        .zip(paths)
        .try_for_each(|(message, path)| coordinator.receive(message).map_err(|error| in_file(path, error)))
}

/// The coordinator that sent the message at `path`, with the sites' `answers` to it.
fn resume(path: &Path, sent: &[MessageKind], answers: &[PathBuf]) -> Result<Coordinator> {
    let mut coordinator = Coordinator::resume(files::read_request(path, sent)?)?;
    receive_all(&mut coordinator, answers).map(|()| coordinator)
}

fn ask(coordinator: &mut Coordinator, central: &mut Site) -> Result<()> {
    coordinator.receive(central.respond(&coordinator.request())?)
}

/// Writes what the sites are to answer next.
fn send(coordinator: &Coordinator, output: &OutputFile) -> Result<()> {
    let request = coordinator.request();
    if let Some(plan) = request.message().filter(|message| message.kind() == MessageKind::Plan) {
        plan.notes().iter().for_each(|note| remark("note", note));
        plan.warnings().iter().for_each(|warning| remark("warning", warning));
    }
    request.message().map_or(Ok(()), |message| output.deliver(&message.to_json(), &[]))
}

impl CentralStep {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Plan { descriptions, response, settings, output, own } => {
                output.check(
                    Content::Message(MessageKind::Plan),
                    &[],
                    &paths(descriptions.iter().chain(&own.central)),
                )?;
                let settings = settings.settings(&response)?;
                if settings.rounds == Some(4) {
                    remark(
                        "note",
                        "A plan does not fix the rounds. For a fourth, give the summaries to `central refine`.",
                    );
                }
                let mut central = own.read(None)?;
                let mut coordinator = Coordinator::new(&settings, central.as_ref().map(Site::name));
                central.iter_mut().try_for_each(|central| ask(&mut coordinator, central))?;
                receive_all(&mut coordinator, &descriptions)?;
                let with_cell = |error| central.iter().fold(error, |error, central| central.with_cell(error));
                coordinator.advance(&[]).map_err(with_cell)?;
                send(&coordinator, &output)
            }
            Self::Merge { plan, selections, without, output } => {
                output.check(
                    Content::Message(MessageKind::Model),
                    &[],
                    &paths(selections.iter().chain([&plan])),
                )?;
                let mut coordinator = resume(&plan, &[MessageKind::Plan], &selections)?;
                coordinator.advance(&flags::names(&without))?;
                send(&coordinator, &output)
            }
            Self::Refine { model, summaries, without, output, own } => {
                let inputs = paths(summaries.iter().chain([&model]).chain(&own.central));
                output.check(Content::Message(MessageKind::Estimate), &[], &inputs)?;
                let mut coordinator = resume(&model, &[MessageKind::Model], &summaries)?;
                let without = flags::names(&without);
                coordinator.add_fourth_round()?;
                own.answer(&mut coordinator, &without)?;
                coordinator.advance(&without)?;
                send(&coordinator, &output)
            }
            Self::Infer { model, summaries, without, level, presentation, output, own } => {
                output.check(&paths(summaries.iter().chain([&model]).chain(&own.central)))?;
                let mut coordinator =
                    resume(&model, &[MessageKind::Model, MessageKind::Estimate], &summaries)?;
                let without = flags::names(&without);
                own.answer(&mut coordinator, &without)?;
                coordinator.advance(&without)?.map_or(Ok(()), |mut report| {
                    presentation.apply(level, &mut report)?;
                    output.deliver(&report, &Inputs::default())
                })
            }
        }
    }
}
