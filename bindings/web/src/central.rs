//! The coordinator, inside the central worker.

use crate::{Result, from_js, from_page, to_js};
use fedquant::front_end::{Refusal, Standing};
use fedquant::{Coordinator, Message};
use serde::Serialize;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_name = Coordinator)]
pub struct CoordinatorHandle(Coordinator);

/// What came of a step, as JSON: the next message for the sites, or the result.
#[derive(Serialize)]
struct Outcome {
    kind: &'static str,
    text: String,
}

#[wasm_bindgen(js_class = Coordinator)]
impl CoordinatorHandle {
    #[wasm_bindgen(constructor)]
    pub fn new(
        #[wasm_bindgen(unchecked_param_type = "Settings")] settings: JsValue,
        central: Option<String>,
    ) -> Result<Self> {
        Ok(Self(Coordinator::new(&from_js(settings)?, central.as_deref())))
    }

    /// Takes up a study from its plan, model or estimate.
    pub fn resume(sent: &str) -> Result<Self> {
        Coordinator::resume(Message::from_json(sent)?).map(Self)
    }

    #[wasm_bindgen(unchecked_return_type = "Answer")]
    pub fn expects(&self) -> String {
        self.0.expects().name().to_owned()
    }

    pub fn received(&self) -> Vec<String> {
        self.0.received()
    }

    pub fn awaited(&self) -> Vec<String> {
        self.0.awaited()
    }

    pub fn unsummarised(&self) -> Vec<String> {
        fedquant::front_end::unsummarised(&self.0)
    }

    /// The plan that it has made or taken up.
    #[wasm_bindgen(unchecked_return_type = "PlanOutline | null")]
    pub fn plan(&self) -> Result<JsValue> {
        to_js(&self.0.request().message().and_then(fedquant::front_end::PlanOutline::of))
    }

    pub fn model(&self) -> Option<String> {
        self.0.model_message().map(|model| model.to_json())
    }

    #[wasm_bindgen(js_name = addFourthRound)]
    pub fn add_fourth_round(&mut self) -> Result<()> {
        self.0.add_fourth_round()
    }

    pub fn awaits(&self, site: &str) -> bool {
        self.0.awaits(site)
    }

    pub fn receive(&mut self, message: &str) -> Result<()> {
        self.0.receive(Message::from_json(message)?)
    }

    /// Whether the study can go on without the site, which it then does.
    #[wasm_bindgen(js_name = leaveOut)]
    pub fn leave_out(&mut self, #[wasm_bindgen(unchecked_param_type = "Refusal")] refusal: JsValue) -> bool {
        from_page::<Refusal>(refusal).is_ok_and(|refusal| self.0.leave_out(refusal.into()).is_ok())
    }

    #[wasm_bindgen(unchecked_return_type = "Outcome")]
    pub fn advance(&mut self, without: Vec<String>) -> Result<JsValue> {
        let result =
            self.0.advance(&without)?.map(|report| Outcome { kind: "result", text: report.to_json() });
        let next = |message: &Message| Outcome { kind: message.kind().name(), text: message.to_json() };
        to_js(&result.or_else(|| self.0.request().message().map(next)))
    }
}

/// Where a study stands, by the positions of its `messages`.
#[wasm_bindgen(unchecked_return_type = "Standing")]
pub fn standing(messages: Vec<String>, stops_at_three: bool) -> Result<JsValue> {
    let messages = crate::messages(&messages)?;
    to_js(&Standing::of(&messages, stops_at_three)?)
}
