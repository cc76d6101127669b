//! The whole protocol in one process: the same sites, coordinator and messages, without the post.

use crate::central::Coordinator;
use crate::error::Result;
use crate::model::Settings;
use crate::parallel;
use crate::protocol::{Message, Plan, Summary};
use crate::report::Report;
use crate::site::Site;

pub struct Outcome {
    pub report: Report,
    #[cfg_attr(target_arch = "wasm32", expect(dead_code, reason = "only a study of a real table reads it"))]
    pub plan: Plan,
    /// Round 3 as it was sent.
    #[cfg_attr(not(target_arch = "wasm32"), expect(dead_code, reason = "only the lesson reads it"))]
    pub summaries: Vec<Summary>,
}

/// `central` names the site whose rows are the central machine's.
pub fn in_one_process(
    sites: &mut [Site],
    central: Option<&str>,
    settings: &Settings,
    known_signals: Option<usize>,
) -> Result<Outcome> {
    let outcome = rounds(sites, central, settings, known_signals);
    outcome.map_err(|error| sites.iter().fold(error, |error, site| site.with_cell(error)))
}

fn rounds(
    sites: &mut [Site],
    central: Option<&str>,
    settings: &Settings,
    known_signals: Option<usize>,
) -> Result<Outcome> {
    let mut coordinator = Coordinator::default();
    for description in parallel::try_map(sites.iter(), |site| site.describe(&settings.categorical))? {
        coordinator.receive(Message::Description(description))?;
    }
    let plan = coordinator.make_plan(settings.clone(), central, known_signals)?;
    collect(&mut coordinator, sites, &Message::Plan(plan.clone()))?;
    let model = coordinator.make_model(&[])?;
    collect(&mut coordinator, sites, &Message::Model(model))?;
    Ok(Outcome { report: coordinator.report(&[])?, plan, summaries: coordinator.into_summaries() })
}

fn collect(coordinator: &mut Coordinator, sites: &mut [Site], sent: &Message) -> Result<()> {
    let awaited = coordinator.awaited();
    let asked = sites.iter_mut().filter(|site| awaited.iter().any(|name| name == site.name()));
    parallel::try_map(asked, |site| site.answer(sent))?
        .into_iter()
        .try_for_each(|answer| coordinator.receive(answer))
}
