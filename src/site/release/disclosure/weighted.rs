//! Gram matrices whose rows have weights, as they may be sent. Uneven weights could leave a few rows to carry a
//! group, and any weights would show which cells of a cross table are empty.

use super::{DOMINANT, Hat, Reportable, Rules, Units};
use crate::diagnostic::{Result, catalog};
use crate::site::rules::groups::RowSet;
use crate::stats::factor::{Factor, block};
use crate::stats::kernels::{cross, gram, sandwich, squared_row_norms};
use crate::stats::lasso::centred;
use crate::stats::sampling::effective_rows;
use nalgebra::{DMatrix, DVector};

/// Weights are very uneven if they rest in effect on under this share of the rows.
const UNEVEN: f64 = 0.6;
/// A Newton step is worse than none if its matrix is off by more than this factor in some direction.
const MOST_DISTORTION: f64 = 4.0;

pub struct WeightedGrams<'a> {
    hat: &'a Hat,
    /// Smallest first.
    groups: Vec<RowSet>,
    /// The centred Gram matrix that a summary may hold, and the entries in which it is not the true one.
    plain: DMatrix<f64>,
    is_hidden: DMatrix<bool>,
    /// The pairs of levels that have enough rows together, and each with the other's reference.
    is_large: DMatrix<bool>,
    units: &'a Units,
    rules: Rules,
}

fn level_out(weights: &mut [f64], rows: &[usize]) {
    let mean = rows.iter().map(|row| weights[*row]).sum::<f64>() / rows.len() as f64;
    rows.iter().for_each(|row| weights[*row] = mean);
}

impl<'a> WeightedGrams<'a> {
    /// `hat` has the columns of `terms`, which must be reportable and independent.
    pub fn new(reportable: &'a Reportable, terms: &[usize], hat: &'a Hat, rules: Rules) -> Result<Self> {
        let (positions, units) = (reportable.positions(terms), &reportable.supports.units);
        let mut groups: Vec<RowSet> =
            reportable.supports.groups(&positions, 0).into_iter().map(|group| group.rows).collect();
        groups.sort_by_cached_key(|group| group.size);
        let (rounded, exact) = (block(&reportable.rounded, &positions), centred(&hat.gram));
        let is_hidden = rounded.zip_map(&exact, |a, b| (a - b).abs() > 1e-9 * hat.design.height() as f64);
        let mut is_large = DMatrix::from_element(terms.len(), terms.len(), false);
        let mut variables = reportable.supports.variables(&positions);
        variables.retain(|variable| variable[0].1.is_two_valued);
        let rests: Vec<RowSet> =
            variables.iter().map(|variable| reportable.supports.rest(variable)).collect();
        let levels = variables
            .iter()
            .zip(&rests)
            .flat_map(|(own, rest)| own.iter().map(move |(j, level)| (*j, [&level.rows, rest])));
        for ((i, down), (j, across)) in levels.clone().flat_map(|a| levels.clone().map(move |b| (a, b))) {
            is_large[(i, j)] = down.iter().all(|a| {
                across.iter().all(|b| a.shared_with(b) > 0 && !units.share_few(a, b, rules.min_rows))
            });
        }
        Ok(Self { hat, groups, is_large, plain: reportable.rounded_gram(terms)?, is_hidden, units, rules })
    }

