//! Finds terms that are copies or sums of others, without forming a Gram matrix of all the rows.

use crate::protocol::Alias;
use crate::stats::design::Design;
use crate::stats::factor::Factor;
use crate::stats::kernels::{column, dot, gram};
use crate::stats::{embed, pick};

/// Past this many terms, or with under three rows to a term, only copies are looked for.
/// Sums that slip through do no harm: the central machine sets them aside if they are selected.
const MOST_TERMS_FOR_SUMS: usize = 1000;

/// The usable terms that earlier ones add up to. Terms that are `kept` count as earliest.
pub fn find(design: &Design, usable: &[bool], kept: &[bool]) -> Vec<Alias> {
    let mut order: Vec<usize> = (0..design.width()).filter(|&term| usable[term]).collect();
    order.sort_by_cached_key(|&term| !kept[term]);
    let design = design.with_columns(&order);
    let looks_for_sums = order.len() <= MOST_TERMS_FOR_SUMS && design.height() >= 3 * order.len();
    let suspect = if looks_for_sums { suspected_sums } else { suspected_copies };
    // What is independent on the first rows is independent on all, and most tables are.
    let first_rows = if looks_for_sums { 2 * order.len() + 61 } else { 61 };
    if first_rows * 4 < design.height()
        && suspect(&design.with_rows(&(0..first_rows).collect::<Vec<_>>())).is_empty()
    {
        return Vec::new();
    }
    let suspects = suspect(&design);
    // A sketch can only suspect; the rows decide.
    let confirmed = suspects.into_iter().filter(|(term, weights)| {
        let mut relation = weights.clone();
        relation[*term] = -1.0;
        let gap = design.multiply(&relation);
        dot(&gap, &gap) <= 1e-9 * design.height() as f64
    });
    let alias = |(term, weights): (usize, Vec<f64>)| {
        let used: Vec<usize> = (0..weights.len()).filter(|&j| weights[j] != 0.0).collect();
        Alias { term: order[term], of: pick(&order, &used) }
    };
    confirmed.map(alias).collect()
}

fn suspected_sums(design: &Design) -> Vec<(usize, Vec<f64>)> {
    // A prime height does not fall in step with a file that cycles through hours or groups.
    let is_prime = |number: &usize| (2..=number.isqrt()).all(|divisor| !number.is_multiple_of(divisor));
    let height = (design.width() * 3 / 2 + 61..).find(is_prime).unwrap_or_default();
    let gram = gram(&design.sketch(height));
    let factor = Factor::new(&gram);
    factor.aliased().map(|term| (term, factor.alias_coefficients(&gram, term))).collect()
}

fn suspected_copies(design: &Design) -> Vec<(usize, Vec<f64>)> {
    let sketch = design.sketch(61);
    let probe: Vec<f64> = (0..61).map(crate::stats::pseudorandom).collect();
    let mut marks: Vec<(f64, usize)> =
        (0..design.width()).map(|term| (dot(column(&sketch, term), &probe), term)).collect();
    marks.sort_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
    let mut suspects = Vec::new();
    for twins in marks.chunk_by(|a, b| b.0.abs() - a.0.abs() <= 1e-8 * b.0.abs()) {
        let Some(&(first_mark, first)) = twins.iter().min_by_key(|(_, term)| *term) else { continue };
        for &(mark, term) in twins.iter().filter(|(_, term)| *term != first) {
            suspects.push((term, embed(&[(mark * first_mark).signum()], &[first], design.width())));
        }
    }
    suspects.sort_by_cached_key(|(term, _)| *term);
    suspects
}
