//! Exposures: what they are adjusted for, and what the result says of it.

use crate::diagnostics::assert_has;
use crate::support::{
    Folder, Sheet, assert_says, coefficient, list, names, run, sentence, sites, three, with,
};
use fedquant::{Adjust, Loss, Method, Reason, Report, Settings, Slopes};

/// The column d drives each exposure strongly and the response too weakly to be selected for it.
fn confounded(sheet: Sheet) -> Sheet {
    let noise = Sheet::simulated(sheet.at("a", 0).to_bits(), sheet.0[0].1.len());
    let drive = |s: &Sheet, row: usize| s.at("d", row) + noise.at("a", row);
    sheet
        .with("treated", |s, row| if drive(s, row) > 0.0 { "yes" } else { "no" })
        .with("dose", |s, row| (drive(s, row) / 2.0).exp())
        .with("arm", |s, row| ["low", "mid", "high"][(drive(s, row) + 1.5).clamp(0.0, 2.5) as usize])
        .with("home", |_, row| row / 2)
        .with("w", |_, row| 1 + row % 3)
        .with("y", |s, row| s.at("y", row) + 0.02 * s.at("d", row))
}

/// A study of one of the exposures, without the others.
fn about(exposure: &str, change: impl FnOnce(&mut Settings)) -> Report {
    let mut settings = with(|s| (s.exposure, s.penalty) = (list(exposure), 1.5));
    change(&mut settings);
    let is_used = |name: &String| {
        exposure.contains(name.as_str())
            || [&settings.cluster, &settings.weights].contains(&&Some(name.clone()))
    };
    settings.exclude = list("treated,dose,arm,home,w").into_iter().filter(|name| !is_used(name)).collect();
    run(&sites(3, 600, confounded), &settings).unwrap()
}

#[test]
fn a_column_that_drives_any_kind_of_exposure_enters_the_model() {
    for exposure in ["treated", "dose", "arm", "log(dose)", "dose^2", "treated:a"] {
        assert_eq!(
            coefficient(&about(exposure, |_| {}), "d").reasons,
            [Reason::PredictsExposure],
            "{exposure}"
        );
    }
}

#[test]
fn it_does_so_under_every_loss_and_with_clusters_and_weights() {
    let changes: [fn(&mut Settings); 6] = [
        |s| s.loss = Loss::Squared,
        |s| s.loss = Loss::Huber,
        |s| (s.loss, s.tau) = (Loss::Composite, vec![0.25, 0.5, 0.75]),
        |s| s.cluster = Some("home".to_owned()),
        |s| s.weights = Some("w".to_owned()),
        |s| s.rounds = Some(3),
    ];
    for change in changes {
        assert_eq!(coefficient(&about("treated", change), "d").reasons, [Reason::PredictsExposure]);
    }
}

#[test]
fn the_result_says_why_each_column_is_in_the_model_and_what_is_not() {
    let report = about("dose", |s| s.keep = list("c"));
    for (name, reason) in [("dose", Reason::Exposure), ("c", Reason::Kept), ("a", Reason::PredictsResponse)] {
        assert_eq!(coefficient(&report, name).reasons, [reason], "{name}");
    }
    let adjustment = report.fits[0].adjustment.as_ref().unwrap();
    assert_eq!((&adjustment.adjusted_for, &adjustment.not_selected), (&list("a,b,c,d,g"), &list("e")));
    assert_says(
        &report.to_words(),
        &["With a, b, c, d and g held equal", "It is not adjusted for e", "double selection"],
    );
    assert_says(&sentence(&report, "d"), &["predicts an exposure"]);
}

#[test]
fn the_other_rules_adjust_for_every_candidate_or_warn_that_they_may_miss_one() {
    let all = about("dose", |s| s.adjust = Some(Adjust::All));
    assert_eq!(coefficient(&all, "e").reasons, [Reason::AllCandidates]);
    for change in
        [|s: &mut Settings| s.adjust = Some(Adjust::Outcome), |s: &mut Settings| s.method = Method::Paper]
    {
        let report = about("dose", change);
        assert!(names(&report, "d") == ["dose"] && coefficient(&report, "dose").doubtful);
        assert_has(&report, &["selected_by_response_only dose --adjust"]);
        assert_says(&report.to_words(), &["It is not adjusted for", " d"]);
    }
}

#[test]
fn kept_columns_count_as_exposures_when_none_is_named() {
    let kept = about("dose", |s| s.keep = std::mem::take(&mut s.exposure));
    assert_eq!(kept.fits, about("dose", |_| {}).fits);
}

#[test]
fn a_candidate_that_never_reached_selection_is_a_warning_beside_the_exposure() {
    let faults: [fn(usize, Sheet) -> Sheet; 5] = [
        |_, sheet| sheet.with("d", |_, row| u8::from(row < 3)),
        |_, sheet| sheet.with("d", |_, row| if row < 3 { "yes" } else { "no" }),
        |_, sheet| sheet.with("d", |_, row| format!("{}-03-{}", 2001 + row % 20, 10 + row % 17)),
        |k, sheet| if k == 1 { sheet.renamed("d", "other") } else { sheet },
        |_, sheet| sheet.with("d", |s, row| if row % 4 > 0 { String::new() } else { s.cell("d", row) }),
    ];
    for fault in faults {
        let report = run(&three(fault), &with(|s| s.exposure = list("c"))).unwrap();
        assert!(report.fits[0].adjustment.as_ref().unwrap().unavailable.contains(&"d".to_owned()));
        assert!(coefficient(&report, "c").doubtful && !coefficient(&report, "a").doubtful);
        assert_has(&report, &["not_adjusted_for c d"]);
        for text in [report.to_words(), sentence(&report, "c")] {
            assert_says(&text, &["Warning: the estimate for c is not adjusted for d"]);
        }
    }
}

