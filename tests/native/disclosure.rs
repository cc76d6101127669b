//! What a site will not send.

use crate::diagnostics::assert_has;
use crate::support::{Folder, Sheet, assert_estimates, assert_says, coefficient, run, seeded, three};
use serde_json::Value;

#[test]
fn a_description_holds_no_rare_level_identifier_extreme_or_stray_cell() {
    let sheet = Sheet::simulated(1, 400)
        .with("g", |s, row| if row < 2 { "SECRET".into() } else { s.cell("g", row) })
        .with("patient_id", |_, row| format!("SECRET{}", row / 25))
        .with("contact", |_, row| format!("SECRET{}@example.org", row / 25))
        .with("born", |_, row| 98_765_400 + row / 25)
        .with("age", |_, row| if row == 0 { 987_654 } else { 40 + row % 5 })
        .with("b", |s, row| if row == 7 { "SECRET".into() } else { s.cell("b", row) });
    let ran = Folder::with(&[("north".into(), sheet)]).call("site describe north.csv");
    assert!(!ran.out.contains("SECRET") && !ran.out.contains("987654"), "{}", ran.out);
    assert_has(&ran.out, &["stray_text 9"]);
    assert_says(&ran.out, &["\"high\""]);
    assert_says(&ran.err, &["SECRET"]);
}

#[test]
fn a_column_or_contrast_that_rests_on_two_rows_has_no_information() {
    let folder = Folder::with(&three(|k, sheet| {
        let usual = if k == 1 { 2 } else { 200 };
        sheet
            .with("flag", |_, row| u8::from(row < usual))
            .with("near_a", |s, row| s.at("a", row) + f64::from(row >= 400 - usual) * s.at("e", row))
    }));
    folder.exchange("--central centre.csv --keep flag,a,near_a");
    let term = |name: &str| {
        let model: Value = serde_json::from_str(&folder.read("model.json")).unwrap();
        let place = ["a", "b", "c", "d", "e", "flag", "g=high", "g=mid", "near_a"]
            .iter()
            .position(|other| *other == name)
            .unwrap();
        model["terms"][0].as_array().unwrap().iter().position(|term| *term == place).unwrap()
    };
    let entry = |site: &str, row: &str, column: &str| {
        let summary: Value = serde_json::from_str(&folder.read(&format!("{site}3.json"))).unwrap();
        summary["fits"][0]["parts"][0]["information"][term(row)][term(column)].as_f64().unwrap()
    };
    let contrast =
        |site| entry(site, "a", "a") - 2.0 * entry(site, "a", "near_a") + entry(site, "near_a", "near_a");
    assert_eq!(entry("north", "flag", "flag"), 0.0);
    assert!(contrast("north").abs() < 1e-9);
    assert!(entry("south", "flag", "flag") > 1.0 && contrast("south") > 1.0);
}

#[test]
fn a_model_too_large_for_the_rows_is_declined_unless_the_site_itself_relaxes_its_rule() {
    let folder = Folder::with(&three(|k, sheet| if k == 0 { Sheet::simulated(0, 14) } else { sheet }));
    let ran = folder.call("analyze --response y --central centre.csv north.csv south.csv");
    assert_eq!(ran.code, 0);
    assert_has(&ran, &["summary_withheld centre model_too_large_for_rows"]);
    folder.exchange("--central centre.csv");
    folder.refuses(1, "site summarize centre.csv model.json", "model_too_large_for_rows centre 3");
    folder.ok("site summarize centre.csv model.json --rows-per-parameter 2 --min-rows 1");
}

/// North's first part in each fit, under a plan that keeps every column but the idle ones.
fn norths_parts(change: impl Fn(usize, Sheet) -> Sheet, flags: &str) -> Vec<Value> {
    let folder = Folder::with(&three(change));
    folder.exchange(&format!("--central centre.csv --exclude b,c,d,e,g {flags}"));
    let summary: Value = serde_json::from_str(&folder.read("north3.json")).unwrap();
    summary["fits"].as_array().unwrap().iter().map(|fit| fit["parts"][0].clone()).collect()
}

