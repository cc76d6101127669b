//! Codes for missing, rows that are not people, and cells that are not what they seem.

use crate::diagnostics::{assert_has, has};
use crate::formats::{column, described};
use crate::support::{Folder, Sheet, three};
use fedquant::{ReadOptions, Skip};
use serde_json::Value;

const ANALYZE: &str = "analyze --response y --seed 1 --format csv --central centre.csv north.csv south.csv";

/// Columns as a hospital has them.
fn ward(sheet: Sheet) -> Sheet {
    let rounded = |x: f64, places: i32| (x * 10f64.powi(places)).round() / 10f64.powi(places);
    sheet
        .with("age", |_, row| 18 + row * 37 % 73)
        .with("height", |s, row| rounded(170.0 + 9.0 * s.at("d", row), 1))
        .with("cost", |s, row| rounded(900.0 * s.at("e", row).exp(), 0))
        .with("pain", |_, row| 1 + row * 7 % 5)
        .with("flag", |_, row| row / 7 % 2)
        .with("scale", |_, row| row * 3 % 11)
        .with("crp", |s, row| rounded(5.0 * (0.8 * s.at("b", row)).exp(), 1))
        .with("sex", |_, row| 1 + row / 3 % 2)
        .with("visits", |s, row| (3.0 * s.at("c", row).powi(2)).floor())
        .with("y", |s, row| rounded(30.0 + s.at("y", row), 2))
}

fn plain(text: &str) -> Value {
    described(text, |_| {}).unwrap()
}

fn set(sheet: Sheet, name: &str, rows: usize, cell: &str) -> Sheet {
    let mut sheet = sheet;
    let (_, cells) = sheet.0.iter_mut().find(|(other, _)| other == name).unwrap();
    cells.iter_mut().skip(11).step_by(13).take(rows).for_each(|own| *own = cell.to_owned());
    sheet
}

#[test]
fn a_code_for_missing_is_named_with_its_mend() {
    let sheet = ward(Sheet::simulated(1, 400));
    assert!(!plain(&sheet.csv()).to_string().contains("warnings"));
    let codes = [
        ("height", "999"),
        ("height", "999.9"),
        ("height", "-1"),
        ("height", "0"),
        ("height", "888"),
        ("y", "-99"),
        ("y", "99"),
        ("y", "9999"),
        ("age", "999"),
        ("age", "99"),
        ("age", "-9"),
        ("cost", "999999"),
        ("cost", "9999"),
        ("cost", "-8"),
        ("pain", "9"),
        ("pain", "8"),
        ("pain", "77"),
        ("pain", "-1"),
        ("sex", "9"),
        ("visits", "-1"),
        ("visits", "998"),
        ("a", "-999"),
        ("height", "99.9"),
        ("y", "0"),
        ("flag", "-1"),
        ("scale", "-1"),
        ("crp", "99"),
    ];
    for (name, code) in codes {
        let coded = set(sheet.clone(), name, 16, code).csv();
        assert_has(&plain(&coded), &[&format!("missing_codes {name} {code} --missing {name}={code}")]);
        let mended = described(coded, |own| own.missing = vec![format!("{name}={code}")]).unwrap();
        assert_eq!(mended, plain(&set(sheet.clone(), name, 16, "").csv()), "{name}={code}");
    }
}

#[test]
fn true_values_with_a_codes_digits_are_left_alone() {
    let sheet = ward(Sheet::simulated(1, 400))
        .with("score", |_, row| row % 10)
        .with("percent", |_, row| 99 - row * row % 31);
    let sheet =
        set(set(sheet, "age", 1, "99"), "cost", 1, "999").with("change", |_, row| (row % 4) as i32 - 1);
    assert!(!plain(&sheet.csv()).to_string().contains("warnings"));
}

#[test]
fn a_code_can_be_missing_in_one_column_and_true_in_the_next() {
    let sheets = |codes: [&str; 2]| {
        three(|_, sheet| {
            let sheet = ward(sheet).renamed("pain", "pain(1-5)").with("age", |_, row| 8 + row % 80);
            sheet.with("pain(1-5)", |s, row| {
                if row % 20 < 2 { codes[row % 2].to_owned() } else { s.cell("pain(1-5)", row) }
            })
        })
    };
    let (coded, clean) = (Folder::with(&sheets(["8", "9"])), Folder::with(&sheets(["", ""])).ok(ANALYZE));
    assert_has(&coded.call(ANALYZE), &["missing_codes centre north south 8 9 'pain(1-5)=8,pain(1-5)=9'"]);
    assert_eq!(coded.ok(&format!("{ANALYZE} --missing pain(1-5)=8,9")), clean);
    let [own, all] =
        ["pain(1-5)=8,9", "8,9"].map(|codes| coded.ok(&format!("{ANALYZE} --keep age --missing {codes}")));
    assert_ne!(own, all);
    assert_has(&coded.call(&format!("{ANALYZE} --missing pian=9")), &["options_for_unknown_columns pian"]);
    assert!(!has(&coded.call(&format!("{ANALYZE} --exclude pain(1-5)")), "missing_codes"));
}

