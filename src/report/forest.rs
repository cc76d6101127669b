//! The forest plot: a panel for each fit, a row for each column, three intervals in each.
//!
//! Columns have unlike units, so each row has a scale of its own, the same in every panel.
//! Zero is at the same place in all rows.

use super::markup::{Align, MUTED, RULE, SERIES, STRIPE, Svg, TEXT, fitted};
use super::view::{Row, View};
use super::{Coefficient, METHODS, Report, tables};
use crate::names;

const MARGIN: f64 = 12.0;
const ROW_HEIGHT: f64 = 34.0;
const NARROWEST_PANEL: f64 = 200.0;

impl Report {
    /// The forest plot, as a standalone SVG document.
    pub fn to_svg(&self) -> String {
        forest(&self.shown(), &View::default())
    }
}

/// `report` is in the units that are shown.
pub fn forest(report: &Report, view: &View) -> String {
    let rows = view.rows(report);
    let longest = rows.iter().map(|row| row.label.chars().count()).max().unwrap_or(0) as f64;
    let labels = (longest * 7.0 + 18.0).clamp(80.0, 260.0);
    let roomy = labels + 2.0 * MARGIN + (300.0 * report.fits.len().min(4) as f64).max(520.0);
    let width = view.width.map_or(roomy, |width| width.max(280.0));
    let labels = labels.min(0.34 * width);
    let room = width - labels - 2.0 * MARGIN;
    let across = ((room / NARROWEST_PANEL) as usize).clamp(1, report.fits.len().max(1));
    let layout = Layout { width, labels, panel: room / across as f64 };

    let mut svg = Svg::default();
    let title = format!("{} intervals for {}", report.confidence(), report.settings.response);
    svg.heading((MARGIN, 24.0), Align::Start, &fitted(&title, 0.85 * width));
    let legend_fits = width > 330.0 + 8.5 * title.chars().count() as f64;
    let mut y = if legend_fits { 24.0 } else { 46.0 };
    svg.legend((if legend_fits { width - 285.0 } else { MARGIN }, y), &METHODS);
    for first in (0..report.fits.len()).step_by(across) {
        let fits = first..report.fits.len().min(first + across);
        y = layout.band(&mut svg, report, &rows, fits, y + 32.0);
    }
    let note = "Each row has its own scale, in the column's own units, and the same in every panel. The vertical line is zero; \
                the number is the selective estimate, faint where its interval includes zero.";
    let y = if rows.is_empty() {
        y + 12.0
    } else {
        let notes = comparisons(report).into_iter().chain([note.to_owned()]);
        notes.fold(y + 24.0, |y, note| svg.paragraph((MARGIN, y), width - 2.0 * MARGIN, &note))
    };
    svg.finish(width, y, &format!("Forest plot: {title}"))
}

/// What the slopes compare, and in which fits if they differ in that.
fn comparisons(report: &Report) -> Vec<String> {
    let mut found: Vec<((String, String), Vec<String>)> = Vec::new();
    for fit in &report.fits {
        for comparison in tables::comparisons(fit) {
            match found.iter_mut().find(|(known, _)| *known == comparison) {
                Some((_, fits)) => fits.push(report.title_of(fit)),
                None => found.push((comparison, vec![report.title_of(fit)])),
            }
        }
    }
    let line = |((name, words), fits): &((String, String), Vec<String>)| {
        let differs = found.iter().filter(|((other, _), _)| other == name).count() > 1;
        let at = if differs { format!(" ({})", names::list_all(fits)) } else { String::new() };
        format!("{words}{at}.")
    };
    found.iter().map(line).collect()
}

struct Layout {
    width: f64,
    labels: f64,
    panel: f64,
}

