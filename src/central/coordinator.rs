//! The order of the rounds: what is asked, who is awaited, and what comes of their answers.

use super::BarrierTrace;
use super::absence::Absence;
use super::fit::Refinement;
use super::infer;
use super::plan::{self, LevelOrders};
use crate::diagnostic::{Error, Result, catalog};
use crate::model::{MAX_INVITED_SITES, MAX_SITES, Settings};
use crate::protocol::{Description, Estimate, Model, Plan, Scores, Selection, Summary};
use crate::result::Report;
use crate::text::names;
use crate::wire::{Body, Message, MessageKind, Request};

/// The central machine's side of a study. It sees messages, and never a row.
///
/// Every step is the same: carry [`request`](Self::request) to each site that it [`awaits`](Self::awaits),
/// [`receive`](Self::receive) their answers, and [`advance`](Self::advance). A refused message changes nothing.
pub struct Coordinator {
    stage: Stage,
    /// Whether a fourth round is to follow the summaries, if it would add anything.
    refines: bool,
    absences: Vec<Absence>,
}

enum Stage {
    Describing {
        question: Question,
        descriptions: Vec<Description>,
    },
    Selecting {
        plan: Plan,
        selections: Vec<Selection>,
    },
    Summarising {
        model: Model,
        identity: String,
        summaries: Vec<Summary>,
    },
    /// `identities` are the model's and the estimate's.
    Refining {
        estimate: Estimate,
        identities: [String; 2],
        summaries: Vec<Summary>,
        scores: Vec<Scores>,
    },
}

struct Question {
    settings: Settings,
    central: Option<String>,
    known_signals: Option<usize>,
    levels: LevelOrders,
    /// The sites that step 0 waits for. If there are none, it takes whoever comes.
    invited: Vec<String>,
}

impl Stage {
    fn summarising(model: Model) -> Self {
        Self::Summarising { identity: model.identity(), model, summaries: Vec::new() }
    }

    fn refining(estimate: Estimate, summaries: Vec<Summary>) -> Self {
        let identities = [estimate.model.identity(), estimate.identity()];
        Self::Refining { estimate, identities, summaries, scores: Vec::new() }
    }
}

impl Coordinator {
    /// Begins a study. `central` names the site, if any, whose rows take no part in selection.
    ///
    /// Set `settings.rounds` to 4, as every front end does. Without that it ends after three, since programs that were
    /// written before there was a fourth round count on it.
    pub fn new(settings: &Settings, central: Option<&str>) -> Self {
        Self::knowing_signals(settings, central, None)
    }

    /// For a simulation, which can give the paper's bandwidth the true number of signals.
    pub(crate) fn knowing_signals(
        settings: &Settings,
        central: Option<&str>,
        known_signals: Option<usize>,
    ) -> Self {
        let question = Question {
            settings: settings.clone(),
            central: central.map(str::to_owned),
            known_signals,
            levels: LevelOrders::new(),
            invited: Vec::new(),
        };
        Self {
            stage: Stage::Describing { question, descriptions: Vec::new() },
            refines: settings.rounds == Some(4) || settings.centiles,
            absences: Vec::new(),
        }
    }

    /// Makes each category's first level its reference, of those that can be named, unless the settings have another.
    #[cfg(not(target_arch = "wasm32"))]
    pub(crate) fn order_levels(&mut self, levels: LevelOrders) {
        if let Stage::Describing { question, .. } = &mut self.stage {
            question.levels = levels;
        }
    }

    /// Has step 0 wait for these sites, as later steps wait for the plan's. They may be more than 64.
    #[doc(hidden)]
    pub fn invite(&mut self, sites: &[String]) -> Result<()> {
        if sites.len() > MAX_INVITED_SITES {
            return Err(catalog::too_many_sites(MAX_INVITED_SITES));
        }
        if let Stage::Describing { question, .. } = &mut self.stage {
            question.invited = sites.to_vec();
        }
        Ok(())
    }

