//! A linear scale from data to pixels, with round ticks.

use super::markup::{Align, MUTED, RULE, Svg, TEXT, text_width};
use crate::text::numbers::{round_up, short};

pub struct Axis {
    low: f64,
    high: f64,
    from: f64,
    to: f64,
}

impl Axis {
    /// Maps the range of `values`, with a margin, onto the pixels `from` to `to`.
    pub fn covering(values: impl IntoIterator<Item = f64>, from: f64, to: f64) -> Self {
        let (low, high) =
            values.into_iter().fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
        let (low, high) = if low <= high { (low, high) } else { (0.0, 1.0) };
        let margin = if high > low { 0.07 * (high - low) } else { 0.1 * high.abs().max(1e-300) };
        Self { low: low - margin, high: high + margin, from, to }
    }

    pub fn at(&self, value: f64) -> f64 {
        self.from + (value - self.low) / (self.high - self.low) * (self.to - self.from)
    }

    pub fn ends(&self) -> (f64, f64) {
        (self.low, self.high)
    }

    pub fn ticks(&self) -> Vec<f64> {
        self.ticks_between(self.low, self.high)
    }

    /// Round numbers, as many as its pixels have room for.
    pub fn ticks_between(&self, low: f64, high: f64) -> Vec<f64> {
        let step = round_up((high - low) / ((self.to - self.from).abs() / 45.0).clamp(4.5, 7.0));
        let first = (low / step).ceil();
        (0..8).map(|count| (first + f64::from(count)) * step).filter(|tick| *tick <= high).collect()
    }

    /// As the vertical axis: grid lines from `left` to `right`, labelled at the left.
    pub fn draw_vertical(&self, svg: &mut Svg, left: f64, right: f64, ticks: &[(f64, String)]) {
        for (tick, label) in ticks {
            let y = self.at(*tick);
            svg.line(
                RULE,
                (left, y),
                (right, y),
                if tick.abs() < 1e-12 * (self.high - self.low) { 1.4 } else { 0.5 },
            );
            svg.text(MUTED, (left - 6.0, y + 4.0), Align::End, 11.0, label);
        }
    }

    /// As the horizontal axis: a rule at height `y`, and under it the labels that have room.
    pub fn draw_horizontal(&self, svg: &mut Svg, y: f64, ticks: &[(f64, String)]) {
        svg.line(TEXT, (self.from, y), (self.to, y), 0.8);
        let mut taken = f64::MIN;
        for (tick, label) in ticks {
            let (x, reach) = (self.at(*tick), text_width(label, 11.0) / 2.0);
            svg.line(TEXT, (x, y), (x, y + 4.0), 0.8);
            if x - reach > taken + 4.0 {
                svg.text(TEXT, (x, y + 16.0), Align::Middle, 11.0, label);
                taken = x + reach;
            }
        }
    }
}

pub fn labelled(ticks: &[f64]) -> Vec<(f64, String)> {
    ticks.iter().map(|tick| (*tick, short(*tick))).collect()
}
