//! What a site will not send.

use crate::support::{Folder, Sheet, assert_says, three};
use serde_json::Value;

#[test]
fn a_description_holds_no_rare_level_identifier_extreme_or_stray_cell() {
    let sheet = Sheet::simulated(1, 400)
        .with("g", |s, row| if row < 2 { "SECRET".into() } else { s.cell("g", row) })
        .with("patient_id", |_, row| format!("SECRET{}", row / 25))
        .with("contact", |_, row| format!("SECRET{}@example.org", row / 25))
        .with("born", |_, row| 98_765_400 + row / 25)
        .with("age", |_, row| if row == 0 { 987_654 } else { 40 + row % 5 })
        .with("b", |s, row| if row == 7 { "SECRET".into() } else { s.cell("b", row) });
    let ran = Folder::with(&[("north".into(), sheet)]).call("site describe north.csv");
    assert!(!ran.out.contains("SECRET") && !ran.out.contains("987654"), "{}", ran.out);
    assert_says(&ran.out, &["line 9 holds text", "\"high\""]);
    assert_says(&ran.err, &["SECRET"]);
}

#[test]
fn a_column_or_contrast_that_rests_on_two_rows_has_no_information() {
    let folder = Folder::with(&three(|k, sheet| {
        let usual = if k == 1 { 2 } else { 200 };
        sheet
            .with("flag", |_, row| u8::from(row < usual))
            .with("near_a", |s, row| s.at("a", row) + f64::from(row >= 400 - usual) * s.at("e", row))
    }));
    folder.exchange("--central centre.csv --keep flag,a,near_a");
    let term = |name: &str| {
        let model: Value = serde_json::from_str(&folder.read("model.json")).unwrap();
        let place = ["a", "b", "c", "d", "e", "flag", "g=high", "g=mid", "near_a"]
            .iter()
            .position(|other| *other == name)
            .unwrap();
        model["terms"][0].as_array().unwrap().iter().position(|term| *term == place).unwrap()
    };
    let entry = |site: &str, row: &str, column: &str| {
        let summary: Value = serde_json::from_str(&folder.read(&format!("{site}3.json"))).unwrap();
        summary["fits"][0]["parts"][0]["information"][term(row)][term(column)].as_f64().unwrap()
    };
    let contrast =
        |site| entry(site, "a", "a") - 2.0 * entry(site, "a", "near_a") + entry(site, "near_a", "near_a");
    assert_eq!(entry("north", "flag", "flag"), 0.0);
    assert!(contrast("north").abs() < 1e-9);
    assert!(entry("south", "flag", "flag") > 1.0 && contrast("south") > 1.0);
}

#[test]
fn a_model_too_large_for_the_rows_is_declined_unless_the_site_itself_relaxes_its_rule() {
    let folder = Folder::with(&three(|k, sheet| if k == 0 { Sheet::simulated(0, 14) } else { sheet }));
    let ran = folder.call("analyze --response y --central centre.csv north.csv south.csv");
    assert_eq!(ran.code, 0);
    assert_says(&ran.err, &["site centre is not used", "too large for its rows"]);
    folder.exchange("--central centre.csv");
    folder.refuses(1, "site summarize centre.csv model.json", &["centre", "3 rows per parameter"]);
    folder.ok("site summarize centre.csv model.json --rows-per-parameter 2 --min-rows 1");
}
