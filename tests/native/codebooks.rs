//! Sites that write one thing in different ways, and columns that do not mean what they are taken for.

use crate::diagnostics::{assert_has, has};
use crate::formats::described;
use crate::support::{Folder, Ran, Sheet, three};
use fedquant::Repeats;
use serde_json::Value;

const ANALYZE: &str = "analyze --response y --seed 1 --format csv --central centre.csv north.csv south.csv";

/// A study in which the site north alone has the `odd` column.
fn with_odd_site(usual: (&str, &[&str]), odd: (&str, &[&str])) -> Ran {
    let sheets = three(|site, sheet| {
        let (name, cells) = if site == 1 { odd } else { usual };
        sheet.with(name, |_, row| cells[row / 5 % cells.len()])
    });
    Folder::with(&sheets).call(ANALYZE)
}

fn with_column<T: ToString>(name: &str, cell: impl Fn(&Sheet, usize) -> T) -> Value {
    described(Sheet::simulated(1, 400).with(name, cell).csv(), |_| {}).unwrap()
}

#[test]
fn codes_and_levels_that_differ_between_sites_are_named_with_their_sites() {
    let cases: [(&[&str], &[&str], &str); 6] = [
        (&["0", "1"], &["1", "2"], "codes_differ"),
        (&["0", "1"], &["-1", "0"], "codes_differ"),
        (&["0", "1"], &["2"], "codes_differ"),
        (&["0", "1", "2", "3"], &["1", "2", "3", "4"], "codes_differ"),
        (&["never", "former", "current"], &["never", "ex", "current"], "levels_differ"),
        (&["M", "F"], &["male", "female"], "candidates_lost"),
    ];
    for (usual, odd, code) in cases {
        let site = if code == "candidates_lost" { "" } else { "north" };
        assert_has(&with_odd_site(("smoker", usual), ("smoker", odd)), &[&format!("{code} smoker {site}")]);
    }
    let agreeing: [(&[&str], &[&str]); 4] = [
        (&["0", "1"], &["0"]),
        (&["0", "1"], &["no", "yes"]),
        (&["0", "1", "2", "3"], &["0", "1", "2"]),
        (&["never", "former", "current"], &["never", "current"]),
    ];
    for (usual, odd) in agreeing {
        let ran = with_odd_site(("smoker", usual), ("smoker", odd));
        assert!(ran.code == 0 && !has(&ran, "codes_differ") && !has(&ran, "levels_differ"), "{odd:?}");
    }
}

#[test]
fn a_column_that_one_site_spells_otherwise_is_a_warning_with_both_spellings() {
    let cells: &[&str] = &["1", "4", "2"];
    for (usual, odd) in [
        ("blood_pressure", "blood.pressure"),
        ("2h_glucose", "X2h.glucose"),
        ("haemoglobin", "hemoglobin"),
        ("fat%", "fat_percent"),
    ] {
        let ran = with_odd_site((usual, cells), (odd, cells));
        let said = ["variable_absent --define", "names_differ"]
            .map(|code| has(&ran, &format!("{code} {usual} {odd} north")));
        assert!(said[0] != said[1], "{}", ran.err);
    }
    for (usual, odd) in [("visit1", "visit2"), ("sbp", "dbp")] {
        let ran = with_odd_site((usual, cells), (odd, cells));
        assert!(
            !has(&ran, "names_differ")
                && !has(&ran, "variable_absent")
                && [usual, odd].iter().all(|name| has(&ran, &format!("column_or_site {name}")))
        );
    }
}

#[test]
fn a_fix_that_costs_a_column_is_a_warning() {
    let folder = Folder::with(&three(|_, sheet| {
        sheet.with("a", |s, row| if row % 3 > 0 { 999.0 } else { s.at("a", row) })
    }));
    assert_has(&folder.call(&format!("{ANALYZE} --missing a=999")), &["candidates_lost a --exclude"]);
    for flags in ["--exclude a", "--include a"] {
        assert!(!has(&folder.call(&format!("{ANALYZE} --missing a=999 {flags}")), "candidates_lost"));
    }
}

#[test]
fn a_column_of_units_is_noticed_within_a_site_and_between_sites() {
    assert_has(
        &with_odd_site(("a_unit", &["kg", "kg", "lb"]), ("a_unit", &["kg", "kg", "lb"])),
        &["units_by_row a a_unit kg lb"],
    );
    assert_has(&with_odd_site(("BU", &["mg/dL"]), ("BU", &["mmol/L"])), &["units_by_row b BU"]);
    assert!(!has(&with_odd_site(("a_unit", &["kg"]), ("a_unit", &["lb"])), "units_by_row y"));
    assert!(!has(&with_odd_site(("a_unit", &["kg"]), ("a_unit", &["KG"])), "units_by_row"));
    assert!(!has(&with_odd_site(("unit", &["ICU", "CCU"]), ("unit", &["ICU", "CCU"])), "units_by_row"));
}

