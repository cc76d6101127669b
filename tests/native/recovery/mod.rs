//! Tries to recover rows and small counts from all that a site sends in a study.
//!
//! `study` draws a site full of things to find, and takes it through the exchange under any settings. `attacks`
//! are what a coordinator could try. Whatever is added to a message needs an attack here, and whatever is added
//! to the settings a draw.

mod attacks;
mod clusters;
mod cohorts;
mod imputed;
mod products;
mod scores;
mod study;
mod tables;
mod votes;
mod warnings;

use rayon::prelude::*;
use std::collections::BTreeMap;

const STUDIES: u64 = 1060;

#[test]
fn no_row_or_small_count_can_be_recovered_from_a_studys_messages() {
    let (mut chances, mut leaks) = (BTreeMap::new(), Vec::new());
    let attacked = |seed: u64| {
        let study = study::Study::draw(seed)?;
        Some(attacks::ALL.map(|(name, attack)| (name, attack(&study), study.title.clone())))
    };
    let all: Vec<_> = (0..STUDIES).into_par_iter().filter_map(attacked).collect();
    for (name, outcomes, title) in all.into_iter().flatten() {
        *chances.entry(name).or_insert(0) += usize::from(!outcomes.is_empty());
        leaks.extend(outcomes.into_iter().flatten().take(1).map(|leak| format!("{name}: {leak} [{title}]")));
    }
    assert!(leaks.is_empty(), "{}", leaks.join("\n"));
    // An attack that never has anything to work on proves nothing.
    assert!(
        chances.len() == attacks::ALL.len() && chances.values().all(|studies| *studies >= 20),
        "{chances:?}"
    );
}