#[test]
fn statisticians_marks_for_missing_are_missing_and_na_can_be_a_level() {
    let sheet = ward(Sheet::simulated(1, 400));
    for mark in [".a", ".z", ".R", "._", "#NULL!"] {
        assert_eq!(
            plain(&set(sheet.clone(), "age", 9, mark).csv()),
            plain(&set(sheet.clone(), "age", 9, "").csv())
        );
    }
    let endings = sheet.clone().with("g", |_, row| [".c", ".h", ".cpp"][row % 3]);
    assert_eq!(column(&plain(&endings.csv()), "g")["levels"].as_array().unwrap().len(), 3);
    let with_levels =
        |levels: [&str; 3]| set(sheet.clone(), "age", 9, "NA").with("g", |_, row| levels[row % 3]).csv();
    for levels in [
        ["NA", "EU", "AS"],
        ["NA", "ZA", "BW"],
        ["NA", "EMEA", "APAC"],
        ["Na", "K", "Ca"],
        ["NA", "EU", "ASIA"],
    ] {
        let entry = format!("g={}", levels[0]);
        assert_has(&plain(&with_levels(levels)), &[&format!("level_read_as_missing --not-missing {entry}")]);
        let kept = described(with_levels(levels), |own| own.not_missing = vec![entry]).unwrap();
        assert_eq!([&column(&kept, "g")["missing"], &column(&kept, "age")["missing"]], [0, 9]);
        assert_eq!(column(&kept, "g")["levels"][0], levels[0]);
    }
    let from_r = with_levels(["NA", "EU", "AS"]).replace("EU", "\"EU\"").replace("AS", "\"AS\"");
    for text in [
        with_levels(["NA", "low", "high"]),
        with_levels(["NA", "NY", "TX"]),
        with_levels(["NA", "M", "F"]),
        from_r,
    ] {
        assert!(!plain(&text).to_string().contains("warnings"));
    }
}

const PEOPLE: &str = "name,age,height,stay\nAl,56,165.1,34.93\nBo,43,150.7,25.31\nCy,45,173.4,34.29\nDi,71,178.8,40.53\n\
    Ed,89,167.4,37.6\nFa,30,165.5,37.26\n";

#[test]
fn a_second_header_is_skipped_and_a_first_person_is_not() {
    let with = |lines: &str| PEOPLE.replacen('\n', &format!("\n{lines}\n"), 1);
    let import = r#""{""ImportId"":""QID1""}""#;
    for lines in [
        ",years,cm,days",
        ",,(cm),[d]",
        ",,cm,",
        ",-,$,-",
        &format!("Your name,How old are you?,Height,Days\n{import},{import},{import},{import}2")[..],
    ] {
        let found = plain(&with(&lines.replace("\"2", "2\"")));
        assert_eq!(found["fingerprint"], plain(PEOPLE)["fingerprint"], "{lines}");
        assert_has(&found, &["rows_of_labels"]);
    }
    for line in [
        "Gi,unknown,refused,NA",
        "Gi,withdrew,withdrew,withdrew",
        "Gi,old,170,33",
        "Gi,<18,>200,",
        "Gi,45,not done,haemolysed",
    ] {
        assert_eq!(plain(&with(line))["rows"], 7, "{line}");
    }
}

