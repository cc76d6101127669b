//! Compares the columns that the criteria and the shared definitions read. A criterion hides the very codes that differ,
//! and such a column need not be in the model, so the comparison of the plan's own columns cannot stand in for this.

use super::{codebooks, versions};
use crate::central::cohort::against_dictionary;
use crate::diagnostic::{Diagnostic, Severity};
use crate::model::expression::Literal;
use crate::model::{Cohort, Kind};
use crate::protocol::Description;
use crate::text::names::is_among;

pub fn warnings(sites: &[&Description], cohort: &Cohort) -> Vec<Diagnostic> {
    let before = |site: &&Description| Description { columns: site.sources.clone(), ..(*site).clone() };
    let before: Vec<Description> = sites.iter().map(before).collect();
    let (before, expressions) = (before.iter().collect::<Vec<_>>(), cohort.shared());
    let columns = versions::match_by_name(&before);
    let of_column = |column: &versions::Versions| {
        let is_numeric = column.at.iter().all(|(_, own)| matches!(own.kind, Kind::Number | Kind::YesNo));
        let mut readers = expressions.iter().filter(|own| is_among(column.name, &own.columns()));
        let uses_codes =
            readers.any(|own| own.literals().iter().any(|own| matches!(own, Literal::Number(_))));
        let of_labels = codebooks::value_labels(column).filter(|_| uses_codes && !is_numeric);
        let of_sites =
            column.warnings(is_numeric).into_iter().filter(|own| cohort.passes_on(own, column.name));
        of_sites.chain(codebooks::compare(column, is_numeric, &columns)).chain(of_labels).collect::<Vec<_>>()
    };
    let is_everywhere = |name: &str| before.iter().all(|site| site.column(name).is_some());
    let all = columns.values().flat_map(of_column).chain(against_dictionary(&before, cohort, is_everywhere));
    all.filter(|own| own.severity == Severity::Warning).collect()
}
