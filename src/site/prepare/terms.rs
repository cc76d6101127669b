//! The values of a plan's terms in a site's own table.

use super::imputation::{Cells, Form, Source, Sources};
use super::jitter::jittered;
use crate::diagnostic::{Result, catalog};
use crate::model::spline::{self, Basis};
use crate::model::{Function, MAX_COLUMNS, Term};
use crate::protocol::Plan;
use crate::stats::design::Values;
use crate::stats::order_statistics::quantile;
use crate::table::{Column, LARGEST, MAX_CELLS, Table};
use crate::text::names;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

pub struct TermSource<'a> {
    table: &'a Table,
    /// Whether each row has all the cells that are needed. Derived terms are zero in the others, and in their own gaps.
    is_complete: Vec<bool>,
    /// Each category that has been met, so that its levels share one list of codes.
    categories: FxHashMap<String, Coding>,
    /// A column that is read with other values than the table's.
    replaced: Option<(String, Arc<Vec<f64>>)>,
}

struct Coding {
    codes: Arc<Vec<u16>>,
    code_of_key: FxHashMap<String, u16>,
}

/// The values at which it is undefined.
fn outside(function: Function) -> &'static str {
    match function {
        Function::Log | Function::Log2 | Function::Log10 => "zero or less",
        Function::Log1p => "−1 or less",
        Function::Sqrt => "negative",
    }
}

