//! The samples of rounds 3 and 4, where they differ from those of round 1. Only the gaps in the model's own columns matter
//! to them, and they have the model's knots.

use super::imputation::{self, Imputed, Order};
use super::{Frame, Needed, Prepared, Sample, holdout, outliers};
use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::model::Method;
use crate::protocol::{Model, Plan};
use crate::site::Rules;
use crate::site::rules::Units;
use crate::stats::design::Design;
use crate::table::Table;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The rows that round 1 had, or left out, on each side.
#[derive(Default)]
pub struct Sides {
    pub selecting: Vec<usize>,
    pub held: Vec<usize>,
    /// Those that are far out in some column.
    pub outlying: Vec<usize>,
}

/// A sample is `None` where that of round 1 serves.
#[derive(Default)]
pub struct ForModel {
    pub selecting: Option<Sample>,
    pub held: Option<Sample>,
    /// The selecting and the held rows that round 1 did without.
    pub added: [usize; 2],
    pub rows_imputed: usize,
    pub notes: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
}

/// All of a sample's imputations. The sample itself holds the first.
pub struct Imputations {
    frame: Arc<Frame>,
    imputed: Imputed,
    pub count: usize,
    /// The sample as the table has it, where it has it. This is the same in every study.
    pub as_recorded: Design,
}

impl Sample {
    /// The same rows in the same units, under another of its imputations.
    pub fn reimputed(&self, number: usize) -> Self {
        let Some(Imputations { frame, imputed, .. }) = self.imputations.as_deref() else {
            return self.clone();
        };
        let mut terms = frame.terms.clone();
        frame.sources.fill(&mut terms, imputed, number);
        Self { design: self.design.with_cells(terms), ..self.clone() }
    }

    /// Those of the `terms` that are imputed, each with its mean over the imputations in every row of the table.
    pub fn imputed_means(&self, terms: &[usize]) -> Vec<(usize, Vec<f64>)> {
        let (features, count) =
            (self.design.features(), self.imputations.as_ref().map_or(0, |own| own.count));
        let terms = terms.iter().copied().filter(|term| count > 0 && features[*term].imputed.is_some());
        let first = |term: usize| {
            (term, (0..self.own_response.len()).map(|row| features[term].values.at(row)).collect())
        };
        let (mut means, mut sums): (Vec<(usize, Vec<f64>)>, _) =
            (terms.map(first).collect(), BTreeMap::new());
        for design in (0..count).map(|number| self.reimputed(number).design) {
            for (term, first) in &means {
                for row in features[*term].imputed.iter().flat_map(|rows| rows.iter()) {
                    let (sum, varies) = sums.entry((*term, *row)).or_insert((0.0, false));
                    let value = design.features()[*term].values.at(*row);
                    (*sum, *varies) = (*sum + value, *varies || value != first[*row]);
                }
            }
        }
        for (term, values) in &mut means {
            let varying = sums.range((*term, 0)..(*term + 1, 0)).filter(|(_, (_, varies))| *varies);
            varying.for_each(|((_, row), (sum, _))| values[*row] = sum / count as f64);
        }
        means
    }
}

impl Prepared {
    /// One set of rows and imputations serves all the model's fits, which could otherwise be compared.
    pub fn for_model(&self, table: &Table, model: &Model, rules: Rules) -> Result<ForModel> {
        let (plan, terms) = (&*model.plan_with_knots(), model.all_terms());
        if model.knots.is_empty() {
            return self.with_gaps(table, self.frame.as_ref(), plan, &terms, rules);
        }
        // Round 1 had the site's own knots, so none of its samples serves.
        let recorded = self.frame.as_ref().map(|_| Frame::of(table, plan, Needed::Response).map(Arc::new));
        let mut own = self.with_gaps(table, recorded.transpose()?.as_ref(), plan, &terms, rules)?;
        let frame = Frame::of(table, plan, Needed::Terms(&terms))?;
        for (own, first) in [(&mut own.selecting, &self.selecting), (&mut own.held, &self.held)] {
            if let (None, Some(first)) = (&own, first) {
                *own = frame.sample(frame.design(first.design.table_rows().to_vec()), &[], rules, None);
            }
        }
        Ok(own)
    }

