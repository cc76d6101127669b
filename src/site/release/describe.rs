//! Step 0: the columns' names and kinds, and nothing that rests on a few rows.

use crate::diagnostic::{Result, Severity, catalog};
use crate::model::{Kind, MAX_COLUMNS};
use crate::protocol::{ColumnDescription, Description};
use crate::site::Rules;
use crate::site::release::checks;
use crate::site::release::cohort::{self, View};
use crate::stats::sampling::Clusters;
use crate::table::{Column, FEW_CODES, Levels, Table};
use crate::text::names;
use crate::wire::short_hash;

/// A column is patchy if it misses more than this share of its cells,
const MOST_MISSING: f64 = 0.2;
/// or if, with the columns that miss fewer, it would leave less than this share of the rows.
const LEAST_KEPT: f64 = 0.5;

pub fn describe(
    site: &str,
    view: View,
    categorical: &[String],
    cluster: Option<&str>,
    rules: Rules,
) -> Result<Description> {
    let (file, table) = (view.file, view.table());
    if table.rows < rules.min_rows {
        // The cause goes into the result, so it does not count so few rows.
        return Err(catalog::fewer_rows_than_rules(rules.min_rows));
    }
    let absent = |name: &str| catalog::column_not_at_site(name, true);
    let cluster = cluster.map(|name| table.column(name).ok_or_else(|| absent(name))).transpose()?;
    let clusters = cluster.map(Column::clusters);
    let describe = |column: &Column| {
        if cluster.is_some_and(|cluster| cluster.name == column.name) {
            return Ok(unlisted(column));
        }
        describe_column(view, column, names::is_among(&column.name, categorical), clusters.as_ref(), rules)
    };
    let mut columns = crate::host::parallel::try_map(&table.columns, describe)?;
    mark_patchy(table, &mut columns);
    // The coordinator chooses the criteria and the definitions, so an exact count could be about one person.
    let has_criteria = !view.cohort.r#where.is_empty();
    for (described, _) in
        columns.iter_mut().zip(&table.columns).filter(|(_, own)| has_criteria || own.is_computed)
    {
        described.missing -= described.missing % rules.min_rows;
    }
    let rows_with_gaps = rows_with_gaps(table, &columns, rules);
    let rows = if has_criteria { table.rows.next_multiple_of(rules.min_rows) } else { table.rows };
    let doubts = view.eligible.map_or(Vec::new(), |own| cohort::findings(own, clusters.as_ref(), rules));
    // Within a cluster, rows may well be the same.
    let (warning, note): (Vec<_>, Vec<_>) = checks::duplicates(file)
        .into_iter()
        .filter(|_| cluster.is_none())
        .chain(doubts.into_iter().filter_map(|own| own.public))
        .partition(|own| own.severity == Severity::Warning);
    Ok(Description {
        site: site.to_owned(),
        rows,
        fingerprint: short_hash(&file.digest.to_string()),
        define: view.cohort.definitions_at(site)?.into_iter().map(|own| own.expression.text).collect(),
        criteria: view.cohort.r#where.clone(),
        dictionary: view.cohort.dictionary.identity(),
        columns,
        sources: Vec::new(),
        rows_with_gaps,
        notes: file.notes.iter().cloned().chain(note).collect(),
        warnings: file
            .warnings
            .iter()
            .cloned()
            .chain(warning)
            .chain(checks::stacked_imputations(file))
            .collect(),
    })
}

/// The columns of those `names`, without their counts, for the coordinator to compare between the sites.
pub fn sources(view: View, names: &[String], cluster: Option<&str>, rules: Rules) -> Vec<ColumnDescription> {
    let clusters = cluster.and_then(|name| view.table().column(name)).map(Column::clusters);
    let describe = |column: &Column| {
        let own = describe_column(view, column, false, clusters.as_ref(), rules).ok()?;
        // An expression may ask for a level by its code.
        let of_levels = column.value_labels.iter().filter(|(_, label)| names::is_among(label, &own.levels));
        let value_labels =
            if own.kind == Kind::Number { own.value_labels.clone() } else { of_levels.cloned().collect() };
        Some(ColumnDescription { missing: 0, value_labels, ..own })
    };
    let wanted = names.iter().filter(|name| cluster.is_none_or(|own| !names::are_same(own, name)));
    wanted.filter_map(|name| describe(view.table().column(name)?)).collect()
}

/// All that is said of the clusters' own column.
fn unlisted(column: &Column) -> ColumnDescription {
    let bare =
        ColumnDescription::bare(&column.name, if column.filled() == 0 { Kind::Empty } else { Kind::Text });
    ColumnDescription { missing: column.missing.len(), repeats: true, label: column.label.clone(), ..bare }
}

/// Each level's name and rows. One that is in fewer clusters than the rules ask counts as having no row.
fn counted(mut levels: Levels, clusters: Option<&Clusters>, rules: Rules) -> Vec<(usize, String)> {
    if let Some(clusters) = clusters {
        let mut seen = vec![Vec::new(); levels.names.len() + 1];
        for (code, cluster) in levels.codes.iter().zip(&clusters.of_row) {
            let own = &mut seen[usize::from(*code)];
            if own.len() < rules.min_rows && !own.contains(cluster) {
                own.push(*cluster);
            }
        }
        let counts = levels.counts.iter_mut().zip(&seen[1..]);
        counts.filter(|(_, own)| own.len() < rules.min_rows).for_each(|(rows, _)| *rows = 0);
    }
    levels.counts.into_iter().zip(levels.names).collect()
}

