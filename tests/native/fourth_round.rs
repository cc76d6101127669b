//! The round of scores at the pooled estimate.

use crate::diagnostics::{assert_has, has};
use crate::support::{Folder, Sheet, assert_estimates, coefficient, run, sites, three, with};
use fedquant::Report;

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
    folder.refuses(1, &format!("{infer} south3.json"), "awaited_sites south --without");
    folder.refuses(1, &format!("{infer} south4.json"), "summary_needed south");
    let report = Report::from_json(&folder.ok(&format!("{infer} south3.json --without south"))).unwrap();
    assert_has(&report, &["no_scores south"]);
    assert_eq!(report.sites[1].rows_used, 400);
    assert_estimates(&report, "a", 2.0);
}

#[test]
fn only_robust_quantile_fits_have_a_fourth_round() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    for flags in ["--method paper", "--loss squared", "--slopes random"] {
        folder.exchange(flags);
        folder.refuses(2, "central refine model.json north3.json south3.json", "no_fourth_round");
    }
    folder.refuses(2, "analyze --response y --rounds 5 north.csv south.csv", "rounds_out_of_range");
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
    folder.refuses(1, refine, "second_estimate north");

    let Sheet(columns) = Sheet::simulated(1, 400).with("note", |_, _| "none");
    let reversed = columns.into_iter().map(|(name, cells)| (name, cells.into_iter().rev().collect()));
    folder.write("north.csv", &Sheet(reversed.collect()).csv());
    folder.exchange("");
    folder.ok("central refine model.json north3.json --without south > estimate.json");
    folder.refuses(1, refine, "second_estimate north");
}

#[test]
fn the_fourth_round_lessens_the_estimates_dependence_on_which_rows_were_held() {
    let all = sites(18, 120, |sheet| sheet.with("y", |s, row| s.at("a", row) + s.at("e", row)));
    let range = |sheets: &[(String, Sheet)], rounds: u8| {
        let of_seed = |seed: u64| {
            let settings = with(|settings| {
                (settings.seed, settings.rounds, settings.keep) =
                    (Some(seed), Some(rounds), vec!["a".into()]);
                (settings.exclude, settings.holdout) = (["c", "d", "e", "g"].map(String::from).into(), 0.16);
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
fn a_quiet_site_among_noisy_ones_keeps_the_step_on_target() {
    for seed in 0..10 {
        let site = |(k, spread): (u64, f64)| {
            let sheet = Sheet::simulated(3 * seed + k, 1000)
                .with("y", |s, row| s.at("a", row) + spread * s.at("e", row));
            (format!("site {k}"), sheet)
        };
        let sheets = [(0, 1.0), (1, 30.0), (2, 30.0)].map(site);
        let report = run(&sheets, &with(|s| s.exclude = vec!["e".into()])).unwrap();
        assert_estimates(&report, "a", 1.0);
        assert!(!has(&report, "step_rejected"));
    }
}
