//! A plan's response and terms in a table, from which samples are taken.

use super::imputation::{Imputed, Sources};
use super::terms::TermSource;
use super::{Offered, Sample, aliasing, sampling};
use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::model::Term;
use crate::protocol::Plan;
use crate::site::Rules;
use crate::site::rules::Units;
use crate::stats::design::{Design, Values};
use crate::stats::order_statistics::median_and_spread;
use crate::stats::pick;
use crate::stats::sampling::Sampling;
use crate::table::Table;
use crate::text::names;
use std::sync::{Arc, OnceLock};

/// What a row must have to be used.
#[derive(Clone, Copy)]
pub enum Needed<'a> {
    Everything,
    /// Beside the response. The other terms are zero.
    Terms(&'a [usize]),
    /// The other gaps are to be imputed.
    Response,
}

#[derive(Clone)]
pub struct Frame {
    pub response: Arc<Vec<f64>>,
    pub planned: Vec<Term>,
    pub terms: Vec<Values>,
    /// The rows that have what is needed.
    pub complete_rows: Vec<usize>,
    /// Empty unless gaps are to be imputed.
    pub sources: Arc<Sources>,
    /// For each term, the rows in which it has been imputed. Empty before that.
    imputed: Vec<Option<Arc<Vec<usize>>>>,
    pub sampling: Arc<Sampling>,
    pub is_personal: Vec<bool>,
    /// Each category that does not stand for people, with its rows at levels that the plan does not name.
    pub unnamed: Vec<(String, usize)>,
    pub notes: Vec<Diagnostic>,
}

impl Frame {
    pub fn new(table: &Table, plan: &Plan) -> Result<Self> {
        Self::of(table, plan, Needed::Everything)
    }

    pub fn of(table: &Table, plan: &Plan, needed: Needed) -> Result<Self> {
        let (response, terms) = (plan.response(), plan.terms());
        let is_wanted = |term: usize| !matches!(needed, Needed::Terms(own) if !own.contains(&term));
        let needs = (0..terms.len()).filter(|term| is_wanted(*term) && !matches!(needed, Needed::Response));
        let mut source = TermSource::new(table, &terms, needs.map(|term| &terms[term]).chain([&response]))?;
        let (mut notes, mut personal, mut unnamed) = (Vec::new(), Vec::new(), Vec::new());
        let mut complete_rows = source.complete_rows();
        let sampling = Arc::new(sampling::read(&mut source, &plan.settings, &mut complete_rows)?);
        for planned in &plan.columns {
            let Some(category) = &planned.category else { continue };
            // The levels may have come from another site, or from the coordinator's own guesses.
            if let Some(why) = source.column(&planned.name)?.why_personal() {
                personal.push(planned.name.clone());
                notes.push(catalog::category_not_reported(&planned.name, &why));
            } else if plan.categories.is_some() {
                let rows = source.rows_elsewhere(&planned.name, &category.all_levels(), &complete_rows)?;
                unnamed.push((planned.name.clone(), rows));
            }
        }
        let is_personal =
            |term: &Term| term.levels().iter().any(|(column, _)| names::is_among(column, &personal));
        let zeros = std::cell::LazyCell::new(|| Values::Numbers(Arc::new(vec![0.0; table.rows])));
        Ok(Self {
            response: source.response(plan)?,
            is_personal: terms.iter().map(is_personal).collect(),
            terms: (0..terms.len())
                .map(|term| if is_wanted(term) { source.values(&terms[term]) } else { Ok(zeros.clone()) })
                .collect::<Result<_>>()?,
            sources: if matches!(needed, Needed::Response) {
                source.sources(&terms)?.into()
            } else {
                Arc::default()
            },
            imputed: Vec::new(),
            planned: terms,
            complete_rows,
            sampling,
            unnamed,
            notes,
        })
    }

