//! What an analyst would notice on looking at the rows. Nobody else can look, so the site does.

mod codes;
mod meanings;
pub mod stand_ins;

use crate::diagnostic::{Diagnostic, catalog};
use crate::model::Kind;
use crate::site::Rules;
use crate::stats::sampling::Clusters;
use crate::table::{Column, Table};

pub use meanings::stacked_imputations;

/// Fewer duplicates than this share of the rows change no interval, and earn only a note.
const FEW_DUPLICATES: f64 = 0.05;

/// A fit takes a standard deviation under 1e-60 for zero, and a column of such values may well have one.
const SMALLEST: f64 = 1e-57;

/// A warning about one column.
pub struct Finding {
    /// What may leave the site.
    pub public: Option<Diagnostic>,
    /// The same with the cells' value, if too few rows have that for it to leave.
    pub private: Option<Diagnostic>,
}

impl From<Diagnostic> for Finding {
    fn from(public: Diagnostic) -> Self {
        Self { public: Some(public), private: None }
    }
}

/// Whether a value that these rows share may leave the site.
pub fn are_enough(rows: &[usize], clusters: Option<&Clusters>, rules: Rules) -> bool {
    let of_rows =
        |own: &Clusters| rows.iter().map(|row| own.of_row[*row]).collect::<rustc_hash::FxHashSet<_>>().len();
    clusters.map_or(rows.len(), of_rows) >= rules.min_rows
}

pub fn of_column(column: &Column, kind: Kind, clusters: Option<&Clusters>, rules: Rules) -> Vec<Finding> {
    let name = &column.name;
    let is_reportable = |rows: &[usize]| are_enough(rows, clusters, rules);
    let mut findings: Vec<Finding> =
        column.warning.iter().filter(|_| kind == Kind::Number).map(|own| own.clone().into()).collect();
    findings.extend(
        (kind == Kind::Number && is_too_small(column)).then(|| catalog::values_near_zero(name).into()),
    );
    findings.extend(meanings::of_column(column, kind, &is_reportable));
    let all = match kind {
        // Judging a name is slower than finding that a column has no codes.
        Kind::Number => Some(codes::find(column))
            .filter(|codes| codes.is_empty() || !column.is_named_like_an_identifier())
            .unwrap_or_default(),
        Kind::Category => codes::among_words(column),
        _ => Vec::new(),
    };
    if !all.is_empty() {
        let rows = |code: f64| column.rows_with_number(code);
        let common: Vec<f64> = all.iter().copied().filter(|code| is_reportable(&rows(*code))).collect();
        let private = (common.len() < all.len()).then(|| about_codes(name, &all));
        findings.extend((!common.is_empty()).then(|| about_codes(name, &common).into()));
        findings.extend(private.map(|private| Finding {
            public: Some(catalog::rare_missing_code(name)),
            private: Some(private),
        }));
    }
    if let Some((na, rows)) = column.doubtful_na().filter(|_| kind == Kind::Category) {
        let quoting = catalog::level_read_as_missing(name, na, &format!("{name}={na}"));
        findings.push(match is_reportable(&rows.iter().map(|row| *row as usize).collect::<Vec<_>>()) {
            true => quoting.into(),
            // So rare a level would not be reported on anyway.
            false => Finding { public: None, private: Some(quoting) },
        });
    }
    findings
}

/// Whether the column varies, but on a scale whose squares the fits could not hold.
fn is_too_small(column: &Column) -> bool {
    let numbers = || column.measured_cells().map(|(_, number)| number);
    numbers().all(|number| number.abs() < SMALLEST) && numbers().any(|number| number != 0.0)
}

fn about_codes(name: &str, codes: &[f64]) -> Diagnostic {
    let entries: Vec<String> = codes.iter().map(|code| format!("{name}={code}")).collect();
    catalog::missing_codes(name, &codes.iter().map(f64::to_string).collect::<Vec<_>>(), &entries)
}

/// A warning or else a note on the rows that appear twice.
pub fn duplicates(table: &Table) -> Option<Diagnostic> {
    let rows = Some(table.duplicates().len()).filter(|rows| *rows > 0)?;
    // A person's visits may be the same, and are then a matter for clusters. In a copy, all that repeats is a duplicate.
    let has_visits = |column: &Column| {
        column.repeats_identifiers() && (table.rows - column.clusters().count) * 4 > rows * 5
    };
    let is_doubled = rows * 3 > table.rows;
    if rows > 1
        && rows as f64 >= FEW_DUPLICATES * table.rows as f64
        && (is_doubled || !table.columns.iter().any(has_visits))
    {
        Some(catalog::many_duplicate_rows(rows, table.rows))
    } else {
        Some(catalog::duplicate_rows(rows, table.rows))
    }
}
