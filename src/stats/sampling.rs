//! How rows were sampled: their weights and their clusters.

use super::pick;

/// For every row of a table.
#[derive(Default)]
pub struct Sampling {
    /// Their mean is 1 over the rows that are used.
    pub weights: Option<Vec<f64>>,
    /// Numbered from 0, in an order that does not depend on the rows'.
    pub clusters: Option<Vec<usize>>,
}

/// Some rows' clusters, numbered from 0 without a gap.
#[derive(Clone)]
pub struct Clusters {
    pub of_row: Vec<usize>,
    pub count: usize,
}

impl Clusters {
    /// Rows with the same key are one cluster. The clusters are in the order of their keys.
    pub fn new(keys: &[u64]) -> Self {
        let mut distinct = keys.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        let of_row = keys.iter().map(|key| distinct.partition_point(|other| other < key)).collect();
        Self { of_row, count: distinct.len() }
    }

    pub fn sums(&self, values: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let mut sums = vec![0.0; self.count];
        self.of_row.iter().zip(values).for_each(|(cluster, value)| sums[*cluster] += value);
        sums
    }

    pub fn sizes(&self) -> Vec<f64> {
        self.sums(std::iter::repeat(1.0))
    }

    /// Each cluster's rows.
    pub fn members(&self) -> Vec<Vec<usize>> {
        let mut members = vec![Vec::new(); self.count];
        self.of_row.iter().enumerate().for_each(|(row, cluster)| members[*cluster].push(row));
        members
    }
}

impl Sampling {
    pub fn clusters_at(&self, rows: &[usize]) -> Option<Clusters> {
        let mut of_row = pick(self.clusters.as_ref()?, rows);
        let mut numbers = vec![0; of_row.iter().max().map_or(0, |last| last + 1)];
        of_row.iter().for_each(|cluster| numbers[*cluster] = 1);
        let mut count = 0;
        for number in &mut numbers {
            count += std::mem::replace(number, count);
        }
        of_row.iter_mut().for_each(|cluster| *cluster = numbers[*cluster]);
        Some(Clusters { of_row, count })
    }
}

/// Kish's effective number of rows.
pub fn effective_rows(weights: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, squares) = weights.into_iter().fold((0.0, 0.0), |(sum, squares), w| (sum + w, squares + w * w));
    if squares > 0.0 { sum * sum / squares } else { 0.0 }
}

/// As many values, which need no weights: the evenly spaced quantiles of the weighted ones. NaN is left out.
pub fn unweighted(values: &[f64], weights: Option<&[f64]>) -> Vec<f64> {
    let Some(weights) = weights else {
        let mut values = values.to_vec();
        values.retain(|x| !x.is_nan());
        return values;
    };
    let mut order: Vec<usize> = (0..values.len()).filter(|row| !values[*row].is_nan()).collect();
    super::sort_by_value(&mut order, values);
    let step = order.iter().map(|row| weights[*row]).sum::<f64>() / order.len() as f64;
    let (mut even, mut below) = (Vec::with_capacity(order.len()), 0.0);
    for row in order {
        below += weights[row];
        even.resize((below / step).round() as usize, values[row]);
    }
    even
}
