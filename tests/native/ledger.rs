//! A site's ledger refuses a near repeat of any earlier summary.

use crate::diagnostics::assert_has;
use crate::support::{Folder, Ran, Sheet, three};

const SUMMARIZE: &str = "site summarize north.csv model.json --ledger ledger.json";

fn north() -> Sheet {
    Sheet::simulated(1, 400)
}

fn study(folder: &Folder, north: &Sheet, flags: &str) -> Ran {
    folder.write("north.csv", &north.csv());
    folder.exchange(flags);
    folder.call(SUMMARIZE)
}

/// The outcome of a second study, after one of north's usual rows under `first`.
fn after(first: &str, north: &Sheet, second: &str) -> Ran {
    let folder = Folder::with(&three(|_, sheet| sheet));
    assert_eq!(study(&folder, &self::north(), first).out, folder.read("north3.json"));
    let before = folder.read("ledger.json");
    let ran = study(&folder, north, second);
    assert!(ran.code == 0 || (ran.out.is_empty() && folder.read("ledger.json") == before));
    ran
}

#[track_caller]
fn assert_refused(ran: &Ran, expected: &str) {
    assert_eq!(ran.code, 1, "{}", ran.err);
    assert_has(ran, &[&format!("{expected} north")]);
}

#[test]
fn a_new_export_is_refused_until_enough_rows_differ() {
    for flags in ["--central centre.csv", ""] {
        let fewer = |gone: usize| after(flags, &north().only_rows(|row| row >= gone), flags);
        assert_refused(&fewer(1), "near_repeat 1 row");
        assert_refused(&fewer(4), "near_repeat");
        assert_eq!(fewer(40).code, 0);
    }
    let flags = "--central centre.csv";
    assert_eq!(after(flags, &north().only_rows(|row| row >= 5), flags).code, 0);
    let corrected = north().with("g", |s, row| if row == 0 { "high".into() } else { s.cell("g", row) });
    assert_refused(&after(flags, &corrected, flags), "near_repeat 1 row");
    assert_refused(&after(flags, &north().only_rows(|row| row > 0), ""), "near_repeat 1 row");
}

#[test]
fn the_rows_are_known_in_any_order_and_through_changes_of_columns() {
    let (flags, short) = ("--central centre.csv", north().only_rows(|row| row != 77));
    let reversed = Sheet(
        short
            .0
            .iter()
            .rev()
            .map(|(name, cells)| (name.clone(), cells.iter().rev().cloned().collect()))
            .collect(),
    );
    let exports = [
        reversed.with("extra", |_, row| row % 7),
        short.clone().renamed("b", "b2"),
        short.with("a", |s, row| 100.0 * s.at("a", row)),
        north().with("e", |s, row| if row == 5 { String::new() } else { s.cell("e", row) }),
    ];
    exports.iter().for_each(|export| assert_refused(&after(flags, export, flags), "near_repeat 1 row"));
}

#[test]
fn small_steps_of_a_setting_are_refused_and_other_questions_are_not() {
    assert_refused(&after("", &north(), "--holdout 0.153"), "near_repeat selecting 1 row");
    assert_refused(&after("", &north(), "--tau 0.503"), "near_repeat_of_tau 0.503");
    for flags in ["--holdout 0.3", "--tau 0.5,0.9", "--loss squared --keep d", "--central centre.csv"] {
        assert_eq!(after("", &north(), flags).code, 0, "{flags}");
    }
}

#[test]
fn an_exact_repeat_adds_nothing_and_the_ledger_holds_no_cell() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    let (first, ledger) = (study(&folder, &north(), "").out, folder.read("ledger.json"));
    assert_eq!((folder.ok(SUMMARIZE), folder.read("ledger.json")), (first, ledger.clone()));
    assert!(north().0.iter().flat_map(|(_, cells)| cells).all(|cell| !ledger.contains(cell)));
}

#[test]
fn a_ledger_that_is_damaged_or_is_another_file_stops_the_summary_and_is_left_alone() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    study(&folder, &north(), "");
    let good = folder.read("ledger.json");
    let faults = [
        (good[..good.len() / 2].to_owned(), "truncated_document"),
        (String::new(), "truncated_document"),
        (good.replacen("340", "341", 1), "edited_document"),
        (good.replacen("\"format\": 1", "\"format\": 4", 1), "newer_format 4"),
        (folder.read("plan.json"), "other_kind_of_document"),
        (folder.read("south.csv"), "damaged_document"),
    ];
    for (text, cause) in faults {
        folder.write("ledger.json", &text);
        folder.refuses(1, SUMMARIZE, &format!("unusable_ledger ledger.json {cause}"));
        assert_eq!(folder.read("ledger.json"), text);
    }
    folder.refuses(
        2,
        "site summarize north.csv model.json --ledger new.json --output new.json",
        "output_is_input",
    );
    folder.refuses(
        1,
        "site summarize north.csv model.json --ledger absent/ledger.json",
        "file_access ledger",
    );
}

