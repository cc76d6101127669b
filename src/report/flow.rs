//! The flow of rows from the sites' files to the analysis, as a table and as a diagram.

use super::exhibit::records_as_csv;
use super::markup::{Align, MUTED, RULE, STRIPE, Svg, TEXT, wrapped};
use crate::model::RowCount;
use crate::result::{Report, SiteReport};
use serde_json::{Value, json};

/// Fewer rows than this that were lost to gaps are shown as a range, as journals ask of a table.
const FEWEST_SHOWN: usize = 5;
const ALL_SITES: &str = "All sites";
/// With more sites than this, the diagram has only the totals.
const MOST_SITES_DRAWN: usize = 8;

struct Step {
    /// For programs: `read`, `criterion`, `gaps`, `unanswered` or `used`.
    kind: &'static str,
    criterion: Option<String>,
    title: String,
    by_site: Vec<RowCount>,
}

impl Step {
    fn total(&self) -> RowCount {
        self.by_site.iter().copied().sum()
    }
}

/// The rows read, those that each criterion removed, and then those lost to gaps, not summarised, and used.
fn counts(site: &SiteReport, criteria: usize) -> Vec<RowCount> {
    let exactly = RowCount::exactly;
    let mut counts = match &site.flow {
        Some(flow) if flow.removed.len() == criteria => [vec![flow.read], flow.removed.clone()].concat(),
        // A site that sent no summary has told nothing of its criteria, so none of its rows is counted.
        _ if criteria > 0 => return vec![exactly(0); criteria + 4],
        _ => vec![exactly(site.rows)],
    };
    let mut gaps = exactly(site.rows_dropped);
    if (1..FEWEST_SHOWN).contains(&site.rows_dropped) {
        gaps = RowCount { least: 0, most: FEWEST_SHOWN - 1 };
        // Another count must give way by as much, or this one could be found by subtraction.
        let large = (1..counts.len())
            .filter(|own| counts[*own].least >= FEWEST_SHOWN)
            .max_by_key(|own| counts[*own].least);
        let (below, above) = (site.rows_dropped, FEWEST_SHOWN - 1 - site.rows_dropped);
        let (own, down, up) = large.map_or((0, below, above), |own| (own, above, below));
        let RowCount { least, most } = counts[own];
        counts[own] = RowCount { least: least.saturating_sub(down), most: most.saturating_add(up) };
    }
    let unanswered = site.rows.saturating_sub(site.rows_dropped).saturating_sub(site.rows_used);
    counts.extend([gaps, exactly(unanswered), exactly(site.rows_used)]);
    counts
}

