//! A site's weights and clusters, read from its table and checked.

use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::model::{FEWEST_ROWS, Settings, Term};
use crate::site::Rules;
use crate::site::prepare::terms::TermSource;
use crate::stats::design::Design;

use crate::stats::sampling::{Sampling, effective_rows};
use crate::table::Column;

/// Weights that leave less than this share of the rows in effect earn a warning.
const LEAST_IN_EFFECT: f64 = 0.1;

/// Takes from `rows` those that have no cluster or a weight of zero.
pub fn read(source: &mut TermSource, settings: &Settings, rows: &mut Vec<usize>) -> Result<Sampling> {
    let mut sampling = Sampling::default();
    if let Some(name) = &settings.cluster {
        let column = source.column(name)?;
        check_names(column)?;
        rows.retain(|row| column.missing.binary_search(&(*row as u32)).is_err());
        sampling.clusters = Some(column.clusters().of_row);
    }
    if let Some(name) = &settings.weights {
        let (missing, weights) = (&source.column(name)?.missing, source.numbers(&Term::column(name))?);
        refuse_weights(name, false, missing.iter().map(|row| *row as usize).collect())?;
        refuse_weights(name, true, (0..weights.len()).filter(|row| weights[*row] < 0.0).collect())?;
        if weights.iter().all(|weight| *weight == 0.0) {
            return Err(catalog::zero_weights(name));
        }
        rows.retain(|row| weights[*row] > 0.0);
        let mean = rows.iter().map(|row| weights[*row]).sum::<f64>() / rows.len() as f64;
        sampling.weights = Some(weights.iter().map(|weight| weight / mean).collect());
    }
    Ok(sampling)
}

/// Numbers are read as doubles, in which 1.1 and 1.10 are the same, and so are long ones that begin alike.
fn check_names(cluster: &Column) -> Result<()> {
    if cluster.number_cells().all(|(_, number)| number.fract() == 0.0 && number.abs() < 9e15) {
        return Ok(());
    }
    Err(catalog::inexact_cluster_numbers(&cluster.name))
}

/// Refuses to make sites of a column's levels if a cluster would then lie at several.
pub fn check_split(cluster: &Column, by: &Column) -> Result<()> {
    let (sites, is_filled) =
        (by.clusters().of_row, |row: &&usize| cluster.missing.binary_search(&(**row as u32)).is_err());
    let is_scattered =
        |rows: &Vec<usize>| rows.iter().filter(is_filled).any(|row| sites[*row] != sites[rows[0]]);
    if !cluster.clusters().members().iter().any(is_scattered) {
        return Ok(());
    }
    Err(catalog::split_scatters_clusters(&by.name, &cluster.name))
}

fn refuse_weights(name: &str, are_negative: bool, rows: Vec<usize>) -> Result<()> {
    rows.first()
        .map_or(Ok(()), |first| Err(catalog::unusable_weights(name, are_negative, rows.len(), first + 1)))
}

/// Refuses too few clusters, and weights that would set a few rows apart from an unweighted study.
pub fn check(design: &Design, sampling: &Sampling, settings: &Settings, rules: Rules) -> Result<()> {
    let needed = rules.min_rows.max(2);
    if let Some((name, clusters)) = settings.cluster.as_ref().zip(design.clusters())
        && clusters.count < needed
    {
        return Err(catalog::too_few_clusters(name, clusters.count, needed));
    }
    if let Some((name, weights)) = settings.weights.as_ref().zip(sampling.weights.as_ref())
        && weights.iter().any(|weight| *weight != weights[0])
        && rules.is_nearly_constant(weights.iter().copied())
    {
        return Err(catalog::nearly_constant_weights(name));
    }
    Ok(())
}

/// Refuses weights that leave hardly any rows in effect, and gives a warning if they leave a small share.
pub fn uneven_weights(design: &Design, settings: &Settings) -> Result<Option<Diagnostic>> {
    let Some((name, weights)) = settings.weights.as_ref().zip(design.weights()) else { return Ok(None) };
    let rows = effective_rows(weights);

    if rows < FEWEST_ROWS as f64 && rows < LEAST_IN_EFFECT * design.height() as f64 {
        return Err(catalog::weights_too_uneven(name, FEWEST_ROWS));
    }
    Ok((rows < LEAST_IN_EFFECT * design.height() as f64).then(|| catalog::uneven_weights(name)))
}
