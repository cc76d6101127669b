//! Missing cells: when they are imputed, which rows they cost, and what the result says of them.

use crate::diagnostics::{assert_has, has};
use crate::support::*;
use fedquant::{Doubt, Method, Report, Settings};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

impl Sheet {
    pub fn lacking(self, name: &str, is_gap: impl Fn(&Self, usize) -> bool) -> Self {
        self.with(name, |s, row| if is_gap(s, row) { String::new() } else { s.cell(name, row) })
    }

    /// Each cell of these columns is missing with the `chance`, or with half as much again where y is positive.
    pub fn holed(self, names: &str, chance: f64, seed: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        names.split(',').fold(self, |sheet, name| {
            let chances =
                (0..sheet.0[0].1.len()).map(|row| chance * if sheet.at("y", row) > 0.0 { 1.5 } else { 0.5 });
            let gaps: Vec<bool> = chances.map(|own| random.random_bool(own)).collect();
            sheet.lacking(name, |_, row| gaps[row])
        })
    }
}

fn rows_used(report: &Report) -> usize {
    report.sites.iter().map(|site| site.rows_used).sum()
}

fn imputing(times: usize, change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = with(change);
    settings.impute = Some(times);
    settings
}

fn two(rows: usize, change: impl Fn(u64, Sheet) -> Sheet) -> Vec<(String, Sheet)> {
    ["north", "south"]
        .iter()
        .zip(1..)
        .map(|(name, k)| (name.to_string(), change(k, Sheet::simulated(k, rows))))
        .collect()
}

/// The estimates from the `holed` rows are as near to those from the `whole` ones as imputing leaves room for.
#[track_caller]
fn assert_recovers(whole: &Report, holed: &Report, names: &str) {
    for name in names.split(',') {
        let (before, after) = (coefficient(whole, name).selective, coefficient(holed, name));
        let by_imputing = after.selective.std_error * after.missing_information.unwrap().max(0.05).sqrt();
        assert!(
            (after.selective.estimate - before.estimate).abs() < 3.5 * by_imputing,
            "{before:?} became {after:?}"
        );
        assert!(after.selective.std_error < 1.7 * before.std_error, "{before:?} became {after:?}");
    }
}

#[test]
fn the_default_imputes_once_complete_rows_would_lose_a_tenth() {
    let every = |step: usize, names: &str, shift: usize| {
        let holed =
            |sheet: Sheet, (k, name): (usize, &str)| sheet.lacking(name, |_, row| row % step == k * shift);
        run(&three(|_, sheet| names.split(',').enumerate().fold(sheet, holed)), &seeded("y")).unwrap()
    };
    let (few, together, apart) = (every(20, "a", 0), every(20, "a,b,c", 0), every(20, "a,b,c", 1));
    assert_eq!([&few, &together, &apart].map(|own| own.settings.impute), [Some(0), Some(0), Some(20)]);
    assert_eq!([&few, &together, &apart].map(rows_used), [1140, 1140, 1200]);
    assert_has(&apart, &["gaps_are_imputed 180 1200 20"]);
    assert_says(&apart.to_words(), &["a missing value was imputed", "20 times", "Rubin's rules"]);
    assert!(!few.to_words().contains("imput") && coefficient(&few, "a").missing_information.is_none());
    assert_eq!(run(&three(|_, sheet| sheet), &seeded("y")).unwrap().settings.impute, None);
}

#[test]
fn a_row_without_the_response_is_left_out_and_is_no_reason_to_impute() {
    let unanswered = three(|_, sheet| sheet.lacking("y", |_, row| row % 5 == 0));
    let report = run(&unanswered, &seeded("y")).unwrap();
    assert_eq!((report.settings.impute, rows_used(&report)), (None, 960));
    let holed =
        three(|_, sheet| sheet.lacking("y", |_, row| row % 5 == 0).lacking("a", |_, row| row % 4 == 0));
    let site = run(&holed, &seeded("y")).unwrap().sites.remove(1);
    assert_eq!((site.rows_used, site.rows_dropped, site.rows_imputed), (320, 80, 80));
}

