//! What goes into a paper: the plots, the findings, the exclusions, and the tutorial that makes them.

use crate::cohort::assert_same_intervals;
use crate::support::{Folder, Sheet, assert_says, coefficient, list, run, seeded, three, with};
use fedquant::front_end::{Drawing, Inputs, html};
use fedquant::{Report, Settings};
use serde_json::{Value, json};

fn drawn(report: &Report, view: Value) -> Value {
    serde_json::to_value(Drawing::new(report, &serde_json::from_value(view).unwrap())).unwrap()
}

fn attribute(element: &str, name: &str) -> String {
    element.split(&format!(" {name}=\"")).nth(1).unwrap().split('"').next().unwrap().to_owned()
}

/// Each text with its x, in the order of the picture.
fn texts(svg: &str) -> Vec<(String, f64)> {
    let text = |line: &str| {
        (line.split(['>', '<']).nth(2).unwrap().replace('−', "-"), attribute(line, "x").parse().unwrap())
    };
    svg.lines().filter(|line| line.starts_with("<text")).map(text).collect()
}

/// A row's printed estimate and ends, and the ends of its line as a reader would take them from the axis.
fn read_off(svg: &str, name: &str, scale: fn(f64) -> f64) -> (Vec<f64>, Vec<f64>) {
    let row = svg.split(&format!("data-column=\"{name}\"")).nth(1).unwrap().split("</g>").next().unwrap();
    let printed = texts(row).last().unwrap().0.replace(['[', ']', ','], "");
    let below = texts(svg.rsplit("</g>").next().unwrap());
    let ticks: Vec<(f64, f64)> =
        below.iter().filter_map(|(text, x)| Some((scale(text.parse().ok()?), *x))).collect();
    let ((first, from), (last, to)) = (ticks[0], ticks[ticks.len() - 1]);
    let line = attribute(row.lines().find(|line| line.starts_with("<polyline")).unwrap(), "points");
    let ends = line.split(' ').map(|point| point.split(',').next().unwrap().parse::<f64>().unwrap());
    (
        printed.split(' ').map(|own| own.parse().unwrap()).collect(),
        ends.map(|x| first + (x - from) / (to - from) * (last - first)).collect(),
    )
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], within: f64) {
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < within),
        "{found:?} {expected:?}"
    );
}

fn labelled(settings: &mut Settings) {
    let pairs = |pairs: &[(&str, &str)]| pairs.iter().map(|(a, b)| (a.to_string(), b.to_string())).collect();
    settings.label = pairs(&[("y", "length of stay"), ("a", "age"), ("g", "risk group"), ("D", "pH")]);
    settings.unit = pairs(&[("y", "days"), ("a", "years")]);
    (settings.keep, settings.exclude) = (vec!["d".to_owned()], vec!["c".to_owned()]);
}

#[test]
fn the_forest_plot_prints_and_draws_each_interval_on_its_axis() {
    let report =
        run(&three(|_, sheet| sheet.with("a", |s, row| 15.0 * s.at("a", row))), &with(labelled)).unwrap();
    let svg = report.to_svg();
    for (name, step) in [("a", 10.0), ("b", 1.0), ("d", 1.0), ("g=high", 1.0)] {
        let (own, (printed, line)) = (coefficient(&report, name).selective, read_off(&svg, name, |x| x));
        assert_near(&printed, &[own.estimate, own.lower, own.upper].map(|x| x * step), 0.0051);
        assert_near(&line, &[own.lower, own.upper].map(|x| x * step), 0.005);
    }
    let labels: Vec<String> =
        texts(&svg).into_iter().filter(|(_, x)| *x < 30.0).map(|(text, _)| text).collect();
    assert_eq!(labels[..7], ["pH *", "Age, per 10 years", "b", "Risk group", "low", "high", "mid"]);
    assert_says(
        &svg,
        &["Difference in the median of length of stay (days)", "Difference [90% CI]", ">Reference<"],
    );
}

#[test]
fn a_logged_response_is_drawn_as_ratios_and_a_logged_column_per_doubling() {
    let sheets = three(|_, sheet| {
        sheet.with("y", |s, row| (s.at("y", row) / 3.0).exp()).with("a", |s, row| s.at("a", row).exp())
    });
    let settings = with(|s| {
        (s.response, s.keep, s.exclude) = ("log10(y)".into(), vec!["log(a)".into()], vec!["a".into()])
    });
    let svg = run(&sheets, &settings).unwrap().to_svg();
    let (printed, line) = read_off(&svg, "log(a)", f64::ln);
    assert_near(&printed[..1], &[2_f64.powf(2.0 / 3.0)], 0.05);
    assert_near(&line.iter().map(|x| x.exp()).collect::<Vec<_>>(), &printed[1..], 0.003);
    assert_says(&svg, &["a, per doubling", "Ratio of the median of y, on a log scale"]);
}

