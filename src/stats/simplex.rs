//! A simplex method with long steps, after Barrodale and Roberts, for a small dense problem:
//!
//! minimise Σᵢ ρ_τᵢ(yᵢ − zᵢᵀb) + Σⱼ λⱼ|bⱼ| − gᵀb,
//!
//! where g, the `score_sum`, stands for the rows that are left out.
//!
//! A vertex is fixed by as many ties as there are coefficients. Each step undoes one tie and follows
//! that edge to its lowest point, past any number of breakpoints, where it makes a new tie.

use super::Unsolved;
use super::kernels::{add_scaled, column, combine, dot};
use super::simd::each_where;
use nalgebra::DMatrix;

const STALLED: Unsolved = Unsolved::Stalled("quantile regression");
/// An edge that descends by less than this per unit of residual counts as flat.
const FLAT: f64 = 1e-9;
/// A row that an edge moves by less than this share of the edge's length cannot become a tie.
pub const UNMOVED: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq)]
enum Tie {
    /// The fit passes through this row.
    Row(usize),
    /// This penalised coefficient is zero.
    Zero(usize),
    /// This coefficient is still at its starting value.
    Start(usize),
    /// No row tells this coefficient's value, so it stays where it is.
    Frozen(usize),
}

pub enum Stop {
    Optimal,
    /// The objective falls without end along this direction: the rows so far do not bound it.
    Ray(Vec<f64>),
}

/// A breakpoint along an edge: a row, or past the rows a coefficient, that changes sign.
#[derive(Clone, Copy, Default)]
struct Breakpoint {
    distance: f64,
    slope_rise: f64,
    index: usize,
}

pub struct Row {
    /// The response, nudged so that no more rows than coefficients lie on one fit.
    pub nudged: f64,
    pub exact: f64,
    pub tau: f64,
}

pub struct Simplex {
    columns: Vec<Vec<f64>>,
    rows: Vec<Row>,
    penalty: Vec<f64>,
    score_sum: Vec<f64>,
    pub coefficients: Vec<f64>,
    residuals: Vec<f64>,
    /// ±1 for a row above or below the fit, 0 for a tie.
    sides: Vec<f64>,
    /// The same for each coefficient.
    signs: Vec<f64>,
    ties: Vec<Tie>,
    /// Column k raises tie k's fitted value by one and keeps the other ties.
    edges: DMatrix<f64>,
    /// Minus the gradient of all terms that are not ties.
    descent: Vec<f64>,
    unbounded_tie: usize,
}

impl Simplex {
    pub fn new(start: Vec<f64>, penalty: Vec<f64>, score_sum: Vec<f64>) -> Self {
        let size = start.len();
        let tie = |j: usize| if penalty[j] > 0.0 && start[j] == 0.0 { Tie::Zero(j) } else { Tie::Start(j) };
        let signs: Vec<f64> = start.iter().map(|b| if *b == 0.0 { 0.0 } else { b.signum() }).collect();
        Self {
            columns: vec![Vec::new(); size],
            rows: Vec::new(),
            ties: (0..size).map(tie).collect(),
            descent: (0..size).map(|j| score_sum[j] - penalty[j] * signs[j]).collect(),
            penalty,
            score_sum,
            coefficients: start,
            residuals: Vec::new(),
            sides: Vec::new(),
            signs,
            edges: DMatrix::identity(size, size),
            unbounded_tie: 0,
        }
    }

    /// Takes in rows that g has stood for until now, each with the score it had there.
    pub fn add_rows(&mut self, block: &DMatrix<f64>, rows: Vec<Row>, summed_scores: &[f64]) {
        let mut fitted = vec![0.0; rows.len()];
        combine(&mut fitted, self.coefficients.iter().enumerate().map(|(j, b)| (*b, column(block, j))));
        let first = self.rows.len();
        self.residuals.extend(rows.iter().zip(fitted).map(|(row, fitted)| row.nudged - fitted));
        self.sides.extend(self.residuals[first..].iter().map(|r| if *r > 0.0 { 1.0 } else { -1.0 }));
        self.rows.extend(rows);
        let scores: Vec<f64> = (first..self.rows.len()).map(|i| self.score(i)).collect();
        for (j, values) in self.columns.iter_mut().enumerate() {
            let summed = dot(column(block, j), summed_scores);
            self.score_sum[j] -= summed;
            self.descent[j] += dot(column(block, j), &scores) - summed;
            // Doubling would leave a long table no room.
            values.reserve_exact(if values.len() > 1 << 16 { block.nrows() } else { 0 });
            values.extend_from_slice(column(block, j));
        }
    }

