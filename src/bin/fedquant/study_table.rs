//! A coverage study as a table for the terminal.

use crate::simulate::Measured;
use fedquant::Settings;
use fedquant::front_end::{aligned, percent, rounded};
use fedquant::study::Rate;

const HEADINGS: [&str; 13] = [
    "Cell",
    "Errors",
    "τ",
    "Model",
    "Dist-SI",
    "signals",
    "false",
    "kept",
    "Splitting",
    "Naive",
    "Length: Dist-SI / Splitting / Naive",
    "Ratio",
    "Disagree",
];

const KEY: &str = "Coverage is in percent, ± its Monte Carlo error; \"signals\", \"false\" and \"kept\" divide that of Dist-SI \
by the kind of column.\nModel is the mean number of columns, Ratio is Dist-SI's length over Splitting's, and Disagree is how \
often the test that\nthe sites share their slopes rejects at 5%.\n";

fn rate(rate: Option<Rate>) -> String {
    rate.map_or(String::new(), |rate| format!("{:.1} ± {:.1}", 100.0 * rate.rate, 100.0 * rate.error))
}

fn row(cell: &Measured) -> Vec<String> {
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
        rate(coverage.selective.coverage),
        rate(coverage.selective.signals),
        rate(coverage.selective.false_selections),
        rate(coverage.selective.kept),
        rate(coverage.splitting.coverage),
        rate(coverage.naive.coverage),
        lengths.join(" / "),
        coverage.length_ratio.map_or(String::new(), |ratio| format!("{ratio:.2}")),
        rate(coverage.disagreement_at_5),
    ]
}

pub fn table(cells: &[Measured], settings: &Settings, runs: u64) -> String {
    let rows: Vec<Vec<String>> =
        [HEADINGS.map(str::to_owned).to_vec()].into_iter().chain(cells.iter().map(row)).collect();
    let filled: Vec<usize> =
        (0..HEADINGS.len()).filter(|&j| rows[1..].iter().any(|row| !row[j].is_empty())).collect();
    let rows: Vec<Vec<String>> =
        rows.iter().map(|row| filled.iter().map(|&j| row[j].clone()).collect()).collect();
    let (confidence, method) = (percent(settings.level), settings.method.label().0);
    format!(
        "{confidence} intervals, method {method}, {runs} runs a cell, seed {}\n\n{}\n{KEY}",
        settings.seed.unwrap_or_default(),
        aligned(&rows)
    )
}
