//! What users have saved opens whole, and a new file has the oldest format that can hold it.

use crate::support::{Folder, assert_says, json, number, three};
use fedquant::Report;
use serde_json::Value;

/// A result from before there were codes is shown with all that it had. It gains only codes and its estimator's name.
#[track_caller]
fn assert_whole(mut shown: Value, saved: Value, estimator: &str) {
    let gained = shown.as_object_mut().unwrap().remove("diagnostics").unwrap();
    let words = |own: &Value| {
        ["warnings", "notes"].map(|list| own[list].as_array().unwrap().len()).iter().sum::<usize>()
    };
    assert_eq!(
        gained.as_array().unwrap().len(),
        saved["fits"].as_array().unwrap().iter().chain([&saved]).map(words).sum::<usize>()
    );
    for fit in shown["fits"].as_array_mut().unwrap() {
        assert_eq!(fit.as_object_mut().unwrap().remove("estimator").unwrap(), estimator);
    }
    assert_eq!(shown, saved);
}

/// The files in tests/fixtures/format-1 are never to be made again: they stand for what users have saved.
#[test]
fn format_1_files_still_open_whole() {
    let folder = Folder::with(&[]);
    let call = |line: &str| folder.ok(&line.replace('#', "@tests/fixtures/format-1/"));
    let saved =
        |name: &str| json(&std::fs::read_to_string(format!("tests/fixtures/format-1/{name}.json")).unwrap());
    let mut plan = json(&call(
        "central plan --response PM2.5 --exclude No,day,station,PM10 --tau 0.5,0.9 --seed 1 #wanliu-0.json #dongsi-0.json",
    ));
    // A new plan also says what is done about the gaps.
    assert_eq!(plan["settings"].as_object_mut().unwrap().remove("impute").unwrap(), 20);
    assert_eq!(
        [&plan["settings"], &plan["columns"]],
        [&saved("plan")["settings"], &saved("plan")["columns"]]
    );
    assert_eq!(json(&call("central merge #plan.json #wanliu-1.json #dongsi-1.json")), saved("model"));
    assert_eq!(json(&call("site select @data/air/wanliu.csv #plan.json")), saved("wanliu-1"));
    assert_eq!(
        json(&call("site summarize @data/air/wanliu.csv #model.json"))["model"],
        saved("wanliu-3")["model"]
    );
    assert_whole(json(&call("show #result.json --format json")), saved("result"), "barrier");
    let now =
        Report::from_json(&call("central infer --format json #model.json #wanliu-3.json #dongsi-3.json"))
            .unwrap();
    let then = Report::from_json(&saved("result").to_string()).unwrap();
    for (now, then) in now
        .fits
        .iter()
        .zip(&then.fits)
        .flat_map(|(now, then)| now.coefficients.iter().zip(&then.coefficients))
    {
        assert!(
            now.name == then.name
                && (now.selective.lower - then.selective.lower).abs() < 1e-6 * then.selective.std_error
        );
    }
}

/// Its site "north" selected a flag that four rows have, which the default rule then allowed.
#[test]
fn a_format_1_study_under_way_finishes_under_the_stricter_rule() {
    let folder = Folder::with(&[]);
    let line = |line: &str| line.replace('#', "@tests/fixtures/format-1/small-group/");
    let north = folder.ok(&line("site summarize #north.csv #model.json > north3.json"));
    folder.ok(&line("site summarize #south.csv #model.json > south3.json"));
    let part = &serde_json::from_str::<Value>(&north).unwrap()["fits"][0]["parts"][0];
    assert_eq!([&part["estimate"][1], &part["lasso"][1], &part["information"][1][1]], [0.0; 3]);
    let report = Report::from_json(
        &folder.ok(&line("central infer --format json #model.json north3.json south3.json")),
    );
    let report = report.unwrap();
    crate::support::assert_estimates(&report, "a", 2.0);
    crate::support::assert_estimates(&report, "flag", 9.0);
    folder.refuses(1, &line("site summarize #north.csv #model.json --min-rows 7"), "changed_since_selection");
}

