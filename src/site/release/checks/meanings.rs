//! Columns that are read without a fault, but may not mean what they are taken for.

use super::Finding;
use crate::diagnostic::{Diagnostic, catalog};
use crate::model::Kind;
use crate::table::{Column, Table};
use crate::text::names::{self, is_in};

/// A heading that ends in one of these, after another word, is that of names for things.
const CODE_WORDS: &str = "id code cd";
/// With fewer rows than this to a value, such a column identifies people or clusters.
const ROWS_OF_A_CODE: usize = 10;
const MOST_CODES: usize = 200;
/// Nobody is older, and masked ages begin far above.
const OLDEST: f64 = 122.0;
const LEAST_MASK: f64 = 150.0;
/// The column that numbers the copies: in mice, in SPSS and SAS, and in Stata.
const IMPUTATION_HEADINGS: &str = ".imp imputation imputation_ _imputation_ _mi_m _mj";

pub fn of_column(column: &Column, kind: Kind, is_reportable: &dyn Fn(&[usize]) -> bool) -> Vec<Finding> {
    let (name, is_number) = (&column.name, kind == Kind::Number);
    let warnings = [
        column.is_weight.then(|| catalog::declared_weights(name)),
        column.has_merged_labels.then(|| catalog::merged_labels(name)),
        (column.has_telling_case && kind == Kind::Category).then(|| catalog::merged_cases(name)),
        (is_number && holds_codes(column)).then(|| catalog::codes_read_as_numbers(name)),
    ];
    let masked = is_number.then(|| masked_ages(column)).flatten().map(|rows| match is_reportable(&rows) {
        true => catalog::masked_ages(name).into(),
        false => Finding { public: None, private: Some(catalog::masked_ages(name)) },
    });
    warnings.into_iter().flatten().map(Finding::from).chain(masked).collect()
}

fn holds_codes(column: &Column) -> bool {
    let is_named_so =
        matches!(names::words(&column.name).as_slice(), [_, .., last] if is_in(CODE_WORDS, last));
    is_named_so
        && column.measured_cells().all(|(_, x)| x.fract() == 0.0)
        && !column.repeats_identifiers()
        // Two codes are as good as a flag.
        && column.levels(MOST_CODES.min(column.filled() / ROWS_OF_A_CODE)).is_some_and(|own| own.names.len() > 2)
}

/// The rows with an age that nobody has, above ages that reach old age and stop. One such value alone is a code.
fn masked_ages(column: &Column) -> Option<Vec<usize>> {
    if !names::words(&column.name).iter().any(|word| word == "age") {
        return None;
    }
    let (masked, plain): (Vec<_>, Vec<_>) = column.measured_cells().partition(|(_, age)| *age > OLDEST);
    let codes = super::codes::find(column);
    let oldest = plain.iter().map(|(_, age)| *age).fold(0.0, f64::max);
    let is_masked = masked.len() * 2 < plain.len()
        && (80.0..100.0).contains(&oldest)
        && masked.iter().all(|(_, age)| *age >= LEAST_MASK)
        && masked.iter().any(|(_, age)| *age < 500.0 && !codes.contains(age));
    is_masked.then(|| masked.into_iter().map(|(row, _)| row).collect())
}

/// Copy 0 is the original, which some programs save above the others.
pub fn stacked_imputations(table: &Table) -> Option<Diagnostic> {
    let numbers_copies = |column: &&Column| {
        let Some(levels) = column.levels(MOST_CODES) else { return false };
        let copies = levels.names.iter().zip(&levels.counts).filter(|(name, _)| *name != "0");
        let sizes: Vec<usize> = copies.map(|(_, rows)| *rows).collect();
        sizes.len() > 1 && sizes.iter().all(|rows| *rows == sizes[0])
    };
    let mut named = IMPUTATION_HEADINGS.split(' ').filter_map(|name| table.column(name));
    named.find(numbers_copies).map(|column| catalog::stacked_imputations(&column.name))
}
