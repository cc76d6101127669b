//! A standardised design matrix that borrows a table's columns and never copies them.

use super::kernels::{add_weighted, column_mut, weighted_gram};
use super::sampling::{Clusters, Sampling};
use super::simd::{centred_dot, moments};
use super::traversal::Traversal;
use nalgebra::DMatrix;
use std::borrow::Cow;
use std::sync::Arc;

/// Rows are turned into dense blocks this many at a time, which fits the processor's cache. A power of
/// two would put all the columns in the same few places there.
const BLOCK_ROWS: usize = 248;

/// Where one column of the design gets its values.
#[derive(Clone)]
pub enum Values {
    Numbers(Arc<Vec<f64>>),
    /// 1 where the code equals the given one. All levels of a category share their codes.
    Level(Arc<Vec<u16>>, u16),
}

impl Values {
    #[inline(always)]
    pub fn at(&self, row: usize) -> f64 {
        match self {
            Self::Numbers(numbers) => numbers[row],
            Self::Level(codes, code) => f64::from(codes[row] == *code),
        }
    }

    pub fn shares_codes(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Level(a, _), Self::Level(b, _)) if Arc::ptr_eq(a, b))
    }
}

#[derive(Clone)]
pub struct Feature {
    pub values: Values,
    pub centre: f64,
    /// The standard deviation; 0 for a constant, whose column is all zeros.
    pub scale: f64,
    /// The share of the column's variance that lies in its most extreme row.
    pub peak_share: f64,
    /// The rows of the table in which its value is imputed, ascending.
    pub imputed: Option<Arc<Vec<usize>>>,
}

impl Feature {
    fn new(values: Values, rows: usize, shift: f64, (sum, squares, peak): (f64, f64, f64)) -> Self {
        let mean = sum / rows.max(1) as f64;
        let variation = (squares - sum * mean).max(0.0);
        let (centre, scale) = (shift + mean, (variation / rows.max(1) as f64).sqrt());
        // Variation in the last two bits is rounding, and squares below this floor would underflow.
        let varies = scale > (f64::EPSILON * centre.abs()).max(1e-60);
        let peak_share = if varies { peak / variation } else { 0.0 };
        Self { values, centre, scale: if varies { scale } else { 0.0 }, peak_share, imputed: None }
    }

    fn inverse_scale(&self) -> f64 {
        if self.scale > 0.0 { 1.0 / self.scale } else { 0.0 }
    }
}

/// Some rows of some columns, each column with mean 0 and variance 1 on the rows it was made with.
#[derive(Clone)]
pub struct Design {
    features: Arc<Vec<Feature>>,
    /// Rows of the table, ascending.
    rows: Arc<Vec<usize>>,
    table_rows: usize,
    traversal: Arc<Traversal>,
    sampling: Arc<Sampling>,
}

impl Design {
    pub fn new(columns: &[Values], table_rows: usize, rows: Vec<usize>) -> Self {
        let mut features = Vec::with_capacity(columns.len());
        let mut scratch = Vec::new();
        for group in columns.chunk_by(Values::shares_codes) {
            match &group[0] {
                Values::Numbers(numbers) => {
                    let mut x = numbers.as_slice();
                    if rows.len() < table_rows {
                        scratch.clear();
                        scratch.extend(rows.iter().map(|&i| numbers[i]));
                        x = &scratch;
                    }
                    let shift = typical(x);
                    features.push(Feature::new(group[0].clone(), x.len(), shift, moments(x, shift)));
                }
                Values::Level(codes, _) => {
                    let counts = level_sums(rows.iter().map(|&i| (codes[i], 1.0)));
                    features.extend(group.iter().map(|values| {
                        let count = level_sum(&counts, values);
                        let rarer = count.min(rows.len() as f64 - count);
                        let shift = f64::from(count > rarer);
                        let sum = count - shift * rows.len() as f64;
                        Feature::new(values.clone(), rows.len(), shift, (sum, rarer, 1.0))
                    }));
                }
            }
        }
        let traversal = Arc::new(Traversal::new(&rows, table_rows));
        Self {
            traversal,
            features: Arc::new(features),
            rows: Arc::new(rows),
            table_rows,
            sampling: Arc::default(),
        }
    }

