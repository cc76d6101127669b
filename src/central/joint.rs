//! What the result says of several coefficients together: their covariance, and a test for each category.

use super::comparisons::{Baseline, Comparisons};
use super::estimators::estimates::Estimates;
use crate::result::CategoryTest;
use crate::stats::distributions::wald_p_value;
use crate::stats::factor::Factor;
use crate::stats::kernels::dot;
use nalgebra::DMatrix;

/// The tests take the covariance of `tested`, which is that of `selective` unless that has too low a rank.
pub fn summarise(
    comparisons: &Comparisons,
    selective: &Estimates,
    tested: &Estimates,
) -> (Vec<Vec<f64>>, Vec<CategoryTest>) {
    let all = &comparisons.all;
    // From one triangle, so that it is exactly symmetric.
    let [covariance, for_tests] = [selective, tested].map(|estimates| {
        DMatrix::from_fn(all.len(), all.len(), |i, j| {
            estimates.covariance(&all[i.min(j)].weights, &all[i.max(j)].weights)
        })
    });
    let wald_test = |(place, baseline): (usize, &Baseline)| {
        let own: Vec<usize> = (0..all.len()).filter(|k| all[*k].baseline == Some(place)).collect();
        let slopes: Vec<f64> =
            own.iter().map(|k| Some(selective.of(&all[*k].weights)?.0)).collect::<Option<_>>()?;
        let factor = Factor::of_block(&for_tests, &own);
        let (statistic, degrees_of_freedom) = (dot(&slopes, &factor.solve(&slopes)), factor.rank());
        let below = own.iter().filter_map(|k| selective.freedom_of(&all[*k].weights)).reduce(f64::min);
        (degrees_of_freedom > 0 && statistic.is_finite()).then(|| CategoryTest {
            name: baseline.name.clone(),
            coefficients: own.iter().map(|k| all[*k].term.to_string()).collect(),
            baseline: baseline.levels.clone(),
            rare_levels: baseline.has_rare_levels,
            statistic,
            degrees_of_freedom,
            denominator_degrees_of_freedom: below,
            p_value: wald_p_value(statistic, degrees_of_freedom, below),
        })
    };
    let tests = comparisons.baselines.iter().enumerate().filter_map(wald_test).collect();
    (crate::protocol::Matrix(covariance).into(), tests)
}
