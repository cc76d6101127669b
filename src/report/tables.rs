//! The result as tables: for a terminal, and as cells for a page.

use super::adjustment::{origin_in_brief, sites_of_test};
use super::exhibit::exhibits;
use super::{Contrast, gaps};
use crate::model::Term;
use crate::result::{Coefficient, Fit, Interval, IntervalKind, Report, WaldTest};
use crate::text::names::{count, grouped, printable};
use crate::text::numbers;

const OF_RANDOM_SLOPES: [&str; 2] = ["Spread between sites", "At a new site"];

/// The columns of a fit's table of coefficients.
pub struct Layout<'a> {
    /// In the units that are shown.
    report: &'a Report,
    /// Those beside the selective interval.
    kinds: Vec<IntervalKind>,
    /// More sites than this are counted, and not named.
    most_sites: usize,
}

impl<'a> Layout<'a> {
    fn for_a_terminal(report: &'a Report) -> Self {
        Self { report, kinds: IntervalKind::USUAL[1..].to_vec(), most_sites: usize::MAX }
    }

    pub fn for_a_page(report: &'a Report) -> Self {
        Self { report, kinds: report.kinds_to_compare().split_off(1), most_sites: 4 }
    }

    pub fn headings(&self) -> Vec<String> {
        let first = ["Column", IntervalKind::Selective.title(), "p"];
        let first = first.into_iter().chain(self.report.imputes().then_some(gaps::HEADING));
        let more = OF_RANDOM_SLOPES.into_iter().filter(|_| !self.report.settings.slopes.are_shared());
        let kinds = self.kinds.iter().map(|kind| kind.title());
        first.chain(kinds).chain(["Selected by"]).chain(more).map(str::to_owned).collect()
    }

    pub fn cells(&self, fit: &Fit, coefficient: &Coefficient) -> Vec<String> {
        let sites = coefficient.rests_on.map_or(String::new(), |own| format!(" ({})", own.in_words()));
        let mut cells = vec![
            self.report.label(coefficient),
            coefficient.selective.in_brackets() + &sites,
            numbers::p_value(coefficient.selective.p_value),
        ];
        if self.report.imputes() {
            cells.push(coefficient.missing_information.map_or("–".to_owned(), numbers::percent));
        }
        let others = self.kinds.iter().map(|kind| coefficient.interval(*kind));
        cells.extend(others.map(|own| own.as_ref().map_or("–".to_owned(), Interval::in_brackets)));
        let selected_by = match coefficient.selected_by.len() {
            many if many > self.most_sites => count(many, "site"),
            _ => coefficient.selected_by.join(", "),
        };
        cells.push(origin_in_brief(fit, coefficient, selected_by));
        if !self.report.settings.slopes.are_shared() {
            let between = coefficient.rounded_between_sites();
            cells.extend(between.map_or(["–", "–"].map(str::to_owned), |[spread, lower, upper]| {
                [spread, format!("[{lower}, {upper}]")]
            }));
        }
        cells
    }
}

/// What stands in place of the coefficients of `fits` that have none.
pub fn without_slopes(fits: &[Fit]) -> &'static str {
    match fits.iter().all(|fit| fit.curves.is_empty()) {
        true => "No column was selected.",
        false => "The model has only the curves below.",
    }
}

/// How the kinds of interval differ, for a reader who sees them side by side.
pub fn about_kinds(report: &Report) -> String {
    let table = report.tidy();
    let barrier = if report.kinds_to_compare().contains(&IntervalKind::Barrier) {
        " Barrier also allows for selection: it solves the paper's barrier problem from the first three rounds alone, \
         so it keeps any bias of the sites' own fits."
    } else if table.any(|own| own.barrier.is_some()) {
        " In this study, the selective interval comes from solving the paper's barrier problem."
    } else {
        ""
    };
    let splitting = if table.any(|own| own.interval(IntervalKind::Splitting).is_some()) {
        " Splitting uses only the rows that took no part in selection, so it is longer."
    } else {
        ""
    };
    format!(
        "Selective is the interval to report, because it uses all the rows and allows for selection.{barrier}\
         {splitting} Naive ignores selection, so it misses too often."
    )
}