impl<'a> TermSource<'a> {
    /// A row is complete if it has the terms that are `needed`.
    pub fn new<'t>(table: &'a Table, terms: &[Term], needed: impl Iterator<Item = &'t Term>) -> Result<Self> {
        let mut source = Self {
            table,
            is_complete: vec![true; table.rows],
            categories: FxHashMap::default(),
            replaced: None,
        };
        let mut columns: Vec<&str> = needed.flat_map(Term::columns).collect();
        let derived = terms.iter().filter(|term| term.is_derived()).count();
        columns.dedup();
        for name in columns {
            source.column(name)?.missing.iter().for_each(|row| source.is_complete[*row as usize] = false);
        }
        if derived > 0 && table.rows > MAX_CELLS / (table.columns.len() + derived) {
            return Err(catalog::too_many_derived_cells(derived, MAX_CELLS));
        }
        Ok(source)
    }

    pub fn complete_rows(&self) -> Vec<usize> {
        (0..self.table.rows).filter(|row| self.is_complete[*row]).collect()
    }

    pub fn values(&mut self, term: &Term) -> Result<Values> {
        match term {
            // So a level that the plan does not name counts as the reference level.
            Term::Level { column, level } => {
                let Coding { codes, code_of_key } = self.coding(column)?;
                Ok(Values::Level(
                    codes.clone(),
                    code_of_key.get(&names::key(level)).copied().unwrap_or(u16::MAX),
                ))
            }
            _ => self.numbers(term).map(Values::Numbers),
        }
    }

    pub fn numbers(&mut self, term: &Term) -> Result<Arc<Vec<f64>>> {
        match term {
            Term::Column { column } => self.cells(column),
            Term::Level { .. } => {
                let values = self.values(term)?;
                self.derived(term, ["", ""], |row| values.at(row))
            }
            Term::Function { function, column } => {
                let cells = self.cells(column)?;
                self.derived(term, [column, outside(*function)], |row| function.arithmetic()(cells[row]))
            }
            Term::Power { base, exponent } => {
                let outside = match (*exponent < 0.0, exponent.fract() != 0.0) {
                    (true, true) => "zero or less",
                    (true, false) => "zero",
                    (false, _) => "negative",
                };
                let values = self.numbers(base)?;
                self.derived(term, [&base.to_string(), outside], |row| libm::pow(values[row], *exponent))
            }
            Term::Spline { base, count, knots, piece } => {
                let (values, basis) = (self.numbers(base)?, self.basis(base, *count, knots)?);
                self.derived(term, ["", ""], |row| basis.value(*piece, values[row]))
            }
            Term::Product { left, right } => {
                let (left, right) = (self.values(left)?, self.values(right)?);
                self.derived(term, ["", ""], |row| left.at(row) * right.at(row) + 0.0)
            }
        }
    }

    /// Until the model has knots for all the sites, a site puts `count` of them at its own quantiles.
    fn basis(&self, base: &Term, count: usize, knots: &[f64]) -> Result<Basis> {
        if !knots.is_empty() {
            return Ok(Basis::new(knots));
        }
        let values: Vec<f64> =
            self.column(base.columns()[0])?.measured_cells().map(|(_, value)| value).collect();
        let own = spline::knots_at(|share| quantile(&values, share), count);
        // A column that is nearly constant here has no curve, whatever the knots.
        Ok(Basis::new(&own.unwrap_or_else(|| (0..count).map(|knot| knot as f64).collect())))
    }

    /// `value` is not a finite number where the `argument` is in the `range`.
    fn derived(
        &self,
        term: &Term,
        [argument, range]: [&str; 2],
        value: impl Fn(usize) -> f64,
    ) -> Result<Arc<Vec<f64>>> {
        let mut values: Vec<f64> =
            (0..self.table.rows).map(|row| if self.is_complete[row] { value(row) } else { 0.0 }).collect();
        for name in term.columns() {
            self.column(name)?.missing.iter().for_each(|row| values[*row as usize] = 0.0);
        }
        let rows =
            |test: fn(&&f64) -> bool| Some(values.iter().filter(test).count()).filter(|rows| *rows > 0);
        let column = term.columns()[0];
        match (rows(|x| !x.is_finite()), rows(|x| x.abs() > LARGEST)) {
            (Some(rows), _) => {
                let is_logarithm = matches!(
                    term,
                    Term::Function { function: Function::Log | Function::Log2 | Function::Log10, .. }
                );
                Err(catalog::undefined_term(&term.to_string(), column, argument, range, rows, is_logarithm))
            }
            (_, Some(rows)) => Err(catalog::term_too_large(&term.to_string(), column, rows)),
            (None, None) => Ok(Arc::new(values)),
        }
    }

    /// The columns behind the `terms`, and how each term follows from them.
    pub fn sources(&mut self, terms: &[Term]) -> Result<Sources> {
        let (mut columns, mut places) = (Vec::new(), FxHashMap::default());
        let forms =
            terms.iter().map(|term| self.form(term, &mut columns, &mut places)).collect::<Result<_>>()?;
        Ok(Sources { columns, forms })
    }

    /// A column that is not among the `columns` yet is added to them.
    fn form(
        &mut self,
        term: &Term,
        columns: &mut Vec<Source>,
        places: &mut FxHashMap<String, usize>,
    ) -> Result<Form> {
        let name = term.columns()[0];
        let gaps = self.column(name)?.missing.iter().map(|row| *row as usize);
        let place = |cells: Cells| {
            *places.entry(names::key(name)).or_insert_with(|| {
                columns.push(Source { name: name.to_owned(), cells, gaps: gaps.collect() });
                columns.len() - 1
            })
        };
        Ok(match term {
            Term::Column { .. } | Term::Level { .. } => match self.values(term)? {
                Values::Numbers(numbers) => Form::Column(place(Cells::Numbers(numbers))),
                Values::Level(codes, code) => Form::Level(place(Cells::Codes(codes)), code),
            },
            Term::Function { function, .. } => {
                Form::Function(function.arithmetic(), place(Cells::Numbers(self.cells(name)?)))
            }
            Term::Power { base, exponent } => {
                Form::Power(self.form(base, columns, places)?.into(), *exponent)
            }
            Term::Spline { base, count, knots, piece } => Form::Piece(
                self.form(base, columns, places)?.into(),
                self.basis(base, *count, knots)?,
                *piece,
            ),
            Term::Product { left, right } => Form::Product(
                self.form(left, columns, places)?.into(),
                self.form(right, columns, places)?.into(),
            ),
        })
    }

    /// How many of `rows` have a value that is none of a category's `levels`.
    pub fn rows_elsewhere(&mut self, column: &str, levels: &[String], rows: &[usize]) -> Result<usize> {
        let Coding { codes, code_of_key } = self.coding(column)?;
        let mut is_named = vec![false; usize::from(u16::MAX) + 1];
        let named = levels.iter().filter_map(|level| code_of_key.get(&names::key(level)));
        named.chain([&0]).for_each(|code| is_named[usize::from(*code)] = true);
        Ok(rows.iter().filter(|row| !is_named[usize::from(codes[**row])]).count())
    }

    pub fn column(&self, name: &str) -> Result<&'a Column> {
        self.table.column(name).ok_or_else(|| catalog::column_not_at_site(name, false))
    }

    /// The response, jittered if the plan says so.
    pub fn response(&mut self, plan: &Plan) -> Result<Arc<Vec<f64>>> {
        let response = plan.response();
        let (recorded, name) = (self.numbers(&response)?, response.columns()[0]);
        if !plan.settings.jitter {
            return Ok(recorded);
        }
        self.replaced = Some((name.to_owned(), Arc::new(jittered(&self.cells(name)?, self.table, plan)?)));
        self.numbers(&response)
    }

    fn cells(&self, name: &str) -> Result<Arc<Vec<f64>>> {
        if let Some((_, values)) = self.replaced.as_ref().filter(|own| own.0 == name) {
            return Ok(values.clone());
        }
        let column = self.column(name)?;
        column.numbers().map_err(|problem| catalog::unreadable_column(&column.name, &problem.cause))
    }

    fn coding(&mut self, name: &str) -> Result<&Coding> {
        let column = self.column(name)?;
        let too_many = || catalog::not_the_planned_category(&column.name);
        Ok(match self.categories.entry(names::key(name)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let levels = column.levels(MAX_COLUMNS).ok_or_else(too_many)?;
                let code_of_key = levels.names.iter().map(|name| names::key(name)).zip(1..).collect();
                new.insert(Coding { codes: levels.codes, code_of_key })
            }
        })
    }
}
