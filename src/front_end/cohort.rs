//! What the command and the page need to bring the sites' columns into line.

use crate::central::cohort;
use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::model::Definition;
use crate::protocol::Description;
use crate::text::names::is_among;
use crate::wire::Body;
use crate::{Cohort, Message, Settings};

pub use crate::central::cohort::Grid;

fn descriptions(messages: &[Message]) -> Result<Vec<&Description>> {
    let each = messages.iter().map(|message| match &message.0 {
        Body::Description(own) => own.check().map(|()| own),
        _ => Err(catalog::wrong_step(&message.kind().to_string(), "a description from each site")),
    });
    each.collect()
}

pub fn grid(settings: &Settings, described: &[Message]) -> Result<Grid> {
    Grid::new(settings, &descriptions(described)?)
}

/// The descriptions as they would be under the settings' cohort, as far as that can be told. They are only for showing.
pub fn projected(settings: &Settings, described: &[Message]) -> Result<Vec<Message>> {
    let settled = cohort::settle_loosely(settings, &descriptions(described)?)?;
    Ok(settled.descriptions.into_iter().map(|own| Message(Body::Description(own))).collect())
}

/// As CSV, from what most of the sites describe.
pub fn draft_dictionary(described: &[Message]) -> Result<String> {
    Ok(super::dictionary_as_csv(&cohort::draft(&descriptions(described)?)))
}

/// The warnings on where a site's description falls short of the dictionary.
pub fn against_dictionary(description: &Message, cohort: &Cohort) -> Vec<Diagnostic> {
    let sites = descriptions(std::slice::from_ref(description)).unwrap_or_default();
    cohort::against_dictionary(&sites, cohort, |_| true)
}

/// The definitions and the criteria, each as it was typed and in plain words.
#[derive(serde::Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Worded {
    define: Vec<(String, String)>,
    r#where: Vec<(String, String)>,
}

pub fn cohort_in_words(cohort: &Cohort) -> Result<Worded> {
    let definitions = cohort.check().and_then(|()| cohort.definitions())?.into_iter();
    let criteria = cohort.criteria()?.into_iter();
    Ok(Worded {
        define: definitions.map(|own| (own.expression.text.clone(), own.in_words())).collect(),
        r#where: criteria
            .map(|own| (own.text.clone(), format!("Only rows where {}.", own.condition_in_words())))
            .collect(),
    })
}

/// The definitions with one more. One for a single site goes before the first for all sites that reads its column.
/// A site's `own` definitions do not name it, so that they outlast a change of its name.
pub fn with_definition(define: &[String], text: &str, are_own: bool) -> Result<Vec<String>> {
    let (new, mut all) = (Definition::parse(text)?, define.to_vec());
    let reads_it = |text: &String| {
        let reads = |own: Definition| own.site.is_none() && is_among(&new.name, &own.expression.columns());
        new.site.is_some() && !are_own && Definition::parse(text).is_ok_and(reads)
    };
    let text = if are_own { new.for_site(None) } else { text.trim().to_owned() };
    if !all.contains(&text) {
        all.insert(define.iter().position(reads_it).unwrap_or(define.len()), text);
    }
    Ok(all)
}
