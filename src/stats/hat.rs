//! A design with its hat matrix H = Z(ZᵀZ)⁻¹Zᵀ, for Z = [1, X].

use super::design::Design;
use super::factor::Factor;
use super::kernels::{cross, squared_row_norms};
use nalgebra::DMatrix;

#[derive(Clone)]
pub struct Hat {
    pub design: Design,
    /// ZᵀZ, and its factor.
    pub gram: DMatrix<f64>,
    pub factor: Factor,
    /// The diagonal of H.
    pub leverage: Vec<f64>,
}

impl Hat {
    pub fn new(design: Design) -> Self {
        Self::with_gram(design.gram(None), design)
    }

    fn with_gram(gram: DMatrix<f64>, design: Design) -> Self {
        let factor = Factor::new(&gram);
        let root = factor.inverse_root().transpose();
        let leverage = design.blocks().flat_map(|(_, block)| squared_row_norms(&block, &root)).collect();
        Self { design, gram, factor, leverage }
    }

    /// The block of the Gram matrix for the intercept and `columns`.
    pub fn gram_of(&self, columns: &[usize]) -> DMatrix<f64> {
        let positions: Vec<usize> = [0].into_iter().chain(columns.iter().map(|j| j + 1)).collect();
        crate::stats::factor::block(&self.gram, &positions)
    }

    /// `columns` ascend.
    pub fn with_columns(&self, columns: &[usize]) -> Self {
        if columns.len() == self.design.width() {
            return self.clone();
        }
        Self::with_gram(self.gram_of(columns), self.design.with_columns(columns))
    }

    /// The `contrasts` of the slopes, one to a column, in coordinates where ZᵀZ is the identity.
    pub fn whitened(&self, contrasts: &DMatrix<f64>) -> DMatrix<f64> {
        cross(&self.factor.inverse_root().transpose().remove_row(0), &contrasts.transpose())
    }
}
