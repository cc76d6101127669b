//! The first step: from a table and a plan to the rows and columns that the fits see.

mod aliasing;
pub mod cohort;
mod holdout;
mod outliers;
pub mod sampling;
mod terms;

use crate::site::Rules;
use crate::site::rules::Units;
use terms::TermSource;

use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::model::{FEWEST_ROWS, Term};
use crate::protocol::{Alias, Plan};
use crate::stats::design::{Design, Values};
use crate::stats::order_statistics::median_and_spread;
use crate::stats::sampling::Sampling;
use crate::stats::{lasso, pick};
use crate::table::Table;
use crate::text::names;
use nalgebra::DMatrix;
use std::sync::{Arc, OnceLock};

/// Rows that are fitted together.
pub struct Sample {
    pub design: Design,
    /// Less its median, over `response_unit`.
    pub response: Vec<f64>,
    /// The response in its own units, in every row of the table.
    pub own_response: Arc<Vec<f64>>,
    pub response_unit: f64,
    /// The terms that can be fitted here: not constant, thin or aliased.
    pub usable: Vec<bool>,
    pub aliased: Vec<Alias>,
    correlations: OnceLock<DMatrix<f64>>,
}

impl Sample {
    /// The degrees of freedom of a sum over its clusters, if it has any.
    pub fn freedom(&self) -> Option<f64> {
        self.design.clusters().map(|own| own.count as f64 - 1.0)
    }

    /// Of all the terms. Only a vote needs them, and all of its polls share them.
    pub fn correlations(&self) -> &DMatrix<f64> {
        self.correlations
            .get_or_init(|| lasso::centred(&self.design.gram(None)) / self.design.height() as f64)
    }
}

/// Which of the terms that vary enough may be selected.
#[derive(Clone, Copy, PartialEq)]
pub enum Offered {
    ButPersonal,
    /// Only to retrace a selection that is already sent.
    All,
}

pub struct Prepared {
    /// `None` at the central machine.
    pub selecting: Option<Sample>,
    pub held: Option<Sample>,
    /// Both together, if an exposure's predictors are wanted. To find those spoils no row for the intervals.
    pub together: Option<Sample>,
    pub rows_used: usize,
    /// The terms that stand for people.
    pub personal: Vec<usize>,
    /// The categories in which more than a few rows have a level that the plan does not name.
    pub rare_levels: Vec<String>,
    pub notes: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// The columns in which a few cells stand far apart from all the rest.
    pub with_stray_cells: Vec<usize>,
}

/// The plan's response and terms in a table, and the rows that miss none of them.
pub struct Frame {
    pub response: Arc<Vec<f64>>,
    pub planned: Vec<Term>,
    pub terms: Vec<Values>,
    pub complete_rows: Vec<usize>,
    sampling: Arc<Sampling>,
    is_personal: Vec<bool>,
    /// Each category that does not stand for people, with its rows at levels that the plan does not name.
    unnamed: Vec<(String, usize)>,
    notes: Vec<Diagnostic>,
}

impl Frame {
    pub fn new(table: &Table, plan: &Plan) -> Result<Self> {
        let (response, terms) = (plan.response(), plan.terms());
        let mut source = TermSource::new(table, [&response].into_iter().chain(&terms))?;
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
            |term: &Term| term.level().is_some_and(|(column, _)| names::is_among(column, &personal));
        Ok(Self {
            response: source.numbers(&response)?,
            is_personal: terms.iter().map(is_personal).collect(),
            terms: terms.iter().map(|term| source.values(term)).collect::<Result<_>>()?,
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
            is_personal: Vec::new(),
            unnamed: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub fn design(&self, rows: Vec<usize>) -> Design {
        Design::new(&self.terms, self.response.len(), rows).sampled(self.sampling.clone())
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
            correlations: OnceLock::new(),
        })
    }
}

impl Prepared {
    pub fn new(table: &Table, plan: &Plan, position: usize, rules: Rules, offered: Offered) -> Result<Self> {
        let planned = &plan.sites[position];
        // Under criteria, the plan has only an upper bound.
        if table.rows > planned.rows || (table.rows < planned.rows && plan.settings.r#where.is_empty()) {
            return Err(catalog::rows_changed(planned.rows, table.rows));
        }
        let frame = Frame::new(table, plan)?;
        let complete = frame.complete_rows.len();
        if complete < FEWEST_ROWS {
            return Err(catalog::too_few_complete_rows(
                complete,
                table.rows,
                FEWEST_ROWS,
                complete < table.rows,
            ));
        }
        let (design, mut notes) = outliers::without_outliers(&frame, rules);
        sampling::check(&design, &frame.sampling, &plan.settings, rules)?;
        let warnings = Vec::from_iter(sampling::uneven_weights(&design, &plan.settings)?);
        let with_stray_cells = outliers::with_stray_cells(&frame, &design, rules);
        notes.extend(outliers::suspects(&frame, &design, plan));
        notes.extend_from_slice(&frame.notes);
        let rows_used = design.height();
        let (kept, mut together) = (plan.named(), None);
        let constant = || catalog::constant_response(&plan.settings.response);
        let (selecting, held) = if planned.central {
            (None, Some(frame.sample(design, &kept, rules, None).ok_or_else(constant)?))
        } else if let Some((selecting, held)) =
            plan.central().is_none().then(|| holdout::set_aside(&frame, &design, plan, position)).flatten()
        {
            if !plan.predicted().is_empty() {
                together = frame.sample(design, &kept, rules, Some(offered));
            }
            let is_enough = held.len() >= rules.min_rows;
            let held = frame.sample(frame.design(held), &kept, rules, None).filter(|_| is_enough);
            notes.extend(held.is_none().then(|| catalog::held_rows_unused(!is_enough)));
            (
                Some(
                    frame
                        .sample(frame.design(selecting), &kept, rules, Some(offered))
                        .ok_or_else(constant)?,
                ),
                held,
            )
        } else {
            (Some(frame.sample(design, &kept, rules, Some(offered)).ok_or_else(constant)?), None)
        };
        let personal = (0..frame.terms.len()).filter(|term| frame.is_personal[*term]).collect();
        let reportable = frame.unnamed.into_iter().filter(|(_, rows)| *rows >= rules.min_rows);
        let rare_levels = reportable.map(|(column, _)| column).collect();
        Ok(Self {
            selecting,
            held,
            together,
            rows_used,
            personal,
            rare_levels,
            notes,
            warnings,
            with_stray_cells,
        })
    }
}
