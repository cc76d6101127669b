//! The covariance between the fits at several τ. See "Across the quantiles" in docs/method.md.
//!
//! Each fit's coefficients are written as loadings on uncorrelated scores, one for each term of any fit. A term's scores
//! in two fits are correlated as their τ say, or with clusters as the sites measured.

use super::estimators::estimates::Weights;
use crate::protocol::{Model, Scores, Summary, pairs};
use crate::result::{ScoreCorrelations, independent_correlation};
use crate::stats::factor::{Factor, block};
use crate::stats::kernels::{cross, sandwich};
use crate::text::names;
use nalgebra::DMatrix;

/// What one fit brings to it.
pub struct Slopes {
    /// The plan's terms that were fitted.
    pub terms: Vec<usize>,
    /// ΣJ_k, and the covariance that the loadings give, for those terms.
    pub information: DMatrix<f64>,
    pub covariance: DMatrix<f64>,
    /// Each coefficient of the result, by places among those terms.
    pub coefficients: Vec<Weights>,
}

/// The root that is symmetric, so that the order of the terms plays no part.
fn root(matrix: DMatrix<f64>) -> DMatrix<f64> {
    let eigen = matrix.symmetric_eigen();
    let least = 1e-14 * eigen.eigenvalues.amax();
    let roots = eigen.eigenvalues.map(|own| if own > least { own.sqrt() } else { 0.0 });
    sandwich(&eigen.eigenvectors.transpose(), &DMatrix::from_diagonal(&roots))
}

impl Slopes {
    fn deviation(&self, j: usize) -> f64 {
        self.information[(j, j)].sqrt().max(1e-150)
    }

    fn correlations(&self) -> DMatrix<f64> {
        self.information.map_with_location(|i, j, own| own / self.deviation(i) / self.deviation(j))
    }

    fn places_in(&self, all: &[usize]) -> Vec<usize> {
        self.terms.iter().filter_map(|term| all.iter().position(|own| own == term)).collect()
    }

    /// A row for each coefficient. `whitening` is the root of the correlations of `all` the terms.
    fn loadings(&self, all: &[usize], whitening: &DMatrix<f64>) -> Vec<Vec<f64>> {
        let own = whitening.select_rows(&self.places_in(all));
        let covariance =
            self.covariance.map_with_location(|i, j, own| own * self.deviation(i) * self.deviation(j));
        let regression = cross(&Factor::new(&cross(&own.transpose(), &own.transpose())).inverse(), &own);
        let loadings = cross(&regression.transpose(), &root(sandwich(&own, &covariance)));
        let row = |weights: &Weights| {
            let at = |k: usize| {
                weights.iter().map(|(j, weight)| weight * loadings[(*j, k)] / self.deviation(*j)).sum()
            };
            (0..all.len()).map(at).collect()
        };
        self.coefficients.iter().map(row).collect()
    }
}

/// The terms of all the fits, and their correlations. Two terms that are never in one fit are taken to be uncorrelated
/// given the terms that the later one's fit shares with the earlier fits.
fn all_terms(fits: &[Slopes]) -> (Vec<usize>, DMatrix<f64>) {
    let (mut all, mut known) = (Vec::new(), DMatrix::zeros(0, 0));
    for fit in fits {
        let (shared, new): (Vec<usize>, Vec<usize>) =
            (0..fit.terms.len()).partition(|j| all.contains(&fit.terms[*j]));
        let (own, before, earlier) = (fit.correlations(), all.len(), fit.places_in(&all));
        let factor = Factor::of_block(&own, &shared);
        all.extend(new.iter().map(|j| fit.terms[*j]));
        known = known.resize(all.len(), all.len(), 0.0);
        for (place, &j) in (before..).zip(&new) {
            let slopes = factor.solve(&shared.iter().map(|i| own[(*i, j)]).collect::<Vec<_>>());
            for other in 0..all.len() {
                let through_shared =
                    || earlier.iter().zip(&slopes).map(|(i, slope)| slope * known[(*i, other)]).sum();
                let entry = other.checked_sub(before).map_or_else(through_shared, |k| own[(new[k], j)]);
                (known[(place, other)], known[(other, place)]) = (entry, entry);
            }
        }
    }
    (all, known)
}

/// The correlations between the fits of one term's scores, averaged over the clusters.
fn measured(model: &Model, sites: &[(f64, &Scores)], term: usize) -> DMatrix<f64> {
    let taus = &model.plan.settings.tau;
    let independent =
        DMatrix::from_fn(taus.len(), taus.len(), |a, b| independent_correlation(taus[a], taus[b]));
    let mut own = independent.clone();
    for (pair, [a, b]) in pairs(taus.len()).enumerate() {
        let Ok(j) = model.terms[a].binary_search(&term) else { continue };
        let sent =
            sites.iter().filter_map(|(clusters, own)| Some((clusters, own.correlations.get(pair)?[j]?)));
        let (sum, clusters) =
            sent.fold((0.0, 0.0), |(sum, all), (clusters, own)| (sum + clusters * own, all + clusters));
        if clusters > 0.0 {
            (own[(a, b)], own[(b, a)]) = (sum / clusters, sum / clusters);
        }
    }
    // Rounded averages need not be the correlations of anything.
    let mut blends =
        [0.0, 0.1, 0.3, 0.6].into_iter().map(|share| &own * (1.0 - share) + &independent * share);
    blends.find(|own| Factor::definite(own.clone()).is_some()).unwrap_or(independent)
}

/// Each fit's loadings, and the scores' correlations unless they are those of independent rows.
pub fn loadings(
    model: &Model,
    fits: &[Slopes],
    summaries: &[&Summary],
    scores: &[&Scores],
) -> (Vec<Vec<Vec<f64>>>, Option<ScoreCorrelations>) {
    let (all, correlations) = all_terms(fits);
    if all.is_empty() {
        return (vec![Vec::new(); fits.len()], None);
    }
    let whitening = root(correlations);
    let clusters = |own: &Scores| {
        let summary = summaries.iter().find(|summary| names::are_same(&summary.site, &own.site))?;
        summary.fits.iter().map(|fit| fit.parts.iter().filter_map(|part| part.clusters).sum::<usize>()).max()
    };
    let measuring = scores.iter().filter(|own| !own.correlations.is_empty());
    let sites: Vec<(f64, &Scores)> =
        measuring.filter_map(|own| Some((clusters(own)? as f64, *own))).collect();
    let correlations = (!sites.is_empty()).then(|| ScoreCorrelations {
        tau: model.plan.settings.tau.clone(),
        by_term: all
            .iter()
            .map(|term| crate::protocol::Matrix(measured(model, &sites, *term)).into())
            .collect(),
    });
    let of_fit =
        |fit: &Slopes| if fit.terms.is_empty() { Vec::new() } else { fit.loadings(&all, &whitening) };
    (crate::host::parallel::map(fits.iter().collect(), of_fit), correlations)
}

impl Slopes {
    /// `free` are the places in a fit's `terms` that were fitted, and the matrices are for all of those terms.
    pub fn new<'a>(
        terms: &[usize],
        free: &[usize],
        [information, covariance]: [&DMatrix<f64>; 2],
        coefficients: impl Iterator<Item = &'a Weights>,
    ) -> Self {
        let among_free = |weights: &Weights| {
            weights
                .iter()
                .filter_map(|(j, weight)| Some((free.iter().position(|own| own == j)?, *weight)))
                .collect()
        };
        Self {
            terms: crate::stats::pick(terms, free),
            information: block(information, free),
            covariance: block(covariance, free),
            coefficients: coefficients.map(among_free).collect(),
        }
    }
}
