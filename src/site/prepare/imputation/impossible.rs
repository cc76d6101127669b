//! Pairs of levels that no row has, such as "male" and "pregnant". No gap is given one.
//!
//! A few such draws would turn an empty cell of a cross table into a small one, and the site would have to round the table.

use super::variable::{Kind, Variable};

/// An empty cell is taken for impossible if independent columns would have put this many rows into it.
const LEAST_EXPECTED: u64 = 10;

/// A category or a two-valued column.
pub struct Levels {
    source: usize,
    values: Vec<f64>,
    /// Each donor's place among the `values`.
    of_row: Vec<Option<usize>>,
}

/// Each level of one column, with the levels of other columns that it never meets. Those go by source and value.
#[derive(Default)]
pub struct Impossible(Vec<(f64, Vec<(usize, f64)>)>);

impl Levels {
    pub fn of(source: usize, variable: &Variable) -> Option<Self> {
        let values = match &variable.kind {
            Kind::Category(levels) => levels,
            Kind::Number { shared, .. } => (shared.len() == 2).then_some(shared)?,
        };
        let mut of_row = vec![None; variable.values.len()];
        for &row in &variable.donors {
            of_row[row] = Some(values.iter().position(|value| *value == variable.values[row])?);
        }
        Some(Self { source, values: values.clone(), of_row })
    }
}

impl Impossible {
    pub fn for_column(source: usize, all: &[Levels]) -> Self {
        let Some(own) = all.iter().find(|own| own.source == source) else { return Self::default() };
        let mut found: Vec<_> = own.values.iter().map(|value| (*value, Vec::new())).collect();
        for other in all.iter().filter(|other| other.source != source) {
            let mut table = vec![vec![0; other.values.len()]; own.values.len()];
            let pairs = own.of_row.iter().zip(&other.of_row).filter_map(|(i, j)| i.zip(*j));
            pairs.for_each(|(i, j)| table[i][j] += 1_u64);
            let rows: u64 = table.iter().flatten().sum();
            for (j, value) in other.values.iter().enumerate() {
                let down: u64 = table.iter().map(|counts| counts[j]).sum();
                for (counts, (_, never)) in table.iter().zip(&mut found) {
                    if counts[j] == 0 && down * counts.iter().sum::<u64>() > LEAST_EXPECTED * rows {
                        never.push((other.source, *value));
                    }
                }
            }
        }
        Self(found)
    }

    /// Takes out the `choices`, each a value and its chance, that cannot stand beside a row's other cells. If that would
    /// leave none, the possible levels take their place.
    pub fn remove(&self, choices: &mut Vec<(f64, f64)>, cell: impl Fn(usize) -> f64) {
        let is_met = |never: &[(usize, f64)]| never.iter().any(|(source, value)| cell(*source) == *value);
        if self.0.iter().all(|(_, never)| is_met(never)) {
            return;
        }
        choices.retain(|(value, _)| !self.0.iter().any(|(level, never)| level == value && is_met(never)));
        if choices.is_empty() {
            choices.extend(self.0.iter().filter(|(_, never)| !is_met(never)).map(|(level, _)| (*level, 1.0)));
        }
    }
}
