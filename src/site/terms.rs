//! The values of a plan's terms in a site's own table.

use crate::error::{Error, Result};
use crate::model::{MAX_COLUMNS, Term};
use crate::names;
use crate::solve::design::Values;
use crate::table::{Column, Table};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

pub struct TermSource<'a> {
    table: &'a Table,
    /// Each category that has been met, so that its levels share one list of codes.
    categories: FxHashMap<&'a str, Coding>,
}

struct Coding {
    codes: Arc<Vec<u16>>,
    code_of_key: FxHashMap<String, u16>,
}

impl<'a> TermSource<'a> {
    pub fn new(table: &'a Table) -> Self {
        Self { table, categories: FxHashMap::default() }
    }

    pub fn values(&mut self, term: Term<'a>) -> Result<Values> {
        match term {
            Term::Number { column } => self.numbers(column).map(Values::Numbers),
            // So a level that the plan does not name counts as the reference level.
            Term::Level { column, level, .. } => {
                let Coding { codes, code_of_key } = self.coding(column)?;
                Ok(Values::Level(
                    codes.clone(),
                    code_of_key.get(&names::key(level)).copied().unwrap_or(u16::MAX),
                ))
            }
        }
    }

    pub fn column(&self, name: &str) -> Result<&'a Column> {
        let absent = || Error::of_column(name, format!("it has no column {name}, which the plan uses"));
        self.table.column(name).ok_or_else(absent)
    }

    pub fn numbers(&self, name: &str) -> Result<Arc<Vec<f64>>> {
        let column = self.column(name)?;
        let explain = |cause| Error::of_column(&column.name, format!("column {}: {cause}", column.name));
        column.numbers().map_err(|problem| explain(problem.cause))
    }

    fn coding(&mut self, name: &'a str) -> Result<&Coding> {
        let column = self.column(name)?;
        let too_many = || {
            let why = format!(
                "column {} has too many values to be the category that the plan asks for",
                column.name
            );
            Error::of_column(&column.name, why)
        };
        Ok(match self.categories.entry(name) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let levels = column.levels(MAX_COLUMNS).ok_or_else(too_many)?;
                let code_of_key = levels.names.iter().map(|name| names::key(name)).zip(1..).collect();
                new.insert(Coding { codes: levels.codes, code_of_key })
            }
        })
    }
}
