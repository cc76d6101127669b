//! The result as tables: for a terminal, for a spreadsheet, and as cells for a page.

use super::adjustment::{origin_in_brief, sites_of_test};
use super::sentence::baseline;
use super::{Contrast, METHODS};
use crate::result::{Coefficient, Fit, Interval, Report, RestsOn};
use crate::text::names::{count, grouped, printable};
use crate::text::numbers;

const HEADINGS: [&str; 6] = ["Column", METHODS[0], "p", METHODS[1], METHODS[2], "Selected by"];
const OF_RANDOM_SLOPES: [&str; 2] = ["Spread between sites", "At a new site"];

pub fn headings(report: &Report) -> Vec<String> {
    let more = OF_RANDOM_SLOPES.into_iter().filter(|_| !report.settings.slopes.are_shared());
    HEADINGS.into_iter().chain(more).map(str::to_owned).collect()
}

/// `report` is in the units that are shown.
pub fn cells(report: &Report, fit: &Fit, coefficient: &Coefficient) -> Vec<String> {
    let sites = coefficient.rests_on.map_or(String::new(), |own| format!(" ({})", own.in_words()));
    let mut cells = vec![
        report.label(coefficient),
        coefficient.selective.in_brackets() + &sites,
        numbers::p_value(coefficient.selective.p_value),
        coefficient.splitting.as_ref().map_or("–".to_owned(), Interval::in_brackets),
        coefficient.naive.in_brackets(),
        origin_in_brief(fit, coefficient, coefficient.selected_by.join(", ")),
    ];
    if !report.settings.slopes.are_shared() {
        let between = coefficient.rounded_between_sites();
        cells.extend(between.map_or(["–", "–"].map(str::to_owned), |[spread, lower, upper]| {
            [spread, format!("[{lower}, {upper}]")]
        }));
    }
    cells
}

/// The same for a page, which has no room to name many sites.
pub fn brief_cells(report: &Report, fit: &Fit, coefficient: &Coefficient) -> Vec<String> {
    let mut cells = cells(report, fit, coefficient);
    if coefficient.selected_by.len() > 4 {
        cells[HEADINGS.len() - 1] =
            origin_in_brief(fit, coefficient, count(coefficient.selected_by.len(), "site"));
    }
    cells
}

pub fn site_rows(report: &Report) -> Vec<Vec<String>> {
    let mut headings =
        ["Site", "Role", "Rows", "Used", "Dropped", "Held out of selection"].map(str::to_owned).to_vec();
    headings.extend(report.settings.cluster.as_ref().map(|_| "Clusters".to_owned()));
    let rows = report.sites.iter().map(|site| {
        let role = if site.dropped_out {
            "dropped out"
        } else if site.central {
            "central"
        } else {
            "selects"
        };
        let counts = [site.rows, site.rows_used, site.rows_dropped, site.rows_held]
            .map(|rows| if site.rows == 0 { "–".to_owned() } else { grouped(rows) });
        let clusters =
            report.settings.cluster.as_ref().map(|_| site.clusters.map_or("–".to_owned(), grouped));
        [site.name.clone(), role.to_owned()].into_iter().chain(counts).chain(clusters).collect()
    });
    [headings].into_iter().chain(rows).collect()
}

/// What the slopes of a category, or of a part of a product or power, compare.
#[derive(PartialEq)]
pub struct Comparison {
    pub name: String,
    pub words: String,
    /// With one reference level, and under no condition.
    pub is_plain: bool,
}

pub fn comparisons(fit: &Fit) -> Vec<Comparison> {
    let variable = |own: &Coefficient| {
        let category = fit.category_of(own);
        let column = || own.compared_with.as_ref().map(|_| own.term().columns()[0].to_owned());
        category.map(|category| category.name.clone()).or_else(column).unwrap_or_else(|| own.name.clone())
    };
    let of_variable = |own: &[Coefficient]| {
        let name = variable(&own[0]);
        let words = match (baseline(fit, &own[0]), fit.conditions(own)) {
            (Some(baseline), None) => format!("The levels of {name} are compared with {baseline}"),
            (Some(baseline), Some(at)) => {
                format!("The levels of {name} are compared with {baseline}, where {at}")
            }
            (None, at) => format!("The slope of {name} is the one where {}", at?),
        };
        let has_reference =
            fit.category_of(&own[0]).is_some_and(|test| test.baseline.len() == 1 && !test.rare_levels);
        Some(Comparison { name, words, is_plain: has_reference && fit.conditions(own).is_none() })
    };
    fit.coefficients.chunk_by(|a, b| variable(a) == variable(b)).filter_map(of_variable).collect()
}