    /// The same rows, with their weights and clusters. Its own products stay unweighted.
    pub fn sampled(self, sampling: Arc<Sampling>) -> Self {
        Self { sampling, ..self }
    }

    /// The same, knowing in which rows of the table each column is `imputed`.
    pub fn imputed_in(mut self, imputed: &[Option<Arc<Vec<usize>>>]) -> Self {
        let is_here = |rows: &Arc<Vec<usize>>| rows.iter().any(|row| self.rows.binary_search(row).is_ok());
        for (feature, rows) in Arc::make_mut(&mut self.features).iter_mut().zip(imputed) {
            feature.imputed = rows.clone().filter(is_here);
        }
        self
    }

    pub fn is_imputed(&self) -> bool {
        self.features.iter().any(|own| own.imputed.is_some())
    }

    /// The positions of the rows in which column j is imputed.
    pub fn imputed(&self, j: usize) -> impl Iterator<Item = usize> {
        self.features[j]
            .imputed
            .iter()
            .flat_map(|rows| rows.iter())
            .filter_map(|row| self.rows.binary_search(row).ok())
    }

    /// The same rows and units, with other `values` in the columns.
    pub fn with_cells(&self, values: Vec<Values>) -> Self {
        let features =
            self.features.iter().zip(values).map(|(own, values)| Feature { values, ..own.clone() });
        Self { features: Arc::new(features.collect()), ..self.clone() }
    }

    /// Other columns for the same rows, which are given for those rows alone.
    pub fn with_values(&self, columns: &[Values]) -> Self {
        let sampling = Sampling { weights: self.weights(), clusters: self.clusters().map(|own| own.of_row) };
        Self::new(columns, self.height(), (0..self.height()).collect()).sampled(Arc::new(sampling))
    }

    pub fn is_sampled(&self) -> bool {
        self.sampling.weights.is_some() || self.sampling.clusters.is_some()
    }

    pub fn weights(&self) -> Option<Vec<f64>> {
        Some(super::pick(self.sampling.weights.as_ref()?, &self.rows))
    }

    pub fn weight(&self, position: usize) -> f64 {
        self.sampling.weights.as_ref().map_or(1.0, |weights| weights[self.rows[position]])
    }

