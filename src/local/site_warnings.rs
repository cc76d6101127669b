//! What whoever holds a site's rows is told about them, which may be more than a message says.

use crate::front_end::warnings_in;
use crate::host::parallel;
use crate::{Message, Settings, Site};

/// The faults and warnings that go with its `description`.
pub fn on(site: &Site, description: &Message) -> Vec<String> {
    let problems = site.problems(description).iter().map(crate::Error::with_marks).collect();
    [problems, warnings_in(description), site.private_warnings(&Settings::default())].concat()
}

/// Those that a result of these sites would not carry.
pub fn private(sites: &[Site], settings: &Settings) -> Vec<String> {
    let of_site = |site: &Site| -> Vec<String> {
        site.private_warnings(settings).iter().map(|text| format!("Site {}: {text}", site.name())).collect()
    };
    parallel::map(sites.iter().collect(), of_site).concat()
}
