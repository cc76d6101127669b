//! Numbers that stand for a missing answer, such as 999, −99, or 9 on a scale of 1 to 5.
//!
//! A code has a code's digits, and stands apart from the column's other values by more than their own tail would allow.

use crate::model::MAX_COLUMNS;
use crate::stats::order_statistics::range;
use crate::table::Column;

/// So many of the most extreme different values are looked at, and at most `MOST_CODES` of them are codes.
const TAIL_VALUES: usize = 24;
const MOST_CODES: usize = 5;
/// The tail's steepness is judged on this many rows.
const TAIL_ROWS: usize = 12;
/// Inside a column's range, only these are taken for codes, if they are this many times as common as any other value.
const INSIDE: [f64; 7] = [999.0, 9999.0, 99_999.0, 999_999.0, -99.0, -999.0, -9999.0];
const SPIKE: usize = 4;

/// The evidence that a value must have to be taken for a code: less, the more its digits are a code's.
fn evidence_needed(value: f64) -> Option<f64> {
    if (value * 100.0 - (value * 100.0).round()).abs() > 1e-6 {
        return None;
    }
    let text = value.abs().to_string();
    let digits: Vec<u8> = text.bytes().filter(u8::is_ascii_digit).collect();
    let (&last, leading) = digits.split_last()?;
    let are_all = |digit: u8| leading.iter().all(|own| *own == digit);
    let is_code = (are_all(b'9') && (last >= b'5' || leading.len() > 1)) || (are_all(last) && last >= b'6');
    match (leading.len(), value < 0.0) {
        _ if value.fract() != 0.0 => (are_all(b'9') && last == b'9' && value.abs() > 9.0).then_some(4.0),
        (0, true) => Some(5.0),
        (0, false) if is_code && last >= b'7' => Some(5.0),
        (1, false) if is_code => Some(8.0),
        (1.., _) if is_code => Some(3.0),
        _ => Some(30.0),
    }
}

/// The greatest different values of `sign` × the column, from the top, with their numbers of rows.
fn tail(column: &Column, sign: f64) -> Vec<(f64, usize)> {
    let mut tail: Vec<(f64, usize)> = Vec::with_capacity(TAIL_VALUES + 1);
    for value in column.measured_cells().map(|(_, x)| sign * x) {
        if tail.len() == TAIL_VALUES && value < tail[TAIL_VALUES - 1].0 {
            continue;
        }
        let place = tail.iter().filter(|(other, _)| *other > value).count();
        match tail.get_mut(place).filter(|(other, _)| *other == value) {
            Some((_, rows)) => *rows += 1,
            None => {
                tail.insert(place, (value, 1));
                tail.truncate(TAIL_VALUES);
            }
        }
    }
    tail
}

/// Minus the logarithm of the chance that the tail which `rest` begins would next have a value as far out as `value`.
fn surprise(value: f64, rest: &[(f64, usize)]) -> f64 {
    let (top, at_top) = rest[0];
    let step = rest.windows(2).map(|pair| pair[0].0 - pair[1].0).fold(f64::MAX, f64::min);
    let rows_above = |end: usize| rest[..end].iter().map(|(_, rows)| rows).sum::<usize>();
    let end = (1..rest.len()).find(|end| rows_above(*end) >= TAIL_ROWS).unwrap_or(rest.len() - 1);
    let base = rest[end].0;
    // A tail away from zero may be as long as a power's, as that of costs is.
    let origin = if base > 0.0 { 0.0 } else { base - (top - base).max(step) };
    let scaled = |x: f64| if top > 0.0 { (x - origin).ln() } else { x };
    let excess = rest[..end].iter().map(|(x, rows)| (scaled(*x) - scaled(base)) * *rows as f64).sum::<f64>();
    // Many rows at the last value make a sharp edge, as a scale has.
    (scaled(value) - scaled(top + step)) / (excess / rows_above(end) as f64)
        * (1.0 + at_top as f64).ln().max(1.0)
}

/// Whether several rows have one negative whole number, and all the `rest` of that tail is zero or more.
fn is_negative_heap(value: f64, rows: usize, rest: &[(f64, usize)]) -> bool {
    value < 0.0
        && value > -100.0
        && value.fract() == 0.0
        && rows >= 3
        && rest.first().is_some_and(|own| own.0 <= 0.0)
}

