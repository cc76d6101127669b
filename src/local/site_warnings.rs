//! What whoever holds a site's rows is told about them, which may be more than a message says.

use crate::front_end::against_dictionary;
use crate::host::parallel;
use crate::{Diagnostic, Message, Settings, Severity, Site};

/// The faults and warnings that go with the `description` that it made under these `settings`.
pub fn on(site: &Site, description: &Message, settings: &Settings) -> Vec<Diagnostic> {
    let problems = site
        .problems(description)
        .into_iter()
        .map(|own| Diagnostic { severity: Severity::Warning, ..own.diagnostic() });
    let sent = description.0.diagnostics().into_iter().filter(|own| own.severity == Severity::Warning);
    let found = Diagnostic::distinct(problems.chain(sent).chain(site.private_diagnostics(settings)));
    let cohort = settings.cohort().after(site.cohort(), site.name()).unwrap_or_default();
    found.into_iter().chain(against_dictionary(description, &cohort)).collect()
}

/// Those that a result of these sites would not carry.
pub fn private(sites: &[Site], settings: &Settings) -> Vec<Diagnostic> {
    let of_site = |site: &Site| -> Vec<Diagnostic> {
        site.private_diagnostics(settings).iter().map(|own| own.reported_by(&[site.name()])).collect()
    };
    parallel::map(sites.iter().collect(), of_site).concat()
}
