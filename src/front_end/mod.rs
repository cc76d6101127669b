//! What fedquant's own command and page need beyond the public interface. It may change in any release.

mod cohort;
mod inspection;

use crate::diagnostic::{Diagnostic, Error, Result};
use crate::report::prediction;
use crate::table::TextStream;

use crate::{Coordinator, Message, MessageKind, ReadOptions, Site};

pub use crate::central::{Finding, Standing};
pub use crate::diagnostic::catalog;
#[cfg(target_arch = "wasm32")]
pub use crate::host::watch_imputing;
pub use crate::model::{MAX_SITES, USUAL_SEED, fresh_seed};
pub use crate::report::drawing::{Detail, Drawing};
pub use crate::report::exhibit::{Exhibit, Framing, Topic, exhibit};
pub use crate::report::flow;
pub use crate::report::html;
pub use crate::report::prediction::Predictions;
pub use crate::report::presentation::Presentation;
pub use crate::report::spreadsheet::contrasts_as_csv;
pub use crate::report::spreadsheet::dictionary_as_csv;
pub use crate::report::tables::{aligned, contrast_rows};
pub use crate::report::words::Inputs;
pub use crate::study::in_process::analyze_without;
#[cfg(feature = "convert")]
pub use crate::table::convert::{Sink, to_utf8};
pub use crate::table::{Conversion, Share, Source};
pub use crate::text::json::for_any_terminal;
pub use crate::text::names::{count, is_among, key, printable, tidy};
pub use crate::text::numbers::{percent, rounded};
pub use crate::wire::MAX_MESSAGE_BYTES;
pub use cohort::{
    Grid, Worded, against_dictionary, cohort_in_words, draft_dictionary, grid, projected, with_definition,
};
pub use inspection::{Inspection, PlanOutline};

/// The quantiles of the new `rows`, for one `site` of the result or for all of them together.
pub fn predict(report: &crate::Report, rows: &Site, site: Option<&str>) -> Result<Predictions> {
    let (count, columns) = rows.cells(&prediction::needed(report)?, &report.settings.cohort())?;
    prediction::predict(report, site, count, &columns)
}

/// For settings that a front end could not even take in.
pub fn settings_error(cause: impl ToString) -> Error {
    catalog::invalid_setting(&cause.to_string())
}

pub fn check_rules(rules: crate::Rules) -> Result<()> {
    rules.check()
}

/// A site's error as it crosses from one worker to another.
#[derive(serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Refusal {
    kind: crate::ErrorKind,
    site: String,
    cause: Diagnostic,
}

impl From<Refusal> for Error {
    fn from(Refusal { kind, site, cause }: Refusal) -> Self {
        Self::new(kind, cause).at_site(&site)
    }
}

pub fn at_site(error: Error, site: &str) -> Error {
    error.at_site(site)
}

/// Reads UTF-8 text that arrives in pieces, as in a browser. Write into `space`, `advance`, and at the end `finish`.
pub struct SiteReader {
    name: String,
    text: TextStream,
}

impl SiteReader {
    pub fn new(
        name: String,
        size: u64,
        options: ReadOptions,
        conversion: Option<Conversion>,
    ) -> Result<Self> {
        Ok(Self {
            text: TextStream::new(size, options, conversion).map_err(|error| error.at_site(&name))?,
            name,
        })
    }

    pub fn space(&mut self) -> &mut [u8] {
        self.text.space()
    }

    pub fn advance(&mut self, written: usize) -> Result<()> {
        self.text.advance(written).map_err(|error| error.at_site(&self.name))
    }

    pub fn finish(self) -> Result<Site> {
        Site::new(&self.name, self.text.finish().map_err(|error| error.at_site(&self.name))?)
    }
}

/// All the warnings and notes that a message carries.
pub fn diagnostics_in(message: &Message) -> Vec<Diagnostic> {
    message.0.diagnostics()
}

/// The warning or note, as that site gave it.
pub fn from_site(diagnostic: &Diagnostic, site: &str) -> Diagnostic {
    diagnostic.reported_by(&[site])
}

/// What the coordinator does once the sites have answered this plan, model or estimate.
pub fn next_step(message: &Message) -> Diagnostic {
    let has_central_rows = message.plan().is_some_and(|plan| plan.central().is_some());
    let can_refine = message.plan().is_some_and(|plan| plan.settings.can_refine());
    match message.kind() {
        crate::MessageKind::Model => catalog::after_model(can_refine, has_central_rows),
        crate::MessageKind::Estimate => catalog::after_estimate(has_central_rows),
        _ => catalog::after_plan(),
    }
}

/// In round 4, the sites whose summary from round 3 has not been received again.
pub fn unsummarised(coordinator: &Coordinator) -> Vec<String> {
    let summarised: Vec<String> =
        coordinator.summaries().iter().map(|summary| summary.site.clone()).collect();
    let mut sites = [coordinator.received(), coordinator.awaited()].concat();
    sites.retain(|site| coordinator.expects() == MessageKind::Scores && !is_among(site, &summarised));
    sites
}

/// Work on all the threads that the host has.
pub mod parallel {
    pub use crate::host::parallel::{map, try_map};
}