impl Report {
    /// The sites that have a count to show.
    fn sites_in_flow(&self) -> impl Iterator<Item = &SiteReport> {
        self.sites
            .iter()
            .filter(|own| own.rows > 0 && (own.flow.is_some() || self.settings.r#where.is_empty()))
    }

    fn steps(&self) -> Vec<Step> {
        let criteria = self.settings.cohort().criteria().unwrap_or_default();
        let by_site: Vec<Vec<RowCount>> =
            self.sites_in_flow().map(|site| counts(site, criteria.len())).collect();
        let plain = |kind, title: &str| (kind, None, title.to_owned());
        let of_criterion = criteria.iter().map(|own| {
            (
                "criterion",
                Some(own.text.clone()),
                format!("Did not meet the criterion: {}", own.condition_in_words()),
            )
        });
        let gaps = format!(
            "Lost to {}{} or gross outliers",
            if self.imputes() { "a missing response" } else { "gaps" },
            if self.settings.weights.is_some() { ", zero weights" } else { "" }
        );
        let last = [
            plain("gaps", &gaps),
            plain("unanswered", "Not summarised by their site"),
            plain("used", "Rows used"),
        ];
        let step = |(place, (kind, criterion, title))| Step {
            kind,
            criterion,
            title,
            by_site: by_site.iter().map(|own: &Vec<RowCount>| own[place]).collect(),
        };
        let steps =
            [plain("read", "Rows read")].into_iter().chain(of_criterion).chain(last).enumerate().map(step);
        steps.filter(|own| own.kind != "unanswered" || own.total().least > 0).collect()
    }

    /// Each step at each site, and then at all of them, for which the site is `None`.
    fn flow_records(&self) -> Vec<Value> {
        let of_step = |step: &Step| {
            let sites = self.sites_in_flow().map(|own| Some(&own.name)).zip(step.by_site.iter().copied());
            let record = |(site, count): (Option<&String>, RowCount)| json!({"step": step.kind, "criterion": step.criterion, "site": site, "rows": count.exact(), "least": count.least, "most": count.most});
            sites.chain([(None, step.total())]).map(record).collect::<Vec<_>>()
        };
        self.steps().iter().flat_map(of_step).collect()
    }
}

/// The headings, and a row for each step.
pub fn table(report: &Report) -> Vec<Vec<String>> {
    let sites = report.sites_in_flow().map(|own| own.name.clone());
    let headings = ["Step", ALL_SITES].map(str::to_owned).into_iter().chain(sites).collect();
    let row = |step: Step| {
        let counts = [step.total()].into_iter().chain(step.by_site).map(RowCount::in_words);
        [step.title].into_iter().chain(counts).collect()
    };
    [headings].into_iter().chain(report.steps().into_iter().map(row)).collect()
}

/// What a reader of the table must be told, if anything.
fn footnote(report: &Report) -> String {
    let has_ranges = report.steps().iter().any(|own| own.total().exact().is_none());
    let absent: Vec<&String> = report
        .sites
        .iter()
        .filter(|own| report.sites_in_flow().all(|other| other.name != own.name))
        .map(|own| &own.name)
        .collect();
    let notes = [
        has_ranges.then(|| {
            "A small count is given as a range, and so is any count from which it could be worked out."
                .to_owned()
        }),
        (!absent.is_empty()).then(|| {
            format!(
                "The rows of {} are not counted, because no summary of them came.",
                crate::text::names::list(absent)
            )
        }),
    ];
    notes.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

/// For a terminal.
pub fn as_text(report: &Report) -> String {
    let note = crate::text::names::printable(&footnote(report));
    super::tables::aligned(&table(report)) + &note + if note.is_empty() { "" } else { "\n" }
}

/// A record for each step at each site, and at all of them.
pub fn as_json(report: &Report) -> String {
    crate::text::json::for_any_terminal(format!("{:#}\n", json!({"flow": report.flow_records()})))
}

/// The same records as CSV.
pub fn as_spreadsheet(report: &Report) -> String {
    records_as_csv("step,criterion,site,rows,least,most", &report.flow_records())
}

/// Draws a step in a box, and gives the box's lower edge.
fn draw_box(svg: &mut Svg, report: &Report, step: &Step, (x, y): (f64, f64), width: f64) -> f64 {
    const LINE: f64 = 16.0;
    let room = 0.9 * (width - 20.0);
    let at_site = |(site, count): (&SiteReport, &RowCount)| {
        format!("{}\u{a0}{}", site.name, count.in_words().replace(' ', "\u{a0}"))
    };
    let sites: Vec<String> = report.sites_in_flow().zip(&step.by_site).map(at_site).collect();
    let title = wrapped(&step.title, room, 12.0, 8);
    let sites = if (2..=MOST_SITES_DRAWN).contains(&sites.len()) {
        wrapped(&sites.join("; "), room, 11.0, 12)
    } else {
        Vec::new()
    };
    let height = LINE * (title.len() + 1 + sites.len()) as f64 + 14.0;
    svg.rectangle(STRIPE, (x, y), (width, height), 1.0);
    svg.path(RULE, &[(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)], 1.0);
    let at = |line: usize| (x + 10.0, y + 19.0 + LINE * line as f64);
    title.iter().enumerate().for_each(|(line, text)| svg.text(TEXT, at(line), Align::Start, 12.0, text));
    let total = step.total();
    let sign = if total.exact().is_some() { "n = " } else { "n: " };
    svg.bold(at(title.len()), Align::Start, &(sign.to_owned() + &total.in_words()));
    sites
        .iter()
        .enumerate()
        .for_each(|(line, text)| svg.text(MUTED, at(title.len() + 1 + line), Align::Start, 11.0, text));
    y + height
}

/// The rows read at the top and those used at the bottom, with each loss branching off between them.
pub fn diagram(report: &Report, width: f64) -> String {
    const MARGIN: f64 = 10.0;
    const GAP: f64 = 14.0;
    let (width, steps, mut svg) = (width.clamp(260.0, 560.0), report.steps(), Svg::default());
    let (spine, branch) = (MARGIN + 0.06 * width, MARGIN + 0.15 * width);
    let top = draw_box(&mut svg, report, &steps[0], (MARGIN, MARGIN), 0.8 * width);
    let mut y = top + GAP;
    for step in &steps[1..steps.len() - 1] {
        let bottom = draw_box(&mut svg, report, step, (branch, y), width - MARGIN - branch);
        let middle = (y + bottom) / 2.0;
        svg.line(MUTED, (spine, middle), (branch - 6.0, middle), 1.0);
        svg.area(MUTED, &[(branch - 7.0, middle - 4.0), (branch, middle), (branch - 7.0, middle + 4.0)], 1.0);
        y = bottom + GAP;
    }
    svg.line(MUTED, (spine, top), (spine, y - 6.0), 1.0);
    svg.area(MUTED, &[(spine - 4.0, y - 7.0), (spine, y), (spine + 4.0, y - 7.0)], 1.0);
    y = draw_box(&mut svg, report, &steps[steps.len() - 1], (MARGIN, y), 0.8 * width);
    if let note = footnote(report)
        && !note.is_empty()
    {
        y = svg.paragraph((MARGIN, y + 20.0), width - 2.0 * MARGIN, &note) - 12.0;
    }
    let summary: Vec<String> =
        steps.iter().map(|own| format!("{}: {}.", own.title, own.total().in_words())).collect();
    svg.finish(width, y + MARGIN, &format!("The flow of rows. {}", summary.join(" ")))
}
