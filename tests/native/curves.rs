//! Splines, products of two categories, and effects within subgroups.

use crate::diagnostics::assert_has;
use crate::support::{Folder, Sheet, json, number, three, with_checksum};
use serde_json::Value;

/// y bends in d, with no straight part. The sites' values of d lie apart.
fn bent() -> Folder {
    Folder::with(&three(|k, sheet| {
        let sheet = sheet
            .with("d", |s, row| s.at("d", row) + [0.0, -0.7, 0.7][k])
            .with("h", |_, row| ["p", "q", "r"][row % 3]);
        sheet.with("y", |s, row| s.at("y", row) + s.at("d", row).hypot(1.0) * 1.5)
    }))
}

fn analyze(folder: &Folder, flags: &str) -> Value {
    let line = format!("analyze north.csv south.csv --response y {flags} --format json > result.json");
    json(&folder.ok(&line))
}

fn p_value(folder: &Folder, test: &str) -> f64 {
    number(&folder.table("tests").iter().find(|own| own["test"] == test).unwrap()["p_value"])
}

#[track_caller]
fn assert_follows_the_bend(folder: &Folder) {
    let line = folder.table("curves");
    assert!(line.len() > 20);
    for point in line {
        let truth = 1.5 * (number(&point["value"]).hypot(1.0) - number(&point["reference"]).hypot(1.0));
        assert!((number(&point["estimate"]) - truth).abs() <= 4.0 * number(&point["std_error"]), "{point}");
    }
}

#[test]
fn a_bend_is_selected_whole_and_is_shown_only_as_a_curve() {
    let folder = bent();
    let result = analyze(&folder, "--derive spline(d) --plot plot.svg");
    assert_eq!(result["fits"][0]["curves"][0]["knots"].as_array().unwrap().len(), 4);
    assert_follows_the_bend(&folder);
    assert!(p_value(&folder, "nonlinearity") < 1e-6 && p_value(&folder, "association") < 1e-6);
    folder.ok("show result.json --report report.html");
    let views =
        ["table", "csv", "words"].map(|format| folder.ok(&format!("show result.json --format {format}")));
    for view in views.into_iter().chain(["plot.svg", "report.html"].map(|name| folder.read(name))) {
        assert!(!view.contains("spline(d)["), "{view}");
    }
    assert!(folder.read("plot.svg").contains("The knots are at"));
    assert!(!folder.ok("show result.json --format csv").contains(",d,"));
    // An idle column's spline stays out.
    assert!(
        analyze(&folder, "--derive spline(d),spline(e)")["fits"][0]["curves"].as_array().unwrap().len() == 1
    );
}

#[test]
fn knots_are_the_same_by_files_and_a_site_refuses_others() {
    let folder = bent();
    folder.assert_mails_as_it_analyzes(
        "--exposure spline(d,5) --keep spline(d):h --tau 0.3,0.7",
        "--central centre.csv",
    );
    let mut model = json(&folder.read("model.json"));
    model["knots"]["d"][1] = (number(&model["knots"]["d"][1]) + 0.01).into();
    folder.write("model.json", &with_checksum(model));
    folder.refuses(1, "site summarize north.csv model.json", "inconsistent_message");
}

#[test]
fn a_spline_works_with_gaps_with_other_losses_and_with_given_knots() {
    let folder = bent();
    for flags in
        ["--loss squared", "--rounds 3", "--loss huber", "--method paper --derive spline(d,-2,-0.6,0.6,2)"]
    {
        analyze(&folder, &format!("--keep spline(d) {flags}"));
        assert_follows_the_bend(&folder);
    }
    let north = Sheet::from_file(folder.path("north.csv").to_str().unwrap());
    folder.write("north.csv", &north.holed("d,e", 0.1, 1).csv());
    for imputations in [0, 3] {
        analyze(&folder, &format!("--exposure d --derive spline(d) --impute {imputations}"));
        assert_follows_the_bend(&folder);
    }
}