    /// The complete rows of several frames, one after another. All but the `wanted` terms are zero.
    pub fn stacked(frames: &[Self], wanted: &[usize]) -> Self {
        let stack = |value: &dyn Fn(&Self, usize) -> f64| {
            let rows =
                frames.iter().flat_map(|frame| frame.complete_rows.iter().map(move |row| (frame, *row)));
            Arc::new(rows.map(|(frame, row)| value(frame, row)).collect::<Vec<_>>())
        };
        let (response, zeros) = (stack(&|frame, row| frame.response[row]), stack(&|_, _| 0.0));
        let mut terms = vec![Values::Numbers(zeros); frames[0].terms.len()];
        for &term in wanted {
            terms[term] = Values::Numbers(stack(&|frame, row| frame.terms[term].at(row)));
        }
        let mut sampling = Sampling::default();
        for frame in frames {
            let own = frame.design(frame.complete_rows.clone());
            if let Some(weights) = own.weights() {
                sampling.weights.get_or_insert_default().extend(weights);
            }
            if let Some(clusters) = own.clusters() {
                let all = sampling.clusters.get_or_insert_default();
                let first = all.len();
                all.extend(clusters.of_row.iter().map(|cluster| first + cluster));
            }
        }
        Self {
            sampling: Arc::new(sampling),
            complete_rows: (0..response.len()).collect(),
            response,
            planned: frames[0].planned.clone(),
            terms,
            sources: Arc::default(),
            imputed: Vec::new(),
            is_personal: Vec::new(),
            unnamed: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// With the first of the `imputed` sets of cells in its gaps.
    pub fn filled(&self, imputed: &Imputed) -> Self {
        let rows = |form| Some(imputed.rows_of(form)).filter(|rows| !rows.is_empty()).map(Arc::new);
        let mut filled = Self { imputed: self.sources.forms.iter().map(rows).collect(), ..self.clone() };
        self.sources.fill(&mut filled.terms, imputed, 0);
        filled
    }

    pub fn design(&self, rows: Vec<usize>) -> Design {
        Design::new(&self.terms, self.response.len(), rows)
            .sampled(self.sampling.clone())
            .imputed_in(&self.imputed)
    }

    /// The response on the design's rows in robust standard units, and that unit; `None` if it is constant.
    pub fn standard_response(&self, design: &Design) -> Option<(Vec<f64>, f64)> {
        let mut response = pick(&self.response, design.table_rows());
        let (median, unit) = median_and_spread(&response);
        response.iter_mut().for_each(|y| *y = (*y - median) / unit);
        (unit > 1e-60).then_some((response, unit))
    }

    /// `offered` is `None` for held rows.
    pub fn sample(
        &self,
        design: Design,
        kept: &[bool],
        rules: Rules,
        offered: Option<Offered>,
    ) -> Option<Sample> {
        let (response, response_unit) = self.standard_response(&design)?;
        let varies = |feature: &crate::stats::design::Feature| {
            // A column that is constant but for m rows has at least 1/m of its variance in one of them.
            let suspect = feature.peak_share * rules.min_rows as f64 > 0.5;
            feature.scale > 0.0 && !(suspect && rules.is_thin(&feature.values, design.table_rows()))
        };
        let mut usable: Vec<bool> = design.features().iter().map(varies).collect();
        if design.is_sampled() {
            let (units, rows) = (Units::new(&design), design.table_rows());
            for (usable, feature) in usable.iter_mut().zip(design.features()) {
                *usable &= !units.is_thin(rows.len(), |row| feature.values.at(rows[row]), rules.min_rows);
            }
        }
        if offered != Some(Offered::All) {
            usable
                .iter_mut()
                .zip(&self.is_personal)
                .for_each(|(usable, is_personal)| *usable &= !is_personal);
        }
        let aliased = if offered.is_some() { aliasing::find(&design, &usable, kept) } else { Vec::new() };
        aliased.iter().for_each(|alias| usable[alias.term] = false);
        Some(Sample {
            design,
            response,
            own_response: self.response.clone(),
            response_unit,
            usable,
            aliased,
            imputations: None,
            correlations: OnceLock::new(),
        })
    }
}
