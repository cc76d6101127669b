//! A small plot of lines with bands around them.

use super::axis::{Axis, labelled};
use super::markup::{Align, SERIES, Svg, TEXT, fitted, text_width};
use crate::text::numbers::{power_of_ten, round_up, to_step};

const HEIGHT: f64 = 250.0;
/// The room at a panel's left, for its ticks.
const TICKS: f64 = 52.0;
const LEADING: f64 = 13.0;

/// A line with its band.
pub struct Trace {
    /// It stands at the line's right end, unless it is empty.
    pub label: String,
    pub series: usize,
    /// Each x with the band's lower end, the line and the band's upper end. The line breaks where they are unknown.
    pub points: Vec<(f64, Option<[f64; 3]>)>,
}

pub struct Panel<'a> {
    pub heading: String,
    pub across: &'a str,
    pub traces: Vec<Trace>,
    /// One x to be marked by a line, and a height on that line to be marked by a point.
    pub position: Option<f64>,
    pub mark: Option<f64>,
}

impl Panel<'_> {
    /// All the values that its vertical axis must hold.
    pub fn heights(&self) -> impl Iterator<Item = f64> {
        let drawn = self.traces.iter().flat_map(|own| &own.points).filter_map(|own| own.1).flatten();
        drawn.chain(self.mark)
    }

    /// Draws it from its upper left `corner`, so that it holds these `heights`. Returns the height at which it ends.
    pub fn draw(
        &self,
        svg: &mut Svg,
        ((left, top), width): ((f64, f64), f64),
        heights: &[f64],
        ticks: &dyn Fn(&Axis) -> Vec<(f64, String)>,
    ) -> f64 {
        let labels = self.traces.iter().map(|own| text_width(&own.label, 12.0)).fold(0.0, f64::max);
        let (labels, height) = (labels.min(0.25 * width), HEIGHT.max(0.5 * width));
        let (right, bottom) = (left + width - 14.0 - labels, top + height - 42.0);
        let xs = self.traces.iter().flat_map(|own| &own.points).map(|own| own.0);
        let across = Axis::covering(xs, left + TICKS, right);
        let up = Axis::covering(heights.iter().copied(), bottom, top + 26.0);
        svg.bold((left + 12.0, top + 16.0), Align::Start, &fitted(&self.heading, width - 16.0));
        up.draw_vertical(svg, left + TICKS, right, &ticks(&up));
        across.draw_horizontal(svg, bottom, &labelled(&across.ticks()));
        let title = fitted(self.across, width - 24.0);
        svg.text(TEXT, ((left + TICKS + right) / 2.0, bottom + 32.0), Align::Middle, 12.0, &title);
        let mut ends = Vec::new();
        for Trace { label, series, points } in &self.traces {
            let ink = SERIES[series % SERIES.len()];
            let mut last = None;
            for stretch in points.split(|own| own.1.is_none()).filter(|own| !own.is_empty()) {
                let [lower, middle, upper] = [0, 1, 2].map(|edge| {
                    stretch
                        .iter()
                        .filter_map(|(x, own)| Some((across.at(*x), up.at((*own)?[edge]))))
                        .collect::<Vec<_>>()
                });
                svg.area(ink, &lower.iter().chain(upper.iter().rev()).copied().collect::<Vec<_>>(), 0.16);
                svg.path(ink, &middle, 1.8);
                last = middle.last().copied();
            }
            ends.extend(last.filter(|_| !label.is_empty()).map(|(_, y)| (y, ink, label)));
        }
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        ends.into_iter().fold(f64::MIN, |above, (y, ink, label)| {
            let y = y.max(above + LEADING);
            svg.text(ink, (right + 3.0, y + 4.0), Align::Start, 12.0, &fitted(label, 1.3 * labels + 14.0));
            y
        });
        if let Some(x) = self.position.map(|own| across.at(own)) {
            svg.dashes(SERIES[2], (x, top + 26.0), (x, bottom));
            self.mark.iter().for_each(|y| svg.marker(2, (x, up.at(*y))));
        }
        top + height
    }
}

/// So many even steps from `low` to `high`, with both ends, and without the noise of binary fractions.
pub fn steps(low: f64, high: f64, count: u32) -> impl Iterator<Item = f64> {
    let step = (high - low) / f64::from(count);
    (0..count)
        .map(move |taken| to_step(low + f64::from(taken) * step, power_of_ten(step / 1e4)))
        .chain([high])
}

/// A few round values from `low` to `high`, for a table.
pub fn round_values(low: f64, high: f64) -> Vec<f64> {
    let step = round_up((high - low) / 10.0);
    let values = (0..=10).map(|count| to_step(((low / step).ceil() + f64::from(count)) * step, step));
    values.filter(|own| *own <= high).collect()
}
