//! The forest plot: a row for each slope, and for each fit a panel with its intervals drawn and printed.

use super::axis::Axis;
use super::markup::{Align, MUTED, SERIES, STRIPE, Svg, TEXT, text_width, wrapped};
use super::scale::Scale;
use super::sentence::baseline_levels;
use super::tables;
use super::view::{Row, View};
use crate::result::{Coefficient, Interval, IntervalKind, Reason, Report, SelectionRule};
use crate::stats::order_statistics::quantile;
use crate::text::names;
use crate::text::numbers::percent;
use std::ops::Range;

const MARGIN: f64 = 12.0;
const INDENT: f64 = 12.0;
const TYPE_SIZE: f64 = 12.0;
const LEADING: f64 = 14.0;
const NARROWEST_PLOT: f64 = 105.0;
/// In a narrower picture, each interval is drawn under its label and its numbers.
const NARROW: f64 = 480.0;
/// The height of each kind of interval, where they are compared.
const LANE: f64 = 8.0;

impl Report {
    /// The forest plot, with any spline's curve under it, as a standalone SVG document.
    pub fn to_svg(&self) -> String {
        drawn(&self.legible(), &View::default(), true)
    }
}

/// `report` is in the units that are shown.
pub fn forest(report: &Report, view: &View) -> String {
    drawn(report, view, false)
}

fn drawn(report: &Report, view: &View, with_curves: bool) -> String {
    let rows = view.rows(report);
    let plot = Plot::new(report, view, &rows);
    let mut svg = Svg::default();
    let mut y = MARGIN;
    if view.compare {
        let titles: Vec<&str> = plot.kinds.iter().map(|kind| kind.title()).collect();
        y = svg.legend((MARGIN, y + 10.0), plot.width, &titles) + 14.0;
    }
    for first in (0..report.fits.len()).step_by(plot.across) {
        y = plot.band(&mut svg, first..report.fits.len().min(first + plot.across), y) + 8.0;
    }
    let notes = if rows.is_empty() { Vec::new() } else { notes(report, &rows) };
    let y =
        notes.iter().fold(y + 10.0, |y, note| svg.paragraph((MARGIN, y), plot.width - 2.0 * MARGIN, note));
    let y = if with_curves { super::splines::draw(report, &mut svg, plot.width, y) } else { y };
    let response = report.name_of(&report.response_term());
    svg.finish(plot.width, y, &format!("Forest plot: {} intervals for {response}", report.confidence()))
}

/// Where every candidate is in the model, a mark on each would say nothing.
fn is_named(own: &Coefficient) -> bool {
    own.kept && !own.reasons.contains(&Reason::AllCandidates)
}

fn notes(report: &Report, rows: &[Row]) -> Vec<String> {
    let has = |test: fn(&Coefficient) -> bool| rows.iter().flat_map(Row::coefficients).any(test);
    let allowing =
        if report.selection == Some(SelectionRule::None) { "" } else { " that allow for selection" };
    let key = [
        (
            true,
            format!(
                "Lines are {} intervals{allowing}, with the model's other columns held equal.",
                report.confidence()
            ),
        ),
        (
            has(|own| own.between_sites.is_some()),
            "They are for the mean over sites; dotted lines show where a new site would lie.".to_owned(),
        ),
        (has(is_named), "* In the model by choice.".to_owned()),
        (has(|own| own.doubtful), "† A warning says that it may cover less often.".to_owned()),
    ];
    let key: Vec<String> = key.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text).collect();
    let unavailable = report.fits.first().and_then(|fit| report.unavailable_sentence(fit));
    [key.join(" ")].into_iter().chain(unavailable).chain(comparisons(report)).collect()
}

/// What the slopes compare, where a reference row does not say it all, and in which fits if they differ in that.
fn comparisons(report: &Report) -> Vec<String> {
    let mut found: Vec<(tables::Comparison, Vec<String>)> = Vec::new();
    for fit in &report.fits {
        for comparison in tables::comparisons(report, fit) {
            match found.iter_mut().find(|(known, _)| *known == comparison) {
                Some((_, fits)) => fits.push(report.title_of(fit)),
                None => found.push((comparison, vec![report.title_of(fit)])),
            }
        }
    }
    let line = |(own, fits): &(tables::Comparison, Vec<String>)| {
        let differs = found.iter().filter(|(other, _)| other.name == own.name).count() > 1;
        let at = if differs { format!(" ({})", names::list_all(fits)) } else { String::new() };
        (differs || !own.is_plain).then(|| format!("{}{at}.", own.words))
    };
    found.iter().filter_map(line).collect()
}

