//! Data that breaks other packages gives a sound result or a plain reason.

use crate::diagnostics::{assert_has, has};
use crate::support::{Sheet, assert_estimates, assert_says, coefficient, run, seeded, three};
use fedquant::{Loss, Method, Report};

fn analyse(change: impl Fn(usize, Sheet) -> Sheet) -> Report {
    run(&three(change), &seeded("y")).unwrap()
}

fn refusal(change: impl Fn(usize, Sheet) -> Sheet) -> fedquant::Error {
    run(&three(change), &seeded("y")).unwrap_err()
}

#[test]
fn every_method_and_loss_finds_the_true_slopes_with_or_without_central_rows() {
    for (method, loss) in [Method::Robust, Method::Paper]
        .into_iter()
        .flat_map(|m| [Loss::Quantile, Loss::Squared, Loss::Composite].map(|l| (m, l)))
    {
        let mut settings = seeded("y");
        (settings.method, settings.loss) = (method, loss);
        for first in 0..2 {
            let report = run(&three(|_, sheet| sheet)[first..], &settings).unwrap();
            [("a", 2.0), ("b", -1.0), ("g=high", 1.5)]
                .into_iter()
                .for_each(|(name, truth)| assert_estimates(&report, name, truth));
            assert_eq!(report.sites.last().unwrap().rows_held, 60 * first);
        }
    }
}

#[test]
fn copies_sums_and_constants_are_set_aside_by_name_and_change_nothing() {
    let report = analyse(|_, sheet| {
        let sheet = sheet.with("ones", |_, _| 1).with("twice_a", |s, row| 2.0 * s.at("a", row));
        sheet
            .with("total", |s, row| s.at("a", row) + s.at("b", row))
            .with("is_low", |_, row| u8::from(row % 4 < 2))
    });
    let said = [
        "column_left_out ones constant_column",
        "aliased_term twice_a a",
        "aliased_term total a b",
        "aliased_term is_low",
    ];
    assert_has(&report, &said);
    assert_eq!(report.fits, analyse(|_, sheet| sheet).fits);
}

#[test]
fn a_near_copy_of_a_column_costs_the_intervals_no_more_digits_than_it_must() {
    // With `e` replaced by a + gap·e, its slope and standard error are those of `e` over the gap.
    let (gap, mut settings) = (1e-4, seeded("y"));
    settings.keep = ["a", "b", "c", "d", "e", "g"].map(String::from).into();
    let plain = run(&three(|_, sheet| sheet), &settings).unwrap();
    let near = three(|_, sheet| sheet.with("e", |s, row| s.at("a", row) + gap * s.at("e", row)));
    let near = run(&near, &settings).unwrap();
    for (name, scale) in [("e", gap), ("b", 1.0)] {
        let intervals = |report| {
            let found = coefficient(report, name);
            [found.selective, found.splitting.unwrap(), found.naive, found.sites[1].interval]
        };
        for (plain, near) in intervals(&plain).into_iter().zip(intervals(&near)) {
            assert!(
                (near.upper * scale - plain.upper).abs() < 1e-4 * plain.std_error,
                "{name}: {near:?}, {plain:?}"
            );
        }
    }
}

#[test]
fn a_code_for_missing_is_noticed_in_a_long_column_and_a_mere_far_value_is_not() {
    let sheet = Sheet::simulated(1, 30_000)
        .with("c", |s, row| if row % 100 == 1 { -999.0 } else { s.at("c", row) })
        .with("d", |s, row| if row == 1 { 9.0 } else { s.at("d", row) });
    let report = run(&[("north".to_owned(), sheet)], &seeded("y"));
    assert!(has(&report, "outliers_used c") && !has(&report, "outliers_used d"));
}

#[test]
fn what_one_machine_lacks_is_estimated_by_the_others() {
    let report = analyse(|k, sheet| match k {
        0 => sheet.with("g", |s, row| s.cell("g", row).replace("high", "NA")),
        1 => sheet.with("y", |s, row| s.at("y", row) + s.at("b", row)).with("b", |_, _| 5),
        _ => sheet.with("g", |s, row| format!(" {} ", s.cell("g", row).to_uppercase())),
    });
    assert_estimates(&report, "b", -1.0);
    assert_has(&report, &["constant_at_sites b north"]);
    let report = analyse(|k, sheet| {
        if k == 0 { sheet.with("g", |s, row| s.cell("g", row).replace("high", "mid")) } else { sheet }
    });
    assert_estimates(&report, "g=high", 1.5);
    assert!(coefficient(&report, "g=high").splitting.is_none());
}

