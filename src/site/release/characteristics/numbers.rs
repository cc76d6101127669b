//! A number's means, standard deviations and percentiles, as they may be sent.

use super::counts::Cell;
use crate::model::RowCount;
use crate::protocol::{MOST_PERCENTILES, Percentiles};
use crate::site::Rules;
use crate::site::release::percentiles::Ordered;
use crate::site::rules::Units;
use crate::text::numbers::to_step;

/// A row with more of the variance than this would show its value in the standard deviation.
const MOST_BY_A_ROW: f64 = 0.75;

/// One column in all the rows that are described.
pub struct Numbers<'a> {
    pub values: &'a [f64],
    pub units: &'a Units,
    pub rules: Rules,
}

/// The rows of a group that have a value, and what is told of their number.
pub type Block = (Cell, RowCount);

/// What `tell` gives for each of the `groups`, unless it refuses any. The whole less the others would give that one.
fn for_all<T: Default>(groups: &[Block], tell: impl Fn(&Block) -> Option<T>) -> Option<Vec<T>> {
    groups.iter().map(|own| if own.1.most == 0 { Some(T::default()) } else { tell(own) }).collect()
}

impl Numbers<'_> {
    /// `None` if the rows are few, or have one value in all but a few.
    fn ordered(&self, rows: &Cell) -> Option<Ordered<'_>> {
        let fewest = self.rules.min_rows;
        let ordered = Ordered::new(self.values, rows.clone(), self.units, self.rules);
        let middle = *ordered.values.get(rows.len() / 2)?;
        let others = || rows.iter().copied().filter(|row| self.values[*row] != middle);
        let is_thin = others().next().is_some() && self.units.are_few(others(), fewest);
        (!(is_thin || self.units.are_few(rows.iter().copied(), fewest))).then_some(ordered)
    }

    fn mean_and_deviation(&self, rows: &Cell) -> Option<[f64; 2]> {
        let (ordered, count) = (self.ordered(rows)?, rows.len() as f64);
        if ordered.values[0] == ordered.values[rows.len() - 1] {
            return Some([ordered.values[0], 0.0]);
        }
        let mean = ordered.values.iter().sum::<f64>() / count;
        let squares: Vec<f64> = self.values.iter().map(|value| (value - mean).powi(2)).collect();
        let squares = self.units.totals(rows.iter().copied(), &squares);
        let total: f64 = squares.iter().sum();
        let stands_out =
            squares.iter().any(|own| *own > MOST_BY_A_ROW * total) || self.rules.is_dominated(&squares);
        if stands_out && self.rules.min_rows > 1 {
            return None;
        }
        let deviation = (total / (count - 1.0)).sqrt();
        Some([
            to_step(mean, ordered.step_of_mean(deviation)),
            to_step(deviation, ordered.step_of_deviation(deviation)),
        ])
    }

    /// For each of the `groups`, or else once for the `whole`.
    pub fn moments(&self, groups: &[Block], whole: &Block) -> Vec<Option<[f64; 2]>> {
        let tell = |(rows, _): &Block| self.mean_and_deviation(rows).map(Some);
        for_all(groups, tell).filter(|own| !own.is_empty()).unwrap_or_else(|| Vec::from_iter(tell(whole)))
    }

    /// For the `whole`, and for each of the `groups`.
    pub fn percentiles(&self, groups: &[Block], whole: &Block) -> (Option<Percentiles>, Vec<Percentiles>) {
        let tell = |(rows, told): &Block| Some(self.ordered(rows)?.percentiles(told.least, MOST_PERCENTILES));
        (tell(whole), for_all(groups, tell).unwrap_or_default())
    }
}
