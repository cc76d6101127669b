//! Selected columns that explain nothing: the response again in some form, and identifiers in the order of the file.

use crate::diagnostic::{Diagnostic, Error, catalog};
use crate::model::Term;

use crate::protocol::Plan;
use crate::site::prepare::Sample;
use crate::stats::design::Values;

const FEWEST_ROWS: usize = 30;
/// Each of at most `ROWS_COMPARED` rows is compared with `PARTNERS` others.
const ROWS_COMPARED: usize = 2000;
const PARTNERS: usize = 40;
/// A copy of the response orders at most this share of pairs of rows the other way. For normal columns that is a
/// correlation of 0.998.
const DISORDER: f64 = 0.02;
/// A column with more values than this is no flag or band.
const FEW_BANDS: usize = 6;

/// The share of the pairs with different `values` that the response orders the rarer way, a tie counting half.
fn disorder(values: &[f64], response: &[f64]) -> f64 {
    let (rows, mut pairs) = (values.len(), [0f64; 3]);
    let share =
        |[against, tied, along]: [f64; 3]| (against.min(along) + tied / 2.0) / (against + tied + along);
    for offset in (0..PARTNERS).map(|k| (rows / 2 * (PARTNERS - k) / PARTNERS).max(1)) {
        for (a, b) in (0..rows).zip((offset..rows).chain(0..offset)).filter(|(a, b)| values[*a] != values[*b])
        {
            let product = (values[a] - values[b]) * (response[a] - response[b]);
            pairs[usize::from(product >= 0.0) + usize::from(product > 0.0)] += 1.0;
        }
        if pairs[0].min(pairs[2]) > 10.0 && share(pairs) > 3.0 * DISORDER {
            break;
        }
    }
    share(pairs)
}

#[derive(PartialEq)]
enum StandIn {
    Copy,
    Bands,
}

/// What the column is to the response, if it is that again.
fn as_response(values: &Values, sample: &Sample) -> Option<StandIn> {
    let all = sample.design.table_rows();
    let rows = || all.iter().step_by(all.len() / ROWS_COMPARED + 1);
    let (mut own, response): (Vec<f64>, Vec<f64>) =
        rows().map(|row| (values.at(*row), sample.own_response[*row])).unzip();
    if let Values::Level(codes, _) = values {
        // All of a category's levels must be bands. Each stands for the response of one of its rows.
        let mut of_level = rustc_hash::FxHashMap::default();
        own = rows().zip(&response).map(|(row, y)| *of_level.entry(codes[*row]).or_insert(*y)).collect();
    }
    let disorder = Some(disorder(&own, &response)).filter(|share| *share <= DISORDER)?;
    own.sort_by(f64::total_cmp);
    let sizes: Vec<usize> = own.chunk_by(|a, b| a == b).map(<[f64]>::len).collect();
    match sizes.len() > FEW_BANDS && matches!(values, Values::Numbers(_)) {
        true => Some(StandIn::Copy),
        // A strong cause may nearly part the response too, and a few rows may be at one end by chance.
        false => {
            (disorder <= DISORDER / 10.0 && own.len() - sizes.iter().max()? >= 5).then_some(StandIn::Bands)
        }
    }
}

/// Whole numbers that seldom repeat and nearly always rise, or fall, by steps of one order of size.
fn is_sorted_identifier(values: &Values, rows: &[usize]) -> bool {
    let steps = || rows.windows(2).map(|pair| values.at(pair[1]) - values.at(pair[0]));
    let direction = (values.at(rows[rows.len() - 1]) - values.at(rows[0])).signum();
    let is_against = |step: &f64| step * direction < 0.0 || step.fract() != 0.0;
    steps().filter(is_against).nth(rows.len() / 25).is_none()
        && steps().filter(|step| *step == 0.0).nth(rows.len() / 3).is_none()
        && {
            // Sorted amounts have long steps at their ends.
            let at = |tenth: usize| values.at(rows[(rows.len() - 1) * tenth / 10]);
            (at(9) - at(1)).abs() >= 0.72 * (at(10) - at(0)).abs()
        }
}

/// A trend in time is sorted too.
fn is_time(column: &str) -> bool {
    let key = crate::text::names::key(column);
    let is_word = |word: &str| {
        "t time date day days week weeks month months year years period".split(' ').any(|own| own == word)
    };
    key.split(|c: char| !c.is_alphabetic()).any(is_word)
}

/// Warnings about the `terms`, which must be ones that the site may report on.
pub fn warnings(sample: &Sample, plan: &Plan, terms: &[usize]) -> Vec<Diagnostic> {
    let (all, rows) = (plan.terms(), sample.design.table_rows());
    let of_term = |term: &usize| {
        let (Term::Column { column } | Term::Level { column, .. }) = &all[*term] else { return None };
        let values = &sample.design.features()[*term].values;
        match as_response(values, sample) {
            Some(StandIn::Copy) => Some(catalog::copy_of_response(column)),
            Some(StandIn::Bands) => Some(catalog::cut_from_response(column)),
            None => (!is_time(column) && is_sorted_identifier(values, rows))
                .then(|| catalog::sorted_identifier(column)),
        }
    };
    let mut warnings: Vec<Diagnostic> =
        terms.iter().filter(|_| rows.len() >= FEWEST_ROWS).filter_map(of_term).collect();
    warnings.dedup();
    warnings
}

/// Names the column that is the response again, if that is why a fit was exact.
pub fn blamed(error: Error, sample: &Sample, plan: &Plan) -> Error {
    let is_copy = |term: &usize| {
        sample.usable[*term]
            && as_response(&sample.design.features()[*term].values, sample) == Some(StandIn::Copy)
    };
    let copy = (0..sample.usable.len()).filter(|_| error.code() == catalog::exact_fit::CODE).find(is_copy);
    let Some(Term::Column { column }) = copy.map(|term| plan.terms().swap_remove(term)) else { return error };
    catalog::exact_copy_of_response(&column)
}
