//! What a study does about gaps, and about a column that some site lacks altogether.

use super::versions::Versions;
use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::model::{Method, Settings, Term, USUAL_IMPUTATIONS};
use crate::protocol::{ColumnDescription, Description, Plan};
use crate::text::names;
use crate::text::numbers::percent;
use std::collections::BTreeSet;

/// Complete rows are used unless they could lose this share of the rows that have a response.
const MOST_LOST: f64 = 0.1;

/// Whether the settings leave the sites free to impute.
fn may_impute(settings: &Settings) -> bool {
    settings.method == Method::Robust && settings.impute != Some(0)
}

/// The rows that lack the `response`, which are left out whatever else they lack.
fn unanswered(site: &Description, response: &Term) -> usize {
    site.column(response.columns()[0]).map_or(0, |own| own.missing)
}

/// Why a column has too many gaps to be offered unasked, if it has.
pub fn too_many(column: &Versions, settings: &Settings, response: &Term) -> Option<Diagnostic> {
    // The rows without a response often lack much else, so the column gets the benefit of that doubt.
    let is_mostly_missing = |site: &Description, own: &ColumnDescription| {
        let unanswered = unanswered(site, response);
        2 * own.missing.saturating_sub(unanswered) > site.rows - unanswered
    };
    let is_too_patchy = |(site, own): &&(&Description, &ColumnDescription)| match may_impute(settings) {
        true => is_mostly_missing(site, own),
        false => own.patchy,
    };
    let share = |(site, own): &&(&Description, &ColumnDescription)| {
        own.missing as u64 * 1000 / site.rows.max(1) as u64
    };
    let (site, own) = column.at.iter().filter(is_too_patchy).max_by_key(share)?;
    let could_impute = settings.method == Method::Robust && !is_mostly_missing(site, own);
    Some(catalog::too_many_gaps(own.missing, site.rows, &site.site, may_impute(settings), could_impute))
}

/// What complete rows would cost at one site.
struct Cost {
    with_response: usize,
    /// At most.
    lost: usize,
    has_gaps: bool,
    has_patchy_column: bool,
}

fn cost(site: &Description, response: &Term, used: &BTreeSet<String>) -> Cost {
    let columns =
        || site.columns.iter().filter(|own| own.missing > 0 && used.contains(&names::key(&own.name)));
    let (sum, most) = columns().fold((0, 0), |(sum, most), own| (sum + own.missing, own.missing.max(most)));
    let unanswered = unanswered(site, response);
    // The site's count of rows with a gap knows only the columns that are at least half filled.
    let counted = site.rows_with_gaps.filter(|_| columns().all(|own| own.is_half_filled(site.rows)));
    let are_counted = site.column(response.columns()[0]).is_some_and(|own| own.is_half_filled(site.rows));
    let in_any = counted.map(|rows| rows.max(most).saturating_sub(if are_counted { unanswered } else { 0 }));
    Cost {
        with_response: site.rows - unanswered,
        lost: sum.min(in_any.unwrap_or(sum)).min(site.rows - unanswered),
        has_gaps: sum > 0,
        has_patchy_column: columns().any(|own| own.patchy),
    }
}

/// Writes into the plan how often the sites impute. Without any gap it says nothing, so that older releases can take part.
pub fn settle(plan: &mut Plan, sites: &[&Description]) -> Result<()> {
    let terms = plan.variables().into_iter().map(|own| own.term);
    let used: BTreeSet<String> = terms.flat_map(|term| term.column_keys()).collect();
    let costs: Vec<Cost> = sites.iter().map(|site| cost(site, &plan.response(), &used)).collect();
    // A definition or the dictionary can make gaps that the descriptions do not show.
    let may_have_gaps = costs.iter().any(|own| own.has_gaps) || !plan.settings.cohort().is_empty();
    if plan.settings.impute.is_some() || plan.settings.method == Method::Paper || !may_have_gaps {
        return Ok(());
    }
    let (rows, lost) =
        costs.iter().fold((0, 0), |(rows, lost), own| (rows + own.with_response, lost + own.lost));
    let loses_many = lost as f64 >= MOST_LOST * rows as f64;
    let imputes = loses_many || costs.iter().any(|own| own.has_patchy_column);
    let impute = Some(if imputes { USUAL_IMPUTATIONS } else { 0 });
    plan.settings = Settings { impute, ..Settings::clone(&plan.settings) }.try_into()?;
    plan.notes.extend(
        imputes
            .then(|| catalog::gaps_are_imputed(if loses_many { lost } else { 0 }, rows, USUAL_IMPUTATIONS)),
    );
    Ok(())
}

/// The rows at the sites that are `lacking` a column, the rows at `all` the sites, and the share as text.
pub fn rows_at(lacking: &[&str], all: &[&Description]) -> (usize, usize, String) {
    let rows = all.iter().filter(|own| lacking.contains(&own.site.as_str())).map(|own| own.rows).sum();
    let total: usize = all.iter().map(|own| own.rows).sum();
    (rows, total, percent((100.0 * rows as f64 / total as f64).round().max(1.0) / 100.0))
}

/// For the candidates that some sites lack, a warning that puts the choice. Columns that the same sites lack share one.
pub fn choices(columns: &[&Versions]) -> Vec<Diagnostic> {
    let mut alike: Vec<(Vec<&str>, Vec<&str>)> = Vec::new();
    for (column, lacking) in columns.iter().filter_map(|own| Some((own.name, own.lacking()?))) {
        match alike.iter_mut().find(|(sites, _)| *sites == lacking) {
            Some((_, names)) => names.push(column),
            None => alike.push((lacking, vec![column])),
        }
    }
    let choice = |(sites, names): &(Vec<&str>, Vec<&str>)| {
        let (rows, all_rows, share) = rows_at(sites, columns[0].all_sites);
        catalog::column_or_site(names, sites, rows, all_rows, &share)
    };
    alike.iter().map(choice).collect()
}
