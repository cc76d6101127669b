//! The first step: from a table and a plan to the rows and columns that the fits see.

mod aliasing;
pub mod cohort;
mod for_model;
mod frame;
mod holdout;
mod imputation;
mod jitter;
mod outliers;
pub mod sampling;
mod terms;

use crate::site::Rules;
pub use for_model::ForModel;
use for_model::{Imputations, Sides};
pub use frame::{Frame, Needed};
use imputation::{Imputed, Order};

use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::model::FEWEST_ROWS;
use crate::protocol::{Alias, Plan};
use crate::stats::design::Design;
use crate::stats::lasso;
use crate::table::Table;
use nalgebra::DMatrix;
use std::sync::{Arc, OnceLock};

/// Rows that are fitted together.
#[derive(Clone)]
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
    /// Only in rounds 3 and 4, and only if the model's columns have gaps in these rows.
    pub imputations: Option<Arc<Imputations>>,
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
    /// The table's own cells, if the plan imputes.
    frame: Option<Arc<Frame>>,
    has_incomplete_rows: bool,
    sides: Sides,
    /// The site's, in the plan.
    position: usize,
}

impl Prepared {
    pub fn new(table: &Table, plan: &Plan, position: usize, rules: Rules, offered: Offered) -> Result<Self> {
        let planned = &plan.sites[position];
        // Under criteria, the plan has only an upper bound.
        if table.rows > planned.rows || (table.rows < planned.rows && plan.settings.r#where.is_empty()) {
            return Err(catalog::rows_changed(planned.rows, table.rows));
        }
        let imputes = plan.settings.imputations() > 0;
        let recorded = Frame::of(table, plan, if imputes { Needed::Response } else { Needed::Everything })?;
        let complete = recorded.complete_rows.len();
        if complete < FEWEST_ROWS {
            let has_gaps = complete < table.rows && !imputes;
            return Err(catalog::too_few_complete_rows(complete, table.rows, FEWEST_ROWS, has_gaps));
        }
        // Once it is jittered, the rules would no longer see that.
        let as_recorded = table.column(plan.response().columns()[0]).filter(|_| plan.settings.jitter);
        if let Some(Ok(values)) = as_recorded.map(|own| own.numbers())
            && rules.is_nearly_constant(recorded.complete_rows.iter().map(|row| values[*row]))
        {
            return Err(catalog::nearly_constant_response());
        }
        let set_aside = |design: &Design| {
            plan.central().is_none().then(|| holdout::set_aside(&recorded, design, plan, position)).flatten()
        };
        // The held rows are imputed apart from the others, so they must be drawn first.
        let drawn = imputes.then(|| set_aside(&recorded.design(recorded.complete_rows.clone())));
        let filled = drawn.as_ref().map(|drawn| {
            let sides = drawn.as_ref().map_or([&recorded.complete_rows[..], &[]], |own| [&own.0, &own.1]);
            filled_once(&recorded, sides, plan, position, rules)
        });
        let frame = filled.as_ref().unwrap_or(&recorded);
        let (design, mut notes) = outliers::without_outliers(frame, rules);
        sampling::check(&design, &frame.sampling, &plan.settings, rules)?;
        let warnings = Vec::from_iter(sampling::uneven_weights(&design, &plan.settings)?);
        let with_stray_cells = outliers::with_stray_cells(frame, &design, rules);
        notes.extend(outliers::suspects(frame, &design, plan));
        notes.extend_from_slice(&frame.notes);
        let mut outlying = frame.complete_rows.clone();
        outlying.retain(|row| design.height() < complete && design.table_rows().binary_search(row).is_err());
        let (drawn, all) = (drawn.unwrap_or_else(|| set_aside(&design)), design.table_rows().to_vec());
        let holds_rows = drawn.is_some();
        let (mut selecting, mut held) =
            drawn.unwrap_or(if planned.central { (Vec::new(), all) } else { (all, Vec::new()) });
        [&mut selecting, &mut held].into_iter().for_each(|rows| rows.retain(|row| !outlying.contains(row)));
        let (sides, kept) = (Sides { selecting, held, outlying }, plan.named());

        let sample = |rows: &Vec<usize>, offered| {
            let design =
                if rows.len() == design.height() { design.clone() } else { frame.design(rows.clone()) };
            frame.sample(design, &kept, rules, offered)
        };
        let constant = || catalog::constant_response(&plan.settings.response);
        let (mut selecting, mut held, mut together) = (None, None, None);
        if planned.central {
            held = Some(sample(&sides.held, None).ok_or_else(constant)?);
        } else {
            selecting = Some(sample(&sides.selecting, Some(offered)).ok_or_else(constant)?);
        }
        if holds_rows {
            let is_enough = sides.held.len() >= rules.min_rows;
            held = sample(&sides.held, None).filter(|_| is_enough);
            notes.extend(held.is_none().then(|| catalog::held_rows_unused(!is_enough)));
            if !plan.predicted().is_empty() {
                together = frame.sample(design.clone(), &kept, rules, Some(offered));
            }
        }
        let reportable = frame.unnamed.iter().filter(|(_, rows)| *rows >= rules.min_rows);
        Ok(Self {
            selecting,
            held,
            together,
            rows_used: design.height(),
            personal: (0..frame.terms.len()).filter(|term| frame.is_personal[*term]).collect(),
            rare_levels: reportable.map(|(column, _)| column.clone()).collect(),
            notes,
            warnings,
            with_stray_cells,
            frame: imputes.then(|| Arc::new(recorded)),
            has_incomplete_rows: complete < table.rows,
            sides,
            position,
        })
    }
}

/// One imputation of every term, for the selection. Each of the `sides` is imputed from its own rows.
fn filled_once(frame: &Frame, sides: [&[usize]; 2], plan: &Plan, position: usize, rules: Rules) -> Frame {
    let (terms, named): (Vec<usize>, _) = ((0..frame.terms.len()).collect(), plan.named());
    let model: Vec<usize> = terms.iter().copied().filter(|term| named[*term]).collect();
    let mut imputed = Imputed::default();
    for (side, rows) in sides.into_iter().enumerate() {
        imputed.append(imputation::impute(&Order {
            frame,
            rows,
            terms: &terms,
            model: &model,
            imputations: 1,
            min_rows: rules.min_rows,
            is_summarised: false,
            seed: [plan.settings.seed(), position as u64, side as u64],
        }));
    }
    frame.filled(&imputed)
}