#[test]
fn a_code_for_missing_is_found_among_words_and_below_a_count() {
    for words in [["yes", "no"], ["left", "right"]] {
        let coded = with_column("side", |_, row| if row % 20 == 0 { "999" } else { words[row % 2] });
        assert_has(&coded, &["missing_codes side=999"]);
    }
    assert!(!has(&with_column("line", |_, row| ["1", "2", "9", "other", "none"][row % 5]), "missing_codes"));
    for codes in [[-1, -3, -10], [-15, -9, -2]] {
        let coded = with_column("cups", |_, row| codes.get(row % 25).copied().unwrap_or(row as i32 % 8));
        assert_has(&coded, &[&format!("missing_codes {}", codes.map(|own| own.to_string()).join(" "))]);
    }
    let real = with_column("gain", |_, row| [-5, -3, -2, -2].get(row).copied().unwrap_or(row as i32 % 30));
    assert!(!has(&real, "missing_codes"));
}

#[test]
fn null_and_a_difference_of_case_may_be_genotypes() {
    let copies = |_: &Sheet, row: usize| ["null", "one", "two"][row % 3];
    assert_has(&with_column("gstm1", copies), &["level_read_as_missing --not-missing gstm1=null"]);
    let with_gaps = Sheet::simulated(1, 400)
        .with("gstm1", copies)
        .with("a", |s, row| if row == 3 { "null".to_owned() } else { s.cell("a", row) });
    assert!(!has(&described(with_gaps.csv(), |_| {}).unwrap(), "level_read_as_missing"));
    for genotypes in [["BB", "Bb", "bb"], ["A/a", "A/A", "a/a"], ["AaBb", "AABB", "aabb"]] {
        assert_has(&with_column("bsmi", |_, row| genotypes[row % 3]), &["merged_cases bsmi"]);
    }
    assert!(!has(&with_column("sex", |_, row| ["Male", "male", "F", "f"][row % 4]), "merged_cases"));
}

#[test]
fn masked_ages_top_codes_and_numbered_concepts_are_no_measurements() {
    let age = |row: usize| 20 + row * 7 % 69;
    for mask in [200, 300] {
        let masked =
            with_column("admission_age", |_, row| if row % 20 == 0 { mask + row % 7 } else { age(row) });
        assert_has(&masked, &["masked_ages admission_age"]);
    }
    assert!(!has(&with_column("age_months", |_, row| 6 + row % 200), "masked_ages"));
    for top in ["90+", "90 or older", "Over 90"] {
        let sheet = |top: &'static str| {
            Sheet::simulated(1, 400)
                .with("age", move |_, row| if row % 20 == 0 { top.to_owned() } else { age(row).to_string() })
        };
        assert_has(&described(sheet(top).csv(), |_| {}).unwrap(), &["detection_limit --at-limit age"]);
        let mended = described(sheet(top).csv(), |own| own.at_limit = vec!["age".into()]).unwrap();
        assert_eq!(mended, described(sheet("90").csv(), |_| {}).unwrap());
    }
    let folder = Folder::with(&three(|_, sheet| {
        sheet.with("race_concept_id", |_, row| [8527, 8516, 8527, 0, 8515][row % 5])
    }));
    assert_has(&folder.call(ANALYZE), &["codes_read_as_numbers --categorical race_concept_id"]);
    let mended = folder.call(&format!("{ANALYZE} --categorical race_concept_id"));
    assert!(has(&mended, "reference_levels race_concept_id=8527") && !has(&mended, "codes_read_as_numbers"));
}

#[test]
fn stacked_imputations_are_told_by_the_column_that_numbers_them() {
    for name in [".imp", "Imputation_", "_mi_m"] {
        assert_has(&with_column(name, |_, row| row / 80), &["stacked_imputations"]);
    }
    assert!(!has(&with_column("imputation", |_, row| row % 7 / 3), "stacked_imputations"));
}

#[test]
fn redcaps_repeats_are_skipped_unless_the_file_is_about_them() {
    let people = Sheet::simulated(1, 200).csv();
    let export = |repeats: usize| {
        let mut lines = people.lines();
        let header = format!("{},redcap_repeat_instrument,dose\n", lines.next().unwrap());
        header
            + &lines
                .map(|line| format!("{line},,\n{}", ",,,,,,,drugs,5\n".repeat(repeats)))
                .collect::<String>()
    };
    let read = |repeats, chosen| described(export(repeats), |own| own.repeats = chosen).unwrap();
    for (repeats, chosen) in [(2, None), (6, Some(Repeats::Skip))] {
        assert_eq!(read(repeats, chosen)["fingerprint"], read(0, None)["fingerprint"]);
        assert_has(&read(repeats, chosen), &["repeats_skipped"]);
    }
    assert_eq!([&read(2, Some(Repeats::Keep))["rows"], &read(6, None)["rows"]], [600, 1400]);
    assert!(has(&read(6, None), "repeats_read") && !has(&read(6, Some(Repeats::Keep)), "repeats_read"));
}
