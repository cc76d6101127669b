//! Step 0 at the centre: from the sites' descriptions and the settings to the plan.

mod censoring;
mod codebooks;
mod derivation;
mod gaps;
mod offer;
mod selection_rule;
mod sources;
mod versions;

use super::absence::Absence;
use super::checks::remarks;
use super::cohort;
use crate::diagnostic::{Control, Diagnostic, Result, Severity, catalog};
use crate::model::{CheckedSettings, Method, Settings, Term};
use crate::protocol::{Description, Entry, Plan, PlannedColumn, PlannedSite};
use crate::stats::MAX_MODEL;
use crate::text::names::{self, is_among};
use derivation::Derivation;
use offer::Offer;
use std::collections::BTreeSet;
use versions::Use;

pub fn plan(
    mut sites: Vec<&Description>,
    central: Option<&str>,
    settings: CheckedSettings,
    without: &[String],
    absent: &[Absence],
) -> Result<Plan> {
    let is_central = |site: &Description| central.is_some_and(|central| names::are_same(central, &site.site));
    if sites.iter().all(|site| is_central(site)) {
        return Err(catalog::no_selecting_site());
    }
    // Otherwise the central machine's rows would quietly select.
    if let Some(central) = central.filter(|_| !sites.iter().any(|site| is_central(site))) {
        return Err(catalog::central_not_described(central));
    }
    sites.sort_by_cached_key(|site| (!is_central(site), names::natural_order(&site.site)));
    let settled = cohort::settle(&settings, &sites)?;
    let (sites, settings) = match &settled {
        Some(own) => (
            own.descriptions.iter().collect(),
            Settings { define: own.cohort.define.clone(), ..Settings::clone(&settings) },
        ),
        None => (sites, Settings::clone(&settings)),
    };
    let columns = versions::match_by_name(&sites);
    let derivation = Derivation::new(&settings, &columns, &sites)?;
    let asked = derivation.respelt(&settings);
    let offer = Offer::new(
        &asked,
        derivation.terms.iter().cloned().chain([Term::column(derivation.response.columns()[0])]),
    );

    let mut plan = Plan {
        study: String::new(),
        sites: sites
            .iter()
            .map(|site| PlannedSite {
                name: site.site.clone(),
                rows: site.rows,
                central: is_central(site),
                complete_rows: None,
                before_criteria: site.criteria.is_empty() && !asked.r#where.is_empty(),
            })
            .collect(),
        left_out: absent.iter().map(|own| own.site.clone()).collect(),
        columns: Vec::new(),
        categories: None,
        response: Some(derivation.response.clone()).filter(|term| !matches!(term, Term::Column { .. })),
        derived: derivation.terms.clone(),
        unavailable: Vec::new(),
        not_offered: Vec::new(),
        voting: false,
        labels: Default::default(),
        units: Default::default(),
        two_valued: Default::default(),
        notes: sites
            .iter()
            .flat_map(|site| site.notes.iter().map(|note| note.reported_by(&[&site.site])))
            .collect(),
        warnings: same_data(&sites).collect(),
        settings: asked.clone().try_into()?,
        known_signals: None,
    };
    plan.warnings.extend(remarks::from_sites(
        sites.iter().flat_map(|own| own.warnings.iter().map(|text| (&own.site, text))),
    ));
    let passed_over = offer.passed_over(&columns);
    let (about_cohort, mut mendable) = offer.compare(&plan, &sites, &columns)?;
    remark(&mut plan, about_cohort);
    // A wrong encoding explains all of a site's odd names.
    let misread = versions::misread_names(&columns);
    let about_names = match misread.is_empty() {
        true => codebooks::respelt_names(&columns, &[passed_over.as_slice(), &mendable].concat()),
        false => misread,
    };
    // A column that a site has under another name needs mending, and no choice.
    let figures = about_names.iter().flat_map(|own| own.figures.values());
    mendable.extend(figures.filter_map(|own| own.as_str().map(str::to_owned)));
    plan.warnings.extend(about_names);
    plan.warnings.extend(without.iter().map(|site| catalog::site_not_in_plan(site)));
    plan.warnings.extend(absent.iter().map(Absence::warning));
    if plan.settings.method == Method::Paper {
        plan.notes.push(catalog::paper_method());
    }
    plan.warnings.extend(censoring::warning(&derivation.response, &columns));
    let (always_in_model, mut unavailable, mut lost, mut lacked) =
        (plan.settings.always_in_model(), Vec::new(), Vec::new(), Vec::new());
    for column in columns.values() {
        let (name, is_excluded) = (column.name.to_owned(), is_among(column.name, &passed_over));
        if derivation.is_response(&name) {
            column.check_response()?;
            plan.warnings.extend(column.warnings(true));
            remark(&mut plan, codebooks::compare(column, true, &columns));
            plan.labels.extend(column.label());
            plan.units.extend(column.unit());
            continue;
        }
        if let Some((_, role)) = plan.settings.sampling_columns().find(|(own, _)| names::are_same(own, &name))
        {
            column.check_sampling(role)?;
            match is_among(&name, plan.settings.weights.as_slice()) {
                true => {
                    column.check_weights()?;
                    plan.warnings.extend(
                        column.warnings(true).into_iter().filter(|own| own.fix(Control::Weights).is_none()),
                    );
                }
                false => plan.warnings.extend(column.listed_clusters()),
            }
            continue;
        }
        let is_needed = derivation.needs(&name);
        if is_excluded && !is_needed {
            continue;
        }
        let usage = column
            .decide(&plan.settings, &derivation.response, is_needed)
            .map_err(|error| offer::with_mend(error, &name, &plan))?;
        derivation.check_use(&name, &usage, is_excluded)?;
        let category = match usage {
            Use::LeftOut(why) if is_among(&name, &always_in_model) => {
                return Err(catalog::cannot_keep(&name, &why));
            }
            // Dates, and columns that a criterion leaves constant, are there to be computed with.
            Use::LeftOut(_) if offer.is_only_a_source(&name) && !column.is_a_loss() => continue,
            Use::LeftOut(why) => {
                // NA as a level may be why it misses so many cells.
                plan.warnings.extend(column.warnings(false));
                plan.notes.push(catalog::column_left_out(&name, &why));
                match column.lacking() {
                    _ if !column.is_a_loss() => {}
                    Some(_) if !is_among(&name, &mendable) => lacked.push(column),
                    _ => lost.push((name.clone(), column.why_unavailable())),
                }
                match column.is_meant_as_candidate() {
                    true => unavailable.push((name, column.why_unavailable())),
                    false => plan.not_offered.extend((!always_in_model.is_empty()).then_some(name)),
                }
                continue;
            }
            Use::Number => None,
            Use::Category(category) => Some(category),
        };
        plan.warnings.extend(column.warnings(category.is_none()));
        remark(&mut plan, codebooks::compare(column, category.is_none(), &columns));
        plan.labels.extend(column.label());
        plan.units.extend(column.unit().filter(|_| category.is_none()));
        plan.two_valued.extend(column.two_values().filter(|_| category.is_none()));
        plan.notes.extend(column.gaps(category.as_ref()));
        plan.columns.extend((!is_excluded).then_some(PlannedColumn { name, category }));
    }
    if !(always_in_model.is_empty() || unavailable.is_empty()) {
        let causes: Vec<Diagnostic>;
        (plan.unavailable, causes) = unavailable.into_iter().unzip();
        let first = catalog::not_adjusted_for(plan.settings.exposures(), &plan.unavailable, &causes);
        plan.warnings = [first].into_iter().chain(plan.warnings.to_vec()).collect();
    }
    if always_in_model.is_empty() && !lost.is_empty() {
        let (columns, causes): (Vec<String>, Vec<Diagnostic>) = lost.into_iter().unzip();
        plan.warnings.push(catalog::candidates_lost(&columns, &causes));
    }
    plan.warnings.extend(gaps::choices(&lacked));
    // A category in the model takes up what its levels' rows have in common.
    let is_category = |name: &str| plan.columns.iter().any(|own| own.name == name && own.category.is_some());
    let unclaimed =
        columns.values().filter(|column| plan.settings.cluster.is_none() && !is_category(column.name));
    let unclaimed: Vec<Diagnostic> = unclaimed.filter_map(versions::Versions::unclaimed_clusters).collect();
    plan.warnings.extend(unclaimed);
    plan.warnings.extend(offer.ties(&plan));
    if settled.is_some() {
        plan.warnings.extend(sources::warnings(&sites, &asked.cohort()));
        offer::follow_cohort(&mut plan);
    }
    derivation.check_splines(&plan)?;
    if plan.width() == 0 {
        return Err(catalog::no_candidates(&plan.notes));
    }
    check_presentation(&plan)?;
    derivation::rebase_crossed(&mut plan);
    let mut worded = plan.settings.label.keys().chain(plan.settings.unit.keys());
    if let Some(name) = worded.find(|name| columns.values().all(|own| !names::are_same(own.name, name))) {
        return Err(catalog::label_of_unknown_column(
            name,
            &columns.values().map(|own| own.name).collect::<Vec<_>>(),
        ));
    }
    gaps::settle(&mut plan, &sites)?;
    settle_categories(&mut plan, &sites);
    plan.check()?;
    selection_rule::settle(&mut plan)?;
    // Otherwise every site would fit them all before the model is found too large.
    let kept = plan.kept().into_iter().filter(|is_kept| *is_kept).count();
    if kept > MAX_MODEL {
        return Err(catalog::too_many_kept(kept, MAX_MODEL));
    }
    let selecting = plan.sites.iter().filter(|site| !site.central).count();
    if plan.settings.min_sites > selecting {
        return Err(catalog::min_sites_above_sites(plan.settings.min_sites, selecting));
    }
    if !plan.settings.slopes.are_shared() && plan.sites.len() < 2 {
        return Err(catalog::random_slopes_at_one_site());
    }
    Ok(plan.identified(&sites.iter().map(|site| site.fingerprint.as_str()).collect::<Vec<_>>()))
}

