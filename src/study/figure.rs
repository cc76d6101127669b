//! The paper's figures: coverage and length against what a scenario varies.

use super::Coverage;
use super::scenario::{Cell, Scenario};
use super::tally::MethodCoverage;
use crate::model::Loss;
use crate::report::axis::{Axis, labelled};
use crate::report::markup::{Align, MUTED, SERIES, Svg, TEXT};

const PANEL_HEIGHT: f64 = 215.0;

/// A panel for each quantile level and error law, in each of two measures.
pub fn figure(scenario: Scenario, results: &[(Cell, Coverage)], confidence: f64, width: f64) -> String {
    let panels: Vec<_> =
        results.chunk_by(|a, b| (a.0.tau, a.0.design.errors) == (b.0.tau, b.0.design.errors)).collect();
    let across = ((width / 280.0) as usize).clamp(1, if panels.len() > 2 { 3 } else { 2 });
    let mut svg = Svg::default();
    svg.heading((12.0, 22.0), Align::Start, &format!("Scenario {scenario:?}"));
    let names: &[&str] = if scenario == Scenario::IV {
        &["QR-Dist-SI", "LS-Dist-SI"]
    } else {
        &["Dist-SI", "Splitting", "Naive"]
    };
    svg.legend((12.0, 44.0), f64::INFINITY, names);
    let (mut place, panel_width) = (0, width / across as f64);
    for measure in [Measure::Coverage(confidence), Measure::Length] {
        let all = results
            .iter()
            .flat_map(|result| series(scenario, result))
            .flat_map(|(_, method)| measure.range(method));
        let range: Vec<f64> = all.chain(measure.anchors()).collect();
        for cells in &panels {
            let corner =
                ((place % across) as f64 * panel_width, 60.0 + (place / across) as f64 * PANEL_HEIGHT);
            Panel { scenario, measure, corner, width: panel_width }.draw(&mut svg, cells, &range);
            place += 1;
        }
    }
    let height = 66.0 + place.div_ceil(across) as f64 * PANEL_HEIGHT;
    svg.finish(width, height, &format!("Coverage and mean length of the intervals in Scenario {scenario:?}"))
}

#[derive(Clone, Copy)]
enum Measure {
    /// With the nominal level.
    Coverage(f64),
    Length,
}

impl Measure {
    /// The value, and two Monte Carlo errors either side of it.
    fn point(self, method: &MethodCoverage) -> Option<[f64; 3]> {
        match self {
            Self::Coverage(_) => {
                method.coverage.map(|c| [0.0, -2.0, 2.0].map(|errors| 100.0 * (c.rate + errors * c.error)))
            }
            Self::Length => method.mean_length.map(|length| [length; 3]),
        }
    }

    fn range(self, method: &MethodCoverage) -> impl Iterator<Item = f64> {
        self.point(method).into_iter().flatten()
    }

    fn anchors(self) -> [f64; 2] {
        match self {
            Self::Coverage(confidence) => [100.0 * confidence - 8.0, 100.0 * confidence + 4.0],
            Self::Length => [0.0; 2],
        }
    }
}

/// The lines that a cell has a point on.
fn series(scenario: Scenario, (cell, coverage): &(Cell, Coverage)) -> Vec<(usize, &MethodCoverage)> {
    match scenario {
        Scenario::IV => vec![(usize::from(cell.loss == Loss::Squared), &coverage.selective)],
        _ => coverage.methods().into_iter().enumerate().collect(),
    }
}

struct Panel {
    scenario: Scenario,
    measure: Measure,
    corner: (f64, f64),
    width: f64,
}

impl Panel {
    fn draw(&self, svg: &mut Svg, cells: &[(Cell, Coverage)], range: &[f64]) {
        let (left, right) = (self.corner.0 + 50.0, self.corner.0 + self.width - 14.0);
        let (top, bottom) = (self.corner.1 + 28.0, self.corner.1 + PANEL_HEIGHT - 42.0);
        let ticks: Vec<f64> = cells.iter().take(4).map(|(cell, _)| cell.varied).collect();
        let (across, up) = (
            Axis::covering(ticks.iter().copied(), left, right),
            Axis::covering(range.iter().copied(), bottom, top),
        );
        let (cell, what) = (
            &cells[0].0,
            if matches!(self.measure, Measure::Length) { "Mean length" } else { "Coverage (%)" },
        );
        let title = format!("{what}, τ = {}, {:?} errors", cell.tau, cell.design.errors)
            .replace("T3", "t₃")
            .replace("Normal", "normal");
        svg.text(TEXT, (self.corner.0 + 12.0, top - 12.0), Align::Start, 12.0, &title);
        up.draw_vertical(svg, left, right, &labelled(&up.ticks()));
        across.draw_horizontal(svg, bottom, &labelled(&ticks));
        svg.text(MUTED, ((left + right) / 2.0, bottom + 32.0), Align::Middle, 11.0, self.scenario.varies());
        if let Measure::Coverage(confidence) = self.measure {
            svg.line(TEXT, (left, up.at(100.0 * confidence)), (right, up.at(100.0 * confidence)), 1.0);
        }
        for (line, ink) in SERIES.into_iter().take(3).enumerate().rev() {
            let mut points = Vec::new();
            for result in cells {
                let method = series(self.scenario, result).into_iter().find(|(series, _)| *series == line);
                let Some([value, low, high]) = method.and_then(|(_, method)| self.measure.point(method))
                else {
                    continue;
                };
                let x = across.at(result.0.varied) + 3.0 * (line as f64 - 1.0);
                svg.line(ink, (x, up.at(low)), (x, up.at(high)), 1.0);
                svg.marker(line, (x, up.at(value)));
                points.push((x, up.at(value)));
            }
            svg.path(ink, &points, 1.8);
        }
    }
}