#[test]
fn a_gap_outside_the_model_costs_no_row() {
    let sheets =
        two(600, |_, sheet| sheet.lacking("e", |_, row| row % 15 == 0).lacking("a", |_, row| row % 60 == 1));
    for (impute, rows) in [(None, 1180), (Some(0), 1180), (Some(5), 1200)] {
        let report = run(&sheets, &with(|s| (s.impute, s.penalty) = (impute, 1.5))).unwrap();
        assert_eq!((names(&report, "e").len(), rows_used(&report)), (0, rows), "{impute:?}");
        assert!(report.sites.iter().all(|site| (85..=90).contains(&site.rows_held)), "{:?}", report.sites);
    }
}

#[test]
fn the_rows_that_come_back_give_the_fit_that_they_would_without_the_column() {
    // Every complete row is a woman's, so sex is constant until the others come back.
    let sheets = two(300, |_, sheet| {
        let sheet = sheet.with("male", |_, row| u8::from(row % 6 == 0)).lacking("e", |_, row| row % 6 == 0);
        sheet.with("y", |s, row| s.at("y", row) + s.at("male", row))
    });
    let mut settings = imputing(0, |s| (s.keep, s.penalty, s.holdout) = (list("a,b,g,male"), 100.0, 0.0));
    // The bandwidth of round 4 goes by the complete rows that the plan counts on.
    settings.rounds = Some(3);
    let mut without = settings.clone();
    without.exclude = list("e");
    let [offered, without] = [settings, without].map(|own| run(&sheets, &own).unwrap());
    for name in ["a", "male", "g=high"] {
        let [offered, without] = [&offered, &without].map(|own| coefficient(own, name).selective);
        assert!((offered.lower - without.lower).abs() < 1e-6, "{offered:?} {without:?}");
    }
}

#[test]
fn numbers_answers_and_categories_are_imputed_under_every_loss() {
    let whole = two(1500, |_, sheet| {
        let sheet =
            sheet.with("smoker", |s, row| if s.at("d", row) + s.at("e", row) > 0.5 { "yes" } else { "no" });
        sheet.with("y", |s, row| s.at("y", row) + f64::from(s.cell("smoker", row) == "yes"))
    });
    let holed: Vec<_> = whole
        .iter()
        .zip(1..)
        .map(|((name, own), k)| (name.clone(), own.clone().holed("a,b,g,smoker,d", 0.1, k)))
        .collect();
    for loss in fedquant::Loss::ALL {
        let settings = imputing(8, |s| (s.loss, s.keep) = (*loss, list("a,b,c,g,smoker")));
        let report = run(&holed, &settings).unwrap();
        assert_eq!(rows_used(&report), 3000);
        assert_recovers(&run(&whole, &settings).unwrap(), &report, "a,b,c,g=high,g=mid,smoker");
    }
}

#[test]
fn a_square_and_a_product_keep_their_strength() {
    let curved = |sheet: Sheet| {
        let sheet = sheet.with("dose", |s, row| s.at("e", row).exp());
        sheet.with("y", |s, row| {
            let product = s.at("d", row) * f64::from(s.cell("g", row) == "high");
            s.at("y", row) + s.at("c", row).powi(2) + 2.0 * product + s.at("e", row)
        })
    };
    let settings = imputing(10, |s| (s.keep, s.exclude) = (list("a,b,c^2,d:g,log(dose)"), list("dose,e")));
    let whole = run(&two(2000, |_, sheet| curved(sheet)), &settings).unwrap();
    let holed = run(&two(2000, |k, sheet| curved(sheet).holed("c,d,g,dose", 0.12, k)), &settings).unwrap();
    assert_recovers(&whole, &holed, "c^2,d:g=high,log(dose)");
}

#[test]
fn a_trait_of_clusters_is_filled_from_its_own_cluster() {
    let clustered = |sheet: Sheet| {
        let sheet = sheet.with("id", |_, row| row / 6).with("age", |s, row| s.at("e", row / 6 * 6 + 1));
        sheet.with("y", |s, row| s.at("y", row) + s.at("age", row))
    };
    let settings =
        imputing(5, |s| (s.cluster, s.keep, s.holdout) = (Some("id".into()), list("a,b,c,g,age"), 0.0));
    let whole = run(&two(600, |_, sheet| clustered(sheet)), &settings).unwrap();
    let holed =
        run(&two(600, |_, sheet| clustered(sheet).lacking("age", |_, row| row % 3 == 0)), &settings).unwrap();
    let [before, after] = [&whole, &holed].map(|own| coefficient(own, "age"));
    assert_eq!((after.missing_information, holed.sites[0].rows_imputed), (Some(0.0), 200));
    assert!((before.selective.estimate - after.selective.estimate).abs() < 1e-6, "{before:?} {after:?}");
}

