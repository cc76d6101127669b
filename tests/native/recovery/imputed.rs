//! Tries to make imputed cells give away what the observed ones may not.

use super::attacks::outside;
use super::study::{matrix, vector};
use crate::diagnostics::{assert_has, has};
use crate::support::{Folder, Sheet, three};
use nalgebra::{DMatrix, DVector};
use serde_json::Value;

const ROWS: usize = 400;

/// North's rows are changed by `north`, and the other sites' by `others`.
fn folder(north: impl Fn(Sheet) -> Sheet, others: impl Fn(Sheet) -> Sheet) -> Folder {
    Folder::with(&three(|k, sheet| if k == 1 { north(sheet) } else { others(sheet) }))
}

/// Makes a model of just the `kept` terms.
fn ask(folder: &Folder, kept: &str, flags: &str) {
    let each =
        |step: &str| ["north", "south"].map(|site| folder.ok(&format!("site {}", step.replace('#', site))));
    each("describe #.csv > #0.json");
    folder.ok(&format!(
        "central plan --response y --impute 20 --holdout 0 --penalty 1000 --keep {kept} {flags} north0.json south0.json > plan.json"
    ));
    each("select #.csv plan.json > #1.json");
    folder.ok("central merge plan.json north1.json south1.json > model.json");
}

/// North's summary of that model, with its `own` flags.
fn summary(folder: &Folder, kept: &str, flags: &str, own: &str) -> Value {
    ask(folder, kept, flags);
    serde_json::from_str(&folder.ok(&format!("site summarize north.csv model.json {own}"))).unwrap()
}

fn gram(summary: &Value) -> DMatrix<f64> {
    let part = &summary["fits"][0]["parts"][0];
    matrix(&part["information"]).unwrap() * part["noise"].as_f64().unwrap().powi(2)
}

/// The flag raises y by 6. It is observed in so many rows, and 60 more have it unobserved.
fn flagged(observed: usize) -> Folder {
    let with_flag = |sheet: Sheet, rows: usize| {
        let sheet = sheet.with("flag", |_, row| u8::from(row < rows));
        sheet.with("y", |s, row| s.at("y", row) + 6.0 * s.at("flag", row))
    };
    let north = |sheet: Sheet| {
        with_flag(sheet, observed + 60).lacking("flag", |_, row| (observed..observed + 60).contains(&row))
    };
    folder(north, |sheet| with_flag(sheet, 100))
}

#[test]
fn a_group_does_not_become_large_enough_by_imputation() {
    for (observed, flags, is_reported) in [
        (3, "", false),
        (4, "--loss squared", false),
        (9, "", true),
        (9, "--tau 0.9", false),
        (9, "--keep a^2", false),
    ] {
        let sent = gram(&summary(&flagged(observed), "a,b,flag", flags, ""));
        // A reported group does have its imputed rows.
        assert_eq!(
            (sent[(2, 2)] != 0.0, sent[(2, 2)] > 20.0),
            (is_reported, is_reported),
            "{observed} {flags}: {sent}"
        );
    }
}

#[test]
fn a_cell_of_a_cross_table_does_not_either() {
    // Two rows are seen to be flagged smokers. Flagged rows that lack the answer have a smoker's response.
    let crossed = |sheet: Sheet, smokers: usize| {
        let sheet = sheet
            .with("flag", |_, row| u8::from(row < 100))
            .with("smoker", |_, row| u8::from(row < smokers || row >= 300));
        sheet.with("y", |s, row| s.at("y", row) + 8.0 * s.at("smoker", row))
    };
    for (observed, is_reported) in [(2, false), (12, true)] {
        let north =
            |sheet: Sheet| crossed(sheet, 40).lacking("smoker", |_, row| (observed..40).contains(&row));
        let sent = gram(&summary(&folder(north, |sheet| crossed(sheet, 40)), "a,b,flag:smoker", "", ""));
        assert_eq!(sent[(4, 4)] != 0.0, is_reported, "{observed}: {sent}");
    }
}

#[test]
fn a_far_value_is_not_copied_until_it_passes_for_a_group() {
    // The rows that lack c have the response of the one row whose c is far out, so it is the nearest donor of them all.
    for far in [40.0, 1000.0] {
        let north = |sheet: Sheet| {
            let sheet = sheet.with("y", |s, row| s.at("y", row) + if row <= 40 { 25.0 } else { 0.0 });
            sheet
                .with("c", |s, row| if row == 0 { far } else { s.at("c", row) })
                .lacking("c", |_, row| (1..=40).contains(&row))
        };
        for loss in ["quantile", "huber"] {
            let sent = gram(&summary(&folder(north, |sheet| sheet), "a,b,c", &format!("--loss {loss}"), ""));
            assert!(sent[(2, 2)] < 0.75 * 40.0 * 40.0, "{far} under {loss}: {sent}");
        }
    }
}

#[test]
fn a_few_observed_values_are_not_multiplied_into_a_column() {
    let folder = folder(|sheet| sheet.lacking("c", |_, row| row >= 7), |sheet| sheet);
    ask(&folder, "a,b,c", "");
    folder.refuses(1, "site summarize north.csv model.json", "too_few_observed c");
}

#[test]
fn imputed_cells_do_not_hide_that_two_columns_differ_in_a_few_rows() {
    let twinned = |sheet: Sheet, rows: usize| {
        sheet.with("twin", |s, row| s.at("a", row) + f64::from(row < rows) * s.at("y", row).cos())
    };
    // With the larger chance, too few rows are complete to look among them.
    for (differing, chance) in [(0, 0.1), (4, 0.1), (4, 0.45), (ROWS, 0.1)] {
        let north = |sheet: Sheet| {
            let sheet = twinned(sheet, differing).holed("b,c,d,e,g", chance, 1);
            sheet.lacking("a", |_, row| row % 7 == 6).lacking("twin", |_, row| row % 5 == 4)
        };
        let sent = gram(&summary(&folder(north, |sheet| twinned(sheet, ROWS)), "a,b,c,d,e,g,twin", "", ""));
        let apart = sent[(7, 7)] - sent[(0, 7)].powi(2) / sent[(0, 0)];
        assert_eq!(apart > 1e-6, differing == ROWS, "{differing} {chance}: {sent}");
    }
}

