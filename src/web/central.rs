//! The coordinator, inside the central worker.

use super::result::ResultHandle;
use super::{from_js, to_js};
use crate::central::Coordinator;
use crate::error::Error;
use crate::protocol::Message;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_name = Coordinator)]
#[derive(Default)]
pub struct CoordinatorHandle(Coordinator);

#[wasm_bindgen(js_class = Coordinator)]
impl CoordinatorHandle {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes up a study from its plan or model.
    pub fn resume(sent: &str) -> Result<Self, Error> {
        Coordinator::resume(Message::from_json(sent)?).map(Self)
    }

    #[wasm_bindgen(unchecked_return_type = "Stage")]
    pub fn stage(&self) -> Result<JsValue, Error> {
        to_js(&self.0.stage())
    }

    pub fn received(&self) -> Vec<String> {
        self.0.received()
    }

    pub fn awaited(&self) -> Vec<String> {
        self.0.awaited()
    }

    pub fn receive(&mut self, message: &str) -> Result<(), Error> {
        self.0.receive(Message::from_json(message)?)
    }

    #[wasm_bindgen(js_name = makePlan)]
    pub fn make_plan(
        &mut self,
        #[wasm_bindgen(unchecked_param_type = "Settings")] settings: JsValue,
        central: Option<String>,
    ) -> Result<String, Error> {
        Ok(Message::Plan(self.0.make_plan(from_js(settings)?, central.as_deref(), None)?).to_json())
    }

    #[wasm_bindgen(js_name = makeModel)]
    pub fn make_model(&mut self, without: Vec<String>) -> Result<String, Error> {
        Ok(Message::Model(self.0.make_model(&without)?).to_json())
    }

    pub fn finish(&self, without: Vec<String>) -> Result<ResultHandle, Error> {
        self.0.report(&without).map(ResultHandle)
    }
}
