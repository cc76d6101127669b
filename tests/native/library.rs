//! The rounds, columns from memory and errors, as a program meets them.

use crate::diagnostics::assert_has;
use crate::support::{
    Sheet, assert_estimates, assert_says, coefficient, gather, run, seeded, sites_of, three, with,
};
use fedquant::{
    Column, Control, Coordinator, Error, ErrorKind, Ledger, Loss, Message, MessageKind, Method, ReadOptions,
    Report, Rules, Site, analyze,
};
use std::io::Cursor;

fn numbers_of(sheet: &Sheet) -> Vec<Column> {
    let of_name =
        |name: &str| Column::of_numbers(name, (0..sheet.0[0].1.len()).map(|row| sheet.at(name, row)));
    ["a", "b", "c", "d", "e", "y"].map(of_name).into()
}

#[test]
fn columns_from_memory_give_the_messages_of_the_same_table_in_a_file() {
    let sheet = Sheet::simulated(1, 300)
        .with("c", |sheet, row| if row % 20 == 0 { "NA".to_owned() } else { sheet.cell("c", row) })
        .with("g", |sheet, row| if row == 7 { String::new() } else { sheet.cell("g", row) })
        .with("smokes", |_, row| row % 3 == 0);
    let g: Vec<String> = (0..300).map(|row| sheet.cell("g", row)).collect();
    let others = [
        Column::of_text("g", g.iter().map(String::as_str)),
        Column::of_truths("smokes", (0..300).map(|row| row % 3 == 0)),
    ];
    let in_memory = Site::from_columns("north", numbers_of(&sheet).into_iter().chain(others)).unwrap();
    let from_file = Site::read("north", Cursor::new(sheet.csv())).unwrap();
    let [in_memory, from_file] = [in_memory, from_file].map(|site| {
        let (mut coordinator, sites) = (Coordinator::new(&seeded("y"), None), &mut [site]);
        let mut step = || (gather(&mut coordinator, sites), coordinator.advance(&[]).unwrap());
        (step().1, step(), step())
    });
    assert_eq!(in_memory, from_file);
    assert_estimates(&in_memory.2.1.unwrap(), "g=high", 1.5);
}