fn gram(part: &Value, i: usize, j: usize) -> f64 {
    part["information"][i][j].as_f64().unwrap() * part["noise"].as_f64().unwrap().powi(2)
}

#[test]
fn a_small_group_costs_no_row_biases_no_slope_and_is_estimated_by_the_others() {
    // North's four flagged rows are far above the line, at one end of a.
    let change = |k: usize, sheet: Sheet| {
        let sheet = sheet.with("flag", |_, row| u8::from(row < if k == 1 { 4 } else { 100 }));
        let sheet = sheet.with("a", |s, row| s.at("a", row) + 2.0 * s.at("flag", row));
        sheet.with("y", |s, row| s.at("y", row) + 104.0 * s.at("flag", row))
    };
    let a: Vec<f64> = (0..400)
        .map({
            let north = change(1, Sheet::simulated(1, 400));
            move |row| north.at("a", row)
        })
        .collect();
    let squares = a.iter().map(|a| a * a).sum::<f64>() - a.iter().sum::<f64>().powi(2) / 400.0;
    for flags in ["--loss squared", "--tau 0.1,0.9", "--method paper"] {
        for part in norths_parts(change, &format!("--keep a,flag {flags}")) {
            assert!((gram(&part, 0, 0) - squares).abs() < 1e-8 && gram(&part, 1, 1) == 0.0, "{part}");
            assert!((part["estimate"][0].as_f64().unwrap() - 2.0).abs() < 0.5, "{part}");
        }
    }
    let report = run(&three(change), &seeded("y")).unwrap();
    assert_estimates(&report, "flag", 100.0);
    assert!(coefficient(&report, "flag").sites.iter().all(|site| site.site != "north"));
    assert_has(&report, &["not_every_site_reports flag north"]);
}

#[test]
fn a_groups_quantile_is_withheld_where_it_is_the_groups_greatest_or_least_value() {
    let reported = |rows: usize| {
        let flagged =
            |k, sheet: Sheet| sheet.with("flag", |_, row| u8::from(row < if k == 1 { rows } else { 100 }));
        norths_parts(flagged, "--keep flag --tau 0.1,0.5,0.9")
            .iter()
            .map(|part| gram(part, 1, 1) > 0.0)
            .collect::<Vec<_>>()
    };
    assert_eq!(reported(4), [false; 3]);
    assert_eq!(reported(10), [false, true, false]);
    assert_eq!(reported(30), [true; 3]);
}

#[test]
fn small_counts_at_two_levels_together_look_alike_and_large_ones_are_exact() {
    let read = |both: usize| {
        let change = |_, sheet: Sheet| {
            sheet
                .with("p", |_, row| u8::from(row < 80))
                .with("q", |_, row| u8::from((80..200).contains(&(row + both))))
        };
        gram(&norths_parts(change, "--keep a,p,q")[0], 1, 2) + 80.0 * 120.0 / 400.0
    };
    assert!((2..5).all(|both| (read(both) - read(1)).abs() < 1e-8) && read(1) >= 5.0);
    assert!((76..79).all(|both| (read(both) - read(79)).abs() < 1e-8) && read(79) <= 75.0);
    assert!((read(9) - 9.0).abs() < 1e-8);
}

#[test]
fn a_mean_does_not_count_a_groups_few_events_nor_follow_one_far_response() {
    let reports = |events: usize| {
        let change = |_, sheet: Sheet| {
            let sheet = sheet.with("flag", |_, row| u8::from(row < 40));
            sheet.with("y", |s, row| u8::from(if row < 40 { row < events } else { s.at("y", row) > 0.0 }))
        };
        gram(&norths_parts(change, "--keep a,flag --loss squared")[0], 1, 1) > 0.0
    };
    assert_eq!([1, 4, 5, 38].map(reports), [false, false, true, false]);
    let far = three(|k, sheet| {
        sheet.with("y", |s, row| if (k, row) == (1, 7) { 99_999.0 } else { s.at("y", row) })
    });
    let mut settings = seeded("y");
    settings.loss = fedquant::Loss::Squared;
    assert_has(&run(&far, &settings).unwrap(), &["summary_withheld north dominant_responses"]);
}

