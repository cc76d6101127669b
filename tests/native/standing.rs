//! Where a study stands, from a folder of its messages.

use crate::support::{gather, sites_of, three, with};
use fedquant::front_end::{Finding, Standing};
use fedquant::{Coordinator, Message, MessageKind};

/// In order. The study goes on `without` some sites from round 1.
fn messages(tau: f64, without: &[String]) -> Vec<Message> {
    let mut coordinator = Coordinator::new(&with(|own| (own.tau, own.rounds) = (vec![tau], Some(4))), None);
    let (mut sites, mut all) = (sites_of(&three(|_, sheet| sheet)), Vec::new());
    loop {
        all.extend(coordinator.request().message().cloned());
        all.extend(gather(&mut coordinator, &mut sites));
        let without = if coordinator.expects() == MessageKind::Selection { without } else { &[] };
        if coordinator.advance(without).unwrap().is_some() {
            return all;
        }
    }
}

fn sent(all: &[Message], stops_at_three: bool) -> Option<MessageKind> {
    Standing::of(all, stops_at_three).unwrap().sent.map(|file| all[file].kind())
}

#[test]
fn a_study_stands_at_its_furthest_request_in_any_order_of_its_files() {
    let all = messages(0.5, &[]);
    for end in 0..=all.len() {
        let reversed: Vec<Message> = all[..end].iter().rev().cloned().collect();
        let (standing, last) =
            (Standing::of(&reversed, false).unwrap(), reversed.iter().position(|own| own.sender().is_none()));
        let summaries =
            if last.is_some_and(|file| reversed[file].kind() == MessageKind::Estimate) { 3 } else { 0 };
        assert_eq!(
            (standing.sent, standing.answers.len(), standing.findings.len()),
            (last, last.unwrap_or(0) + summaries, 0)
        );
        assert_eq!(standing.descriptions.len(), end.min(3));
    }
    assert_eq!(
        [sent(&all[..12], true), sent(&all, true)],
        [Some(MessageKind::Model), Some(MessageKind::Estimate)]
    );
}

#[test]
fn a_second_study_or_model_is_set_aside_if_it_was_abandoned_and_otherwise_awaits_a_choice() {
    let (all, other) = (messages(0.5, &[]), messages(0.7, &[]));
    assert_eq!(sent(&[&all, &other[3..4]].concat(), false), Some(MessageKind::Estimate));
    assert_eq!(sent(&[&all, &other[3..5]].concat(), false), None);
    let fewer = messages(0.5, &["south".to_owned()]);
    let standing = Standing::of(&fewer, false).unwrap();
    assert!(matches!(
        standing.findings[..],
        [Finding::UnusedSelection { file: 6, is_correction: false, has_plan: true, .. }]
    ));
    assert_eq!(sent(&[&all, &fewer[7..8]].concat(), false), Some(MessageKind::Estimate));
    assert_eq!(sent(&[&all, &fewer[7..9]].concat(), false), Some(MessageKind::Plan));
}