enum Line<'a> {
    Category,
    Reference(&'a [Row<'a>]),
    Slope(&'a Row<'a>),
}

/// The lines of the plot for these fits, each with its label and whether that is indented.
fn lines<'a>(report: &Report, rows: &'a [Row<'a>], fits: Range<usize>) -> Vec<(Line<'a>, String, bool)> {
    let mut lines = Vec::new();
    let is_in = |row: &&Row| row.fits[fits.clone()].iter().any(Option::is_some);
    for group in rows.chunk_by(Row::shares_variable) {
        let Some(first) = group.iter().find(is_in) else { continue };
        let kept = if first.coefficients().any(is_named) { " *" } else { "" };
        let heading = report.heading_of(&first.term.whole()) + kept;
        if first.term.level().is_none() {
            lines.push((Line::Slope(first), heading + &first.sites_in_brackets(), false));
            continue;
        }
        let baseline =
            |fit: usize| baseline_levels(&report.fits[fit], group.iter().find_map(|row| row.fits[fit])?);
        let mut baselines: Vec<String> = fits.clone().filter_map(baseline).collect();
        baselines.dedup();
        let reference = if let [only] = baselines.as_slice() { only } else { "As in the notes" };
        lines.push((Line::Category, heading, false));
        // A product of two categories has no one reference.
        lines.extend(
            (first.term.levels().len() == 1).then(|| (Line::Reference(group), reference.to_owned(), true)),
        );
        for row in group.iter().filter(is_in) {
            lines.push((Line::Slope(row), row.levels() + &row.sites_in_brackets(), true));
        }
    }
    lines
}

struct Plot<'a> {
    report: &'a Report,
    rows: &'a [Row<'a>],
    kinds: Vec<IntervalKind>,
    scale: Scale,
    /// The values that the axis must hold.
    ends: [f64; 2],
    /// The fits that stand side by side.
    across: usize,
    /// In pixels: the whole, the column of labels, one fit's panel, and the numbers at its right.
    width: f64,
    labels: f64,
    panel: f64,
    numbers: f64,
}

