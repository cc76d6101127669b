//! The round of scores at the pooled estimate, and the warnings about intervals that may fall short.

use crate::support::{Folder, Sheet, assert_estimates, assert_says, coefficient, run, three, with};
use fedquant::{Report, Slopes};

fn sites(count: usize, rows: usize, change: impl Fn(Sheet) -> Sheet) -> Vec<(String, Sheet)> {
    (0..count).map(|k| (format!("site {k}"), change(Sheet::simulated(k as u64, rows)))).collect()
}

#[test]
fn four_rounds_by_mail_equal_the_one_machine_run() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    folder.assert_mails_as_it_analyzes("--tau 0.2,0.5", "--central centre.csv");
    folder.assert_mails_as_it_analyzes("--loss composite --keep d --derive a^2", "");
}

#[test]
fn a_site_that_sends_no_scores_counts_by_its_summary() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    folder.exchange("");
    folder.refine("");
    let infer = "central infer --format json estimate.json north3.json north4.json";
    folder.refuses(1, &format!("{infer} south3.json"), &["south", "missing", "--without"]);
    folder.refuses(1, &format!("{infer} south4.json"), &["south", "summary from round 3"]);
    let report = Report::from_json(&folder.ok(&format!("{infer} south3.json --without south"))).unwrap();
    assert_says(&report.fits[0].notes.concat(), &["No scores came from site south"]);
    assert_eq!(report.sites[1].rows_used, 400);
    assert_estimates(&report, "a", 2.0);
}

#[test]
fn only_robust_quantile_fits_have_a_fourth_round() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    for flags in ["--method paper", "--loss squared", "--slopes random"] {
        folder.exchange(flags);
        folder.refuses(2, "central refine model.json north3.json south3.json", &["no fourth round"]);
    }
    folder.refuses(2, "analyze --response y --rounds 5 north.csv south.csv", &["rounds"]);
}

#[test]
fn a_ledger_lets_a_site_score_one_estimate_of_a_model() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    folder.exchange("");
    folder.refine("");
    let refine = "site refine north.csv estimate.json --ledger ledger.json";
    assert_eq!(
        [folder.ok(refine), folder.ok(refine)],
        [folder.read("north4.json"), folder.read("north4.json")]
    );
    folder.ok("central refine model.json north3.json --without south > estimate.json");
    folder.refuses(1, refine, &["north", "already sent scores"]);

    let Sheet(columns) = Sheet::simulated(1, 400).with("note", |_, _| "none");
    let reversed = columns.into_iter().map(|(name, cells)| (name, cells.into_iter().rev().collect()));
    folder.write("north.csv", &Sheet(reversed.collect()).csv());
    folder.exchange("");
    folder.ok("central refine model.json north3.json --without south > estimate.json");
    folder.refuses(1, refine, &["north", "already sent scores"]);
}

#[test]
fn the_fourth_round_lessens_the_estimates_dependence_on_which_rows_were_held() {
    let all = sites(18, 120, |sheet| sheet.with("y", |s, row| s.at("a", row) + s.at("e", row)));
    let range = |sheets: &[(String, Sheet)], rounds: u8| {
        let of_seed = |seed: u64| {
            let settings = with(|settings| {
                (settings.seed, settings.rounds, settings.keep) =
                    (Some(seed), Some(rounds), vec!["a".into()]);
                settings.exclude = ["b", "c", "d", "e", "g"].map(String::from).into();
            });
            coefficient(&run(sheets, &settings).unwrap(), "a").selective
        };
        let all: Vec<_> = (0..40).map(of_seed).collect();
        let gaps = all.iter().flat_map(|a| all.iter().map(move |b| (a.estimate - b.estimate) / a.std_error));
        gaps.fold(0.0, f64::max)
    };
    let [three, four] = [3, 4].map(|rounds| all.chunks(3).map(|sheets| range(sheets, rounds)).sum::<f64>());
    assert!(four < three / 2.0, "{three} and {four}");
}

#[test]
fn three_rounds_warn_where_many_small_fits_would_be_biased() {
    let flaring =
        |sheet: Sheet| sheet.with("y", |s, row| s.at("a", row) + s.at("b", row).exp() * s.at("e", row).exp());
    let warnings = |sheets: &[(String, Sheet)], rounds: u8| {
        let settings = with(|settings| {
            (settings.rounds, settings.tau, settings.exclude) = (Some(rounds), vec![0.9], vec!["e".into()]);
        });
        run(sheets, &settings).unwrap().fits[0].warnings.concat()
    };
    assert_says(&warnings(&sites(30, 250, flaring), 3), &["fourth round", "--rounds 4"]);
    assert!(!warnings(&sites(30, 250, flaring), 4).contains("fourth round"));
    let random = with(|settings| (settings.slopes, settings.tau) = (Slopes::Random, vec![0.9]));
    assert_says(
        &run(&sites(30, 250, flaring), &random).unwrap().fits[0].warnings.concat(),
        &["biased", "logarithm"],
    );
    assert_eq!(warnings(&sites(3, 2000, |sheet| sheet), 3), "");
}

#[test]
fn a_long_tailed_column_is_named_until_its_logarithm_takes_its_place() {
    let sheets = sites(3, 600, |sheet| sheet.with("dose", |s, row| (1.5 * s.at("d", row)).exp()));
    let fit = |kept: &str| {
        let settings = with(|settings| (settings.keep, settings.tau) = (vec![kept.into()], vec![0.9]));
        run(&sheets, &settings).unwrap().fits.remove(0)
    };
    let doubted = fit("dose");
    assert_says(
        &doubted.warnings.concat(),
        &["interval for dose may be too short", "logarithm", "τ nearer 0.5"],
    );
    assert!(doubted.coefficients.iter().all(|own| own.doubtful == (own.name == "dose")));
    assert_eq!(fit("log(dose)").warnings, [""; 0]);
}

#[test]
fn a_long_tailed_response_is_named_in_its_tail_and_not_at_its_median_or_on_its_logarithm() {
    let sheets = sites(3, 1000, |sheet| {
        sheet.with("cost", |s, row| (0.2 * s.at("a", row) + 2.0 * s.at("e", row)).exp())
    });
    let warnings = |response: &str, tau: f64| {
        let settings = with(|settings| {
            (settings.response, settings.tau) = (response.into(), vec![tau]);
            (settings.keep, settings.exclude) = (vec!["a".into()], vec!["e".into(), "y".into()]);
        });
        run(&sheets, &settings).unwrap().fits[0].warnings.concat()
    };
    assert_says(&warnings("cost", 0.9), &["cost has a long tail", "logarithm"]);
    assert_eq!([warnings("cost", 0.5), warnings("log(cost)", 0.9)], ["", ""]);
}