#[test]
fn a_column_that_is_no_candidate_is_listed_without_a_warning() {
    let sheets = three(|k, sheet| sheet.with("year", |_, _| 2020 + k));
    let report = run(&sheets, &with(|s| s.exposure = list("c"))).unwrap();
    assert_says(&report.to_words(), &["not adjusted for year, which could not be offered", "too few rows"]);
    assert!(!coefficient(&report, "c").doubtful);
}

#[test]
fn an_estimate_from_fewer_sites_says_so_wherever_it_is_shown() {
    let sheets = three(|k, sheet| sheet.with("treated", |_, row| u8::from(k != 1 && row % 2 == 0)));
    let report = run(&sheets, &with(|s| s.exposure = list("treated"))).unwrap();
    let rests_on = coefficient(&report, "treated").rests_on.unwrap();
    assert_eq!((rests_on.sites, rests_on.of, coefficient(&report, "a").rests_on), (2, 3, None));
    for text in [report.to_words(), sentence(&report, "treated")] {
        assert_says(&text, &["only 2 of the 3 sites"]);
    }
    let folder = Folder::with(&[]);
    folder.write("result.json", &report.to_json());
    folder.ok("show result.json --report report.html");
    for text in [report.to_csv(), report.to_svg(), folder.ok("show result.json"), folder.read("report.html")]
    {
        assert_says(&text, &["2 of 3 sites"]);
    }
}

#[test]
fn an_exposure_works_by_mail_and_a_site_is_told_what_it_sends() {
    let folder = Folder::with(&three(|_, sheet| confounded(sheet)));
    folder.assert_mails_as_it_analyzes("--exposure treated --exclude dose,arm,home,w", "");
    assert_says(
        &folder.call("site select north.csv plan.json").err,
        &["columns that predict treated: c and d"],
    );
}

#[test]
fn an_exposure_that_cannot_be_studied_is_refused_with_its_cause() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    let analyze = |flags: &str| format!("analyze --response y north.csv south.csv {flags}");
    folder.refuses(1, &analyze("--exposure missing"), "unknown_column missing");
    folder.refuses(2, &analyze("--exposure a --method paper --adjust double"), "not_in_paper_method");
}

#[test]
fn a_columns_logarithm_is_not_adjusted_for_the_column_unless_that_is_asked_for() {
    let all = |keep: &[&str]| {
        let keep = keep.iter().map(|name| name.to_string()).collect();
        about("log(dose)", |s| (s.adjust, s.keep) = (Some(Adjust::All), keep))
    };
    assert_eq!(names(&all(&[]), "dose"), [""; 0]);
    assert_says(&all(&[]).to_words(), &["Used only in derived terms: dose."]);
    assert_eq!(names(&all(&["dose"]), "dose"), ["dose"]);
}

#[test]
fn a_quantile_whose_model_lacks_a_column_is_not_said_to_hold_it_equal() {
    // The column d spreads the response below its median, and leaves its upper tail alone.
    let sheets = sites(2, 1500, |sheet| {
        sheet.with("y", |s, row| {
            s.at("c", row)
                + (s.at("e", row) - 1.0).min(0.0) * (3.0 + s.at("d", row)).max(0.1)
                + 0.3 * s.at("b", row)
        })
    });
    let settings = with(|s| (s.exposure, s.tau, s.exclude) = (list("c"), vec![0.5, 0.97], list("a,b,e,g")));
    assert_says(
        &run(&sheets, &settings).unwrap().to_words(),
        &["With d held equal", ", not adjusted for d)"],
    );
}

#[test]
fn a_vote_on_a_level_has_the_sign_of_that_level_even_for_the_reference() {
    let folder = Folder::with(&sites(5, 300, confounded));
    let ran = folder.shell(
        r#"for file in *.csv; do fedquant site describe "$file" > "$file.json"; done
         fedquant central plan --response y --exposure arm --exclude treated,dose,home,w,a,b,c,e,g *.csv.json > plan.json
         fedquant site select "$file" plan.json"#,
    );
    let of =
        |level: &str| ran.err.lines().find(|line| line.contains(&format!("votes on arm={level}"))).unwrap();
    assert_says(of("low"), &["Lower with: d."]);
    assert_says(of("high"), &["Higher with: d."]);
}

#[test]
fn an_exposure_that_varies_at_one_site_says_so_or_says_that_it_has_no_estimate() {
    let sheets = three(|k, sheet| {
        sheet.with("drug", |_, row| ["A", "B", "C", "D", "E"][if k == 1 { row % 5 } else { 0 }])
    });
    let report = run(&sheets, &with(|s| s.exposure = list("drug"))).unwrap();
    assert_says(&report.to_words(), &["Taken as a whole, drug", "more than 1 of 3 sites"]);
    let random = run(&sheets, &with(|s| (s.exposure, s.slopes) = (list("drug"), Slopes::Random))).unwrap();
    assert_has(&random, &["no_estimate_for_exposure drug"]);
    assert!(!random.to_words().contains("drug is adjusted"));
}
