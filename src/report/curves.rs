//! Each slope across the quantile levels, in a small panel of its own.

use super::axis::{Axis, labelled};
use super::markup::{Align, SERIES, Svg, TEXT, wrapped};
use super::scale::Scale;
use super::sentence::baseline_levels;
use super::view::{Row, View};
use crate::result::{Interval, Report};

const NARROWEST_PANEL: f64 = 165.0;
const PANEL_HEIGHT: f64 = 172.0;
/// The room at a panel's left, for its ticks.
const TICKS: f64 = 48.0;

/// `None` unless there are several quantiles and some slopes. `report` is in the units that are shown.
pub fn curves(report: &Report, view: &View) -> Option<String> {
    let rows = Some(view.rows(report)).filter(|rows| report.fits.len() > 1 && !rows.is_empty())?;
    let scale = Scale::new(report, &rows);
    let width = view.width.map_or(220.0 * rows.len().clamp(2, 4) as f64, |width| width.max(260.0));
    let across = ((width / NARROWEST_PANEL) as usize).clamp(1, 4);
    let mut svg = Svg::default();
    let criticals = super::across::critical_values(report, &rows);
    for (place, (row, critical)) in rows.iter().zip(&criticals).enumerate() {
        let corner =
            (width * (place % across) as f64 / across as f64, PANEL_HEIGHT * (place / across) as f64);
        svg.group(row.name, row.name, |svg| {
            panel(svg, report, &scale, (row, *critical), corner, width / across as f64)
        });
    }
    let note = format!(
        "{}, against τ. The dark band joins the {} intervals.{} Each quantile has its own model, and a curve breaks where its column is not in that.",
        scale.title(report),
        report.confidence(),
        match criticals.iter().any(Option::is_some) {
            true =>
                " The light band is a simultaneous one, which holds at all of a slope's quantiles at once.",
            false => "",
        }
    );
    let height =
        svg.paragraph((12.0, PANEL_HEIGHT * rows.len().div_ceil(across) as f64 + 14.0), width - 24.0, &note);
    Some(svg.finish(width, height, "Each slope across the quantile levels"))
}

/// The row's simultaneous band reaches so many standard errors, if it has one.
fn panel(
    svg: &mut Svg,
    report: &Report,
    scale: &Scale,
    (row, critical): (&Row, Option<f64>),
    (left, top): (f64, f64),
    width: f64,
) {
    let mut heading = report.heading_of(&row.term.whole());
    if row.term.levels().len() > 1 {
        heading += &format!(": {}", row.levels());
    } else if let Some((_, level)) = row.term.level() {
        let baseline = report.fits.iter().zip(&row.fits).find_map(|(fit, own)| baseline_levels(fit, (*own)?));
        heading += &format!(": {level} against {}", baseline.unwrap_or_default());
    }
    heading += &row.sites_in_brackets();
    let lines = wrapped(&heading, width - 20.0, 12.0, 2);
    for (line, above) in lines.iter().rev().zip(0..) {
        svg.text(TEXT, (left + 12.0, top + 32.0 - 14.0 * f64::from(above)), Align::Start, 12.0, line);
    }

    let in_fits = report.fits.iter().zip(&row.fits);
    let mut points: Vec<(f64, Option<Interval>)> = in_fits
        .filter_map(|(fit, own)| Some((fit.tau?, own.map(|own| scale.of(row, own.selective)))))
        .collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let taus: Vec<f64> = points.iter().map(|(tau, _)| *tau).collect();
    let widened = |own: Interval| critical.map_or(own, |critical| own.reaching(critical));
    let ends = points
        .iter()
        .filter_map(|(_, own)| *own)
        .flat_map(|own| [own, widened(own)])
        .flat_map(|own| [own.lower, own.upper]);
    let (right, bottom) = (left + width - 12.0, top + PANEL_HEIGHT - 26.0);
    let across = Axis::covering(taus.iter().copied(), left + TICKS, right);
    let up = Axis::covering(ends.chain([0.0]), bottom, top + 42.0);
    up.draw_vertical(svg, left + TICKS, right, &scale.ticks(&up));
    across.draw_horizontal(svg, bottom, &labelled(&taus));
    for stretch in points.split(|(_, own)| own.is_none()).filter(|stretch| !stretch.is_empty()) {
        let trace = |value: &dyn Fn(Interval) -> f64| -> Vec<(f64, f64)> {
            stretch.iter().filter_map(|(tau, own)| Some((across.at(*tau), up.at(value((*own)?))))).collect()
        };
        let (lower, middle, upper) =
            (trace(&|own| own.lower), trace(&|own| own.estimate), trace(&|own| own.upper));
        if critical.is_some() {
            let outer = trace(&|own| widened(own).lower)
                .into_iter()
                .chain(trace(&|own| widened(own).upper).into_iter().rev());
            svg.area(SERIES[0], &outer.collect::<Vec<_>>(), 0.1);
        }
        svg.area(SERIES[0], &lower.iter().chain(upper.iter().rev()).copied().collect::<Vec<_>>(), 0.16);
        svg.path(SERIES[0], &middle, 1.6);
        for ((lower, middle), upper) in lower.into_iter().zip(middle).zip(upper) {
            svg.line(SERIES[0], lower, upper, 1.0);
            svg.marker(0, middle);
        }
    }
}
