//! The order of the rounds: what is asked, who is awaited, and what comes of their answers.

use super::{infer, planning};
use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::model::{MAX_SITES, Settings};
use crate::names;
use crate::protocol::{Body, Description, Message, MessageKind, Model, Plan, Request, Selection, Summary};
use crate::report::Report;

/// The central machine's side of a study. It sees messages, and never a row.
///
/// Every step is the same: carry [`request`](Self::request) to each site that it [`awaits`](Self::awaits),
/// [`receive`](Self::receive) their answers, and [`advance`](Self::advance). A refused message changes nothing.
pub struct Coordinator(Stage);

enum Stage {
    Describing { question: Question, descriptions: Vec<Description> },
    Selecting { plan: Plan, selections: Vec<Selection> },
    Summarising { model: Model, identity: String, summaries: Vec<Summary> },
}

struct Question {
    settings: Settings,
    central: Option<String>,
    known_signals: Option<usize>,
}

impl Stage {
    fn summarising(model: Model) -> Self {
        Self::Summarising { identity: model.identity(), model, summaries: Vec::new() }
    }
}

impl Coordinator {
    /// Begins a study. `central` names the site, if any, whose rows take no part in selection.
    pub fn new(settings: &Settings, central: Option<&str>) -> Self {
        Self::knowing_signals(settings, central, None)
    }

    /// For a simulation, which can give the paper's bandwidth the true number of signals.
    pub(crate) fn knowing_signals(
        settings: &Settings,
        central: Option<&str>,
        known_signals: Option<usize>,
    ) -> Self {
        let question =
            Question { settings: settings.clone(), central: central.map(str::to_owned), known_signals };
        Self(Stage::Describing { question, descriptions: Vec::new() })
    }

    /// Takes up a study from the last message that its coordinator sent.
    pub fn resume(sent: Message) -> Result<Self> {
        let kind = sent.kind();
        match sent.0 {
            Body::Plan(plan) => Ok(Self(Stage::Selecting { plan, selections: Vec::new() })),
            Body::Model(model) => Ok(Self(Stage::summarising(model))),
            _ => Err(Error::new(
                ErrorKind::Message,
                format!("this is {kind}, where the study's plan or model is needed"),
            )),
        }
    }

    /// What the sites are asked in this step.
    pub fn request(&self) -> Request {
        let answer = |body| Request::Answer(Box::new(Message(body)));
        match &self.0 {
            Stage::Describing { question, .. } => {
                Request::Describe { categorical: question.settings.categorical.clone() }
            }
            Stage::Selecting { plan, .. } => answer(Body::Plan(plan.clone())),
            Stage::Summarising { model, .. } => answer(Body::Model(model.clone())),
        }
    }

    /// The kind of message that answers the request.
    pub fn expects(&self) -> MessageKind {
        match self.0 {
            Stage::Describing { .. } => MessageKind::Description,
            Stage::Selecting { .. } => MessageKind::Selection,
            Stage::Summarising { .. } => MessageKind::Summary,
        }
    }

    /// The site whose rows take no part in selection, if there is one.
    pub fn central(&self) -> Option<&str> {
        match &self.0 {
            Stage::Describing { question, .. } => question.central.as_deref(),
            _ => self.plan()?.central(),
        }
    }

    pub(crate) fn plan(&self) -> Option<&Plan> {
        match &self.0 {
            Stage::Describing { .. } => None,
            Stage::Selecting { plan, .. } | Stage::Summarising { model: Model { plan, .. }, .. } => {
                Some(plan)
            }
        }
    }

    pub(crate) fn model(&self) -> Option<&Model> {
        if let Stage::Summarising { model, .. } = &self.0 { Some(model) } else { None }
    }

    pub(crate) fn summaries(&self) -> &[Summary] {
        if let Stage::Summarising { summaries, .. } = &self.0 { summaries } else { &[] }
    }

    /// The sites that have answered in this step.
    pub fn received(&self) -> Vec<String> {
        match &self.0 {
            Stage::Describing { descriptions, .. } => descriptions.iter().map(|d| d.site.clone()).collect(),
            Stage::Selecting { selections, .. } => selections.iter().map(|s| s.site.clone()).collect(),
            Stage::Summarising { summaries, .. } => summaries.iter().map(|s| s.site.clone()).collect(),
        }
    }

    /// The plan's sites that have still to answer. Before there is a plan, none is known.
    pub fn awaited(&self) -> Vec<String> {
        let received: Vec<String> = self.received().iter().map(|name| names::key(name)).collect();
        let sites = self.plan().into_iter().flat_map(|plan| &plan.sites).filter(|site| match &self.0 {
            Stage::Summarising { model, .. } => site.central || model.selection_of(&site.name).is_some(),
            _ => !site.central,
        });
        sites.map(|site| site.name.clone()).filter(|name| !received.contains(&names::key(name))).collect()
    }