#[cfg(unix)]
#[test]
fn a_command_that_dies_while_it_writes_leaves_the_ledger_as_it_was_and_sends_nothing() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    study(&folder, &north(), "");
    let before = folder.read("ledger.json");
    folder.exchange("--holdout 0.3");
    // A process that writes past this limit is killed.
    let ran = folder.shell(&format!("(ulimit -c 0; ulimit -f 1; fedquant {SUMMARIZE}); exit $?"));
    assert!(ran.code != 0 && ran.out.is_empty() && folder.read("ledger.json") == before);
    folder.ok(SUMMARIZE);
    assert_ne!(folder.read("ledger.json"), before);
}

#[test]
fn of_near_repeats_made_at_the_same_time_just_one_is_answered() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    let lines = ["0.15", "0.153", "0.156", "0.158"].map(|share| {
        folder.exchange(&format!("--holdout {share}"));
        folder.write(share, &folder.read("model.json"));
        SUMMARIZE.replace("model.json", share)
    });
    let codes = std::thread::scope(|scope| {
        lines
            .each_ref()
            .map(|line| scope.spawn(|| folder.call(line).code))
            .map(|thread| thread.join().unwrap())
    });
    assert_eq!(codes.iter().filter(|code| **code == 0).count(), 1, "{codes:?}");
}

/// The files in tests/fixtures/ledger-1 are never to be made again: they stand for what sites have saved.
#[test]
fn a_format_1_ledger_still_knows_its_rows() {
    let saved = std::fs::read_to_string("tests/fixtures/ledger-1/wanliu.json").unwrap();
    let rows = Sheet::from_file("data/air/wanliu.csv").only_rows(|row| row > 0);
    let folder = Folder::with(&[("wanliu".into(), rows)]);
    folder.write("ledger.json", &saved);
    folder.ok("site summarize @data/air/wanliu.csv @tests/fixtures/format-1/model.json --ledger ledger.json");
    assert_eq!(folder.read("ledger.json"), saved);
    folder.ok("site describe wanliu.csv > 0.json");
    folder.ok("central plan --response PM2.5 --exclude No,day,station,PM10 --keep CO,NO2,O3,SO2,TEMP,WSPM --impute 0 0.json > plan.json");
    folder.ok("site select wanliu.csv plan.json > 1.json");
    folder.ok("central merge plan.json 1.json > model.json");
    folder.refuses(1, "site summarize wanliu.csv model.json --ledger ledger.json", "near_repeat 1 row");
}

fn information(ran: &Ran, term: usize) -> f64 {
    let summary: serde_json::Value = serde_json::from_str(&ran.out).unwrap();
    summary["fits"][0]["parts"][0]["information"][term][term].as_f64().unwrap()
}

#[test]
fn a_group_that_gains_a_few_rows_in_a_larger_export_is_withheld_and_stays_so_in_a_repeat() {
    let flagged = |sheet: Sheet| sheet.with("flag", |_, row| u8::from(row % 20 == 0));
    let folder = Folder::with(&three(|_, sheet| flagged(sheet)));
    let export = |rows: usize| {
        study(
            &folder,
            &flagged(north()).only_rows(|row| row < rows),
            "--central centre.csv --exclude b,c,d,e,g --keep a,flag",
        )
    };
    let [first, second, third] = [240, 260, 400].map(export);
    assert!(information(&first, 1) > 0.0 && information(&second, 0) > 0.0 && information(&third, 1) > 0.0);
    assert_eq!(information(&second, 1), 0.0);
    assert_has(&second.out, &["ledger_withholds flag"]);
    assert_eq!([240, 260].map(|rows| export(rows).out), [first.out, second.out]);
}

#[test]
fn a_lone_row_is_not_counted_with_one_reference_level_and_then_with_another() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    let north = north().with("g", |_, row| if row == 0 { "x" } else { ["f", "m"][row % 2] });
    let with_reference = |levels: [&'static str; 3]| {
        for (name, sheet) in three(|_, sheet| sheet.with("g", |_, row| levels[row % 3])) {
            folder.write(&format!("{name}.csv"), &sheet.csv());
        }
        study(&folder, &north, "--central centre.csv --exclude b,c,d,e --keep a,g")
    };
    assert!(information(&with_reference(["f", "f", "m"]), 1) > 0.0);
    assert_eq!(information(&with_reference(["m", "m", "f"]), 1), 0.0);
}

#[test]
fn a_later_copy_of_a_ledger_includes_an_earlier_one() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    let [earlier, later] = ["", "--holdout 0.3"].map(|flags| {
        study(&folder, &north(), flags);
        fedquant::Ledger::from_json(&folder.read("ledger.json")).unwrap()
    });
    assert_eq!(
        [later.includes(&earlier), earlier.includes(&later), later.includes(&later)],
        [true, false, true]
    );
}
