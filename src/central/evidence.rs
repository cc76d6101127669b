//! A summary as the likelihood uses it: an estimate, its information, and the walls that selection put around it.

use super::walls::Walls;
use crate::solve::factor::{Factor, block};
use crate::solve::kernels::{add_scaled, dot};
use crate::solve::pick;
use crate::solve::tiled::{Tiled, tiles_for};
use nalgebra::DMatrix;
use std::borrow::Cow;

/// One summary, on the model E.
#[derive(Clone)]
pub struct Evidence<'a> {
    /// β̂_k
    pub estimate: Vec<f64>,
    /// J_k
    pub information: Cow<'a, DMatrix<f64>>,
    /// V_k; `None` stands for J_k⁻¹.
    pub covariance: Option<&'a DMatrix<f64>>,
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

/// Statistics of a site that selection confines. When the slopes are β, their mean is W⁻¹R(β − β̂_k)
/// away from what was observed, and their covariance is W⁻¹.
pub struct Confined {
    /// Rᵀ
    pub loadings: Tiled,
    /// W
    pub weights: DMatrix<f64>,
    pub walls: Vec<Walls>,
}

/// All that follows from one summary whatever β is, from one factorisation of J.
///
/// Its matrices have the columns of E in `order`, which begins with those selected. That makes the
/// factors nearly triangular.
pub struct Factored<'a> {
    pub evidence: &'a Evidence<'a>,
    pub order: Vec<usize>,
    pub rank: usize,
    /// JVJ, the variance of J(β̂ − β).
    pub score_variance: Tiled,
    /// The sum and the sum of squares of the eigenvalues of JV, if there is a V.
    pub mismatch: Option<(f64, f64)>,
    /// `None` for held rows.
    pub confined: Option<Vec<Confined>>,
    /// V − J⁻¹ at a selecting site that has a V.
    pub excess: Option<Tiled>,
}

impl<'a> Factored<'a> {
    pub fn all(evidence: &'a [Evidence]) -> Vec<Self> {
        crate::parallel::map(evidence.iter().collect(), Self::new)
    }

    fn new(evidence: &'a Evidence) -> Self {
        let size = evidence.estimate.len();
        let active = evidence.selection.as_ref().map_or(&[][..], |selected| &selected.active);
        let order: Vec<usize> =
            active.iter().copied().chain((0..size).filter(|j| !active.contains(j))).collect();
        let in_order = |matrix: &DMatrix<f64>| Tiled::gather(matrix, &order, &order, &|_| 0..tiles_for(size));
        let factor = Factor::of_block(&evidence.information, &order);
        let covariance = evidence.covariance.map(in_order);

        // With J = LLᵀ, LᵀVL has the eigenvalues of JV.
        let whitened = covariance.as_ref().map(|covariance| factor.lower().transposed().around(covariance));
        let mismatch = whitened.as_ref().map(|whitened| {
            ((0..size).map(|j| whitened.row(j)(j)).sum(), dot(whitened.cells(), whitened.cells()))
        });
        let score_variance = whitened
            .map_or_else(|| in_order(&evidence.information), |whitened| factor.lower().around(&whitened));

        let (mut confined, mut excess) = (None, None);
        if let Some(selected) = &evidence.selection {
            let upper = factor.upper_inverse();
            let inverse = upper.times_own_transpose();
            let site = Site { selected, information: &evidence.information, order: &order, factor: &factor };
            let sets = [site.subgradients(&inverse), site.coefficients(&upper)];
            confined = Some(sets.into_iter().filter(|set| !set.walls.is_empty()).collect());
            excess = covariance.map(|mut excess| {
                add_scaled(excess.cells_mut(), -1.0, inverse.cells());
                excess
            });
        }
        Self { evidence, rank: factor.rank(), order, score_variance, mismatch, confined, excess }
    }
}

/// A selecting site's two independent sets of confined statistics. Columns that J cannot tell apart from
/// earlier ones are left out of both.
struct Site<'a> {
    selected: &'a Selected,
    information: &'a DMatrix<f64>,
    order: &'a [usize],
    factor: &'a Factor,
}

impl Site<'_> {
    /// The places in `order` of the columns that were selected, and of the others.
    fn places(&self) -> (&[usize], &[usize]) {
        let kept = self.factor.kept();
        kept.split_at(kept.partition_point(|place| *place < self.selected.active.len()))
    }

    /// The lasso's coefficients, which must keep their signs. `upper` is L⁻ᵀ.
    fn coefficients(&self, upper: &Tiled) -> Confined {
        let (active, _) = self.places();
        let walls = |&place: &usize| {
            let b = self.selected.lasso[place];
            let room = if b == 0.0 {
                Walls::NONE
            } else if b > 0.0 {
                [b, f64::INFINITY]
            } else {
                [f64::INFINITY, -b]
            };
            let error = || active.iter().map(|&j| upper.row(place)(j).powi(2)).sum::<f64>().sqrt();
            let given = self.selected.barrier_scale.as_ref();
            Walls { room, scale: given.map_or_else(error, |scale| scale[self.order[place]]) }
        };
        let columns = pick(self.order, active);
        Confined {
            loadings: Tiled::gather(self.information, self.order, &columns, &|_| 0..tiles_for(columns.len())),
            weights: block(self.information, &columns),
            walls: active.iter().map(walls).collect(),
        }
    }

    /// The subgradients of the other columns, which must stay within the penalty. `inverse` is J⁻¹.
    fn subgradients(&self, inverse: &Tiled) -> Confined {
        let others = if self.selected.margins.is_empty() { &[] } else { self.places().1 };
        let skipped: Vec<usize> = self.factor.skipped().filter(|_| !others.is_empty()).collect();
        let across = tiles_for(others.len());
        let span = |strip: usize| {
            let [first, end] =
                [strip, strip + 1].map(|strip| others.partition_point(|place| place / 4 < strip));
            match skipped.iter().any(|place| place / 4 == strip) {
                true => 0..across,
                false if first < end => first / 4..tiles_for(end),
                false => 0..0,
            }
        };
        let mut loadings = Tiled::zeros(self.order.len(), others.len(), &span);
        others.iter().enumerate().for_each(|(k, &place)| *loadings.entry(place, k) = 1.0);
        if !skipped.is_empty() {
            let information = block(self.information, self.order);
            for &place in &skipped {
                let coefficients = self.factor.alias_coefficients(&information, place);
                others
                    .iter()
                    .enumerate()
                    .for_each(|(k, &other)| *loadings.entry(place, k) = coefficients[other]);
            }
        }
        let walls = |&place: &usize| {
            let scale = self.factor.conditional_deviation(self.selected.active.len(), place);
            let margins = self.selected.margins[self.order[place]];
            let room = margins.map_or(Walls::NONE, |margins| margins.map(|margin| margin.max(1e-6) * scale));
            Walls { room, scale }
        };
        Confined { loadings, weights: inverse.block(others), walls: others.iter().map(walls).collect() }
    }
}
