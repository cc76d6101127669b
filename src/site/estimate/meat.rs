//! The variance of a summed score Σwψz: the middle of a sandwich.

use super::Guard;
use crate::stats::hat::Hat;
use crate::stats::kernels::{column_mut, squared_row_norms, weighted_gram};
use nalgebra::DMatrix;

impl Hat {
    /// For the `scores` ψ of this sample's own fit: by clusters, or else MacKinnon and White's HC3.
    pub fn meat(&self, scores: &[f64], guard: &dyn Guard) -> DMatrix<f64> {
        let weighted = self.design.weighted(scores);
        self.cluster_meat(&weighted, 1.0, guard).unwrap_or_else(|| {
            let square = |(row, (score, h)): (usize, (&f64, &f64))| {
                let left = (1.0 - h * self.design.weight(row)).max((1.0 - h) / 2.0);
                (score / left.max(1e-6)).powi(2)
            };
            let mut squares: Vec<f64> = weighted.iter().zip(&self.leverage).enumerate().map(square).collect();
            guard.equalise_largest(&mut squares);
            self.design.gram(Some(&squares))
        })
    }

    /// Σggᵀ over the clusters' sums g of the `scores` wψ times z. `share` is this sample's part in fitting the slopes.
    ///
    /// A fit draws each cluster's mean score toward zero, by the leverage of its mean row. That is undone, as in
    /// the jackknife's CR3.
    pub fn cluster_meat(&self, scores: &[f64], share: f64, guard: &dyn Guard) -> Option<DMatrix<f64>> {
        let (design, clusters) = (&self.design, self.design.clusters()?);
        let (sizes, rows) = (clusters.sizes(), scores.len() as f64);
        let summed = |factors: &[f64]| {
            let mut sums = DMatrix::zeros(clusters.count, design.width() + 1);
            column_mut(&mut sums, 0).copy_from_slice(&clusters.sums(factors.iter().copied()));
            for j in 0..design.width() {
                let products = design.column(j).zip(factors).map(|(x, factor)| x * factor);
                column_mut(&mut sums, j + 1).copy_from_slice(&clusters.sums(products));
            }
            sums
        };
        let whitening = self.factor.inverse_root().transpose();
        let (norms, totals) = (
            squared_row_norms(&summed(&vec![1.0; scores.len()]), &whitening),
            clusters.sums(scores.iter().copied()),
        );
        let restored = |(score, &cluster): (&f64, &usize)| {
            let size = sizes[cluster];
            let leverage = share * norms[cluster] / size + (1.0 - share) * size / rows;
            score + totals[cluster] / size * (1.0 / (1.0 - leverage).max(0.3) - 1.0)
        };
        let sums = summed(&scores.iter().zip(&clusters.of_row).map(restored).collect::<Vec<_>>());
        let lengths = squared_row_norms(&sums, &whitening);
        let mut factors = lengths.clone();
        guard.equalise_largest(&mut factors);
        factors.iter_mut().zip(lengths).for_each(|(factor, length)| *factor /= length.max(1e-300));
        Some(weighted_gram(&sums, &factors))
    }
}
