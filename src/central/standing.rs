//! Where an interrupted study stands. That follows from the set of its messages, whatever the order in which they came.

// Only front ends see these types.
#![allow(missing_docs)]

use super::Coordinator;
use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::model::Settings;
use crate::text::names;
use crate::wire::{Body, Message, MessageKind};
use serde::Serialize;

/// A message's position among those that were given.
type File = usize;

#[derive(Default, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Standing {
    /// One from each site.
    pub descriptions: Vec<File>,
    /// The plan, model or estimate that the sites are to answer now.
    pub sent: Option<File>,
    /// The answers that the present step uses. Round 4 needs the summaries again.
    pub answers: Vec<File>,
    pub has_scores: bool,
    /// What was left aside, and why.
    pub findings: Vec<Finding>,
}

/// One of several files of which only one can count. `files` are that file and all that follow from it.
#[derive(Clone, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Rival {
    pub file: File,
    pub files: Vec<File>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(tag = "about", rename_all = "snake_case")]
pub enum Finding {
    /// If none is `taken`, the study waits for the coordinator to choose.
    Rivals {
        rivals: Vec<Rival>,
        taken: Option<File>,
    },
    Refused {
        file: File,
        why: Diagnostic,
    },
    OtherStudy {
        files: Vec<File>,
    },
    /// They answer a request that is not there.
    Early {
        files: Vec<File>,
    },
    LateDescriptions {
        files: Vec<File>,
    },
    /// The estimate was made without them.
    LateSummaries {
        files: Vec<File>,
    },
    /// A selection that is not in the model. `obsolete` are the files that a model made with it would replace.
    UnusedSelection {
        file: File,
        is_correction: bool,
        obsolete: Vec<File>,
        has_plan: bool,
    },
}

/// Goes down from the study to its model, its estimate and their answers, and notes what it leaves aside.
struct Survey<'a> {
    messages: &'a [Message],
    findings: Vec<Finding>,
}

impl Standing {
    /// An estimate counts only beside its model. `stops_at_three` sets it aside, unless a site has answered it.
    pub fn of(messages: &[Message], stops_at_three: bool) -> Result<Self> {
        let mut survey = Survey { messages, findings: Vec::new() };
        let mut all: Vec<File> = (0..messages.len()).collect();
        all.sort_by_cached_key(|file| (survey.step(*file), survey.sender(*file)));
        let (described, mut files) =
            (survey.of_kind(&all, MessageKind::Description), survey.files_of_study(&all));
        if stops_at_three && survey.of_kind(&files, MessageKind::Scores).is_empty() {
            files.retain(|file| messages[*file].kind() != MessageKind::Estimate);
        }
        let Some(sent) = survey.furthest(&mut files)? else {
            let descriptions = survey.accepted(None, &described)?;
            return Ok(Self { descriptions, findings: survey.findings, ..Self::default() });
        };

        let planned = |file: &File| {
            messages[sent].plan().is_some_and(|plan| plan.position_of(&survey.sender(*file)).is_ok())
        };
        let (due, late) =
            (survey.step(sent) + 1, described.iter().copied().filter(|file| !planned(file)).collect());
        survey.note(late, |files| Finding::LateDescriptions { files });
        survey.note(files.iter().copied().filter(|file| survey.step(*file) > due).collect(), |files| {
            Finding::Early { files }
        });
        let mut answers = Vec::new();
        if let Body::Estimate(estimate) = &messages[sent].0 {
            answers = survey.accepted(Some(sent), &survey.of_kind(&files, MessageKind::Summary))?;
            let late = answers
                .iter()
                .copied()
                .filter(|file| !names::is_among(&survey.sender(*file), &estimate.sites))
                .collect();
            survey.note(late, |files| Finding::LateSummaries { files });
        }
        let answering: Vec<File> = files.iter().copied().filter(|file| survey.step(*file) == due).collect();
        answers.extend(survey.accepted(Some(sent), &answering)?);
        Ok(Self {
            descriptions: groups(&described, |file| survey.sender(file)).iter().map(|own| own[0]).collect(),
            sent: Some(sent),
            answers,
            has_scores: !survey.of_kind(&files, MessageKind::Scores).is_empty(),
            findings: survey.findings,
        })
    }
}

fn groups<Key: PartialEq>(files: &[File], key: impl Fn(File) -> Key) -> Vec<Vec<File>> {
    let mut groups: Vec<(Key, Vec<File>)> = Vec::new();
    for (own, file) in files.iter().map(|file| (key(*file), *file)) {
        match groups.iter_mut().find(|(other, _)| *other == own) {
            Some((_, members)) => members.push(file),
            None => groups.push((own, vec![file])),
        }
    }
    groups.into_iter().map(|(_, members)| members).collect()
}

