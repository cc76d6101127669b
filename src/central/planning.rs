//! Step 0 at the centre: from the sites' descriptions and the settings to the plan.

use super::derivation::Derivation;
use super::versions::{self, Use};
use crate::error::{Error, ErrorKind, Result};
use crate::model::{CheckedSettings, Method, Term};
use crate::names::{self, is_among};
use crate::protocol::{Description, Plan, PlannedColumn, PlannedSite};

pub fn plan(mut sites: Vec<&Description>, central: Option<&str>, settings: CheckedSettings) -> Result<Plan> {
    let is_central =
        |site: &Description| central.is_some_and(|central| names::key(central) == names::key(&site.site));
    if sites.is_empty() {
        return Err(Error::settings("a study needs at least one site"));
    }
    // Otherwise the central machine's rows would quietly select.
    if let Some(central) = central.filter(|_| !sites.iter().any(|site| is_central(site))) {
        let why = "it is named as the central machine, but no description has that name";
        return Err(Error::new(ErrorKind::Awaited, why).at_site(central));
    }
    sites.sort_by_cached_key(|site| (!is_central(site), names::natural_order(&site.site)));
    let columns = versions::match_by_name(&sites);
    let derivation = Derivation::new(&settings, &columns, &sites)?;
    let settings = derivation.respelt(&settings).try_into()?;

    let mut plan = Plan {
        study: String::new(),
        sites: sites
            .iter()
            .map(|site| PlannedSite { name: site.site.clone(), rows: site.rows, central: is_central(site) })
            .collect(),
        columns: Vec::new(),
        response: Some(derivation.response.clone()).filter(|term| !matches!(term, Term::Column { .. })),
        derived: derivation.terms.clone(),
        notes: sites
            .iter()
            .flat_map(|site| site.notes.iter().map(|note| format!("Site {}: {note}", site.site)))
            .collect(),
        warnings: same_data(&sites),
        settings,
        known_signals: None,
    };
    if plan.settings.method == Method::Paper {
        plan.notes.push(
            "The paper's method is for teaching: its intervals cover less often than they claim.".to_owned(),
        );
    }
    let mut references = Vec::new();
    for column in columns.values() {
        let (name, is_excluded) = (column.name.to_owned(), is_among(column.name, &plan.settings.exclude));
        if derivation.is_response(&name) {
            column.check_response()?;
            plan.warnings.extend(column.mixed_units());
            continue;
        }
        let is_needed = derivation.needs(&name);
        if is_excluded && !is_needed {
            continue;
        }
        let usage = column.decide(&plan.settings, is_needed)?;
        derivation.check_use(&name, &usage, is_excluded)?;
        let category = match usage {
            Use::LeftOut(why) if is_among(&name, &plan.settings.keep) => {
                return Err(Error::of_column(
                    &name,
                    format!("column {name} cannot be kept in the model: {why}"),
                ));
            }
            Use::LeftOut(why) => {
                plan.notes.push(format!("{name} is left out: {why}."));
                continue;
            }
            Use::Number => None,
            Use::Category(category) => Some(category),
        };
        plan.warnings.extend(column.mixed_units());
        plan.notes.extend(column.gaps(category.as_ref()));
        references.extend(category.iter().map(|category| format!("{name}={}", category.reference)));
        plan.columns.extend((!is_excluded).then_some(PlannedColumn { name, category }));
    }
    derivation.check_products(&plan.columns)?;
    if plan.width() == 0 {
        return Err(Error::new(
            ErrorKind::Column,
            format!("no column is left to explain the response with. {}", plan.notes.join(" ")),
        ));
    }
    plan.notes.extend(
        (!references.is_empty()).then(|| format!("Levels are compared with {}.", references.join(", "))),
    );
    plan.check()?;
    let selecting = plan.sites.iter().filter(|site| !site.central).count();
    if plan.settings.min_sites > selecting {
        let sites = names::count(selecting, "selecting site");
        return Err(Error::settings(format!(
            "a column must be selected by {} sites, but the study has only {sites}",
            plan.settings.min_sites
        )));
    }
    Ok(plan.identified(&sites.iter().map(|site| site.fingerprint.as_str()).collect::<Vec<_>>()))
}

fn same_data(sites: &[&Description]) -> Vec<String> {
    let twin = |(position, site): (usize, &&Description)| {
        let first = &sites[..position].iter().find(|other| other.fingerprint == site.fingerprint)?.site;
        Some(format!(
            "Sites {first} and {} hold the same rows, which count twice: the intervals are too short.",
            site.site
        ))
    };
    sites.iter().enumerate().filter_map(twin).collect()
}
