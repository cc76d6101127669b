//! The columns behind a plan's terms, and the terms' values once those columns are filled in.

use super::{Draws, Imputed};
use crate::model::spline::Basis;
use crate::stats::design::Values;
use std::collections::BTreeMap;
use std::sync::Arc;

/// One column in every row of the table.
#[derive(Clone)]
pub enum Cells {
    Numbers(Arc<Vec<f64>>),
    /// A category's.
    Codes(Arc<Vec<u16>>),
}

pub struct Source {
    pub name: String,
    pub cells: Cells,
    /// The rows that lack it, ascending.
    pub gaps: Vec<usize>,
}

/// How a term follows from the columns, which are given by their places among the [`Sources`].
#[derive(Clone)]
pub enum Form {
    Column(usize),
    Level(usize, u16),
    Function(fn(f64) -> f64, usize),
    Power(Box<Form>, f64),
    Piece(Box<Form>, Basis, usize),
    Product(Box<Form>, Box<Form>),
}

#[derive(Default)]
pub struct Sources {
    pub columns: Vec<Source>,
    /// One for each of the plan's terms.
    pub forms: Vec<Form>,
}

impl Cells {
    pub fn at(&self, row: usize) -> f64 {
        match self {
            Self::Numbers(numbers) => numbers[row],
            Self::Codes(codes) => codes[row].into(),
        }
    }

    fn set(&mut self, row: usize, value: f64) {
        match self {
            Self::Numbers(numbers) => Arc::make_mut(numbers)[row] = value,
            Self::Codes(codes) => Arc::make_mut(codes)[row] = value as u16,
        }
    }
}

impl Source {
    pub fn lacks(&self, row: usize) -> bool {
        self.gaps.binary_search(&row).is_ok()
    }
}

impl Form {
    /// In a row that has this `cell` in each column.
    pub fn value(&self, cell: &impl Fn(usize) -> f64) -> f64 {
        match self {
            Self::Column(source) => cell(*source),
            Self::Level(source, code) => f64::from(cell(*source) == f64::from(*code)),
            Self::Function(function, source) => function(cell(*source)),
            Self::Power(base, exponent) => libm::pow(base.value(cell), *exponent),
            Self::Piece(base, basis, piece) => basis.value(*piece, base.value(cell)),
            Self::Product(left, right) => left.value(cell) * right.value(cell) + 0.0,
        }
    }

    pub fn sources(&self) -> Vec<usize> {
        match self {
            Self::Column(source) | Self::Level(source, _) | Self::Function(_, source) => vec![*source],
            Self::Power(base, _) | Self::Piece(base, ..) => base.sources(),
            Self::Product(left, right) => [left.sources(), right.sources()].concat(),
        }
    }

    pub fn is_derived(&self) -> bool {
        !matches!(self, Self::Column(_) | Self::Level(..))
    }
}

impl Sources {
    /// Those behind some `terms`, ascending.
    pub fn behind(&self, terms: &[usize]) -> Vec<usize> {
        let mut sources: Vec<usize> = terms.iter().flat_map(|term| self.forms[*term].sources()).collect();
        sources.sort_unstable();
        sources.dedup();
        sources
    }

    /// Those of the `rows`, which ascend, that lack a column behind the `terms`.
    pub fn gaps(&self, terms: &[usize], rows: &[usize]) -> Vec<usize> {
        let all = self.behind(terms).into_iter().flat_map(|source| &self.columns[source].gaps);
        ascending(all.copied().filter(|row| rows.binary_search(row).is_ok()).collect())
    }

    pub fn have_gaps(&self, terms: &[usize], rows: &[usize]) -> bool {
        let mut all = self.behind(terms).into_iter().flat_map(|source| &self.columns[source].gaps);
        all.any(|row| rows.binary_search(row).is_ok())
    }

    /// Puts one of the `imputed` sets of cells into the `values` of the terms that are made from them.
    pub fn fill(&self, values: &mut [Values], imputed: &Imputed, number: usize) {
        let filled = |(source, draws): (&usize, &Draws)| {
            let mut cells = self.columns[*source].cells.clone();
            draws.rows.iter().zip(&draws.values[number]).for_each(|(row, value)| cells.set(*row, *value));
            (*source, cells)
        };
        let filled: BTreeMap<usize, Cells> = imputed.0.iter().map(filled).collect();
        let cells = |source: usize| filled.get(&source).unwrap_or(&self.columns[source].cells);
        for (form, values) in self.forms.iter().zip(values) {
            match (form, cells(form.sources()[0]), values) {
                (Form::Column(_), Cells::Numbers(numbers), Values::Numbers(own)) => *own = numbers.clone(),
                (Form::Level(..), Cells::Codes(codes), Values::Level(own, _)) => *own = codes.clone(),
                (_, _, Values::Numbers(own)) if form.is_derived() => {
                    for row in imputed.rows_of(form) {
                        if form
                            .sources()
                            .iter()
                            .all(|own| filled.contains_key(own) || !self.columns[*own].lacks(row))
                        {
                            Arc::make_mut(own)[row] = form.value(&|source| cells(source).at(row));
                        }
                    }
                }
                _ => {}
            }
        }
    }
}

impl Imputed {
    /// The rows in which a term's value is imputed, ascending.
    pub fn rows_of(&self, form: &Form) -> Vec<usize> {
        let draws = form.sources().into_iter().filter_map(|source| self.0.get(&source));
        ascending(draws.flat_map(|own| &own.rows).copied().collect())
    }

    /// The first imputation, in just the cells that the table lacks.
    pub fn in_gaps(&self, sources: &Sources) -> Self {
        let of_source = |(source, Draws { rows, values }): (&usize, &Draws)| {
            let cells = rows.iter().zip(&values[0]).filter(|(row, _)| sources.columns[*source].lacks(**row));
            let (rows, first) = cells.unzip();
            (*source, Draws { rows, values: vec![first] })
        };
        Self(self.0.iter().map(of_source).collect())
    }
}

fn ascending(mut rows: Vec<usize>) -> Vec<usize> {
    rows.sort_unstable();
    rows.dedup();
    rows
}