#[test]
fn two_columns_that_exclude_each_other_are_not_imputed_together() {
    // If they were, their cross table would be rounded by whole clusters, and the standard errors would shrink.
    let whole = two(1200, |_, sheet| {
        let sheet = sheet.with("id", |_, row| row / 20).with("v", |s, row| u8::from(s.at("d", row) > 0.3));
        sheet.with("u", |s, row| u8::from(s.at("v", row) == 0.0 && s.at("a", row) > 0.0))
    });
    let holed: Vec<_> = whole
        .iter()
        .zip(1..)
        .map(|((name, own), k)| (name.clone(), own.clone().holed("u,v", 0.1, k)))
        .collect();
    let settings = imputing(5, |s| {
        (s.cluster, s.keep, s.exclude, s.holdout) = (Some("id".into()), list("a,b,c,g,u,v"), list("d"), 0.0)
    });
    let reports = [whole, holed].map(|sheets| run(&sheets, &settings).unwrap());
    for name in ["u", "v"] {
        let [before, after] = reports.each_ref().map(|own| coefficient(own, name).selective.std_error);
        assert!(after > 0.95 * before, "{name}: {before} became {after}");
    }
}

#[test]
fn the_weights_decide_which_rows_the_imputations_are_like() {
    // The slope of a is 2 in the rows that count for much, and −2 in the others.
    let weighted = |sheet: Sheet| {
        let sheet = sheet.with("w", |_, row| if row % 3 == 0 { 30 } else { 1 });
        sheet.with("y", |s, row| s.at("y", row) - if row % 3 == 0 { 0.0 } else { 4.0 * s.at("a", row) })
    };
    let settings = imputing(10, |s| (s.weights, s.keep) = (Some("w".into()), list("a,b,g")));
    let whole = run(&two(1500, |_, sheet| weighted(sheet)), &settings).unwrap();
    let holed = run(&two(1500, |k, sheet| weighted(sheet).holed("a", 0.2, k)), &settings).unwrap();
    assert_recovers(&whole, &holed, "a,b");
}

#[test]
fn the_order_of_the_rows_and_the_units_play_no_part_and_the_seed_a_small_one() {
    let holed = two(400, |k, sheet| sheet.holed("a,b,c,g", 0.08, k));
    let reversed = |mut sheet: Sheet| {
        sheet.0.iter_mut().for_each(|(_, cells)| cells.reverse());
        sheet.with("b", |s, row| 1024.0 * s.at("b", row))
    };
    let other: Vec<_> = holed.iter().map(|(name, own)| (name.clone(), reversed(own.clone()))).collect();
    let slope = |sheets: &[(String, Sheet)], seed: u64| {
        let settings = with(|s| (s.seed, s.keep, s.holdout) = (Some(seed), list("a,b,c,g"), 0.0));
        coefficient(&run(sheets, &settings).unwrap(), "a").selective
    };
    let (first, again, reseeded) = (slope(&holed, 1), slope(&other, 1), slope(&holed, 2));
    assert!((first.lower - again.lower).abs() < 1e-6 * first.std_error, "{first:?} {again:?}");
    assert!(
        (1e-6..0.5).contains(&((first.estimate - reseeded.estimate).abs() / first.std_error)),
        "{reseeded:?}"
    );
}

#[test]
fn much_missing_information_is_reported_and_warned_of() {
    let sheets = three(|_, sheet| sheet.lacking("d", |_, row| row % 9 < 4));
    let report = run(&sheets, &with(|s| s.exposure = list("d"))).unwrap();
    let [d, a] = ["d", "a"].map(|name| coefficient(&report, name));
    // A column that goes with nothing loses the share of its cells that is missing.
    assert!(
        (d.missing_information.unwrap() - 4.0 / 9.0).abs() < 0.15 && a.missing_information.unwrap() < 0.1,
        "{d:?}"
    );
    assert_eq!((d.doubts.as_slice(), a.doubtful), (&[Doubt::MissingInformation][..], false));
    assert_has(&report, &["missing_information d"]);
    assert_says(&report.to_csv(), &["missing_information"]);
    assert_says(&report.to_table(), &["Missing information", "With imputed cells"]);
    let few = run(&sheets, &imputing(2, |s| s.exposure = list("d"))).unwrap();
    assert!(coefficient(&few, "d").selective.degrees_of_freedom.is_some());
}

