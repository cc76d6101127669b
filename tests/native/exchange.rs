//! The protocol through files.

use crate::support::{Folder, assert_says, three};
use fedquant::Report;
use serde_json::Value;
use sha2::{Digest, Sha256};

const INFER: &str = "central infer --format json model.json";

fn exchanged() -> Folder {
    let folder = Folder::with(&three(|_, sheet| sheet));
    folder.exchange("");
    folder
}

/// Edits a message and gives it a right checksum, by the recipe in docs/messages.md.
fn forge(text: &str, edit: impl FnOnce(&mut Value)) -> String {
    fn bytes(value: &Value) -> Vec<u8> {
        let text = |text: &str| [b"s", &(text.len() as u64).to_le_bytes()[..], text.as_bytes()].concat();
        match value {
            Value::Null => b"z".to_vec(),
            Value::Bool(truth) => vec![if *truth { b't' } else { b'f' }],
            Value::Number(number) => [&b"n"[..], &(number.as_f64().unwrap() + 0.0).to_le_bytes()].concat(),
            Value::String(string) => text(string),
            Value::Array(items) => {
                [b"[".to_vec(), items.iter().flat_map(bytes).collect(), b"]".to_vec()].concat()
            }
            Value::Object(fields) => {
                let sorted: std::collections::BTreeMap<_, _> =
                    fields.iter().filter(|(key, _)| *key != "checksum").collect();
                [
                    b"{".to_vec(),
                    sorted.into_iter().flat_map(|(key, value)| [text(key), bytes(value)].concat()).collect(),
                    b"}".to_vec(),
                ]
                .concat()
            }
        }
    }
    let mut message: Value = serde_json::from_str(text).unwrap();
    edit(&mut message);
    message["checksum"] = Sha256::digest(bytes(&message))[..16]
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect::<String>()
        .into();
    message.to_string()
}

#[test]
fn the_exchange_equals_the_one_machine_run() {
    let folder = Folder::with(&three(|_, sheet| sheet.with("month", |_, row| row % 12 + 1)));
    for (settings, central) in [
        ("--tau 0.2,0.5 --categorical month", "--central centre.csv"),
        ("--method paper", ""),
        ("--loss squared --keep d", ""),
        ("--slopes random", "--central centre.csv"),
        ("--loss huber --derive a^2,b:g --keep c:d --reference g=mid --simultaneous --per a=10", ""),
    ] {
        folder.exchange(&format!("{settings} {central}"));
        let whole = folder.ok(&format!(
            "analyze --rounds 3 --response y --seed 1 --format json {settings} {central} north.csv south.csv"
        ));
        assert_eq!(folder.ok(&format!("{INFER} south3.json north3.json {central}")), whole);
    }
}

#[test]
fn bad_scores_are_refused_by_name() {
    let folder = exchanged();
    folder.refine("");
    let good = folder.read("south4.json");
    let part = |edit: fn(&mut Value)| forge(&good, |message| edit(&mut message["fits"][0]["parts"][0]));
    let faults = [
        (folder.read("north4.json"), "repeated"),
        (folder.read("south1.json"), "another step"),
        (forge(&good, |message| message["estimate"] = "f00d".into()), "stale"),
        (forge(&good, |message| message["fits"][0]["effective_rows"] = [5].into()), "lengths"),
        (part(|part| part["score"] = Value::Array(Vec::new())), "lengths"),
        (part(|part| part["hessian"][0][1] = 3.into()), "not symmetric"),
        (part(|part| part["variance"][0][0] = (-1).into()), "not positive semi-definite"),
    ];
    for (text, cause) in faults {
        folder.write("bad.json", &text);
        folder.refuses(
            1,
            "central infer estimate.json north3.json south3.json north4.json bad.json",
            &["bad.json", cause],
        );
    }
}

/// Such slopes sort the rows by one column, and the score would count those beyond any value of it.
#[test]
fn a_site_sends_no_score_at_slopes_that_were_made_up() {
    let folder = exchanged();
    folder.refine("");
    let made_up = forge(&folder.read("estimate.json"), |estimate| estimate["slopes"][0][0] = 1000.into());
    folder.write("other.json", &made_up);
    let scores: Value = serde_json::from_str(&folder.ok("site refine north.csv other.json")).unwrap();
    assert_eq!(scores["fits"][0]["parts"], Value::Array(Vec::new()));
    assert_says(&scores["fits"][0]["declined"].to_string(), &["fit so badly"]);
}

