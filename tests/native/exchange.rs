//! The protocol through files.

use crate::diagnostics::assert_has;
use crate::support::{Folder, assert_says, json, three, with_checksum};
use fedquant::Report;
use serde_json::Value;

const INFER: &str = "central infer --format json model.json";

fn exchanged() -> Folder {
    let folder = Folder::with(&three(|_, sheet| sheet));
    folder.exchange("");
    folder
}

fn forge(text: &str, edit: impl FnOnce(&mut Value)) -> String {
    let mut message = json(text);
    edit(&mut message);
    with_checksum(message)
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
        (folder.read("north4.json"), "repeated_message"),
        (folder.read("south1.json"), "wrong_step"),
        (forge(&good, |message| message["estimate"] = "f00d".into()), "stale_scores"),
        (
            forge(&good, |message| message["fits"][0]["effective_rows"] = [5].into()),
            "inconsistent_message fits",
        ),
        (part(|part| part["score"] = Value::Array(Vec::new())), "inconsistent_message fits"),
        (part(|part| part["hessian"][0][1] = 3.into()), "unsound_matrix symmetric"),
        (part(|part| part["variance"][0][0] = (-1).into()), "unsound_matrix semi-definite"),
    ];
    for (text, cause) in faults {
        folder.write("bad.json", &text);
        folder.refuses(
            1,
            "central infer estimate.json north3.json south3.json north4.json bad.json",
            &format!("{cause} bad.json"),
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
    assert_has(&scores, &["estimate_fits_badly"]);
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
    assert_has(&guarded, &["step_rejected"]);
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
        (good[..good.len() / 2].to_owned(), "truncated_document"),
        (good.replacen("\"rows_used\": 400", "\"rows_used\": 399", 1), "edited_document"),
        (good.replacen("\"format\": 1", "\"format\": 5", 1), "newer_format 5"),
        (folder.read("south1.json"), "wrong_step"),
        (folder.read("north3.json"), "repeated_message"),
        (forge(&good, |message| message["study"] = "f00d".into()), "other_study"),
        (forge(&good, |message| message["model"] = "f00d".into()), "stale_summary"),
        (part(|part| part["information"][0][1] = 3.into()), "unsound_matrix symmetric"),
        (part(|part| part["covariance"][0][0] = (-1).into()), "unsound_matrix semi-definite"),
        (part(|part| part["estimate"] = Value::Array(Vec::new())), "inconsistent_message estimate"),
        (" ".repeat(65 << 20), "document_too_large"),
    ];
    for (text, cause) in faults {
        folder.write("bad.json", &text);
        folder.refuses(1, &format!("{INFER} north3.json bad.json"), &format!("{cause} bad.json"));
    }
    folder.refuses(1, &format!("{INFER} north3.json"), "awaited_sites south --without");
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
    assert_has(&report, &["site_dropped_out south"]);
    crate::support::assert_estimates(&report, "a", 2.0);
}

#[test]
fn a_site_summarises_only_the_data_and_the_plan_of_its_round_1() {
    let folder = exchanged();
    let model = folder.read("model.json");
    folder.write("other.json", &forge(&model, |model| model["plan"]["settings"]["holdout"] = 0.5.into()));
    folder.refuses(1, "site summarize north.csv other.json", "changed_since_selection north");
    folder.write("other.json", &forge(&model, |model| model["terms"][0] = (0..7).collect::<Vec<_>>().into()));
    folder.refuses(1, "site summarize north.csv other.json", "inconsistent_message terms");
    folder.write("north.csv", &folder.read("north.csv").replacen("0.", "1.", 1));
    folder.refuses(1, "site summarize north.csv model.json", "changed_since_selection north");
}

#[test]
fn a_site_refuses_a_plan_whose_terms_are_not_what_they_may_be() {
    let folder = exchanged();
    let plan = folder.ok("central plan north0.json south0.json --response y --derive a^2");
    type Edit = fn(&mut Value);
    let edits: [(Edit, &str); 4] = [
        (|plan| plan["derived"][0]["exponent"] = 40.into(), "inconsistent_message derived"),
        (|plan| plan["derived"][0]["base"]["column"] = "g".into(), "inconsistent_message derived"),
        (|plan| plan["derived"][0]["base"]["column"] = "y".into(), "inconsistent_message columns"),
        (|plan| plan["response"] = plan["derived"][0].clone(), "inconsistent_message response"),
    ];
    for (edit, cause) in edits {
        folder.write("other.json", &forge(&plan, edit));
        folder.refuses(1, "site select north.csv other.json", cause);
    }
}