impl<'a> Plot<'a> {
    fn new(report: &'a Report, view: &View, rows: &'a [Row<'a>]) -> Self {
        let (scale, fits) = (Scale::new(report, rows), report.fits.len().max(1));
        let (kinds, mut selective, mut drawn) = (view.kinds(report), Vec::new(), vec![0.0]);
        for (row, own) in rows.iter().flat_map(|row| row.coefficients().map(move |own| (row, own))) {
            selective.push(scale.of(row, own.selective));
            let others = kinds.iter().filter_map(|kind| own.interval(*kind)).chain(at_a_new_site(own));
            drawn.extend(others.map(|own| scale.of(row, own)).flat_map(|own| [own.lower, own.upper]));
        }
        // One wild interval is cut short, so as not to shrink the rest.
        let lengths: Vec<f64> = selective.iter().map(|own| own.upper - own.lower).collect();
        let (least, most) = crate::stats::order_statistics::range(
            &selective.iter().map(|own| own.estimate).chain([0.0]).collect::<Vec<_>>(),
        );
        let slack = (0.5 * (most - least)).max(2.0 * quantile(&lengths, 0.5));
        let (low, high) = crate::stats::order_statistics::range(&drawn);

        let widest = |texts: &mut dyn Iterator<Item = String>| {
            texts.map(|own| text_width(&own, TYPE_SIZE)).fold(0.0, f64::max)
        };
        let numbers = widest(&mut selective.iter().map(|own| scale.printed(*own) + "†")).max(112.0) + 8.0;
        let labels = (1.08
            * widest(&mut lines(report, rows, 0..report.fits.len()).into_iter().map(|line| line.1))
            + 2.0 * INDENT)
            .clamp(70.0, 260.0);
        let roomy = labels + 2.0 * MARGIN + ((numbers + 170.0) * fits.min(3) as f64).max(numbers + 340.0);
        let width = view.width.map_or(roomy, |width| width.clamp(260.0, 1.3 * roomy));
        let room = width - 2.0 * MARGIN;
        let labels = if width < NARROW {
            0.0
        } else {
            labels.min((room - fits.min(3) as f64 * (numbers + NARROWEST_PLOT)).max(160.0))
        };
        let across = if width < NARROW {
            1
        } else {
            (((room - labels + 1.0) / (numbers + NARROWEST_PLOT)) as usize).clamp(1, fits)
        };
        let (ends, panel) =
            ([low.max(least - slack), high.min(most + slack)], (room - labels) / across as f64);
        Self { report, rows, kinds, scale, ends, across, width, labels, panel, numbers }
    }

    fn is_narrow(&self) -> bool {
        self.width < NARROW
    }

    /// The right edge of the panel in this place.
    fn right(&self, place: usize) -> f64 {
        MARGIN + self.labels + (place + 1) as f64 * self.panel
    }

    fn axis(&self, place: usize) -> Axis {
        let right = self.right(place);
        Axis::covering(
            self.ends,
            right - self.panel + 12.0,
            right - if self.is_narrow() { 12.0 } else { self.numbers },
        )
    }

    /// Draws some fits side by side from height `top`, and returns the height at which they end.
    fn band(&self, svg: &mut Svg, fits: Range<usize>, top: f64) -> f64 {
        let report = self.report;
        let heading = format!("{} [{} CI]", self.scale.noun(), percent(report.settings.level));
        for (place, fit) in report.fits[fits.clone()].iter().enumerate() {
            let left = self.right(place) - self.panel;
            let (x, align) = match self.is_narrow() {
                true => (left, Align::Start),
                false => (left + (12.0 + self.panel - self.numbers) / 2.0, Align::Middle),
            };
            svg.bold((x, top + 12.0), align, &report.title_of(fit));
            svg.bold((self.right(place), top + 12.0), Align::End, &heading);
        }
        let (mut y, lines) = (top + 19.0, lines(report, self.rows, fits.clone()));
        svg.line(TEXT, (MARGIN, y), (self.width - MARGIN, y), 0.8);
        if lines.is_empty() {
            let is_filtered = report.fits[fits.clone()].iter().any(|fit| !fit.coefficients.is_empty());
            let message =
                if is_filtered { "No column matches." } else { tables::without_slopes(&report.fits[fits]) };
            svg.text(MUTED, (MARGIN, y + 22.0), Align::Start, TYPE_SIZE, message);
            return y + 34.0;
        }
        y += 4.0;
        let first = y;
        for (line, label, is_indented) in &lines {
            y = self.line(svg, line, (label, *is_indented), fits.clone(), y);
        }
        for axis in (0..fits.len()).map(|place| self.axis(place)) {
            svg.dashes(
                MUTED,
                (axis.at(0.0), if self.is_narrow() { y } else { first }),
                (axis.at(0.0), y + 4.0),
            );
            axis.draw_horizontal(svg, y + 4.0, &self.scale.ticks(&axis));
        }
        let from = MARGIN + self.labels;
        let to = self.right(fits.len() - 1) - if self.is_narrow() { 0.0 } else { self.numbers };
        let room = 2.0 * ((from + to) / 2.0).min(self.width - (from + to) / 2.0) - 2.0 * MARGIN;
        wrapped(&self.scale.title(report), room, TYPE_SIZE, 3).iter().fold(y + 26.0, |y, text| {
            svg.text(TEXT, ((from + to) / 2.0, y + LEADING), Align::Middle, TYPE_SIZE, text);
            y + LEADING
        }) + 8.0
    }

    /// Returns the height at which it ends.
    fn line(
        &self,
        svg: &mut Svg,
        line: &Line,
        (label, is_indented): (&str, bool),
        fits: Range<usize>,
        top: f64,
    ) -> f64 {
        let indent = if is_indented { INDENT } else { 0.0 };
        let room = match line {
            Line::Category if self.is_narrow() => 0.92 * self.panel,
            _ if self.is_narrow() => self.panel - self.numbers,
            _ => self.labels,
        };
        let texts = wrapped(label, room - indent - 4.0, TYPE_SIZE, 3);
        let is_slope = matches!(line, Line::Slope(_));
        let (words, bars) = (
            LEADING * texts.len() as f64 + 5.0,
            if is_slope { (LANE * self.kinds.len() as f64 + 3.0).max(12.0) } else { 12.0 },
        );
        let (height, bars_at, numbers_at) = match self.is_narrow() {
            true if is_slope => (words + bars, top + words + bars / 2.0 - 2.0, top + LEADING),
            true => (words, top, top + LEADING),
            false => (words.max(bars), top + words.max(bars) / 2.0, top + words.max(bars) / 2.0 + 4.0),
        };
        let first = if self.is_narrow() { top } else { top + (height - words) / 2.0 };
        let write = |svg: &mut Svg| {
            for (text, number) in texts.iter().zip(1..) {
                svg.text(
                    TEXT,
                    (MARGIN + indent, first + LEADING * f64::from(number) - 0.5),
                    Align::Start,
                    TYPE_SIZE,
                    text,
                );
            }
        };
        let print = |svg: &mut Svg, place: usize, ink, text: &str| {
            svg.text(ink, (self.right(place), numbers_at), Align::End, TYPE_SIZE, text);
        };
        match line {
            Line::Category => write(svg),
            Line::Reference(group) => {
                write(svg);
                for (place, _) in
                    fits.enumerate().filter(|(_, fit)| group.iter().any(|row| row.fits[*fit].is_some()))
                {
                    print(svg, place, MUTED, "Reference");
                }
            }
            Line::Slope(row) => svg.group(row.name, row.name, |svg| {
                // Unseen until a page points at it.
                svg.rectangle(STRIPE, (MARGIN, top), (self.width - 2.0 * MARGIN, height), 0.0);
                write(svg);
                for (place, own) in row.fits[fits].iter().enumerate() {
                    let Some(own) = own else {
                        print(svg, place, MUTED, "Not in this model");
                        continue;
                    };
                    let mark = if own.doubtful { "†" } else { "" };
                    print(
                        svg,
                        place,
                        TEXT,
                        &(mark.to_owned() + &self.scale.printed(self.scale.of(row, own.selective))),
                    );
                    let axis = self.axis(place);
                    if self.is_narrow() {
                        svg.dashes(
                            MUTED,
                            (axis.at(0.0), bars_at - bars / 2.0),
                            (axis.at(0.0), bars_at + bars / 2.0),
                        );
                    }
                    self.intervals(svg, &axis, row, own, bars_at);
                }
            }),
        }
        top + height
    }

    fn intervals(&self, svg: &mut Svg, axis: &Axis, row: &Row, own: &Coefficient, middle: f64) {
        let (low, high) = axis.ends();
        let place = |value: f64| axis.at(value.clamp(low, high));
        let (lanes, compares) = (self.kinds.len() as f64, self.kinds.len() > 1);
        let y = |series: usize| middle + LANE * (series as f64 - (lanes - 1.0) / 2.0);
        if let Some(Interval { lower, upper, .. }) = at_a_new_site(own).map(|own| self.scale.of(row, own)) {
            svg.dashes(TEXT, (place(lower), y(0)), (place(upper), y(0)));
        }
        for (series, interval) in self.kinds.iter().map(|kind| own.interval(*kind)).enumerate() {
            let Some(Interval { estimate, lower, upper, .. }) = interval.map(|own| self.scale.of(row, own))
            else {
                continue;
            };
            let (ink, y) = (if compares { SERIES[series] } else { TEXT }, y(series));
            svg.line(ink, (place(lower), y), (place(upper), y), 1.3);
            for end in [lower, upper] {
                // An end beyond the axis gets an arrow.
                let back = 4.0 * (f64::from(end < low) - f64::from(end > high));
                svg.path(
                    ink,
                    &[(place(end) + back, y - 3.0), (place(end), y), (place(end) + back, y + 3.0)],
                    1.0,
                );
            }
            match compares {
                true if (low..=high).contains(&estimate) => svg.marker(series, (place(estimate), y)),
                true => {}
                false => svg.rectangle(ink, (place(estimate) - 2.5, y - 2.5), (5.0, 5.0), 1.0),
            }
        }
    }
}

fn at_a_new_site(own: &Coefficient) -> Option<Interval> {
    own.between_sites.map(|between| Interval {
        lower: between.prediction[0],
        upper: between.prediction[1],
        ..own.selective
    })
}
