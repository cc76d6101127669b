//! Contrasts, tests and bands across the quantiles, and jittering.

use crate::diagnostics::{assert_has, has};
use crate::support::{Folder, Sheet, coefficient, list, number, run, sites, three, with};
use fedquant::{Interval, Report, Slopes};
use rayon::prelude::*;

fn contrast(report: &Report, text: &str) -> Interval {
    report.contrast(text).unwrap()[0].selective.unwrap()
}

/// The arm doubles the spread, and leaves the median as it is.
fn spread(sheet: Sheet) -> Sheet {
    let sheet = sheet.with("arm", |_, row| ["dummy", "drug"][row % 2]);
    sheet.with("y", |s, row| s.at("a", row) + 0.3 * s.at("c", row) + (1 + row % 2) as f64 * s.at("e", row))
}

fn in_the_tail(sheets: &[(String, Sheet)], change: impl FnOnce(&mut fedquant::Settings)) -> Report {
    let mut settings = with(|s| (s.exposure, s.exclude, s.tau) = (list("arm"), list("e,g"), vec![0.5, 0.9]));
    settings.reference.insert("arm".into(), "dummy".into());
    change(&mut settings);
    run(sheets, &settings).unwrap()
}

#[test]
fn a_contrast_across_quantiles_has_the_standard_error_that_it_claims() {
    // Each cluster's rows share all of their error, which independent rows' correlations would not allow for.
    for size in [1, 4] {
        let errors = (0..150_u64).into_par_iter().map(|study| {
            let site = |k: u64| {
                let sheet = Sheet::simulated(2 * study + k, 600).with("id", |_, row| row / size);
                let sheet = sheet.with("e", |s, row| 0.8 * s.at("e", row / size) + 0.6 * s.at("d", row));
                let sheet = sheet.with("arm", |_, row| ["dummy", "drug"][row / size % 2]);
                (
                    format!("s{k}"),
                    sheet.with("y", |s, row| s.at("a", row) + (1 + row / size % 2) as f64 * s.at("e", row)),
                )
            };
            let report = in_the_tail(&[site(0), site(1)], |s| {
                (s.candidates, s.cluster) = (list("a,b,c"), (size > 1).then(|| "id".to_owned()));
            });
            let found = contrast(&report, "arm@0.9 - arm@0.5");
            ((found.estimate - 1.281_552) / found.std_error).powi(2)
        });
        // The mean of 150 squared standard normals is within this of 1, 99 times in 100.
        let mean = errors.sum::<f64>() / 150.0;
        assert!((mean - 1.0).abs() < 0.3, "{mean} in clusters of {size}");
    }
}

#[test]
fn a_contrast_at_one_quantile_is_the_coefficient_and_two_quantiles_are_correlated() {
    let report = in_the_tail(&sites(3, 400, spread), |_| {});
    assert_eq!(contrast(&report, "arm=drug@.50"), coefficient(&report, "arm=drug").selective);
    let [low, high] = ["arm@0.5", "arm@0.9"].map(|own| contrast(&report, own).std_error);
    let found = report.contrast("arm@0.9 − arm@0.5").unwrap();
    let difference = found[0].selective.unwrap().std_error;
    let correlation = (low * low + high * high - difference * difference) / (2.0 * low * high);
    // √(0.5·0.1/(0.5·0.9))
    assert!(
        (correlation - 1.0 / 3.0).abs() < 0.02 && found.len() == 1 && found[0].tau.is_none(),
        "{correlation}"
    );
    for (text, cause) in [
        ("arm@0.8 - arm@0.5", "unknown_quantile 0.8"),
        ("arm@0.9 - arm", "quantile_lacking"),
        ("z@0.9 - z@0.5", "not_a_coefficient"),
        ("arm@0.9 - arm@0.9", "contrast_cancels"),
    ] {
        assert_has(&report.contrast(text).unwrap_err(), &[cause]);
    }
    let random = in_the_tail(&sites(3, 400, spread), |s| s.slopes = Slopes::Random);
    assert_has(&random.contrast("arm@0.9 - arm@0.5").unwrap_err(), &["no_covariance_across"]);
}

#[test]
fn the_test_of_two_quantiles_is_their_contrast_and_the_band_is_between_plain_and_bonferroni() {
    let (report, folder) = (in_the_tail(&sites(3, 400, spread), |_| {}), Folder::with(&[]));
    folder.write("result.json", &report.to_json());
    let tests = folder.table("tests");
    let (test, difference) =
        (tests.iter().find(|own| own["term"] == "arm").unwrap(), contrast(&report, "arm@0.9 - arm@0.5"));
    assert!((number(&test["statistic"]).sqrt() - difference.estimate / difference.std_error).abs() < 1e-9);
    let (band, own) =
        (&folder.table("quantiles --plot band.svg")[0], coefficient(&report, "arm=drug").selective);
    let reach = (number(&band["upper"]) - own.estimate) / own.std_error;
    // Integrating the bivariate normal in R, at a correlation of 0.32, gives 1.936.
    assert!((reach - 1.936).abs() < 0.01 && folder.read("band.svg").contains("simultaneous"), "{reach}");
}

fn days(sheet: Sheet) -> Sheet {
    let sheet = sheet.with("arm", |_, row| row % 2);
    sheet.with("y", |s, row| (6.0 + 0.4 * s.at("arm", row) + 1.2 * s.at("e", row)).round())
}

#[test]
fn jittering_finds_an_effect_that_is_smaller_than_a_whole_day() {
    let (sheets, plain) =
        (sites(3, 1500, days), with(|s| (s.exposure, s.exclude) = (list("arm"), list("e,g"))));
    let mut jittered = plain.clone();
    jittered.jitter = true;
    assert_has(&run(&sheets, &plain), &["ties --jitter"]);
    let report = run(&sheets, &jittered).unwrap();
    crate::support::assert_estimates(&report, "arm", 0.4);
    assert!(!has(&report, "ties"));
    let reversed = |(name, sheet): &(String, Sheet)| {
        (
            name.clone(),
            Sheet(
                sheet
                    .0
                    .iter()
                    .map(|(name, cells)| (name.clone(), cells.iter().rev().cloned().collect()))
                    .collect(),
            ),
        )
    };
    let again = run(&sheets.iter().map(reversed).collect::<Vec<_>>(), &jittered).unwrap();
    assert!(
        (coefficient(&again, "arm").selective.estimate - coefficient(&report, "arm").selective.estimate)
            .abs()
            < 1e-6
    );
}

#[test]
fn jittering_goes_by_files_and_is_refused_where_it_would_hide_something() {
    let folder = Folder::with(&three(|_, sheet| days(sheet).with("rare", |_, row| u8::from(row < 2))));
    folder.assert_mails_as_it_analyzes("--jitter --exclude e --characteristics", "");
    let analyze = |flags: &str| format!("analyze north.csv south.csv --jitter --response {flags}");
    folder.refuses(1, &analyze("a"), "jitter_needs_whole_numbers a");
    folder.refuses(2, &analyze("y --loss squared"), "jitter_without_quantiles");
    folder.refuses(1, &analyze("rare"), "nearly_constant_response");
}