    pub fn run(&mut self) -> Result<Stop, Unsolved> {
        let size = self.ties.len();
        let mut movement = vec![0.0; self.rows.len()];
        let mut breakpoints = vec![Breakpoint::default(); self.rows.len() + size];
        let mut steps_since_refresh = 0;
        for _ in 0..2000 + 200 * size {
            crate::host::checkpoint();
            let chosen = self.steepest_edge();
            // Updates gather rounding error, so a long run of them is checked from scratch.
            if steps_since_refresh > if chosen.is_some() { 100 + 2 * size } else { 60 } {
                self.refresh()?;
                steps_since_refresh = 0;
                continue;
            }
            let Some((tie, sense, rate)) = chosen else { return Ok(Stop::Optimal) };
            let direction: Vec<f64> = column(&self.edges, tie).iter().map(|d| sense * d).collect();
            combine(&mut movement, direction.iter().copied().zip(self.columns.iter().map(Vec::as_slice)));
            let count = self.find_breakpoints(&direction, &movement, &mut breakpoints);
            let Some(last) = line_search(&mut breakpoints[..count], rate) else {
                self.unbounded_tie = tie;
                return Ok(Stop::Ray(direction));
            };
            add_scaled(&mut self.coefficients, breakpoints[last].distance, &direction);
            add_scaled(&mut self.residuals, -breakpoints[last].distance, &movement);
            self.undo_tie(tie, sense);
            for breakpoint in &breakpoints[..last] {
                self.set_side(breakpoint.index, -self.side(breakpoint.index));
            }
            self.make_tie(tie, breakpoints[last].index);
            steps_since_refresh += 1;
        }
        Err(STALLED)
    }

    /// After a ray that no row of the whole problem bounds: leaves that coefficient alone.
    pub fn freeze(&mut self) -> Result<(), Unsolved> {
        let (Tie::Start(j) | Tie::Zero(j)) = self.ties[self.unbounded_tie] else { return Err(STALLED) };
        self.ties[self.unbounded_tie] = Tie::Frozen(j);
        Ok(())
    }

    /// The vertex for the responses as given, and each row's score: τ above the fit, τ − 1 below it,
    /// and its dual value on it.
    pub fn solution(&self) -> (Vec<f64>, Vec<f64>) {
        let mut coefficients = self.coefficients.clone();
        let mut scores: Vec<f64> = (0..self.rows.len()).map(|i| self.score(i)).collect();
        for (k, tie) in self.ties.iter().enumerate() {
            if let Tie::Row(i) = *tie {
                let fitted: f64 = self.columns.iter().zip(&self.coefficients).map(|(z, b)| z[i] * b).sum();
                add_scaled(&mut coefficients, self.rows[i].exact - fitted, column(&self.edges, k));
                scores[i] = -dot(&self.descent, column(&self.edges, k));
            }
        }
        for (j, b) in coefficients.iter_mut().enumerate() {
            if self.penalty[j] > 0.0 && (self.signs[j] == 0.0 || b.abs() < 1e-11) {
                *b = 0.0;
            }
        }
        (coefficients, scores)
    }

    #[inline(always)]
    fn score(&self, row: usize) -> f64 {
        let side = self.sides[row];
        side.abs() * (self.rows[row].tau - 0.5) + 0.5 * side
    }

    fn side(&self, index: usize) -> f64 {
        self.sides.get(index).copied().unwrap_or_else(|| self.signs[index - self.rows.len()])
    }

    fn set_side(&mut self, index: usize, side: f64) {
        if let Some(j) = index.checked_sub(self.rows.len()) {
            self.descent[j] -= self.penalty[j] * (side - self.signs[j]);
            self.signs[j] = side;
        } else {
            let before = self.score(index);
            self.sides[index] = side;
            let change = self.score(index) - before;
            self.descent.iter_mut().zip(&self.columns).for_each(|(descent, z)| *descent += change * z[index]);
        }
    }

    /// The tie to undo, which way, and how fast the objective then falls.
    fn steepest_edge(&self) -> Option<(usize, f64, f64)> {
        let (mut best, mut best_merit) = (None, 0.0);
        for (k, tie) in self.ties.iter().enumerate() {
            let edge = column(&self.edges, k);
            let gain = dot(&self.descent, edge);
            let cost = match *tie {
                Tie::Row(i) if gain > 0.0 => 1.0 - self.rows[i].tau,
                Tie::Row(i) => self.rows[i].tau,
                Tie::Zero(j) => self.penalty[j],
                Tie::Start(_) => 0.0,
                Tie::Frozen(_) => continue,
            };
            let rate = gain.abs() - cost;
            let starting = matches!(tie, Tie::Start(_));
            if rate > FLAT || starting {
                let merit = rate * rate / dot(edge, edge) + f64::MIN_POSITIVE;
                if merit > best_merit {
                    (best, best_merit) = (Some((k, gain.signum(), rate)), merit);
                }
            }
        }
        best
    }