#[test]
fn a_category_from_memory_keeps_its_levels_unless_they_are_people() {
    let described = |column: Column| {
        let site =
            Site::from_columns("north", [Column::of_numbers("y", (0..60).map(f64::from)), column]).unwrap();
        let description: serde_json::Value =
            serde_json::from_str(&site.describe(&[]).unwrap().to_json()).unwrap();
        description["columns"][1]["levels"].to_string()
    };
    let cells = |words: [&'static str; 3]| (0..60).map(move |row| words[row % 3]);
    assert_eq!(
        described(Column::of_levels("region", cells(["NA", "1.10", "1.1"]))),
        r#"["1.1","1.10","NA"]"#
    );
    let years = ["2020-01-01", "2021-01-01", "2022-01-01"];
    assert_eq!(described(Column::of_text("wave", cells(years))), "null");
    let people = || Column::of_levels("patient name", cells(["Anna Smith", "John Miller", "Maria Garcia"]));
    assert_eq!(described(people()), "null");
    assert_says(&described(people().not_personal()), &["Anna Smith"]);
}

#[test]
fn faulty_columns_are_refused_by_name_and_row() {
    let column = |name: &str, rows: u32| Column::of_numbers(name, (0..rows).map(f64::from));
    for (columns, cause) in [
        (vec![], "one_column_table"),
        (vec![column("y", 3), column("x", 4)], "uneven_columns x 4 y 3"),
        (vec![column("y", 3), column(" Y", 3)], "repeated_column Y"),
        (vec![column("y", 3), column("", 3)], "unnamed_column 2"),
    ] {
        let error = Site::from_columns("north", columns).err().unwrap();
        assert_eq!((error.kind(), error.site()), (ErrorKind::Column, Some("north")));
        assert_has(&error, &[cause]);
    }
    let run = |columns| {
        analyze(vec![Site::from_columns("north", columns).unwrap()], None, &seeded("y")).unwrap_err()
    };
    let error = run(numbers_of(&Sheet::simulated(1, 50).with("b", |_, row| 1.0 / (row as f64 - 6.0))));
    assert_eq!((error.column(), error.line()), (Some("b"), Some(7)));
    assert_eq!(run(vec![column("y", 0), column("x", 0)]).kind(), ErrorKind::TooFewRows);
}

#[test]
fn the_coordinator_says_what_is_awaited_and_goes_on_from_its_last_message() {
    let sheets = three(|_, sheet| sheet);
    let (mut coordinator, mut sites) = (Coordinator::new(&seeded("y"), Some("centre")), sites_of(&sheets));
    let mut steps = Vec::new();
    let report = loop {
        if let Some(sent) = coordinator.request().message() {
            coordinator = Coordinator::resume(Message::from_json(&sent.to_json()).unwrap()).unwrap();
            assert_eq!(coordinator.advance(&[]).unwrap_err().kind(), ErrorKind::Awaited);
        }
        steps.push((coordinator.expects(), coordinator.awaited().join(" ")));
        gather(&mut coordinator, &mut sites);
        if let Some(report) = coordinator.advance(&[]).unwrap() {
            break report;
        }
    };
    let expected = [
        (MessageKind::Description, ""),
        (MessageKind::Selection, "north south"),
        (MessageKind::Summary, "centre north south"),
    ];
    assert_eq!(steps, expected.map(|(kind, sites)| (kind, sites.to_owned())));
    assert_eq!(report, run(&sheets, &crate::support::with(|settings| settings.rounds = Some(3))).unwrap());
}

#[test]
fn a_central_machine_that_never_described_itself_is_not_passed_over() {
    let mut coordinator = Coordinator::new(&seeded("y"), Some("center"));
    gather(&mut coordinator, &mut sites_of(&three(|_, sheet| sheet)));
    let error = coordinator.advance(&[]).unwrap_err();
    assert_eq!((error.kind(), error.site()), (ErrorKind::Awaited, Some("center")));
    coordinator.advance(&["center".to_owned(), "south".to_owned()]).unwrap();
    assert_eq!(coordinator.awaited(), ["centre", "north"]);
}

#[test]
fn an_error_has_a_kind_and_a_place_and_leaves_its_controls_to_the_front_end() {
    let stray = three(|k, sheet| {
        sheet.with("b", |s, row| if (k, row) == (1, 3) { "high".to_owned() } else { s.cell("b", row) })
    });
    let error = run(&stray, &seeded("y")).unwrap_err();
    assert_eq!(
        (error.kind(), error.site(), error.column(), error.line()),
        (ErrorKind::Column, Some("north"), Some("b"), Some(5))
    );
    assert_eq!(error.controls(), [Control::Missing, Control::Categorical]);
    assert_has(&error, &["unreadable_column stray_text"]);
    assert!(!error.to_string().contains("--"));
    assert_says(
        &error.with_controls(|control| format!("{}=", control.name())),
        &["(missing=)", "(categorical=)"],
    );

    let read = |text: &str| Site::read("north", Cursor::new(text)).err().unwrap();
    assert_eq!(read("a,b\n1,2\n3,4\n5\n").line(), Some(4));
    let mut options = ReadOptions::default();
    options.exclude = vec!["(--other)".to_owned()];
    let misspelt = Site::read_with("north", Cursor::new("a,b\n1,2\n"), &options).err().unwrap();
    assert_says(&misspelt.to_string(), &["(--other)"]);
    let exact = run(&three(|_, sheet| sheet.with("y", |s, row| s.at("a", row))), &seeded("y")).unwrap_err();
    let errors: [(Error, ErrorKind); 8] = [
        (read(""), ErrorKind::File),
        (std::io::Error::other("gone").into(), ErrorKind::Io),
        (seeded("").checked().unwrap_err(), ErrorKind::Settings),
        (
            run(&three(|_, sheet| sheet.only_rows(|row| row < 8)), &seeded("y")).unwrap_err(),
            ErrorKind::TooFewRows,
        ),
        (exact, ErrorKind::Numerical),
        (Message::from_json("{").unwrap_err(), ErrorKind::Message),
        (Ledger::from_json("{").unwrap_err(), ErrorKind::Ledger),
        (Report::from_json("{").unwrap_err(), ErrorKind::SavedResult),
    ];
    errors.iter().for_each(|(error, kind)| assert_eq!(error.kind(), *kind, "{error}"));
}

#[test]
fn rules_that_change_within_a_study_are_refused() {
    let (mut coordinator, mut sites) =
        (Coordinator::new(&seeded("y"), None), sites_of(&three(|_, sheet| sheet)));
    for _ in 0..2 {
        gather(&mut coordinator, &mut sites);
        coordinator.advance(&[]).unwrap();
    }
    let mut rules = Rules::default();
    rules.min_rows = 20;
    sites[0].set_rules(rules).unwrap();
    assert_eq!(sites[0].respond(&coordinator.request()).unwrap_err().kind(), ErrorKind::Changed);
}

#[test]
fn under_the_papers_method_a_kept_slope_is_found_without_any_held_rows() {
    let mut settings = seeded("y");
    (settings.method, settings.loss, settings.holdout) = (Method::Paper, Loss::Squared, 0.01);
    settings.keep = vec!["a".to_owned()];
    let report = analyze(sites_of(&three(|_, sheet| sheet)), None, &settings).unwrap();
    assert_eq!(coefficient(&report, "a").splitting, None);
    assert_estimates(&report, "a", 2.0);
}

#[test]
fn a_site_left_out_in_step_0_must_be_known_and_is_mentioned() {
    let (mut coordinator, mut sites) =
        (Coordinator::new(&seeded("y"), None), sites_of(&three(|_, sheet| sheet)));
    gather(&mut coordinator, &mut sites);
    assert_has(&coordinator.advance(&["suoth".to_owned()]).unwrap_err(), &["unknown_site suoth north south"]);
    coordinator.advance(&["south".to_owned()]).unwrap();
    assert_has(coordinator.request().message().unwrap(), &["site_not_in_plan south"]);
}

#[test]
fn invited_sites_may_be_hundreds_and_one_that_never_answers_is_named() {
    let mut sites =
        sites_of(&(0..300).map(|k| (format!("site {k}"), Sheet::simulated(k, 150))).collect::<Vec<_>>());
    let mut invited: Vec<String> = sites.iter().map(|site| site.name().to_owned()).collect();
    invited.push("absent".to_owned());
    let mut coordinator = Coordinator::new(&with(|settings| settings.rounds = Some(4)), None);
    coordinator.invite(&invited).unwrap();
    let mut without = vec!["absent".to_owned()];
    let report = loop {
        let request = coordinator.request();
        sites.iter_mut().for_each(|site| coordinator.receive(site.respond(&request).unwrap()).unwrap());
        if !without.is_empty() {
            assert_eq!(coordinator.advance(&[]).unwrap_err().site(), Some("absent"));
        }
        if let Some(report) = coordinator.advance(&std::mem::take(&mut without)).unwrap() {
            break report;
        }
    };
    assert_has(&report, &["site_not_in_plan absent"]);
    assert_estimates(&report, "a", 2.0);
}