#[test]
fn sites_that_each_lack_a_level_estimate_all_contrasts_between_them() {
    let effects = [("low", 0.0), ("mid", 2.0), ("high", 5.0)];
    let report = analyse(|k, sheet| {
        let level = |row: usize| effects[(k + row % 2) % 3];
        let sheet = sheet.with("y", |s, row| s.at("y", row) - 1.5 * f64::from(row % 4 == 3) + level(row).1);
        sheet.with("g", |_, row| level(row).0)
    });
    let effect = |name: &str| effects.iter().find(|(level, _)| name == format!("g={level}")).unwrap().1;
    let contrasts: Vec<_> =
        report.fits[0].coefficients.iter().filter_map(|c| Some((c, c.compared_with.as_ref()?))).collect();
    assert_eq!(contrasts.len(), 2);
    for (contrast, reference) in contrasts {
        assert_estimates(&report, &contrast.name, effect(&contrast.name) - effect(reference));
    }
}

#[test]
fn identifiers_dates_text_and_absent_columns_are_left_out_with_a_note() {
    let report = analyse(|k, sheet| {
        let sheet =
            sheet.with("id", |_, row| 7 * row).with("seen", |_, row| format!("2020-01-{:02}", row % 28 + 1));
        let sheet = sheet.with("remark", |_, row| format!("note {row}"));
        if k == 1 { sheet } else { sheet.with("extra", |s, row| s.at("d", row).abs()) }
    });
    assert_has(
        &report,
        &[
            "column_left_out id holds_row_numbers",
            "column_left_out seen holds_dates",
            "column_left_out remark holds_text",
            "column_left_out extra absent_column north",
        ],
    );
}

#[test]
fn patchy_columns_do_not_take_complete_rows_unless_asked_to() {
    let sheets = three(|_, sheet| {
        let patchy = |sheet: Sheet, j: usize| {
            sheet.with(&format!("lab{j}"), |s, row| {
                if row % 10 == j { f64::NAN } else { s.at("d", (row * (j + 2)) % 399) }
            })
        };
        (0..9).fold(sheet, patchy).with("c", |s, row| if row % 3 == 0 { f64::NAN } else { s.at("c", row) })
    });
    let mut settings = seeded("y");
    (settings.impute, settings.adjust) = (Some(0), Some(fedquant::Adjust::All));
    let report = run(&sheets, &settings).unwrap();
    assert_has(&report, &["column_left_out c too_many_gaps 134 400 impute", "column_left_out lab8"]);
    assert_eq!((report.sites[1].rows_used, report.sites[1].rows_dropped), (200, 200));
    settings.include = vec!["c".into()];
    assert_eq!(run(&sheets, &settings).unwrap().sites[1].rows_used, 133);
}

#[test]
fn huge_offsets_and_gross_outliers_do_no_harm() {
    let report = analyse(|_, sheet| {
        let sheet = sheet
            .with("b", |s, row| s.at("b", row) + 1e12)
            .with("a", |s, row| if row == 5 { 1e30 } else { s.at("a", row) });
        sheet.with("y", |s, row| if row % 100 == 9 { -1e40 } else { s.at("y", row) + 1e9 })
    });
    assert_estimates(&report, "a", 2.0);
    assert_estimates(&report, "b", -1.0);
    assert_has(&report, &["outliers_left_out a"]);
}

#[test]
fn more_columns_than_rows_is_ordinary() {
    let noise = Sheet::simulated(9, 1201);
    let wide = |k: usize, sheet| {
        (0..500).fold(sheet, |sheet: Sheet, j| {
            sheet.with(&format!("z{j}"), |_, row| noise.at("d", ((row + 1 + 400 * k) * (j + 2)) % 1201))
        })
    };
    assert_estimates(&analyse(wide), "a", 2.0);
}

#[test]
fn selecting_nothing_is_an_ordinary_result() {
    let mut settings = seeded("y");
    settings.penalty = 1000.0;
    let report = run(&three(|_, sheet| sheet), &settings).unwrap();
    assert!(report.fits[0].coefficients.is_empty());
    assert_says(&report.to_svg(), &["No column was selected"]);
    settings.keep = vec!["d".into()];
    assert!(coefficient(&run(&three(|_, sheet| sheet), &settings).unwrap(), "d").kept);
}

#[test]
fn min_sites_drops_what_one_site_alone_selects_and_sites_that_differ_are_named() {
    let sheets =
        three(|k, sheet| sheet.with("y", |s, row| s.at("y", row) + f64::from(k == 1) * s.at("e", row)));
    let mut settings = seeded("y");
    let report = run(&sheets, &settings).unwrap();
    assert_eq!(coefficient(&report, "e").selected_by, ["north"]);
    assert_has(&report, &["sites_disagree"]);
    settings.min_sites = 2;
    assert!(
        run(&sheets, &settings).unwrap().fits[0]
            .coefficients
            .iter()
            .all(|c| c.selected_by.len() == 2 || c.name == "g=mid")
    );
}

