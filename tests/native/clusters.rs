//! Rows that belong together.

use crate::diagnostics::{assert_has, has};
use crate::support::{Folder, Sheet, assert_estimates, coefficient, run, three, with};
use fedquant::{Report, Settings};
use serde_json::Value;

/// Each person has 8 visits, with one value of b and a level of their own.
fn visits(site: usize, people: usize) -> Sheet {
    let own = Sheet::simulated(100 + site as u64, people);
    Sheet::simulated(site as u64, 8 * people)
        .with("patient_id", |_, row| format!("PX-{}", 1000 * site + row / 8))
        .with("y", |s, row| {
            s.at("y", row) + s.at("b", row) - own.at("b", row / 8) + 1.5 * own.at("c", row / 8)
        })
        .with("b", |_, row| own.at("b", row / 8))
}

fn study(people: usize) -> Vec<(String, Sheet)> {
    three(|k, _| visits(k, people))
}

fn clustered() -> Settings {
    with(|settings| (settings.cluster, settings.keep) = (Some("patient_id".into()), vec!["b".into()]))
}

#[test]
fn a_column_that_is_the_same_throughout_a_cluster_gets_a_longer_interval() {
    let sheets = study(60);
    let (report, plain) = (run(&sheets, &clustered()).unwrap(), run(&sheets, &with(|_| ())).unwrap());
    assert_estimates(&report, "b", -1.0);
    let [own, plain] = [&report, &plain].map(|report| coefficient(report, "b").selective);
    assert!(own.std_error > 1.5 * plain.std_error && own.degrees_of_freedom.is_some(), "{own:?} {plain:?}");
    assert!(report.sites.iter().all(|site| site.clusters == Some(60)) && report.warnings.is_empty());
}

#[test]
fn an_identifier_that_repeats_is_named_and_the_sites_are_not_blamed() {
    let differing =
        three(|k, _| visits(k, 60).with("y", |s, row| s.at("y", row) + k as f64 * s.at("a", row)));
    let report = run(&differing, &with(|_| ())).unwrap();
    assert_has(&report, &["unclaimed_clusters patient_id --cluster"]);
    assert!(report.fits[0].agreement.as_ref().unwrap().p_value < 0.01);
    assert!(!has(&report, "sites_disagree"));
    let once_each = three(|_, sheet| sheet.with("patient_id", |_, row| format!("PX-{}", row * 7919 % 1009)));
    assert_eq!(run(&once_each, &with(|_| ())).unwrap().warnings, [""; 0]);
}

#[test]
fn few_clusters_get_a_warning_and_too_few_an_error() {
    assert_has(&run(&study(16), &clustered()).unwrap(), &["few_clusters 20"]);
    let three_people = three(|_, sheet| sheet.with("patient_id", |_, row| row % 3));
    assert_has(&run(&three_people, &clustered()).unwrap_err(), &["too_few_clusters patient_id"]);
    assert_has(&run(&three(|_, sheet| sheet), &clustered()).unwrap_err(), &["column_not_at_site patient_id"]);
}

#[test]
fn whole_clusters_are_held_out() {
    let mut settings = clustered();
    settings.holdout = 0.2;
    let report = run(&study(200)[1..], &settings).unwrap();
    assert!(report.sites.iter().all(|site| site.rows_held == 40 * 8), "{:?}", report.sites);
    assert!(coefficient(&report, "b").splitting.is_some());
}

#[test]
fn the_clusters_names_and_the_rows_order_play_no_part() {
    let renamed = |sheet: Sheet| {
        let sheet = sheet.with("patient_id", |_, row| 977 - row / 8 * 3);
        Sheet(sheet.0.into_iter().map(|(name, cells)| (name, cells.into_iter().rev().collect())).collect())
    };
    let [first, second] = [study(200), three(|k, _| renamed(visits(k, 200)))]
        .map(|sheets| coefficient(&run(&sheets[1..], &clustered()).unwrap(), "b").selective);
    assert!((first.lower - second.lower).abs() < 1e-6 * first.std_error, "{first:?} {second:?}");
}

