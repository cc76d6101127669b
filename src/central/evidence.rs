//! A summary as the likelihood uses it: an estimate, its information, and the walls that selection put around it.

use crate::solve::factor::{Factor, block};
use crate::solve::kernels::{column, dot, gram};
use crate::solve::pick;
use nalgebra::DMatrix;

/// One summary, on the model E.
#[derive(Clone)]
pub struct Evidence {
    /// β̂_k
    pub estimate: Vec<f64>,
    /// J_k
    pub information: DMatrix<f64>,
    /// V_k; `None` stands for J_k⁻¹.
    pub covariance: Option<DMatrix<f64>>,
    /// `None` for held rows.
    pub selection: Option<Selected>,
}

#[derive(Clone, Default)]
pub struct Selected {
    /// E_k, as positions in E.
    pub active: Vec<usize>,
    /// b_k; 0 for a column that is kept, whose sign is not conditioned on.
    pub lasso: Vec<f64>,
    /// The barrier's scale u for each column of E. By default it is each coordinate's standard error.
    pub barrier_scale: Option<Vec<f64>>,
    /// For each column of E, how many standard errors its subgradient could fall and rise before the
    /// site would select it. If empty, the subgradient itself is conditioned on, as in the paper.
    pub margins: Vec<Option<[f64; 2]>>,
}

/// How far one coordinate may fall and rise from its observed value without changing the selection.
#[derive(Clone, Copy)]
pub struct Walls {
    pub room: [f64; 2],
    pub scale: f64,
}

impl Walls {
    /// Σ log(1 + u/distance), or `None` past a wall.
    pub fn barrier(self, shift: f64) -> Option<f64> {
        let term = |distance: f64| (distance > 0.0).then(|| (self.scale / distance).ln_1p());
        Some(term(self.room[0] + shift)? + term(self.room[1] - shift)?)
    }

    /// The barrier's first and second derivatives.
    pub fn slopes(self, shift: f64) -> (f64, f64) {
        let push = |distance: f64| self.scale / distance / (distance + self.scale);
        let bend = |distance: f64| push(distance) * (1.0 / distance + 1.0 / (distance + self.scale));
        let (below, above) = (self.room[0] + shift, self.room[1] - shift);
        (push(above) - push(below), bend(above) + bend(below))
    }
}

/// Statistics of a site that selection confines. When the slopes are β, their mean is W⁻¹R(β − β̂_k)
/// away from what was observed, and their covariance is W⁻¹.
pub struct Confined {
    /// R
    pub rows: DMatrix<f64>,
    /// W
    pub weights: DMatrix<f64>,
    pub walls: Vec<Walls>,
}

const NO_WALLS: [f64; 2] = [f64::INFINITY; 2];

impl Selected {
    /// The lasso's coefficients, which must keep their signs, and, independent of them, the subgradients
    /// of the other columns, which must stay within the penalty. Columns that `information` cannot
    /// tell apart from earlier ones are left out.
    pub fn confined(&self, information: &DMatrix<f64>) -> Vec<Confined> {
        let others = (0..self.margins.len()).filter(|j| !self.active.contains(j));
        let order: Vec<usize> = self.active.iter().copied().chain(others).collect();
        let factor = Factor::new(&block(information, &order));
        let root = factor.inverse_root();
        let (active, others) =
            factor.kept().split_at(factor.kept().partition_point(|i| *i < self.active.len()));

        let coefficient_walls = |&i: &usize| {
            let (b, own_root) = (self.lasso[i], &column(&root, i)[..active.len()]);
            let room = if b == 0.0 {
                NO_WALLS
            } else if b > 0.0 {
                [b, f64::INFINITY]
            } else {
                [f64::INFINITY, -b]
            };
            let scale = self
                .barrier_scale
                .as_ref()
                .map_or_else(|| dot(own_root, own_root).sqrt(), |scale| scale[order[i]]);
            Walls { room, scale }
        };
        let coefficients = Confined {
            rows: information.select_rows(&pick(&order, active)),
            weights: block(information, &pick(&order, active)),
            walls: active.iter().map(coefficient_walls).collect(),
        };

        // With J = LLᵀ, the other columns' block of J⁻¹ comes from the lower right corner of L⁻¹.
        let corner = root.select_columns(others).rows(active.len(), others.len()).into_owned();
        let mut rows =
            DMatrix::from_fn(others.len(), information.ncols(), |i, j| f64::from(order[others[i]] == j));
        for skipped in factor.skipped().filter(|_| !others.is_empty()) {
            let recipe = factor.recipe(&block(information, &order), skipped);
            rows.column_mut(order[skipped]).copy_from_slice(&pick(&recipe, others));
        }
        let subgradient_walls = |(place, &i): (usize, &usize)| {
            let scale = factor.spread_after(active.len(), active.len() + place);
            let room = self.margins[order[i]]
                .map_or(NO_WALLS, |margins| margins.map(|margin| margin.max(1e-6) * scale));
            Walls { room, scale }
        };
        let walls = others.iter().enumerate().map(subgradient_walls).collect();
        let subgradients = Confined { rows, weights: gram(&corner), walls };
        [coefficients, subgradients].into_iter().filter(|confined| !confined.walls.is_empty()).collect()
    }
}