#[test]
fn small_sites_keep_their_ordinary_rows() {
    let sheets: Vec<_> = ["north", "south"]
        .iter()
        .zip(1..)
        .map(|(name, k)| (name.to_string(), Sheet::simulated(k, 120)))
        .collect();
    let folder = Folder::with(&sheets);
    folder.exchange("--keep a,b,c --exclude e,g --holdout 0.16");
    let summary: Value = serde_json::from_str(&folder.read("north3.json")).unwrap();
    assert_eq!(summary["fits"][0]["parts"][1]["rows"], 19);
    let report = fedquant::Report::from_json(
        &folder.ok("central infer --format json model.json north3.json south3.json"),
    );
    // Pooled, 240 rows with errors of size 1.2 would give a median's slope a standard error of 0.1.
    assert!(coefficient(&report.unwrap(), "a").selective.std_error < 0.15);
}

#[test]
fn the_explanation_shows_every_level_and_note() {
    let folder = Folder::with(&three(|_, sheet| {
        let sheet = (0..12).fold(sheet, |sheet, j| {
            sheet.with(&format!("k{j}"), |_, row| format!("v{j}-{}", row / (j + 3) % 13))
        });
        sheet.with("d", |s, row| if row == 3 { 1e9 } else { s.at("d", row) })
    }));
    let shown = folder.call("site describe north.csv").err;
    assert!((0..12).all(|j| (0..13).all(|level| shown.contains(&format!("“v{j}-{level}”")))), "{shown}");
    folder.exchange("");
    let shown = folder.call("site summarize north.csv model.json").err;
    let summary: Value = serde_json::from_str(&folder.read("north3.json")).unwrap();
    assert_has(&summary, &["outliers_left_out d"]);
    assert_says(&shown, &[summary["notes"][0].as_str().unwrap()]);
}

#[test]
fn a_column_that_a_site_keeps_out_leaves_no_trace_in_any_message() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    folder.exchange("");
    let secret = |_: &Sheet, row: usize| if row < 9 { String::new() } else { format!("1,{}", 100 + row % 3) };
    folder.write(
        "north.csv",
        &Sheet::simulated(1, 400).with("HIV,tested", secret).with("who", |_, row| row).csv(),
    );
    for (step, sent) in
        [("describe north.csv", 0), ("select north.csv plan.json", 1), ("summarize north.csv model.json", 3)]
    {
        assert_eq!(
            folder.ok(&format!(r"site {step} --exclude who,hiv\,tested")),
            folder.read(&format!("north{sent}.json"))
        );
    }
    folder.refuses(1, "site describe north.csv --exclude whom", "unknown_excluded_column whom");
    folder.refuses(1, "site select north.csv plan.json --exclude a", "column_not_at_site a");
}

#[test]
fn a_strict_rule_finds_a_contrast_of_dozens_of_rows() {
    let contrast = |differing: usize| {
        let near = |sheet: Sheet| {
            sheet.with("near_a", |s, row| s.at("a", row) + f64::from(row < differing) * s.at("e", row))
        };
        let folder = Folder::with(&[("north".into(), near(Sheet::simulated(1, 2000)))]);
        let json =
            folder.ok("analyze --response y --seed 1 --keep a,near_a --min-rows 50 --format json north.csv");
        json.contains(r#""name": "near_a""#)
    };
    assert_eq!([12, 40, 100].map(contrast), [false, false, true]);
}

#[test]
fn a_site_that_sets_its_rule_to_one_row_withholds_nothing() {
    let folder = Folder::with(&three(|_, sheet| sheet.with("flag", |_, row| u8::from(row < 3))));
    let table = folder.ok(
        "analyze --response y --seed 1 --tau 0.9 --keep flag --min-rows 1 --central centre.csv north.csv",
    );
    assert_says(&table, &["\nflag "]);
}
