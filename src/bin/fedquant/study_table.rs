//! A coverage study as a table for the terminal.

use crate::simulate::Measured;
use fedquant::Settings;
use fedquant::front_end::{aligned, percent, rounded};
use fedquant::study::Rate;

const HEADINGS: [&str; 18] = [
    "Cell",
    "Errors",
    "τ",
    "Model",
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
    "Length: Dist-SI / Splitting / Naive",
    "Ratio",
    "Disagree",
    "Idle",
];

const KEY: &str = "Coverage is in percent, ± its Monte Carlo error. The headings in lower case divide that of Dist-SI by the \
kind of term;\n\"contrasts\" are the differences of neighbouring coefficients. Model is the mean number of columns, and Ratio is \
Dist-SI's length\nover Splitting's. Disagree is how often the test that the sites share their slopes rejects at 5%, and Idle \
that of an idle category.\n";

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
        lengths.join(" / "),
        coverage.length_ratio.map_or(String::new(), |ratio| format!("{ratio:.2}")),
        rate(coverage.disagreement_at_5),
        rate(coverage.idle_category_at_5),
    ]
}

pub fn table(cells: &[Measured], settings: &Settings, runs: u64) -> String {
    let rows: Vec<Vec<String>> = [HEADINGS.map(str::to_owned).to_vec()]
        .into_iter()
        .chain(cells.iter().map(|cell| row(cell, settings)))
        .collect();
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
