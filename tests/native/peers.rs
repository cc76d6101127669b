//! Models in which nothing is selected away, against R. tests/fixtures/models.R makes the expected values.

use crate::support::{Folder, Sheet};
use fedquant::Report;
use serde_json::Value;

/// One file as both the central machine and the site: the estimates are its own, with half their variance.
fn twice(loss: &str) -> Report {
    let mut sheet = Sheet::from_file("data/air/dongsi.csv");
    sheet.0.retain(|(name, _)| ["PM2.5", "CO", "NO2", "TEMP", "year"].contains(&name.as_str()));
    let folder = Folder::with(&[("a".to_owned(), sheet.clone()), ("b".to_owned(), sheet)]);
    let line = format!(
        "analyze --format json --central a.csv b.csv --response log(PM2.5) --exclude CO --categorical year \
         --reference year=2016 --keep log(CO),TEMP^2,NO2:TEMP,NO2:year --tau 0.37 --loss {loss}"
    );
    Report::from_json(&folder.ok(&line)).unwrap()
}

fn expected(key: &str) -> Value {
    serde_json::from_str::<Value>(include_str!("../fixtures/models.json")).unwrap()[key].clone()
}

/// The sandwiches estimate one covariance in different ways, and may differ by the share `tolerance` of an error.
fn assert_agrees(loss: &str, tolerance: f64) {
    let (report, r) = (twice(loss), expected(loss));
    let (fit, names) = (&report.fits[0], r["names"].as_array().unwrap());
    assert_eq!(fit.coefficients.len(), names.len());
    let place = |name: &str| names.iter().position(|other| other == name).unwrap();
    let covariance = |a: &str, b: &str| r["covariance"][place(a)][place(b)].as_f64().unwrap() / 2.0;
    let slope = |name: &str| r["slopes"][place(name)].as_f64().unwrap();
    for (own, row) in fit.coefficients.iter().zip(fit.covariance.as_ref().unwrap()) {
        let error = covariance(&own.name, &own.name).sqrt();
        assert!((own.selective.estimate - slope(&own.name)).abs() < 1e-5 * error, "{own:?}");
        for (other, found) in fit.coefficients.iter().zip(row) {
            let scale = error * covariance(&other.name, &other.name).sqrt();
            let gap = (found - covariance(&own.name, &other.name)).abs() / scale;
            assert!(gap < 2.0 * tolerance, "{} and {}: {gap}", own.name, other.name);
        }
    }

    let test = fit.categories.iter().find(|test| test.name == "NO2:year").unwrap();
    let ratio = test.statistic / 2.0 / r["statistic"].as_f64().unwrap();
    assert!(test.degrees_of_freedom == 4 && (ratio - 1.0).abs() < 2.0 * tolerance, "{ratio}");

    let (a, b) = ("year=2015", "year=2014");
    let contrast = report.contrast("year=2015 - year=2014").unwrap()[0].selective.unwrap();
    let error = (covariance(a, a) + covariance(b, b) - 2.0 * covariance(a, b)).sqrt();
    assert!((contrast.estimate - (slope(a) - slope(b))).abs() < 1e-5 * error);
    assert!((contrast.std_error / error - 1.0).abs() < tolerance);
}

#[test]
fn least_squares_is_lm_with_hc3() {
    assert_agrees("squared", 1e-6);
}

#[test]
fn hubers_loss_is_rlm() {
    assert_agrees("huber", 0.1);
}

#[test]
fn a_quantile_fit_is_rq_and_its_test_is_near_anova() {
    assert_agrees("quantile", 0.25);
}

#[test]
fn simultaneous_intervals_reach_as_far_as_mvtnorm_says() {
    let mut report = twice("squared");
    report.set_simultaneous(true).unwrap();
    for [level, critical] in serde_json::from_value::<Vec<[f64; 2]>>(expected("critical")).unwrap() {
        report.set_confidence(level).unwrap();
        for found in report.fits[0].coefficients.iter().map(|c| c.selective) {
            let reach = (found.upper - found.estimate) / found.std_error;
            assert!((reach - critical).abs() < 0.01, "{level}: {reach} for {critical}");
        }
    }
}
