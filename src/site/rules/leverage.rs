//! Finds the combinations of columns that a few rows carry, from the hat matrix H = Z(ZᵀZ)⁻¹Zᵀ of Z = [1, X].

use crate::site::rules::ALL_BUT_A_TRACE;
use crate::stats::factor::Factor;
use crate::stats::hat::Hat;
use crate::stats::kernels::{add_scaled, column, dot, gram, times};
use crate::stats::pick;

/// A combination with less than this share of its squares in the other rows is zero there.
const EXACT: f64 = 1e-9;
/// Forward selection takes a pass over the rows for each that it adds, so it goes no further than this.
const MOST_SELECTED: usize = 9;
const CONCENTRATION_STEPS: usize = 4;

/// A combination of the columns that is constant, or all but, outside `rows`.
pub struct Concentrated {
    pub rows: Vec<usize>,
    /// Its weights on the columns.
    pub direction: Vec<f64>,
    pub is_exact: bool,
}

impl Hat {
    /// The rows that carry over half of some combination, with ten times the odds of an average row.
    pub fn outlying(&self) -> Vec<usize> {
        let odds = |leverage: f64| leverage / (1.0 - leverage).max(EXACT);
        let limit = (10.0 * odds(self.factor.rank() as f64 / self.leverage.len() as f64)).max(1.0);
        (0..self.leverage.len()).filter(|row| odds(self.leverage[*row]) >= limit).collect()
    }

    /// Combinations that at most `most` rows carry.
    pub fn concentrated(&self, most: usize) -> Vec<Concentrated> {
        let (mut found, few) = (Vec::<Concentrated>::new(), most.min(MOST_SELECTED));
        for start in self.starts(few) {
            if !found.iter().any(|known| known.rows.contains(&start)) {
                found.extend(self.grow(start, few));
            }
        }
        if most > few {
            let mut tried = vec![false; self.leverage.len()];
            let mut starts = self.starts(most).into_iter();
            for _ in 0..2 * self.factor.rank() {
                let Some(start) = starts.find(|start| !tried[*start]) else { break };
                let rows = self.concentrate(start, most);
                rows.iter().take(few).for_each(|row| tried[*row] = true);
                found.extend(self.constant_without(&rows));
            }
        }
        found
    }

    /// If `most` rows carry a combination, one of them has a leverage of about 1/`most` or more. Greatest first.
    fn starts(&self, most: usize) -> Vec<usize> {
        let mut starts: Vec<usize> =
            (0..self.leverage.len()).filter(|row| self.leverage[*row] * most as f64 > 0.9).collect();
        starts.sort_by(|a, b| self.leverage[*b].total_cmp(&self.leverage[*a]));
        starts
    }

    /// By turns, the combination that is 1 at `start` and least outside some rows, and the `most` rows where that
    /// is largest, as in least trimmed squares.
    fn concentrate(&self, start: usize, most: usize) -> Vec<usize> {
        let (own, mut rows) = (self.design.dense(&[start]), Vec::new());
        for _ in 0..CONCENTRATION_STEPS {
            let left = Factor::new(&(&self.gram - gram(&self.design.dense(&rows))));
            if left.rank() < self.factor.rank() {
                break;
            }
            let values = self.fitted(&left.solve(own.as_slice()));
            let largest_first = |a: &usize, b: &usize| values[*b].abs().total_cmp(&values[*a].abs());
            rows = (0..values.len()).collect();
            rows.select_nth_unstable_by(most.min(values.len() - 1), largest_first);
            rows.truncate(most);
            rows.sort_by(largest_first);
        }
        rows
    }

    fn fitted(&self, coefficients: &[f64]) -> Vec<f64> {
        self.design.multiply(&coefficients[1..]).into_iter().map(|value| value + coefficients[0]).collect()
    }

    /// The combinations that vary only in `rows`.
    fn constant_without(&self, rows: &[usize]) -> Vec<Concentrated> {
        let block = self.design.dense(rows);
        let left = &self.gram - gram(&block);
        let factor = Factor::new(&left);
        let combination = |j: usize| {
            let mut weights = factor.alias_coefficients(&left, j);
            weights[j] = -1.0;
            let carrying =
                rows.iter().zip(times(&block, &weights)).filter(|(_, value)| value * value > EXACT);
            Concentrated {
                rows: carrying.map(|(row, _)| *row).collect(),
                direction: weights.split_off(1),
                is_exact: true,
            }
        };
        factor.aliased().filter(|j| self.factor.independent().contains(j)).map(combination).collect()
    }