#[test]
fn a_footer_is_known_by_its_arithmetic() {
    let footers = [
        "Mean,55.67,166.82,34.99\nSD,21.37,9.49,5.23\n",
        "\n,55.666667,166.816667,34.986667\n",
        "Min,30,150.7,25.31\nMax,89,178.8,40.53\nN,6,6,6\nAverage,55.7,166.8,35.0\n",
        "Keskiarvo,55.667,166.817,34.987\n",
        "Total,334,1000.9,209.92\n",
        "Median,50.5,166.45,36.095\n",
        "Mean,55.67,166.82,34.99\nRange,59,28.1,15.22\nCV,0.38,0.06,0.15\n",
    ];
    for footer in footers {
        let found = plain(&format!("{PEOPLE}{footer}"));
        assert_eq!(found["fingerprint"], plain(PEOPLE)["fingerprint"], "{footer}");
        assert_has(&found, &["footer_skipped"]);
    }
    let in_numbers = |text: &str| {
        text.lines().map(|line| line.split_once(',').unwrap().1.to_owned() + "\n").collect::<String>()
    };
    assert_eq!(
        plain(&(in_numbers(PEOPLE) + "mean,166.82,34.99\n"))["fingerprint"],
        plain(&in_numbers(PEOPLE))["fingerprint"]
    );
    let numbers =
        Sheet(ward(Sheet::simulated(1, 201)).0.into_iter().filter(|(name, _)| name != "g").collect());
    for rank in [0, 100, 200] {
        let of_column = |(name, _): &(String, _)| {
            let mut cells: Vec<f64> = (0..201).map(|row| numbers.at(name, row)).collect();
            cells.sort_by(f64::total_cmp);
            cells[rank].to_string()
        };
        assert_eq!(
            plain(&(numbers.csv() + &numbers.0.iter().map(of_column).collect::<Vec<_>>().join(",")))["rows"],
            201
        );
    }
    for person in ["Max,52,181.0,31.5\n", "SD,56,167,35\n", "Gi,56,166.8,29.1\n"] {
        assert_eq!(plain(&format!("{PEOPLE}{person}"))["rows"], 7, "{person}");
    }
    let of_some = described(format!("{PEOPLE}Mean (men),57.3,168.6,35.61\n"), |_| {}).unwrap_err();
    assert_has(&of_some, &["totals_row 8"]);
    let long = Sheet::simulated(1, 60);
    let stale = long.clone().with("g", |s, row| {
        ["Mean", "SD"].get(row.wrapping_sub(58)).map_or(s.cell("g", row), |own| own.to_string())
    });
    assert_has(&described(stale.csv(), |_| {}).unwrap_err(), &["totals_row 60"]);
    assert_has(&plain(&set(long, "g", 1, "Total").csv()), &["possible_totals_row 13"]);
}

#[test]
fn a_footer_reaches_no_share_of_a_split() {
    let sheet = Sheet::simulated(1, 400);
    let means = sheet.0.iter().map(|(name, _)| (0..400).map(|row| sheet.at(name, row)).sum::<f64>() / 400.0);
    let footer: Vec<String> =
        means.map(|mean| if mean.is_nan() { String::new() } else { format!("{mean:.4}") }).collect();
    let folder = Folder::with(&[("clean".to_owned(), sheet.clone())]);
    folder.write("footed.csv", &(sheet.csv() + &footer.join(",")));
    let [clean, footed] = ["clean", "footed"]
        .map(|name| folder.ok(&format!("analyze --response y --seed 1 --split 2 --format csv {name}.csv")));
    assert_eq!(clean, footed);
}

#[test]
fn duplicates_are_counted_unless_people_could_be_so_alike() {
    let skipping = |own: &mut ReadOptions| own.skip = vec![Skip::Duplicates];
    let once = ward(Sheet::simulated(1, 200)).csv();
    let rows: Vec<&str> = once.lines().skip(1).collect();
    for again in [rows.clone(), rows.iter().rev().step_by(8).copied().collect()] {
        let twice = once.clone() + &again.join("\n");
        assert_has(&plain(&twice), &[&format!("many_duplicate_rows {} --skip", again.len())]);
        assert_eq!(described(&twice, skipping).unwrap()["fingerprint"], plain(&once)["fingerprint"]);
        let numbered: String = twice
            .lines()
            .enumerate()
            .map(|(line, text)| {
                format!("{},{text}\n", line.to_string().replace("0", if line == 0 { "n" } else { "0" }))
            })
            .collect();
        assert_has(&plain(&numbered), &["many_duplicate_rows"]);
    }
    let mut survey = Sheet::simulated(1, 900);
    survey
        .0
        .iter_mut()
        .flat_map(|(_, cells)| cells)
        .for_each(|cell| *cell = cell.parse::<f64>().map_or(0.0, |x| (x / 2.0).round() + 0.0).to_string());
    assert!(!plain(&survey.csv()).to_string().contains("duplicate"));
    assert_eq!(described(survey.csv(), skipping).unwrap()["rows"], 900);
    survey.0.iter_mut().for_each(|(_, cells)| cells.extend_from_within(..));
    let doubled = survey.with("id", |_, row| format!("P{row}")).csv();
    assert_has(&plain(&doubled), &["many_duplicate_rows 900 1800"]);
    assert_has(&plain(&once.repeat(2)), &["repeated_header 202"]);
}