fn remark(plan: &mut Plan, diagnostics: Vec<Diagnostic>) {
    for own in diagnostics {
        if own.severity == Severity::Warning { plan.warnings.push(own) } else { plan.notes.push(own) }
    }
}

/// For a category, its levels as a data frame orders them.
pub type LevelOrders = std::collections::BTreeMap<String, Vec<String>>;

/// The first level that can be named, of each category that has an order and no reference in the settings.
pub fn first_levels(plan: &Plan, orders: &LevelOrders) -> Vec<(String, String)> {
    let first = |column: &PlannedColumn| {
        let (named, order) = (column.category.as_ref()?.all_levels(), names::look_up(&column.name, orders)?);
        Some((column.name.clone(), order.iter().find(|level| is_among(level, &named))?.clone()))
    };
    let open =
        plan.columns.iter().filter(|own| names::look_up(&own.name, &plan.settings.reference).is_none());
    open.filter_map(first).collect()
}

/// Refuses a reference or a unit that the result could not use.
fn check_presentation(plan: &Plan) -> Result<()> {
    let planned = |name: &str| plan.columns.iter().find(|column| names::are_same(&column.name, name));
    for (name, level) in &plan.settings.reference {
        return Err(match planned(name).map(|column| &column.category) {
            None => catalog::reference_not_offered(level, name),
            Some(None) => catalog::reference_of_number(level, name),
            Some(Some(category)) if is_among(level, &category.all_levels()) => continue,
            Some(Some(category)) => catalog::unknown_reference(level, name, &category.all_levels()),
        });
    }
    match plan.settings.per.keys().find(|name| planned(name).is_none_or(|column| column.category.is_some())) {
        Some(name) => {
            let numbers = plan.columns.iter().filter(|own| own.category.is_none()).map(|own| &own.name);
            Err(catalog::per_of_unknown_column(name, &numbers.collect::<Vec<_>>()))
        }
        None => Ok(()),
    }
}