#[test]
fn a_step_that_ends_implausibly_far_away_is_not_trusted() {
    let folder = exchanged();
    folder.refine("");
    let far = |message: &mut Value| {
        let parts = message["fits"][0]["parts"].as_array_mut().unwrap();
        parts.iter_mut().for_each(|part| part["score"][0] = 2000.into());
    };
    folder.write("far.json", &forge(&folder.read("south4.json"), far));
    let result = |line: &str| Report::from_json(&folder.ok(line)).unwrap();
    let guarded =
        result("central infer --format json estimate.json north3.json south3.json north4.json far.json");
    assert_says(&guarded.fits[0].warnings[0], &["implausibly far", "first three rounds"]);
    assert_says(&guarded.to_words(), &["Newton step was implausible"]);
    let mut unrefined = result(&format!("{INFER} north3.json south3.json")).fits.remove(0).coefficients;
    unrefined.iter_mut().for_each(|own| own.doubtful = true);
    assert_eq!(guarded.fits[0].coefficients, unrefined);
}

#[test]
fn a_bad_message_is_refused_by_name() {
    let folder = exchanged();
    let good = folder.read("south3.json");
    let part = |edit: fn(&mut Value)| forge(&good, |message| edit(&mut message["fits"][0]["parts"][0]));
    let faults = [
        (good[..good.len() / 2].to_owned(), "truncated"),
        (good.replacen("\"rows_used\": 400", "\"rows_used\": 399", 1), "edited"),
        (good.replacen("\"format\": 1", "\"format\": 5", 1), "format 5"),
        (folder.read("south1.json"), "another step"),
        (folder.read("north3.json"), "repeated"),
        (forge(&good, |message| message["study"] = "f00d".into()), "another study"),
        (forge(&good, |message| message["model"] = "f00d".into()), "stale"),
        (part(|part| part["information"][0][1] = 3.into()), "not symmetric"),
        (part(|part| part["covariance"][0][0] = (-1).into()), "not positive semi-definite"),
        (part(|part| part["estimate"] = Value::Array(Vec::new())), "wrong length"),
        (" ".repeat(65 << 20), "size limit"),
    ];
    for (text, cause) in faults {
        folder.write("bad.json", &text);
        folder.refuses(1, &format!("{INFER} north3.json bad.json"), &["bad.json", cause]);
    }
    folder.refuses(1, &format!("{INFER} north3.json"), &["south", "missing", "--without"]);
    folder.write("mailed.json", &format!("\u{feff}{}", good.replace('\n', "\r\n\t")));
    assert_eq!(
        folder.ok(&format!("{INFER} north3.json mailed.json")),
        folder.ok(&format!("{INFER} north3.json south3.json"))
    );
}

#[test]
fn a_study_goes_on_without_a_site_that_drops_out() {
    let report = Report::from_json(&exchanged().ok(&format!("{INFER} north3.json --without south"))).unwrap();
    assert!(report.sites[1].dropped_out);
    assert_says(&report.warnings.concat(), &["south dropped out after round 1"]);
    crate::support::assert_estimates(&report, "a", 2.0);
}

#[test]
fn a_site_summarises_only_the_data_and_the_plan_of_its_round_1() {
    let folder = exchanged();
    let model = folder.read("model.json");
    folder.write("other.json", &forge(&model, |model| model["plan"]["settings"]["holdout"] = 0.5.into()));
    folder.refuses(1, "site summarize north.csv other.json", &["north", "changed since round 1"]);
    folder.write("other.json", &forge(&model, |model| model["terms"][0] = (0..7).collect::<Vec<_>>().into()));
    folder.refuses(1, "site summarize north.csv other.json", &["does not fit the plan"]);
    folder.write("north.csv", &folder.read("north.csv").replacen("0.", "1.", 1));
    folder.refuses(1, "site summarize north.csv model.json", &["north", "changed since round 1"]);
}

/// The files in tests/fixtures/format-1 are never to be made again: they stand for what users have saved.
#[test]
fn format_1_files_still_open_whole() {
    let folder = Folder::with(&[]);
    let call = |line: &str| folder.ok(&line.replace('#', "@tests/fixtures/format-1/"));
    let json = |text: &str| serde_json::from_str::<Value>(text).unwrap();
    let saved =
        |name: &str| json(&std::fs::read_to_string(format!("tests/fixtures/format-1/{name}.json")).unwrap());
    let plan = json(&call(
        "central plan --response PM2.5 --exclude No,day,station,PM10 --tau 0.5,0.9 --seed 1 #wanliu-0.json #dongsi-0.json",
    ));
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
    assert_eq!(json(&call("show #result.json --format json")), saved("result"));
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
    folder.refuses(
        1,
        &line("site summarize #north.csv #model.json --min-rows 7"),
        &["changed since round 1"],
    );
}

