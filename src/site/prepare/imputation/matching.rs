//! Draws for one column's gaps, by predictive mean matching.

use super::equations::standardised;
use super::variable::{Kind, Variable, fences};
use super::{Random, lot};
use crate::stats::factor::{Factor, block};
use crate::stats::kernels::{column, combine, dot, gram, minus, times};
use crate::stats::sampling::Clusters;
use crate::stats::{embed, pick};
use nalgebra::DMatrix;
use rand::RngExt;
use rand_distr::StandardNormal;

/// A gap's donor is one of so many rows whose predictions are nearest to its own.
const DONORS: usize = 10;
/// Of each predictor's variance. It keeps an equation solvable when its predictors add up to each other.
const RIDGE: f64 = 1e-6;

/// The predictors as they stand: an intercept, and then standardised columns.
pub struct Predictors<'a> {
    pub cells: &'a DMatrix<f64>,
    pub gram: &'a DMatrix<f64>,
    pub clusters: Option<&'a Clusters>,
    pub min_rows: usize,
}

/// Least squares on some of the predictors and some of the rows.
pub struct Regression<'a> {
    all: &'a Predictors<'a>,
    columns: &'a [usize],
    rows: Vec<usize>,
    gram: DMatrix<f64>,
}

struct Fit {
    /// In every row.
    predictions: Vec<f64>,
    /// A draw from the coefficients' posterior distribution.
    drawn: Vec<f64>,
}

impl<'a> Regression<'a> {
    pub fn new(all: &'a Predictors, columns: &'a [usize]) -> Self {
        Self { all, columns, rows: (0..all.cells.nrows()).collect(), gram: block(all.gram, columns) }
    }

    /// Most rows stay, so the others are taken out of the Gram matrix.
    fn keep(&mut self, stays: impl Fn(usize) -> bool) {
        let gone: Vec<usize>;
        (self.rows, gone) = self.rows.iter().partition(|row| stays(**row));
        let cells: Vec<Vec<f64>> = self.columns(None).map(|own| pick(own, &gone)).collect();
        self.gram -= gram(&DMatrix::from_vec(gone.len(), cells.len(), cells.concat()));
    }

    fn columns<'b>(&'b self, extra: Option<&'b [f64]>) -> impl Iterator<Item = &'b [f64]> {
        self.columns.iter().map(|j| column(self.all.cells, *j)).chain(extra)
    }

    /// The `extra` predictor comes last.
    fn fit(&self, target: &[f64], extra: Option<&[f64]>, random: &mut Random) -> Fit {
        let sums = |values: &[f64]| -> Vec<f64> {
            let counted = embed(&pick(values, &self.rows), &self.rows, values.len());
            self.columns(extra).map(|own| dot(own, &counted)).collect()
        };
        let size = self.columns(extra).count();
        let mut gram = self.gram.clone().resize(size, size, 0.0);
        for (j, sum) in extra.map(sums).into_iter().flatten().enumerate() {
            (gram[(j, size - 1)], gram[(size - 1, j)]) = (sum, sum);
        }
        // A predictor that hardly varies in these rows would get a wild draw.
        let is_blind: Vec<bool> = (0..size).map(|j| gram[(j, j)] < 1e-3 * self.rows.len() as f64).collect();
        for j in 1..size {
            gram[(j, j)] *= 1.0 + RIDGE;
            gram[(j, j)] += f64::from(is_blind[j]) * self.rows.len() as f64;
        }
        let factor = Factor::new(&gram);
        let (coefficients, mut predictions) = (factor.solve(&sums(target)), vec![0.0; target.len()]);
        combine(&mut predictions, coefficients.iter().copied().zip(self.columns(extra)));
        let squares: f64 = self.rows.iter().map(|row| (target[*row] - predictions[*row]).powi(2)).sum();
        let error_scale = (squares / self.rows.len().saturating_sub(size).max(1) as f64).sqrt();
        let noise: Vec<f64> =
            (0..size).map(|_| error_scale * random.sample::<f64, _>(StandardNormal)).collect();
        let drawn = minus(&coefficients, &factor.solve(&times(&factor.root().transpose(), &noise)));
        Fit { predictions, drawn }
    }
}

/// Finds a donor for each gap.
struct Matcher {
    /// Each donor's prediction and row, in the order of the predictions.
    donors: Vec<(f32, u32)>,
    /// Each gap's prediction by the drawn coefficients.
    wanted: Vec<f64>,
    /// Each row's, with far ones drawn in.
    residuals: Vec<f64>,
    /// All of those are in standard units, of this mean and standard deviation.
    units: (f64, f64),
}

impl Matcher {
    /// `target` holds the present draws in the gaps.
    fn new(regression: &Regression, target: &[f64], variable: &Variable, random: &mut Random) -> Self {
        let (Predictors { clusters, min_rows, .. }, rows) = (regression.all, &regression.rows);
        let (centred, mean, factor) = standardised(target.to_vec());
        let neighbours =
            clusters.filter(|_| !variable.is_by_cluster).map(|own| mean_of_others(own, &centred));
        let Fit { predictions, drawn } = regression.fit(&centred, neighbours.as_deref(), random);
        let mut wanted = vec![0.0; variable.gaps.len()];
        for (coefficient, cells) in drawn.iter().zip(regression.columns(neighbours.as_deref())) {
            wanted.iter_mut().zip(&variable.gaps).for_each(|(own, row)| *own += coefficient * cells[*row]);
        }
        let donors = sorted(&predictions, rows);
        let mut residuals = minus(&centred, &predictions);
        let [low, _, high] = fences(&residuals, rows, *clusters, *min_rows);
        // The errors of the fitted and of the drawn coefficients spread the draws too. At many small sites, that would
        // add up to a bias toward zero.
        let fitted = drawn.len() as f64 / rows.len().saturating_sub(drawn.len()).max(1) as f64;
        let shrinkage = ((1.0 - 2.0 * fitted).max(0.0) * (1.0 + fitted)).sqrt();
        residuals.iter_mut().for_each(|own| *own = shrinkage * own.clamp(low, high));
        Self { donors, wanted, residuals, units: (mean, if factor > 0.0 { 1.0 / factor } else { 0.0 }) }
    }