/// The codes at one end of the column. `other_end` is its least value times `sign`.
fn beyond(column: &Column, sign: f64, other_end: f64) -> Vec<f64> {
    let tail = tail(column, sign);
    let are_codes = |number: &usize| {
        let (codes, rest) = tail.split_at(*number);
        let needed =
            codes
                .iter()
                .map(|(x, rows)| {
                    if is_negative_heap(sign * x, *rows, rest) {
                        Some(5.0)
                    } else {
                        evidence_needed(sign * x)
                    }
                })
                .try_fold(0.0, |most, own| Some(own?.max(most)));
        let (Some(needed), &[(top, _), _, ..]) = (needed, rest) else { return false };
        let (nearest, rows) = (codes[number - 1].0, codes.iter().map(|(_, rows)| rows).sum::<usize>());
        let surprise = surprise(nearest, rest);
        let is_scale = tail.len() < TAIL_VALUES
            && rest.iter().all(|(x, _)| x.fract() == 0.0)
            && top - other_end <= rest.len() as f64;
        let is_far = nearest - top > 0.35 * (top - other_end);
        let fits = match sign * nearest {
            // Nobody is 0 cm tall, but many spend nothing.
            0.0 => tail.len() == TAIL_VALUES && is_far && rows * 5 < column.filled() && surprise > 3.0,
            // Any large number may have been chosen, but then one alone, often, and far off.
            code if needed > 10.0 => {
                *number == 1 && rows >= 3 && nearest - top > 5.0 * (top - other_end) && code.abs() >= 100.0
            }
            code if sign < 0.0 && code > 0.0 => is_far && code > 98.0 && surprise > 3.0,
            code if sign < 0.0 => top <= 0.0 || code < -9.0,
            ..0.0 => false,
            // Engines have 4, 5, 6 or 8 cylinders.
            ..9.0 if *number == 1 => is_scale && nearest - top > 2.0,
            ..10.0 => is_scale,
            // Ages and percentages reach this far, so only a heap of 99s counts.
            ..100.0 if top > 0.75 * nearest => {
                nearest == 99.0 && rest.iter().take(5).all(|(_, own)| *own < rows)
            }
            _ => true,
        };
        // Counts, scales and flags stop at zero, and there even −1 stands apart, unless it is one more step of a short scale.
        let is_rare = rows > 1
            && rows * 5 < column.filled()
            && (rest.len() > 5 || rest.iter().all(|(_, own)| *own > rows));
        let is_below_zero = sign < 0.0 && top == 0.0 && needed < 10.0 && is_rare;
        // A long tail may reach anywhere, but not in a heap.
        let is_heap = sign > 0.0
            && nearest >= 99.0
            && nearest > 1.1 * top
            && needed < 10.0
            && tail.len() == TAIL_VALUES
            && rest.iter().take(TAIL_ROWS).all(|(_, own)| SPIKE * own <= rows);
        let is_surprise = surprise >= 1.0 && surprise * rows.min(8) as f64 >= needed;
        fits && !(sign < 0.0 && thins_out(codes, rest))
            && rows * 5 < column.filled() * 4
            && (is_surprise || is_below_zero || is_heap)
    };
    let number = (1..=MOST_CODES.min(tail.len())).rev().find(are_codes).unwrap_or(0);
    tail[..number].iter().map(|(x, _)| sign * x).collect()
}

fn is_spike(column: &Column, code: f64) -> bool {
    let rows = column.measurements().iter().filter(|x| **x == code).count();
    rows >= 3 && {
        let mut others: Vec<f64> =
            column.measured_cells().map(|(_, x)| x).filter(|x| *x != code && *x != 0.0).collect();
        others.sort_by(f64::total_cmp);
        others.len() > rows && others.chunk_by(|a, b| a == b).all(|same| SPIKE * same.len() <= rows)
    }
}

/// The numbers in a column of words, if all of them have a code's digits. Other numbers there are levels.
pub fn among_words(column: &Column) -> Vec<f64> {
    let names = column.levels(MAX_COLUMNS).map_or(Vec::new(), |levels| levels.names);
    let mut numbers: Vec<f64> =
        names.iter().filter_map(|name| name.parse().ok()).filter(|x: &f64| x.is_finite()).collect();
    let is_code =
        |x: &f64| !(0.0..9.0).contains(x) && evidence_needed(*x).is_some_and(|needed| needed < 10.0);
    if numbers.len() + 2 > names.len() || !numbers.iter().all(is_code) {
        numbers.clear();
    }
    numbers.sort_by(f64::total_cmp);
    numbers
}

/// Whether the negative values of a `tail` go on from the others, ever thinner, as those of a change do.
fn thins_out(codes: &[(f64, usize)], rest: &[(f64, usize)]) -> bool {
    const WIDEST_STEP: f64 = 2.0;
    let run: Vec<&(f64, usize)> = codes.iter().chain(rest.first()).collect();
    let is_gradual = run.windows(2).all(|pair| pair[0].0 - pair[1].0 <= WIDEST_STEP);
    // Codes come in heaps.
    codes.len() > 1 && is_gradual && codes[0].1 <= 2 && codes[0].1 <= codes[codes.len() - 1].1
}

/// Ascending.
pub fn find(column: &Column) -> Vec<f64> {
    let (low, high) = match column.missing.is_empty() {
        true => range(column.measurements()),
        false => range(&column.measured_cells().map(|(_, x)| x).collect::<Vec<_>>()),
    };
    let is_present = |code: &f64| column.measured_cells().any(|(_, x)| x == *code);
    let mut codes: Vec<f64> = column.labelled_as_missing.iter().copied().filter(is_present).collect();
    for (sign, end, other_end) in [(-1.0, low, high), (1.0, high, low)] {
        let may_be_heap = sign < 0.0 && end > -100.0 && end.fract() == 0.0;
        if high - low >= 2.0
            && evidence_needed(end).is_some_and(|needed| needed < 10.0 || sign * end >= 0.0 || may_be_heap)
        {
            codes.extend(beyond(column, sign, sign * other_end));
        }
    }
    codes.extend(INSIDE.into_iter().filter(|code| (low..=high).contains(code) && is_spike(column, *code)));
    codes.sort_by(f64::total_cmp);
    codes.dedup();
    codes
}