    fn find_breakpoints(&self, direction: &[f64], movement: &[f64], breakpoints: &mut [Breakpoint]) -> usize {
        let unmoved = UNMOVED * dot(direction, direction).sqrt();
        let mut count = 0;
        let take = |index: usize| {
            let moved = movement[index];
            breakpoints[count] = Breakpoint {
                distance: (self.residuals[index] / moved).abs(),
                slope_rise: moved.abs(),
                index,
            };
            count += 1;
        };
        each_where([&self.sides, movement], |[side, moved]| (side * moved).simd_gt(unmoved), take);
        for (j, step) in direction.iter().enumerate() {
            if self.penalty[j] > 0.0 && self.signs[j] * step < -unmoved {
                let distance = (self.coefficients[j] / step).abs();
                let slope_rise = 2.0 * self.penalty[j] * step.abs();
                breakpoints[count] = Breakpoint { distance, slope_rise, index: self.rows.len() + j };
                count += 1;
            }
        }
        count
    }

    fn undo_tie(&mut self, tie: usize, sense: f64) {
        match self.ties[tie] {
            Tie::Row(i) => self.set_side(i, -sense),
            Tie::Zero(j) => self.set_side(self.rows.len() + j, sense),
            Tie::Start(_) | Tie::Frozen(_) => {}
        }
    }

    fn make_tie(&mut self, tie: usize, index: usize) {
        self.set_side(index, 0.0);
        self.ties[tie] = index.checked_sub(self.rows.len()).map_or(Tie::Row(index), Tie::Zero);
        let normal = self.normal(self.ties[tie]);
        let pivot = dot(&normal, column(&self.edges, tie));
        let new_edge: Vec<f64> = column(&self.edges, tie).iter().map(|d| d / pivot).collect();
        for (k, edge) in self.edges.as_mut_slice().chunks_exact_mut(normal.len()).enumerate() {
            if k == tie {
                edge.copy_from_slice(&new_edge);
            } else {
                add_scaled(edge, -dot(&normal, edge), &new_edge);
            }
            if let Tie::Zero(j) = self.ties[tie] {
                // Exact zeros let later steps skip this column.
                edge[j] = f64::from(k == tie);
                self.coefficients[j] = 0.0;
            }
        }
    }

    fn normal(&self, tie: Tie) -> Vec<f64> {
        match tie {
            Tie::Row(i) => self.columns.iter().map(|z| z[i]).collect(),
            Tie::Zero(j) | Tie::Start(j) | Tie::Frozen(j) => super::embed(&[1.0], &[j], self.ties.len()),
        }
    }

    fn refresh(&mut self) -> Result<(), Unsolved> {
        let size = self.ties.len();
        let normals =
            DMatrix::from_row_iterator(size, size, self.ties.iter().flat_map(|tie| self.normal(*tie)));
        self.edges = normals.lu().try_inverse().ok_or(STALLED)?;
        let scores: Vec<f64> = (0..self.rows.len()).map(|i| self.score(i)).collect();
        for j in 0..size {
            self.descent[j] =
                self.score_sum[j] + dot(&self.columns[j], &scores) - self.penalty[j] * self.signs[j];
        }
        Ok(())
    }
}

/// Moves the breakpoints up to the one where the slope stops being negative to the front, that one last,
/// and returns its position. `None` if the slope stays negative.
fn line_search(breakpoints: &mut [Breakpoint], mut rate: f64) -> Option<usize> {
    // Distances are not negative, so their bits sort as they do.
    let order = |breakpoint: &Breakpoint| breakpoint.distance.to_bits();
    let (mut start, mut end) = (0, breakpoints.len());
    let mean_rise =
        breakpoints.iter().map(|breakpoint| breakpoint.slope_rise).sum::<f64>() / end.max(1) as f64;
    while end - start > 12 {
        let expected = (2.0 * rate / mean_rise) as usize + 4;
        let middle = start + expected.min((end - start) / 2);
        breakpoints[start..end].select_nth_unstable_by_key(middle - start, order);
        let rise: f64 = breakpoints[start..middle].iter().map(|breakpoint| breakpoint.slope_rise).sum();
        if rise < rate {
            (start, rate) = (middle, rate - rise);
        } else {
            end = middle;
        }
    }
    breakpoints[start..end].sort_unstable_by_key(order);
    (start..end).find(|&k| {
        rate -= breakpoints[k].slope_rise;
        rate <= FLAT / 2.0
    })
}
