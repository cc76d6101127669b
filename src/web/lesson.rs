//! Simulated analyses for the lesson.

use super::{from_js, to_js};
use crate::error::Error;
use crate::model::Settings;
use crate::protocol::{Body, Message};
use crate::report::Report;
use crate::study::scenario::{Cell, Scenario};
use crate::study::{Coverage, Errors, Synthetic, Verdict, World, figure};
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;

#[derive(Deserialize, tsify::Tsify)]
struct Experiment {
    design: Synthetic,
    settings: Settings,
}

/// One analysis, with what passed between the machines.
#[derive(Serialize, tsify::Tsify)]
struct Walkthrough<'a> {
    report: &'a Report,
    verdict: Verdict,
    signals: Vec<String>,
    summaries: Vec<SentSummary<'a>>,
}

#[derive(Serialize, tsify::Tsify)]
struct SentSummary<'a> {
    site: &'a str,
    information: Vec<Vec<f64>>,
    bytes: usize,
}

#[wasm_bindgen(unchecked_return_type = "Verdict[]")]
pub fn simulate(
    #[wasm_bindgen(unchecked_param_type = "Experiment")] experiment: JsValue,
    first: u32,
    count: u32,
) -> Result<JsValue, Error> {
    let Experiment { design, settings } = from_js(experiment)?;
    to_js(&(first..first + count).map(|run| design.verdict(&settings, run.into())).collect::<Vec<_>>())
}

#[wasm_bindgen(unchecked_return_type = "Coverage")]
pub fn coverage(
    #[wasm_bindgen(unchecked_param_type = "Verdict[]")] verdicts: JsValue,
) -> Result<JsValue, Error> {
    to_js(&Coverage::of(&from_js::<Vec<Verdict>>(verdicts)?))
}

#[wasm_bindgen(unchecked_return_type = "Walkthrough")]
pub fn walkthrough(
    #[wasm_bindgen(unchecked_param_type = "Experiment")] experiment: JsValue,
    run: u32,
) -> Result<JsValue, Error> {
    let Experiment { design, settings } = from_js(experiment)?;
    let run = design.run(&settings, run.into())?;
    let summaries = run.coordinator.summaries().iter().map(|summary| SentSummary {
        site: &summary.site,
        information: summary.fits[0].parts.first().map_or(Vec::new(), |part| part.information.clone().into()),
        bytes: Message(Body::Summary(summary.clone())).to_json().len(),
    });
    let signals = design.signal_columns().iter().map(|j| format!("x{}", j + 1)).collect();
    to_js(&Walkthrough {
        report: &run.report,
        verdict: run.verdict(),
        signals,
        summaries: summaries.collect(),
    })
}

#[wasm_bindgen(js_name = scenarioCells, unchecked_return_type = "Cell[]")]
pub fn scenario_cells(
    #[wasm_bindgen(unchecked_param_type = "Scenario")] scenario: JsValue,
    tau: f64,
    #[wasm_bindgen(unchecked_param_type = "Errors")] errors: JsValue,
) -> Result<JsValue, Error> {
    to_js(&from_js::<Scenario>(scenario)?.cells(&[tau], &[from_js::<Errors>(errors)?]))
}

#[wasm_bindgen(js_name = scenarioFigure)]
pub fn scenario_figure(
    #[wasm_bindgen(unchecked_param_type = "Scenario")] scenario: JsValue,
    #[wasm_bindgen(unchecked_param_type = "[Cell, Verdict[]][]")] results: JsValue,
    width: f64,
) -> Result<String, Error> {
    let results: Vec<(Cell, Vec<Verdict>)> = from_js(results)?;
    let results: Vec<(Cell, Coverage)> =
        results.into_iter().map(|(cell, verdicts)| (cell, Coverage::of(&verdicts))).collect();
    Ok(figure::figure(from_js(scenario)?, &results, Settings::default().level, width))
}