/// The lines under a fit's table: what the exposures are adjusted for, what is compared, with each category's test,
/// and then the test of the sites.
pub fn tests(report: &Report, fit: &Fit) -> Vec<String> {
    let with_test = |Comparison { name, words, .. }| {
        let test = fit.categories.iter().find(|category| category.name == name).map(|test| {
            let (above, p) = (test.degrees_of_freedom, numbers::p_value_phrase(test.p_value));
            let statistic = match test.denominator_degrees_of_freedom {
                None => format!("χ² = {:.1} on {}", test.statistic, count(above, "degree")),
                Some(below) => {
                    format!("F = {:.1} on {above} and {below} degrees", test.statistic / above as f64)
                }
            };
            let own = fit.coefficients.iter().filter(|own| test.coefficients.contains(&own.name));
            let sites = sites_of_test(own.clone()).map_or(String::new(), |sites| format!(" {sites}"));
            let there = fit.conditions(own).map_or("", |_| " there");
            format!(" Test that they do not differ{there}: {statistic} of freedom, p {p}.{sites}")
        });
        format!("{words}.{}", test.unwrap_or_default())
    };
    let compared = comparisons(fit).into_iter().map(with_test);
    let caution = fit.adjustment.as_ref().filter(|own| !own.adjusted_for.is_empty()).map(|_| {
        "Leave out any column that the exposure itself could change, since adjusting for it hides part of the effect."
            .to_owned()
    });
    report
        .adjustment_sentences(fit)
        .into_iter()
        .chain(caution)
        .chain(compared)
        .chain(agreement_line(fit))
        .collect()
}

fn agreement_line(fit: &Fit) -> Option<String> {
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
        let (confidence, shown) = (numbers::percent(self.settings.level), self.shown());
        let response = printable(&self.settings.response);
        let together = if self.settings.simultaneous { ", simultaneous within each fit" } else { "" };
        let mut text = format!("{confidence} intervals for {response}{together} (seed {})\n\n", self.seed);
        text += &aligned(&site_rows(self));
        for fit in &shown.fits {
            text += &format!("\n{}\n", self.title_of(fit));
            let rows =
                [headings(self)].into_iter().chain(fit.coefficients.iter().map(|c| cells(self, fit, c)));
            text += &if fit.coefficients.is_empty() {
                "No column was selected.\n".to_owned()
            } else {
                aligned(&rows.collect::<Vec<_>>())
            };
            text.extend(tests(self, fit).iter().map(|line| printable(line) + "\n"));
        }
        text
    }

    /// The intervals as CSV: a row for each coefficient of each fit, with every number exact.
    /// With a category in the model, there is a column `compared_with`. If some estimate rests on fewer sites than the
    /// study has, the last column is `rests_on`.
    /// If any name is not ASCII it begins with a byte-order mark, without which Excel misreads them.
    pub fn to_csv(&self) -> String {
        let of_methods = METHODS
            .iter()
            .flat_map(|method| FIELDS.map(|field| format!("{}_{field}", method.to_lowercase())));
        let mut records = vec![
            ["tau", "name", "selected_by"]
                .map(str::to_owned)
                .into_iter()
                .chain(of_methods)
                .collect::<Vec<_>>(),
        ];
        let has_levels =
            self.fits.iter().flat_map(|fit| &fit.coefficients).any(|c| c.compared_with.is_some());
        let are_random = !self.settings.slopes.are_shared();
        records[0].extend(
            ["spread", "prediction_lower", "prediction_upper"]
                .map(str::to_owned)
                .into_iter()
                .filter(|_| are_random),
        );
        records[0].extend(has_levels.then(|| "compared_with".to_owned()));
        let has_fewer_sites =
            self.fits.iter().flat_map(|fit| &fit.coefficients).any(|c| c.rests_on.is_some());
        records[0].extend(has_fewer_sites.then(|| "rests_on".to_owned()));
        for fit in &self.shown().fits {
            for coefficient in &fit.coefficients {
                let labels = [
                    fit.tau.map_or(String::new(), |tau| tau.to_string()),
                    inert(&self.label(coefficient)),
                    inert(&coefficient.selected_by.join(";")),
                ];
                let numbers = coefficient.intervals().into_iter().flat_map(exact_numbers);
                let baseline = has_levels.then(|| inert(&baseline(fit, coefficient).unwrap_or_default()));
                let between =
                    coefficient.between_sites.map(|own| [own.spread, own.prediction[0], own.prediction[1]]);
                let between = between.map(|own| own.map(|number| format!("{number:?}"))).unwrap_or_default();
                let between = between.into_iter().filter(|_| are_random);
                let sites =
                    has_fewer_sites.then(|| coefficient.rests_on.map(RestsOn::in_words).unwrap_or_default());
                records.push(
                    labels.into_iter().chain(numbers).chain(between).chain(baseline).chain(sites).collect(),
                );
            }
        }
        as_csv(&records)
    }
}

