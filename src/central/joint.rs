//! What the result says of several coefficients together: their covariance, and a test for each category.

use super::comparisons::{Baseline, Comparisons};
use super::estimators::estimates::Estimates;
use crate::result::{CategoryTest, WaldTest};
use crate::stats::factor::block;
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
        let below = own.iter().filter_map(|k| selective.freedom_of(&all[*k].weights)).reduce(f64::min);
        WaldTest::new(&slopes, &block(&for_tests, &own), below).map(|test| CategoryTest {
            name: baseline.name.clone(),
            coefficients: own.iter().map(|k| all[*k].term.to_string()).collect(),
            baseline: baseline.levels.clone(),
            rare_levels: baseline.has_rare_levels,
            statistic: test.statistic,
            degrees_of_freedom: test.degrees_of_freedom,
            denominator_degrees_of_freedom: below,
            p_value: test.p_value,
        })
    };
    let tests = comparisons.baselines.iter().enumerate().filter_map(wald_test).collect();
    (crate::protocol::Matrix(covariance).into(), tests)
}
