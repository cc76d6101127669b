//! One simulated analysis, with what passed between the machines, for a lesson to step through.

use super::{Synthetic, Verdict, World};
use crate::central::BarrierTrace;
use crate::diagnostic::Result;
use crate::model::Settings;
use crate::protocol::Summary;
use crate::result::Report;
use crate::wire::{Body, Message};
use serde::Serialize;

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Walkthrough {
    report: Report,
    verdict: Verdict,
    signals: Vec<String>,
    confounders: Vec<String>,
    summaries: Vec<SentSummary>,
    barrier: Option<BarrierTrace>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct SentSummary {
    site: String,
    information: Vec<Vec<f64>>,
    bytes: usize,
}

impl Walkthrough {
    pub fn new(design: &Synthetic, settings: &Settings, run: u64) -> Result<Self> {
        let run = design.run(settings, run)?;
        let sent = |summary: &Summary| SentSummary {
            site: summary.site.clone(),
            information: summary.fits[0]
                .parts
                .first()
                .map_or(Vec::new(), |part| part.information.clone().into()),
            bytes: Message(Body::Summary(summary.clone())).to_json().len(),
        };
        let names = |columns: Vec<usize>| columns.iter().map(|j| format!("x{}", j + 1)).collect();
        Ok(Self {
            verdict: run.verdict(),
            signals: names(design.signal_columns()),
            confounders: names(design.confounder_columns()),
            summaries: run.coordinator.summaries().iter().map(sent).collect(),
            barrier: run.coordinator.barrier_trace(),
            report: run.report,
        })
    }
}

/// What the lesson simulates.
#[derive(serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Experiment {
    pub design: super::Synthetic,
    pub settings: Settings,
}
