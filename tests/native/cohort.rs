//! Definitions and criteria give what files that were prepared by hand would give.

use crate::diagnostics::{assert_has, has};
use crate::support::{Folder, Sheet, assert_says, list, names, run, three, with};
use fedquant::{Error, Report, Settings};
use serde_json::{Value, json};

fn under(define: &[&str], criteria: &[&str]) -> Settings {
    let texts = |all: &[&str]| all.iter().map(|own| own.to_string()).collect();
    with(|own| (own.define, own.r#where) = (texts(define), texts(criteria)))
}

/// Each site's own fit must be the same. The sites round the counts that they describe under a cohort, and the fourth
/// round's bandwidth depends on those, so the pooled interval may differ by a trifle.
#[track_caller]
pub fn assert_same_intervals(found: &Report, expected: &Report) {
    assert_eq!(found.fits.len(), expected.fits.len());
    for (found, expected) in found.fits.iter().zip(&expected.fits) {
        assert!(found.coefficients.len() == expected.coefficients.len() && !found.coefficients.is_empty());
        for (found, expected) in found.coefficients.iter().zip(&expected.coefficients) {
            let (a, b) = (found.selective, expected.selective);
            let gap = (a.lower - b.lower).abs().max((a.upper - b.upper).abs());
            assert!(found.name == expected.name && gap < 0.01 * b.std_error, "{found:?} {expected:?}");
            assert_eq!(found.sites.len(), expected.sites.len());
            for (own, other) in found.sites.iter().zip(&expected.sites) {
                assert!(
                    (own.interval.lower - other.interval.lower).abs() < 1e-6 * b.std_error,
                    "{own:?} {other:?}"
                );
            }
        }
    }
}

/// A flag f that adds 2 to the response.
fn flagged(sheet: Sheet) -> Sheet {
    sheet.with("f", |_, row| u8::from(row % 3 == 0)).with("y", |s, row| s.at("y", row) + 2.0 * s.at("f", row))
}

/// South has other names, another unit and other codes.
fn exports() -> Vec<(String, Sheet)> {
    three(|site, sheet| match (site, flagged(sheet)) {
        (2, own) => own
            .with("a", |s, row| s.at("a", row) * 2.2046)
            .renamed("a", "a_lb")
            .renamed("b", "B two")
            .with("f", |s, row| 2.0 - s.at("f", row))
            .with("g", |s, row| s.cell("g", row)[..1].to_uppercase()),
        (_, own) => own,
    })
}

const MAPPING: [&str; 4] = [
    "south: a = a_lb / 2.2046",
    "south: b = `B two`",
    "south: f = ifelse(f == 1, 1, 0)",
    "south: g = recode(g, L = \"low\", M = \"mid\", H = \"high\")",
];

#[test]
fn exports_that_differ_give_the_result_of_clean_files() {
    let define =
        [&MAPPING[..], &["size = cut(d, c(-Inf, 0, Inf), labels = c(\"small\", \"big\"))", "ce = c * e"]]
            .concat();
    let mut settings = under(&define, &["e > -1", "g != \"mid\" | d > 0"]);
    settings.keep = list("size,ce");
    let report = run(&exports(), &settings).unwrap();
    let clean = three(|_, sheet| {
        let own = flagged(sheet)
            .with("size", |s, row| if s.at("d", row) > 0.0 { "big" } else { "small" })
            .with("ce", |s, row| s.at("c", row) * s.at("e", row));
        own.only_rows(|row| {
            own.at("e", row) > -1.0 && (own.cell("g", row) != "mid" || own.at("d", row) > 0.0)
        })
    });
    assert_same_intervals(&report, &run(&clean, &with(|own| own.keep = list("size,ce"))).unwrap());
    assert_has(&report, &["computed_from_each_other size d", "computed_from_each_other ce c e"]);
    assert_eq!(report.warnings.len(), 2, "{:?}", report.warnings);
    assert_says(&report.to_words(), &["ce is c times e", "eligible if e is above -1", "recoded at south"]);
}

#[test]
#[cfg(unix)]
fn a_study_by_files_gives_the_same_result_whether_the_site_or_the_coordinator_maps_its_columns() {
    let folder = Folder::with(&exports());
    let flags = |texts: &[&str]| texts.iter().map(|own| format!("--define '{own}' ")).collect::<String>();
    let (given, shared) = (
        flags(&MAPPING),
        "--response y --seed 1 --rounds 3 --define 'ce = c * e' --keep ce --where 'e > -1'",
    );
    let result = |script: &str| {
        let ran = folder.shell(&format!("set -e\n{script}"));
        assert_eq!(ran.code, 0, "{}", ran.err);
        Report::from_json(&ran.out).unwrap()
    };
    let mailed = |own: &str, planned: &str| {
        let each = |step: &str, sent: &str| {
            format!(
                "fedquant site {step} north.csv {sent} >north.json; fedquant site {step} south.csv {sent} {own} >south.json"
            )
        };
        let steps = [
            each("describe", ""),
            format!(
                "fedquant central plan north.json south.json {planned} {} >plan.json",
                shared.replace("--rounds 3", "")
            ),
            each("select", "plan.json"),
            "fedquant central merge plan.json north.json south.json >model.json".to_owned(),
            each("summarize", "model.json"),
            "fedquant central infer model.json north.json south.json --format json".to_owned(),
        ];
        result(&steps.join("\n"))
    };
    let together = result(&format!("fedquant analyze north.csv south.csv {given} {shared} --format json"));
    assert_same_intervals(&mailed("", &given), &together);
    let by_site = mailed(&given.replace("south: ", ""), "");
    assert_same_intervals(&by_site, &together);
    assert_eq!(by_site.settings.define, together.settings.define);

    let forgotten = folder.shell("fedquant site select south.csv plan.json --define 'c = c * 2'");
    assert_has(&forgotten, &["plan_lacks_own_cohort"]);
    let shown = folder.shell("fedquant site select south.csv plan.json");
    assert_says(&shown.err, &["At south, a is a_lb divided by 2.2046", "only if e is above -1"]);
}

#[test]
fn only_the_candidates_may_be_selected() {
    let settings = with(|own| (own.candidates, own.exposure) = (list("b,g"), list("e")));
    assert_eq!(names(&run(&three(|_, own| own), &settings).unwrap(), ""), ["b", "e", "g=high", "g=mid"]);
    assert_has(
        &run(&three(|_, own| own), &with(|own| own.candidates = list("b,nope"))),
        &["unknown_column nope"],
    );
}

fn refusal(define: &[&str], criteria: &[&str]) -> Error {
    let dated = |_, own: Sheet| own.with("seen", |_, row| format!("0{}/0{}/2020", 1 + row % 9, 1 + row % 7));
    run(&three(dated), &under(define, criteria)).unwrap_err()
}

#[test]
fn a_faulty_expression_is_refused_at_its_place() {
    for (marked, cause) in [
        ("x = a + ▸* b", "value_expected"),
        ("x = a ▸b", "operator_expected"),
        ("x = a + b▸)", "unopened_bracket"),
        ("x = g == ▸\"low", "closing_quote_missing"),
        ("x = a - ▸mean(a)", "function_of_all_rows"),
        ("x = ▸system(\"ls\")", "unknown_function"),
        ("x = ▸ifelse(a > 0, 1)", "wrong_arguments"),
        ("x = 0 < a ▸< 1", "chained_comparison"),
        ("x = a ▸$ b", "unknown_sign"),
        ("x = cut(a, ▸c(2, 1))", "unusable_breaks"),
        ("x = b + ▸weihgt", "no_such_column"),
        ("x = 2 * ▸g", "wrong_type"),
        ("x = month(▸seen)", "ambiguous_dates"),
        ("▸a + b", "definition_without_name"),
    ] {
        let error = refusal(&[&marked.replace('▸', "")], &[]);
        assert_has(&error, &[cause]);
        assert_says(&error.to_string(), &[marked]);
    }
    assert_has(&refusal(&[], &["a = 1"]), &["malformed_expression single_equals"]);
    assert_has(&refusal(&[], &["a + 1"]), &["unusable_expression wrong_type"]);
    assert_has(&refusal(&[], &["a == NA"]), &["compared_with_missing"]);
    assert_has(&refusal(&["suoth: a = a * 2"], &[]), &["definition_for_unknown_site suoth"]);
}

#[test]
fn the_limits_on_length_and_nesting_hold_for_every_way_to_nest() {
    assert_has(&refusal(&[&format!("x = a{}", " ".repeat(2000) + "+ b")], &[]), &["expression_too_long"]);
    for (before, after) in [("(", ")"), ("-", ""), ("!", ""), ("abs(", ")"), ("a^", ""), ("a+", "")] {
        let nested = format!("x = {}a{}", before.repeat(300), after.repeat(300));
        assert_has(&refusal(&[&nested], &[]), &["nested_too_deeply"]);
    }
    assert_has(&refusal(&[], &["a > -9"; 51]), &["too_many_expressions"]);
}

#[test]
fn a_cohort_that_loses_rows_or_hides_effects_is_warned_of() {
    let gappy = three(|_, own| {
        own.with("h", |s, row| if row % 4 == 0 { String::new() } else { s.cell("d", (row + 1) % 400) })
    });
    for (define, criteria, expected) in [
        (&["x = log(d + 1)"][..], &[][..], "undefined_values x"),
        (&[], &["h > -9"], "criterion_has_gaps"),
        (&[], &["g != \"hgih\""], "rare_word hgih"),
        (&["whole = round(y)"], &[], "computed_from_each_other whole"),
    ] {
        assert_has(&run(&gappy, &under(define, criteria)).unwrap(), &[expected]);
    }
    assert!(!has(&run(&gappy, &under(&[], &["h > -9 | is.na(h)"])).unwrap(), "criterion_has_gaps"));
}

#[test]
fn the_flow_counts_each_step_at_each_site_and_in_all() {
    let sheets = three(|_, own| {
        own.with("age", |_, row| row / 4)
            .with("d", |s, row| if row % 20 == 1 { String::new() } else { s.cell("d", row) })
    });
    let folder = Folder::with(&sheets);
    folder.ok("analyze north.csv south.csv --response y --keep d --where age>=10 --where g!='mid' --format json > result.json");
    let flow: Value =
        serde_json::from_str(&folder.ok("show result.json --table flow --format json --plot flow.svg"))
            .unwrap();
    let rows = |site: Value| -> Vec<Value> {
        flow["flow"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|own| own["site"] == site)
            .map(|own| own["rows"].clone())
            .collect()
    };
    assert_eq!(rows(json!("north")), [400, 40, 90, 18, 252]);
    assert_eq!(rows(Value::Null), [800, 80, 180, 36, 504]);
    assert_says(&folder.read("flow.svg"), &["n = 800", "age is at least 10", "n = 504"]);
    assert_says(
        &folder.ok("show result.json --table flow --format csv"),
        &["criterion,age>=10,south,40,40,40"],
    );
    assert_says(&folder.ok("show result.json --table flow"), &["Rows read", "504"]);
}

#[test]
fn a_site_with_too_few_eligible_rows_is_left_out() {
    let sheets =
        three(|site, own| own.with("age", |_, row| if site == 2 && row > 2 { 10 } else { 20 + row % 50 }));
    let report = run(&sheets, &under(&[], &["age >= 18"])).unwrap();
    assert_has(&report, &["too_few_eligible south"]);
    assert!(report.sites.iter().any(|own| own.name == "south" && own.dropped_out && own.rows == 0));
}

#[test]
fn the_columns_that_a_criterion_or_a_definition_reads_are_compared_as_they_were_before() {
    let sheets = three(|site, own| {
        let own = own.with("w", |s, row| {
            if row % 30 == 0 { 999.0 } else { (75.0 + 10.0 * s.at("d", (row + 1) % 400)).round() }
        });
        flagged(own).with("f", |s, row| if site == 2 { 2.0 - s.at("f", row) } else { s.at("f", row) })
    });
    let folder = Folder::with(&sheets);
    for site in ["north", "south"] {
        folder.ok(&format!("site describe {site}.csv > {site}.json"));
    }
    for (flags, expected) in [
        ("--where f==1", "codes_differ f"),
        ("--define f=ifelse(f==1,1,0)", "codes_differ f"),
        ("--define x=f==1 --exclude f", "codes_differ f"),
        ("--where w>80 --candidates a", "missing_codes w 999"),
    ] {
        assert_has(&folder.call(&format!("analyze north.csv south.csv --response y {flags}")), &[expected]);
        assert_has(
            &folder.ok(&format!("central plan north.json south.json --response y {flags}")),
            &[expected],
        );
    }
    let mended = "analyze north.csv south.csv --response y --define south:f=2-f --where f==1 --where w<999 --candidates a";
    assert!(!folder.call(mended).err.contains("warning"), "{}", folder.call(mended).err);
}

#[test]
fn a_warning_goes_once_a_definition_has_mended_its_cause() {
    let folder = Folder::with(&three(|_, own| {
        own.with("age", |_, row| if row % 40 == 0 { 301 + row % 7 } else { 20 + row % 69 })
            .with("weight_unit", |_, row| ["kg", "lb"][row % 2])
            .with("weight", |s, row| (75.0 + 9.0 * s.at("d", (row + 1) % 400)) * [1.0, 2.2][row % 2])
    }));
    for (code, mend) in [
        ("masked_ages", "age=pmin(age,90)"),
        ("units_by_row", "weight=ifelse(weight_unit=='lb',weight/2.2,weight)"),
    ] {
        let analyze = |flags: &str| folder.call(&format!("analyze north.csv south.csv --response y {flags}"));
        let mended = analyze(&format!("--define {mend}"));
        assert!(has(&analyze(""), code) && mended.code == 0 && !has(&mended, code), "{}", mended.err);
    }
}

#[test]
fn with_clusters_a_criterion_that_removes_nothing_leaves_a_narrow_range() {
    let folder = Folder::with(&three(|_, own| {
        own.with("home", |_, row| format!("H{}", row / 4)).with("visit", |_, row| row % 4)
    }));
    folder.ok("analyze north.csv south.csv --response y --cluster home --where visit<2 --where a<99 --format json > result.json");
    assert_says(&folder.ok("show result.json --table flow"), &["184 to 200", "<17"]);
}