    /// Weights that rest on enough rows in each group, in the whole matrix, and along any combination of the columns.
    /// `rungs` are ever more even weights: rows that need it climb them, and past the last are made equal.
    pub fn spread_out<'w>(&self, rungs: &dyn Fn(usize) -> Option<&'w [f64]>) -> Vec<f64> {
        let mut weights = rungs(0).unwrap_or_default().to_vec();
        let (all, mut climbed): (Vec<usize>, _) = ((0..weights.len()).collect(), vec![0; weights.len()]);
        if self.rules.min_rows == 1 {
            return weights;
        }
        let mut climb = |rows: &[usize], is_even: &dyn Fn(&[f64]) -> bool| {
            for (step, rung) in (0..).map_while(rungs).enumerate() {
                for &row in rows {
                    if climbed[row] < step {
                        (weights[row], climbed[row]) = (rung[row], step);
                    }
                }
                if is_even(&weights) {
                    return;
                }
            }
            level_out(&mut weights, rows);
            rows.iter().for_each(|row| climbed[*row] = usize::MAX);
        };
        for group in &self.groups {
            let rows: Vec<usize> = group.rows().collect();
            climb(&rows, &|weights| self.rests_on_enough(&rows, weights));
        }
        let needed = self.rules.rows_for_a_table(self.hat.factor.rank());
        climb(&all, &|weights| {
            effective_rows(weights.iter().copied()) >= needed
                && self.rests_on_enough(&all, weights)
                && !self.shows_a_row(weights)
        });
        weights
    }

    fn rests_on_enough(&self, rows: &[usize], weights: &[f64]) -> bool {
        let totals = self.units.totals(rows.iter().copied(), weights);
        // A kernel never weighs all of a small group's rows quite alike.
        let needed = (self.rules.min_rows as f64).min(UNEVEN * totals.len() as f64);
        effective_rows(totals) >= needed
    }

    fn shows_a_row(&self, weights: &[f64]) -> bool {
        let (design, weighted) = (&self.hat.design, self.hat.design.gram(Some(weights)));
        // If the weights leave every direction this much, no row can reach that share, and a pass over the rows is spared.
        let enough =
            weights.iter().zip(&self.hat.leverage).map(|(w, h)| w * h / DOMINANT).fold(0.0, f64::max);
        if Factor::definite(&weighted - &self.hat.gram * enough).is_some() {
            return false;
        }
        let root = Factor::new(&weighted).inverse_root().transpose();
        let norms = design.blocks().flat_map(|(_, block)| squared_row_norms(&block, &root));
        norms.zip(weights).any(|(norm, weight)| norm * weight >= DOMINANT)
    }

    /// Σ wᵢ(xᵢ − `centre`)(xᵢ − `centre`)ᵀ, unless what must be hidden would make it misleading.
    pub fn about(&self, centre: &[f64], weights: &[f64]) -> Result<DMatrix<f64>> {
        let (total, design) = (weights.iter().sum::<f64>(), &self.hat.design);
        let offset =
            DVector::from_vec(design.correlate(weights)) / total - DVector::from_column_slice(centre);
        let exact = centred(&design.gram(Some(weights)));
        let sent =
            self.masked(&exact, weights).unwrap_or_else(|| &self.plain * (total / weights.len() as f64));
        let is_near =
            |a: &DMatrix<f64>, b: &DMatrix<f64>| Factor::definite(a * MOST_DISTORTION - b).is_some();
        if !(is_near(&sent, &exact) && is_near(&exact, &sent)) {
            return Err(catalog::score_distorted());
        }
        Ok(sent + gram(&DMatrix::from_row_slice(1, centre.len(), offset.as_slice())) * total)
    }

    /// `None` where the plain matrix must stand in.
    fn masked(&self, exact: &DMatrix<f64>, weights: &[f64]) -> Option<DMatrix<f64>> {
        // Hidden variances belong to columns that stand in for each other, and no true entry may then be sent.
        if weights.iter().all(|w| *w == weights[0]) || self.is_hidden.diagonal().iter().any(|is| *is) {
            return None;
        }
        let hidden = self.with_plain_cross_tables(exact.clone());
        // A large cell's sum of very uneven weights tells no count, and so none of a small cell by subtraction.
        let is_uneven = effective_rows(weights.iter().copied()) < UNEVEN * weights.len() as f64;
        let large_cells =
            (exact - &hidden).zip_map(&self.is_large, |gap, is| if is && is_uneven { gap } else { 0.0 });
        let mended = [1.0, 0.5, 0.0].into_iter().map(|share| (&hidden + &large_cells * share, share));
        let mut sound =
            mended.filter(|(own, share)| Factor::definite(own - exact * (0.25 * share + 1e-6)).is_some());
        sound.next().map(|(own, _)| own)
    }

    /// Given the columns that have nothing hidden, two variables with a hidden cross table get the correlations
    /// of the plain matrix. All else stays, and the result is positive semi-definite.
    fn with_plain_cross_tables(&self, mut weighted: DMatrix<f64>) -> DMatrix<f64> {
        let (touched, open): (Vec<usize>, Vec<usize>) =
            (0..weighted.nrows()).partition(|j| self.is_hidden.column(*j).iter().any(|is| *is));
        if touched.is_empty() {
            return weighted;
        }
        let given_open = |matrix: &DMatrix<f64>| {
            let across = matrix.select_rows(&open).select_columns(&touched);
            block(matrix, &touched) - gram(&Factor::of_block(matrix, &open).whiten(&across))
        };
        let (own, plain) = (given_open(&weighted), given_open(&self.plain));
        // Sets of terms with nothing hidden between them, which keep their own block.
        let mut sets: Vec<Vec<usize>> = Vec::new();
        for (i, &term) in touched.iter().enumerate() {
            match sets.iter_mut().find(|set| set.iter().all(|j| !self.is_hidden[(term, touched[*j])])) {
                Some(set) => set.push(i),
                None => sets.push(vec![i]),
            }
        }
        let mut rescaling = DMatrix::zeros(touched.len(), touched.len());
        for set in &sets {
            let within =
                cross(&Factor::of_block(&plain, set).inverse_root(), &Factor::of_block(&own, set).root());
            for (i, j) in (0..set.len()).flat_map(|i| (0..set.len()).map(move |j| (i, j))) {
                rescaling[(set[i], set[j])] = within[(i, j)];
            }
        }
        let change = sandwich(&rescaling, &plain) - own;
        for (i, j) in (0..touched.len()).flat_map(|i| (0..touched.len()).map(move |j| (i, j))) {
            weighted[(touched[i], touched[j])] += change[(i, j)];
        }
        weighted
    }
}
