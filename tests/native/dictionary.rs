//! A data dictionary: reading one, drafting one, and checking the sites against it.

use crate::cohort::assert_same_intervals;
use crate::diagnostics::{assert_has, has};
use crate::support::{Folder, Sheet, assert_says, names, run, three, with};
use fedquant::{Dictionary, Error, Report};
use serde_json::{Value, json};
use std::io::Cursor;

fn read(text: &str) -> Result<Dictionary, Error> {
    Dictionary::read(Cursor::new(text))
}

fn under(dictionary: &str, sheets: &[(String, Sheet)]) -> Report {
    run(sheets, &with(|own| own.dictionary = read(dictionary).unwrap())).unwrap()
}

#[test]
fn a_spreadsheet_is_read_in_any_of_its_forms() {
    let rows = [
        ["Name", "Label", "Type", "Unit", "Levels", "Min", "Max", "Missing"],
        ["weight", "Körpergewicht", "number", "kg", "", "30", "250.5", "999 | n/a"],
        ["smoker", "", "Yes/No", "", "1 = yes | 2 = no", "", "", ""],
    ];
    let expected = json!([
        {"name": "weight", "label": "Körpergewicht", "type": "number", "unit": "kg", "min": 30.0, "max": 250.5, "missing": ["999", "n/a"]},
        {"name": "smoker", "type": "yes_no", "levels": [{"code": "1", "label": "yes"}, {"code": "2", "label": "no"}]},
    ]);
    let text = |delimiter: &str| rows.map(|row| row.join(delimiter)).join("\r\n");
    let mut workbook = rust_xlsxwriter::Workbook::new();
    workbook.add_worksheet().write_row_matrix(0, 0, rows).unwrap();
    let files = [
        text(",").into_bytes(),
        format!("\u{feff}Our variables\n\n{}", text(";").replace("250.5", "250,5")).into_bytes(),
        "\u{feff}".encode_utf16().chain(text("\t").encode_utf16()).flat_map(u16::to_le_bytes).collect(),
        workbook.save_to_buffer().unwrap(),
    ];
    for (form, bytes) in files.into_iter().enumerate() {
        let dictionary = Dictionary::read(Cursor::new(bytes)).unwrap();
        assert_eq!(json!(dictionary), expected, "form {form}");
        assert_eq!(read(&fedquant::front_end::dictionary_as_csv(&dictionary)).unwrap(), dictionary);
    }
}

#[test]
fn redcaps_dictionary_is_read_as_it_is() {
    let text = r#""Variable / Field Name","Form Name","Section Header","Field Type","Field Label","Choices, Calculations, OR Slider Labels","Field Note","Text Validation Type OR Show Slider Number","Text Validation Min","Text Validation Max",Identifier?,"Branching Logic (Show field only if...)","Required Field?"
record_id,intake,,text,"Record ID",,,,,,y,,
intro,intake,,descriptive,"Please fill this in",,,,,,,,
seen,intake,,text,"Date seen",,,date_dmy,2020-01-01,today,,,
weight,intake,,text,"<b>Weight</b>",,kg,number_1dp,30,250,,,y
race,intake,,radio,Race,"1, White | 2, Asian, or Asian British",,,,,,,
drugs,intake,,checkbox,Drugs,"1, Statin | -9, Unknown",,,,,,,
ill,intake,,yesno,Ill?,,,,,,,,
bmi,intake,,calc,BMI,"round([weight]*10000/([height]^(2)),1)",,,,,,,
"#;
    let all = json!(read(text).unwrap());
    let field = |name: &str| Value::from_iter(all.as_array().unwrap().iter().map(|own| own[name].clone()));
    assert_eq!(
        field("name"),
        json!(["record_id", "seen", "weight", "race", "drugs___1", "drugs____9", "ill", "bmi"])
    );
    assert_eq!(
        field("type"),
        json!(["text", "date", "number", "category", "yes_no", "yes_no", "yes_no", "number"])
    );
    assert_eq!(
        all[2],
        json!({"name": "weight", "label": "Weight", "type": "number", "unit": "kg", "min": 30.0, "max": 250.0})
    );
    assert_eq!(all[3]["levels"][1], json!({"code": "2", "label": "Asian, or Asian British"}));
}

