//! One column's slope at each site.

use super::axis::{Axis, labelled};
use super::markup::{Align, RULE, SERIES, Svg, TEXT, fitted};
use crate::result::{Coefficient, Interval, RestsOn};

/// Each site's own interval, under the selective one from all of them.
pub fn by_site(coefficient: &Coefficient, width: f64) -> String {
    let own = coefficient.sites.iter().map(|site| (site.site.as_str(), site.interval, 1));
    let together = coefficient.rests_on.map_or("All sites".to_owned(), RestsOn::in_words);
    let rows: Vec<(&str, Interval, usize)> =
        [(together.as_str(), coefficient.selective, 0)].into_iter().chain(own).collect();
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
    across.draw_horizontal(&mut svg, bottom, &labelled(&across.ticks()));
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
