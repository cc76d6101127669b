//! From a table and a plan to the rows and columns that the fits see.

use super::terms::TermSource;
use super::{Rules, aliasing, outliers};
use crate::error::{Error, ErrorKind, Result};
use crate::model::Term;
use crate::names::{self, count};
use crate::protocol::{Alias, Plan};
use crate::solve::design::{Design, Values};
use crate::solve::pick;
use crate::solve::stats::median_and_spread;
use crate::table::Table;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use std::sync::Arc;

pub const FEWEST_ROWS: usize = 10;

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
    pub rows_used: usize,
    /// The terms that stand for people.
    pub personal: Vec<usize>,
    /// The categories in which more than a few rows have a level that the plan does not name.
    pub rare_levels: Vec<String>,
    pub notes: Vec<String>,
}

/// The plan's response and terms in a table, and the rows that miss none of them.
pub struct Frame {
    pub response: Arc<Vec<f64>>,
    pub terms: Vec<Values>,
    pub complete_rows: Vec<usize>,
    is_personal: Vec<bool>,
    /// Each category that does not stand for people, with its rows at levels that the plan does not name.
    unnamed: Vec<(String, usize)>,
    notes: Vec<String>,
}

impl Frame {
    pub fn new(table: &Table, plan: &Plan) -> Result<Self> {
        let (response, terms) = (plan.response(), plan.terms());
        let mut source = TermSource::new(table, [&response].into_iter().chain(&terms))?;
        let (mut notes, mut personal, mut unnamed) = (Vec::new(), Vec::new(), Vec::new());
        let complete_rows = source.complete_rows();
        for planned in &plan.columns {
            let Some(category) = &planned.category else { continue };
            // The levels may have come from another site, or from the coordinator's own guesses.
            if let Some(why) = source.column(&planned.name)?.why_personal() {
                personal.push(planned.name.clone());
                notes.push(format!("Nothing is reported on {}: {why}.", planned.name));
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
            complete_rows,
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
        Self {
            complete_rows: (0..response.len()).collect(),
            response,
            terms,
            is_personal: Vec::new(),
            unnamed: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub fn design(&self, rows: Vec<usize>) -> Design {
        Design::new(&self.terms, self.response.len(), rows)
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
        let varies = |feature: &crate::solve::design::Feature| {
            // A column that is constant but for m rows has at least 1/m of its variance in one of them.
            let suspect = feature.peak_share * rules.min_rows as f64 > 0.5;
            feature.scale > 0.0 && !(suspect && rules.is_thin(&feature.values, design.table_rows()))
        };
        let mut usable: Vec<bool> = design.features().iter().map(varies).collect();
        if offered != Some(Offered::All) {
            usable
                .iter_mut()
                .zip(&self.is_personal)
                .for_each(|(usable, is_personal)| *usable &= !is_personal);
        }
        let aliased = if offered.is_some() { aliasing::find(&design, &usable, kept) } else { Vec::new() };
        aliased.iter().for_each(|alias| usable[alias.term] = false);
        Some(Sample { design, response, own_response: self.response.clone(), response_unit, usable, aliased })
    }
}

impl Prepared {
    pub fn new(table: &Table, plan: &Plan, position: usize, rules: Rules, offered: Offered) -> Result<Self> {
        let planned = &plan.sites[position];
        if table.rows != planned.rows {
            return Err(Error::new(
                ErrorKind::Changed,
                format!(
                    "its data have changed since step 0: the plan is for {}, and the file has {}; \
                 use the same file, or start the study again",
                    count(planned.rows, "row"),
                    names::grouped(table.rows),
                ),
            ));
        }
        let frame = Frame::new(table, plan)?;
        let complete = frame.complete_rows.len();
        if complete < FEWEST_ROWS {
            return Err(Error::new(
                ErrorKind::TooFewRows,
                format!(
                    "it has too few rows: {complete} of {} have no missing cell in the columns used, and {FEWEST_ROWS} are needed; \
                 leave out columns with missing cells, or go on without the site",
                    names::grouped(table.rows),
                ),
            ));
        }
        let (design, mut notes) = outliers::without_outliers(&frame, plan, rules);
        notes.extend(outliers::suspects(&frame, &design, plan));
        notes.extend_from_slice(&frame.notes);
        let rows_used = design.height();
        let kept = plan.kept();
        let constant = || {
            let response = &plan.settings.response;
            Error::of_column(
                response,
                format!(
                    "the response {response} is constant, so there is nothing to explain; choose another, or go on without the site"
                ),
            )
        };
        let (selecting, held) = if planned.central {
            (None, Some(frame.sample(design, &kept, rules, None).ok_or_else(constant)?))
        } else if plan.central().is_some() {
            (Some(frame.sample(design, &kept, rules, Some(offered)).ok_or_else(constant)?), None)
        } else {
            let (selecting, held) = set_aside(&frame, design.table_rows(), plan, position);
            let is_enough = held.len() >= rules.min_rows;
            let held = frame.sample(frame.design(held), &kept, rules, None).filter(|_| is_enough);
            notes.extend(held.is_none().then(|| {
                let why = if is_enough { "do not vary in their response" } else { "are too few" };
                format!("The rows set aside {why}, so they are not used.")
            }));
            (
                Some(
                    frame
                        .sample(frame.design(selecting), &kept, rules, Some(offered))
                        .ok_or_else(constant)?,
                ),
                held,
            )
        };
        let personal = (0..frame.terms.len()).filter(|term| frame.is_personal[*term]).collect();
        let reportable = frame.unnamed.into_iter().filter(|(_, rows)| *rows >= rules.min_rows);
        let rare_levels = reportable.map(|(column, _)| column).collect();
        Ok(Self { selecting, held, rows_used, personal, rare_levels, notes })
    }
}

/// The rows by their response, and where that is tied by their terms.
fn in_order_of_values(frame: &Frame, rows: &[usize]) -> Vec<usize> {
    // Adding zero turns −0 into 0.
    let mut keyed: Vec<(f64, usize)> = rows.iter().map(|&row| (frame.response[row] + 0.0, row)).collect();
    keyed.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    for tied in keyed.chunk_by_mut(|a, b| a.0 == b.0).filter(|tied| tied.len() > 1) {
        tied.sort_by(|&(_, a), &(_, b)| {
            let mut orders = frame.terms.iter().map(|term| (term.at(a) + 0.0).total_cmp(&(term.at(b) + 0.0)));
            orders.find(|order| order.is_ne()).unwrap_or(a.cmp(&b))
        });
    }
    keyed.into_iter().map(|(_, row)| row).collect()
}

/// Splits the rows at random into those that select and those that are held.
fn set_aside(
    frame: &Frame,
    in_file_order: &[usize],
    plan: &Plan,
    position: usize,
) -> (Vec<usize>, Vec<usize>) {
    // Drawing from the rows in order of their values makes the split blind to the file's order and units.
    let mut rows = in_order_of_values(frame, in_file_order);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(plan.settings.seed() << 8 | position as u64);
    let held = (plan.settings.holdout * rows.len() as f64) as usize;
    for taken in 0..held {
        // Drawn as a float, whose stream does not depend on the platform's word size.
        let drawn = taken + (random.random::<f64>() * (rows.len() - taken) as f64) as usize;
        rows.swap(taken, drawn);
    }
    let mut is_held = vec![false; frame.response.len()];
    rows[..held].iter().for_each(|row| is_held[*row] = true);
    in_file_order.iter().partition(|row| !is_held[**row])
}
