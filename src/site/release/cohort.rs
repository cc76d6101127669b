//! What may be told of a cohort: the flow of its rows, and the doubts about it.

use super::checks::{self, Finding};
use crate::diagnostic::Diagnostic;
use crate::model::{Cohort, Flow, RowCount};
use crate::site::Rules;
use crate::site::prepare::cohort::{Doubt, Eligible, Order};
use crate::stats::sampling::Clusters;
use crate::table::{Column, Table};

/// A small count is given as a range that includes zero. Another count then becomes a range too, or the small one could
/// be found by subtraction. `None` without criteria.
pub fn flow(eligible: &Eligible, file: &Table, order: Order) -> Option<Flow> {
    let (fewest, total) = (order.rules.min_rows, file.rows - eligible.table.rows);
    let few = RowCount { least: 0, most: eligible.most_of_few };
    let count = |(rows, is_small): &(usize, bool)| if *is_small { few } else { RowCount::exactly(*rows) };
    let mut removed: Vec<RowCount> = eligible.removed.iter().map(count).collect();
    let largest =
        (0..removed.len()).filter(|own| !eligible.removed[*own].1).max_by_key(|own| removed[*own].least);
    let mut read = RowCount::exactly(file.rows);
    match largest {
        // Rows may have been removed at random to make up that number.
        _ if order.is_size_known && total == fewest && fewest > 1 => {
            removed.fill(RowCount { least: 0, most: fewest })
        }
        Some(largest) => {
            removed[largest] = RowCount::exactly(0);
            removed[largest] = removed.iter().copied().sum::<RowCount>().rest_of(total);
        }
        None if order.is_size_known => {}
        None => read = removed.iter().copied().chain([RowCount::exactly(eligible.table.rows)]).sum(),
    }
    (!removed.is_empty()).then_some(Flow { read, removed, eligible: eligible.table.rows })
}

pub fn findings(eligible: &Eligible, clusters: Option<&Clusters>, rules: Rules) -> Vec<Finding> {
    let finding = |Doubt { diagnostic, rows }: &Doubt| match rows
        .as_ref()
        .is_none_or(|rows| checks::are_enough(rows, clusters, rules))
    {
        true => Finding::from(diagnostic.clone()),
        false => Finding { public: None, private: Some(diagnostic.clone()) },
    };
    eligible.doubts.iter().map(finding).collect()
}

/// A site's rows as one step of a study sees them.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub file: &'a Table,
    pub cohort: &'a Cohort,
    pub eligible: Option<&'a Eligible>,
}

impl<'a> View<'a> {
    pub fn table(self) -> &'a Table {
        self.eligible.map_or(self.file, |own| &own.table)
    }

    /// The checks of a column. For a defined one they look at the file's own cells, since a definition could otherwise
    /// set off a warning for just one person, and since its mend is one of reading the file.
    pub fn checks(
        self,
        column: &Column,
        kind: crate::model::Kind,
        clusters: Option<&Clusters>,
        rules: Rules,
    ) -> Vec<Finding> {
        let Some((eligible, origin)) = self.eligible.and_then(|own| Some((own, own.origin(&column.name)?)))
        else {
            return checks::of_column(column, kind, clusters, rules);
        };
        let of_source = |source: &Column| {
            let source = source.among(&eligible.file_rows);
            checks::of_column(&source, source.kind(), clusters, rules)
        };
        let is_open = |own: &Finding| {
            let fullest: Option<&Diagnostic> = own.private.as_ref().or(own.public.as_ref());
            fullest.is_some_and(|own| self.cohort.passes_on(own, &column.name))
        };
        origin
            .sources
            .iter()
            .filter_map(|name| self.file.column(name))
            .flat_map(of_source)
            .filter(is_open)
            .collect()
    }
}
