//! A site, inside its own worker.

use crate::{Result, from_js, from_page, to_js};
use fedquant::{Ledger, Message, Request, Site};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_name = Site)]
pub struct SiteHandle(pub(crate) Site);

#[wasm_bindgen(js_class = Site)]
impl SiteHandle {
    pub fn configure(
        &mut self,
        name: &str,
        #[wasm_bindgen(unchecked_param_type = "Rules")] rules: JsValue,
    ) -> Result<()> {
        self.0.rename(name)?;
        self.0.set_rules(from_js(rules)?)
    }

    pub fn describe(
        &mut self,
        #[wasm_bindgen(unchecked_param_type = "Settings")] settings: JsValue,
    ) -> Result<String> {
        Ok(self.0.respond(&Request::describe(&from_js(settings)?))?.to_json())
    }

    #[wasm_bindgen(js_name = setCohort)]
    pub fn set_cohort(
        &mut self,
        #[wasm_bindgen(unchecked_param_type = "Cohort")] cohort: JsValue,
    ) -> Result<()> {
        self.0.set_cohort(from_page(cohort)?)
    }

    /// What the site should know about the cohort in a coordinator's message.
    #[wasm_bindgen(js_name = cohortDiagnostics, unchecked_return_type = "Diagnostic[]")]
    pub fn cohort_diagnostics(&self, message: &str) -> Result<JsValue> {
        to_js(&self.0.cohort_diagnostics(&Message::from_json(message)?))
    }

    #[wasm_bindgen(js_name = privateWarnings, unchecked_return_type = "Diagnostic[]")]
    pub fn private_warnings(
        &self,
        #[wasm_bindgen(unchecked_param_type = "Settings")] settings: JsValue,
    ) -> Result<JsValue> {
        to_js(&self.0.private_diagnostics(&from_js(settings)?))
    }

    #[wasm_bindgen(js_name = rowsAboveFooter)]
    pub fn rows_above_footer(&self) -> Option<usize> {
        self.0.rows_above_footer()
    }

    #[wasm_bindgen(js_name = setCluster)]
    pub fn set_cluster(&mut self, column: Option<String>) {
        self.0.set_cluster(column.as_deref());
    }

    #[wasm_bindgen(js_name = forgetStudy)]
    pub fn forget_study(&mut self) {
        self.0.forget_study();
    }

    pub fn answer(&mut self, message: &str) -> Result<String> {
        Ok(self.0.answer(&Message::from_json(message)?)?.to_json())
    }

    /// The answer, and the ledger as it must be saved before that is sent.
    #[wasm_bindgen(js_name = answerOnRecord)]
    pub fn answer_on_record(&mut self, message: &str, ledger: &str) -> Result<Vec<String>> {
        let mut ledger = Ledger::from_json(ledger)?;
        let answer = self.0.answer_on_record(&Message::from_json(message)?, &mut ledger)?;
        Ok(vec![answer.to_json(), ledger.to_json()])
    }

    #[wasm_bindgen(js_name = levelsToSplitBy, unchecked_return_type = "[levels: string[], rowsLeftOver: number]")]
    pub fn levels_to_split_by(&self, column: &str, cluster: Option<String>) -> Result<JsValue> {
        to_js(&self.0.levels_to_split_by(column, cluster.as_deref())?)
    }
}

#[wasm_bindgen(js_name = newLedger)]
pub fn new_ledger() -> String {
    Ledger::default().to_json()
}

/// Checks a ledger, and counts the summaries in it.
#[wasm_bindgen(js_name = summariesInLedger)]
pub fn summaries_in_ledger(ledger: &str) -> Result<usize> {
    Ok(Ledger::from_json(ledger)?.summaries())
}

/// Whether `ledger` records all that `other` does.
#[wasm_bindgen(js_name = ledgerIncludes)]
pub fn ledger_includes(ledger: &str, other: &str) -> Result<bool> {
    Ok(Ledger::from_json(ledger)?.includes(&Ledger::from_json(other)?))
}

#[wasm_bindgen(js_name = watchImputing)]
pub fn watch_imputing(
    #[wasm_bindgen(unchecked_param_type = "(share: number) => void")] watcher: js_sys::Function,
) {
    fedquant::front_end::watch_imputing(watcher);
}