/// The first release reads format 1 only, and takes no field that it does not know.
#[test]
fn a_plan_has_a_later_format_exactly_when_an_earlier_release_would_misread_it() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    folder.exchange("");
    let plan = |flags: &str| {
        serde_json::from_str::<Value>(&folder.ok(&format!("central plan north0.json south0.json {flags}")))
            .unwrap()
    };
    let fields = |value: &Value| value.as_object().unwrap().keys().cloned().collect::<Vec<_>>();
    let (plain, released) =
        (plan("--response y --exclude g"), include_str!("../fixtures/format-1/plan.json"));
    let released: Value = serde_json::from_str(released).unwrap();
    assert_eq!(plain["format"], 1);
    for part in ["", "/settings", "/sites/0"] {
        assert_eq!(fields(plain.pointer(part).unwrap()), fields(released.pointer(part).unwrap()));
    }
    // A note has its code in a list that only format 4 has.
    assert_eq!(plan("--response y")["format"], 4);
    assert_eq!(plan("--response y^2 --exclude g")["format"], 2);
    for flags in ["--derive a^2", "--derive a:b", "--loss huber", "--simultaneous", "--per a=2"] {
        assert_eq!(plan(&format!("--response y --exclude g {flags}"))["format"], 2, "{flags}");
    }
    for flags in ["--cluster e", "--weights e", "--slopes random"] {
        assert_eq!(plan(&format!("--response y --exclude g {flags}"))["format"], 3, "{flags}");
    }
    for flags in ["--exposure a", "--keep a", "--adjust all", "--holdout 0"] {
        assert_eq!(plan(&format!("--response y --exclude g {flags}"))["format"], 4, "{flags}");
    }
}

/// The files in tests/fixtures/format-2 are never to be made again either.
#[test]
fn format_2_files_still_open_whole() {
    let folder = Folder::with(&[]);
    let call = |line: &str| json(&folder.ok(&line.replace('#', "@tests/fixtures/format-2/")));
    let saved =
        |name: &str| json(&std::fs::read_to_string(format!("tests/fixtures/format-2/{name}.json")).unwrap());
    let own = "@data/air/wanliu.csv --exclude No,day,hour,station,PM10,wd,SO2,O3,PRES,DEWP,RAIN,month";
    assert_eq!(call(&format!("site select {own} #plan.json")), saved("wanliu-1"));
    assert_eq!(call("central merge #plan.json #wanliu-1.json #dongsi-1.json"), saved("model"));
    assert_eq!(call(&format!("site summarize {own} #model.json"))["model"], saved("wanliu-3")["model"]);
    assert_whole(call("show #result.json --format json"), saved("result"), "barrier");
    let [now, then] =
        [call("central infer --format json #model.json #wanliu-3.json #dongsi-3.json"), saved("result")]
            .map(|result| Report::from_json(&result.to_string()).unwrap().fits.remove(0).coefficients);
    assert_eq!(now.len(), then.len());
    for (now, then) in now.iter().zip(&then) {
        assert_eq!((&now.name, &now.compared_with), (&then.name, &then.compared_with));
        // This study has Huber's loss, whose saved result weighted the sites in a way that biases it.
        let splitting = [now, then].map(|own| own.splitting.unwrap());
        assert!((splitting[0].lower - splitting[1].lower).abs() < 1e-3 * splitting[1].std_error);
        assert!(
            then.selective.lower < now.selective.estimate && now.selective.estimate < then.selective.upper
        );
    }
}

