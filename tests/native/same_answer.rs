//! The same question gives the same answer, whatever the seed and whichever site stays away.

use crate::diagnostics::assert_has;
use crate::support::{Folder, Sheet, assert_estimates, assert_says, coefficient, list, run, sites, with};
use fedquant::{Adjust, Settings};

#[test]
fn two_runs_without_a_seed_agree() {
    let sheets = sites(2, 400, |sheet| sheet);
    let report = run(&sheets, &Settings::new("y")).unwrap();
    assert!(report.sites[0].rows_held > 0);
    assert_eq!(run(&sheets, &Settings::new("y")).unwrap(), report);
}

#[test]
fn the_seed_hardly_moves_an_exposures_estimate() {
    for (rows, tau) in [(200, 0.1), (2500, 0.1), (2500, 0.5)] {
        let sheets = sites(4, rows, |sheet| sheet);
        let of_seed = |seed: u64| {
            let settings = with(|s| (s.exposure, s.tau, s.seed) = (list("c"), vec![tau], Some(seed)));
            coefficient(&run(&sheets, &settings).unwrap(), "c").selective
        };
        let all: Vec<_> = (0..12).map(of_seed).collect();
        let mean = all.iter().map(|own| own.estimate).sum::<f64>() / 12.0;
        let variance =
            all.iter().map(|own| ((own.estimate - mean) / own.std_error).powi(2)).sum::<f64>() / 11.0;
        assert!(variance.sqrt() < 0.2, "{rows} rows at τ = {tau}: {variance}");
    }
}

#[test]
fn with_nothing_to_select_every_row_is_used_and_no_lasso_is_mentioned() {
    for settings in [with(|s| s.keep = list("a,b,c,d,e,g")), with(|s| s.adjust = Some(Adjust::All))] {
        let report = run(&sites(2, 3000, |sheet| sheet), &settings).unwrap();
        assert!(report.sites.iter().all(|site| (site.rows_used, site.rows_held) == (3000, 0)));
        assert!(report.fits[0].coefficients.len() == 7 && !report.to_words().contains("lasso"));
        assert_says(&report.to_words(), &["6,000 rows", "nothing was selected"]);
    }
}

#[test]
fn a_holdout_of_zero_is_accepted_unless_the_papers_method_would_have_no_rows_left() {
    let sheets = ["north", "south", "centre"]
        .into_iter()
        .zip(0..)
        .map(|(name, k)| (name.to_owned(), Sheet::simulated(k, 400)));
    let folder = Folder::with(&sheets.collect::<Vec<_>>());
    folder.assert_mails_as_it_analyzes("--holdout 0", "");
    let analyze = "analyze --response y --holdout 0 north.csv south.csv";
    for flags in
        ["--rounds 3", "--loss squared", "--method paper --central centre.csv", "--method paper --adjust all"]
    {
        let report =
            fedquant::Report::from_json(&folder.ok(&format!("{analyze} {flags} --format json"))).unwrap();
        assert_estimates(&report, "a", 2.0);
    }
    folder.refuses(2, &format!("{analyze} --method paper"), "paper_needs_held_rows");
}

#[test]
fn a_site_that_is_too_small_is_left_out_and_named() {
    let others = sites(3, 400, |sheet| sheet);
    // The first is too small for any plan, and the second for this quantile.
    for rows in [4, 25] {
        let sheets = [&others[..], &[("clinic".to_owned(), Sheet::simulated(9, rows))]].concat();
        let report = run(&sheets, &with(|s| (s.exposure, s.tau) = (list("a"), vec![0.95]))).unwrap();
        assert_has(&report, &["site_left_out clinic"]);
        assert_estimates(&report, "a", 2.0);
        assert_eq!(coefficient(&report, "a").rests_on.map(|own| (own.sites, own.of)), Some((3, 4)));
    }
}

#[test]
fn a_share_that_lets_the_seed_move_an_exposure_is_warned_of() {
    let settings = with(|s| (s.exposure, s.tau, s.holdout) = (list("c"), vec![0.1], 0.2));
    let warnings = |rows: usize| run(&sites(4, rows, |sheet| sheet), &settings).unwrap();
    assert_has(&warnings(200), &["few_held_rows --holdout"]);
    assert_eq!(warnings(1000).warnings, [""; 0]);
}