    /// Each row's value times its weight.
    pub fn weighted<'a>(&self, values: &'a [f64]) -> Cow<'a, [f64]> {
        let Some(weights) = &self.sampling.weights else { return values.into() };
        values.iter().zip(self.rows.iter()).map(|(value, row)| value * weights[*row]).collect()
    }

    /// The weighted mean of a value for each row.
    pub fn mean(&self, values: &[f64]) -> f64 {
        let total = self.weights().map_or(values.len() as f64, |weights| weights.iter().sum());
        self.weighted(values).iter().sum::<f64>() / total
    }

    pub fn clusters(&self) -> Option<Clusters> {
        self.sampling.clusters_at(&self.rows)
    }

    /// Column j of X.
    pub fn column(&self, j: usize) -> impl Iterator<Item = f64> {
        let (feature, factor) = (&self.features[j], self.features[j].inverse_scale());
        self.rows.iter().map(move |row| (feature.values.at(*row) - feature.centre) * factor)
    }

    /// One column in its rows, in the data's own units.
    pub fn own_values(&self, column: usize) -> Vec<f64> {
        self.table_rows().iter().map(|row| self.features()[column].values.at(*row)).collect()
    }

    pub fn sampling(&self) -> &Sampling {
        &self.sampling
    }

    pub fn height(&self) -> usize {
        self.rows.len()
    }

    pub fn width(&self) -> usize {
        self.features.len()
    }

    pub fn features(&self) -> &[Feature] {
        &self.features
    }

    pub fn table_rows(&self) -> &[usize] {
        &self.rows
    }

    /// The same standardised columns on the rows at `positions`, which ascend.
    pub fn with_rows(&self, positions: &[usize]) -> Self {
        if positions.len() == self.height() {
            return self.clone();
        }
        let rows = super::pick(&self.rows, positions);
        Self {
            traversal: Arc::new(Traversal::new(&rows, self.table_rows)),
            rows: Arc::new(rows),
            ..self.clone()
        }
    }

    pub fn with_columns(&self, columns: &[usize]) -> Self {
        Self {
            features: Arc::new(columns.iter().map(|&j| self.features[j].clone()).collect()),
            ..self.clone()
        }
    }

    /// Xb
    pub fn multiply(&self, coefficients: &[f64]) -> Vec<f64> {
        crate::host::checkpoint();
        let traversal = &self.traversal;
        let mut out = vec![0.0; traversal.length];
        let mut streamed = Vec::new();
        for (feature, coefficient) in self.features.iter().zip(coefficients).filter(|(_, b)| **b != 0.0) {
            let (factor, centre) = (coefficient * feature.inverse_scale(), feature.centre);
            match &feature.values {
                Values::Numbers(x) if traversal.streams() => streamed.push((factor, x.as_slice(), centre)),
                Values::Level(codes, code) if traversal.streams() => {
                    let steps = [-factor * centre, factor * (1.0 - centre)];
                    for (places, first_row) in &traversal.stretches {
                        let cells = out[places.clone()].iter_mut().zip(&codes[*first_row..]);
                        cells.for_each(|(out, c)| *out += steps[usize::from(c == code)]);
                    }
                }
                values => {
                    let rows = out.iter_mut().zip(self.rows.iter());
                    rows.for_each(|(out, &i)| *out += factor * (values.at(i) - centre));
                }
            }
        }
        for (places, first_row) in &traversal.stretches {
            for &(factor, x, centre) in &streamed {
                out[places.clone()]
                    .iter_mut()
                    .zip(&x[*first_row..])
                    .for_each(|(out, x)| *out += factor * (x - centre));
            }
        }
        if out.len() == self.height() { out } else { super::pick(&out, &self.rows) }
    }

    /// y − Xb
    pub fn remainders(&self, response: &[f64], coefficients: &[f64]) -> Vec<f64> {
        let mut remainders = self.multiply(coefficients);
        remainders.iter_mut().zip(response).for_each(|(fitted, y)| *fitted = y - *fitted);
        remainders
    }

    /// The same for a `response` and `slopes` in the data's own units.
    pub fn own_remainders(&self, response: &[f64], slopes: &[f64]) -> Vec<f64> {
        let features = self.features().iter().zip(slopes);
        let standard: Vec<f64> = features.clone().map(|(feature, slope)| slope * feature.scale).collect();
        let centre: f64 = features.map(|(feature, slope)| slope * feature.centre).sum();
        self.remainders(response, &standard).into_iter().map(|own| own - centre).collect()
    }

    /// Xᵀv
    pub fn correlate(&self, v: &[f64]) -> Vec<f64> {
        crate::host::checkpoint();
        let traversal = &self.traversal;
        let (mut out, mut streamed) = (Vec::with_capacity(self.width()), Vec::new());
        for group in self.features.chunk_by(|a, b| a.values.shares_codes(&b.values)) {
            let (first, pairs) = (&group[0], self.rows.iter().zip(v));
            match &first.values {
                Values::Numbers(x) if traversal.streams() => {
                    streamed.push((out.len(), x.as_slice(), first.centre));
                    out.push(0.0);
                }
                Values::Numbers(x) => out.push(pairs.map(|(&i, v)| (x[i] - first.centre) * v).sum()),
                Values::Level(codes, _) => {
                    let sums = level_sums(pairs.map(|(&i, v)| (codes[i], *v)));
                    let total: f64 = sums.iter().sum();
                    out.extend(group.iter().map(|f| level_sum(&sums, &f.values) - f.centre * total));
                }
            }
        }
        let padded = (traversal.length > v.len()).then(|| super::embed(v, &self.rows, traversal.length));
        for (places, first_row) in &traversal.stretches {
            let v = &padded.as_deref().unwrap_or(v)[places.clone()];
            streamed
                .iter()
                .for_each(|&(j, x, centre)| out[j] += centred_dot(&x[*first_row..][..v.len()], centre, v));
        }
        out.iter_mut().zip(self.features.iter()).for_each(|(out, f)| *out *= f.inverse_scale());
        out
    }

    /// [1, X] at the given rows of the table. `run` is the first of them, if the rest follow it without a gap.
    fn dense_at(&self, table_rows: &[usize], run: Option<usize>) -> DMatrix<f64> {
        let mut block = DMatrix::zeros(table_rows.len(), self.width() + 1);
        column_mut(&mut block, 0).fill(1.0);
        for (j, feature) in self.features.iter().enumerate() {
            let (out, centre, factor) =
                (column_mut(&mut block, j + 1), feature.centre, feature.inverse_scale());
            match (&feature.values, run) {
                (Values::Numbers(x), Some(first)) => {
                    out.iter_mut().zip(&x[first..]).for_each(|(out, x)| *out = (x - centre) * factor)
                }
                (Values::Numbers(x), None) => {
                    out.iter_mut().zip(table_rows).for_each(|(out, &i)| *out = (x[i] - centre) * factor)
                }
                (values, _) => out
                    .iter_mut()
                    .zip(table_rows)
                    .for_each(|(out, &i)| *out = (values.at(i) - centre) * factor),
            }
        }
        block
    }

    /// [1, X] at the rows at `positions`.
    pub fn dense(&self, positions: &[usize]) -> DMatrix<f64> {
        self.dense_at(&super::pick(&self.rows, positions), None)
    }

    /// [1, X] a block of rows at a time, each with its first row's position.
    pub fn blocks(&self) -> impl Iterator<Item = (usize, DMatrix<f64>)> {
        (0..).step_by(BLOCK_ROWS).zip(self.rows.chunks(BLOCK_ROWS)).map(|(start, rows)| {
            crate::host::checkpoint();
            let run = Some(rows[0]).filter(|first| rows[rows.len() - 1] == first + rows.len() - 1);
            (start, self.dense_at(rows, run))
        })
    }

    /// ZᵀWZ for Z = [1, X] and a diagonal W, by default the identity.
    pub fn gram(&self, weights: Option<&[f64]>) -> DMatrix<f64> {
        let zero = DMatrix::zeros(self.width() + 1, self.width() + 1);
        self.blocks().fold(zero, |sum, (start, block)| match weights {
            Some(weights) => sum + weighted_gram(&block, &weights[start..]),
            None => sum + super::kernels::gram(&block),
        })
    }

    /// X folded into `height` rows, each a sum of every `height`-th row with patternless weights.
    /// A linear relation between columns survives the folding.
    pub fn sketch(&self, height: usize) -> DMatrix<f64> {
        let mut weights = vec![0.0; self.rows.last().map_or(0, |last| last + 1)];
        self.rows.iter().for_each(|&i| weights[i] = 1.5 + super::pseudorandom(i as u64));
        let mut sketch = DMatrix::zeros(height, self.width());
        for (j, feature) in self.features.iter().enumerate() {
            let (out, centre) = (column_mut(&mut sketch, j), feature.centre);
            for (fold, weights) in weights.chunks(height).enumerate() {
                match &feature.values {
                    Values::Numbers(x) => {
                        add_weighted(&mut out[..weights.len()], weights, &x[fold * height..], centre)
                    }
                    Values::Level(codes, code) => (out.iter_mut().zip(weights))
                        .zip(&codes[fold * height..])
                        .for_each(|((out, w), c)| *out += w * (f64::from(c == code) - centre)),
                }
            }
            let factor = feature.inverse_scale();
            out.iter_mut().for_each(|out| *out *= factor);
        }
        sketch
    }
}

/// A value from the bulk of `x`, so that one pass about it gives an accurate variance.
fn typical(x: &[f64]) -> f64 {
    let mut sample: Vec<f64> = x.iter().step_by(x.len() / 7 + 1).copied().collect();
    sample.sort_by(f64::total_cmp);
    sample.get(sample.len() / 2).copied().unwrap_or(0.0)
}

fn level_sums(terms: impl Iterator<Item = (u16, f64)>) -> Vec<f64> {
    let mut sums = Vec::new();
    for (code, term) in terms {
        if usize::from(code) >= sums.len() {
            sums.resize(usize::from(code) + 1, 0.0);
        }
        sums[usize::from(code)] += term;
    }
    sums
}

fn level_sum(sums: &[f64], values: &Values) -> f64 {
    match values {
        Values::Level(_, code) => sums.get(usize::from(*code)).copied().unwrap_or(0.0),
        Values::Numbers(_) => 0.0,
    }
}
