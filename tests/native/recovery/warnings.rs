//! Looks in a study's messages for the cells that the checks for misread files notice.

use crate::support::{Folder, three};
use fedquant::Message;
use serde_json::Value;

#[test]
fn a_warning_quotes_a_value_only_if_the_rules_allow_it() {
    for (rows, per_home, rule) in
        [(1, 1, 5), (4, 1, 5), (5, 1, 5), (7, 1, 8), (2, 1, 2), (12, 3, 5), (15, 3, 5)]
    {
        let folder = Folder::with(&three(|site, sheet| {
            let is_coded = |row: usize| site == 1 && row < rows;
            sheet
                .with("home", |_, row| format!("H{}", row / per_home))
                .with("d", |s, row| if is_coded(row) { -7777.0 } else { s.at("d", row) })
                .with("pain", |_, row| if site == 1 && row == 99 { 8888 } else { row % 5 })
                .with("region", |_, row| if is_coded(row) { "NA" } else { ["EU", "AS"][row / 3 % 2] })
                .with("street", |_, row| {
                    if row < 3 {
                        format!("{row}4 Mill Lane")
                    } else {
                        (if row < 9 { "0" } else { "" }).to_owned()
                    }
                })
                .with("crp", |_, row| {
                    if site == 1 && row == 7 { "<0.4321".to_owned() } else { (row % 50).to_string() }
                })
        }));
        let file = folder.read("north.csv").replacen('\n', "\nSECRET,mg,cm,kg,s,,,,,,,\n", 1);
        folder.write("north.csv", &file);
        let cluster = if per_home > 1 { "--cluster home" } else { "" };
        let own = format!("north.csv --min-rows {rule} {cluster}");
        let described = folder.call(&format!("site describe {own}"));
        folder.write("north0.json", &described.out);
        let plan = folder
            .ok(&format!("central plan --response y --exclude crp,street {cluster} north0.json > plan.json"));
        let selection = folder.ok(&format!("site select {own} plan.json > north1.json"));
        folder.ok("central merge plan.json north1.json > model.json");
        let sent =
            [described.out, plan, selection, folder.ok(&format!("site summarize {own} model.json"))].concat();
        for quote in ["d=-7777", "-7777 in", "region=NA"] {
            assert_eq!(
                sent.contains(quote),
                rows / per_home >= rule,
                "{quote}: {rows} rows under a rule of {rule}"
            );
            assert!(described.err.contains(quote), "the site is not shown {quote}");
        }
        assert!(rule <= 3 || !sent.contains("Mill Lane"));
        for secret in ["=8888", "8888 in", "<0.4321", "SECRET"] {
            assert!(!sent.contains(secret), "{secret} left the site");
        }
    }
}

#[test]
fn a_label_a_code_among_words_or_a_masked_age_leaves_only_if_enough_rows_have_it() {
    let folder = Folder::with(&three(|_, sheet| {
        sheet
            .with("side", |_, row| if row < 3 { "-7777" } else { ["left", "right"][row % 2] })
            .with("age", |_, row| if row < 3 { 301 + row } else { 20 + row % 69 })
    }));
    for rule in [3, 4] {
        // Three rows there have the value with this label.
        let labelled =
            folder.ok(&format!("site describe @tests/fixtures/declared/labels-a.sav --min-rows {rule}"));
        assert_eq!(labelled.contains("Ann Meier"), rule == 3);
        assert_eq!(
            Message::from_json(&labelled).unwrap().explanation(None).concat().contains("Ann Meier"),
            rule == 3
        );
        let described = folder.call(&format!("site describe north.csv --min-rows {rule}"));
        for quote in ["side=-7777", "masked_ages"] {
            assert_eq!(described.out.contains(quote), rule == 3, "{quote}");
            assert!(described.err.contains(quote), "the site is not shown {quote}");
        }
    }
}

#[test]
fn a_long_number_does_not_leave_because_its_file_calls_it_text_or_a_category() {
    for name in ["text.dta", "text.parquet", "categories.parquet"] {
        let describe = |flags: &str| {
            Folder::with(&[]).ok(&format!("site describe @tests/fixtures/declared/{name} {flags}"))
        };
        assert!(
            !describe("").contains("19450312") && describe("--not-personal born").contains("19450312"),
            "{name}"
        );
    }
}

/// The person who approves a message reads its words, so its codes' fields must add nothing to them.
#[test]
fn a_sites_diagnostics_hold_no_name_or_number_that_their_words_do_not() {
    let folder = Folder::with(&three(|_, sheet| {
        let sheet = sheet
            .with("w", |_, row| if row < 30 { 900 } else { 1 + row % 3 })
            .with("tiny", |s, row| format!("{:e}", s.at("e", row) * 1e-100));
        sheet
            .with("a", |s, row| if row < 3 { 61.2345 + row as f64 } else { s.at("a", row) })
            .with("d", |s, row| if row % 50 == 0 { -999.0 } else { s.at("d", row) })
            .with("crp", |_, row| if row == 7 { "<0.4321".to_owned() } else { (row % 50).to_string() })
    }));
    let mut codes = Vec::new();
    for flags in ["--exclude crp,w", "--exclude crp --weights w"] {
        folder.exchange(flags);
        for name in ["north0.json", "north3.json"] {
            let (text, message) = (folder.read(name), Message::from_json(&folder.read(name)).unwrap());
            let words = message.explanation(None).concat().replace(',', "");
            for mut own in
                serde_json::from_str::<Value>(&text).unwrap()["diagnostics"].as_array().unwrap().clone()
            {
                codes.push(own["code"].take());
                quoted(&own).iter().for_each(|fact| {
                    assert!(words.contains(&fact.replace(',', "")), "{fact} is not in {words}")
                });
            }
            assert!(["61.2345", "62.2345", "0.4321", "e-10"].iter().all(|cell| !words.contains(cell)));
        }
    }
    for code in ["stray_cells", "uneven_weights", "values_near_zero", "missing_codes", "detection_limit"] {
        assert!(codes.contains(&code.into()), "{code} is not in {codes:?}");
    }
}

/// Every text and number in it, but the names of codes and settings.
fn quoted(value: &Value) -> Vec<String> {
    match value {
        Value::Array(items) => items.iter().flat_map(quoted).collect(),
        Value::Object(fields) => fields
            .iter()
            .filter(|(name, _)| !["code", "setting"].contains(&name.as_str()))
            .flat_map(|(_, own)| quoted(own))
            .collect(),
        Value::String(text) => vec![text.clone()],
        Value::Null => Vec::new(),
        other => vec![other.to_string()],
    }
}
