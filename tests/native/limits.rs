//! Small files that ask for a great deal of memory are refused by name, within a cap on it.

#![cfg(all(target_os = "linux", feature = "convert"))]

use crate::diagnostics::assert_has;
use crate::support::Folder;
use std::io::Write;

#[track_caller]
fn assert_refused_within_512_mb(folder: &Folder, line: &str, expected: &str) {
    let ran =
        folder.shell(&format!("ulimit -v 524288; export RAYON_NUM_THREADS=1; fedquant {line}; exit $?"));
    assert_eq!(ran.code, 1, "{}", ran.err);
    assert_has(&ran, &[expected]);
}

#[test]
fn a_padded_message_or_result_is_refused() {
    let folder = Folder::with(&[]);
    let padded = |item: &str| format!("[{}0]", item.repeat((63 << 20) / item.len()));
    for padding in [
        padded("0,"),
        padded("[0],"),
        padded(r#"{"a":0},"#),
        padded(r#""","#),
        format!("\"{}\"", "x".repeat(63 << 20)),
    ] {
        folder
            .write("padded.json", &format!(r#"{{"format": 1, "kind": "description", "notes": {padding}}}"#));
        for command in ["central plan --response y", "show"] {
            assert_refused_within_512_mb(
                &folder,
                &format!("{command} padded.json"),
                "document_too_large padded.json",
            );
        }
    }
}

/// The sample workbook, with each of some parts replaced by a start, a piece many times over, and an end.
fn workbook_with(folder: &Folder, parts: &[(&str, [&str; 3], usize)]) {
    let mut sample =
        zip::ZipArchive::new(std::fs::File::open("tests/fixtures/wanliu.xlsx").unwrap()).unwrap();
    let mut bomb = zip::ZipWriter::new(std::fs::File::create(folder.path("bomb.xlsx")).unwrap());
    for index in 0..sample.len() {
        let part = sample.by_index(index).unwrap();
        if parts.iter().all(|(name, ..)| name.as_bytes() != part.name_raw()) {
            bomb.raw_copy_file(part).unwrap();
        }
    }
    for (name, [start, piece, end], times) in parts {
        bomb.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        bomb.write_all([*start, &piece.repeat(*times), *end].concat().as_bytes()).unwrap();
    }
    bomb.finish().unwrap();
}

#[test]
fn a_workbook_that_unpacks_to_too_much_is_refused() {
    let (strings, sheet) = ("xl/sharedStrings.xml", "xl/worksheets/sheet1.xml");
    let row = r#"<row><c t="s"><v>0</v></c><c t="s"><v>0</v></c></row>"#;
    let bombs: [&[(&str, [&str; 3], usize)]; 4] = [
        &[(strings, ["<sst>", "<si><t>a</t></si>", "</sst>"], 10_000_000)],
        &[(strings, ["<sst><si><t>", "a", "</t></si></sst>"], 200_000_000)],
        &[(
            sheet,
            [
                r#"<worksheet><sheetData><row><c t="inlineStr"><is><t>"#,
                "a",
                "</t></is></c></row></sheetData></worksheet>",
            ],
            200_000_000,
        )],
        &[
            (strings, ["<sst><si><t>", "a", "</t></si></sst>"], 30_000),
            (sheet, ["<worksheet><sheetData>", row, "</sheetData></worksheet>"], 100_000),
        ],
    ];
    let folder = Folder::with(&[]);
    for parts in bombs {
        workbook_with(&folder, parts);
        assert_refused_within_512_mb(&folder, "site describe bomb.xlsx", "workbook_too_large bomb");
    }
}