/// Nor are those in tests/fixtures/format-3 and ledger-2: four rounds with clusters and weights, and a result with random slopes.
#[test]
fn format_3_files_still_open_whole() {
    let folder = Folder::with(&[]);
    let call = |line: &str| json(&folder.ok(&line.replace('#', "@tests/fixtures/format-3/")));
    let saved =
        |name: &str| json(&std::fs::read_to_string(format!("tests/fixtures/format-3/{name}.json")).unwrap());
    let own = "@data/air/wanliu.csv --exclude No,hour,station,PM10,wd,SO2,O3,PRES,DEWP,RAIN,WSPM,year";
    assert_eq!(call(&format!("site select {own} #plan.json")), saved("wanliu-1"));
    assert_eq!(call("central merge #plan.json #wanliu-1.json #dongsi-1.json"), saved("model"));
    let ledger = include_str!("../fixtures/ledger-2/wanliu.json");
    folder.write("ledger.json", ledger);
    let scores = call(&format!("site refine {own} #estimate.json --ledger ledger.json"));
    assert_eq!(scores["estimate"], saved("wanliu-4")["estimate"]);
    assert_eq!(json(&folder.read("ledger.json")), json(ledger));
    for (result, estimator) in [("result", "refined"), ("result-random", "random_slopes")] {
        assert_whole(call(&format!("show #{result}.json --format json")), saved(result), estimator);
    }
    let answers = "#wanliu-3.json #dongsi-3.json #wanliu-4.json #dongsi-4.json";
    let [now, then] =
        [call(&format!("central infer --format json #estimate.json {answers}")), saved("result")]
            .map(|result| Report::from_json(&result.to_string()).unwrap().fits.remove(0).coefficients);
    assert_eq!(now.len(), then.len());
    for (now, then) in now.iter().zip(&then) {
        assert!(
            now.name == then.name
                && (now.selective.lower - then.selective.lower).abs() < 1e-3 * then.selective.std_error
        );
    }
}

/// Nor are those in tests/fixtures/format-3/checked: a Stata file's labels, and warnings in step 0 and round 3.
#[test]
fn files_with_labels_and_warnings_still_open_whole() {
    let folder = Folder::with(&[]);
    let call = |line: &str| json(&folder.ok(&line.replace('#', "@tests/fixtures/format-3/checked/")));
    let saved =
        |name: &str| std::fs::read_to_string(format!("tests/fixtures/format-3/checked/{name}.json")).unwrap();
    for name in ["north-0", "plan", "model", "north-3"] {
        assert_eq!(json(&fedquant::Message::from_json(&saved(name)).unwrap().to_json()), json(&saved(name)));
    }
    assert_eq!(call("site select #north.dta #plan.json"), json(&saved("north-1")));
    assert_whole(call("show #result.json --format json"), json(&saved("result")), "pooled");
    let result = call("central infer --format json #model.json #north-3.json");
    assert_eq!(result["labels"]["age"], "Age in years");
    assert_says(&result["warnings"].to_string(), &["9 in pain", "duplicates", "late parts the response"]);
}

/// Nor are those in tests/fixtures/format-3/labelled: the analyst's labels, a file's unit, and the candidates.
#[test]
fn files_with_units_and_candidates_still_open_whole() {
    let folder = Folder::with(&[]);
    let call = |line: &str| folder.ok(&line.replace('#', "@tests/fixtures/format-3/labelled/"));
    let saved = |name: &str| {
        std::fs::read_to_string(format!("tests/fixtures/format-3/labelled/{name}.json")).unwrap()
    };
    for name in ["north-0", "plan", "model", "north-3"] {
        assert_eq!(json(&fedquant::Message::from_json(&saved(name)).unwrap().to_json()), json(&saved(name)));
    }
    assert_eq!(json(&call("site select #north.csv #plan.json")), json(&saved("north-1")));
    assert_whole(json(&call("show #result.json --format json")), json(&saved("result")), "barrier");
    assert_says(
        &call("central infer --format words #model.json #north-3.json"),
        &[
            "length of stay",
            "10 years more of age",
            "10 kg more of weight",
            "statin is 1 than",
            "not selected: pulse.",
        ],
    );
}

