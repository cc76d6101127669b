//! Values so far from the rest of their column that they are likely to be errors.

use crate::diagnostic::{Diagnostic, catalog};
use crate::model::{FEWEST_ROWS, Term};
use crate::site::Rules;
use crate::site::prepare::Frame;
use crate::stats::design::{Design, Values};
use crate::stats::order_statistics::{median_and_spread, quantile};
use crate::stats::pick;

use crate::protocol::Plan;

/// Rows are gross outliers in a column if two of them hold all but this share of its variance.
const LEFT_BY_OUTLIERS: f64 = 0.01;
/// A value is suspect this many robust standard deviations from the median.
const SUSPECT: f64 = 100.0;
/// Stray cells are at most this share of a column's, or else 5. They are this many times as far from its median as any
/// other cell, which no long tail has, and hold this share of its variance.
const MOST_STRAY: f64 = 0.005;
const STRAY_GAP: f64 = 4.0;
const STRAY_VARIANCE: f64 = 0.25;

/// Drops rows so far out in a column that, standardised, it would stand for them alone.
/// The response plays no part, so this does not bias the slopes.
pub fn without_outliers(frame: &Frame, rules: Rules) -> (Design, Vec<Diagnostic>) {
    let design = frame.design(frame.complete_rows.clone());
    let (mut outliers, mut affected) = (Vec::new(), Vec::new());
    for (feature, term) in design.features().iter().zip(&frame.planned) {
        // A product with a small group is large in a few rows by nature, and its parts are looked at anyway.
        if feature.peak_share < 0.4
            || matches!(term, Term::Product { .. })
            || design.height() < 3 * FEWEST_ROWS
            || rules.is_thin(&feature.values, design.table_rows())
        {
            continue;
        }
        let values: Vec<f64> = design.table_rows().iter().map(|&row| feature.values.at(row)).collect();
        let median = quantile(&values, 0.5);
        let square = |row: &usize| (feature.values.at(*row) - median).powi(2);
        let mut rows = design.table_rows().to_vec();
        rows.sort_by(|a, b| square(b).total_cmp(&square(a)));
        let rest: f64 = rows[2..].iter().map(square).sum();
        let before = outliers.len();
        outliers.extend(rows[..2].iter().filter(|row| rest > 0.0 && rest < LEFT_BY_OUTLIERS * square(row)));
        affected.extend((outliers.len() > before).then(|| term.to_string()));
    }
    let others = || design.table_rows().iter().copied().filter(|row| !outliers.contains(row));
    if outliers.is_empty() || others().count() < FEWEST_ROWS {
        return (design, Vec::new());
    }
    let note = catalog::outliers_left_out(&affected);
    (frame.design(others().collect()), vec![note])
}

/// A value within `range` of the median is only suspect if half of the rows crowd around the median.
/// This asks it of a quarter of a sample, which spares a long column two full selections.
fn could_be_suspect(numbers: &[f64], rows: &[usize], range: f64) -> bool {
    let sample: Vec<f64> = rows.iter().step_by(rows.len() / 4001 + 1).map(|&row| numbers[row]).collect();
    let median = quantile(&sample, 0.5);
    sample.iter().filter(|value| (*value - median).abs() <= range / SUSPECT).count() * 4 >= sample.len()
}

/// A note on the columns that still have values far enough out to hide their effect. The response
/// counts too, unless the loss bounds its influence.
pub fn suspects(frame: &Frame, design: &Design, plan: &Plan) -> Option<Diagnostic> {
    let is_suspect = |numbers: &[f64]| {
        let values = pick(numbers, design.table_rows());
        let (median, spread) = median_and_spread(&values);
        spread > 0.0 && values.iter().any(|value| (value - median).abs() > SUSPECT * spread)
    };
    let mut affected = Vec::new();
    for (feature, term) in design.features().iter().zip(&frame.planned) {
        // A cheap first test, which few normal columns pass: some row is over 5.5 standard deviations out.
        let peak = feature.peak_share * design.height() as f64;
        if let Values::Numbers(numbers) = &feature.values
            && peak > (0.1 * design.height() as f64).min(30.0)
            && could_be_suspect(numbers, design.table_rows(), 2.0 * feature.scale * peak.sqrt())
            && is_suspect(numbers)
        {
            affected.push(term.to_string());
        }
    }
    let is_exposed = plan.settings.targets().iter().any(|target| !target.has_bounded_score());
    affected.extend((is_exposed && is_suspect(&frame.response)).then(|| plan.settings.response.clone()));
    (!affected.is_empty()).then(|| catalog::outliers_used(&affected))
}

/// The columns with a few cells so far from all the rest that they would pull its slope.
pub fn with_stray_cells(frame: &Frame, design: &Design, rules: Rules) -> Vec<usize> {
    let (rows, most) = (design.table_rows(), ((MOST_STRAY * design.height() as f64) as usize).max(5));
    let has_strays = |term: &usize| {
        let feature = &design.features()[*term];
        // Only a column with a cell that far out needs sorting.
        if !matches!(frame.planned[*term], Term::Column { .. })
            || rows.len() < 3 * FEWEST_ROWS
            || feature.peak_share * (most as f64) < STRAY_VARIANCE
            || feature.peak_share * (rows.len() as f64) < STRAY_GAP * STRAY_GAP
        {
            return false;
        }
        let values: Vec<f64> = rows.iter().map(|&row| feature.values.at(row)).collect();
        let median = quantile(&values, 0.5);
        let mut squares: Vec<f64> = values.iter().map(|value| (value - median).powi(2)).collect();
        squares.sort_by(|a, b| b.total_cmp(a));
        let total: f64 = squares.iter().sum();
        // A column that is mostly at one value must have enough other cells for these to stand apart from.
        let are_strays = |count: usize| {
            squares[count - 1] > STRAY_GAP * STRAY_GAP * squares[count]
                && squares.get(count + 2 * rules.min_rows.max(FEWEST_ROWS)).is_some_and(|other| *other > 0.0)
                && squares[..count].iter().sum::<f64>() > STRAY_VARIANCE * total
        };
        (1..=most).any(are_strays)
    };
    (0..design.width()).filter(has_strays).collect()
}
