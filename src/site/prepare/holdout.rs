//! Which rows a site sets aside when the central machine has none.

use crate::protocol::Plan;
use crate::site::prepare::Frame;
use crate::stats::design::Design;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// Fewer clusters than this could summarise only the smallest models, so none is set aside.
pub const FEWEST_HELD_CLUSTERS: usize = 20;

/// The rows by their response, and where that is tied by their terms.
pub fn in_order_of_values(frame: &Frame, rows: &[usize]) -> Vec<usize> {
    // Adding zero turns −0 into 0.
    let mut keyed: Vec<(f64, usize)> = rows.iter().map(|&row| (frame.response[row] + 0.0, row)).collect();
    keyed.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    for tied in keyed.chunk_by_mut(|a, b| a.0 == b.0).filter(|tied| tied.len() > 1) {
        tied.sort_by(|&(_, a), &(_, b)| {
            let mut orders = frame.terms.iter().map(|term| (term.at(a) + 0.0).total_cmp(&(term.at(b) + 0.0)));
            orders.find(|order| order.is_ne()).unwrap_or(a.cmp(&b))
        });
    }
    keyed.into_iter().map(|(_, row)| row).collect()
}

/// Splits the design's rows, or its whole clusters, at random into those that select and those that are held.
/// `None` if the plan holds no rows, or there are too few clusters.
pub fn set_aside(
    frame: &Frame,
    design: &Design,
    plan: &Plan,
    position: usize,
) -> Option<(Vec<usize>, Vec<usize>)> {
    if plan.settings.holdout == 0.0 {
        return None;
    }
    let (rows, clusters) = (design.table_rows(), design.clusters());
    // Drawing from the rows in order of their values makes the split blind to the file's order and units.
    let mut units = in_order_of_values(frame, rows);
    if let Some(clusters) = &clusters {
        let (mut cluster_of, mut is_seen) = (vec![0; frame.response.len()], vec![false; clusters.count]);
        rows.iter().zip(&clusters.of_row).for_each(|(row, own)| cluster_of[*row] = *own);
        units = units
            .iter()
            .map(|row| cluster_of[*row])
            .filter(|own| !std::mem::replace(&mut is_seen[*own], true))
            .collect();
    }
    let mut random = Xoshiro256PlusPlus::seed_from_u64(plan.settings.seed() << 8 ^ position as u64);
    let held = (plan.settings.holdout * units.len() as f64) as usize;
    if clusters.is_some() && held < FEWEST_HELD_CLUSTERS {
        return None;
    }
    for taken in 0..held {
        // Drawn as a float, whose stream does not depend on the platform's word size.
        let drawn = taken + (random.random::<f64>() * (units.len() - taken) as f64) as usize;
        units.swap(taken, drawn);
    }
    let mut is_held = vec![false; frame.response.len()];
    units[..held].iter().for_each(|unit| is_held[*unit] = true);
    let mut sides = clusters.as_ref().map_or(rows, |own| &own.of_row).iter().map(|unit| is_held[*unit]);
    Some(rows.iter().partition(|_| sides.next() == Some(false)))
}
