//! The cells of rows that are to get a prediction. They stay on the computer that has them.

use super::prepare::cohort::{Eligible, Order};
use super::{Rules, Site};
use crate::diagnostic::{Result, catalog};
use crate::model::Cohort;
use crate::table::{Column, Table};
use crate::text::names;

/// The shared definitions of a study's `cohort` that give those `wanted` columns which the `file` lacks.
fn definitions_needed(file: &Table, cohort: &Cohort, wanted: &[String]) -> Result<Vec<String>> {
    let is_absent = |name: &String| file.column(name).is_none();
    let (mut absent, mut needed): (Vec<String>, _) =
        (wanted.iter().filter(|name| is_absent(name)).cloned().collect(), Vec::new());
    for definition in cohort.definitions()?.into_iter().rev().filter(|own| own.site.is_none()) {
        if names::is_among(&definition.name, &absent) {
            absent.extend(definition.expression.columns().into_iter().filter(is_absent));
            needed.insert(0, definition.expression.text);
        }
    }
    Ok(needed)
}

fn as_text(column: &Column, rows: usize) -> Vec<Option<String>> {
    let mut cells: Vec<Option<String>> = match (column.levels(usize::from(u16::MAX) - 1), column.numbers()) {
        (Some(levels), Err(_)) => {
            let name =
                |code: &u16| usize::from(*code).checked_sub(1).map(|place| levels.names[place].clone());
            levels.codes.iter().map(name).collect()
        }
        (_, Ok(numbers)) => numbers.iter().map(|own| Some(own.to_string())).collect(),
        (None, Err(_)) => vec![None; rows],
    };
    column.missing.iter().for_each(|row| cells[*row as usize] = None);
    cells
}

impl Site {
    /// Its number of rows, and each `wanted` column's cells as text. One that it lacks is defined as in the `cohort`.
    pub(crate) fn cells(
        &self,
        wanted: &[String],
        cohort: &Cohort,
    ) -> Result<(usize, Vec<Vec<Option<String>>>)> {
        let cohort = Cohort { define: definitions_needed(&self.table, cohort, wanted)?, ..Cohort::default() };
        let order = Order { rules: Rules { min_rows: 1, ..self.rules }, ..self.order(&cohort, None, false) };
        let defined = Eligible::new(&self.table, order)?;
        let table = defined.as_ref().map_or(&self.table, |own| &own.table);
        let cells = |name: &String| {
            let column = table.column(name).ok_or_else(|| catalog::new_rows_lack_column(name, wanted))?;
            Ok(as_text(column, table.rows))
        };
        Ok((table.rows, wanted.iter().map(cells).collect::<Result<_>>()?))
    }
}
