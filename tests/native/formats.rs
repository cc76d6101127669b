//! Files that other programs wrote (`tests/fixtures/formats/make.sh`), whole and damaged, and old encodings.

use crate::diagnostics::assert_has;
use crate::support::{Folder, Sheet, three};
use encoding_rs::*;
use fedquant::{Error, ErrorKind, ReadOptions, Site, Skip};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::Value;
use std::io::{Cursor, Write};

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("tests/fixtures/formats/{name}")).unwrap()
}

fn fixtures(start: &str) -> Vec<String> {
    let names = std::fs::read_dir("tests/fixtures/formats")
        .unwrap()
        .map(|file| file.unwrap().file_name().into_string().unwrap());
    names.filter(|name| name.starts_with(start)).collect()
}

pub fn described(bytes: impl AsRef<[u8]>, change: impl FnOnce(&mut ReadOptions)) -> Result<Value, Error> {
    let mut options = ReadOptions::default();
    change(&mut options);
    let description = Site::read_with("north", Cursor::new(bytes.as_ref()), &options)?.describe(&[])?;
    Ok(serde_json::from_str(&description.to_json()).unwrap())
}

pub fn column<'a>(description: &'a Value, name: &str) -> &'a Value {
    description["columns"].as_array().unwrap().iter().find(|column| column["name"] == name).unwrap()
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(bytes).unwrap();
    packed.finish().unwrap()
}

#[test]
fn every_format_gives_the_cells_of_the_csv_file() {
    let (expected, names) = (described(fixture("table.csv"), |_| {}).unwrap(), fixtures("table-"));
    assert_eq!(names.len(), 18);
    for name in names {
        let found = described(fixture(&name), |_| {}).unwrap();
        assert_eq!(found["fingerprint"], expected["fingerprint"], "{name}");
        let kinds =
            ["age", "region", "smoker", "pain", "seen"].map(|own| column(&found, own)["kind"].clone());
        assert_eq!(kinds, ["number", "category", "yes_no", "number", "date"], "{name}");
        let has_labels = [".dta", "sav", ".xpt", ".sas7bdat"].iter().any(|ending| name.ends_with(ending));
        assert_eq!(column(&found, "age")["label"] == "Age in years", has_labels, "{name}");
        if !name.ends_with(".gz") {
            assert_eq!(described(gzipped(&fixture(&name)), |_| {}).unwrap(), found, "{name}");
        }
    }
}

#[test]
fn labelled_columns_can_be_numbers_lose_a_level_or_split_a_file() {
    let file = fixture("table-pyreadstat.sav");
    let numbers = described(&file, |own| own.unlabelled = vec!["region".into()]).unwrap();
    assert_eq!(column(&numbers, "region")["kind"], "number");
    let [by_code, by_label] = ["region=2", "region=süd"]
        .map(|entry| described(&file, |own| own.missing = vec![entry.into()]).unwrap());
    assert_eq!((&by_code, column(&by_code, "region")["levels"].as_array().unwrap().len()), (&by_label, 2));

    let folder = Folder::with(&[]);
    let [sav, csv] = ["table-pyreadstat.sav", "table.csv"].map(|name| {
        folder.call(&format!("analyze --response stay --seed 1 --split-by smoker --loss squared --format csv @tests/fixtures/formats/{name}"))
    });
    assert_eq!((sav.code, &sav.out), (0, &csv.out), "{}", sav.err);
    assert_has(&sav, &["column_label age years"]);
}

#[test]
fn a_sheet_is_read_as_it_is_shown() {
    let csv = String::from_utf8(fixture("sheet.csv")).unwrap();
    let shown: Vec<&str> =
        csv.lines().enumerate().filter(|(line, _)| ![9, 10, 19].contains(line)).map(|own| own.1).collect();
    let [all, shown] = [csv.clone(), shown.join("\n")].map(|text| described(text, |_| {}).unwrap());
    for name in ["sheet.xlsx", "sheet.xls", "sheet.ods"] {
        let found = described(fixture(name), |_| {}).unwrap();
        assert_eq!(found["fingerprint"], all["fingerprint"], "{name}");
        assert_eq!(
            [&column(&found, "oxygen")["unit"], &column(&found, "wait")["unit"]],
            ["%", "hours"],
            "{name}"
        );
        assert_has(&found, &["hidden_rows_read 3 --skip"]);
        let skipping = described(fixture(name), |own| own.skip = vec![Skip::Hidden]).unwrap();
        assert_eq!(skipping["fingerprint"], shown["fingerprint"], "{name}");
    }
    let durations = described(fixture("sheet.parquet"), |_| {}).unwrap();
    assert_eq!(
        (&durations["fingerprint"], &column(&durations, "wait")["unit"]),
        (&all["fingerprint"], &"hours".into())
    );
    for name in fixtures("unsaved") {
        let found = described(fixture(&name), |_| {}).unwrap();
        assert_eq!(column(&found, "twice")["kind"], "unreadable");
        assert_has(&found, &["unsaved_formula twice"]);
    }
}

