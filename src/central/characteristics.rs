//! Table 1, from the sites' parts of it.

use crate::model::RowCount;
use crate::protocol::{Characteristics, Described, Percentiles, Plan, Profile, Summary};
use crate::result::{Characteristic, Stratum, TableOne};
use crate::stats::mixture::{Distribution, Mixture};
use crate::text::numbers::{power_of_ten, to_step};

const OTHER: &str = "(other)";
const MISSING: &str = "(missing)";
/// With fewer percentiles, the quartiles would lie beyond them.
const FEWEST_PERCENTILES: usize = 3;

/// The name of each cell.
fn cells(described: &Described) -> Vec<String> {
    described.levels.iter().cloned().chain([OTHER, MISSING].map(str::to_owned)).collect()
}

/// What one site sent about a column in one `group`, or else in all its rows.
#[derive(Clone, Copy)]
struct Share<'a> {
    profile: &'a Profile,
    group: Option<usize>,
}

impl<'a> Share<'a> {
    fn counts(self) -> Option<&'a Vec<RowCount>> {
        self.group.map_or(Some(&self.profile.counts), |group| self.profile.counts_by_group.get(group))
    }

    /// How many of its rows have a value.
    fn rows(self) -> f64 {
        self.counts().map_or(0.0, |own| own[0].middle())
    }

    /// The means and standard deviations of the parts of its rows, each with their number.
    fn moments(self) -> Option<Vec<(f64, [f64; 2])>> {
        let told = &self.profile.moments;
        let of_group = |group: usize| Some((Self { group: Some(group), ..self }.rows(), told[group]?));
        match (told.as_slice(), self.group) {
            _ if self.rows() == 0.0 => Some(Vec::new()),
            ([], _) | ([_], Some(_)) => None,
            ([once], None) => Some(vec![(self.rows(), (*once)?)]),
            (_, Some(group)) => Some(Vec::from_iter(of_group(group))),
            (_, None) => Some((0..told.len()).filter_map(of_group).collect()),
        }
    }

    fn percentiles(self) -> Option<&'a Percentiles> {
        self.group
            .map_or(self.profile.percentiles.as_ref(), |group| self.profile.percentiles_by_group.get(group))
    }

    /// Rows that are too few for percentiles are taken to be normal.
    fn distribution(self) -> Option<(f64, Distribution)> {
        let (told, moments) = (self.percentiles()?, self.moments().and_then(|own| moments(&own)));
        let roughly = || moments.and_then(|[mean, deviation]| Distribution::normal(mean, deviation));
        Some((
            self.rows(),
            told.distribution().or_else(roughly).or_else(|| Distribution::through(told.points()))?,
        ))
    }
}

fn moments(blocks: &[(f64, [f64; 2])]) -> Option<[f64; 2]> {
    let rows = Some(blocks.iter().map(|own| own.0).sum::<f64>()).filter(|rows| *rows > 1.0)?;
    let mean = blocks.iter().map(|(own, [mean, _])| own / rows * mean).sum::<f64>();
    let squares = |(rows, [own, deviation]): &(f64, [f64; 2])| {
        (rows - 1.0).max(0.0) * deviation * deviation + rows * (own - mean).powi(2)
    };
    Some([mean, (blocks.iter().map(squares).sum::<f64>() / (rows - 1.0)).sqrt()])
}

fn quartiles(shares: &[Share]) -> Option<[f64; 3]> {
    let told: Vec<f64> = shares
        .iter()
        .filter_map(|own| own.percentiles())
        .flat_map(Percentiles::points)
        .map(|own| own.1)
        .collect();
    let mixture = Mixture::new(shares.iter().filter_map(|own| own.distribution()))?;
    let quartiles = [0.25, 0.5, 0.75].map(|share| mixture.quantile(share));
    let step = match quartiles[2] - quartiles[0] {
        _ if told.iter().all(|value| value.fract() == 0.0) => 1.0,
        spread => power_of_ten(spread / 1000.0),
    };
    (told.len() >= FEWEST_PERCENTILES).then(|| quartiles.map(|own| to_step(own, step)))
}

/// `None` if no site says anything of the column in these rows.
fn characteristic(
    described: &Described,
    sites: &[(&str, &Characteristics)],
    group: Option<usize>,
) -> Option<Characteristic> {
    let (mut shares, mut lacks, levels) = (Vec::new(), Vec::new(), described.levels.len());
    for (site, sent) in sites {
        let profile = sent.columns.iter().find(|own| own.column == described.column);
        let share = profile.map(|profile| Share { profile, group }).filter(|own| own.counts().is_some());
        let is_whole = |own: Share| {
            levels > 0 || own.rows() == 0.0 || (own.moments().is_some() && own.distribution().is_some())
        };
        lacks.extend((!share.is_some_and(is_whole)).then(|| (*site).to_owned()));
        shares.extend(share.map(|own| (own, group.map_or(sent.groups.iter().sum(), |own| sent.groups[own]))));
    }
    let (shares, rows): (Vec<Share>, Vec<usize>) = shares.into_iter().unzip();
    shares.first()?;
    let count =
        |cell: usize| shares.iter().filter_map(|own| own.counts()).map(|own| own[cell]).sum::<RowCount>();
    let counts = cells(described).into_iter().enumerate().take(if levels > 0 { levels + 1 } else { 0 });
    Some(Characteristic {
        column: described.column.clone(),
        n: count(levels + 1).rest_of(rows.iter().sum()),
        missing: count(levels + 1),
        counts: counts
            .filter(|(cell, _)| *cell < levels || count(*cell).most > 0)
            .map(|(cell, name)| (name, count(cell)))
            .collect(),
        moments: moments(&shares.iter().filter_map(|own| own.moments()).flatten().collect::<Vec<_>>()),
        quartiles: quartiles(&shares),
        lacks,
    })
}

/// `None` unless some site sent its part.
pub fn table_one(plan: &Plan, summaries: &[&Summary]) -> Option<TableOne> {
    let sites: Vec<(&str, &Characteristics)> =
        summaries.iter().filter_map(|own| Some((own.site.as_str(), own.characteristics.as_ref()?))).collect();
    sites.first()?;
    let (columns, exposure) = (plan.characteristics(), plan.grouping());
    let stratum = |sites: &[(&str, &Characteristics)], group: Option<usize>| {
        let rows = |sent: &Characteristics| match group {
            Some(group) => sent.groups.get(group).filter(|_| sent.groups.len() > 1).copied().unwrap_or(0),
            None => sent.groups.iter().sum(),
        };
        Stratum {
            site: None,
            group: None,
            rows: sites.iter().map(|(_, sent)| rows(sent)).sum(),
            columns: columns.iter().filter_map(|own| characteristic(own, sites, group)).collect(),
        }
    };
    let groups = exposure.iter().flat_map(cells).enumerate();
    let groups = groups.map(|(group, name)| Stratum { group: Some(name), ..stratum(&sites, Some(group)) });
    let each_site =
        sites.chunks(1).map(|own| Stratum { site: Some(own[0].0.to_owned()), ..stratum(own, None) });
    let reference = exposure.as_ref().map(|own| own.levels[own.compared_with(&plan.settings)].clone());
    Some(TableOne {
        strata: [stratum(&sites, None)]
            .into_iter()
            .chain(groups)
            .chain(each_site)
            .filter(|own| own.rows > 0)
            .collect(),
        merged_at: sites.iter().filter(|own| own.1.merges_groups).map(|own| own.0.to_owned()).collect(),
        exposure: exposure.map(|own| own.column),
        reference,
    })
}