#[test]
fn a_faulty_dictionary_is_refused_with_its_cause() {
    for (text, expected) in [
        ("", "not_a_dictionary"),
        ("name,age,weight\nAnn,31,60\n", "not_a_dictionary"),
        ("name,type\na,number\n,number\n", "unnamed_variable 3"),
        ("name,type\na,number\nA,date\n", "repeated_variable"),
        ("name,type\na,nubmer\n", "unknown_variable_type nubmer"),
        ("name,min,max\na,5,1\n", "reversed_range a"),
        ("name,min\na,low\n", "unreadable_limit low"),
        ("name;max\na;1,500\n", "unreadable_limit 1,500"),
        ("name,levels\na,1 = x | 1 = z\n", "repeated_code a"),
        ("name,type,levels\na,yes/no,1 = left | 2 = right\n", "levels_of_yes_no a"),
    ] {
        assert_has(&read(text).unwrap_err(), &[expected]);
    }
}

#[test]
fn it_gives_codes_their_labels_makes_gaps_and_limits_the_candidates() {
    let gap = |mark: &'static str| {
        move |s: &Sheet, row: usize| if row.is_multiple_of(25) { mark.to_owned() } else { s.cell("a", row) }
    };
    let coded = three(|site, own| {
        let code = |s: &Sheet, row: usize| {
            ["", "low", "mid", "high"].iter().position(|own| *own == s.cell("g", row)).unwrap()
        };
        if site == 1 { own.with("a", gap("unknown")) } else { own.with("a", gap("-999")).with("g", code) }
    });
    let report = under(
        "name,label,unit,levels,missing\ny,stay,days,,\na,age,years,,-999|unknown\nb,,,,\ng,,,1=low|2=mid|3=high,\n",
        &coded,
    );
    let clean = run(
        &three(|_, own| own.with("a", gap(""))),
        &with(|own| own.exclude = crate::support::list("c,d,e")),
    );
    assert_same_intervals(&report, &clean.unwrap());
    assert_eq!(names(&report, "g"), ["g=high", "g=mid"]);
    assert!(report.warnings.is_empty(), "{:?}", report.warnings);
    assert_has(&report, &["not_in_dictionary c d e"]);
    assert_says(&report.to_words(), &["median of stay", "more of age"]);
}

const STUDY: &str = "name,type,unit,levels,min,max\ny,number,,,,\nweight,number,kg,,30,150\nsmoker,yes/no,,,,\ng,category,,low|mid|high,,\n";

fn clinical(sheet: Sheet) -> Sheet {
    sheet
        .with("weight", |s, row| 75.0 + 10.0 * s.at("a", row))
        .with("smoker", |_, row| u8::from(row % 3 == 0))
}

fn at_south(change: impl Fn(Sheet) -> Sheet) -> Vec<(String, Sheet)> {
    three(|site, own| if site == 2 { change(clinical(own)) } else { clinical(own) })
}

#[test]
fn each_mismatch_comes_with_a_mend_that_gives_the_clean_result() {
    let clean = under(STUDY, &at_south(|own| own));
    assert!(clean.warnings.is_empty(), "{:?}", clean.warnings);
    let pounds = |own: Sheet| own.with("weight", |s, row| s.at("weight", row) / 0.453_592_37);
    let cases = [
        (at_south(|own| pounds(own).renamed("weight", "wt_lb")), "variable_absent"),
        (
            at_south(|own| {
                own.with("smoker", |s, row| if s.at("smoker", row) > 0.0 { "ja" } else { "nein" })
            }),
            "unknown_levels",
        ),
        (at_south(|own| own.with("g", |s, row| s.cell("g", row)[..1].to_uppercase())), "unknown_levels"),
    ];
    for (sheets, code) in cases {
        let mut settings = with(|own| own.dictionary = read(STUDY).unwrap());
        let found = match run(&sheets, &settings) {
            Ok(report) => report.diagnostics.into_iter().find(|own| own.code == code).unwrap(),
            Err(error) => error.diagnostic().clone(),
        };
        assert_has(&json!({"diagnostics": [found]}), &[code]);
        let fixes = found.fixes;
        settings.define = fixes.iter().find(|own| own.setting == "define").unwrap().values.clone();
        let mended = run(&sheets, &settings).unwrap();
        assert!(mended.warnings.is_empty(), "{:?}: {:?}", settings.define, mended.warnings);
        assert_same_intervals(&mended, &clean);
    }
    assert_has(&under(STUDY, &at_south(pounds)), &["out_of_range weight south"]);
    // Which of 1 and 2 is yes, only the site can say.
    let ones_and_twos = under(STUDY, &at_south(|own| own.with("smoker", |s, row| 2.0 - s.at("smoker", row))));
    let warning = ones_and_twos.diagnostics.iter().find(|own| own.code == "unknown_levels").unwrap();
    assert!(warning.fixes.iter().all(|own| own.values.is_empty()));
}