    /// The least-squares coefficients, intercept first, of a vector that is `values` at `rows` and zero elsewhere.
    fn regress(&self, rows: &[usize], values: &[f64]) -> Vec<f64> {
        let rows = self.design.dense(rows);
        let sums: Vec<f64> = (0..rows.ncols()).map(|j| dot(column(&rows, j), values)).collect();
        self.factor.solve(&sums)
    }

    /// A column of Q = I − H.
    fn residual_column(&self, row: usize) -> Vec<f64> {
        let mut column = self.fitted(&self.regress(&[row], &[-1.0]));
        column[row] += 1.0;
        column
    }

    /// Looks for a v with Qv = 0 that is largest at `start`, by forward selection of its other rows.
    /// That is a Cholesky factorisation of Q which pivots on the row that most reduces vᵀQv.
    fn grow(&self, start: usize, most: usize) -> Option<Concentrated> {
        let mut with_start = self.residual_column(start);
        if !could_cancel(&with_start, start, most - 1) {
            return None;
        }
        // Any few rows of a small sample carry nearly all of something, so there only an exact zero counts.
        let roughly = self.leverage.len().saturating_sub(2 * self.factor.rank()) / 3;
        let mut diagonal: Vec<f64> = self.leverage.iter().map(|leverage| 1.0 - leverage).collect();
        let (mut rows, mut lower, mut rough) = (Vec::new(), Vec::<Vec<f64>>::new(), None);
        loop {
            if diagonal[start] <= EXACT {
                return Some(self.combination(start, &rows, &weights(start, &rows, &lower), true));
            } else if rough.is_none() && rows.len() < roughly {
                let weights = weights(start, &rows, &lower);
                rough = (diagonal[start] < (1.0 - ALL_BUT_A_TRACE) * (1.0 + dot(&weights, &weights)))
                    .then(|| self.combination(start, &rows, &weights, false));
            }
            let gain = |row: &usize| with_start[*row].powi(2) / diagonal[*row];
            let others = (0..diagonal.len()).filter(|row| *row != start && diagonal[*row] > EXACT);
            let next = others.max_by(|a, b| gain(a).total_cmp(&gain(b)));
            let Some(next) = next.filter(|_| rows.len() + 1 < most) else { return rough };
            let mut column = self.residual_column(next);
            lower.iter().for_each(|earlier| add_scaled(&mut column, -earlier[next], earlier));
            let pivot = diagonal[next].sqrt();
            column.iter_mut().for_each(|entry| *entry /= pivot);
            add_scaled(&mut with_start, -column[start], &column);
            diagonal.iter_mut().zip(&column).for_each(|(left, entry)| *left -= entry * entry);
            diagonal[next] = 0.0;
            rows.push(next);
            lower.push(column);
        }
    }

    fn combination(&self, start: usize, others: &[usize], weights: &[f64], is_exact: bool) -> Concentrated {
        let (rows, values) = ([&[start], others].concat(), [&[1.0], weights].concat());
        let direction = self.regress(&rows, &values).split_off(1);
        // A row that was tried on the way may have no part in the end.
        let carrying: Vec<usize> = (0..rows.len()).filter(|k| values[*k].powi(2) > EXACT).collect();
        Concentrated { rows: pick(&rows, &carrying), direction, is_exact }
    }
}

/// Whether `others` entries of a column of Q, with weights of at most 1, could about cancel its diagonal.
fn could_cancel(column: &[f64], diagonal: usize, others: usize) -> bool {
    let mut sizes: Vec<f64> = column.iter().map(|entry| -entry.abs()).collect();
    let own = -std::mem::take(&mut sizes[diagonal]);
    let (largest, ..) = sizes.select_nth_unstable_by(others.min(column.len() - 1), f64::total_cmp);
    0.2 * own.sqrt() - largest.iter().sum::<f64>() >= own
}

/// The entries of v at `rows` when it is 1 at `start`, by back substitution in the factor's columns.
fn weights(start: usize, rows: &[usize], lower: &[Vec<f64>]) -> Vec<f64> {
    let mut weights = vec![0.0; rows.len()];
    for (k, column) in lower.iter().enumerate().rev() {
        weights[k] = -(column[start] + dot(&pick(column, rows), &weights)) / column[rows[k]];
    }
    weights
}