#[test]
fn a_column_that_is_mostly_missing_is_imputed_only_if_it_is_asked_for() {
    let sheets = three(|_, sheet| sheet.lacking("c", |_, row| row % 3 > 0));
    assert_has(
        &run(&sheets, &seeded("y")).unwrap(),
        &["candidates_lost c", "column_left_out c too_many_gaps 266 400"],
    );
    let report = run(&sheets, &with(|s| s.include = list("c"))).unwrap();
    assert_eq!((report.settings.impute, rows_used(&report)), (Some(20), 1200));
}

#[test]
fn a_column_that_a_site_lacks_is_a_choice_with_its_costs() {
    let mut sheets = three(|_, sheet| sheet);
    sheets[2].1.0.retain(|(name, _)| name != "b");
    let (folder, analyze) =
        (Folder::with(&sheets), "analyze centre.csv north.csv south.csv --response y --format json");
    assert_has(&folder.call(analyze), &["column_or_site b south 400 1,200 33% --exclude --without"]);
    assert!(!has(&folder.call(&format!("{analyze} --exclude b")), "column_or_site"));
    folder.refuses(1, &format!("{analyze} --exposure b"), "cannot_keep b south 400 --without");
    let report = Report::from_json(&folder.ok(&format!("{analyze} --without south"))).unwrap();
    assert_estimates(&report, "b", -1.0);
    assert_has(&report, &["site_not_in_plan south"]);
    assert_says(&report.to_words(), &["Sites left out by the analyst: south."]);
    for site in ["north", "south"] {
        folder.ok(&format!("site describe {site}.csv > {site}.json"));
    }
    assert_says(
        &folder.ok("central plan --response y north.json south.json --without south"),
        &[r#"{"name":"b"}"#],
    );
}

#[test]
fn numbers_of_imputations_that_cannot_work_are_refused() {
    let sheets = three(|_, sheet| sheet.lacking("a", |_, row| row % 6 == 0));
    for times in [1, 201] {
        assert_has(&run(&sheets, &imputing(times, |_| {})), &["imputations_out_of_range"]);
    }
    assert_has(&run(&sheets, &imputing(5, |s| s.method = Method::Paper)), &["paper_does_not_impute"]);
    assert_eq!(rows_used(&run(&sheets, &with(|s| s.method = Method::Paper)).unwrap()), 999);
}

#[test]
fn a_study_by_files_imputes_as_one_machine_does_and_its_messages_keep_their_size() {
    let folder = Folder::with(&three(|k, sheet| sheet.holed("a,b,g", 0.08, k as u64)));
    let sizes = [2, 30].map(|times| {
        folder.assert_mails_as_it_analyzes(
            &format!("--impute {times} --keep a,b,c,g --penalty 9"),
            "--central centre.csv",
        );
        (folder.read("north3.json").len() + folder.read("north4.json").len()) as f64
    });
    assert!((sizes[1] / sizes[0] - 1.0).abs() < 0.05, "{sizes:?}");
}

#[test]
fn rows_without_a_response_neither_hide_the_gaps_nor_count_against_a_column() {
    let mostly_unanswered =
        three(|k, sheet| sheet.holed("a,b,c,d", 0.1, k as u64).lacking("y", |_, row| row % 5 < 3));
    assert_eq!(rows_used(&run(&mostly_unanswered, &seeded("y")).unwrap()), 480);
    // Those who were lost to follow-up lack a too, and so does a quarter of the rest.
    let lost = three(|_, sheet| {
        sheet.lacking("y", |_, row| row % 5 < 2).lacking("a", |_, row| row % 5 < 2 || row % 4 == 0)
    });
    assert_estimates(&run(&lost, &seeded("y")).unwrap(), "a", 2.0);
}

#[test]
fn a_column_that_a_whole_group_lacks_is_a_warning() {
    let kept = with(|s| s.keep = list("d"));
    let skipped = three(|_, sheet| sheet.lacking("d", |s, row| s.cell("g", row) == "mid" && row > 2));
    assert_has(&run(&skipped, &kept).unwrap(), &["lacked_by_a_group d g"]);
    assert!(!has(
        &run(&three(|k, sheet| sheet.holed("d", 0.4, k as u64)), &kept).unwrap(),
        "lacked_by_a_group"
    ));
}
