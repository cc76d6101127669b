//! A quick slice of the coverage study. Each band is about three Monte Carlo errors either side of 90%.

use crate::support::{Folder, Sheet, assert_says};
use serde_json::Value;

fn study(flags: &str) -> Value {
    let study: Value =
        serde_json::from_str(&Folder::with(&[]).ok(&format!("simulate --seed 1 --format json {flags}")))
            .unwrap();
    assert_eq!(study["cells"][0]["failed_runs"], 0);
    study["cells"][0].clone()
}

#[track_caller]
fn assert_covers(share: &Value) {
    let (rate, error) = (share["rate"].as_f64().unwrap(), share["error"].as_f64().unwrap());
    assert!(error < 0.02 && (rate - 0.9).abs() < 3.0 * error, "{share}");
}

/// For the methods that docs/coverage.md shows to err on the safe side.
#[track_caller]
fn assert_covers_88_to_93(share: &Value) {
    assert!(
        share["error"].as_f64().unwrap() < 0.01 && (0.88..0.93).contains(&share["rate"].as_f64().unwrap()),
        "{share}"
    );
}

#[test]
fn the_selection_adjustment_restores_coverage_where_naive_fails() {
    let cell = study(
        "--runs 800 --sites 2 --site-rows 400 --central-rows 200 --columns 40 --signals 3 --signal 0.05 --penalty 0.85",
    );
    assert!(cell["naive"]["coverage"]["rate"].as_f64().unwrap() < 0.75, "{cell}");
    assert_covers(&cell["selective"]["coverage"]);
    assert_covers(&cell["selective"]["false_selections"]);
    assert!(cell["length_ratio"].as_f64().unwrap() < 1.0);
}

#[test]
fn coverage_holds_in_a_tail_with_uneven_spread_and_no_central_rows() {
    assert_covers(
        &study("--runs 200 --columns 30 --central-rows 0 --spread rising --tau 0.9")["selective"]["coverage"],
    );
}

#[test]
fn coverage_holds_under_the_other_losses_and_rules() {
    for flags in [
        "--loss squared",
        "--loss huber --errors t3",
        "--loss composite --tau 0.25,0.5,0.75",
        "--min-sites 2",
        "--keep x1",
    ] {
        assert_covers(
            &study(&format!("--runs 150 --columns 20 --site-rows 500 --central-rows 500 {flags}"))["selective"]
                ["coverage"],
        );
    }
}

#[test]
fn coverage_holds_on_a_real_table() {
    let cell = study(
        "--runs 100 --population @data/air-population.csv --response PM2.5 --exclude No,day,station,PM10 --sites 2 --site-rows 2000",
    );
    assert_covers(&cell["selective"]["coverage"]);
}

#[test]
fn the_test_of_shared_slopes_is_quiet_when_they_are_shared_and_loud_when_not() {
    let rejects = |flags| {
        study(&format!("--runs 200 --columns 20 {flags}"))["disagreement_at_5"]["rate"].as_f64().unwrap()
    };
    assert!(rejects("") < 0.1);
    assert!(rejects("--min-sites 2 --signal 0.1") < 0.1);
    assert!(rejects("--slope-gap 0.2") > 0.9);
}

#[test]
fn many_small_sites_are_as_good_as_their_pooled_rows_in_the_tail_of_a_skewed_response() {
    let cell = study(
        "--runs 150 --population @data/air-population.csv --response PM2.5 --numbers-only \
         --exclude No,year,month,day,hour,PM10,RAIN --sites 32 --site-rows 250 --central-rows 250 --tau 0.9",
    );
    assert_covers(&cell["selective"]["coverage"]);
    for column in
        cell["columns"].as_array().unwrap().iter().filter(|own| own["in_model"].as_f64() > Some(0.5))
    {
        let bias = |method: &str| column[method]["bias"].as_f64().unwrap();
        assert!((bias("selective") - bias("pooled_rows")).abs() < 0.5, "{column}");
    }
}

#[test]
fn coverage_holds_with_clusters_weights_and_random_slopes_and_fails_without() {
    for (design, setting) in [
        ("--clusters 40", "--cluster id"),
        ("--oversample 20 --signal 0.7", "--weights weight"),
        ("--slope-spread 0.15 --signal 0.5 --sites 11", "--slopes random"),
    ] {
        let flags = format!("--columns 20 --site-rows 600 --central-rows 600 {design}");
        assert_covers_88_to_93(&study(&format!("--runs 500 {flags} {setting}"))["selective"]["coverage"]);
        let ignored = study(&format!("--runs 40 {flags}"));
        assert!(ignored["selective"]["signals"]["rate"].as_f64().unwrap() < 0.8, "{design}");
    }
}

#[test]
fn a_scenario_draws_its_figure_and_repeats_from_its_seed() {
    let folder = Folder::with(&[]);
    let line = "simulate --scenario IV --errors t3 --runs 2 --seed 5 --plots figures";
    assert_eq!(folder.ok(line), folder.ok(line));
    assert_says(&folder.read("figures/scenario-IV.svg"), &["LS-Dist-SI", "Coverage", "Mean length"]);
}