    /// Takes up a study from the last message that its coordinator sent. After an estimate, it must
    /// [`receive`](Self::receive) the summaries again, as well as the scores.
    pub fn resume(sent: Message) -> Result<Self> {
        let kind = sent.kind();
        let stage = match sent.0 {
            Body::Plan(plan) => Stage::Selecting { plan, selections: Vec::new() },
            Body::Model(model) => Stage::summarising(model),
            Body::Estimate(estimate) => Stage::refining(estimate, Vec::new()),
            _ => return Err(catalog::wrong_step(&kind.to_string(), "the study's plan, model or estimate")),
        };
        Ok(Self { stage, refines: false, absences: Vec::new() })
    }

    /// Has a fourth round follow the summaries. Only quantile fits by the robust method have one.
    pub fn add_fourth_round(&mut self) -> Result<()> {
        if self.plan().is_some_and(|plan| !plan.settings.can_refine()) {
            return Err(catalog::no_fourth_round());
        }
        self.refines = true;
        Ok(())
    }

    /// The model, if the study has come that far.
    pub fn model_message(&self) -> Option<Message> {
        self.model().map(|model| Message(Body::Model(model.clone())))
    }

    /// What the sites are asked in this step.
    pub fn request(&self) -> Request {
        let answer = |body| Request::Answer(Box::new(Message(body)));
        match &self.stage {
            Stage::Describing { question, .. } => Request::describe(&question.settings),
            Stage::Selecting { plan, .. } => answer(Body::Plan(plan.clone())),
            Stage::Summarising { model, .. } => answer(Body::Model(model.clone())),
            Stage::Refining { estimate, .. } => answer(Body::Estimate(estimate.clone())),
        }
    }

    /// The kind of message that answers the request.
    pub fn expects(&self) -> MessageKind {
        match self.stage {
            Stage::Describing { .. } => MessageKind::Description,
            Stage::Selecting { .. } => MessageKind::Selection,
            Stage::Summarising { .. } => MessageKind::Summary,
            Stage::Refining { .. } => MessageKind::Scores,
        }
    }

    /// The site whose rows take no part in selection, if there is one.
    pub fn central(&self) -> Option<&str> {
        match &self.stage {
            Stage::Describing { question, .. } => question.central.as_deref(),
            _ => self.plan()?.central(),
        }
    }

    pub(crate) fn plan(&self) -> Option<&Plan> {
        match &self.stage {
            Stage::Selecting { plan, .. } => Some(plan),
            _ => self.model().map(|model| &model.plan),
        }
    }

    pub(crate) fn model(&self) -> Option<&Model> {
        match &self.stage {
            Stage::Summarising { model, .. } | Stage::Refining { estimate: Estimate { model, .. }, .. } => {
                Some(model)
            }
            _ => None,
        }
    }

    /// The barrier solver's path in the first fit, once the summaries are in, if the study has such a problem.
    pub(crate) fn barrier_trace(&self) -> Option<BarrierTrace> {
        BarrierTrace::new(self.model()?, &self.summaries().iter().collect::<Vec<_>>())
    }

    pub(crate) fn summaries(&self) -> &[Summary] {
        match &self.stage {
            Stage::Summarising { summaries, .. } | Stage::Refining { summaries, .. } => summaries,
            _ => &[],
        }
    }

    /// The sites that have answered in this step.
    pub fn received(&self) -> Vec<String> {
        match &self.stage {
            Stage::Describing { descriptions, .. } => descriptions.iter().map(|d| d.site.clone()).collect(),
            Stage::Selecting { selections, .. } => selections.iter().map(|s| s.site.clone()).collect(),
            Stage::Summarising { summaries, .. } => summaries.iter().map(|s| s.site.clone()).collect(),
            Stage::Refining { scores, .. } => scores.iter().map(|s| s.site.clone()).collect(),
        }
    }