#[test]
fn a_simultaneous_band_is_wider_and_the_command_repeats_the_knots() {
    let folder = bent();
    analyze(&folder, "--derive spline(d,-1,0,1.5),a^2 --keep spline(d) --report report.html");
    let upper = |table: Vec<Value>| number(&table[0]["upper"]);
    assert!(upper(folder.table("curves --simultaneous")) > upper(folder.table("curves")));
    assert!(folder.read("report.html").contains(r"--keep &#39;spline(d\,-1\,0\,1.5)&#39;"));
}

#[test]
fn splines_that_cannot_be_made_are_refused_with_their_cause() {
    let folder = bent();
    for (code, flags, cause) in [
        (2, "--derive spline(d,1,2)", "unusable_knots"),
        (2, "--derive spline(d,1,1,2)", "unusable_knots"),
        (2, "--derive spline(d,9)", "unusable_knots"),
        (2, "--derive spline(d,3) --keep spline(d,5)", "two_splines"),
        (1, "--derive spline(g)", "function_of_category"),
        (1, "--derive spline(d):a", "product_with_spline"),
        (1, "--derive spline(d) --exclude d", "term_of_excluded_column"),
        (1, "--derive spline(dd)", "unknown_column dd"),
        (2, "--derive spline(d) --method paper", "paper_needs_knots"),
    ] {
        folder.refuses(code, &format!("analyze north.csv south.csv --response y {flags}"), cause);
    }
    analyze(&folder, "");
    folder.refuses(2, "show result.json --table curves", "no_curves");
    folder.refuses(2, "show result.json --table subgroups", "no_subgroups");
    assert_has(&analyze(&folder, "--keep spline(d,-1,20,30)"), &["knots_outside_the_data d"]);
    folder.refuses(2, "contrast result.json d", "has_a_curve");
}

/// The arm adds 1 at p, 2 at q and 3 at r. It is a number, and `kind` is the same as a category.
fn modified(change: impl Fn(Sheet) -> Sheet) -> Folder {
    Folder::with(&three(|_, sheet| {
        let sheet = sheet.with("h", |_, row| ["p", "q", "r"][row % 3]).with("arm", |_, row| row / 12 % 2);
        let sheet = sheet.with("y", |s, row| s.at("y", row) + s.at("arm", row) * (1 + row % 3) as f64);
        change(sheet.with("kind", |s, row| ["dummy", "drug"][s.at("arm", row) as usize]))
    }))
}

#[test]
fn an_exposures_effect_is_given_within_each_level_whatever_the_references() {
    let folder = modified(|sheet| sheet);
    for flags in [
        "--exposure arm --keep arm:h --exclude kind",
        "--exposure h:arm --exposure arm --exclude kind --reference h=r",
        "--exposure kind --keep h:kind --exclude arm --reference kind=dummy,h=q",
    ] {
        analyze(&folder, flags);
        let effects = folder.table("subgroups");
        assert_eq!(effects.len(), 3);
        for own in effects {
            let truth = 1.0 + "pqr".find(own["within"].as_str().unwrap()).unwrap() as f64;
            assert!(
                (number(&own["estimate"]) - truth).abs() < 4.0 * number(&own["std_error"]),
                "{flags}: {own}"
            );
        }
        assert!(p_value(&folder, "interaction") < 1e-4);
    }
    // The category's own slope is the one at the other's reference, and says so.
    let found = json(&folder.ok("contrast result.json kind=drug --format json"));
    assert_eq!(found["contrasts"][0]["condition"], "h=q");
    assert!((number(&found["contrasts"][0]["selective"]["estimate"]) - 2.0).abs() < 0.5);
}

#[test]
fn a_subgroup_without_one_arm_has_no_effect_and_the_others_keep_theirs() {
    let folder = modified(|sheet| sheet.only_rows(|row| !(row % 3 == 1 && row / 12 % 2 == 0)));
    let result = analyze(&folder, "--exposure kind --keep kind:h --exclude arm --reference kind=dummy");
    assert_has(&result, &["term_set_aside"]);
    let effects = folder.table("subgroups");
    let estimate =
        |level: &str| effects.iter().find(|own| own["within"] == level).unwrap()["estimate"].as_f64();
    assert_eq!(estimate("q"), None);
    assert!((estimate("p").unwrap() - 1.0).abs() < 0.6 && (estimate("r").unwrap() - 3.0).abs() < 0.6);
}
