//! A site's part of Table 1, in words.

use super::{OF_PERCENTILES, all_quoted, quoted};
use crate::protocol::{Characteristics, Plan, Profile};
use crate::text::names::{count, grouped};

pub const ASKED: &str = "It asks for Table 1. In round 3, each site then describes the response and every column on \
    offer, in all and by the exposure's groups. It sends counts, means, standard deviations and percentiles.";

fn of_column(profile: &Profile) -> String {
    let Profile { column, counts, counts_by_group, moments, percentiles, percentiles_by_group } = profile;
    let place = |parts: usize| if parts > 1 { " in each group" } else { "" };
    let has_ranges = counts_by_group.iter().flatten().chain(counts).any(|own| own.exact().is_none());
    let most = percentiles.iter().map(|own| own.points().count()).max().unwrap_or(0);
    let counted = if counts.len() > 2 { "are at each level" } else { "have a value" };
    let facts = [
        Some(format!("how many rows {counted} and how many have a gap{}", place(counts_by_group.len()))),
        has_ranges.then(|| "some of those counts only as ranges, which hide a small one".to_owned()),
        (!moments.is_empty()).then(|| format!("the mean and the standard deviation{}", place(moments.len()))),
        (most > 0).then(|| count(most, "percentile")),
        (most > 0 && !percentiles_by_group.is_empty())
            .then(|| "as many or fewer percentiles in each group".to_owned()),
    ];
    format!(
        "For Table 1, of {}: {}.",
        quoted(column),
        facts.into_iter().flatten().collect::<Vec<_>>().join("; ")
    )
}

pub fn of(characteristics: &Characteristics, plan: Option<&Plan>) -> Vec<String> {
    let Characteristics { groups, merges_groups, columns } = characteristics;
    let mut lines = vec![format!("That its part of Table 1 is about {}.", count(groups.iter().sum(), "row"))];
    if groups.len() > 1 {
        let exposure =
            plan.and_then(Plan::grouping).map_or("the exposure".to_owned(), |own| quoted(&own.column));
        let sizes: Vec<String> = groups.iter().filter(|rows| **rows > 0).map(|rows| grouped(*rows)).collect();
        lines.push(format!(
            "That those rows are in groups by {exposure}, of these sizes: {}.",
            sizes.join("; ")
        ));
    }
    lines.extend(
        merges_groups.then(|| "That a group with too few rows is counted with a larger one.".to_owned()),
    );
    lines.extend(columns.iter().map(of_column));
    lines.push(format!(
        "Means and standard deviations are rounded, and more coarsely if a row lies far from the others. {OF_PERCENTILES}"
    ));
    let asked = plan.into_iter().flat_map(Plan::characteristics).map(|own| own.column);
    let withheld: Vec<String> = asked.filter(|name| columns.iter().all(|own| own.column != *name)).collect();
    lines
        .extend((!withheld.is_empty()).then(|| format!("Withheld from Table 1: {}.", all_quoted(&withheld))));
    lines
}