    /// The donors of the gap at that `place` among the gaps.
    fn nearest(&self, place: usize, random: &mut Random) -> impl Iterator<Item = usize> {
        let (donors, wanted) = (&self.donors, self.wanted[place] as f32);
        let mut below = donors.partition_point(|own| own.0 < wanted);
        let mut above = below;
        for _ in 0..DONORS.min(donors.len()) {
            let is_lower = below > 0
                && donors.get(above).is_none_or(|upper| wanted - donors[below - 1].0 < upper.0 - wanted);
            (below, above) = if is_lower { (below - 1, above) } else { (below, above + 1) };
        }
        // Where more rows are tied than there is room for, any of them may be a donor.
        let cut = [below.wrapping_sub(1), above].map(|outside| donors.get(outside).map(|own| own.0));
        (below..above).map(move |mut found| {
            let key = donors[found].0;
            if cut.contains(&Some(key)) {
                let first = donors.partition_point(|own| own.0 < key);
                found = first + lot(donors[first..].partition_point(|own| own.0 == key), random);
            }
            donors[found].1 as usize
        })
    }
}

/// The `rows` with their `predictions`, in the order of those. Each pair is sorted as one integer, which is several
/// times as fast.
fn sorted(predictions: &[f64], rows: &[usize]) -> Vec<(f32, u32)> {
    let key = |&row: &usize| {
        let bits = (predictions[row] as f32).to_bits();
        u64::from(if bits >> 31 == 0 { bits | 1 << 31 } else { !bits }) << 32 | row as u64
    };
    let mut keys: Vec<u64> = rows.iter().map(key).collect();
    keys.sort_unstable_by_key(|key| *key);
    keys.into_iter().map(|key| (predictions[key as u32 as usize] as f32, key as u32)).collect()
}

/// For each row, the mean of the rest of its cluster. It is 0 for a row that is alone.
fn mean_of_others(clusters: &Clusters, values: &[f64]) -> Vec<f64> {
    let (sums, sizes) = (clusters.sums(values.iter().copied()), clusters.sizes());
    let of_row = |(value, &own): (&f64, &usize)| (sums[own] - value) / (sizes[own] - 1.0).max(1.0);
    values.iter().zip(&clusters.of_row).map(of_row).collect()
}

/// A number has one matcher. A category has one for each level but the last, which tells it from the later levels.
pub struct Sampler<'a> {
    variable: &'a Variable,
    present: &'a [f64],
    matchers: Vec<Matcher>,
}

impl<'a> Sampler<'a> {
    /// `present` is the column with its latest draws. It must have a donor. Without the response among the predictors,
    /// the rows that have the column may be unlike the others, so the equation must be fitted `on_all_rows`.
    pub fn new(
        mut regression: Regression,
        variable: &'a Variable,
        present: &'a [f64],
        on_all_rows: bool,
        random: &mut Random,
    ) -> Self {
        let mut is_donor = vec![false; present.len()];
        variable
            .donors
            .iter()
            .chain(variable.gaps.iter().filter(|_| on_all_rows))
            .for_each(|row| is_donor[*row] = true);
        regression.keep(|row| is_donor[row]);
        let matchers = match &variable.kind {
            Kind::Number { .. } => vec![Matcher::new(&regression, present, variable, random)],
            Kind::Category(levels) => {
                let of_level = |level: &f64| {
                    let is_at: Vec<f64> = present.iter().map(|code| f64::from(code == level)).collect();
                    let matcher = Matcher::new(&regression, &is_at, variable, random);
                    regression.keep(|row| present[row] != *level);
                    matcher
                };
                levels[..levels.len() - 1].iter().map(of_level).collect()
            }
        };
        Self { variable, present, matchers }
    }

    /// Puts into `found` some values for the gap at that `place` among the gaps, each with its donor.
    pub fn candidates(&self, place: usize, found: &mut Vec<(f64, usize)>, random: &mut Random) {
        let (values, is_other) = (self.present, |donor: &usize| *donor != self.variable.gaps[place]);
        found.clear();
        match &self.variable.kind {
            Kind::Number { shared, range } => {
                let Matcher { wanted, residuals, units: (mean, deviation), .. } = &self.matchers[0];
                let value = |donor: usize| {
                    let own = mean + deviation * (wanted[place] + residuals[donor]);
                    let is_shared = shared.binary_search_by(|other| other.total_cmp(&values[donor])).is_ok();
                    // To stop at the end of the range would copy one value many times.
                    (if is_shared || !range.contains(&own) { values[donor] } else { own }, donor)
                };
                found.extend(self.matchers[0].nearest(place, random).filter(is_other).map(value));
            }
            Kind::Category(levels) => {
                let (last, mut donors) = (levels[levels.len() - 1], Vec::new());
                found.resize(DONORS, (last, self.variable.donors[0]));
                for (matcher, level) in self.matchers.iter().zip(levels) {
                    donors.clear();
                    donors.extend(matcher.nearest(place, random).filter(is_other));
                    for own in found.iter_mut().filter(|own| own.0 == last) {
                        let Some(&donor) = donors.get(lot(donors.len(), random)) else { continue };
                        *own = (if values[donor] == *level { *level } else { last }, donor);
                    }
                }
            }
        }
    }
}
