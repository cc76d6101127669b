//! What an analyst would notice on looking at the rows. Nobody else can look, so the site does.

mod codes;
pub mod stand_ins;

use super::Rules;
use crate::diagnostic::Control;
use crate::model::Kind;
use crate::stats::sampling::Clusters;
use crate::table::{Column, Table};
use crate::text::names::{self, count, grouped};

/// Fewer duplicates than this share of the rows change no interval, and earn only a note.
const FEW_DUPLICATES: f64 = 0.05;

/// A fit takes a standard deviation under 1e-60 for zero, and a column of such values may well have one.
const SMALLEST: f64 = 1e-57;

/// A warning about one column.
pub struct Finding {
    /// The words that may leave the site.
    pub public: String,
    /// The same with the cells' value, if too few rows have that for it to leave.
    pub private: Option<String>,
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
    let mut findings: Vec<Finding> = column
        .warning
        .iter()
        .filter(|_| kind == Kind::Number)
        .map(|own| Finding { public: own.clone(), private: None })
        .collect();
    findings.extend((kind == Kind::Number && is_too_small(column)).then(|| Finding {
        public: format!(
            "The values of {name} are all so near zero that they cannot be told apart, so it is treated as constant and \
             is never selected. Write it in larger units."
        ),
        private: None,
    }));
    let all = if kind == Kind::Number { codes::find(column) } else { Vec::new() };
    if !all.is_empty() && !column.is_named_like_an_identifier() {
        let rows = |code: f64| {
            column.measured_cells().filter(|(_, x)| *x == code).map(|(row, _)| row).collect::<Vec<_>>()
        };
        let common: Vec<f64> = all.iter().copied().filter(|code| is_reportable(&rows(*code))).collect();
        let private = (common.len() < all.len()).then(|| about_codes(name, &all));
        let unnamed = format!(
            "A few cells of {name} hold what looks like a code for missing, and are read as numbers. They are too few for \
             the code to be named in a message; the site is shown it, and can list it as missing{}.",
            Control::Missing.mark()
        );
        findings.extend(
            (!common.is_empty()).then(|| Finding { public: about_codes(name, &common), private: None }),
        );
        findings.extend(private.map(|private| Finding { public: unnamed, private: Some(private) }));
    }
    if let Some((na, rows)) = column.doubtful_na().filter(|_| kind == Kind::Category) {
        let mark = Control::NotMissing.mark_with(&format!("{name}={na}"));
        let quoting = format!(
            "{na} in {name} is read as missing, so those rows are dropped, but it looks like the column's other levels. \
             If it is a level, keep it{mark}."
        );
        findings.push(match is_reportable(&rows.iter().map(|row| *row as usize).collect::<Vec<_>>()) {
            true => Finding { public: quoting, private: None },
            // So rare a level would not be reported on anyway.
            false => Finding { public: String::new(), private: Some(quoting) },
        });
    }
    findings
}

/// Whether the column varies, but on a scale whose squares the fits could not hold.
fn is_too_small(column: &Column) -> bool {
    let numbers = || column.measured_cells().map(|(_, number)| number);
    numbers().all(|number| number.abs() < SMALLEST) && numbers().any(|number| number != 0.0)
}

fn about_codes(name: &str, codes: &[f64]) -> String {
    let entries: Vec<String> = codes.iter().map(|code| format!("{name}={code}")).collect();
    let (listed, mark) =
        (names::list_all(codes.iter().map(f64::to_string)), Control::Missing.mark_with_all(&entries));
    match codes {
        [_] => format!(
            "{listed} in {name} looks like a code for missing, and is read as a number. If it is a code, say so{mark}."
        ),
        _ => format!(
            "{listed} in {name} look like codes for missing, and are read as numbers. If they are codes, say so{mark}."
        ),
    }
}

/// A warning or else a note on the rows that appear twice.
pub fn duplicates(table: &Table) -> [Option<String>; 2] {
    let Some(rows) = Some(table.duplicates().len()).filter(|rows| *rows > 0) else { return [None, None] };
    let found = format!(
        "{} of its {} {}, equal to an earlier row in every measurement",
        grouped(rows),
        count(table.rows, "row"),
        if rows == 1 { "is a duplicate" } else { "are duplicates" }
    );
    let mark = Control::Skip.mark_with("duplicates");
    // A person's visits may be the same, and are then a matter for clusters. In a copy, all that repeats is a duplicate.
    let has_visits = |column: &Column| {
        column.repeats_identifiers() && (table.rows - column.clusters().count) * 4 > rows * 5
    };
    let is_doubled = rows * 3 > table.rows;
    if rows > 1
        && rows as f64 >= FEW_DUPLICATES * table.rows as f64
        && (is_doubled || !table.columns.iter().any(has_visits))
    {
        [
            Some(format!(
                "{found}. If they are the same people twice, the intervals are too short: skip them{mark}."
            )),
            None,
        ]
    } else {
        [None, Some(format!("{found}. They are used, unless the site skips them{mark}."))]
    }
}
