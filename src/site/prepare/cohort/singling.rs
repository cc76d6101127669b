//! Watches a definition for a step that singles out a few rows. See docs/privacy.md.

use crate::model::expression::{Function, Node, Operation, Value, Vocabulary};
use crate::site::Rules;
use crate::site::rules::Units;
use crate::site::rules::groups::RowSet;
use crate::stats::order_statistics::{quantile, range};

/// A row that is singled out may lie beyond all the others by this share of their range.
const MARGIN: f64 = 0.5;

pub struct Singling<'a> {
    units: &'a Units,
    rules: Rules,
    singled: Vec<usize>,
    /// The rows that meet each condition, or that a step singles out.
    pub conditions: Vec<RowSet>,
}

/// The value that most of the present ones have, if there is such a value.
fn majority(values: &[Value]) -> Option<Value> {
    let vote = |(leader, lead): (Option<Value>, usize), value: &Value| match leader {
        _ if lead == 0 => (Some(*value), 1),
        Some(own) if own == *value => (leader, lead + 1),
        _ => (leader, lead - 1),
    };
    values.iter().filter(|own| own.is_present()).fold((None, 0), vote).0
}

fn number(value: &Value) -> Option<f64> {
    if let Value::Number(number) = value { Some(*number) } else { None }
}

impl<'a> Singling<'a> {
    pub fn new(units: &'a Units, rules: Rules) -> Self {
        Self { units, rules, singled: Vec::new(), conditions: Vec::new() }
    }

    /// The rows that differ from all the rest, if they are a small group.
    fn exceptions(&self, values: &[Value]) -> Vec<usize> {
        let usual = majority(values);
        let others =
            || (0..values.len()).filter(|row| values[*row].is_present() && Some(values[*row]) != usual);
        if self.units.are_few(others(), self.rules.min_rows) { others().collect() } else { Vec::new() }
    }

    /// The few rows that hold nearly all of the variance, if there are such rows.
    fn dominant(&self, values: &[Value]) -> Vec<usize> {
        let numbers: Vec<f64> = values.iter().filter_map(number).collect();
        if numbers.len() < 2 {
            return Vec::new();
        }
        let median = quantile(&numbers, 0.5);
        let squares: Vec<f64> =
            values.iter().map(|own| number(own).map_or(0.0, |x| (x - median).powi(2))).collect();
        let (largest, is_dominated) = (range(&squares).1, self.rules.is_dominated(&squares));
        let rows = (0..values.len()).filter(|row| is_dominated && squares[*row] * 100.0 > largest);
        rows.take(self.rules.min_rows - 1).collect()
    }

    pub fn watch(&mut self, node: &Node, values: &[Value], arguments: &[Vec<Value>], words: &Vocabulary) {
        let mut singled = self.exceptions(values);
        // An outlier in the file's own column is left to the rules on outliers.
        if singled.is_empty() && !arguments.is_empty() {
            singled = self.dominant(values);
            if !singled.is_empty() && arguments.iter().any(|own| !self.dominant(own).is_empty()) {
                singled.clear();
            }
        }
        let rows = values.len();
        let first = |row: usize| arguments[0][row.min(arguments[0].len() - 1)];
        self.conditions.extend(match node.operation {
            _ if node.is_condition() => Some(RowSet::of(rows, |row| values[row] == Value::Truth(true))),
            Operation::Function(Function::Least | Function::Greatest | Function::Abs) | Operation::Recode => {
                Some(RowSet::of(rows, |row| {
                    values[row].is_present() && !words.are_equal(values[row], first(row))
                }))
            }
            _ => (!singled.is_empty()).then(|| RowSet::of(rows, |row| singled.contains(&row))),
        });
        self.singled.extend(singled);
    }

    pub fn has_singled_out(&self) -> bool {
        !self.singled.is_empty()
    }

    /// Gives a step's few exceptions the value of the other rows, so that it comes out as if it had none.
    pub fn smooth(&self, values: &mut [Value]) {
        let rows_where = |test: fn(Value) -> bool| -> Vec<usize> {
            let rows = || (0..values.len()).filter(|row| test(values[*row]));
            if self.units.are_few(rows(), self.rules.min_rows) { rows().collect() } else { Vec::new() }
        };
        let (present, undefined) = (rows_where(Value::is_present), rows_where(|own| own == Value::Undefined));
        present.into_iter().for_each(|row| values[row] = Value::Missing);
        let usual = majority(values).unwrap_or(Value::Missing);
        self.exceptions(values).into_iter().chain(undefined).for_each(|row| values[row] = usual);
    }

    /// The rows that were singled out, and whose final `values` could be read from a sum: because they lie far from all
    /// the others, or because they are rare numbers that the `smoothed` values do not have.
    pub fn exposed(&self, values: &[Value], smoothed: &[Value]) -> Vec<usize> {
        let mut is_singled = vec![false; values.len()];
        self.singled.iter().for_each(|row| is_singled[*row] = true);
        let others: Vec<f64> =
            values.iter().zip(&is_singled).filter(|own| !own.1).filter_map(|own| number(own.0)).collect();
        let (low, high) = range(&others);
        let is_exposed = |row: usize, x: f64| {
            let is_rare = || others.iter().filter(|own| **own == x).nth(self.rules.min_rows - 1).is_none();
            x < low - MARGIN * (high - low)
                || x > high + MARGIN * (high - low)
                || (values[row] != smoothed[row] && is_rare())
        };
        // A column that is constant but for those rows is a small group, on which nothing is reported.
        let rows = (0..values.len()).filter(|row| is_singled[*row] && high > low);
        rows.filter(|row| number(&values[*row]).is_some_and(|x| is_exposed(*row, x))).collect()
    }
}
