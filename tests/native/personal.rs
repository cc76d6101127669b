//! People's names and rows do not leave a site as levels or as column names.

use crate::diagnostics::assert_has;
use crate::support::{Folder, Sheet, assert_estimates, assert_says, three};
use fedquant::Report;

/// The description of a column that has each of `values` in `rows` rows.
fn described(heading: &str, values: &[String], rows: usize, flags: &str) -> String {
    let sheet = Sheet::simulated(1, rows * values.len()).with(heading, |_, row| &values[row / rows]);
    Folder::with(&[("north".into(), sheet)]).ok(&format!("site describe north.csv {flags}"))
}

fn listed(values: &str) -> Vec<String> {
    values.split('|').map(str::to_owned).collect()
}

fn numbered(count: usize, value: impl Fn(usize) -> String) -> Vec<String> {
    (0..count).map(value).collect()
}

fn made_up(k: usize) -> String {
    format!(
        "{}{}",
        ["Vor", "Quel", "Zan", "Ulm", "Tesk", "Brav"][k % 6],
        ["ith", "oda", "uk", "ermo", "ani"][k / 6]
    )
}

#[test]
fn people_are_told_by_their_heading_or_by_their_values_and_never_listed() {
    let people = [
        ("PatientName", numbered(4, made_up), 40),
        ("fullname", numbered(4, made_up), 40),
        ("Nachname", numbered(4, made_up), 40),
        ("Patientenname", numbered(4, made_up), 40),
        ("name", numbered(4, made_up), 40),
        ("patient", numbered(4, |k| format!("{} {}", made_up(k), made_up(29 - k))), 40),
        ("v1", numbered(12, |k| format!("S{k:02}")), 10),
        ("patient_id", numbered(12, |k| (7300 + k).to_string()), 50),
        ("v1", numbered(5, |k| format!("Person {k:02}")), 40),
        ("v1", listed("Anna Vorith|MÜLLER, Q.|Dr Zanuk|Ulmani Garcia"), 40),
        ("v1", numbered(12, |k| format!("{} {}", made_up(k), made_up(29 - k))), 10),
        ("v1", numbered(12, |k| format!("PX-{}", 4100 + 7 * k)), 10),
        ("v1", numbered(12, |k| (40_213_377 + 91 * k).to_string()), 10),
        ("v1", numbered(30, made_up), 8),
        ("v1", numbered(3, |k| format!("{}@example.org", made_up(k))), 40),
    ];
    for (heading, values, rows) in people {
        for flags in [String::new(), format!("--categorical {heading}")] {
            let sent = described(heading, &values, rows, &flags);
            assert!(!sent.contains(&format!("\"{}\"", values[1])), "{heading} {flags}: {sent}");
        }
        let sent =
            described(heading, &values, rows, &format!("--categorical {heading} --not-personal {heading}"));
        assert_says(&sent, &[&format!("\"{}\"", values[1])]);
    }
}

#[test]
fn ordinary_categories_are_listed() {
    let categories = [
        ("drug_name", listed("Aspirin|Heparin|Warfarin"), 10),
        ("finding", listed("ANA positive|ANA negative"), 40),
        ("finding", listed("MS relapsing|DR Mild|MR contrast|Li-ion"), 40),
        ("stage", listed("pT1|pT2|pT3"), 40),
        ("patient_group_name", listed("control|treated"), 40),
        ("icd", listed("I21|J18|E11|C50|F32|K35|N18|S72|G40|A41"), 15),
        ("age", numbered(10, |k| format!("Age {}", 20 + 5 * k)), 15),
        ("ethnicity", listed("White|Black|Asian|Other"), 10),
        ("hospital", listed("St Mary|St John|San Jose General"), 10),
        ("patient_type", listed("Patient transfer|Day case|Emergency"), 10),
        (
            "month",
            listed("January|February|March|April|May|June|July|August|September|October|November|December"),
            6,
        ),
        ("age_band", numbered(10, |k| format!("{}0-{}9 years", k, k)), 8),
        ("county", numbered(30, made_up), 25),
        ("hour", numbered(24, |k| k.to_string()), 6),
    ];
    for (heading, values, rows) in categories {
        assert_says(&described(heading, &values, rows, ""), &[&format!("\"{}\"", values[1])]);
    }
}

#[test]
fn a_coordinator_cannot_ask_about_single_people() {
    let named = |sheet: Sheet| sheet.with("who", |_, row| format!("Patient {}", row / 50));
    let folder = Folder::with(&three(|_, sheet| named(sheet)));
    let ask = "--response y --categorical who --keep who";
    folder.refuses(
        1,
        &format!("analyze {ask} north.csv south.csv"),
        "cannot_be_category north who stands_for_people",
    );
    assert_has(&folder.call("analyze --response y north.csv"), &["column_left_out who --not-personal"]);
    folder.refuses(1, "analyze --response y --split-by who north.csv", "split_by_people who");

    // The levels reach the plan from an accomplice, and north is asked about them all the same.
    folder.ok("site describe north.csv > north0.json");
    folder.ok("site describe south.csv --not-personal who > south0.json");
    folder.ok(&format!("central plan --seed 1 {ask} north0.json south0.json > plan.json"));
    folder.ok("site select north.csv plan.json > north1.json");
    folder.ok("site select south.csv plan.json --not-personal who > south1.json");
    folder.ok("central merge plan.json north1.json south1.json > model.json");
    folder.ok("site summarize north.csv model.json > north3.json");
    folder.ok("site summarize south.csv model.json --not-personal who > south3.json");
    let report =
        Report::from_json(&folder.ok("central infer --format json model.json north3.json south3.json"))
            .unwrap();
    let people: Vec<_> = report.fits[0].coefficients.iter().filter(|c| c.name.starts_with("who=")).collect();
    assert!(people.len() == 7 && people.iter().all(|c| c.sites.iter().all(|site| site.site == "south")));
    assert_has(&report, &["category_not_reported north who"]);
    assert_estimates(&report, "a", 2.0);
}

#[test]
fn a_first_row_is_not_sent_as_the_header() {
    let folder = Folder::with(&[]);
    let body: String =
        (0..30).map(|k| format!("{},{},{}.5,{k}\n", made_up(k), ["east", "west"][k % 2], 20 + k)).collect();
    for first in [
        "SECRET,east,,12.49",
        "SECRET,north,NA,7",
        "SECRET,east,unknown,7",
        "SECRET,north,refer,12.49",
        "SECRET,north,<5,7",
        "SECRET,north,NA,?",
        ",,,\nSECRET,west,,",
    ] {
        folder.write("north.csv", &format!("{first}\n{body}"));
        let ran = folder.call("site describe north.csv");
        assert_eq!((ran.code, ran.out.as_str()), (1, ""), "{first}");
        assert_has(&ran, &["no_header"]);
    }
    folder.write("words.csv", "SECRET,yes,2020-01-31\nOther,no,2021-02-03\nThird,yes,2019-07-07\n");
    folder.refuses(1, "site describe words.csv", "no_header");
    for header in
        ["label,east,bmi,stay", "Vorith,east,bmi,", "label,ward,Na,stay", "label,ward,bmi,2019", "n,t,f,y"]
    {
        folder.write("north.csv", &format!("{header}\n{body}"));
        folder.ok("site describe north.csv");
    }
}
