//! Tries to single out one person with criteria and definitions.

use super::attacks::leaves;
use crate::diagnostics::{assert_has, has};
use crate::support::{Folder, Ran, Sheet, three};
use serde_json::Value;

/// The person is known by a value of `size`, and the coordinator is after their `d`.
const TARGET: usize = 123;

/// One size is there twice, or the column would pass for the rows' numbers.
fn sized() -> Vec<(String, Sheet)> {
    three(|_, sheet| sheet.with("size", |_, row| (row * 7) % 400 + usize::from((row * 7) % 400 == 300)))
}

const SIZE: usize = (TARGET * 7) % 400;

fn with_secret(secret: f64) -> Folder {
    let set = |own: Sheet| own.with("d", |s, row| if row == TARGET { secret } else { s.at("d", row) });
    Folder::with(
        &sized()
            .into_iter()
            .map(|(name, own)| if name == "north" { (name, set(own)) } else { (name, own) })
            .collect::<Vec<_>>(),
    )
}

/// North's summary. The sites describe their files under `described`, and the coordinator plans with `planned` too.
fn summary(folder: &Folder, described: &str, planned: &str, own: &str) -> Ran {
    let each =
        |step: &str| ["north", "south"].map(|site| folder.ok(&format!("site {}", step.replace('#', site))));
    each(&format!("describe #.csv {described} > #0.json"));
    folder.ok(&format!("central plan --response y --seed 1 --holdout 0 --exclude size {described} {planned} north0.json south0.json > plan.json"));
    each("select #.csv plan.json > #1.json");
    folder.ok("central merge plan.json north1.json south1.json > model.json");
    folder.call(&format!("site summarize north.csv model.json {own}"))
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn the_ledger_refuses_the_second_of_two_filters_that_differ_by_one_row() {
    let pairs = [
        ("--where size>=100", "--where size>=101"),
        ("--where size>=100", "--where size>=100 --where size!=250"),
        // New names do not hide that the rows are the same.
        ("--where size>=100", "--where size>=101 --define p=a --define q=b*2 --define r=c --define y=y+1"),
    ];
    for (first, second) in pairs {
        for is_described in [true, false] {
            let folder = Folder::with(&sized());
            let ask = |flags: &str| {
                let (described, planned) = if is_described { (flags, "") } else { ("", flags) };
                summary(&folder, described, planned, "--ledger ledger.json")
            };
            assert_eq!(ask(first).code, 0);
            let refused = ask(second);
            assert!(refused.code == 1 && refused.out.is_empty(), "{second}: {}", refused.err);
            assert_has(&refused, &["near_repeat"]);
            assert_eq!(ask("--where size>=150").code, 0);
        }
    }
}

#[test]
fn the_ledger_refuses_the_second_of_two_definitions_that_differ_in_one_row() {
    for (first, second) in [
        ("x=size>=200", "x=size>=201"),
        ("x=ifelse(size>=200,d,0)", "x=ifelse(size>=201,d,0)"),
        ("x=d*2", &format!("x=ifelse(size=={SIZE},0,d*2)")),
        (&format!("x=d*(1+(size=={SIZE})/10)"), "x=d*1"),
    ] {
        let folder = Folder::with(&sized());
        let ask = |definition: &str| {
            summary(
                &folder,
                "",
                &format!("--define {definition} --keep x --exclude d"),
                "--ledger ledger.json",
            )
        };
        assert_eq!(ask(first).code, 0);
        let refused = ask(second);
        assert!(refused.code == 1 && refused.out.is_empty(), "{second}: {}", refused.err);
        // Where the site has made the one row missing, it is the rows that differ.
        assert!(
            has(&refused, "near_repeat_by_definition") || has(&refused, "near_repeat 1 row"),
            "{}",
            refused.err
        );
    }
}

/// Even without a ledger, what is sent may not tell two values of the secret apart.
#[test]
fn a_definition_that_isolates_or_magnifies_one_row_sends_nothing_of_it() {
    let at = format!("(size=={SIZE})");
    for definition in [
        format!("d*{at}"),
        format!("ifelse({at},d,0)"),
        format!("ifelse({at},1000*d,e)"),
        format!("e+1e6*d*{at}"),
        format!("e+1e6*d*(size>{SIZE}-1)*(size<{SIZE}+1)"),
        format!("e+1e6*d*pmax(0,1-abs(size-{SIZE}))"),
        format!("e+1e6*d/(1+1e9*(size-{SIZE})^2)"),
        format!("round(e)+ifelse({at},d/100,0)"),
        format!("e+1e6*d*exp(-50*(size-{SIZE})^2)"),
    ] {
        let told = |secret: f64| {
            let flags = format!("--define x={definition} --keep x --exclude d,e");
            let ran = summary(&with_secret(secret), "", &flags, "");
            assert_eq!(ran.code, 0, "{definition}: {}", ran.err);
            json(&ran.out)["fits"].clone()
        };
        let (one, other) = (told(0.7), told(-1.3));
        let are_same = |(a, b): (&&Value, &Value)| match a.as_f64().zip(b.as_f64()) {
            Some((a, b)) => (a - b).abs() <= 1e-9 * a.abs().max(1.0),
            None => *a == b,
        };
        assert!(one[0]["parts"].is_array() && leaves(&one).len() == leaves(&other).len());
        assert!(leaves(&one).iter().zip(leaves(&other)).all(are_same), "{definition} tells of the one row");
    }
}

#[test]
fn a_criterion_that_leaves_one_row_or_none_is_refused_in_the_same_words() {
    let refusal = |secret: f64| {
        let folder = with_secret(secret);
        let ran = folder.call(&format!("site describe north.csv --where size=={SIZE} --where d>0"));
        assert!(ran.code == 1 && ran.out.is_empty());
        assert_has(&ran, &["too_few_eligible"]);
        ran.err
    };
    assert_eq!(refusal(1.0), refusal(-1.0));
}

#[test]
fn a_small_count_cannot_be_worked_out_from_the_flow_or_the_description() {
    // The second criterion removes up to four rows, and the first removes as many more as make 60.
    let flows = (0..5).map(|few| {
        let criteria = format!("--where size>={} --where size<{}", 60 - few, 400 - few);
        json(&summary(&Folder::with(&sized()), "", &criteria, "").out)["flow"].clone()
    });
    let flows: Vec<Value> = flows.collect();
    assert!(flows.iter().all(|own| *own == flows[0]) && flows[0]["removed"][1]["most"] == 4, "{flows:?}");

    // The plan has the size of the whole file here, so the rows that remain must not give the few away.
    let alone = (1..5)
        .map(|few| json(&summary(&Folder::with(&sized()), "", &format!("--where size>={few}"), "").out));
    let alone: Vec<Value> = alone.map(|own| serde_json::json!([own["flow"], own["rows_used"]])).collect();
    assert!(alone.iter().all(|own| *own == alone[0] && own[1] == 395), "{alone:?}");

    let folder = Folder::with(&sized());
    for few in 0..5 {
        let flags = format!(
            "--where size>={few} --define x=ifelse(size<{few}+10,NA,a) --define z=ifelse(size>=400-{few},NA,a)"
        );
        let described = json(&folder.ok(&format!("site describe north.csv {flags}")));
        let missing = |name: &str| {
            described["columns"].as_array().unwrap().iter().find(|own| own["name"] == name).unwrap()["missing"].clone()
        };
        assert_eq!([described["rows"].clone(), missing("x"), missing("z")], [400, 10, 0]);
    }
}

#[test]
fn a_definition_cannot_list_people_or_undo_a_sites_own_rules() {
    let folder = Folder::with(&three(|_, own| {
        own.with("record", |_, row| 10_001 + row)
            .with("income", |_, row| 20_000 + row * 137 % 30_011)
            .with("patient_name", |_, row| format!("Patient {}", row / 8))
            .with("home", |_, row| format!("H{}", row / 4))
    }));
    assert!(
        !folder.ok("site describe north.csv --define x=patient_name --categorical x").contains("Patient ")
    );
    for flags in [
        "--where record!=10005",
        "--define x=factor(patient_name)",
        "--define x=ifelse(a>-9,patient_name,'none')",
        "--define x=patient_name=='Nobody'",
        "--define x=patient_name --where x!='Nobody'",
    ] {
        folder.refuses(1, &format!("site describe north.csv {flags}"), "expression_reads_people");
    }
    folder.ok("site describe north.csv --where income>25000 --where record>10100 --not-personal record");
    let clustered =
        "site describe north.csv --cluster patient_name --define x=ifelse(a>-9,patient_name,'none')";
    assert!(!folder.ok(clustered).contains("Patient "));
    folder.ok("site describe north.csv --cluster home > north0.json");
    folder.ok("central plan --response y --cluster home --define home=round(a*1000) north0.json > plan.json");
    folder.refuses(1, "site select north.csv plan.json --cluster home", "cluster_redefined home");
    folder.ok("central plan --response y --cluster home --define x=d*2 north0.json > plan.json");
    folder.refuses(1, "site select north.csv plan.json --exclude d", "unusable_expression no_such_column");
}

#[test]
fn a_description_is_the_same_whether_or_not_one_row_meets_a_definitions_condition() {
    let definitions = [
        format!("ifelse(size=={SIZE}&d>0,1,NA)"),
        format!("ifelse(size=={SIZE}&d>0|size<4,'yes','no')"),
        format!("ifelse(size=={SIZE}&d>0|size<4,NA,a)"),
        format!("sqrt(-(size-{SIZE})^2)+log(d)"),
        format!("ifelse(size<4,NA,a)+1/((size-{SIZE})^2+(d>0))"),
    ];
    let flags: String =
        definitions.iter().enumerate().map(|(k, own)| format!(" --define x{k}={own}")).collect();
    let told = |secret: f64| {
        let mut described = json(&with_secret(secret).ok(&format!("site describe north.csv{flags}")));
        described
            .as_object_mut()
            .unwrap()
            .retain(|name, _| !["fingerprint", "checksum"].contains(&name.as_str()));
        described
    };
    assert_eq!(told(0.7), told(-1.3));
}

#[test]
fn a_site_is_warned_of_a_plan_that_singles_out_a_row_whatever_that_row_holds() {
    for flags in
        [format!("--define x=ifelse(size=={SIZE}&d>0,NA,e)"), format!("--where size>99|size=={SIZE}&d>0")]
    {
        for secret in [0.7, -1.3] {
            let folder = with_secret(secret);
            let sent = summary(&folder, "", &flags, "").out;
            assert_has(&folder.call("site select north.csv plan.json"), &["singles_out_rows"]);
            assert!(!sent.contains("singles_out_rows"));
        }
    }
}
