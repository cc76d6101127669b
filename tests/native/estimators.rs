//! Which estimator a study gets, and the barrier problem's intervals beside it.

use crate::diagnostics::{assert_has, has};
use crate::support::{Folder, run, sites, three, with};
use fedquant::{EstimatorName, Loss, Method, Settings, Slopes};

#[test]
fn the_result_names_its_estimator_and_has_the_barriers_interval_wherever_that_problem_is_posed() {
    type Change = fn(&mut Settings);
    let cases: [(usize, Change, EstimatorName, bool); 9] = [
        (3, |_| {}, EstimatorName::Refined, true),
        (3, |s| s.loss = Loss::Composite, EstimatorName::Refined, true),
        (3, |s| s.exposure = vec!["c".into()], EstimatorName::Refined, true),
        (3, |s| s.rounds = Some(3), EstimatorName::Barrier, true),
        (3, |s| s.method = Method::Paper, EstimatorName::Paper, true),
        (3, |s| s.loss = Loss::Squared, EstimatorName::Pooled, false),
        (3, |s| s.slopes = Slopes::Random, EstimatorName::RandomSlopes, false),
        // Five sites vote, and a vote has no lasso to put walls around.
        (5, |_| {}, EstimatorName::Refined, false),
        (5, |s| s.rounds = Some(3), EstimatorName::Pooled, false),
    ];
    for (count, change, estimator, has_barrier) in cases {
        let fit = run(&sites(count, 400, |sheet| sheet), &with(change)).unwrap().fits.remove(0);
        assert_eq!(fit.estimator, estimator);
        assert!(
            fit.coefficients.iter().all(|own| own.barrier.is_some() == has_barrier),
            "{:?}",
            with(change)
        );
    }
}

#[test]
fn the_barriers_interval_is_what_three_rounds_report_at_any_confidence() {
    let [three, four] = [3, 4].map(|rounds| {
        let mut report = run(&three(|_, sheet| sheet), &with(|s| s.rounds = Some(rounds))).unwrap();
        report.set_confidence(0.95).unwrap();
        assert_eq!(has(&report, "three_rounds_only"), rounds == 3);
        assert_eq!(report.to_csv().contains("barrier_estimate"), rounds == 4);
        report.fits.remove(0).coefficients
    });
    for (three, four) in three.iter().zip(&four) {
        assert_eq!([three.barrier, four.barrier], [Some(three.selective); 2]);
        assert_ne!(four.selective, three.selective);
    }
}

#[test]
fn the_commands_lead_through_all_the_rounds_that_a_study_has() {
    let folder = Folder::with(&three(|_, sheet| sheet));
    for (flags, next) in [("--loss squared", "`central infer`"), ("", "`central refine`")] {
        folder.exchange(flags);
        assert_has(
            &folder.call("central merge plan.json north1.json south1.json"),
            &[&format!("after_model {next}")],
        );
    }
    assert_has(&folder.call("central refine model.json north3.json south3.json"), &["after_estimate"]);
    assert_has(&folder.call("central infer model.json north3.json south3.json"), &["three_rounds_only"]);
}