#[test]
fn heavy_ties_and_thin_tails_bring_a_warning() {
    for floor in [0.0, 1.5] {
        let report = analyse(|_, sheet| {
            sheet.with("y", |s, row| (s.at("y", row) / 3.0 - floor / 3.0).round().max(0.0))
        });
        assert_has(&report, &["ties"]);
    }
    let mut settings = seeded("y");
    settings.tau = vec![0.99];
    assert_has(&run(&three(|_, sheet| sheet), &settings).unwrap(), &["thin_tail"]);
    settings.tau = vec![0.999];
    assert_has(&run(&three(|_, sheet| sheet), &settings).unwrap_err(), &["too_few_rows_beyond north"]);
}

#[test]
fn unusable_data_is_refused_by_site_and_cause() {
    let at_south =
        |change: fn(Sheet) -> Sheet| refusal(|k, sheet| if k == 2 { change(sheet) } else { sheet });
    assert_has(&at_south(|sheet| sheet.with("y", |_, _| 3)), &["constant_response south"]);
    assert_has(
        &at_south(|sheet| sheet.with("y", |s, row| 2.0 * s.at("a", row))),
        &["exact_copy_of_response south a"],
    );
    assert_has(&at_south(|sheet| sheet.with("y", |_, _| "")), &["absent_response south"]);
    assert_has(&at_south(|sheet| sheet.with("d", |s, row| s.cell("g", row))), &["numbers_and_text d south"]);
    let stray =
        at_south(|sheet| sheet.with("b", |s, row| if row == 40 { "high".into() } else { s.cell("b", row) }));
    assert_has(&stray, &["unreadable_column south b 42"]);
    assert_says(&stray.to_string(), &["high"]);
}

#[test]
fn names_stay_text_in_a_plot_and_a_spreadsheet() {
    let name = "=cmd|<script>alert(\"&\")</script>";
    let report = analyse(|_, sheet| {
        Sheet(
            sheet
                .0
                .into_iter()
                .map(|(old, cells)| (if old == "a" { name.into() } else { old }, cells))
                .collect(),
        )
    });
    assert_estimates(&report, name, 2.0);
    assert!(!report.to_svg().contains("<script") && report.to_svg().contains("&lt;script&gt;"));
    assert_says(&report.to_csv(), &["\"'=cmd|"]);
}

#[test]
fn columns_that_sites_code_differently_are_named_and_not_pooled() {
    let report =
        analyse(|k, sheet| sheet.with("sex", |_, row| [["Male", "Female"], ["M", "F"]][k % 2][row % 2]));
    assert_has(&report, &["column_left_out sex unlinked_levels north"]);
    let mixed = refusal(|k, sheet| sheet.with("ill", |_, row| [["yes", "no"], ["1", "2"]][k % 2][row % 2]));
    assert_has(&mixed, &["truths_and_numbers ill north"]);
    let report = analyse(|k, sheet| {
        let sheet = sheet.with("y", |s, row| s.at("y", row) + 3.0 * f64::from(row % 3 == 0));
        sheet.with("ill", |_, row| {
            [["No", "YES"], ["0", "1"], ["false", "TRUE"]][k][usize::from(row % 3 == 0)]
        })
    });
    assert_estimates(&report, "ill", 3.0);
}

#[test]
fn codes_for_missing_values_that_pass_for_numbers_are_pointed_out() {
    let coded = |name: &'static str| {
        three(move |_, sheet| sheet.with(name, |s, row| if row % 50 == 0 { -999.0 } else { s.at(name, row) }))
    };
    assert_has(&run(&coded("a"), &seeded("y")).unwrap(), &["outliers_used a --missing"]);
    let mut settings = seeded("y");
    settings.loss = Loss::Squared;
    assert_has(&run(&coded("y"), &settings).unwrap(), &["outliers_used y"]);
}

#[test]
fn a_copy_that_differs_only_by_rounding_shares_the_effect() {
    for (digits, loss) in (2..12).flat_map(|digits| [(digits, Loss::Quantile), (digits, Loss::Squared)]) {
        let sheets = three(|_, sheet| sheet.with("a2", |s, row| format!("{:.digits$}", s.at("a", row))));
        let mut settings = seeded("y");
        settings.loss = loss;
        let report = run(&sheets, &settings).unwrap();
        let copies = report.fits[0].coefficients.iter().filter(|c| c.name.starts_with('a'));
        assert!((copies.map(|c| c.selective.estimate).sum::<f64>() - 2.0).abs() < 0.2, "{digits} digits");
    }
}
