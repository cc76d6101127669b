//! Sampling weights.

use crate::diagnostics::assert_has;
use crate::support::{Folder, Sheet, assert_estimates, coefficient, run, three, with};
use fedquant::{Loss, Settings};

/// Of the rows with a negative response, one in eight is drawn.
fn oversampled(site: usize) -> Sheet {
    let whole = Sheet::simulated(site as u64, 6000).with("y", |s, row| s.at("a", row) + s.at("e", row));
    let drawn = whole.only_rows(|row| whole.at("y", row) > 0.0 || row % 8 == 0);
    drawn.with("w", |s, row| if s.at("y", row) > 0.0 { 1 } else { 8 })
}

fn weighted() -> Settings {
    with(|settings| (settings.weights, settings.exclude) = (Some("w".into()), vec!["e".into(), "g".into()]))
}

#[test]
fn weights_undo_sampling_that_depends_on_the_response() {
    let sheets = three(|k, _| oversampled(k));
    for loss in [Loss::Quantile, Loss::Composite, Loss::Squared, Loss::Huber] {
        let mut settings = weighted();
        settings.loss = loss;
        assert_estimates(&run(&sheets, &settings).unwrap(), "a", 1.0);
    }
    let plain =
        run(&sheets, &with(|settings| settings.exclude = vec!["e".into(), "g".into(), "w".into()])).unwrap();
    assert!(coefficient(&plain, "a").selective.upper < 0.8);
}

#[test]
fn the_weights_units_play_no_part() {
    let [first, second] = [1.0, 1e4].map(|unit: f64| {
        let sheets = three(|k, _| oversampled(k).with("w", |s, row| s.at("w", row) * unit.powi(k as i32)));
        coefficient(&run(&sheets, &weighted()).unwrap(), "a").selective
    });
    assert!((first.lower - second.lower).abs() < 1e-6 * first.std_error, "{first:?} {second:?}");
}

#[test]
fn weights_work_by_mail() {
    Folder::with(&three(|k, _| oversampled(k))).assert_mails_as_it_analyzes("--weights w --exclude e", "");
}

fn with_weights(cell: impl Fn(usize) -> String) -> Vec<(String, Sheet)> {
    three(|k, sheet| sheet.with("w", |_, row| if k == 1 { cell(row) } else { (1 + row % 3).to_string() }))
}

#[test]
fn a_bad_weight_is_refused_with_its_site_and_its_cause() {
    let faults =
        [("-2", "unusable_weights 1 10"), ("", "unusable_weights 1 10"), ("heavy", "weights_not_numbers")];
    for (cell, cause) in faults {
        let sheets = with_weights(|row| if row == 9 { cell.to_owned() } else { (1 + row % 3).to_string() });
        let error = run(&sheets, &weighted()).unwrap_err();
        assert_eq!((error.site(), error.column()), (Some("north"), Some("w")), "{error}");
        assert_has(&error, &[cause]);
    }
    assert_has(&run(&with_weights(|_| "0".into()), &weighted()).unwrap_err(), &["zero_weights"]);
}

#[test]
fn a_weight_of_zero_leaves_its_row_out() {
    let report = run(&with_weights(|row| (row % 4).to_string()), &weighted()).unwrap();
    assert_eq!((report.sites[1].rows_used, report.sites[1].rows_dropped), (300, 100));
}

#[test]
fn weights_cannot_single_out_a_few_rows() {
    let lone = with_weights(|row| if row == 9 { "3" } else { "1" }.to_owned());
    assert_has(&run(&lone, &weighted()).unwrap(), &["site_left_out north nearly_constant_weights"]);
    let heavy = with_weights(|row| if row == 9 { 1_000_000 } else { 1 + row % 3 }.to_string());
    let report = run(&heavy, &weighted()).unwrap();
    assert_has(&report, &["site_left_out north weights_too_uneven"]);
    // One weight of a million once left the selection empty.
    crate::support::assert_estimates(&report, "a", 2.0);
}