#[test]
fn a_number_stored_as_text_is_never_a_thousand_times_its_neighbours() {
    let with_text = |text: &str, others: f64| {
        let mut workbook = rust_xlsxwriter::Workbook::new();
        let sheet = workbook.add_worksheet();
        sheet.write_row(0, 0, ["crp", "y"]).unwrap();
        (1..30).for_each(|row| _ = sheet.write_row(row, 0, [others + f64::from(row) / 8.0, 0.5]).unwrap());
        sheet.write(4, 0, text).unwrap();
        described(workbook.save_to_buffer().unwrap(), |_| {}).unwrap()
    };
    assert_has(&with_text("5,301", 4.0), &["thousands_stored_as_text 5"]);
    assert_has(&with_text("5,3", 4.0), &["comma_stored_as_text 5"]);
    for (text, others) in [("5.301", 4.0), ("5,301", 4000.0)] {
        assert_eq!(column(&with_text(text, others), "crp")["kind"], "number");
    }
}

#[test]
fn a_damaged_file_is_an_error_and_no_panic() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for name in [fixtures("table-"), fixtures("sheet.x"), fixtures("sheet.ods")].concat() {
        let whole = fixture(&name);
        if !name.ends_with(".txt") {
            let error = described(&whole[..whole.len() * 2 / 3 + 1], |_| {}).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::File, "{name}: {error}");
        }
        for _ in 0..40 {
            let mut bytes = whole.clone();
            (0..4).for_each(|_| bytes[random.random_range(0..whole.len())] = random.random());
            let kind = described(bytes, |_| {}).err().map(|error| error.kind());
            assert_ne!(kind, Some(ErrorKind::Io), "{name}");
        }
    }
}

#[test]
fn the_limits_hold_after_unpacking() {
    let piece = gzipped(&b"1,2\n".repeat(1 << 20));
    let long = [gzipped(b"a,b\n"), piece.repeat(11)].concat();
    let empty = [gzipped(b"a,b\n1,2\n"), gzipped(&[b'\n'; 1 << 20]).repeat(25)].concat();
    let mut declared = fixture("table-pyreadstat.sav");
    declared[80..84].copy_from_slice(&2_000_000_000_i32.to_le_bytes());
    for file in [long, empty, declared] {
        assert_eq!(described(file, |_| {}).unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn a_format_that_is_not_read_says_how_to_export() {
    let files = [
        (fixture("object.rds"), "format_rds"),
        (b"ARROW1\0\0\xff".to_vec(), "format_arrow"),
        (b"{\"name\": \"Anna\", \"age\": 3}\n{\"name\": \"Bo\", \"age\": 4}\n".to_vec(), "JSON"),
        (b"<html>\n<table><tr><td>a,b</td></tr>\n<tr><td>1,2</td></tr></table>".to_vec(), "HTML"),
    ];
    for (file, words) in files {
        assert_has(&described(file, |_| {}).unwrap_err(), &[&format!("unsupported_format {words}")]);
    }
}

#[test]
fn a_few_signs_or_words_tell_the_encoding() {
    let headers = [
        (WINDOWS_1252, "cost £,age"),
        (WINDOWS_1252, "crp µg/l,age"),
        (WINDOWS_1252, "volume m³,age"),
        (WINDOWS_1252, "crp µg/m³,cost £"),
        (WINDOWS_1252, "Größe cm²,Temperatur °C"),
        (WINDOWS_1252, "durée,coût €"),
        (WINDOWS_1250, "płeć,długość życia"),
        (WINDOWS_1251, "возраст,рост"),
        (GBK, "年龄,身高"),
        (GBK, "性别,住院天数"),
        (GBK, "费用,地区"),
        (EUC_KR, "나이,입원 기간"),
        (EUC_KR, "성별,체중"),
        (SHIFT_JIS, "年齢,入院の日数"),
        (BIG5, "年齡,住院天數"),
    ];
    for (encoding, header) in headers {
        let found =
            described(encoding.encode(&format!("{header}\n{}", "1,2\n".repeat(9))).0, |_| {}).unwrap();
        let names: Vec<&str> =
            found["columns"].as_array().unwrap().iter().map(|own| own["name"].as_str().unwrap()).collect();
        assert_eq!(names.join(","), header, "{}", found["notes"]);
    }
}

#[test]
fn other_sites_names_tell_an_encoding_that_the_file_cannot() {
    for (encoding, name) in [(MACINTOSH, "âge"), (GBK, "高"), (WINDOWS_1257, "amžius"), (IBM866, "вес")]
    {
        let sheets = three(|_, sheet: Sheet| sheet.renamed("a", name));
        let folder = Folder::with(&sheets);
        let line = "analyze --response y --seed 1 --format csv north.csv south.csv";
        let expected = folder.ok(line);
        std::fs::write(folder.path("south.csv"), encoding.encode(&sheets[2].1.csv()).0).unwrap();
        assert_eq!(folder.ok(line), expected, "{name}");
        if encoding == MACINTOSH {
            folder.exchange("");
            assert_has(&folder.read("plan.json"), &["misread_name south âge --encoding"]);
        }
    }
}