#[test]
fn whole_categories_with_rare_levels_are_not_over_covered() {
    let levels = |rounds: u8| {
        let ames = "--population @data/ames.csv --response log(Sale_Price) --sites 3 --site-rows 500 --central-rows 500";
        study(&format!("--runs 60 {ames} --rounds {rounds}"))["selective"]["levels"].clone()
    };
    assert_covers(&levels(3));
    assert_covers_88_to_93(&levels(4));
}

#[test]
fn simultaneous_intervals_cover_all_at_once_and_contrasts_one_by_one() {
    let cell = study("--runs 400 --columns 20 --signal 0.1 --simultaneous");
    assert_covers(&cell["selective"]["all_at_once"]);
    assert_covers(&cell["contrasts"]);
}

#[test]
fn the_test_of_a_category_keeps_its_size_when_the_category_was_selected_by_chance() {
    // The table must be much larger than a study, or its own lumps stand in for a density.
    let folder = Folder::with(&[("table".to_owned(), Sheet::simulated(1, 40_000))]);
    let study = folder.ok(
        "simulate --seed 1 --format json --runs 1500 --population table.csv --response y --sites 3 --idle-category 8 --derive d^2,a:e",
    );
    let cell = &serde_json::from_str::<Value>(&study).unwrap()["cells"][0];
    let (rate, runs) = (
        cell["idle_category_at_5"]["rate"].as_f64().unwrap(),
        cell["idle_category_at_5"]["count"].as_f64().unwrap(),
    );
    assert!(runs > 200.0 && (rate - 0.05).abs() < 3.0 * (0.05 * 0.95 / runs).sqrt(), "{cell}");
    assert_covers(&cell["selective"]["levels"]);
}

#[test]
fn a_level_that_every_site_withholds_gets_no_interval_from_rounding_error() {
    let cell = study(
        "--runs 60 --population @data/ames.csv --response log(Sale_Price) --sites 3 --site-rows 500 --central-rows 500 --tau 0.1",
    );
    assert!(cell["selective"]["mean_length"].as_f64().unwrap() < 1.0, "{cell}");
}

fn column<'a>(cell: &'a Value, name: &str) -> &'a Value {
    cell["columns"].as_array().unwrap().iter().find(|own| own["name"] == name).unwrap()
}

#[test]
fn a_confounded_exposure_is_covered_at_no_cost_in_precision_and_is_missed_without_double_selection() {
    let design = "--columns 20 --signals 2 --signal 0.5 --correlation 0 --central-rows 0 --confounders 5";
    for sites in ["--sites 4 --site-rows 500", "--sites 8 --site-rows 250"] {
        let treated = |flags: &str| {
            column(&study(&format!("{design} {sites} {flags}")), "treated")["selective"].clone()
        };
        let (double, all) = (treated("--runs 300"), treated("--runs 30 --adjust all"));
        assert_covers(&double["coverage"]);
        assert!(double["std_error"].as_f64().unwrap() < 1.15 * all["std_error"].as_f64().unwrap());
    }
    let missed = study(&format!("{design} --sites 4 --site-rows 500 --runs 50 --adjust outcome"));
    assert!(column(&missed, "treated")["selective"]["coverage"]["rate"].as_f64().unwrap() < 0.6);
}

#[test]
fn many_small_sites_find_what_one_large_site_would_and_cover_it() {
    for flags in
        ["--sites 16 --site-rows 250 --correlation 0", "--sites 32 --site-rows 125 --correlation 0.3"]
    {
        let cell = study(&format!("--runs 100 --columns 50 --signal 0.119 --central-rows 0 {flags}"));
        assert!(
            cell["mean_signals"].as_f64() >= Some(4.5) && cell["mean_false"].as_f64() <= Some(1.5),
            "{flags}"
        );
        assert_covers(&cell["selective"]["coverage"]);
    }
}

#[test]
fn the_intervals_condition_on_the_vote() {
    let cell = study("--runs 400 --columns 20 --signal 0.02 --central-rows 0 --sites 8 --site-rows 200");
    assert!(cell["naive"]["coverage"]["rate"].as_f64().unwrap() < 0.8, "{cell}");
    assert_covers(&cell["selective"]["coverage"]);
}

#[test]
fn coverage_holds_where_the_sites_errors_differ_in_spread() {
    for flags in ["--sites 3 --site-spreads 1,30,30", "--sites 6 --site-spreads 1,2,4,6,8,10 --shapes-differ"]
    {
        assert_covers(
            &study(&format!("--runs 150 --columns 20 --signal 1 --central-rows 0 {flags}"))["selective"]["coverage"],
        );
    }
}

/// An equation for each column's mean alone leaves the first signal's slope 1.6 standard errors too low here.
#[test]
fn imputing_keeps_a_tails_slopes_where_the_spread_is_uneven() {
    let cell = study(
        "--runs 150 --columns 4 --signals 3 --signal 0.5 --central-rows 0 --sites 2 --site-rows 2000 --spread rising \
         --tau 0.9 --gaps 0.08 --gaps-by-response --impute 3",
    );
    assert_covers(&cell["selective"]["coverage"]);
    let bias = cell["columns"][0]["selective"]["bias"].as_f64().unwrap();
    assert!(bias.abs() < 0.4, "{}", cell["columns"][0]);
}
