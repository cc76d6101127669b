//! What a typed file declares is believed. Other programs wrote the files, by `tests/fixtures/declared/make.py`.

use crate::diagnostics::{assert_has, has};
use crate::formats::{column, described};
use crate::support::Folder;
use serde_json::{Value, json};

fn fixture(path: &str) -> Vec<u8> {
    std::fs::read(format!("tests/fixtures/{path}")).unwrap()
}

fn plain(name: &str) -> Value {
    described(fixture(&format!("declared/{name}")), |_| {}).unwrap()
}

fn levels(description: &Value, name: &str) -> Vec<String> {
    let mut levels: Vec<String> =
        serde_json::from_value(column(description, name)["levels"].clone()).unwrap();
    levels.sort();
    levels
}

#[test]
fn digits_that_are_declared_to_be_text_stay_text_unless_they_are_measurements() {
    for name in ["text.dta", "text.sav", "text.xpt", "text.parquet"] {
        let found = plain(name);
        let kinds = ["county", "grade", "chart", "crp"].map(|own| column(&found, own)["kind"].clone());
        assert_eq!(kinds, ["category", "category", "text", "number"], "{name}");
        assert_eq!(levels(&found, "county"), ["001", "003", "1"]);
        assert_has(&found, &["text_read_as_numbers crp --unlabelled"]);

        let all = ["county", "grade", "chart", "crp", "born"].map(str::to_owned).to_vec();
        let numbers = described(fixture(&format!("declared/{name}")), |own| own.unlabelled = all).unwrap();
        assert_eq!(numbers["fingerprint"], plain("text.csv")["fingerprint"], "{name}");
        assert!(!has(&numbers, "text_read_as_numbers"));
        let without =
            described(fixture(&format!("declared/{name}")), |own| own.missing = vec!["grade=3".into()]);
        assert_eq!(levels(&without.unwrap(), "grade"), ["1", "2"]);
    }
}

#[test]
fn a_parquet_files_categories_are_categories() {
    let found = plain("categories.parquet");
    for name in ["ward", "bay"] {
        assert_eq!(column(&found, name)["kind"], "category", "{name}");
        assert_eq!(levels(&found, name), ["1", "2", "3"]);
    }
}

#[test]
fn a_sas_format_tells_a_date_from_a_duration_and_from_a_number() {
    let dates = ["seen", "born", "left", "woke", "stamp"];
    for name in ["times.xpt", "times.sas7bdat"] {
        let found = plain(name);
        assert_eq!(dates.map(|own| column(&found, own)["kind"].clone()), ["date"; 5], "{name}");
        let rest = described(fixture(&format!("declared/{name}")), |own| {
            own.exclude = dates.map(str::to_owned).to_vec()
        });
        assert_eq!(rest.unwrap()["fingerprint"], plain("times.csv")["fingerprint"], "{name}");
    }
}

#[test]
fn labels_tell_a_placeholder_from_a_level_and_no_answer_from_an_amount() {
    let found = plain("labels-a.sav");
    assert_eq!(["pain", "mood"].map(|own| column(&found, own)["kind"].clone()), ["number", "category"]);
    assert_has(&found, &["merged_labels mood --unlabelled", "missing_codes hours=0", "missing_codes pay=0"]);
    assert!(!has(&found, "missing_codes cups=0") && !has(&found, "missing_codes health"));
    assert_eq!(column(&found, "health")["value_labels"], json!([[1.0, "poor"], [7.0, "excellent"]]));
}

#[test]
fn the_sites_labels_are_compared() {
    let files = "@tests/fixtures/declared/labels-a.sav @tests/fixtures/declared/labels-b.sav";
    let ran = Folder::with(&[]).call(&format!("analyze --response stay --seed 1 {files}"));
    assert_has(
        &ran,
        &["labels_conflict alcohol UK AU", "value_labels_differ health poor", "labels_differ age"],
    );
    assert!(!has(&ran, "labels_conflict age") && !has(&ran, "value_labels_differ pain"));
}

#[test]
fn an_spss_files_weight_is_pointed_out_until_it_is_used_or_left_out() {
    const WEIGHT_INDEX: usize = 76;
    let (mut file, folder) = (fixture("declared/labels-a.sav"), Folder::with(&[]));
    file[WEIGHT_INDEX] = 1;
    std::fs::write(folder.path("a.sav"), file).unwrap();
    let run = |flags: &str| folder.call(&format!("analyze --response stay --seed 1 a.sav {flags}"));
    assert_has(&run(""), &["declared_weights age --weights"]);
    assert_has(&run("@tests/fixtures/declared/categories.parquet"), &["declared_weights age"]);
    for flags in ["--weights age", "--exclude age"] {
        assert!(run(flags).code == 0 && !has(&run(flags), "declared_weights"), "{flags}");
    }
}

#[test]
fn a_named_encoding_overrules_the_one_that_an_spss_or_sas_file_declares() {
    for name in ["formats/table-haven.sav", "formats/table-haven.sas7bdat"] {
        let mut file = fixture(name);
        let read = |file: &[u8]| described(file, |own| own.encoding = Some("windows-1251".into())).unwrap();
        assert_eq!(read(&file), described(&file, |_| {}).unwrap());
        let places: Vec<usize> =
            (0..file.len()).filter(|at| file[*at..].starts_with("Süd".as_bytes())).collect();
        for at in places {
            file[at..at + 4].copy_from_slice(&encoding_rs::WINDOWS_1251.encode("Луга").0);
        }
        assert_eq!(levels(&read(&file), "region"), ["18-24", "Nord", "Луга"], "{name}");
    }
}

#[test]
fn notes_above_a_header_are_skipped_however_many_cells_they_fill() {
    let found =
        described(fixture("declared/sheets.xlsx"), |own| own.sheet = Some("Follow-up".into())).unwrap();
    let rows = String::from_utf8(fixture("declared/times.csv")).unwrap();
    let two_columns: String =
        rows.lines().map(|line| line.split(',').take(2).collect::<Vec<_>>().join(",") + "\n").collect();
    let clean = described(&two_columns, |_| {}).unwrap();
    assert_eq!(found["fingerprint"], clean["fingerprint"]);
    let noted = described(format!("Site,North\nExported,2024-03-01\nBy,the office\n\n{two_columns}"), |_| {})
        .unwrap();
    assert_eq!(noted["fingerprint"], clean["fingerprint"]);
    assert_has(&noted, &["text_above_header 5"]);
    // The rows of a first table are no notes.
    assert!(
        described(format!("age,stay\n1,2\n3,4\n\n{two_columns}"), |_| {})
            .is_ok_and(|own| own["rows"] != clean["rows"])
    );
}