#[test]
fn a_unit_that_every_cell_shares_is_read_as_a_sign_is() {
    let sheets = |spell: &dyn Fn(usize, &Sheet, usize) -> [String; 3]| {
        three(|site, sheet| {
            let sheet = ward(sheet);
            (0..3).fold(sheet.clone(), |own, j| {
                own.with(["age", "pain", "y"][j], |_, row| spell(site, &sheet, row)[j].clone())
            })
        })
    };
    let bare = |_: usize, s: &Sheet, row: usize| ["age", "pain", "y"].map(|name| s.cell(name, row));
    let line = format!("{ANALYZE} --keep age,pain");
    let with_units = sheets(&|site, s, row| match bare(site, s, row) {
        [age, pain, y] if site == 1 => {
            [age + " years", format!("{pain} point{}", if pain == "1" { "" } else { "s" }), y + "mg/dL"]
        }
        cells => cells,
    });
    assert_eq!(Folder::with(&with_units).ok(&line), Folder::with(&sheets(&bare)).ok(&line));

    let sheet = Sheet::simulated(1, 6000);
    let found = plain(
        &sheet
            .with("mass", |_, row| format!("{}.5 kg", row))
            .with("dose", |_, row| format!("{} mg", 10 << (row % 3)))
            .with("age", |_, row| format!("{} {}", row % 900, ["years", "months"][row % 2]))
            .csv(),
    );
    assert_eq!(
        ["mass", "dose", "age"].map(|name| column(&found, name)["kind"].clone()),
        ["number", "category", "text"]
    );
    assert_has(&found, &["several_units"]);

    let ages = Sheet::simulated(1, 400)
        .with("age", |_, row| format!("{} years", 18 + row % 70))
        .with("ward", |_, row| format!("{} West", row % 12));
    assert_eq!(column(&plain(&ages.csv()), "ward")["kind"], "category");
    for (cell, words) in
        [("unknown", "stray_text 13"), ("<1 years", "detection_limit"), ("999", "missing_codes age=999")]
    {
        assert_has(&plain(&set(ages.clone(), "age", 9, cell).csv()), &[words]);
    }
}

#[test]
fn ticked_answers_are_no_decimals() {
    let file = |cells: &[&str], other: &str| {
        let rows = (0..60).map(|row| format!("{};{row}{other}\n", cells[row % cells.len()]));
        plain(&("ticked;y\n".to_owned() + &rows.collect::<String>()))
    };
    let kind = |cells: &[&str], other: &str| column(&file(cells, other), "ticked").clone();
    assert_eq!(kind(&["1,2", "1,2", "3"], ".5")["levels"], serde_json::json!(["1,2", "3"]));
    assert_has(&file(&["1", "2", "3", "1,2", "2,3"], ""), &["commas_read_as_decimals ticked --categorical"]);
    assert_eq!(kind(&["1", "1,5", "2", "2,5", "5"], "")["warnings"], Value::Null);
    for (cells, other, expected) in [
        (&["1", "1,10", "2,3", "1,2,3"][..], ".5", "category"),
        (&["1", "2", "3", "1,2", "2,3"], "", "number"),
        (&["0", "1", "2", "0,1", "1,2", "99"], ".5", "category"),
        (&["0,1", "0,3", "0,5", "1"], ".5", "number"),
        (&["1", "2", "3", "1,2", "2,3"], ",5", "number"),
        (&["1", "1,3", "1,7", "2", "2,3"], "", "number"),
        (&["1,2", "2,2", "3,1"], ".5", "number"),
    ] {
        assert_eq!(kind(cells, other)["kind"], expected, "{cells:?} beside {other}");
    }
}

#[test]
fn a_detection_limit_is_not_called_missing() {
    let with =
        |cell: &str| Folder::with(&three(|site, sheet| set(ward(sheet), "cost", 20 * (site % 2), cell)));
    for cell in ["<2", "< 0.5", "≥9000", "<LOD", "below limit"] {
        let refusal = with(cell).call(ANALYZE);
        assert_has(&refusal, &["detection_limit cost 13"]);
        assert!(!refusal.err.contains("--missing"), "{}", refusal.err);
    }
    assert_eq!(
        with("<2").ok(&format!("{ANALYZE} --keep cost --at-limit cost")),
        with("2").ok(&format!("{ANALYZE} --keep cost"))
    );
}

#[test]
fn columns_may_be_parted_by_spaces() {
    let padded: String = PEOPLE
        .lines()
        .map(|line| line.split(',').map(|cell| format!("{cell:>9}")).collect::<String>() + "  \r\n")
        .collect();
    let with_commas = PEOPLE.replace(',', " ").replace('.', ",");
    for text in
        [PEOPLE.replace(',', " "), padded, with_commas, format!("Ward seven\n{}", PEOPLE.replace(',', " "))]
    {
        assert_eq!(plain(&text)["fingerprint"], plain(PEOPLE)["fingerprint"], "{text}");
    }
    let headless = PEOPLE.split_once('\n').unwrap().1.replace(',', " ");
    assert_has(&described(headless, |_| {}).unwrap_err(), &["no_header"]);
    assert_has(&described("Dear all\nthe file\nis late\n", |_| {}).unwrap_err(), &["no_columns"]);
}
