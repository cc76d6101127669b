//! Logs, powers and products, and the sentences about them.

use crate::diagnostics::assert_has;
use crate::support::{
    Folder, Sheet, assert_estimates, assert_says, coefficient, list, names, run, sentence, three, with,
};
use fedquant::{ErrorKind, Loss, Report};

/// Adds log(dose), d², c·e and a steeper slope of a at g=high.
fn curved() -> Vec<(String, Sheet)> {
    three(|_, sheet| {
        sheet.with("dose", |s, row| s.at("e", (row + 1) % 400).exp()).with("y", |s, row| {
            let at = |name| s.at(name, row);
            at("y")
                + at("dose").ln()
                + at("d").powi(2)
                + at("c") * at("e")
                + 2.0 * at("a") * f64::from(row % 4 == 3)
        })
    })
}

fn fitted() -> Report {
    run(&curved(), &with(|s| (s.derive, s.exclude) = (list("log( dose ),d^2,c:e,g:a,b:e"), list("dose"))))
        .unwrap()
}

#[test]
fn derived_terms_are_selected_and_bring_their_parts() {
    let report = fitted();
    for (name, truth) in [("log(dose)", 1.0), ("d^2", 1.0), ("c:e", 1.0), ("g=high:a", 2.0), ("a", 2.0)] {
        assert_estimates(&report, name, truth);
    }
    assert_eq!(names(&report, "g="), ["g=high", "g=mid", "g=high:a", "g=mid:a"]);
    assert_eq!((names(&report, "b:").len(), names(&report, "dose").len()), (0, 0));
    assert_says(&sentence(&report, "e"), &["came into the model with c:e"]);
    assert_says(&sentence(&report, "d"), &["came into the model with d^2"]);
}

#[test]
fn a_derived_term_is_the_column_that_a_site_would_have_added_by_hand() {
    let by_hand = |(name, sheet): (String, Sheet)| {
        let sheet = sheet
            .with("log(dose)", |s, row| s.at("dose", row).ln())
            .with("d^2", |s, row| s.at("d", row).powi(2));
        (name, sheet.with("log(cost+1)", |s, row| s.at("y", row).exp().ln_1p()))
    };
    let with_cost =
        |(name, sheet): (String, Sheet)| (name, sheet.with("cost", |s, row| s.at("y", row).exp()));
    let settings = with(|s| {
        (s.response, s.exclude, s.keep) = ("log(cost+1)".to_owned(), list("y"), list("log(dose),d^2,d"));
        // As columns of their own, they would bring in the columns that they were made from.
        (s.adjust, s.include) = (Some(fedquant::Adjust::Outcome), list("dose"));
    });
    let derived = run(&curved().into_iter().map(with_cost).collect::<Vec<_>>(), &settings).unwrap();
    // Columns that really have these names win.
    let added = run(&curved().into_iter().map(by_hand).collect::<Vec<_>>(), &settings).unwrap();
    assert_says(&sentence(&added, "log(dose)"), &["median of log(cost+1) is", "each unit more of log(dose)"]);
    assert_eq!(derived.fits[0].coefficients.len(), added.fits[0].coefficients.len());
    for own in &derived.fits[0].coefficients {
        assert!(
            (own.selective.upper - coefficient(&added, &own.name).selective.upper).abs() < 1e-7,
            "{own:?}"
        );
    }
}

