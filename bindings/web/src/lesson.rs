//! Simulated analyses for the lesson.

use crate::{Result, from_page, to_js};
use fedquant::Settings;
use fedquant::study::figure::figure;
use fedquant::study::scenario::{Cell, Scenario};
use fedquant::study::{Coverage, Errors, Experiment, Verdict, Walkthrough, World};

use wasm_bindgen::prelude::*;

#[wasm_bindgen(unchecked_return_type = "Verdict[]")]
pub fn simulate(
    #[wasm_bindgen(unchecked_param_type = "Experiment")] experiment: JsValue,
    first: u32,
    count: u32,
) -> Result<JsValue> {
    let Experiment { design, settings } = from_page(experiment)?;
    to_js(&(first..first + count).map(|run| design.verdict(&settings, run.into())).collect::<Vec<_>>())
}

#[wasm_bindgen(unchecked_return_type = "Coverage")]
pub fn coverage(#[wasm_bindgen(unchecked_param_type = "Verdict[]")] verdicts: JsValue) -> Result<JsValue> {
    to_js(&Coverage::of(&from_page::<Vec<Verdict>>(verdicts)?))
}

#[wasm_bindgen(unchecked_return_type = "Walkthrough")]
pub fn walkthrough(
    #[wasm_bindgen(unchecked_param_type = "Experiment")] experiment: JsValue,
    run: u32,
) -> Result<JsValue> {
    let Experiment { design, settings } = from_page(experiment)?;
    to_js(&Walkthrough::new(&design, &settings, run.into())?)
}

#[wasm_bindgen(js_name = scenarioCells, unchecked_return_type = "Cell[]")]
pub fn scenario_cells(
    #[wasm_bindgen(unchecked_param_type = "Scenario")] scenario: JsValue,
    tau: f64,
    #[wasm_bindgen(unchecked_param_type = "Errors")] errors: JsValue,
) -> Result<JsValue> {
    to_js(&from_page::<Scenario>(scenario)?.cells(&[tau], &[from_page::<Errors>(errors)?]))
}

#[wasm_bindgen(js_name = scenarioFigure)]
pub fn scenario_figure(
    #[wasm_bindgen(unchecked_param_type = "Scenario")] scenario: JsValue,
    #[wasm_bindgen(unchecked_param_type = "[Cell, Verdict[]][]")] results: JsValue,
    width: f64,
) -> Result<String> {
    let results: Vec<(Cell, Vec<Verdict>)> = from_page(results)?;
    let results: Vec<(Cell, Coverage)> =
        results.into_iter().map(|(cell, verdicts)| (cell, Coverage::of(&verdicts))).collect();
    Ok(figure(from_page(scenario)?, &results, Settings::default().level, width))
}
