//! Two plots of one column: its slope across the quantile levels, and each site's own estimate.

use super::axis::Axis;
use super::markup::{Align, MUTED, RULE, SERIES, Svg, TEXT, fitted};
use super::view::Row;
use super::{Coefficient, Interval, Report};
use crate::order::Ordered;

/// The selective estimate against τ, in its band. The band breaks where the column is not in the model.
pub fn across_quantiles(report: &Report, row: &Row, width: f64) -> String {
    const HEIGHT: f64 = 220.0;
    let mut points: Vec<(f64, Option<Interval>)> = report
        .fits
        .iter()
        .zip(&row.fits)
        .filter_map(|(fit, c)| Some((fit.tau?, c.map(|c| c.selective))))
        .collect();
    points.order_by(|a, b| a.0.total_cmp(&b.0));
    let taus: Vec<f64> = points.iter().map(|(tau, _)| *tau).collect();
    let ends = points
        .iter()
        .filter_map(|(_, interval)| *interval)
        .flat_map(|interval| [interval.lower, interval.upper]);
    let across = Axis::covering(taus.iter().copied(), 60.0, width - 12.0);
    let up = Axis::covering(ends.chain([0.0]), HEIGHT - 44.0, 10.0);

    let mut svg = Svg::default();
    up.draw_vertical(&mut svg, 60.0, width - 12.0);
    across.draw_horizontal(&mut svg, HEIGHT - 44.0, &taus);
    svg.text(MUTED, (width / 2.0 + 24.0, HEIGHT - 8.0), Align::Middle, 11.0, "quantile level τ");
    for stretch in points.split(|(_, interval)| interval.is_none()) {
        let trace = |value: fn(Interval) -> f64| -> Vec<(f64, f64)> {
            stretch
                .iter()
                .filter_map(|(tau, interval)| Some((across.at(*tau), up.at(value((*interval)?)))))
                .collect()
        };
        let (lower, middle, upper) = (trace(|i| i.lower), trace(|i| i.estimate), trace(|i| i.upper));
        svg.area(SERIES[0], &lower.iter().chain(upper.iter().rev()).copied().collect::<Vec<_>>(), 0.16);
        svg.path(SERIES[0], &middle, 2.0);
        for ((lower, middle), upper) in lower.into_iter().zip(middle).zip(upper) {
            svg.line(SERIES[0], lower, upper, 1.5);
            svg.marker(0, middle);
        }
    }
    svg.finish(width, HEIGHT, &format!("The slope of {} across quantile levels", row.label))
}

/// Each site's own interval, under the selective one from all of them.
pub fn by_site(coefficient: &Coefficient, width: f64) -> String {
    let own = coefficient.sites.iter().map(|site| (site.site.as_str(), site.interval, 1));
    let rows: Vec<(&str, Interval, usize)> =
        [("All sites", coefficient.selective, 0)].into_iter().chain(own).collect();
    let labels = (0.3 * width).min(130.0);
    let bottom = 16.0 + 24.0 * rows.len() as f64;
    let across = Axis::covering(
        rows.iter().flat_map(|(_, i, _)| [i.lower, i.upper]).chain([0.0]),
        labels,
        width - 20.0,
    );

    let mut svg = Svg::default();
    let (from, to) = (across.at(coefficient.selective.lower), across.at(coefficient.selective.upper));
    svg.rectangle(SERIES[0], (from, 6.0), (to - from, bottom - 6.0), 0.12);
    svg.line(RULE, (across.at(0.0), 6.0), (across.at(0.0), bottom), 1.4);
    across.draw_horizontal(&mut svg, bottom, &across.ticks());
    for (index, (name, interval, series)) in rows.into_iter().enumerate() {
        let y = 22.0 + 24.0 * index as f64;
        svg.text(TEXT, (4.0, y + 4.0), Align::Start, 12.0, &fitted(name, labels - 8.0));
        svg.line(SERIES[series], (across.at(interval.lower), y), (across.at(interval.upper), y), 2.0);
        svg.marker(series, (across.at(interval.estimate), y));
    }
    svg.finish(
        width,
        bottom + 26.0,
        &format!("Each site's own estimate of the slope of {}", coefficient.name),
    )
}