#[test]
fn each_kind_of_term_has_a_true_sentence() {
    let mut report = fitted();
    let says = |report: &Report, name: &str, multiple: f64, phrases: &[&str]| {
        let (text, slope) = (sentence(report, name), coefficient(report, name).selective.estimate);
        assert_says(&text, phrases);
        let word = text.split([' ']).collect::<Vec<_>>().windows(2).find(|pair| pair[1] == "higher").unwrap()
            [0]
        .to_owned();
        assert!((word.parse::<f64>().unwrap() / (slope * multiple) - 1.0).abs() < 0.01, "{text}");
    };
    says(&report, "log(dose)", 2_f64.ln(), &["for each doubling of dose"]);
    says(&report, "d^2", 2.0, &["what each unit more of d adds to the median of y is", "read it with d."]);
    says(&report, "c:e", 1.0, &["what each unit more of c adds", "for each unit more of e"]);
    says(&report, "g=high:a", 1.0, &["what each unit more of a adds", "for g=high than for g=low"]);
    says(&report, "a", 1.0, &["for each unit more of a, where g=low"]);
    says(&report, "g=high", 1.0, &["than for g=low, where a is 0"]);
    says(&report, "c", 1.0, &["where e is 0"]);
    assert_says(&sentence(&report, "d"), &["where d is 0", "read it with d^2"]);

    report.set_per([("c".to_owned(), 10.0), ("d".to_owned(), 10.0)].into()).unwrap();
    says(&report, "c:e", 10.0, &["what every 10 units more of c adds"]);
    says(&report, "d^2", 200.0, &["for every 10 units more of d"]);
    [report.to_table(), report.to_csv()].iter().for_each(|text| assert_says(text, &["d^2 (per 100)"]));
    assert_says(&report.to_svg(), &["d squared, per 100"]);
    assert_eq!(report.fits, fitted().fits);
    assert_has(&report.set_per([("g".to_owned(), 2.0)].into()).unwrap_err(), &["per_of_unknown_column g"]);
}

#[test]
fn a_logged_response_reads_as_a_percentage() {
    let sheets = three(|_, sheet| sheet.with("y", |s, row| (s.at("y", row) / 10.0).exp()));
    for (loss, response, subject) in [
        (Loss::Quantile, "log(y)", "the median of y is"),
        (Loss::Squared, "log10(y)", "geometric mean of y is"),
    ] {
        let report = run(&sheets, &with(|s| (s.loss, s.response) = (loss, response.to_owned()))).unwrap();
        let text = sentence(&report, "a");
        assert_says(&text, &[subject, "% higher for each unit more of a"]);
        let percentage: f64 = text.split('%').next().unwrap().rsplit(' ').next().unwrap().parse().unwrap();
        assert!((percentage - 100.0 * 0.2_f64.exp_m1()).abs() < 2.0, "{text}");
    }
}

#[test]
fn the_log_of_zero_or_less_names_the_site_and_the_count() {
    let spoil = |(name, sheet): (String, Sheet)| {
        let cell = |s: &Sheet, row: usize| {
            ["0", "-1", "0", ""].get(row).map_or(s.cell("dose", row), |x| (*x).to_owned())
        };
        let sheet = if name == "south" { sheet.with("dose", cell) } else { sheet };
        (name, sheet)
    };
    let sheets: Vec<_> = curved().into_iter().map(spoil).collect();
    for settings in [with(|s| s.derive = list("log(dose)")), with(|s| s.response = "log(dose)".to_owned())] {
        let error = run(&sheets, &settings).unwrap_err();
        assert_eq!(
            (error.kind(), error.site(), error.column()),
            (ErrorKind::Column, Some("south"), Some("dose"))
        );
        assert_has(&error, &["undefined_term dose 3"]);
    }
}

#[test]
fn a_term_that_cannot_be_derived_is_refused_with_the_cause() {
    let folder = Folder::with(&three(|_, sheet| sheet.with("h", |_, row| ["x", "y", "z"][row % 3])));
    for (code, flags, cause) in [
        (1, "--derive log(aa)", "unknown_column aa"),
        (1, "--derive exp(a)", "unknown_column log(A)"),
        (1, "--derive a*b", "unknown_column A:B"),
        (1, "--derive a:b:c", "unknown_column A:B"),
        (2, "--derive a^7", "unknown_power"),
        (2, "--derive a:A", "product_of_one_column a^2"),
        (1, "--derive log(g)", "function_of_category g"),
        (1, "--derive y^2", "term_of_response"),
        (1, "--derive a^2 --exclude a", "term_of_excluded_column a"),
        (1, "--derive sqrt(a)", "undefined_term a negative"),
        (1, "--per g=2", "per_of_unknown_column g"),
        (2, "--per a=0", "per_out_of_range"),
    ] {
        folder.refuses(code, &format!("analyze north.csv south.csv --response y {flags}"), cause);
    }
    folder.refuses(2, "analyze north.csv south.csv --response a:b", "response_is_product");
}

