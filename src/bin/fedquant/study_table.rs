//! A coverage study as a table for the terminal.

use crate::simulate::Measured;
use fedquant::Settings;
use fedquant::front_end::{aligned, percent, rounded};
use fedquant::study::{ByColumn, ColumnCoverage, DoubtCoverage, Rate};

const HEADINGS: [&str; 23] = [
    "Cell",
    "Errors",
    "τ",
    "Model",
    "True / false",
    "Dist-SI",
    "signals",
    "false",
    "kept",
    "levels",
    "derived",
    "contrasts",
    "all at once",
    "Splitting",
    "Naive",
    "Pooled rows",
    "Worst column",
    "Length: Dist-SI / Splitting / Naive",
    "Ratio",
    "Disagree",
    "Idle",
    "Warned",
    "Doubted",
];

const COLUMN_HEADINGS: [&str; 11] = [
    "Column",
    "In model",
    "Dist-SI",
    "bias",
    "spread",
    "std. error",
    "Naive",
    "bias",
    "Pooled rows",
    "bias",
    "Doubted",
];

const KEY: &str = "Coverage is in percent, ± its Monte Carlo error. The headings in lower case divide that of Dist-SI by the \
kind of term;\n\"contrasts\" are the differences of neighbouring coefficients. Model is the mean number of columns, and True / false\nhow many of those have a slope and how many were selected without one. Ratio is \
Dist-SI's length\nover Splitting's. Disagree is how often the test that the sites share their slopes rejects at 5%, and Idle \
that of an idle category.\nPooled rows is the same model on all the rows in one place, which like Naive ignores selection. Warned is how \
often a run has any warning,\nand Doubted one that a column's interval may fall short. Columns are listed if they are in half of the models;\nbias and spread are the mean and standard \
deviation of their errors, in standard errors.\n";

fn rate(rate: Option<Rate>) -> String {
    rate.map_or(String::new(), |rate| format!("{:.1} ± {:.1}", 100.0 * rate.rate, 100.0 * rate.error))
}

fn row(cell: &Measured, settings: &Settings) -> Vec<String> {
    let coverage = &cell.coverage;
    let name = cell
        .scenario
        .zip(cell.varied)
        .map(|(scenario, varied)| format!("{scenario:?}: {} {varied}", scenario.varies()));
    let lengths = coverage
        .methods()
        .map(|method| method.mean_length.map_or("–".to_owned(), |length| rounded(length, length / 10.0)));
    vec![
        name.unwrap_or_default(),
        cell.design.as_ref().map_or(String::new(), |design| format!("{:?}", design.errors).to_lowercase()),
        cell.tau.map_or_else(|| cell.loss.label().0.to_owned(), |tau| tau.to_string()),
        format!("{:.1}", coverage.mean_model_size),
        (coverage.mean_signals.zip(coverage.mean_false))
            .map_or(String::new(), |(signals, others)| format!("{signals:.2} / {others:.2}")),
        rate(coverage.selective.coverage),
        rate(coverage.selective.signals),
        rate(coverage.selective.false_selections),
        rate(coverage.selective.kept),
        rate(coverage.selective.levels),
        rate(coverage.selective.derived),
        rate(coverage.contrasts),
        rate(coverage.selective.all_at_once.filter(|_| settings.simultaneous)),
        rate(coverage.splitting.coverage),
        rate(coverage.naive.coverage),
        rate(cell.by_column.pooled_rows),
        cell.by_column.worst().map_or(String::new(), |worst| rate(worst.selective.coverage)),
        lengths.join(" / "),
        coverage.length_ratio.map_or(String::new(), |ratio| format!("{ratio:.2}")),
        rate(coverage.disagreement_at_5),
        rate(coverage.idle_category_at_5),
        rate(coverage.warned),
        rate(cell.by_column.doubted),
    ]
}

fn column_row(column: &ColumnCoverage) -> Vec<String> {
    let signed = |bias: Option<f64>| bias.map_or(String::new(), |bias| format!("{bias:+.2}"));
    let ColumnCoverage { name, in_model, doubted, selective, naive, pooled_rows } = column;
    vec![
        name.clone(),
        format!("{:.0}", 100.0 * in_model),
        rate(selective.coverage),
        signed(selective.bias),
        selective.spread.map_or(String::new(), |spread| format!("{spread:.2}")),
        selective.std_error.map_or(String::new(), |error| rounded(error, error / 10.0)),
        rate(naive.coverage),
        signed(naive.bias),
        rate(pooled_rows.coverage),
        signed(pooled_rows.bias),
        format!("{:.0}", 100.0 * doubted),
    ]
}

/// The rows under their headings, without the columns that are empty.
fn with_headings(headings: &[&str], rows: Vec<Vec<String>>) -> String {
    let filled: Vec<usize> =
        (0..headings.len()).filter(|&j| rows.iter().any(|row| !row[j].is_empty())).collect();
    let rows = [headings.iter().map(|heading| (*heading).to_owned()).collect()].into_iter().chain(rows);
    aligned(
        &rows.map(|row: Vec<String>| filled.iter().map(|&j| row[j].clone()).collect()).collect::<Vec<_>>(),
    )
}

/// A scenario has too many cells to list each one's columns.
fn columns_of(cell: &Measured, settings: &Settings) -> Option<String> {
    let regular = cell.by_column.columns.iter().filter(|column| column.is_regular());
    let rows: Vec<Vec<String>> = regular.map(column_row).collect();
    let name = &row(cell, settings)[1..3];
    let tables = with_headings(&COLUMN_HEADINGS, rows.clone()) + &doubts_of(&cell.by_column);
    (cell.scenario.is_none() && !rows.is_empty())
        .then(|| format!("By column: {}\n{tables}\n", name.join(" ").trim()))
}

fn doubts_of(by_column: &ByColumn) -> String {
    let marked =
        |own: &DoubtCoverage| vec![format!("{:?}", own.doubt), rate(Some(own.runs)), rate(Some(own.marked))];
    let rest = vec!["None".to_owned(), String::new(), rate(by_column.undoubted)];
    match by_column.doubts.as_slice() {
        [] => String::new(),
        doubts => {
            let rows = doubts.iter().map(marked).chain([rest]).collect();
            format!("\n{}", with_headings(&["Warning", "Runs", "Coverage of what it marks"], rows))
        }
    }
}

pub fn table(cells: &[Measured], settings: &Settings, runs: u64) -> String {
    let rows = cells.iter().map(|cell| row(cell, settings)).collect();
    let by_column: String = cells.iter().filter_map(|cell| columns_of(cell, settings)).collect();
    let (confidence, method) = (percent(settings.level), settings.method.label().0);
    format!(
        "{confidence} intervals, method {method}, {runs} runs a cell, seed {}\n\n{}\n{by_column}{KEY}",
        settings.seed.unwrap_or_default(),
        with_headings(&HEADINGS, rows)
    )
}