    /// `recorded` has the table's own cells, if the plan imputes.
    fn with_gaps(
        &self,
        table: &Table,
        recorded: Option<&Arc<Frame>>,
        plan: &Plan,
        terms: &[usize],
        rules: Rules,
    ) -> Result<ForModel> {
        match (recorded, plan.settings.impute) {
            (Some(frame), _) => Ok(self.imputed_for(frame, plan, terms, rules)),
            // The paper's estimator needs every candidate in every row.
            (None, Some(0)) if self.has_incomplete_rows && plan.settings.method == Method::Robust => {
                self.completed_for(table, plan, terms, rules)
            }
            _ => Ok(ForModel::default()),
        }
    }

    /// Every equation must have all of the model, or it would weaken the slopes that it lacks. So all is drawn anew.
    fn imputed_for(&self, frame: &Arc<Frame>, plan: &Plan, model: &[usize], rules: Rules) -> ForModel {
        let count = plan.settings.imputations();
        let anew = |(side, sample): (u64, &Option<Sample>)| {
            let rows = sample.as_ref()?.design.table_rows();
            frame.sources.have_gaps(model, rows).then_some(())?;
            let imputed = imputation::impute(&Order {
                frame,
                rows,
                terms: &imputation::with_helpers(&sample.as_ref()?.design, model),
                model,
                imputations: count,
                min_rows: rules.min_rows,
                is_summarised: true,
                seed: [plan.settings.seed(), self.position as u64, 2 + side],
            });
            let as_recorded = frame.filled(&imputed.in_gaps(&frame.sources)).design(rows.to_vec());
            let first = frame.filled(&imputed);
            let sample = first.sample(first.design(rows.to_vec()), &[], rules, None)?;
            let imputations = Imputations { frame: frame.clone(), imputed, count, as_recorded };
            Some(Sample { imputations: Some(Arc::new(imputations)), ..sample })
        };
        let [selecting, held] = [(0, &self.selecting), (1, &self.held)].map(anew);
        let rows =
            selecting.iter().chain(&held).map(|own| frame.sources.gaps(model, own.design.table_rows()).len());
        let all = &frame.complete_rows;
        let lacked = frame.sources.lacked_by_a_group(
            model,
            all,
            &Units::of_clusters(frame.sampling.clusters_at(all)),
            rules.min_rows,
        );
        let warnings =
            lacked.into_iter().map(|[column, by]| catalog::lacked_by_a_group(column, by)).collect();
        ForModel { rows_imputed: rows.sum(), selecting, held, warnings, ..ForModel::default() }
    }

    /// Adds the rows whose gaps are all in other columns.
    fn completed_for(&self, table: &Table, plan: &Plan, terms: &[usize], rules: Rules) -> Result<ForModel> {
        let (frame, Sides { selecting, held, outlying }) =
            (Frame::of(table, plan, Needed::Terms(terms))?, &self.sides);
        let (design, notes) = outliers::without_outliers(&frame, rules);
        let is_new =
            |row: &usize| [selecting, held, outlying].iter().all(|own| own.binary_search(row).is_err());
        let added: Vec<usize> = design.table_rows().iter().copied().filter(is_new).collect();
        if added.is_empty() {
            return Ok(ForModel::default());
        }
        let added: [Vec<usize>; 2] = match &frame.sampling.clusters {
            _ if selecting.is_empty() => [Vec::new(), added],
            _ if held.is_empty() => [added, Vec::new()],
            Some(clusters) => {
                let are_held: rustc_hash::FxHashSet<usize> = held.iter().map(|row| clusters[*row]).collect();
                added.iter().partition(|row| !are_held.contains(&clusters[**row])).into()
            }
            None => holdout::set_aside(&frame, &frame.design(added.clone()), plan, self.position)
                .map_or([added, Vec::new()], Into::into),
        };
        let grown = |sample: &Option<Sample>, added: &[usize]| {
            let mut rows =
                [sample.as_ref().filter(|_| !added.is_empty())?.design.table_rows(), added].concat();
            rows.sort_unstable();
            let constant = || catalog::constant_response(&plan.settings.response);
            Some(frame.sample(frame.design(rows), &[], rules, None).ok_or_else(constant))
        };
        Ok(ForModel {
            selecting: grown(&self.selecting, &added[0]).transpose()?,
            held: grown(&self.held, &added[1]).transpose()?,
            added: added.map(|rows| rows.len()),
            rows_imputed: 0,
            warnings: Vec::new(),
            notes: notes
                .into_iter()
                .filter(|note| self.notes.iter().all(|own| own.code != note.code))
                .collect(),
        })
    }
}