#[test]
fn a_site_checks_its_file_before_anything_leaves_and_keeps_rare_findings_to_itself() {
    let folder = Folder::with(&at_south(|own| {
        own.renamed("smoker", "smk")
            .with("weight", |s, row| if row == 7 { 151.5 } else { s.at("weight", row) })
    }));
    folder.write("study.csv", STUDY);
    let described = folder.call("site describe south.csv --dictionary study.csv");
    assert_has(&described, &["variable_absent smoker smk", "out_of_range weight"]);
    assert!(!has(&described.out, "out_of_range"));
    assert!(!has(
        &folder.call("site describe south.csv --dictionary study.csv --define smoker=smk"),
        "variable_absent"
    ));
}

#[test]
fn a_draft_has_what_most_sites_describe_and_is_safe_in_a_spreadsheet() {
    let sheets =
        at_south(|own| own.renamed("weight", "weight_lb").with("smoker", |s, row| 2.0 - s.at("smoker", row)));
    let sheets: Vec<_> = sheets.into_iter().map(|(name, own)| (name, own.renamed("e", "=1+1"))).collect();
    let folder = Folder::with(&sheets);
    for site in ["centre", "north", "south"] {
        folder.ok(&format!("site describe {site}.csv > {site}.json"));
    }
    let draft = folder.ok("dictionary centre.json north.json south.json > draft.csv");
    assert_eq!(draft, folder.ok("dictionary centre.csv north.csv south.csv"));
    assert_says(
        &draft,
        &["\nsmoker,,yes/no,", "\ng,,category,,high | low | mid,", "\nweight,,number,", "\n'=1+1,"],
    );
    assert!(!draft.contains("weight_lb"));
    let planned =
        folder.ok("central plan --response y --dictionary draft.csv centre.json north.json south.json");
    assert_has(&planned, &["variable_absent weight south weight_lb", "unknown_levels smoker south"]);
    assert!(!has(&planned, "not_in_dictionary =1+1"));
}

#[test]
fn a_response_or_an_exposure_under_another_name_is_refused_with_its_mend() {
    let sheets = at_south(|own| own.renamed("weight", "weight_kg"));
    for settings in [crate::support::seeded("weight"), with(|own| own.exposure = vec!["weight".to_owned()])] {
        let error = run(&sheets, &settings).unwrap_err();
        assert_has(&error, &["column_needs_mending weight south"]);
        assert_eq!(error.diagnostic().fixes[0].values, ["south: weight = weight_kg"]);
    }
}

#[test]
fn a_code_for_missing_is_dropped_before_a_site_converts_its_unit() {
    let gaps = |mark: &'static str, factor: f64| {
        at_south(move |own| {
            own.with("weight", |s, row| {
                if row % 30 == 0 { mark.to_owned() } else { (s.at("weight", row) * factor).to_string() }
            })
        })
    };
    let dictionary = "name,type,missing\ny,number,\nweight,number,999\n";
    let mut settings = with(|own| own.dictionary = read(dictionary).unwrap());
    settings.define = vec!["south: weight = weight / 2.2046".to_owned()];
    assert_same_intervals(&run(&gaps("999", 2.2046), &settings).unwrap(), &under(dictionary, &gaps("", 1.0)));
}
