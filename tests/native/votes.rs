//! Many sites, which vote.

use crate::support::{
    Folder, Sheet, assert_estimates, assert_says, coefficient, list, names, run, sites, with,
};
use fedquant::Method;

/// The slope of d is 1.5 standard errors at one site, and 6 over all of them.
fn weak() -> Vec<(String, Sheet)> {
    sites(16, 250, |sheet| sheet.with("y", |s, row| s.at("y", row) + 0.12 * s.at("d", row)))
}

#[test]
fn a_vote_finds_what_hardly_any_site_finds_alone() {
    let report = run(&weak(), &with(|_| {})).unwrap();
    assert_estimates(&report, "d", 0.12);
    assert!(coefficient(&report, "d").selected_by.len() > 8 && names(&report, "e").is_empty());
    assert_says(&report.to_words(), &["voted on each column", "won the vote"]);
}

#[test]
fn the_papers_method_and_min_sites_keep_their_rule() {
    for settings in [with(|s| s.method = Method::Paper), with(|s| s.min_sites = 2)] {
        assert_says(&run(&weak(), &settings).unwrap().to_words(), &["selected columns by the lasso"]);
    }
}

#[test]
fn a_strong_effect_at_one_site_needs_no_vote() {
    let mut sheets = sites(12, 250, |sheet| sheet);
    sheets[0].1 = sheets[0].1.clone().with("y", |s, row| s.at("y", row) + s.at("e", row));
    let report = run(&sheets, &with(|s| s.exclude = list("d"))).unwrap();
    assert!(coefficient(&report, "e").selected_by.contains(&"site 0".to_owned()));
}

#[test]
fn a_vote_by_mail_equals_the_one_machine_run() {
    let own = ["p", "q", "r", "s", "t"];
    let folder = Folder::with(
        &own.into_iter().zip(weak()).map(|(name, (_, sheet))| (name.to_owned(), sheet)).collect::<Vec<_>>(),
    );
    let files = |ending: &str| own.map(|site| format!("{site}{ending}")).join(" ");
    let each = |step: &str| own.map(|site| folder.ok(&format!("site {}", step.replace('#', site))));
    each("describe #.csv > #0.json");
    folder.ok(&format!("central plan --response y --exposure c {} > plan.json", files("0.json")));
    each("select #.csv plan.json > #1.json");
    assert_says(&folder.call("site select p.csv plan.json").err, &["vote"]);
    folder.ok(&format!("central merge plan.json {} > model.json", files("1.json")));
    each("summarize #.csv model.json > #3.json");
    folder.ok(&format!("central refine model.json {} > estimate.json", files("3.json")));
    each("refine #.csv estimate.json > #4.json");
    assert_eq!(
        folder.ok(&format!(
            "central infer --format json estimate.json {} {}",
            files("3.json"),
            files("4.json")
        )),
        folder.ok(&format!("analyze --response y --exposure c --format json {}", files(".csv")))
    );
}
