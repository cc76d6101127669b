//! Centile charts and predictions.

use crate::diagnostics::{assert_has, has};
use crate::support::{Folder, Sheet, json, number, three};
use serde_json::Value;

fn analyze(folder: &Folder, flags: &str) {
    folder.ok(&format!(
        "analyze north.csv south.csv --response y --centiles {flags} --format json > result.json"
    ));
}

fn predicted(folder: &Folder, flags: &str) -> Vec<Value> {
    let found = json(&folder.ok(&format!("predict result.json {flags} --format json")));
    found["predictions"].as_array().unwrap().clone()
}

/// In each third of the `column`, a share τ of the `unseen` rows lies below each centile.
#[track_caller]
fn assert_calibrated(folder: &Folder, unseen: &Sheet, [response, column]: [&str; 2]) {
    folder.write("new.csv", &unseen.csv());
    let found = predicted(folder, "new.csv");
    let fits = found.len() / unseen.0[0].1.len();
    let mut rows: Vec<usize> = (0..found.len() / fits).collect();
    rows.sort_by(|a, b| unseen.at(column, *a).total_cmp(&unseen.at(column, *b)));
    for (third, fit) in
        rows.chunks(rows.len().div_ceil(3)).flat_map(|own| (0..fits).map(move |fit| (own, fit)))
    {
        let below = third
            .iter()
            .filter(|row| unseen.at(response, **row) <= number(&found[fits * **row + fit]["estimate"]));
        let (share, tau) = (below.count() as f64 / third.len() as f64, number(&found[fit]["tau"]));
        assert!((share - tau).abs() < 0.025, "{share} of a third are below the quantile {tau}");
    }
}

#[test]
fn the_share_of_unseen_hours_below_each_centile_is_tau_in_each_third_of_the_column() {
    let mut air = Sheet::from_file("data/air-population.csv");
    air.0.retain(|(name, _)| ["TEMP", "PRES"].contains(&name.as_str()));
    let site = |k: usize| (format!("s{k}"), air.only_rows(|row| row % 15 == k));
    let (folder, unseen) = (Folder::with(&[site(0), site(1), site(2)]), air.only_rows(|row| row % 15 > 10));
    let flags = "--response TEMP --keep spline(PRES,5) --centiles --tau 0.03,0.1,0.5,0.9,0.97";
    folder.ok(&format!("analyze s0.csv s1.csv s2.csv {flags} --format json > result.json"));
    assert_calibrated(&folder, &unseen, ["TEMP", "PRES"]);
}

#[test]
fn the_sites_together_have_the_centiles_of_their_rows_and_not_the_mean_of_their_own() {
    let folder = Folder::with(&three(|k, sheet| sheet.with("y", |s, row| s.at("e", row) + 10.0 * k as f64)));
    analyze(&folder, "--candidates d --penalty 9 --tau 0.25,0.75");
    folder.write("new.csv", "d\n0\n");
    // Nothing is selected, and a quarter of all the rows lie below north's median.
    for (site, truths) in [("", [10.0, 20.0]), ("--site north", [9.33, 10.67])] {
        for (own, truth) in predicted(&folder, &format!("new.csv {site}")).iter().zip(truths) {
            assert!((number(&own["estimate"]) - truth).abs() < 0.25, "{own}");
        }
    }
    folder.refuses(2, "predict result.json new.csv --site nort", "no_centiles_at north south");
}

#[test]
fn centiles_never_cross_and_rows_beyond_the_data_get_a_warning() {
    let folder =
        Folder::with(&three(|_, sheet| sheet.with("y", |s, row| s.at("e", row) * (3.5 + s.at("a", row)))));
    analyze(&folder, "--keep a,g --candidates a --tau 0.9,0.1,0.5");
    folder.write("new.csv", "g,a\nLOW,0\nmid,-30\n");
    for row in predicted(&folder, "new.csv").chunks(3) {
        assert!(
            ["tau", "estimate", "lower", "upper"]
                .iter()
                .all(|name| row.is_sorted_by_key(|own| number(&own[name])))
        );
    }
    let ran = folder.call("predict result.json new.csv --format csv");
    assert!(ran.out.starts_with("row,tau,estimate,lower,upper\n1,0.1,"));
    assert_has(&ran, &["outside_the_data a row 2"]);
    folder.write("new.csv", "g,a\nlow,1\nodd,1\nlow,\n");
    let ran = folder.call("predict result.json new.csv --format csv");
    assert_has(&ran, &["unusable_new_cells g row 2", "unusable_new_cells a row 3"]);
    assert!(!has(&ran, "outside_the_data") && ran.out.ends_with("3,0.9,,,\n"));
    folder.write("new.csv", "a\n1\n");
    folder.refuses(1, "predict result.json new.csv", "new_rows_lack_column g");
    folder.write("new.csv", "a\n1\n\n2\n");
    folder.refuses(1, "predict result.json new.csv", "empty_line_in_one_column 3");
}

