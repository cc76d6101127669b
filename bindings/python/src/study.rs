//! The coordinator of a study on Flower, with its own rows if it has any.

use crate::detached;
use fedquant::front_end::{at_site, catalog, is_among};
use fedquant::local::embedded::{Language, Reply};
use fedquant::local::failure::Result;
use fedquant::local::steps;
use fedquant::{Coordinator, Message, Request, Settings, Site};
use pyo3::prelude::*;
use serde_json::json;
use std::path::PathBuf;

#[pyclass(module = "fedquant._native")]
pub struct Study {
    coordinator: Coordinator,
    central: Option<Site>,
}

impl Study {
    /// `saved` are the files of the messages so far, if the study is being taken up again.
    pub fn new(
        settings: &Settings,
        invited: &[String],
        mut central: Option<Site>,
        saved: &[PathBuf],
    ) -> Result<Self> {
        let name = central.as_ref().map(Site::name);
        if let Some(name) = name.filter(|name| is_among(name, invited)) {
            return Err(catalog::central_named_as_site(name));
        }
        let mut coordinator = steps::take_up(saved, || {
            let mut coordinator = Coordinator::new(settings, name);
            coordinator.invite(invited).map(|()| coordinator)
        })?;
        if settings.rounds == Some(4) {
            // It is refused only where it would add nothing.
            let _ = coordinator.add_fourth_round();
        }
        central.iter_mut().try_for_each(|central| steps::rejoin(&mut coordinator, central))?;
        Ok(Self { coordinator, central })
    }

    fn step(&mut self) -> Result<Reply> {
        let request = self.coordinator.request();
        if let Some(central) = self.central.as_mut().filter(|own| self.coordinator.awaits(own.name())) {
            self.coordinator.receive(central.respond(&request).map_err(|error| central.with_cell(error))?)?;
        }
        let asked = match &request {
            Request::Describe { categorical, cluster } => {
                json!({"categorical": categorical, "cluster": cluster})
            }
            Request::DescribeCohort { categorical, cluster, cohort, .. } => {
                json!({"categorical": categorical, "cluster": cluster, "cohort": cohort})
            }
            other => json!({"message": other.message().map(Message::to_json)}),
        };
        let (expects, awaited) = (self.coordinator.expects().name(), self.coordinator.awaited());
        Ok(json!({"expects": expects, "request": asked, "awaited": awaited, "received": self.coordinator.received()}).into())
    }

    fn take(&mut self, site: &str, text: &str) -> Result<Reply> {
        let message = Message::from_json(text)?;
        if message.sender() != Some(site) {
            return Err(catalog::wrong_sender());
        }
        Ok(self.coordinator.receive(message)?.into())
    }
}

#[pymethods]
impl Study {
    /// Answers for the central machine, and says what the step asks of which sites.
    fn begin_step(&mut self, py: Python) -> PyResult<String> {
        Ok(Language::Shell.json(detached(py, || self.step())?))
    }

    fn receive(&mut self, site: &str, text: &str) -> String {
        Language::Shell.json(self.take(site, text))
    }

    /// Goes on without a site that has declined. It does not tell the coordinator why.
    fn leave_out(&mut self, site: &str) -> String {
        Language::Shell
            .json(self.coordinator.leave_out(at_site(catalog::site_declined(), site)).map(Reply::from))
    }

    /// Gives the result's JSON after the last step.
    fn advance(&mut self, py: Python, without: Vec<String>) -> PyResult<String> {
        let with_cell = |error| self.central.iter().fold(error, |error, own| own.with_cell(error));
        let report = detached(py, || self.coordinator.advance(&without))?.map_err(with_cell);
        Ok(Language::Shell.json(report.map(|report| report.map(|own| own.to_json()).into())))
    }
}