    /// The plan's sites that have still to answer. Before there is a plan, none is known.
    pub fn awaited(&self) -> Vec<String> {
        let absent = self.absences.iter().map(|absence| absence.site.clone());
        let received: Vec<String> =
            self.received().into_iter().chain(absent).map(|name| names::key(&name)).collect();
        let sites = self.plan().into_iter().flat_map(|plan| &plan.sites).filter(|site| match &self.stage {
            Stage::Summarising { model, .. } => site.central || model.selection_of(&site.name).is_some(),
            Stage::Refining { estimate, .. } => names::is_among(&site.name, &estimate.sites),
            _ => !site.central,
        });
        let invited = match &self.stage {
            Stage::Describing { question, .. } => question.invited.as_slice(),
            _ => &[],
        };
        let names = sites.map(|site| &site.name).chain(invited);
        names.filter(|name| !received.contains(&names::key(name))).cloned().collect()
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

    /// Takes the `error` that a site gave in place of its answer. If the site is too small or declines, the study goes
    /// on without it, and the result has a warning with the cause. Any other error is given back.
    pub fn leave_out(&mut self, error: Error) -> Result<()> {
        self.absences.push(Absence::new(error, self.expects())?);
        Ok(())
    }

    /// Those of this step. The first one's error ends the study if no site that selects has answered.
    fn absent_now(&self, without: &[String]) -> Result<Vec<Absence>> {
        let mut absent: Vec<Absence> =
            self.absences.iter().filter(|own| own.step == self.expects()).cloned().collect();
        if let Stage::Describing { descriptions, .. } = &self.stage {
            absent.extend(descriptions.iter().filter_map(Absence::if_too_small));
            absent.retain(|own| !names::is_among(&own.site, without));
        }
        let is_out = |site: &String| {
            self.central().is_some_and(|central| names::are_same(central, site))
                || absent.iter().any(|own| own.is_of(site))
        };
        match absent.first() {
            Some(first) if self.expects() != MessageKind::Scores && self.received().iter().all(is_out) => {
                Err(first.error.clone())
            }
            _ => Ok(absent),
        }
    }

    fn file(&mut self, message: Message) -> Result<()> {
        let (kind, expected) = (message.kind(), self.expects());
        let earlier = match kind {
            MessageKind::Summary => self.summaries().iter().map(|summary| summary.site.clone()).collect(),
            _ => self.received(),
        };
        let is_repeat = message.sender().is_some_and(|sender| names::is_among(sender, &earlier));
        let unless_repeated = |checked: Result<()>| match checked {
            Ok(()) if is_repeat => Err(catalog::repeated_message()),
            checked => checked,
        };
        match (&mut self.stage, message.0) {
            (Stage::Describing { descriptions, question }, Body::Description(description)) => {
                unless_repeated(description.check())?;
                if descriptions.len() > MAX_SITES.max(question.invited.len()) {
                    return Err(catalog::too_many_sites(MAX_SITES));
                }
                descriptions.push(description);
            }
            (Stage::Selecting { plan, selections }, Body::Selection(selection)) => {
                unless_repeated(selection.check(plan))?;
                selections.push(selection);
            }
            (
                Stage::Summarising { model, identity, summaries }
                | Stage::Refining {
                    estimate: Estimate { model, .. },
                    identities: [identity, _],
                    summaries,
                    ..
                },
                Body::Summary(summary),
            ) => {
                unless_repeated(summary.check(model, identity))?;
                summaries.push(summary);
            }
            (Stage::Refining { estimate, identities: [_, identity], scores, .. }, Body::Scores(own)) => {
                unless_repeated(own.check(estimate, identity))?;
                scores.push(own);
            }
            _ => return Err(catalog::wrong_step(&kind.to_string(), &format!("{expected} from each site"))),
        }
        Ok(())
    }

    /// Ends the step, going on `without` the sites named. Gives the result if it was the last step, and
    /// otherwise there is a new request. A site that is named in step 0 is not in the plan, and is not named again.
    /// Of one that is named in round 4, the summary is still used if it is in.
    pub fn advance(&mut self, without: &[String]) -> Result<Option<Report>> {
        let absent = self.absent_now(without)?;
        self.stage = match &self.stage {
            Stage::Describing {
                question: Question { settings, central, known_signals, levels, invited },
                descriptions,
            } => {
                self.check_all_in(without)?;
                let known = [self.received(), central.iter().cloned().collect(), invited.clone()].concat();
                if let Some(unknown) = without.iter().find(|name| !names::is_among(name, &known)) {
                    return Err(catalog::unknown_site(unknown, &self.received()));
                }
                let absent_sites = absent.iter().map(|own| own.site.clone()).collect();
                super::cohort::check_sites(
                    &settings.cohort(),
                    &names::distinct([known, absent_sites].concat()),
                )?;
                let takes_part =
                    |site: &str| !names::is_among(site, without) && !absent.iter().any(|own| own.is_of(site));
                let taking_part: Vec<&Description> =
                    descriptions.iter().filter(|description| takes_part(&description.site)).collect();
                let central = central.as_deref().filter(|name| takes_part(name));
                if taking_part.len() > MAX_SITES.max(invited.len()) + usize::from(central.is_some()) {
                    return Err(catalog::too_many_sites(MAX_SITES));
                }
                let draft = |settings: &Settings| {
                    plan::plan(taking_part.clone(), central, settings.clone().try_into()?, without, &absent)
                };
                // How many rounds there are is no part of the plan, so it can be settled later.
                let mut settings = Settings { rounds: None, ..settings.checked()? };
                let mut plan = draft(&settings)?;
                let first_levels = plan::first_levels(&plan, levels);
                if !first_levels.is_empty() {
                    settings.reference.extend(first_levels);
                    plan = draft(&settings)?;
                }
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
                let summaries = self.attending(summaries, |summary| &summary.site, without)?;
                if !(self.refines && model.plan.settings.can_refine()) {
                    return infer::report(model, &summaries, None, &self.absences).map(Some);
                }
                Stage::refining(infer::estimate(model, &summaries)?, summaries.into_iter().cloned().collect())
            }
            Stage::Refining { estimate, summaries, scores, .. } => {
                let scores = self.attending(scores, |scores| &scores.site, without)?;
                let of_site = |site: &str| summaries.iter().find(|own| names::are_same(&own.site, site));
                if let Some(alone) = scores.iter().find(|scores| of_site(&scores.site).is_none()) {
                    return Err(catalog::summary_needed(&alone.site));
                }
                let summaries: Vec<&Summary> =
                    estimate.model.plan.sites.iter().filter_map(|site| of_site(&site.name)).collect();
                let refinement = Refinement { estimate, scores: &scores };
                return infer::report(&estimate.model, &summaries, Some(refinement), &self.absences)
                    .map(Some);
            }
        };
        Ok(None)
    }

    /// A site is never passed over unless it is named.
    fn check_all_in(&self, without: &[String]) -> Result<()> {
        let missing: Vec<String> =
            self.awaited().into_iter().filter(|name| !names::is_among(name, without)).collect();
        if !missing.is_empty() {
            return Err(catalog::awaited_sites(&missing, &self.expects().to_string()));
        }
        Ok(())
    }

    /// The messages that count, in the plan's order.
    fn attending<'a, T>(
        &self,
        messages: &'a [T],
        site: impl Fn(&T) -> &str,
        without: &[String],
    ) -> Result<Vec<&'a T>> {
        let position = |name: &str| self.plan().map_or(Ok(0), |plan| plan.position_of(name));
        without.iter().try_for_each(|name| position(name).map(drop))?;
        self.check_all_in(without)?;
        let mut attending: Vec<&T> =
            messages.iter().filter(|message| !names::is_among(site(message), without)).collect();
        attending.sort_by_cached_key(|message| position(site(message)).ok());
        if attending.is_empty() && !(self.expects() == MessageKind::Scores && without.is_empty()) {
            Err(catalog::no_site_left())
        } else {
            Ok(attending)
        }
    }
}