fn describe_column(
    view: View,
    column: &Column,
    is_category: bool,
    clusters: Option<&Clusters>,
    rules: Rules,
) -> Result<ColumnDescription> {
    let kind = if is_category && column.filled() > 0 { Kind::Category } else { column.kind() };
    let why_personal = (kind == Kind::Category).then(|| column.why_personal()).flatten();
    let kind = if why_personal.is_some() { Kind::Text } else { kind };
    let levels = match kind {
        Kind::Category | Kind::YesNo => Some(
            column.levels(MAX_COLUMNS).ok_or_else(|| catalog::too_many_levels(&column.name, MAX_COLUMNS))?,
        ),
        // The coordinator may want codes such as months as a category, and cannot ask twice.
        Kind::Number | Kind::Unreadable => column
            .levels(FEW_CODES)
            .filter(|_| !column.is_named_like_an_identifier() && column.why_personal().is_none()),
        _ => None,
    };
    let mut shared: Vec<(usize, String)> =
        levels.map_or(Vec::new(), |levels| counted(levels, clusters, rules));
    shared.retain(|(rows, _)| *rows >= rules.min_rows);
    shared.sort_by_cached_key(|(rows, name)| (std::cmp::Reverse(*rows), names::natural_order(name)));
    let are_codes = shared.iter().map(|(rows, _)| rows).sum::<usize>() * 10 >= column.filled() * 8;
    // Years are the longest codes. Longer numbers may be dates of birth or record numbers.
    let is_long =
        |(_, name): &(usize, String)| fast_float2::parse::<f64, _>(name).is_ok_and(|code| code.abs() >= 1e4);
    if matches!(kind, Kind::Number | Kind::Unreadable) && (!are_codes || shared.iter().any(is_long)) {
        shared.clear();
    }
    let constant = match kind {
        Kind::Number => rules.is_nearly_constant(column.measured_cells().map(|(_, number)| number)),
        Kind::Category | Kind::YesNo => shared.len() < 2,
        _ => false,
    };
    let findings = view.checks(column, kind, clusters, rules);
    Ok(ColumnDescription {
        name: column.name.clone(),
        kind,
        missing: column.missing.len(),
        levels: shared.into_iter().map(|(_, name)| name).collect(),
        unit: column.unit.clone().filter(|_| {
            column
                .rows_with_unit()
                .is_none_or(|rows| kind != Kind::Text && checks::are_enough(&rows, clusters, rules))
        }),
        constant,
        patchy: false,
        repeats: clusters.is_none() && column.repeats_identifiers(),
        problem: (kind == Kind::Unreadable)
            .then(|| column.numbers().err())
            .flatten()
            .map(|problem| *problem.cause)
            .or(why_personal)
            .or((kind == Kind::Text && column.has_several_units()).then(|| catalog::several_units(0))),
        label: column.label.clone(),
        value_labels: if kind == Kind::Number { common_labels(column, clusters, rules) } else { Vec::new() },
        warnings: findings.into_iter().filter_map(|finding| finding.public).collect(),
    })
}

/// The labels of the values that enough rows share. Those of an identifier could be people's names.
fn common_labels(column: &Column, clusters: Option<&Clusters>, rules: Rules) -> Vec<(f64, String)> {
    let labels = &column.value_labels;
    if labels.is_empty()
        || labels.len() > FEW_CODES
        || column.is_named_like_an_identifier()
        || column.why_personal().is_some()
    {
        return Vec::new();
    }
    let is_common =
        |own: &&(f64, String)| checks::are_enough(&column.rows_with_number(own.0), clusters, rules);
    labels.iter().filter(is_common).cloned().collect()
}

fn is_usable(kind: Kind) -> bool {
    matches!(kind, Kind::Number | Kind::YesNo | Kind::Category)
}

/// Gaps often come together, and complete rows then lose far fewer than the columns' counts suggest.
fn rows_with_gaps(table: &Table, columns: &[ColumnDescription], rules: Rules) -> Option<usize> {
    let is_offered = |own: &ColumnDescription| is_usable(own.kind) && own.is_half_filled(table.rows);
    let (mut has_gap, mut sum) = (vec![false; table.rows], 0);
    for (described, column) in columns.iter().zip(&table.columns).filter(|(own, _)| is_offered(own)) {
        column.missing.iter().for_each(|row| has_gap[*row as usize] = true);
        sum += described.missing;
    }
    Some(has_gap.iter().filter(|has| **has).count().next_multiple_of(rules.min_rows))
        .filter(|rows| *rows < sum)
}

fn mark_patchy(table: &Table, columns: &mut [ColumnDescription]) {
    let mut order: Vec<usize> =
        (0..columns.len()).filter(|&j| columns[j].missing > 0 && is_usable(columns[j].kind)).collect();
    order.sort_by_cached_key(|&j| (columns[j].missing, names::natural_order(&columns[j].name)));
    let (mut is_lost, mut kept) = (vec![false; table.rows], table.rows);
    for j in order {
        let missing = &table.columns[j].missing;
        let cost = missing.iter().filter(|row| !is_lost[**row as usize]).count();
        let share = |rows: usize| rows as f64 / table.rows as f64;
        columns[j].patchy = share(missing.len()) > MOST_MISSING || share(kept - cost) < LEAST_KEPT;
        if !columns[j].patchy {
            missing.iter().for_each(|row| is_lost[*row as usize] = true);
            kept -= cost;
        }
    }
}