#[test]
fn clusters_work_by_mail_and_their_names_stay_at_the_site() {
    let folder = Folder::with(&study(60));
    folder.assert_mails_as_it_analyzes("--cluster patient_id", "--central centre.csv");
    assert!(
        ["north0", "north1", "north3", "north4"]
            .iter()
            .all(|file| !folder.read(&format!("{file}.json")).contains("PX-"))
    );

    // Wards look like any category until the site says what they are.
    folder.write("wards.csv", &visits(1, 60).with("ward", |_, row| format!("Ward {}", row / 20)).csv());
    assert!(folder.ok("site describe wards.csv").contains("Ward 3"));
    assert!(!folder.ok("site describe wards.csv --cluster ward --categorical ward").contains("Ward 3"));
}

#[test]
fn a_site_that_names_its_clusters_has_the_plan_warned_and_refuses_one_without_them() {
    let folder = Folder::with(&three(|k, _| {
        visits(k, 60).renamed("patient_id", "unit").with("unit", |_, row| row / 8)
    }));
    folder.ok("site describe north.csv --cluster unit > north0.json");
    assert_has(
        &folder.ok("central plan --response y north0.json > plan.json"),
        &["unclaimed_clusters --cluster unit"],
    );
    folder.refuses(1, "site select north.csv plan.json --cluster unit", "plan_lacks_clusters north");
    folder.ok("central plan --response y --cluster unit north0.json > plan.json");
    folder.ok("site select north.csv plan.json --cluster unit");
}

#[test]
fn numbers_that_a_double_could_confuse_do_not_name_clusters() {
    for start in ["1.", "100000000000000000"] {
        let numbered = |letter: &str| {
            three(|k, _| visits(k, 60).with("patient_id", |_, row| format!("{letter}{start}{}", row / 8)))
        };
        assert_has(&run(&numbered(""), &clustered()).unwrap_err(), &["inexact_cluster_numbers patient_id"]);
        assert_eq!(run(&numbered("p"), &clustered()).unwrap().sites[0].clusters, Some(60));
    }
}

#[test]
fn the_rules_count_people_and_not_their_visits() {
    let marked = |k: usize, _| {
        let people = if k == 1 { 3 } else { 20 };
        visits(k, 60)
            .with("flag", |_, row| u8::from(row / 8 < people))
            .with("town", |_, row| if row / 8 >= 60 - people { "Rarely" } else { "Mostly" })
    };
    let folder = Folder::with(&three(marked));
    assert!(folder.ok("site describe north.csv").contains("Rarely"));
    assert!(!folder.ok("site describe north.csv --cluster patient_id").contains("Rarely"));
    for (flags, is_reported) in [("", true), ("--cluster patient_id", false)] {
        folder.exchange(&format!("--central centre.csv --exclude b,c,d,e,g,town --keep a,flag {flags}"));
        let summary: Value = serde_json::from_str(&folder.read("north3.json")).unwrap();
        assert_eq!(summary["fits"][0]["parts"][0]["estimate"][1] != 0.0, is_reported, "{summary}");
    }
}

#[test]
fn a_ledger_refuses_an_export_that_differs_by_one_person() {
    let folder = Folder::with(&study(60));
    let summarize = "site summarize north.csv model.json --ledger ledger.json";
    folder.exchange("--cluster patient_id");
    folder.ok(summarize);
    folder.write("north.csv", &visits(1, 60).only_rows(|row| row >= 8).csv());
    folder.exchange("--cluster patient_id");
    folder.refuses(1, summarize, "near_repeat 1 cluster");
}

#[test]
fn settings_that_cannot_go_with_clusters_are_refused() {
    let folder = Folder::with(&study(60));
    let analyze = "analyze --response y --cluster patient_id north.csv";
    folder.refuses(2, &format!("{analyze} south.csv --method paper"), "not_in_paper_method");
    folder.refuses(2, &format!("{analyze} south.csv --keep patient_id"), "sampling_column_reused patient_id");
    folder.refuses(2, &format!("{analyze} --split 2"), "random_split_of_clusters");
    folder.refuses(1, &format!("{analyze} --split-by g"), "split_scatters_clusters patient_id");
    folder.write("whole.csv", &visits(1, 120).with("wing", |_, row| ["east", "west"][row / 8 % 2]).csv());
    folder.ok("analyze --response y --cluster patient_id whole.csv --split-by wing");
    let report = Report::from_json(&folder.ok(&format!("{analyze} south.csv --loss squared --format json")));
    assert_estimates(&report.unwrap(), "a", 2.0);
}
