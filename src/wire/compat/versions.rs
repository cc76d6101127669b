//! Each message and result is written in the oldest format that can hold it. A release that would misread it then
//! refuses it, and any other still opens it.

use crate::model::{Loss, Settings};
use crate::protocol::{Description, Plan, SampleSummary, Summary};
use crate::wire::Body;

/// The newest version of messages and results.
pub const FORMAT: u32 = 4;

/// The newest of the formats whose feature is present.
fn newest<const N: usize>(features: [(u32, bool); N]) -> u32 {
    features.into_iter().filter(|(_, is_present)| *is_present).map(|(format, _)| format).fold(1, u32::max)
}

/// The settings that each older format has. Any other is written only where it is set, and then needs the newest.
const SETTINGS: [(u32, &str); 3] = [
    (
        1,
        "response tau level method loss exclude include categorical keep min_sites seed penalty pilot_penalty bandwidth holdout",
    ),
    (2, "simultaneous by_level derive reference per"),
    (3, "rounds cluster weights slopes label unit"),
];

pub fn format_of_settings(own: &Settings) -> u32 {
    let first_with = |name: &String| {
        SETTINGS
            .iter()
            .find(|(_, names)| names.split(' ').any(|own| own == name))
            .map_or(FORMAT, |(format, _)| *format)
    };
    let by_value = newest([(2, own.loss == Loss::Huber), (4, own.holdout == 0.0)]);
    serde_json::json!(own)
        .as_object()
        .into_iter()
        .flat_map(|fields| fields.keys())
        .map(first_with)
        .fold(by_value, u32::max)
}

pub fn format_of_plan(own: &Plan) -> u32 {
    format_of_settings(&own.settings).max(newest([
        (2, own.categories.is_some() || own.response.is_some() || !own.derived.is_empty()),
        (3, !(own.labels.is_empty() && own.units.is_empty() && own.two_valued.is_empty())),
        (4, own.voting || !own.left_out.is_empty()),
        (4, !own.derived.is_empty() && own.variables().iter().any(|own| !own.compound.is_empty())),
    ]))
}

fn format_of_description(own: &Description) -> u32 {
    let is_new = own.columns.iter().any(|own| own.repeats || own.label.is_some() || !own.warnings.is_empty());
    newest([
        (3, is_new || !own.warnings.is_empty()),
        (4, own.columns.iter().any(|own| !own.value_labels.is_empty())),
        (4, !own.cohort().is_empty() || own.dictionary.is_some() || own.rows_with_gaps.is_some()),
    ])
}

fn format_of_summary(own: &Summary) -> u32 {
    let has = |test: fn(&SampleSummary) -> bool| own.fits.iter().flat_map(|fit| &fit.parts).any(test);
    newest([
        (2, !own.rare_levels.is_empty()),
        (3, !own.warnings.is_empty() || has(|part| part.clusters.is_some())),
        (4, own.rows_imputed > 0 || own.characteristics.is_some()),
        (4, own.flow.is_some() || has(|part| !(part.votes.is_empty() && part.swayed.is_empty()))),
    ])
}

/// `has_codes` if its diagnostics are more than words.
pub fn format_of_message(body: &Body, has_codes: bool) -> u32 {
    match body {
        _ if has_codes => 4,
        Body::Description(own) => format_of_description(own),
        Body::Plan(own) => format_of_plan(own),
        Body::Selection(own) => newest([
            (3, own.clusters.is_some()),
            (4, !(own.votes.is_empty() && own.predictors.is_empty() && own.percentiles.is_empty())),
        ]),
        Body::Model(own) => format_of_plan(&own.plan),
        Body::Summary(own) => format_of_summary(own),
        Body::Estimate(own) => format_of_plan(&own.model.plan).max(3),
        Body::Scores(own) => {
            let mut parts = own.fits.iter().flat_map(|fit| &fit.parts);
            let has_centiles = !own.ranges.is_empty() || own.fits.iter().any(|fit| fit.intercept.is_some());
            newest([
                (3, true),
                (4, parts.any(|part| !part.missing_information.is_empty())),
                (4, has_centiles || !own.correlations.is_empty()),
            ])
        }
    }
}