/// Nor are those in tests/fixtures/format-4: five sites that vote, an exposure, a site that was left out,
/// and messages whose warnings have codes.
#[test]
fn format_4_files_still_open_whole() {
    let folder = Folder::with(&[]);
    let call = |line: &str| json(&folder.ok(&line.replace('#', "@tests/fixtures/format-4/")));
    let saved = |name: &str| std::fs::read_to_string(format!("tests/fixtures/format-4/{name}.json")).unwrap();
    let from_all =
        |round: u8| ["a", "b", "c", "d", "e"].map(|site| format!("#{site}-{round}.json")).join(" ");
    for name in [
        "plan",
        "a-1",
        "model",
        "a-3",
        "estimate",
        "a-4",
        "least-squares-3",
        "coded/description",
        "coded/plan",
        "coded/summary",
        "coded/labelled-description",
    ] {
        assert_eq!(json(&fedquant::Message::from_json(&saved(name)).unwrap().to_json()), json(&saved(name)));
    }
    assert_eq!(call("site select #a.csv #plan.json"), json(&saved("a-1")));
    assert_eq!(call(&format!("central merge #plan.json {}", from_all(1))), json(&saved("model")));
    assert_eq!(call("show #result.json --format json"), json(&saved("result")));
    let inferred =
        call(&format!("central infer --format json #estimate.json {} {}", from_all(3), from_all(4)));
    let [now, then] = [inferred.to_string(), saved("result")]
        .map(|result| Report::from_json(&result).unwrap().fits.remove(0).coefficients);
    assert_eq!(now.len(), then.len());
    for (now, then) in now.iter().zip(&then) {
        assert_eq!((&now.name, &now.reasons), (&then.name, &then.reasons));
        assert!((now.selective.lower - then.selective.lower).abs() < 1e-3 * then.selective.std_error);
    }
}

/// Nor are those in tests/fixtures/format-4/cohort and ledger-3. Dongsi described its file under a dictionary, its own
/// definition and the criterion. Changping described its file as it is.
#[test]
fn files_with_a_cohort_still_open_whole() {
    let folder = Folder::with(&[]);
    let call = |line: &str| json(&folder.ok(&line.replace('#', "@tests/fixtures/format-4/cohort/")));
    let saved =
        |name: &str| std::fs::read_to_string(format!("tests/fixtures/format-4/cohort/{name}.json")).unwrap();
    for name in ["dongsi-0", "plan", "model", "dongsi-3", "changping-3"] {
        assert_eq!(json(&fedquant::Message::from_json(&saved(name)).unwrap().to_json()), json(&saved(name)));
    }
    assert_eq!(call("site select @data/exports/dongsi.csv #plan.json"), json(&saved("dongsi-1")));
    assert_eq!(call("site select @data/exports/changping.csv #plan.json"), json(&saved("changping-1")));
    let ledger = include_str!("../fixtures/ledger-3/dongsi.json");
    folder.write("ledger.json", ledger);
    let summary = call("site summarize @data/exports/dongsi.csv #model.json --ledger ledger.json");
    assert_eq!(
        [&summary["model"], &summary["flow"]],
        [&json(&saved("dongsi-3"))["model"], &json(&saved("dongsi-3"))["flow"]]
    );
    assert_eq!(json(&folder.read("ledger.json")), json(ledger));
    assert_eq!(call("show #result.json --format json"), json(&saved("result")));
    let inferred = call("central infer --format json #model.json #changping-3.json #dongsi-3.json");
    assert_eq!(inferred["sites"], json(&saved("result"))["sites"]);
}

