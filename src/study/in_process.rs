//! A whole study in one process: the same sites, coordinator and messages, without the post.

use crate::central::Coordinator;
use crate::diagnostic::Result;
use crate::host::parallel;
use crate::model::Settings;
use crate::result::Report;
use crate::site::Site;

/// Runs a whole study between `sites` and the central machine.
///
/// The `central` rows take no part in selection. Without them, each site may set some of its rows aside.
/// A site that is too small or declines is left out, with a warning. An error about a cell quotes it, since all the rows are here.
pub fn analyze(sites: Vec<Site>, central: Option<Site>, settings: &Settings) -> Result<Report> {
    analyze_without(sites, central, settings, &[])
}

/// The same, with the sites named left out from the start.
pub fn analyze_without(
    sites: Vec<Site>,
    central: Option<Site>,
    settings: &Settings,
    without: &[String],
) -> Result<Report> {
    let mut coordinator = Coordinator::new(&settings.with_all_rounds(), central.as_ref().map(Site::name));
    to_the_end(&mut coordinator, &mut central.into_iter().chain(sites).collect::<Vec<_>>(), without)
}

pub fn to_the_end(coordinator: &mut Coordinator, sites: &mut [Site], without: &[String]) -> Result<Report> {
    carry_messages(coordinator, sites, without)
        .map_err(|error| sites.iter().fold(error, |error, site| site.with_cell(error)))
}

fn carry_messages(
    coordinator: &mut Coordinator,
    sites: &mut [Site],
    mut without: &[String],
) -> Result<Report> {
    loop {
        let (request, asked) =
            (coordinator.request(), sites.iter_mut().filter(|site| coordinator.awaits(site.name())));
        for answer in parallel::map(asked.collect(), |site| site.respond(&request)) {
            match answer {
                Ok(message) => coordinator.receive(message)?,
                Err(error) => coordinator.leave_out(error)?,
            }
        }
        if let Some(report) = coordinator.advance(std::mem::take(&mut without))? {
            return Ok(report);
        }
    }
}
