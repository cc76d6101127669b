//! Table 1. What its messages could give away is in recovery/tables.rs.

use crate::diagnostics::assert_has;
use crate::support::{Folder, Sheet, json, number, sites, three, with_checksum};
use serde_json::Value;

fn described(sheets: &[(String, Sheet)], flags: &str) -> Folder {
    let (folder, files) = (Folder::with(sheets), sheets.iter().map(|(name, _)| format!("{name}.csv ")));
    let files: String = files.collect();
    folder.ok(&format!("analyze {files} --response y --characteristics {flags} --format json > result.json"));
    folder
}

/// The record of all the rows, unless a group or a site is named.
fn record<'a>(table: &'a [Value], [column, statistic]: [&str; 2], within: &[(&str, &str)]) -> &'a Value {
    let wanted = |name: &str| within.iter().find(|own| own.0 == name).map(|own| own.1);
    let is_placed =
        |own: &&Value| ["level", "group", "site"].iter().all(|name| own[name].as_str() == wanted(name));
    let mut all = table.iter().filter(is_placed);
    all.find(|own| own["column"] == column && own["statistic"] == statistic).unwrap_or(&Value::Null)
}

fn two(change: impl Fn(usize, Sheet) -> Sheet) -> Vec<(String, Sheet)> {
    three(change).split_off(1)
}

#[test]
fn quartiles_are_those_of_the_pooled_rows_where_the_sites_differ_widely() {
    let mut sheets = sites(4, 500, |sheet| sheet);
    for (k, (name, sheet)) in sheets.iter_mut().enumerate() {
        *name = format!("s{k}");
        *sheet = sheet
            .only_rows(|row| row < 200 + 100 * k)
            .with("far", |s, row| (3.0 * k as f64 + s.at("d", row)).exp())
            .with("days", |s, row| (2.0 + (1 + 2 * k) as f64 * s.at("e", row).abs()).floor());
    }
    let table = described(&sheets, "--candidates a,far,days").table("characteristics");
    for column in ["y", "far", "days"] {
        let cells =
            sheets.iter().flat_map(|(_, sheet)| (0..sheet.0[0].1.len()).map(|row| sheet.at(column, row)));
        let cells: Vec<f64> = cells.collect();
        for (statistic, share) in [("q25", 0.25), ("median", 0.5), ("q75", 0.75)] {
            let found = number(&record(&table, [column, statistic], &[])["value"]);
            let below = |or_at| {
                cells.iter().filter(|x| **x < found || (or_at && **x == found)).count() as f64 / 1400.0
            };
            assert!(
                below(false) <= share + 0.01 && below(true) >= share - 0.01,
                "{statistic} of {column}: {found}"
            );
        }
    }
}

#[test]
fn it_is_sent_only_when_asked_for_and_changes_no_fit() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    let fits = |flags: &str| {
        let result = folder
            .ok(&format!("analyze north.csv south.csv --response y --format json {flags} > result.json"));
        json(&result)["fits"].clone()
    };
    assert_eq!(fits("--characteristics"), fits(""));
    folder.refuses(2, "show result.json --table characteristics", "no_characteristics");
    folder.exchange("");
    assert!(!folder.read("north3.json").contains("characteristics"));
    folder.assert_mails_as_it_analyzes("--characteristics --exposure g", "--central centre.csv");
    assert!(folder.read("north3.json").contains("characteristics"));
}

