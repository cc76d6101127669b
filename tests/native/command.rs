//! `fedquant analyze` and `fedquant show`.

use crate::diagnostics::assert_has;
use crate::support::{Folder, assert_says, three};
use fedquant::Report;

const ANALYZE: &str = "analyze --response y --central centre.csv north.csv south.csv";

#[test]
fn the_result_comes_in_every_format_and_its_command_repeats_it() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    let json = folder.ok("analyze --response y north.csv south.csv --tau 0.25,0.5 --keep d --format json --plot p.svg --report r.html > r.json");
    assert_says(&folder.read("p.svg"), &["<svg", "τ = 0.25", "g=high", "Reference"]);
    let html = folder.read("r.html");
    let command = html.split("<pre>fedquant ").nth(1).unwrap().split("</pre>").next().unwrap();
    assert_eq!(folder.ok(&format!("{command} --format json")), json);
    assert_says(&folder.ok("show r.json"), &["Selective", "Splitting", "Naive", "north, south"]);
    assert_says(
        &folder.ok("show r.json --format csv"),
        &["tau,name,selected_by,selective_estimate", "0.25,a,north;south,"],
    );
    let wider = Report::from_json(&folder.ok("show r.json --level 0.95 --format json")).unwrap().fits[0]
        .coefficients[0]
        .selective;
    assert!((wider.upper - wider.estimate - 1.959_963_984_540_054 * wider.std_error).abs() < 1e-12);
}

#[test]
fn a_wrong_call_exits_with_2_and_unusable_input_with_1() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    for (flags, cause) in [
        ("--tau 1", "tau_out_of_range"),
        ("--tau 0", "tau_out_of_range"),
        ("--level 90", "level_out_of_range"),
        ("--min-sites 3", "min_sites_above_sites 3 2"),
        ("--plot north.csv", "output_is_input"),
        ("north.csv", "file_given_twice"),
    ] {
        folder.refuses(2, &format!("{ANALYZE} {flags}"), cause);
    }
    assert_eq!(folder.call(&format!("{ANALYZE} --method best")).code, 2);
    folder.refuses(1, &format!("{ANALYZE} west.csv"), "file_access west");
    folder.refuses(1, &format!("{ANALYZE} --exclude q"), "unknown_column q");
    folder.refuses(
        1,
        &format!("analyze --response y {}", (0..65).map(|k| format!("{k}.csv ")).collect::<String>()),
        "too_many_sites 64",
    );
}

#[test]
fn one_file_splits_into_sites() {
    let folder = Folder::with(&[]);
    let ran = folder.call("analyze --response Sale_Price @data/ames.csv --split 2 --seed 1 --format json");
    assert_has(&ran, &["column_left_out rownames", "aliased_term"]);
    let report = Report::from_json(&ran.out).unwrap();
    assert_eq!(report.sites.iter().map(|site| site.rows).sum::<usize>(), 2930);
    assert!(crate::support::coefficient(&report, "Gr_Liv_Area").selective.lower > 0.0);
    let by_station =
        folder.ok("analyze --response PM2.5 @data/air-population.csv --split-by station --format json");
    assert_eq!(Report::from_json(&by_station).unwrap().sites.len(), 8);
}