impl Survey<'_> {
    fn step(&self, file: File) -> usize {
        self.messages[file].kind() as usize
    }

    fn sender(&self, file: File) -> String {
        names::key(self.messages[file].sender().unwrap_or_default())
    }

    fn of_kind(&self, files: &[File], kind: MessageKind) -> Vec<File> {
        files.iter().copied().filter(|file| self.messages[*file].kind() == kind).collect()
    }

    fn note(&mut self, files: Vec<File>, finding: fn(Vec<File>) -> Finding) {
        self.findings.extend((!files.is_empty()).then(|| finding(files)));
    }

    /// Why each answer to `sent` would be refused, if it were the only one from its site.
    fn refusals(&self, sent: Option<File>, answers: &[File]) -> Result<Vec<(File, Option<Diagnostic>)>> {
        let mut coordinator = match sent {
            Some(sent) => Coordinator::resume(self.messages[sent].clone())?,
            None => Coordinator::new(&Settings::default(), None),
        };
        let refusal = |&file: &File| {
            let error = coordinator.receive(self.messages[file].clone()).err();
            (
                file,
                error.filter(|own| own.code() != catalog::repeated_message::CODE).map(|own| own.diagnostic()),
            )
        };
        Ok(answers.iter().map(refusal).collect())
    }

    /// A request, with those of the `answers` that answer it.
    fn rival(&self, file: File, answers: &[File]) -> Result<Rival> {
        let fitting = self.refusals(Some(file), answers)?.into_iter().filter(|(_, why)| why.is_none());
        Ok(Rival { file, files: [file].into_iter().chain(fitting.map(|(own, _)| own)).collect() })
    }

    /// Takes the only rival that anything follows from. The others were abandoned.
    fn choose(&mut self, rivals: Vec<Rival>) -> Option<Rival> {
        let pursued: Vec<&Rival> =
            rivals.iter().filter(|own| own.files.len() > 1 || rivals.len() == 1).collect();
        let taken = (pursued.len() == 1).then(|| pursued[0].clone());
        if rivals.len() > 1 {
            self.findings.push(Finding::Rivals { rivals, taken: taken.as_ref().map(|own| own.file) });
        }
        taken
    }

    /// The same, and takes the others' files out of `files`.
    fn narrow(&mut self, rivals: Vec<Rival>, files: &mut Vec<File>) -> Option<File> {
        let aside: Vec<File> = rivals.iter().flat_map(|own| own.files.clone()).collect();
        let taken = self.choose(rivals);
        files.retain(|file| {
            !aside.contains(file) || taken.as_ref().is_some_and(|own| own.files.contains(file))
        });
        taken.map(|own| own.file)
    }

    /// The answers that fit, from the sites that have just one.
    fn accepted(&mut self, sent: Option<File>, answers: &[File]) -> Result<Vec<File>> {
        let mut fitting = Vec::new();
        for (file, why) in self.refusals(sent, answers)? {
            match why {
                Some(why) => self.findings.push(Finding::Refused { file, why }),
                None => fitting.push(file),
            }
        }
        let alone =
            |files: Vec<File>| files.into_iter().map(|file| Rival { file, files: vec![file] }).collect();
        Ok(groups(&fitting, |file| self.sender(file))
            .into_iter()
            .filter_map(|own| Some(self.choose(alone(own))?.file))
            .collect())
    }

    /// The files of the study to go on with. There are none if no request is there, or the coordinator must choose.
    fn files_of_study(&mut self, all: &[File]) -> Vec<File> {
        let (mut rivals, mut loose) = (Vec::new(), Vec::new());
        for files in groups(all, |file| self.messages[file].study()) {
            match files.iter().copied().find(|file| self.messages[*file].plan().is_some()) {
                Some(file) => rivals.push(Rival { file, files }),
                None => loose.extend(files.into_iter().filter(|file| self.messages[*file].study().is_some())),
            }
        }
        self.note(
            loose,
            if rivals.is_empty() {
                |files| Finding::Early { files }
            } else {
                |files| Finding::OtherStudy { files }
            },
        );
        self.choose(rivals).map_or(Vec::new(), |own| own.files)
    }

    /// The furthest request that counts. Only the `files` that go with it are left.
    fn furthest(&mut self, files: &mut Vec<File>) -> Result<Option<File>> {
        let (all, messages) = (files.clone(), self.messages);
        let rivals = |kind, answer| -> Result<Vec<Rival>> {
            self.of_kind(&all, kind)
                .into_iter()
                .map(|file| self.rival(file, &self.of_kind(&all, answer)))
                .collect()
        };
        let (mut models, estimates) = (
            rivals(MessageKind::Model, MessageKind::Summary)?,
            rivals(MessageKind::Estimate, MessageKind::Scores)?,
        );
        let estimates_of = |model: File| {
            estimates.iter().filter(move |own| messages[own.file].model() == messages[model].model()).cloned()
        };
        models
            .iter_mut()
            .for_each(|model| model.files.extend(estimates_of(model.file).flat_map(|own| own.files)));
        let Some(model) = self.narrow(models, files) else {
            return Ok(self.of_kind(&all, MessageKind::Plan).first().copied());
        };
        self.note_unused_selections(model, &all);
        Ok(self.narrow(estimates_of(model).collect(), files).or(Some(model)))
    }

    fn note_unused_selections(&mut self, model: File, files: &[File]) {
        let (selections, has_plan) =
            (self.of_kind(files, MessageKind::Selection), !self.of_kind(files, MessageKind::Plan).is_empty());
        for &file in &selections {
            let (Body::Selection(own), Some(model)) = (&self.messages[file].0, self.messages[model].model())
            else {
                continue;
            };
            let used = model.selection_of(&own.site);
            if used.is_some_and(|used| used.seal == own.seal) {
                continue;
            }
            let later = files.iter().filter(|other| self.step(**other) > self.step(file));
            let replaced = selections
                .iter()
                .filter(|other| **other != file && self.sender(**other) == self.sender(file));
            let obsolete = later.chain(replaced).copied().collect();
            self.findings.push(Finding::UnusedSelection {
                file,
                is_correction: used.is_some(),
                obsolete,
                has_plan,
            });
        }
    }
}
