//! The coordinator's steps of an exchange. Each starts from the last message that it sent, and keeps nothing.

use super::failure::{Result, in_file};
use super::files;
use crate::central::{Finding, LevelOrders, Standing};
use crate::diagnostic::catalog;
use crate::host::parallel;
use crate::text::names::is_among;
use crate::{Coordinator, Error, Message, MessageKind, Report, Settings, Site};
use std::path::{Path, PathBuf};

/// A message, and the file that an error about it should name.
pub struct Received {
    pub message: Message,
    pub path: Option<PathBuf>,
}

impl Received {
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self { message: files::read_message(path)?, path: Some(path.to_owned()) })
    }

    pub fn read_all(paths: &[PathBuf]) -> Result<Vec<Self>> {
        parallel::try_map(paths, |path| Self::read(path))
    }

    /// The message, if it is one of the coordinator's of a kind that is `wanted`.
    pub fn request(self, wanted: &[MessageKind]) -> Result<Message> {
        let kind = self.message.kind();
        if wanted.contains(&kind) {
            return Ok(self.message);
        }
        let needed = format!("the coordinator's {}", wanted[0].name());
        Err(placed(self.path.as_deref(), catalog::wrong_step(&kind.to_string(), &needed)))
    }
}

fn placed(path: Option<&Path>, error: Error) -> Error {
    path.into_iter().fold(error, |error, path| in_file(path, error))
}

fn receive_all(coordinator: &mut Coordinator, answers: Vec<Received>) -> Result<()> {
    answers.into_iter().try_for_each(|Received { message, path }| {
        coordinator.receive(message).map_err(|error| placed(path.as_deref(), error))
    })
}

fn resume(sent: Received, kinds: &[MessageKind], answers: Vec<Received>) -> Result<Coordinator> {
    let mut coordinator = Coordinator::resume(sent.request(kinds)?)?;
    receive_all(&mut coordinator, answers).map(|()| coordinator)
}

fn ask(coordinator: &mut Coordinator, central: &mut Site) -> Result<()> {
    coordinator.receive(central.respond(&coordinator.request())?)
}

/// Takes up a study from the messages that its coordinator saved. `begin` makes the coordinator if there is no plan yet.
pub fn take_up(files: &[PathBuf], begin: impl FnOnce() -> Result<Coordinator>) -> Result<Coordinator> {
    let messages = parallel::try_map(files, |path| files::read_message(path))?;
    let Standing { descriptions, sent, mut answers, findings, .. } = Standing::of(&messages, false)?;
    let mut coordinator = sent.map_or_else(begin, |sent| Coordinator::resume(messages[sent].clone()))?;
    for finding in findings {
        match finding {
            Finding::LateSummaries { files } => answers.retain(|file| !files.contains(file)),
            // To receive it gives the error.
            Finding::Refused { file, .. } => answers.push(file),
            _ => {}
        }
    }
    let received =
        |file: usize| Received { message: messages[file].clone(), path: Some(files[file].clone()) };
    let answers = if sent.is_some() { answers } else { [descriptions, answers].concat() };
    receive_all(&mut coordinator, answers.into_iter().map(received).collect()).map(|()| coordinator)
}

/// Gives the central machine its name in the plan, and in round 4 gives the coordinator its summary again.
pub fn rejoin(coordinator: &mut Coordinator, central: &mut Site) -> Result<()> {
    coordinator.central().into_iter().try_for_each(|name| central.rename(name))?;
    let model = coordinator.model_message().filter(|_| coordinator.expects() == MessageKind::Scores);
    model.iter().try_for_each(|model| coordinator.receive(central.answer(model)?))
}

/// Gives the coordinator all that it needs from the central machine's own rows since the model.
fn ask_since_model(coordinator: &mut Coordinator, central: Option<Site>, without: &[String]) -> Result<()> {
    match (coordinator.central(), central) {
        (Some(_), Some(mut central)) => {
            rejoin(coordinator, &mut central)?;
            ask(coordinator, &mut central)
        }
        (None, Some(_)) => Err(catalog::central_file_not_in_plan()),
        (Some(name), None) if coordinator.awaits(name) && !is_among(name, without) => {
            Err(catalog::central_file_missing(name))
        }
        (_, None) => Ok(()),
    }
}

fn next_message(mut coordinator: Coordinator, without: &[String]) -> Result<Message> {
    coordinator.advance(without)?;
    coordinator.request().message().cloned().ok_or_else(catalog::out_of_step)
}

pub fn plan(
    settings: &Settings,
    levels: LevelOrders,
    descriptions: Vec<Received>,
    mut central: Option<Site>,
    without: &[String],
) -> Result<Message> {
    let mut coordinator = Coordinator::new(settings, central.as_ref().map(Site::name));
    coordinator.order_levels(levels);
    central.iter_mut().try_for_each(|central| ask(&mut coordinator, central))?;
    receive_all(&mut coordinator, descriptions)?;
    next_message(coordinator, without)
        .map_err(|error| central.iter().fold(error, |error, own| own.with_cell(error)))
}

pub fn merge(plan: Received, selections: Vec<Received>, without: &[String]) -> Result<Message> {
    next_message(resume(plan, &[MessageKind::Plan], selections)?, without)
}

pub fn refine(
    model: Received,
    summaries: Vec<Received>,
    central: Option<Site>,
    without: &[String],
) -> Result<Message> {
    let mut coordinator = resume(model, &[MessageKind::Model], summaries)?;
    coordinator.add_fourth_round()?;
    ask_since_model(&mut coordinator, central, without)?;
    next_message(coordinator, without)
}

/// `sent` is the model, or after a fourth round the estimate.
pub fn infer(
    sent: Received,
    answers: Vec<Received>,
    central: Option<Site>,
    without: &[String],
) -> Result<Report> {
    let mut coordinator = resume(sent, &[MessageKind::Model, MessageKind::Estimate], answers)?;
    ask_since_model(&mut coordinator, central, without)?;
    coordinator.advance(without)?.ok_or_else(catalog::out_of_step)
}
