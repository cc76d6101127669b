//! Models in which nothing is selected away, against R. The R scripts in tests/fixtures make the expected values.

use crate::support::{Folder, Sheet, coefficient};
use fedquant::Report;
use serde_json::Value;

/// One file as both the central machine and the site: the estimates are its own, with half their variance.
fn twice(loss: &str) -> Report {
    let mut sheet = Sheet::from_file("data/air/dongsi.csv");
    sheet.0.retain(|(name, _)| ["PM2.5", "CO", "NO2", "TEMP", "year"].contains(&name.as_str()));
    let folder = Folder::with(&[("a".to_owned(), sheet.clone()), ("b".to_owned(), sheet)]);
    let line = format!(
        "analyze --rounds 3 --impute 0 --format json --central a.csv b.csv --response log(PM2.5) --exclude CO --categorical year \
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

fn sampling(key: &str) -> Value {
    serde_json::from_str::<Value>(include_str!("../fixtures/sampling.json")).unwrap()[key].clone()
}

fn station(name: &str) -> Sheet {
    let mut sheet = Sheet::from_file(&format!("data/air/{name}.csv"))
        .with("period", |s, row| 12.0 * s.at("year", row) + s.at("month", row))
        .with("w", |s, row| 1.0 + s.at("hour", row) / 4.0);
    sheet
        .0
        .retain(|(name, _)| ["PM2.5", "NO2", "TEMP", "DEWP", "period", "w", "year"].contains(&name.as_str()));
    sheet
}

const THREE_KEPT: &str = "analyze --format json --response log(PM2.5) --keep NO2,TEMP,DEWP";

/// In three rounds the slopes are R's. The fourth smooths the loss, which moves them by a part of their error.
#[test]
fn weights_and_clusters_give_the_slopes_and_errors_of_rq_and_lm() {
    let folder = Folder::with(&["a", "b"].map(|name| (name.to_owned(), station("dongsi"))));
    let cases = [
        ("--weights w", "period", 0.2),
        ("--cluster period", "w", 0.2),
        ("--weights w --loss squared", "period", 0.01),
        ("--cluster period --loss squared", "w", 0.1),
    ];
    for ((flags, other, tolerance), (rounds, gap)) in
        cases.iter().flat_map(|case| [(case, (3, 1e-5)), (case, (4, 0.5))])
    {
        let line = format!(
            "{THREE_KEPT} --central a.csv b.csv --tau 0.37 --rounds {rounds} --exclude year,{other} {flags}"
        );
        let (report, r) = (Report::from_json(&folder.ok(&line)).unwrap(), sampling(flags));
        for ((name, slope), error) in
            r["slopes"].as_object().unwrap().iter().zip(r["errors"].as_array().unwrap())
        {
            let (found, error) = (coefficient(&report, name).selective, error.as_f64().unwrap());
            assert!(
                (found.estimate - slope.as_f64().unwrap()).abs() < gap * error,
                "{line}: {name} {found:?} for {slope}"
            );
            let ratio = found.std_error * 2f64.sqrt() / error;
            assert!((ratio - 1.0).abs() < *tolerance, "{line}: {name} {ratio}");
        }
    }
}

#[test]
fn random_slopes_are_metafors_with_hartung_and_knapps_intervals() {
    let halves = ["changping", "dongsi", "gucheng", "wanliu"].into_iter().flat_map(|name| {
        let sheet = station(name);
        [0.0, 1.0]
            .map(|odd| (format!("{name}{odd}"), sheet.only_rows(|row| sheet.at("year", row) % 2.0 == odd)))
    });
    let halves: Vec<(String, Sheet)> = halves.collect();
    let files: Vec<String> = halves.iter().map(|(name, _)| format!("{name}.csv")).collect();
    let line = format!(
        "{THREE_KEPT} --exclude year,period,w --loss squared --slopes random --central {}",
        files.join(" ")
    );
    let report = Report::from_json(&Folder::with(&halves).ok(&line)).unwrap();
    for (name, expected) in sampling("metafor").as_object().unwrap() {
        let own = coefficient(&report, name);
        let (mean, between) = (own.selective, own.between_sites.unwrap());
        let found = [
            mean.estimate,
            mean.lower,
            mean.upper,
            between.spread,
            between.prediction[0],
            between.prediction[1],
        ];
        for (found, expected) in found.iter().zip(expected.as_array().unwrap()) {
            assert!(
                (found - expected.as_f64().unwrap()).abs() < 1e-4 * mean.std_error,
                "{name}: {found} for {expected}"
            );
        }
    }
}

/// Each site imputes by itself here, and counts by its own noise, so the two are near and not the same.
#[test]
fn real_gaps_give_what_mice_and_quantreg_do_on_the_pooled_rows() {
    let r: Value = serde_json::from_str(include_str!("../fixtures/imputation.json")).unwrap();
    let line = "analyze @data/air/dongsi.csv @data/air/wanliu.csv --response log(PM2.5) --candidates NO2,SO2,O3,TEMP \
                --derive log(CO) --adjust all --tau 0.5,0.9 --format json";
    let report = Report::from_json(&Folder::with(&[]).ok(line)).unwrap();
    assert_eq!(report.sites.iter().map(|site| site.rows_used).sum::<usize>(), r["rows"]);
    for (fit, expected) in report.fits.iter().zip(r["fits"].as_array().unwrap()) {
        assert_eq!(fit.coefficients.len(), 5);
        for own in &fit.coefficients {
            let [estimate, error, missing]: [f64; 3] =
                serde_json::from_value(expected[&own.name].clone()).unwrap();
            assert!((own.selective.estimate - estimate).abs() < 0.75 * error, "{own:?}");
            assert!((own.selective.std_error / error - 1.0).abs() < 0.25, "{own:?}");
            assert!((own.missing_information.unwrap() - missing).abs() < 0.1, "{own:?}");
        }
    }
}