#[test]
fn gaps_and_standardised_differences_are_counted_by_group() {
    let sheets = two(|_, sheet| {
        let sheet = sheet.with("arm", |_, row| row % 2).with("d", |s, row| s.at("d", row) + (row % 2) as f64);
        sheet.with("e", |s, row| if row % 20 == 1 { String::new() } else { s.cell("e", row) })
    });
    let folder = described(&sheets, "--exposure arm --exclude g --impute 3");
    let table = folder.table("characteristics");
    let value = |what, within: &[(&str, &str)]| number(&record(&table, what, within)["value"]);
    assert_eq!([value(["e", "missing"], &[]), value(["e", "n"], &[("group", "1")])], [40.0, 360.0]);
    assert_eq!(value(["e", "missing"], &[("site", "north")]), 20.0);
    let [[mean, sd], [other, other_sd]] =
        ["1", "0"].map(|arm| ["mean", "sd"].map(|own| value(["d", own], &[("group", arm)])));
    let difference = value(["d", "smd"], &[("group", "1")]);
    assert!(
        (difference - (mean - other) / (sd.hypot(other_sd) / 2f64.sqrt())).abs() < 1e-9 && difference > 0.8
    );
    let csv = folder.ok("show result.json --table characteristics --format csv");
    assert!(csv.starts_with("column,level,group,site,statistic,value\n"));
}

#[test]
fn a_small_count_is_a_range_and_so_is_the_count_that_would_give_it() {
    let sheets =
        two(|k, sheet| sheet.with("rare", |_, row| if row < [0, 3, 40][k] { "some" } else { "none" }));
    let table = described(&sheets, "").table("characteristics");
    let range = |level, site: &[(&str, &str)]| {
        let own = record(&table, ["rare", "count"], &[&[("level", level)], site].concat());
        (own["value"].as_u64(), own["least"].as_u64(), own["most"].as_u64())
    };
    assert_eq!(range("some", &[("site", "north")]), (None, Some(0), Some(4)));
    assert_eq!(range("none", &[("site", "north")]), (None, Some(396), Some(400)));
    assert_eq!(range("some", &[("site", "south")]), (Some(40), None, None));
    assert_eq!(range("some", &[]), (None, Some(40), Some(44)));
}

#[test]
fn a_study_with_no_column_in_its_model_still_has_its_table_and_its_ledger() {
    let folder = Folder::with(&three(|_, sheet| sheet.with("y", |s, row| s.cell("e", row))));
    let summarize = "site summarize north.csv model.json --ledger ledger.json";
    folder.exchange("--characteristics --candidates d --penalty 9");
    assert!(folder.ok(summarize).contains("percentiles"));
    let north = Sheet::simulated(1, 400).with("y", |s, row| s.cell("e", row));
    folder.write("north.csv", &north.only_rows(|row| row > 1).csv());
    folder.exchange("--characteristics --candidates d --penalty 9");
    assert_has(&folder.call(summarize), &["near_repeat"]);
}

#[test]
fn the_ledger_guards_the_columns_outside_the_model() {
    let with_flag = |rows: usize, flagged: &'static [usize]| {
        let all = Sheet::simulated(1, 460)
            .with("flag", move |_, row| u8::from(row % 20 == 3 && row < 400 || flagged.contains(&row)));
        all.only_rows(|row| row < rows)
    };
    let folder = Folder::with(&three(|_, sheet| sheet.with("flag", |_, row| u8::from(row % 9 == 0))));
    let summary = |north: Sheet| {
        folder.write("north.csv", &north.csv());
        folder.exchange("--characteristics --central centre.csv --penalty 2");
        folder.call("site summarize north.csv model.json --ledger ledger.json")
    };
    let has_flag = |text: &str| text.contains(r#""column": "flag""#);
    let first = summary(with_flag(400, &[])).out;
    assert!(has_flag(&first));
    // One corrected cell, and then a larger export in which just one new row has the flag.
    assert_has(&summary(with_flag(400, &[8])), &["near_repeat 1 row"]);
    let larger = summary(with_flag(460, &[430])).out;
    assert!(larger.contains(r#""column": "d""#) && !has_flag(&larger));
    assert_eq!(summary(with_flag(400, &[])).out, first);
}

#[test]
fn a_summary_whose_table_has_another_shape_is_refused() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    folder.exchange("--characteristics --exposure g");
    let mut summary = json(&folder.read("north3.json"));
    summary["characteristics"]["columns"][0]["counts_by_group"].as_array_mut().unwrap().pop();
    folder.write("north3.json", &with_checksum(summary));
    folder.refuses(1, "central infer model.json north3.json south3.json", "inconsistent_message");
}