#[test]
fn no_text_leaves_the_picture_at_any_width() {
    let mut report = run(&three(|_, sheet| sheet), &with(|s| s.tau = vec![0.1, 0.3, 0.5, 0.7, 0.9])).unwrap();
    report
        .set_label(
            [
                ("a".to_owned(), "a long question about the last year ".repeat(9)),
                ("b".to_owned(), "字".repeat(90)),
            ]
            .into(),
        )
        .unwrap();
    for width in [0, 300, 479, 480, 700, 1500] {
        let drawing = drawn(&report, json!({"width": width, "compare": true}));
        for svg in ["svg", "curves"].map(|figure| drawing[figure].as_str().unwrap()) {
            let own: f64 = attribute(svg, "width").parse().unwrap();
            assert!(own <= f64::from(width.max(260)) && !svg.contains("NaN"));
            assert!(
                texts(svg)
                    .iter()
                    .all(|(text, x)| (0.0..own).contains(x) && 4.0 * (text.chars().count() as f64) < own)
            );
            assert_says(svg, &["data-column=\"g=high\""]);
        }
    }
    assert_eq!(
        drawn(&run(&three(|_, sheet| sheet), &with(|_| {})).unwrap(), json!({}))["curves"],
        Value::Null
    );
}

#[test]
fn the_findings_lead_with_the_exposure_and_the_report_lists_what_stayed_out() {
    let sheets = three(|_, sheet| {
        sheet
            .with("b", |s, row| if row < 4 { String::new() } else { s.cell("b", row) })
            .with("id", |_, row| row)
    });
    let report = run(
        &sheets,
        &with(|s| {
            labelled(s);
            s.penalty = 2.0;
        }),
    )
    .unwrap();
    let words = report.to_words();
    let findings = words.split("\n\n").nth(1).unwrap();
    assert!(
        findings.starts_with(
            "In 1,188 rows at 3 sites, 3 of 4 candidates entered the model. With age, b and risk group held equal"
        ),
        "{findings}"
    );
    assert_says(findings.split(". ").nth(1).unwrap(), &["of pH (90% interval"]);
    assert_says(
        findings,
        &["days higher for each unit more of age (years)", "also a clear association with risk group."],
    );
    for text in [words.clone(), html(&report, &Inputs::default(), None)] {
        assert_says(
            &text,
            &[findings, "not selected: e.", "by the analyst: c.", "outlier: 12 of 1,200.", "id is left out"],
        );
    }
}

#[test]
fn the_findings_say_on_which_side_each_end_of_an_interval_lies() {
    let mut report = run(&three(|_, sheet| sheet), &with(|s| s.keep = vec!["d".to_owned()])).unwrap();
    report.set_unit([("d".to_owned(), "m/s".to_owned())].into()).unwrap();
    for (estimate, words) in [
        (-1.0, "1.00 lower for every 1 m/s more of d (90% interval 0.80 to 1.20 lower)"),
        (0.1, "(90% interval 0.10 lower to 0.30 higher, which includes no difference)"),
        (1.0, "(90% interval 0.80 to 1.20 higher)"),
    ] {
        let own = &mut report.fits[0].coefficients.iter_mut().find(|own| own.name == "d").unwrap().selective;
        (own.estimate, own.std_error, own.lower, own.upper) =
            (estimate, 0.12, estimate - 0.2, estimate + 0.2);
        assert_says(&report.to_words(), &[words]);
    }
}

#[test]
fn the_findings_judge_a_column_with_its_square_and_lead_with_any_exposure() {
    let sheets = three(|_, sheet| {
        sheet
            .with("a", |s, row| 60.0 + s.at("a", row))
            .with("ward", |_, row| ["A", "B", "C", "D", "E"][row % 5])
    });
    let keep = |names: [&str; 1]| with(|s| (s.keep, s.penalty) = (names.map(str::to_owned).to_vec(), 1.5));
    let report = run(&sheets, &keep(["a^2"])).unwrap();
    assert!(["a", "a^2"].iter().all(|name| coefficient(&report, name).selective.p_value > 0.01));
    assert_says(&report.to_words(), &["model. Taken as a whole, a has a clear association"]);
    let words = run(&sheets, &keep(["ward"])).unwrap().to_words();
    assert_says(&words, &["model. Taken as a whole, ward has no clear association"]);
}

