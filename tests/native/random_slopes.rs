//! Slopes that differ by site: the test that finds them, and their mean.

use crate::diagnostics::assert_has;
use crate::support::{Sheet, assert_estimates, assert_says, coefficient, run, sentence, with};
use fedquant::{Settings, Slopes};

/// The slope of a is 2 and a `gap` more.
fn sites(gaps: &[f64]) -> Vec<(String, Sheet)> {
    let site = |(k, gap): (usize, &f64)| {
        let sheet = Sheet::simulated(k as u64, 600).with("y", |s, row| s.at("y", row) + gap * s.at("a", row));
        (format!("s{k}"), sheet)
    };
    gaps.iter().enumerate().map(site).collect()
}

fn random() -> Settings {
    with(|settings| settings.slopes = Slopes::Random)
}

#[test]
fn the_test_of_shared_slopes_names_the_column_and_the_site() {
    let report = run(&sites(&[0.0, 0.0, 0.6, 0.0, 0.0]), &with(|_| ())).unwrap();
    let columns = &report.fits[0].agreement.as_ref().unwrap().columns;
    assert_eq!(
        columns.iter().map(|own| (&own.name[..], own.sites.concat())).collect::<Vec<_>>(),
        [("a", "s2".into())]
    );
    assert_has(&report, &["sites_disagree a s2 --slopes"]);
}

#[test]
fn one_site_has_no_test_and_no_random_slopes() {
    assert_eq!(run(&sites(&[0.0]), &with(|_| ())).unwrap().fits[0].agreement, None);
    assert_has(&run(&sites(&[0.0]), &random()).unwrap_err(), &["random_slopes_at_one_site"]);
}

#[test]
fn each_slope_gets_its_mean_its_spread_and_an_interval_for_a_new_site() {
    let gaps = [-0.6, -0.4, -0.2, 0.0, 0.0, 0.2, 0.4, 0.6];
    let report = run(&sites(&gaps), &random()).unwrap();
    assert_estimates(&report, "a", 2.0);
    let (a, b) = (coefficient(&report, "a"), coefficient(&report, "b"));
    let between = a.between_sites.unwrap();
    assert!(
        between.sites == 8 && (between.spread - 0.4).abs() < 0.1 && b.between_sites.unwrap().spread < 0.1
    );
    assert!(between.prediction[0] < 1.4 && between.prediction[1] > 2.6, "{between:?}");
    assert_eq!(report.fits[0].warnings, [""; 0]);
    assert_says(&sentence(&report, "a"), &["new site"]);
    assert_says(report.to_csv().lines().next().unwrap(), &["spread", "prediction"]);
}

#[test]
fn with_few_sites_a_warning_says_what_can_be_known() {
    let report = run(&sites(&[-0.3, 0.0, 0.3]), &random()).unwrap();
    assert_has(&report, &["few_sites 5"]);
}
