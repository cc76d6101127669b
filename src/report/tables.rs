//! The result as tables: for a terminal, for a spreadsheet, and as cells for a page.

use super::{Coefficient, METHODS, Report};
use crate::names::{grouped, printable};
use crate::numbers;

pub const HEADINGS: [&str; 6] = ["Column", METHODS[0], "p", METHODS[1], METHODS[2], "Selected by"];

pub fn cells(coefficient: &Coefficient) -> [String; 6] {
    [
        coefficient.name.clone(),
        coefficient.selective.in_brackets(),
        numbers::p_value(coefficient.selective.p_value),
        coefficient.splitting.as_ref().map_or("–".to_owned(), super::Interval::in_brackets),
        coefficient.naive.in_brackets(),
        if coefficient.kept { "(kept)".to_owned() } else { coefficient.selected_by.join(", ") },
    ]
}

pub fn site_rows(report: &Report) -> Vec<Vec<String>> {
    let headings =
        ["Site", "Role", "Rows", "Used", "Dropped", "Held out of selection"].map(str::to_owned).to_vec();
    let rows = report.sites.iter().map(|site| {
        let role = if site.dropped_out {
            "dropped out"
        } else if site.central {
            "central"
        } else {
            "selects"
        };
        let counts = [site.rows, site.rows_used, site.rows_dropped, site.rows_held].map(grouped);
        [site.name.clone(), role.to_owned()].into_iter().chain(counts).collect()
    });
    [headings].into_iter().chain(rows).collect()
}

pub fn agreement_line(fit: &super::Fit) -> Option<String> {
    let agreement = fit.agreement.as_ref()?;
    Some(format!(
        "Test that the sites share their slopes: χ² = {:.1} on {:.1} degrees of freedom, p {}.",
        agreement.statistic,
        agreement.degrees_of_freedom,
        numbers::p_value_phrase(agreement.p_value)
    ))
}

/// Columns padded to a common width, with a rule under the first row.
pub fn aligned(rows: &[Vec<String>]) -> String {
    let width = |j: usize| rows.iter().map(|row| row[j].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let rule: Vec<String> = widths.iter().map(|width| "-".repeat(*width)).collect();
    let line = |row: &Vec<String>| {
        let padded = row.iter().zip(&widths).map(|(cell, width)| format!("{:width$}", printable(cell)));
        padded.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().take(1).chain([&rule]).chain(rows.iter().skip(1)).map(line).collect()
}

/// A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first. Where the decimal mark
/// is a comma, it starts a new cell at every semicolon, also inside quotes.
fn inert(text: &str) -> String {
    let guarded = |cell: &str| {
        let start = cell.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        let is_formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        if is_formula { format!("'{cell}") } else { cell.to_owned() }
    };
    printable(text).split(';').map(guarded).collect::<Vec<_>>().join(";")
}

impl Report {
    /// The rows used and the intervals, as plain text that is safe in a terminal.
    pub fn to_table(&self) -> String {
        let confidence = numbers::percent(self.settings.level);
        let response = printable(&self.settings.response);
        let mut text = format!("{confidence} intervals for {response} (seed {})\n\n", self.seed);
        text += &aligned(&site_rows(self));
        for fit in &self.fits {
            text += &format!("\n{}\n", self.title_of(fit));
            let rows = [HEADINGS.map(str::to_owned)].into_iter().chain(fit.coefficients.iter().map(cells));
            text += &if fit.coefficients.is_empty() {
                "No column was selected.\n".to_owned()
            } else {
                aligned(&rows.map(Vec::from).collect::<Vec<_>>())
            };
            text.extend(agreement_line(fit).map(|line| line + "\n"));
        }
        text
    }

    /// The intervals as CSV: a row for each coefficient of each fit, with every number exact.
    /// If any name is not ASCII it begins with a byte-order mark, without which Excel misreads them.
    pub fn to_csv(&self) -> String {
        let fields = ["estimate", "std_error", "lower", "upper", "p_value"];
        let of_methods = METHODS
            .iter()
            .flat_map(|method| fields.map(|field| format!("{}_{field}", method.to_lowercase())));
        let mut records = vec![
            ["tau", "name", "selected_by"]
                .map(str::to_owned)
                .into_iter()
                .chain(of_methods)
                .collect::<Vec<_>>(),
        ];
        for fit in &self.fits {
            for coefficient in &fit.coefficients {
                let labels = [
                    fit.tau.map_or(String::new(), |tau| tau.to_string()),
                    inert(&coefficient.name),
                    inert(&coefficient.selected_by.join(";")),
                ];
                let numbers = coefficient.intervals().into_iter().flat_map(|interval| match interval {
                    Some(i) => [i.estimate, i.std_error, i.lower, i.upper, i.p_value]
                        .map(|number| format!("{number:?}")),
                    None => Default::default(),
                });
                records.push(labels.into_iter().chain(numbers).collect());
            }
        }
        let mut writer = csv::Writer::from_writer(Vec::new());
        // Records of one length, written to memory, cannot fail.
        let _ = records.iter().try_for_each(|record| writer.write_record(record));
        let text = String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned();
        if text.is_ascii() { text } else { format!("\u{feff}{text}") }
    }
}
