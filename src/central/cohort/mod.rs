//! The cohort at the centre: what the sites' columns will be under it, and how they compare with the dictionary.

mod comparison;
mod draft;
mod grid;
mod projection;
mod suggestions;

use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::model::{Cohort, Definition, Settings};
use crate::protocol::Description;
use crate::text::names;

pub use comparison::{against_dictionary, stand_ins};
pub use draft::draft;
pub use grid::Grid;

/// The study's cohort, and each description as it would be under that cohort.
pub struct Settled {
    pub cohort: Cohort,
    pub descriptions: Vec<Description>,
}

/// The study's cohort with each site's own definitions first, so that the plan and the result record them.
fn joined(asked: &Cohort, sites: &[&Description]) -> Result<Cohort> {
    let mut define = Vec::new();
    for site in sites {
        let (own, refuse) =
            (site.cohort(), |cause: Diagnostic| catalog::described_otherwise(&site.site, &cause));
        if let Some(criterion) = asked.lacks_criteria(&own)?.first() {
            return Err(refuse(catalog::criterion_not_in_study(criterion)));
        } else if site.dictionary.is_some() && site.dictionary != asked.dictionary.identity() {
            return Err(refuse(catalog::other_dictionary()));
        }
        define.extend(asked.lacks(&own, &site.site)?.iter().map(|own| own.for_site(Some(&site.site))));
    }
    Ok(Cohort { define: [define, asked.define.clone()].concat(), ..asked.clone() })
}

/// `None` if neither the settings nor any site has a cohort.
pub fn settle(settings: &Settings, sites: &[&Description]) -> Result<Option<Settled>> {
    let cohort = joined(&settings.cohort(), sites)?;
    if cohort.is_empty() {
        return Ok(None);
    }
    let (mapping, read) = (cohort.mapping(), cohort.shared_sources());
    let project = |site: &&Description| {
        let projected = projection::project(site, &cohort).map_err(|error| error.at_site(&site.site))?;
        let mapped = projection::project(site, &mapping).map_or(Vec::new(), |own| own.columns);
        let earliest =
            |name: &String| site.sources.iter().chain(&mapped).find(|own| names::are_same(&own.name, name));
        Ok(Description { sources: read.iter().filter_map(earliest).cloned().collect(), ..projected })
    };
    Ok(Some(Settled { descriptions: sites.iter().map(project).collect::<Result<_>>()?, cohort }))
}

/// For showing, and not for planning. A definition for all sites may fail for the very mismatch that is to be shown, and
/// such a site then keeps only its own.
pub fn settle_loosely(settings: &Settings, sites: &[&Description]) -> Result<Settled> {
    let cohort = joined(&settings.cohort(), sites)?;
    let mapping = cohort.mapping();
    let project = |site: &&Description| {
        let projected = projection::project(site, &cohort).or_else(|_| projection::project(site, &mapping));
        projected.unwrap_or_else(|_| (*site).clone())
    };
    Ok(Settled { descriptions: sites.iter().map(project).collect(), cohort })
}

/// A misspelt site would otherwise go without its definition, in silence.
pub fn check_sites(cohort: &Cohort, known: &[String]) -> Result<()> {
    for Definition { site, expression, .. } in cohort.definitions()? {
        if let Some(site) = site.filter(|site| !names::is_among(site, known)) {
            return Err(catalog::definition_for_unknown_site(&expression.text, &site, known));
        }
    }
    Ok(())
}