pub fn site_rows(report: &Report) -> Vec<Vec<String>> {
    let rows = if report.settings.r#where.is_empty() { "Rows" } else { "Met the criteria" };
    let mut headings =
        ["Site", "Role", rows, "Used", "Dropped", "Held out of selection"].map(str::to_owned).to_vec();
    headings.extend(report.settings.cluster.as_ref().map(|_| "Clusters".to_owned()));
    headings.extend(report.imputes().then(|| "With imputed cells".to_owned()));
    let rows = report.sites.iter().map(|site| {
        let role = if site.dropped_out {
            "dropped out"
        } else if site.central {
            "central"
        } else {
            "selects"
        };
        let counts = [site.rows, site.rows_used, site.rows_dropped, site.rows_held].map(|rows| {
            if site.rows == 0 || !(site.flow.is_some() || report.settings.r#where.is_empty()) {
                "–".to_owned()
            } else {
                grouped(rows)
            }
        });
        let imputed = report
            .imputes()
            .then(|| if site.dropped_out { "–".to_owned() } else { grouped(site.rows_imputed) });
        let clusters =
            report.settings.cluster.as_ref().map(|_| site.clusters.map_or("–".to_owned(), grouped));
        [site.name.clone(), role.to_owned()]
            .into_iter()
            .chain(counts)
            .chain(clusters)
            .chain(imputed)
            .collect()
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

pub fn comparisons(report: &Report, fit: &Fit) -> Vec<Comparison> {
    let variable = |own: &Coefficient| {
        let category = fit.category_of(own);
        let column = || own.compared_with.as_ref().map(|_| own.term().columns()[0].to_owned());
        category.map(|category| category.name.clone()).or_else(column).unwrap_or_else(|| own.name.clone())
    };
    let of_variable = |own: &[Coefficient]| {
        let name = variable(&own[0]);
        let words = match (fit.baseline_of(&own[0]), fit.conditions(report, own)) {
            _ if own[0].term().levels().len() > 1 => {
                let term = own[0].term();
                let [first, second] = [0, 1].map(|side| term.columns()[side]);
                format!(
                    "The terms of {name} say how the differences by {first} change with the level of {second}"
                )
            }
            (Some(baseline), None) => format!("The levels of {name} are compared with {baseline}"),
            (Some(baseline), Some(at)) => {
                format!("The levels of {name} are compared with {baseline}, where {at}")
            }
            (None, at) => format!("The slope of {name} is the one where {}", at?),
        };
        let has_reference = own[0].term().levels().len() < 2
            && fit.category_of(&own[0]).is_some_and(|test| test.baseline.len() == 1 && !test.rare_levels);
        Some(Comparison { name, words, is_plain: has_reference && fit.conditions(report, own).is_none() })
    };
    fit.coefficients.chunk_by(|a, b| variable(a) == variable(b)).filter_map(of_variable).collect()
}

/// The lines under a fit's table: what the exposures are adjusted for, what is compared, with each category's test,
/// and then the test of the sites.
pub fn tests(report: &Report, fit: &Fit) -> Vec<String> {
    let with_test = |Comparison { name, words, .. }| {
        let test = fit.categories.iter().find(|category| category.name == name).map(|test| {
            let wald = WaldTest {
                statistic: test.statistic,
                degrees_of_freedom: test.degrees_of_freedom,
                denominator: test.denominator_degrees_of_freedom,
                p_value: test.p_value,
            };
            let own = fit.coefficients.iter().filter(|own| test.coefficients.contains(&own.name));
            let sites = sites_of_test(own.clone()).map_or(String::new(), |sites| format!(" {sites}"));
            let is_product = own.clone().any(|own| matches!(own.term(), Term::Product { .. }));
            let there = fit.conditions(report, own).map_or("", |_| " there");
            let question = if is_product { "of interaction" } else { "that they do not differ" };
            format!(" Test {question}{there}: {}, {}.{sites}", wald.in_words(), wald.p())
        });
        format!("{words}.{}", test.unwrap_or_default())
    };
    let compared = comparisons(report, fit).into_iter().map(with_test);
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
        .chain(gaps::legend(report).filter(|_| !fit.coefficients.is_empty()))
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

impl Report {
    /// The rows used and the intervals, as plain text that is safe in a terminal.
    pub fn to_table(&self) -> String {
        let (confidence, shown) = (numbers::percent(self.settings.level), self.shown());
        let response = printable(&self.settings.response);
        let together = if self.settings.simultaneous { ", simultaneous within each fit" } else { "" };
        let mut text = format!("{confidence} intervals for {response}{together} (seed {})\n\n", self.seed);
        text.extend((!self.settings.r#where.is_empty()).then(|| super::flow::as_text(self) + "\n"));
        text += &aligned(&site_rows(self));
        let layout = Layout::for_a_terminal(self);
        for fit in &shown.fits {
            text += &format!("\n{}\n", self.title_of(fit));
            let rows =
                [layout.headings()].into_iter().chain(fit.coefficients.iter().map(|c| layout.cells(fit, c)));
            text += &if fit.coefficients.is_empty() {
                without_slopes(std::slice::from_ref(fit)).to_owned() + "\n"
            } else {
                aligned(&rows.collect::<Vec<_>>())
            };
            text.extend(tests(self, fit).iter().map(|line| printable(line) + "\n"));
        }
        text.extend(exhibits(self, None).iter().map(|own| format!("\n{}", own.as_text())));
        text
    }
}

/// The headings, and a row for each of the `report`'s contrasts in each fit.
pub fn contrast_rows(report: &Report, contrasts: &[Contrast]) -> Vec<Vec<String>> {
    let interval = format!("Estimate and {} interval", numbers::percent(report.settings.level));
    let row = |contrast: &Contrast| {
        let fit = report.fits.iter().find(|fit| fit.tau == contrast.tau);
        let fit = fit.map_or("Across τ".to_owned(), |fit| report.title_of(fit));
        let sites = contrast.rests_on.map_or(String::new(), |own| format!(" ({})", own.in_words()));
        let found =
            contrast.selective.map(|found| [found.in_brackets() + &sites, numbers::p_value(found.p_value)]);
        let found = found.unwrap_or_else(|| [contrast.problem.clone().unwrap_or_default(), String::new()]);
        let at = contrast.condition.as_ref().map_or(String::new(), |at| format!(", where {at}"));
        [format!("{}{at}", contrast.name), fit].into_iter().chain(found).collect()
    };
    let headings = ["Contrast", "Fit", &interval, "p"].map(str::to_owned).to_vec();
    [headings].into_iter().chain(contrasts.iter().map(row)).collect()
}
