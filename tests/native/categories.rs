//! What the levels of a category are compared with.

use crate::diagnostics::{assert_has, has};
use crate::support::{
    Folder, Sheet, assert_estimates, assert_says, coefficient, names, run, seeded, sentence, three, with,
};
use fedquant::front_end::{Inputs, html};
use fedquant::{Method, Report};

#[test]
fn a_category_enters_whole_when_one_level_is_selected() {
    let report = run(&three(|_, sheet| sheet), &seeded("y")).unwrap();
    assert_eq!(names(&report, "g="), ["g=high", "g=mid"]);
    let mid = coefficient(&report, "g=mid");
    assert_eq!((mid.selected_by.len(), mid.kept, mid.compared_with.as_deref()), (0, false, Some("g=low")));
    assert_says(&sentence(&report, "g=mid"), &["for g=mid than for g=low (", "came into the model with g."]);
    let test = &report.fits[0].categories[0];
    assert!(test.baseline == ["low"] && test.degrees_of_freedom == 2 && test.p_value < 1e-6);
    assert_says(&report.to_table(), &["(with g)", "The levels of g are compared with g=low. Test that"]);
}

#[test]
fn the_beijing_months_are_what_they_are_when_kept() {
    let month_8 = |flags: &str| {
        let line = format!(
            "analyze --format json --seed 1 --response PM2.5 --exclude No,day,station,PM10 --categorical year,month,hour \
             --central @data/air/wanliu.csv @data/air/changping.csv @data/air/dongsi.csv @data/air/gucheng.csv {flags}"
        );
        coefficient(&Report::from_json(&Folder::with(&[]).ok(&line)).unwrap(), "month=8").clone()
    };
    let (whole, kept) = (month_8(""), month_8("--keep month"));
    assert_eq!(whole.compared_with, kept.compared_with);
    assert!((whole.selective.estimate - kept.selective.estimate).abs() < 2.0 * kept.selective.std_error);
}

#[test]
fn levels_that_stay_out_are_named_in_the_baseline_everywhere() {
    for settings in [with(|s| s.method = Method::Paper), with(|s| s.by_level = true)] {
        let report = run(&three(|_, sheet| sheet), &settings).unwrap();
        assert_eq!(coefficient(&report, "g=high").compared_with.as_deref(), Some("g=low or mid"));
        assert_eq!(report.fits[0].categories[0].baseline, ["low", "mid"]);
        let page = html(&report, &Inputs::default(), None);
        for text in [report.to_table(), report.to_csv(), report.to_svg(), page, sentence(&report, "g=high")] {
            assert_says(&text, &["g=low or mid"]);
        }
        assert_has(
            &report.contrast("g=high - g=mid").unwrap_err(),
            &["unusable_contrast level_without_slope low mid"],
        );
    }
}

#[test]
fn a_category_too_wide_for_a_site_enters_by_level_and_no_summary_is_lost() {
    let sheets = three(|k, sheet| {
        let sheet = sheet
            .with("ward", |_, row| (row % 25).to_string())
            .with("y", |s, row| s.at("y", row) + 5.0 * f64::from(row % 25 == 7));
        sheet.only_rows(|row| k != 2 || row < 75)
    });
    let report = run(&sheets, &with(|s| s.categorical = vec!["ward".to_owned()])).unwrap();
    assert_eq!(
        (names(&report, "g=").len(), has(&report, "summary_withheld")),
        (2, false),
        "{:?}",
        report.fits[0].warnings
    );
    assert_says(coefficient(&report, "ward=7").compared_with.as_ref().unwrap(), &["ward=0, ", " or 24"]);
    assert_has(&report, &["category_not_whole ward 24"]);
}

#[test]
fn a_reference_changes_the_comparison_and_not_the_selection() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    let study = |flags: &str| {
        folder.exchange(flags);
        let model: serde_json::Value = serde_json::from_str(&folder.read("model.json")).unwrap();
        let selected = [0, 1].map(|k| model["selections"][k]["selected"].clone());
        (
            selected,
            Report::from_json(&folder.ok("central infer --format json model.json north3.json south3.json"))
                .unwrap(),
        )
    };
    let ((selected, usual), (also_selected, report)) = (study(""), study("--reference G=High"));
    assert_eq!(selected, also_selected);
    assert_eq!(names(&report, "g="), ["g=low", "g=mid"]);
    assert_eq!(coefficient(&report, "a"), coefficient(&usual, "a"));
    for name in ["g=low", "g=mid"] {
        let (own, contrast) =
            (coefficient(&report, name), usual.contrast(&format!("{name} - g=high")).unwrap());
        assert_eq!((own.compared_with.as_deref(), own.sites.len()), (Some("g=high"), 2));
        assert!((own.selective.lower - contrast[0].selective.unwrap().lower).abs() < 1e-12);
    }
    assert!(
        (report.fits[0].categories[0].statistic / usual.fits[0].categories[0].statistic - 1.0).abs() < 1e-9
    );

    let (_, by_level) = study("--reference g=high --by-level");
    assert_estimates(&by_level, "g=low or mid", -1.5);
    let plan = "central plan --response y north0.json south0.json --reference";
    folder.refuses(1, &format!("{plan} g=top"), "unknown_reference top g high low mid");
    folder.refuses(1, &format!("{plan} a=1"), "reference_of_number a --categorical");
    folder.refuses(2, &format!("{plan} g"), "malformed_pair --reference");
}

#[test]
fn a_site_that_lacks_the_commonest_level_still_compares_the_others() {
    let sheets = three(|k, sheet| sheet.only_rows(|row| k != 2 || row % 4 >= 2));
    let report = run(&sheets, &with(|s| s.reference.extend([("g".to_owned(), "high".to_owned())]))).unwrap();
    let sites = |name| coefficient(&report, name).sites.len();
    assert_eq!([sites("g=low"), sites("g=mid")], [2, 3]);
}

#[test]
fn rare_levels_are_named_in_the_baseline_unless_they_are_a_few_rows() {
    let with_rare = |rows: usize| {
        let rare = move |s: &Sheet, row: usize| {
            if row < rows { format!("other {}", row / 2) } else { s.cell("g", row) }
        };
        run(&three(|_, sheet| sheet.with("g", rare)), &seeded("y")).unwrap()
    };
    let (few, more) = (with_rare(4), with_rare(6));
    assert_eq!(coefficient(&few, "g=high").compared_with.as_deref(), Some("g=low"));
    assert_has(&few, &["reference_levels g=low"]);
    assert_says(&sentence(&more, "g=high"), &["than for g=low or a rare level"]);
}

#[test]
fn a_reference_that_every_site_withholds_gives_way_to_the_level_that_is_compared_with() {
    // The commonest level loses nearly all of its rows to gaps in another column.
    let gaps = |s: &Sheet, row: usize| if row % 4 < 2 && row > 2 { String::new() } else { s.cell("a", row) };
    let settings =
        with(|s| (s.include, s.keep, s.impute) = (vec!["a".to_owned()], vec!["g".to_owned()], Some(0)));
    let report = run(&three(|_, sheet| sheet.with("a", gaps)), &settings).unwrap();
    assert_eq!(coefficient(&report, "g=high").compared_with.as_deref(), Some("g=mid"));
}

#[test]
fn a_rule_of_several_sites_counts_the_sites_that_select_any_level() {
    let sheets =
        three(|k, sheet| sheet.with("y", |s, row| s.at("y", row) + f64::from(k == 1 && row % 4 == 2) * 2.0));
    assert_eq!(names(&run(&sheets, &with(|s| s.min_sites = 2)).unwrap(), "g="), ["g=high", "g=mid"]);
}
