//! The coordinator's desk: which messages are in, which are awaited, and what goes out next.

use super::{infer, planning};
use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::model::{MAX_SITES, Settings};
use crate::names;
use crate::protocol::{Description, Message, Model, Plan, Selection, Summary};
use crate::report::Report;
use serde::Serialize;

/// What the coordinator is collecting.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[cfg_attr(target_arch = "wasm32", derive(tsify::Tsify))]
#[serde(rename_all = "lowercase")]
pub enum Stage {
    Descriptions,
    Selections,
    Summaries,
}

enum Desk {
    Descriptions(Vec<Description>),
    Selections(Plan, Vec<Selection>),
    /// With the model's identity.
    Summaries(Model, String, Vec<Summary>),
}

/// A refused message changes nothing: all that was received before it stays.
pub struct Coordinator(Desk);

impl Default for Coordinator {
    fn default() -> Self {
        Self(Desk::Descriptions(Vec::new()))
    }
}

impl Coordinator {
    /// Takes up a study from the last message that its coordinator sent.
    pub fn resume(sent: Message) -> Result<Self> {
        match sent {
            Message::Plan(plan) => Ok(Self(Desk::Selections(plan, Vec::new()))),
            Message::Model(model) => Ok(Self::collecting_summaries(model)),
            other => Err(Error::new(
                ErrorKind::Message,
                format!("this is {}, where the study's plan or model is needed", other.title()),
            )),
        }
    }

    fn collecting_summaries(model: Model) -> Self {
        let identity = model.identity();
        Self(Desk::Summaries(model, identity, Vec::new()))
    }

    pub fn stage(&self) -> Stage {
        match self.0 {
            Desk::Descriptions(_) => Stage::Descriptions,
            Desk::Selections(..) => Stage::Selections,
            Desk::Summaries(..) => Stage::Summaries,
        }
    }

    pub fn plan(&self) -> Option<&Plan> {
        match &self.0 {
            Desk::Descriptions(_) => None,
            Desk::Selections(plan, _) => Some(plan),
            Desk::Summaries(model, ..) => Some(&model.plan),
        }
    }

    /// The sites whose message for this stage is in.
    pub fn received(&self) -> Vec<String> {
        match &self.0 {
            Desk::Descriptions(all) => all.iter().map(|message| message.site.clone()).collect(),
            Desk::Selections(_, all) => all.iter().map(|message| message.site.clone()).collect(),
            Desk::Summaries(.., all) => all.iter().map(|message| message.site.clone()).collect(),
        }
    }

    /// The sites whose message for this stage is still to come.
    pub fn awaited(&self) -> Vec<String> {
        let received: Vec<String> = self.received().iter().map(|name| names::key(name)).collect();
        let sites = self.plan().into_iter().flat_map(|plan| &plan.sites).filter(|site| match &self.0 {
            Desk::Summaries(model, ..) => site.central || model.selection_of(&site.name).is_some(),
            _ => !site.central,
        });
        sites.map(|site| site.name.clone()).filter(|name| !received.contains(&names::key(name))).collect()
    }

    pub fn receive(&mut self, message: Message) -> Result<()> {
        let sender = message.sender().map(str::to_owned);
        self.file(message).map_err(|error| match sender {
            Some(sender) => error.at_site(&sender),
            None => error,
        })
    }

    fn file(&mut self, message: Message) -> Result<()> {
        let is_repeat = message.sender().is_some_and(|sender| names::is_among(sender, &self.received()));
        let unless_repeated = |checked: Result<()>| match checked {
            Ok(()) if is_repeat => Err(Error::new(
                ErrorKind::Message,
                "its message is repeated: one from a site of that name is already in. Each site needs its own name",
            )),
            checked => checked,
        };
        match (&mut self.0, message) {
            (Desk::Descriptions(all), Message::Description(description)) => {
                unless_repeated(description.check())?;
                if all.len() > MAX_SITES {
                    return Err(Error::new(
                        ErrorKind::Limit,
                        format!("it is past the limit of {MAX_SITES} sites"),
                    ));
                }
                all.push(description);
            }
            (Desk::Selections(plan, all), Message::Selection(selection)) => {
                unless_repeated(selection.check(plan))?;
                all.push(selection);
            }
            (Desk::Summaries(model, identity, all), Message::Summary(summary)) => {
                unless_repeated(summary.check(model, identity))?;
                all.push(summary);
            }
            (desk, other) => {
                let wanted = match desk {
                    Desk::Descriptions(_) => "descriptions (step 0)",
                    Desk::Selections(..) => "selections (round 1)",
                    Desk::Summaries(..) => "summaries (round 3)",
                };
                return Err(Error::new(
                    ErrorKind::Message,
                    format!(
                        "this is {}, from another step: the sites' {wanted} are needed now",
                        other.title()
                    ),
                ));
            }
        }
        Ok(())
    }

    /// Ends step 0. `central` names the site whose rows are the central machine's.
    pub fn make_plan(
        &mut self,
        settings: Settings,
        central: Option<&str>,
        known_signals: Option<usize>,
    ) -> Result<Plan> {
        let Desk::Descriptions(descriptions) = &self.0 else {
            return Err(Error::new(ErrorKind::Message, "the plan is already made"));
        };
        if descriptions.is_empty() {
            return Err(Error::settings("a study needs at least one site"));
        }
        let plan = Plan { known_signals, ..planning::plan(descriptions, central, settings.try_into()?)? };
        self.0 = Desk::Selections(plan.clone(), Vec::new());
        Ok(plan)
    }

    /// Ends round 1, without the sites named.
    pub fn make_model(&mut self, without: &[String]) -> Result<Model> {
        let Desk::Selections(plan, selections) = &self.0 else {
            return Err(Error::new(ErrorKind::Message, "no selections are being collected"));
        };
        let selections = self.attending(selections, |selection| &selection.site, without)?;
        let model = Model::new(plan.clone(), selections.into_iter().cloned().collect())?;
        *self = Self::collecting_summaries(model.clone());
        Ok(model)
    }

    /// Ends round 3, without the sites named.
    pub fn report(&self, without: &[String]) -> Result<Report> {
        let Desk::Summaries(model, _, summaries) = &self.0 else {
            return Err(Error::new(ErrorKind::Message, "the model is not made yet"));
        };
        infer::report(model, &self.attending(summaries, |summary| &summary.site, without)?)
    }

    pub fn into_summaries(self) -> Vec<Summary> {
        if let Desk::Summaries(.., summaries) = self.0 { summaries } else { Vec::new() }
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
