//! A site's own record of the rows that it has summarised, by which it refuses a near repeat. See docs/privacy.md.

mod entry;
mod sketch;
mod summarised;

use crate::diagnostic::{Error, Result, catalog};
use crate::model::Term;
use crate::protocol::Estimate;
use crate::table::Table;
use crate::wire::{Fault, open_document, short_hash, write_document};
use entry::Entry;
pub use entry::Role;
use serde::{Deserialize, Serialize};
pub use summarised::Summarised;

/// The version of a ledger's layout, and of the way that it hashes rows. Each is written in the oldest that can hold it.
const FORMAT: u32 = 3;

/// A site's record of the rows that it has summarised. It holds no cell, and stays at the site.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename = "ledger")]
pub struct Ledger {
    summaries: Vec<Entry>,
    /// For a hash of a model's terms and their cells, a hash of the slopes at which scores were sent.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    scores: Vec<[String; 2]>,
}

impl Ledger {
    /// The ledger as a file.
    pub fn to_json(&self) -> String {
        let is_plain = self.scores.is_empty() && self.summaries.iter().all(|entry| entry.cluster.is_none());
        let is_imputed = |entry: &Entry| entry.sets.iter().any(|set| !set.imputed.is_empty());
        let is_new =
            |entry: &Entry| !(entry.conditions.is_empty() && entry.cells.is_empty()) || is_imputed(entry);
        let is_newest = self.summaries.iter().any(is_new);
        write_document(if is_newest { FORMAT } else { 2 - u32::from(is_plain) }, self)
    }

    /// Opens a saved ledger. A damaged one is never taken for an empty one.
    pub fn from_json(text: &str) -> Result<Self> {
        let refuse = |why: Error| catalog::unusable_ledger(why.cause());
        let fields = open_document(FORMAT, text).map_err(|fault| match fault {
            Fault::OtherFormat { kind, .. } if kind.as_deref() != Some("ledger") => {
                refuse(catalog::other_kind_of_document())
            }
            fault => refuse(fault.into()),
        })?;
        if fields.get("kind").is_none_or(|kind| kind != "ledger") {
            return Err(refuse(catalog::other_kind_of_document()));
        }
        serde_json::from_value(fields.into())
            .map_err(|error| refuse(catalog::malformed_document(&error.to_string())))
    }

    /// How many summaries it records.
    pub fn summaries(&self) -> usize {
        self.summaries.len()
    }

    /// Whether it records all that `other` does, as a later copy of the same ledger would.
    #[doc(hidden)]
    pub fn includes(&self, other: &Self) -> bool {
        other.summaries.iter().all(|entry| self.summaries.contains(entry))
            && other.scores.iter().all(|entry| self.scores.contains(entry))
    }

    /// The terms whose groups of rows differ by a few from a group in an earlier summary.
    pub(in crate::site) fn nearly_repeated(&self, summarised: &Summarised) -> Vec<usize> {
        self.before(summarised).flat_map(|entry| summarised.terms_near(entry)).collect()
    }

    /// Whether the `rows` of a cell of Table 1 differ by a few from some that an earlier summary told of.
    pub(in crate::site) fn nearly_repeats_cell(&self, summarised: &Summarised, rows: &[usize]) -> bool {
        self.before(summarised).any(|entry| summarised.is_cell_near(rows, entry))
    }

    /// An exact repeat must be answered as it was, whatever has been entered since.
    fn before(&self, summarised: &Summarised) -> impl Iterator<Item = &Entry> {
        self.summaries.iter().take_while(|entry| !summarised.repeats(entry))
    }

    /// Adds a summary, unless it is an exact repeat. Refuses one that is too near an earlier one.
    pub(in crate::site) fn enter(&mut self, summarised: &Summarised) -> Result<()> {
        let entry = summarised.entry();
        if summarised.is_empty() || self.summaries.contains(&entry) {
            return Ok(());
        }
        self.summaries.iter().try_for_each(|earlier| summarised.check_against(earlier))?;
        self.summaries.push(entry);
        Ok(())
    }

    /// Refuses a second estimate of one model, even under another study's name or from another export of the rows.
    pub(in crate::site) fn enter_scores(&mut self, table: &Table, estimate: &Estimate) -> Result<()> {
        let (plan, all) = (&estimate.model.plan, estimate.model.plan_with_knots().terms());
        let mut entries = Vec::new();
        for ((terms, target), slopes) in
            estimate.model.terms.iter().zip(plan.settings.targets()).zip(&estimate.slopes)
        {
            let fitted: Vec<Term> =
                terms.iter().map(|term| all[*term].clone()).chain([plan.response()]).collect();
            let mut words: Vec<String> = fitted.iter().map(spelt).collect();
            words.sort_by(Ord::cmp);
            words.extend([
                summarised::digest(table, &fitted).to_string(),
                format!("{:?}", target.quantiles()),
            ]);
            words.extend(plan.settings.jitter.then(|| "jittered".to_owned()));
            let entry = [short_hash(&words), short_hash(slopes)];
            match self.scores.iter().find(|earlier| earlier[0] == entry[0]) {
                Some(earlier) if *earlier != entry => return Err(catalog::second_estimate()),
                Some(_) => {}
                None => entries.push(entry),
            }
        }
        self.scores.extend(entries);
        Ok(())
    }
}

/// A piece of a spline is another term under other knots.
fn spelt(term: &Term) -> String {
    if term.has_spline() { format!("{term} {}", term.whole()) } else { term.to_string() }
}