#[test]
fn two_seeds_do_not_differ_by_the_one_row_that_has_a_gap() {
    let (sheet, target) = (Sheet::simulated(1, ROWS), 123);
    let folder = folder(|sheet| sheet.lacking("a", |_, row| row == target), |sheet| sheet);
    let mean = |name: &str| (0..ROWS).map(|row| sheet.at(name, row)).sum::<f64>() / ROWS as f64;
    let others = ["b", "c", "d", "e"].map(|name| sheet.at(name, target) - mean(name));
    let is_the_row =
        |gap: DVector<f64>| outside(&gap.remove_row(0), DMatrix::from_row_slice(1, 4, &others)) < 0.1;
    let sent = |seed: u64| summary(&folder, "a,b,c,d,e", &format!("--loss squared --seed {seed}"), "");
    let (first, slopes) = (sent(1), |own: &Value| vector(&own["fits"][0]["parts"][0]["estimate"]));
    for other in (2..6).map(sent) {
        assert!(!is_the_row((gram(&first) - gram(&other)).column(0).into()));
        assert!(!is_the_row(gram(&first) * (slopes(&first) - slopes(&other))));
    }
}

#[test]
fn the_ledger_knows_the_rows_whatever_is_imputed_in_them() {
    let holed = |sheet: Sheet| sheet.holed("a,b", 0.1, 1).lacking("g", |_, row| row % 150 == 0);
    let folder = folder(holed, holed);
    for (kept, seed) in [("a,g", 1), ("a,g", 2), ("a,b,c,g", 3)] {
        let sent = summary(&folder, kept, &format!("--seed {seed}"), "--ledger ledger.json");
        assert!(!has(&sent, "ledger_withholds") && gram(&sent).diagonal().min() > 0.0, "{sent}");
    }
    folder.write("north.csv", &holed(Sheet::simulated(1, ROWS)).only_rows(|row| row != 7).csv());
    ask(&folder, "a,g", "");
    assert_has(&folder.call("site summarize north.csv model.json --ledger ledger.json"), &["near_repeat 1"]);
}

#[test]
fn two_imputations_of_a_flag_differ_in_no_row_or_in_many_or_else_the_ledger_refuses() {
    let flagged = |sheet: Sheet| sheet.with("flag", |_, row| u8::from(row % 40 == 0));
    let folder = folder(|sheet| flagged(sheet).lacking("flag", |_, row| row % 70 == 1), flagged);
    let (sheet, first) =
        (Sheet::simulated(1, ROWS), gram(&summary(&folder, "a,b,c,d,e,flag", "", "--ledger ledger.json")));
    let cells = DMatrix::from_fn(ROWS, 5, |row, j| sheet.at(["a", "b", "c", "d", "e"][j], row));
    let (mut refused, saved) = (0, folder.read("ledger.json"));
    for seed in 2..30 {
        folder.write("ledger.json", &saved);
        ask(&folder, "a,b,c,d,e,flag", &format!("--seed {seed}"));
        let ran = folder.call("site summarize north.csv model.json --ledger ledger.json");
        if has(&ran, "near_repeat_by_imputing flag") {
            refused += 1;
            continue;
        }
        let gap = (gram(&serde_json::from_str(&ran.out).unwrap()) - &first).column(5).remove_row(5);
        let centred = |row: usize| cells.row(row) - cells.row_mean();
        let gaps: Vec<usize> = (0..ROWS).filter(|row| row % 70 == 1).collect();
        for (a, b) in gaps.iter().flat_map(|a| gaps.iter().filter(move |b| a < *b).map(move |b| (*a, *b))) {
            let is_told =
                gap.norm() > 1e-9 && outside(&gap, DMatrix::from_rows(&[centred(a), centred(b)])) < 1e-6;
            assert!(!is_told, "seed {seed} gives away rows {a} and {b}");
        }
    }
    assert!((1..28).contains(&refused), "{refused}");
}

#[test]
fn a_groups_imputed_cells_do_not_centre_on_the_few_rows_that_have_the_column() {
    // The group is marked exactly, as the reference level, or roughly by a measurement.
    let marks: [fn(&Sheet, usize) -> f64; 3] = [
        |_, row| f64::from(row < 120),
        |_, row| f64::from(row >= 120),
        |s, row| s.at("e", row) + 500.0 * f64::from(row < 120),
    ];
    for (mark, observed) in marks.into_iter().flat_map(|mark| [(mark, 1), (mark, 3)]) {
        let [low, high] = [-2.0, 2.0].map(|secret| {
            let north = |sheet: Sheet| {
                let sheet = sheet
                    .with("mark", mark)
                    .with("d", |s, row| if row < observed { secret } else { s.at("d", row) });
                sheet.lacking("d", |_, row| (observed..120).contains(&row))
            };
            let sent = gram(&summary(
                &folder(north, |sheet| sheet.with("mark", mark)),
                "a,d,mark",
                "--exclude e",
                "",
            ));
            sent[(1, 2)] / (sent[(2, 2)] * 120.0 * 0.7).sqrt()
        });
        // This is how far the group's mean of d seems to move when the secret moves by 4.
        assert!((high - low).abs() < 0.5, "{observed}: {low} and {high}");
    }
}