/// The first release reads format 1 only, and takes no field that it does not know.
#[test]
fn a_plan_has_a_later_format_exactly_when_an_earlier_release_would_misread_it() {
    let folder = exchanged();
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
    assert_eq!(plan("--response y")["format"], 2);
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

#[test]
fn a_site_refuses_a_plan_whose_terms_are_not_what_they_may_be() {
    let folder = exchanged();
    let plan = folder.ok("central plan north0.json south0.json --response y --derive a^2");
    type Edit = fn(&mut Value);
    let edits: [(Edit, &str); 4] = [
        (|plan| plan["derived"][0]["exponent"] = 40.into(), "cannot be worked out"),
        (|plan| plan["derived"][0]["base"]["column"] = "g".into(), "cannot be worked out"),
        (|plan| plan["derived"][0]["base"]["column"] = "y".into(), "lists the response"),
        (|plan| plan["response"] = plan["derived"][0].clone(), "names one response and works out another"),
    ];
    for (edit, cause) in edits {
        folder.write("other.json", &forge(&plan, edit));
        folder.refuses(1, "site select north.csv other.json", &[cause]);
    }
}

/// The files in tests/fixtures/format-2 are never to be made again either.
#[test]
fn format_2_files_still_open_whole() {
    let folder = Folder::with(&[]);
    let json = |text: &str| serde_json::from_str::<Value>(text).unwrap();
    let call = |line: &str| json(&folder.ok(&line.replace('#', "@tests/fixtures/format-2/")));
    let saved =
        |name: &str| json(&std::fs::read_to_string(format!("tests/fixtures/format-2/{name}.json")).unwrap());
    let own = "@data/air/wanliu.csv --exclude No,day,hour,station,PM10,wd,SO2,O3,PRES,DEWP,RAIN,month";
    assert_eq!(call(&format!("site select {own} #plan.json")), saved("wanliu-1"));
    assert_eq!(call("central merge #plan.json #wanliu-1.json #dongsi-1.json"), saved("model"));
    assert_eq!(call(&format!("site summarize {own} #model.json"))["model"], saved("wanliu-3")["model"]);
    assert_eq!(call("show #result.json --format json"), saved("result"));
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
    let json = |text: &str| serde_json::from_str::<Value>(text).unwrap();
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
    for result in ["result", "result-random"] {
        assert_eq!(call(&format!("show #{result}.json --format json")), saved(result));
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
    let json = |text: &str| serde_json::from_str::<Value>(text).unwrap();
    let call = |line: &str| json(&folder.ok(&line.replace('#', "@tests/fixtures/format-3/checked/")));
    let saved =
        |name: &str| std::fs::read_to_string(format!("tests/fixtures/format-3/checked/{name}.json")).unwrap();
    for name in ["north-0", "plan", "model", "north-3"] {
        assert_eq!(json(&fedquant::Message::from_json(&saved(name)).unwrap().to_json()), json(&saved(name)));
    }
    assert_eq!(call("site select #north.dta #plan.json"), json(&saved("north-1")));
    assert_eq!(call("show #result.json --format json"), json(&saved("result")));
    let result = call("central infer --format json #model.json #north-3.json");
    assert_eq!(result["labels"]["age"], "Age in years");
    assert_says(&result["warnings"].to_string(), &["9 in pain", "duplicates", "late parts the response"]);
}

/// Nor are those in tests/fixtures/format-3/labelled: the analyst's labels, a file's unit, and the candidates.
#[test]
fn files_with_units_and_candidates_still_open_whole() {
    let folder = Folder::with(&[]);
    let json = |text: &str| serde_json::from_str::<Value>(text).unwrap();
    let call = |line: &str| folder.ok(&line.replace('#', "@tests/fixtures/format-3/labelled/"));
    let saved = |name: &str| {
        std::fs::read_to_string(format!("tests/fixtures/format-3/labelled/{name}.json")).unwrap()
    };
    for name in ["north-0", "plan", "model", "north-3"] {
        assert_eq!(json(&fedquant::Message::from_json(&saved(name)).unwrap().to_json()), json(&saved(name)));
    }
    assert_eq!(json(&call("site select #north.csv #plan.json")), json(&saved("north-1")));
    assert_eq!(json(&call("show #result.json --format json")), json(&saved("result")));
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

/// Nor are those in tests/fixtures/format-4: five sites that vote, an exposure, and a site that was left out.
#[test]
fn format_4_files_still_open_whole() {
    let folder = Folder::with(&[]);
    let json = |text: &str| serde_json::from_str::<Value>(text).unwrap();
    let call = |line: &str| json(&folder.ok(&line.replace('#', "@tests/fixtures/format-4/")));
    let saved = |name: &str| std::fs::read_to_string(format!("tests/fixtures/format-4/{name}.json")).unwrap();
    let from_all =
        |round: u8| ["a", "b", "c", "d", "e"].map(|site| format!("#{site}-{round}.json")).join(" ");
    for name in ["plan", "a-1", "model", "a-3", "estimate", "a-4", "least-squares-3"] {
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
