//! A site's rows about the pooled fit, with its selecting and held samples as one.

use crate::site::Rules;
use crate::site::prepare::Sample;
use crate::site::release::disclosure::Reportable;
use crate::site::release::percentiles::Ordered;
use crate::site::rules::Units;
use crate::stats::order_statistics::quantile;
use crate::stats::pick;
use crate::stats::sampling::unweighted;

/// The rows behind a summary, sample after sample.
pub struct Rows<'a> {
    pub samples: Vec<(&'a Sample, &'a Reportable)>,
    pub table_rows: Vec<usize>,
    pub units: Units,
    /// With a mean of 1.
    pub weights: Option<Vec<f64>>,
}

impl<'a> Rows<'a> {
    /// `None` if there is no sample.
    pub fn new(samples: Vec<(&'a Sample, &'a Reportable)>) -> Option<Self> {
        let sampling = samples.first()?.0.design.sampling();
        let rows: Vec<usize> = samples.iter().flat_map(|(_, own)| own.table_rows()).copied().collect();
        let weights = sampling.weights.as_ref().map(|all| {
            let mean = pick(all, &rows).iter().sum::<f64>() / rows.len() as f64;
            rows.iter().map(|row| all[*row] / mean).collect()
        });
        Some(Self {
            units: Units::of_clusters(sampling.clusters_at(&rows)),
            weights,
            samples,
            table_rows: rows,
        })
    }

    pub fn count(&self) -> usize {
        self.table_rows.len()
    }

    pub fn weight(&self, row: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |own| own[row])
    }

    /// One of the plan's terms, in the first imputation.
    pub fn term(&self, term: usize) -> Vec<f64> {
        let of_sample = |(sample, own): &(&Sample, &Reportable)| {
            own.table_rows()
                .iter()
                .map(|row| sample.design.features()[term].values.at(*row))
                .collect::<Vec<_>>()
        };
        self.samples.iter().flat_map(of_sample).collect()
    }

    /// y − xᵀβ in the data's own units, in one `imputation`.
    pub fn residuals(&self, terms: &[usize], slopes: &[f64], imputation: usize) -> Vec<f64> {
        let of_sample = |(sample, own): &(&Sample, &Reportable)| {
            let design = sample.reimputed(imputation).design.with_columns(terms).with_rows(&own.rows);
            design.own_remainders(&pick(&sample.own_response, design.table_rows()), slopes)
        };
        self.samples.iter().flat_map(of_sample).collect()
    }

    /// wψ, about the residuals' own τ quantile.
    pub fn scores(&self, residuals: &[f64], tau: f64) -> Vec<f64> {
        let intercept = quantile(&unweighted(residuals, self.weights.as_deref()), tau);
        let score =
            |(row, residual): (usize, &f64)| self.weight(row) * (tau - f64::from(*residual <= intercept));
        residuals.iter().enumerate().map(score).collect()
    }

    pub fn ordered(&self, values: &[f64], rules: Rules) -> Ordered<'_> {
        Ordered::new(values, (0..values.len()).collect(), &self.units, rules)
            .weighted(self.weights.as_deref())
    }
}