/// Nor are those in tests/fixtures/format-4/imputed.
#[test]
fn files_of_a_study_that_imputes_still_open_whole() {
    let folder = Folder::with(&[]);
    let call = |line: &str| json(&folder.ok(&line.replace('#', "@tests/fixtures/format-4/imputed/")));
    let saved =
        |name: &str| std::fs::read_to_string(format!("tests/fixtures/format-4/imputed/{name}.json")).unwrap();
    for name in ["wanliu-0", "plan", "wanliu-1", "model", "wanliu-3", "estimate", "wanliu-4"] {
        assert_eq!(json(&fedquant::Message::from_json(&saved(name)).unwrap().to_json()), json(&saved(name)));
    }
    assert_eq!(call("site select @data/air/wanliu.csv #plan.json"), json(&saved("wanliu-1")));
    assert_eq!(call("show #result.json --format json"), json(&saved("result")));
    let inferred = call("central infer --format json #estimate.json #wanliu-3.json #wanliu-4.json");
    let [now, then] =
        [inferred.to_string(), saved("result")].map(|own| Report::from_json(&own).unwrap().fits.remove(0));
    assert_eq!(now.coefficients.len(), then.coefficients.len());
    for (now, then) in now.coefficients.iter().zip(&then.coefficients) {
        assert_eq!((&now.name, now.missing_information), (&then.name, then.missing_information));
        assert!((now.selective.lower - then.selective.lower).abs() < 1e-3 * then.selective.std_error);
    }
}

/// Nor are those in tests/fixtures/format-4/paper: Table 1, a spline, centiles and jittering, with clusters.
#[test]
fn files_with_table_one_a_spline_and_centiles_still_open_whole() {
    let folder = Folder::with(&[]);
    let call = |line: &str| json(&folder.ok(&line.replace('#', "@tests/fixtures/format-4/paper/")));
    let saved =
        |name: &str| std::fs::read_to_string(format!("tests/fixtures/format-4/paper/{name}.json")).unwrap();
    for name in ["plan", "wanliu-1", "model", "wanliu-3", "estimate", "wanliu-4"] {
        assert_eq!(json(&fedquant::Message::from_json(&saved(name)).unwrap().to_json()), json(&saved(name)));
    }
    let own = "@data/air/wanliu.csv --cluster day --exclude No,hour,station,PM10,wd,SO2,NO2,CO,O3,PRES,DEWP,RAIN,month";
    assert_eq!(call(&format!("site select {own} #plan.json")), json(&saved("wanliu-1")));
    assert_eq!(call("central merge #plan.json #wanliu-1.json"), json(&saved("model")));
    let ledger = include_str!("../fixtures/ledger-3/paper.json");
    folder.write("ledger.json", ledger);
    call(&format!("site summarize {own} #model.json --ledger ledger.json"));
    assert_eq!(json(&folder.read("ledger.json")), json(ledger));
    assert_eq!(call("show #result.json --format json"), json(&saved("result")));
    call("central infer --format json #estimate.json #wanliu-3.json #wanliu-4.json > result.json");
    for (table, figure) in
        [("characteristics", "value"), ("curves", "upper"), ("centiles", "upper"), ("quantiles", "upper")]
    {
        let (now, then) =
            (folder.table(table), call(&format!("show #result.json --table {table} --format json")));
        assert_eq!(now.len(), then["rows"].as_array().unwrap().len());
        for (now, then) in now.iter().zip(then["rows"].as_array().unwrap()) {
            assert!((number(&now[figure]) - number(&then[figure])).abs() < 0.01, "{now} was {then}");
        }
    }
}

#[test]
fn a_ledger_of_a_study_that_imputes_keeps_its_entry_when_another_is_added() {
    let (folder, before) = (Folder::with(&[]), include_str!("../fixtures/ledger-3/imputed.json"));
    folder.write("ledger.json", before);
    folder.ok(
        "site summarize @data/exports/dongsi.csv @tests/fixtures/format-4/cohort/model.json --ledger ledger.json",
    );
    let [before, after] =
        [before, &folder.read("ledger.json")].map(|text| serde_json::from_str::<Value>(text).unwrap());
    assert_eq!(after["summaries"][0], before["summaries"][0]);
    assert!(after["summaries"][1].is_object());
}
