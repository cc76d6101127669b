//! Warnings that a number may be wrong: each must come with its cause, name it, and stay away otherwise.

use crate::diagnostics::{assert_has, has};
use crate::support::{Sheet, coefficient, list, run, sites, three, with};
use fedquant::{Doubt, Loss, Slopes};

/// Averaged over many small sites, b's slope is off by a standard error or more.
fn flaring(sheet: Sheet) -> Sheet {
    sheet.with("y", |s, row| s.at("a", row) + (1.5 * s.at("b", row) + s.at("e", row)).exp())
}

#[test]
fn three_rounds_warn_where_many_small_fits_would_be_biased() {
    let warnings = |sheets: &[(String, Sheet)], rounds: u8| {
        let settings = with(|settings| {
            (settings.rounds, settings.tau, settings.exclude) = (Some(rounds), vec![0.9], vec!["e".into()]);
        });
        run(sheets, &settings).unwrap()
    };
    assert_has(&warnings(&sites(30, 250, flaring), 3), &["rough_fits --rounds"]);
    assert!(!has(&warnings(&sites(30, 250, flaring), 4), "rough_fits"));
    let random = with(|settings| (settings.slopes, settings.tau) = (Slopes::Random, vec![0.9]));
    assert_has(&run(&sites(30, 250, flaring), &random).unwrap(), &["rough_fits"]);
    assert_eq!(warnings(&sites(3, 2000, |sheet| sheet), 3).fits[0].warnings, [""; 0]);
}

#[test]
fn a_long_tailed_column_is_named_until_its_logarithm_takes_its_place() {
    let sheets = sites(3, 600, |sheet| sheet.with("dose", |s, row| (1.5 * s.at("d", row)).exp()));
    let fit = |kept: &str| {
        let settings = with(|settings| {
            (settings.keep, settings.exclude, settings.tau) =
                (vec![kept.into()], vec!["d".into()], vec![0.9]);
        });
        run(&sheets, &settings).unwrap()
    };
    let doubted = fit("dose");
    assert_has(&doubted, &["few_rows dose"]);
    assert!(doubted.fits[0].coefficients.iter().all(|own| own.doubtful == (own.name == "dose")));
    assert_eq!(fit("log(dose)").fits[0].warnings, [""; 0]);
}

#[test]
fn a_long_tailed_response_is_named_in_its_tail_and_not_at_its_median_or_on_its_logarithm() {
    let sheets = sites(3, 1000, |sheet| {
        sheet.with("cost", |s, row| (0.2 * s.at("a", row) + 2.0 * s.at("e", row)).exp())
    });
    let warnings = |response: &str, tau: f64| {
        let settings = with(|settings| {
            (settings.response, settings.tau) = (response.into(), vec![tau]);
            (settings.keep, settings.exclude) = (vec!["a".into()], vec!["e".into(), "y".into()]);
        });
        run(&sheets, &settings).unwrap()
    };
    assert_has(&warnings("cost", 0.9), &["long_tail cost"]);
    assert_eq!(
        [warnings("cost", 0.5), warnings("log(cost)", 0.9)].map(|own| own.fits[0].warnings.len()),
        [0, 0]
    );
}

#[test]
fn advice_at_the_median_names_no_other_quantile_and_no_level_that_is_not_there() {
    let sheets = sites(3, 200, |sheet| sheet.with("dose", |s, row| (2.0 * s.at("d", row)).exp()));
    let report = run(&sheets, &with(|s| (s.exposure, s.exclude) = (list("dose"), list("d,g")))).unwrap();
    assert_eq!(coefficient(&report, "dose").doubts, [Doubt::FewRows]);
    let said = report.fits[0].warnings.concat();
    assert!(!said.contains("nearer 0.5") && !said.contains("level"), "{said}");

    let random = with(|s| (s.slopes, s.exclude) = (Slopes::Random, list("c,d,e,g")));
    let report = run(&sites(40, 150, flaring), &random).unwrap();
    assert!(has(&report, "rough_fits") && !report.fits[0].warnings.concat().contains("nearer 0.5"));
}

#[test]
fn a_slope_that_one_extreme_row_decides_is_marked() {
    let marked = |loss: Loss, far: f64| {
        let sheets = three(|k, sheet| {
            let shift = |row: usize| if (k, row) == (1, 7) { far } else { 0.0 };
            sheet.with("a", |s, row| s.at("a", row) + shift(row))
        });
        let report = run(&sheets, &with(|s| s.loss = loss)).unwrap();
        let all = report.fits[0].coefficients.iter().filter(|own| own.doubts == [Doubt::InfluentialRow]);
        (all.map(|own| own.name.clone()).collect::<Vec<_>>(), report)
    };
    for (loss, far) in [(Loss::Squared, 0.0), (Loss::Quantile, 10.0)] {
        assert_eq!(marked(loss, far).0, [""; 0]);
    }
    // At 10 the row stays in the fit, and at 40 it is so far out that the disclosure rules drop it.
    for (loss, far) in [(Loss::Squared, 10.0), (Loss::Squared, 40.0), (Loss::Quantile, 40.0)] {
        let (names, said) = marked(loss, far);
        assert!(names.contains(&"a".to_owned()), "{names:?}");
        assert_has(&said, &["influential_row north"]);
    }
}

#[test]
fn a_follow_up_time_beside_an_event_flag_is_noticed() {
    let warns = |time: &str, flag: &str| {
        let sheets = three(|_, sheet| sheet.with(flag, |_, row| row % 2).renamed("y", time));
        let settings = with(|s| (s.response, s.exclude) = (time.to_owned(), list(flag)));
        has(&run(&sheets, &settings), "censored_response")
    };
    // From the tables of R's survival package and the CDISC standard.
    for (time, flag) in
        [("time", "status"), ("futime", "fustat"), ("dtime", "death"), ("AVAL", "CNSR"), ("stop", "event")]
    {
        assert!(warns(time, flag), "{time} and {flag}");
    }
    for (response, flag) in
        [("cost", "death"), ("stay_days", "died"), ("time", "marital_status"), ("time", "sex")]
    {
        assert!(!warns(response, flag), "{response} and {flag}");
    }
}

#[test]
fn a_few_cells_at_sixty_standard_deviations_are_noticed() {
    let sheets =
        sites(3, 1000, |sheet| sheet.with("a", |s, row| if row < 3 { 60.0 } else { s.at("a", row) }));
    assert_has(&run(&sheets, &with(|_| {})).unwrap(), &["stray_cells a"]);
}

#[test]
fn a_column_too_near_zero_to_be_selected_is_noticed() {
    let sheets = three(|_, sheet| sheet.with("a", |s, row| format!("{:e}", s.at("a", row) * 1e-100)));
    assert_has(&run(&sheets, &with(|_| {})).unwrap(), &["values_near_zero a"]);
}