#[test]
fn the_chart_has_a_persons_own_prediction_and_defined_columns_are_worked_out() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    analyze(&folder, "--define twice=2*a --keep twice,g --candidates b --tau 0.1,0.9");
    folder.write("new.csv", "a,b,g\n3,0.5,high\n");
    let own = predicted(&folder, "new.csv");
    let chart = folder.table("centiles --against twice --at twice=6,b=0.5,g=high --plot chart.svg");
    let last = chart.last().unwrap();
    assert_eq!((number(&last["value"]), &last["estimate"]), (6.0, &own[1]["estimate"]));
    assert!(folder.read("chart.svg").contains("90th") && folder.read("chart.svg").contains("g is high"));
    folder.refuses(2, "show result.json --table centiles --at g=odd", "unusable_value high low mid");
    folder.refuses(2, "show result.json --table centiles --at e=1", "not_in_centiles");
    folder.refuses(2, "show result.json --table centiles --against g", "not_an_axis");
    folder.refuses(2, "show result.json --at g=low", "chart_without_centiles");
}

#[test]
fn intercepts_are_sent_only_when_asked_for_and_only_with_enough_rows_beyond_them() {
    let folder = Folder::with(&three(|k, sheet| sheet.only_rows(|row| k != 2 || row < 120)));
    folder.assert_mails_as_it_analyzes("", "");
    assert!(!folder.read("north4.json").contains("intercept"));
    folder.ok("central infer estimate.json north3.json south3.json north4.json south4.json --format json > result.json");
    folder.refuses(2, "predict result.json north.csv", "no_centiles");
    folder.assert_mails_as_it_analyzes("--centiles --tau 0.5,0.97", "--central centre.csv");
    let intercepts = |site: &str| folder.read(&format!("{site}4.json")).matches(r#""intercept""#).count();
    assert_eq!([intercepts("north"), intercepts("south")], [2, 1]);
    let infer = "central infer --central centre.csv";
    assert_has(
        &folder.call(&format!("{infer} estimate.json north3.json south3.json north4.json south4.json")),
        &["intercept_withheld south"],
    );
    assert_has(
        &folder.call(&format!("{infer} model.json north3.json south3.json")),
        &["centiles_need_round_four"],
    );
    for flags in ["--rounds 3", "--loss squared", "--slopes random", "--method paper"] {
        folder.refuses(
            2,
            &format!("analyze north.csv south.csv --response y --centiles {flags}"),
            "centiles_need_defaults",
        );
    }
}

/// The sites have the same slope. The one with the lower values of d also has the lower intercept.
#[test]
fn sites_that_lie_apart_count_where_their_rows_are() {
    let sheet = |seed: u64, rows: usize, side: f64| {
        let sheet = Sheet::simulated(seed, rows).with("d", |s, row| s.at("d", row) + 1.2 * side);
        sheet.with("y", |s, row| s.at("d", row) + 1.5 * side + s.at("e", row))
    };
    let folder =
        Folder::with(&[("north".into(), sheet(1, 3000, -1.0)), ("south".into(), sheet(2, 3000, 1.0))]);
    analyze(&folder, "--candidates d --tau 0.1,0.5,0.9");
    let mut unseen = sheet(3, 6000, -1.0);
    unseen.0.iter_mut().zip(sheet(4, 6000, 1.0).0).for_each(|(own, other)| own.1.extend(other.1));
    assert_calibrated(&folder, &unseen, ["y", "d"]);

    folder.write("new.csv", "d\n-3\n");
    let is_outside =
        |flags: &str| has(&folder.call(&format!("predict result.json new.csv {flags}")), "outside_the_data");
    assert_eq!(["", "--site north", "--site south"].map(is_outside), [false, false, true]);
    assert!(number(&folder.table("centiles --site south")[0]["value"]) > -2.0);
}
