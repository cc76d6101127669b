//! Table 1, curves, subgroups, centiles and tests across the quantiles, against R on the pooled rows.
//! tests/fixtures/pooled.R makes the expected values.

use crate::support::{Folder, Sheet, json, number};
use serde_json::Value;
use std::sync::LazyLock;

/// Three stations. The fourth round is not the exact pooled fit, and it lets noisy sites count for less.
static STATIONS: LazyLock<Vec<(String, Sheet)>> = LazyLock::new(|| {
    let mut air = Sheet::from_file("data/air-population.csv");
    air.0.retain(|(name, _)| "PM2.5 DEWP TEMP WSPM month hour station".split(' ').any(|own| own == name));
    let air = air
        .only_rows(|row| row < 16_000)
        .with("season", |s, row| ["early", "middle", "late"][(s.at("month", row) as usize - 1) / 4])
        .with("time", |s, row| ["night", "day", "evening"][s.at("hour", row) as usize / 8]);
    let names: std::collections::BTreeSet<String> = (0..16_000).map(|row| air.cell("station", row)).collect();
    let at = |name: String| (name.clone(), air.only_rows(|row| air.cell("station", row) == name));
    names.into_iter().take(3).map(at).collect()
});

fn expected(key: &str) -> Value {
    json(include_str!("../fixtures/pooled.json"))[key].clone()
}

fn analyzed(flags: &str) -> Folder {
    let (folder, files) = (Folder::with(&STATIONS), STATIONS.iter().map(|(name, _)| format!("{name}.csv ")));
    let files: String = files.collect();
    folder.ok(&format!("analyze {files} --response log(PM2.5) {flags} --format json > result.json"));
    folder
}

/// Within half a standard error of R's estimate at this `place`, and with a standard error within a fifth of R's.
#[track_caller]
fn assert_near([estimate, std_error]: [f64; 2], r: &Value, place: usize) {
    let [theirs, their_error] = ["estimate", "std_error"].map(|name| number(&r[name][place]));
    assert!((estimate - theirs).abs() < 0.5 * their_error, "{estimate} for {theirs} ± {their_error}");
    assert!((std_error / their_error - 1.0).abs() < 0.2, "{std_error} for {their_error}");
}

/// The root of a χ² is a number of standard errors, so it gets the same tolerances.
#[track_caller]
fn assert_statistic(folder: &Folder, [term, test]: [&str; 2], degrees: usize, theirs: &Value) {
    let tests = folder.table("tests");
    let own = tests.iter().find(|own| own["term"] == term && own["test"] == test).unwrap();
    let (found, theirs) = (number(&own["statistic"]).sqrt(), number(theirs).sqrt());
    assert!((found - theirs).abs() < (0.2 * theirs).max(0.5) && own["df"] == degrees, "{own} for {theirs}²");
}

#[test]
fn a_curve_and_its_tests_are_those_of_rms_basis_in_quantreg() {
    let folder =
        analyzed("--keep spline(DEWP,-18,-4,9,21),WSPM --candidates DEWP,WSPM --tau 0.75 --centiles");
    assert_statistic(&folder, ["spline(DEWP)", "association"], 3, &expected("association"));
    assert_statistic(&folder, ["spline(DEWP)", "nonlinearity"], 2, &expected("nonlinearity"));
    let (line, r) = (folder.table("curves"), expected("curve"));
    let at = |x: f64| {
        let pair = line.windows(2).find(|pair| number(&pair[1]["value"]) >= x).unwrap();
        let [low, high] = [0, 1].map(|end| ["value", "estimate"].map(|name| number(&pair[end][name])));
        low[1] + (high[1] - low[1]) * (x - low[0]) / (high[0] - low[0])
    };
    for (place, x) in r["values"].as_array().unwrap().iter().map(number).enumerate() {
        let gap = at(x) - at(0.0) - number(&r["estimate"][place]);
        assert!(gap.abs() < 0.5 * number(&r["std_error"][place]), "{gap} at {x}");
    }
}

#[test]
fn chosen_knots_are_near_those_of_rms() {
    let folder = analyzed("--keep spline(DEWP) --candidates DEWP");
    let result = json(&folder.read("result.json"));
    let (knots, theirs) = (result["fits"][0]["curves"][0]["knots"].as_array().unwrap(), expected("knots"));
    // They are rounded to whole degrees.
    assert!((0..4).all(|k| (number(&knots[k]) - number(&theirs[k])).abs() < 0.8), "{knots:?} for {theirs}");
}

#[test]
fn effects_within_subgroups_are_quantregs() {
    let flags = "--exposure season --keep season:time,WSPM --candidates WSPM --reference season=middle";
    let (folder, r) = (analyzed(flags), expected("subgroups"));
    let effects = folder.table("subgroups");
    assert_eq!(effects.len(), 6);
    for place in 0..6 {
        let is_it = |own: &&Value| own["level"] == r["season"][place] && own["within"] == r["time"][place];
        let own = effects.iter().find(is_it).unwrap();
        assert_near([number(&own["estimate"]), number(&own["std_error"])], &r, place);
    }
    assert_statistic(&folder, ["season:time", "interaction"], 4, &expected("interaction"));
}

#[test]
fn a_sites_predictions_are_quantregs() {
    let folder =
        analyzed("--keep spline(DEWP,-18,-4,9,21),WSPM --candidates DEWP,WSPM --tau 0.1,0.5,0.9 --centiles");
    folder.write("new.csv", "WSPM,DEWP\n4,-15\n1,0\n2,15\n");
    let line =
        format!("predict result.json new.csv --format json --site {}", expected("station").as_str().unwrap());
    let found = json(&folder.ok(&line));
    for (row, fit) in (0..3).flat_map(|row| (0..3).map(move |fit| (row, fit))) {
        let [estimate, upper] =
            ["estimate", "upper"].map(|name| number(&found["predictions"][3 * row + fit][name]).ln());
        assert_near([estimate, (upper - estimate) / 1.644_854], &expected("predicted")[fit], row);
    }
}

#[test]
fn tests_of_equal_slopes_are_those_of_anova_rq() {
    let folder = analyzed("--adjust all --candidates DEWP,TEMP,WSPM --tau 0.25,0.5,0.75");
    for term in ["DEWP", "TEMP", "WSPM"] {
        assert_statistic(&folder, [term, "equal_slopes"], 2, &expected("equality")[term]);
    }
}

#[test]
fn table_one_is_rs_summary() {
    let table = analyzed("--exposure season --candidates time --characteristics").table("characteristics");
    for season in ["early", "middle", "late"] {
        let value = |column: &str, statistic: &str, level: Option<&str>| {
            let is_it = |own: &&Value| own["column"] == column && own["statistic"] == statistic;
            let mut all = table.iter().filter(is_it).filter(|own| own["group"] == season);
            number(&all.find(|own| own["level"].as_str() == level).unwrap()["value"])
        };
        let r = expected("described")[season].clone();
        assert_eq!(value("PM2.5", "n", None), number(&r["n"]));
        // A site rounds its standard deviation coarsely enough to hide its worst hour.
        for (statistic, share) in
            [("mean", 0.005), ("sd", 0.02), ("q25", 0.02), ("median", 0.02), ("q75", 0.02)]
        {
            let gap = value("PM2.5", statistic, None) - number(&r[statistic]);
            assert!(gap.abs() < share * number(&r["sd"]), "{statistic} in {season} is off by {gap}");
        }
        for time in ["night", "day", "evening"] {
            assert_eq!(value("time", "count", Some(time)), number(&expected("counts")[season][time]));
        }
    }
}