#[test]
fn names_with_operators_in_them_can_be_derived_from_and_contrasted() {
    let sheets = three(|_, sheet| sheet.renamed("a", "a: x-ray (mm^2)").renamed("b", "b+1"));
    let report = run(&sheets, &with(|s| s.keep = list("a: x-ray (mm^2):b+1,b+1^2"))).unwrap();
    assert!(coefficient(&report, "b+1").kept && coefficient(&report, "a: x-ray (mm^2):b+1").kept);
    let slope = |name| coefficient(&report, name).selective.estimate;
    let found = report.contrast("-(a: x-ray (mm^2) - 3*b+1)/2 + b+1^2").unwrap()[0].selective.unwrap();
    assert!(
        (found.estimate + (slope("a: x-ray (mm^2)") - 3.0 * slope("b+1")) / 2.0 - slope("b+1^2")).abs()
            < 1e-12
    );
}

#[test]
fn all_that_holds_only_where_a_product_vanishes_says_so() {
    let report = run(&curved(), &with(|s| s.keep = list("a:g,a^2:g"))).unwrap();
    assert_says(
        &sentence(&report, "a:g=high"),
        &["than for g=low, where a is 0 (", "read it with a^2:g=high."],
    );
    for text in [report.to_table(), report.to_svg()] {
        assert_says(
            &text,
            &[
                "levels of g are compared with g=low, where a is 0.",
                "slope of a is the one where a is 0 and g=low.",
            ],
        );
    }
    assert_says(&report.to_table(), &["where a is 0. Test that they do not differ there"]);
    let condition = |text| report.contrast(text).unwrap()[0].condition.clone();
    assert_eq!(
        [condition("g=high - g=mid"), condition("g=high + 2*a:g=high")],
        [Some("a is 0".to_owned()), None]
    );
}

#[test]
fn a_part_keeps_its_condition_when_every_site_withholds_the_product() {
    let sheets = three(|_, sheet| {
        sheet.with("t", |_, row| u8::from(row < 100)).with("u", |_, row| u8::from(row % 3 == 0 && row > 92))
    });
    let report = run(&sheets, &with(|s| s.keep = list("t:u"))).unwrap();
    assert_eq!(names(&report, "t"), ["t"]);
    assert_says(&sentence(&report, "t"), &["where u is 0"]);
}

#[test]
fn a_category_that_only_a_product_brought_says_so() {
    let sheets = three(|_, sheet| {
        sheet.with("y", |s, row| s.at("y", row) + (3.0 * s.at("d", row) - 1.5) * f64::from(row % 4 == 3))
    });
    for by_level in [false, true] {
        let report =
            run(&sheets, &with(|s| (s.derive, s.by_level, s.penalty) = (list("d:g"), by_level, 2.0)))
                .unwrap();
        assert_says(&sentence(&report, "g=high"), &["came into the model with d:g."]);
    }
}

#[test]
fn a_plan_that_keeps_too_many_columns_is_refused_before_any_site_fits() {
    let wide = (0..501).fold(Sheet::simulated(1, 40), |sheet, j| {
        sheet.with(&format!("z{j}"), |_, row| (row * (j + 2)) % 509)
    });
    let folder = Folder::with(&[("north".to_owned(), wide)]);
    folder.ok("site describe north.csv > north0.json");
    folder.refuses(1, "central plan --response y --adjust all north0.json", "too_many_kept 500");
}