fn settle_categories(plan: &mut Plan, sites: &[&Description]) {
    let reference = |column: &PlannedColumn| {
        let level = names::look_up(&column.name, &plan.settings.reference);
        Some(format!("{}={}", column.name, level.unwrap_or(&column.category.as_ref()?.reference)))
    };
    let references: Vec<String> = plan.columns.iter().filter_map(reference).collect();
    if references.is_empty() {
        return;
    }
    plan.notes.push(catalog::reference_levels(&references));
    // The paper's method learns next to nothing from a site about a term that it passed over.
    if plan.settings.by_level || plan.settings.method == Method::Paper {
        plan.categories = Some(Entry::ByLevel);
        return;
    }
    plan.categories = Some(Entry::Whole);
    let needed = plan.variables().into_iter().filter(|_| plan.settings.imputations() == 0);
    let terms: Vec<Term> = needed.map(|variable| variable.term).chain([plan.response()]).collect();
    let used: BTreeSet<String> = terms.iter().flat_map(Term::columns).map(names::key).collect();
    for (planned, site) in plan.sites.iter_mut().zip(sites) {
        let columns = site.columns.iter().filter(|column| used.contains(&names::key(&column.name)));
        let missing: Vec<usize> = columns.map(|column| column.missing).collect();
        // Gaps overlap, and columns that together would cost over half the rows are not used unasked.
        let lost = missing.iter().fold(0, |lost, rows| (site.rows / 2).min(lost + rows));
        planned.complete_rows = Some(site.rows - missing.into_iter().fold(lost, usize::max));
    }
}

fn same_data(sites: &[&Description]) -> impl Iterator<Item = Diagnostic> {
    let twin = |(position, site): (usize, &&Description)| {
        let first = &sites[..position].iter().find(|other| other.fingerprint == site.fingerprint)?.site;
        Some(catalog::same_rows(&[first, &site.site]))
    };
    sites.iter().enumerate().filter_map(twin)
}