    /// Whether to ask this site. Before there is a plan, any site may join.
    pub fn awaits(&self, site: &str) -> bool {
        self.plan().is_none() || names::is_among(site, &self.awaited())
    }

    /// Checks a site's answer, and keeps it.
    pub fn receive(&mut self, message: Message) -> Result<()> {
        let sender = message.sender().map(str::to_owned);
        self.file(message).map_err(|error| sender.iter().fold(error, |error, site| error.at_site(site)))
    }

    fn file(&mut self, message: Message) -> Result<()> {
        let (kind, expected) = (message.kind(), self.expects());
        let is_repeat = message.sender().is_some_and(|sender| names::is_among(sender, &self.received()));
        let unless_repeated = |checked: Result<()>| match checked {
            Ok(()) if is_repeat => Err(Error::new(
                ErrorKind::Message,
                "its message is repeated: one from a site of that name is already in. Each site needs its own name",
            )),
            checked => checked,
        };
        match (&mut self.0, message.0) {
            (Stage::Describing { descriptions, .. }, Body::Description(description)) => {
                unless_repeated(description.check())?;
                if descriptions.len() > MAX_SITES {
                    return Err(Error::new(
                        ErrorKind::Limit,
                        format!("it is past the limit of {MAX_SITES} sites"),
                    ));
                }
                descriptions.push(description);
            }
            (Stage::Selecting { plan, selections }, Body::Selection(selection)) => {
                unless_repeated(selection.check(plan))?;
                selections.push(selection);
            }
            (Stage::Summarising { model, identity, summaries }, Body::Summary(summary)) => {
                unless_repeated(summary.check(model, identity))?;
                summaries.push(summary);
            }
            _ => {
                let why =
                    format!("this is {kind}, from another step: {expected} from each site is needed now");
                return Err(Error::new(ErrorKind::Message, why));
            }
        }
        Ok(())
    }

    /// Ends the step, going on `without` the sites named. Gives the result if it was the last step, and
    /// otherwise there is a new request. A site that is named in step 0 is not in the plan, and is not named again.
    pub fn advance(&mut self, without: &[String]) -> Result<Option<Report>> {
        self.0 = match &self.0 {
            Stage::Describing { question: Question { settings, central, known_signals }, descriptions } => {
                let known = [self.received(), central.iter().cloned().collect()].concat();
                if let Some(unknown) = without.iter().find(|name| !names::is_among(name, &known)) {
                    let why = "it cannot be gone on without, as no description has that name";
                    return Err(Error::new(ErrorKind::Message, why).at_site(unknown));
                }
                let taking_part: Vec<&Description> = descriptions
                    .iter()
                    .filter(|description| !names::is_among(&description.site, without))
                    .collect();
                let plan = planning::plan(
                    taking_part,
                    central.as_deref().filter(|name| !names::is_among(name, without)),
                    settings.clone().try_into()?,
                    without,
                )?;
                Stage::Selecting {
                    plan: Plan { known_signals: *known_signals, ..plan },
                    selections: Vec::new(),
                }
            }
            Stage::Selecting { plan, selections } => {
                let selections = self.attending(selections, |selection| &selection.site, without)?;
                Stage::summarising(Model::new(plan.clone(), selections.into_iter().cloned().collect())?)
            }
            Stage::Summarising { model, summaries, .. } => {
                return infer::report(model, &self.attending(summaries, |summary| &summary.site, without)?)
                    .map(Some);
            }
        };
        Ok(None)
    }

    /// The messages that count, in the plan's order. A site is never passed over unless it is named.
    fn attending<'a, T>(
        &self,
        messages: &'a [T],
        site: impl Fn(&T) -> &str,
        without: &[String],
    ) -> Result<Vec<&'a T>> {
        let position = |name: &str| self.plan().map_or(Ok(0), |plan| plan.position_of(name));
        without.iter().try_for_each(|name| position(name).map(drop))?;
        let missing: Vec<String> =
            self.awaited().into_iter().filter(|name| !names::is_among(name, without)).collect();
        if !missing.is_empty() {
            let advice = format!(
                "its message is missing; wait for it, or go on without the site{without}",
                without = Control::Without.mark()
            );
            return Err(Error::new(ErrorKind::Awaited, advice).at_site(&names::list(missing)));
        }
        let mut attending: Vec<&T> =
            messages.iter().filter(|message| !names::is_among(site(message), without)).collect();
        attending.sort_by_cached_key(|message| position(site(message)).ok());
        if attending.is_empty() {
            Err(Error::new(ErrorKind::Awaited, "no site is left to go on with"))
        } else {
            Ok(attending)
        }
    }
}