const FIELDS: [&str; 5] = ["estimate", "std_error", "lower", "upper", "p_value"];

fn exact_numbers(interval: Option<Interval>) -> [String; 5] {
    let numbers = interval.map(|i| [i.estimate, i.std_error, i.lower, i.upper, i.p_value]);
    numbers.map(|numbers| numbers.map(|number| format!("{number:?}"))).unwrap_or_default()
}

fn as_csv(records: &[Vec<String>]) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    // Records of one length, written to memory, cannot fail.
    let _ = records.iter().try_for_each(|record| writer.write_record(record));
    let text = String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned();
    if text.is_ascii() { text } else { format!("\u{feff}{text}") }
}

/// The headings, and a row for each of the `report`'s contrasts in each fit.
pub fn contrast_rows(report: &Report, contrasts: &[Contrast]) -> Vec<Vec<String>> {
    let interval = format!("Estimate and {} interval", numbers::percent(report.settings.level));
    let row = |(contrast, fit): (&Contrast, &Fit)| {
        let sites = contrast.rests_on.map_or(String::new(), |own| format!(" ({})", own.in_words()));
        let found =
            contrast.selective.map(|found| [found.in_brackets() + &sites, numbers::p_value(found.p_value)]);
        let found = found.unwrap_or_else(|| [contrast.problem.clone().unwrap_or_default(), String::new()]);
        let at = contrast.condition.as_ref().map_or(String::new(), |at| format!(", where {at}"));
        [format!("{}{at}", contrast.name), report.title_of(fit)].into_iter().chain(found).collect()
    };
    let headings = ["Contrast", "Fit", &interval, "p"].map(str::to_owned).to_vec();
    [headings].into_iter().chain(contrasts.iter().zip(report.fits.iter().cycle()).map(row)).collect()
}

/// With every number exact.
pub fn contrasts_as_csv(contrasts: &[Contrast]) -> String {
    let has_fewer_sites = contrasts.iter().any(|own| own.rests_on.is_some());
    let last = ["condition"].into_iter().chain(has_fewer_sites.then_some("rests_on"));
    let headings = ["tau", "contrast"].into_iter().chain(FIELDS).chain(last).map(str::to_owned).collect();
    let record = |contrast: &Contrast| {
        let labels = [contrast.tau.map_or(String::new(), |tau| tau.to_string()), inert(&contrast.name)];
        labels
            .into_iter()
            .chain(exact_numbers(contrast.selective))
            .chain([inert(contrast.condition.as_deref().unwrap_or(""))])
            .chain(has_fewer_sites.then(|| contrast.rests_on.map(RestsOn::in_words).unwrap_or_default()))
            .collect()
    };
    as_csv(&[headings].into_iter().chain(contrasts.iter().map(record)).collect::<Vec<_>>())
}