impl Layout {
    /// Draws some fits side by side from height `top`, and returns the height at which they end.
    fn band(
        &self,
        svg: &mut Svg,
        report: &Report,
        rows: &[Row],
        fits: std::ops::Range<usize>,
        top: f64,
    ) -> f64 {
        let left = |fit: usize| MARGIN + self.labels + (fit - fits.start) as f64 * self.panel;
        let reach = (self.panel - 84.0) / 2.0;
        let zero = |fit: usize| left(fit) + 8.0 + reach;
        for fit in fits.clone() {
            let warned = if report.fits[fit].warnings.is_empty() { "" } else { " ⚠" };
            svg.heading((zero(fit), top), Align::Middle, &(report.title_of(&report.fits[fit]) + warned));
        }
        let mut y = top + 10.0;
        svg.line(RULE, (MARGIN, y), (self.width - MARGIN, y), 1.0);
        let shown = rows.iter().filter(|row| row.fits[fits.clone()].iter().any(Option::is_some));
        for (index, row) in shown.enumerate() {
            svg.group(row.name, &tooltip(report, row), |svg| {
                svg.rectangle(
                    STRIPE,
                    (MARGIN, y),
                    (self.width - 2.0 * MARGIN, ROW_HEIGHT),
                    (index % 2) as f64,
                );
                let baseline = y + ROW_HEIGHT / 2.0 + 4.0;
                svg.text(
                    TEXT,
                    (MARGIN + 6.0, baseline),
                    Align::Start,
                    12.5,
                    &fitted(&row.label, self.labels - 12.0),
                );
                for fit in fits.clone() {
                    svg.line(RULE, (zero(fit), y), (zero(fit), y + ROW_HEIGHT), 1.0);
                    let number_at = (left(fit) + self.panel - 12.0, baseline);
                    let Some(coefficient) = row.fits[fit] else {
                        svg.text(MUTED, (zero(fit) + 8.0, baseline), Align::Start, 10.5, "not in model");
                        continue;
                    };
                    intervals(svg, coefficient, (zero(fit), y), reach, extent(row));
                    let selective = &coefficient.selective;
                    let ink = if selective.contains(0.0) { MUTED } else { SERIES[0] };
                    svg.text(ink, number_at, Align::End, 11.5, &selective.brief());
                }
            });
            y += ROW_HEIGHT;
        }
        if y == top + 10.0 {
            let is_filtered = fits.clone().any(|fit| !report.fits[fit].coefficients.is_empty());
            let message = if is_filtered { "No column matches." } else { "No column was selected." };
            svg.text(MUTED, (MARGIN + 6.0, y + 24.0), Align::Start, 12.5, message);
            y += 38.0;
        }
        svg.line(RULE, (MARGIN, y), (self.width - MARGIN, y), 1.0);
        y
    }
}

/// The value at the panel's edge. One wild Splitting interval is cut short, so as not to shrink the rest.
fn extent(row: &Row) -> f64 {
    let furthest = |series: usize| {
        let intervals = row.coefficients().filter_map(|coefficient| coefficient.intervals()[series]);
        intervals
            .map(|interval| interval.lower.abs().max(interval.upper.abs()))
            .fold(f64::MIN_POSITIVE, f64::max)
    };
    let main = furthest(0).max(furthest(2));
    main.max(furthest(1).min(2.5 * main))
}

fn intervals(svg: &mut Svg, coefficient: &Coefficient, (zero, top): (f64, f64), reach: f64, extent: f64) {
    let place = |value: f64| zero + (value / extent).clamp(-1.0, 1.0) * reach;
    for (series, interval) in coefficient.intervals().into_iter().enumerate() {
        let Some(interval) = interval else { continue };
        let y = top + 8.5 + 8.7 * series as f64;
        svg.line(
            SERIES[series],
            (place(interval.lower), y),
            (place(interval.upper), y),
            if series == 0 { 2.6 } else { 1.5 },
        );
        if interval.estimate.abs() <= extent {
            svg.marker(series, (place(interval.estimate), y));
        }
        for end in [interval.lower, interval.upper].into_iter().filter(|end| end.abs() > extent) {
            let (x, back) = (place(end), -4.0 * end.signum());
            svg.path(SERIES[series], &[(x + back, y - 3.0), (x, y), (x + back, y + 3.0)], 1.5);
        }
    }
}

fn tooltip(report: &Report, row: &Row) -> String {
    let of_fit = |(fit, coefficient): (_, &Option<&Coefficient>)| {
        Some(format!(
            "{}: {}",
            report.title_of(fit),
            super::Interval::in_brackets(&coefficient.as_ref()?.selective)
        ))
    };
    format!(
        "{}. {}",
        row.label,
        report.fits.iter().zip(&row.fits).filter_map(of_fit).collect::<Vec<_>>().join("; ")
    )
}