#[test]
fn a_column_of_two_values_is_worded_as_a_comparison() {
    let sheets = three(|_, sheet| {
        sheet.with("statin", |_, row| ["no", "yes"][row % 2]).with("sex", |_, row| 1 + row / 2 % 2)
    });
    let settings = with(|s| (s.keep, s.penalty) = (vec!["statin".to_owned(), "sex".to_owned()], 99.0));
    let report = run(&sheets, &settings).unwrap();
    assert_says(
        &report.to_words(),
        &["where statin is yes than where it is no", "where sex is 2 than where it is 1", "none of the 6"],
    );
    assert_says(&report.to_svg(), &["statin, yes against no"]);
}

#[test]
fn labels_change_no_number_and_must_name_a_column() {
    let folder =
        Folder::with(&three(|_, sheet| sheet.with("a", |s, row| format!("{:.3} kg", s.at("a", row)))));
    let analyze = "analyze --response y --seed 1 north.csv south.csv";
    let plain = Report::from_json(&folder.ok(&format!("{analyze} --format json > r.json"))).unwrap();
    let shown =
        Report::from_json(&folder.ok(r"show r.json --label a=<i>\,b --unit y=days --format json")).unwrap();
    assert_eq!(shown.fits, plain.fits);
    assert_says(&shown.to_svg(), &["&lt;i&gt;,b (kg)", "y (days)"]);
    assert_says(&html(&shown, &Inputs::default(), None), &["--unit y=days"]);
    folder.refuses(1, "show r.json --label z=age", "label_of_unknown_column z");
    folder.refuses(1, &format!("{analyze} --unit z=years"), "label_of_unknown_column z");
}

const TUTORIAL: &str = include_str!("../../docs/tutorial.md");

/// The folder in which a page's commands ran, and all that they printed.
#[cfg(unix)]
fn follow(page: &str) -> (Folder, String) {
    let folder = Folder::with(&[]);
    std::os::unix::fs::symlink(std::fs::canonicalize("data").unwrap(), folder.path("data")).unwrap();
    let blocks: String =
        page.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    let ran = folder.shell(&format!("set -e\n{blocks}"));
    assert_eq!(ran.code, 0, "{}", ran.err);
    (folder, ran.out + &ran.err)
}

#[test]
#[cfg(unix)]
fn the_commands_for_the_rest_of_a_paper_run() {
    let (folder, printed) = follow(include_str!("../../docs/paper.md"));
    assert_says(&printed, &["Predicted quantiles of weight at site kentucky", "where pregnant_before is no"]);
    assert!(
        !printed.contains("warning:") && folder.read("table-1.csv").contains("weight,,treated,,n,396"),
        "{printed}"
    );
}

#[test]
#[cfg(unix)]
fn the_tutorials_commands_run_and_give_what_it_quotes() {
    let (folder, printed) = follow(TUTORIAL);
    let quotes: Vec<String> = TUTORIAL
        .split("\n\n")
        .filter(|own| own.starts_with("> "))
        .map(|own| own[2..].trim().replace("\n> ", " "))
        .collect();
    assert!(quotes.len() >= 3);
    quotes.iter().for_each(|quote| assert_says(&printed, &[quote]));
    for figure in ["wind.svg", "flow.svg"] {
        assert_eq!(folder.read(figure), std::fs::read_to_string(format!("docs/figures/{figure}")).unwrap());
    }
}

/// The stations' published files, made ready here without any definition, criterion or dictionary.
#[test]
#[cfg(unix)]
fn the_tutorials_exports_give_the_result_of_clean_files() {
    let clean = |station: &str| {
        let mut sheet = Sheet::from_file(&format!("data/air/{station}.csv"));
        sheet = sheet.only_rows(|row| sheet.at("RAIN", row) == 0.0);
        let names = [
            ("PM2.5", "pm25"),
            ("WSPM", "wind"),
            ("TEMP", "temperature"),
            ("DEWP", "dew_point"),
            ("PRES", "pressure"),
            ("year", "year"),
        ];
        sheet.0.retain(|(name, _)| names.iter().any(|own| own.0 == name));
        (station.to_owned(), names.iter().fold(sheet, |own, (old, new)| own.renamed(old, new)))
    };
    let mut settings = seeded("log(pm25)");
    (settings.tau, settings.exposure, settings.categorical) = (vec![0.5, 0.9], list("wind"), list("year"));
    settings.reference.insert("year".to_owned(), "2013".to_owned());
    let expected = run(&["changping", "dongsi", "gucheng"].map(clean), &settings).unwrap();
    assert_same_intervals(&Report::from_json(&follow(TUTORIAL).0.read("wind.json")).unwrap(), &expected);
}
