//! Spreads a response of whole numbers, so that it has a density. This is Machado and Santos Silva's remedy for counts.

use crate::diagnostic::{Result, catalog};
use crate::model::{Function, Term};
use crate::protocol::Plan;
use crate::stats::pseudorandom;
use crate::table::Table;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// The `values` of the response's column, each moved by up to a half either way.
///
/// A row's draw follows from the seed and from its own cells, so the order of the rows plays no part.
pub fn jittered(values: &[f64], table: &Table, plan: &Plan) -> Result<Vec<f64>> {
    let response = plan.response();
    let name = response.columns()[0];
    if values.iter().any(|value| value.fract() != 0.0) {
        return Err(catalog::jitter_needs_whole_numbers(name));
    }
    let read = plan.columns.iter().map(|own| own.name.as_str()).chain([name]);
    let mut hashes = vec![plan.settings.seed(); values.len()];
    for cell in read.filter_map(|name| table.column(name)).map(|column| column.cell_hashes()) {
        for (row, hash) in hashes.iter_mut().enumerate() {
            *hash = hash.wrapping_add(xxh3_64_with_seed(&cell(row).to_le_bytes(), *hash));
        }
    }
    // A root of a count must not be taken of less than zero.
    let has_floor = matches!(response, Term::Power { .. } | Term::Function { function: Function::Sqrt, .. });
    let mut seen: FxHashMap<u64, u64> = FxHashMap::default();
    let moved = |(value, hash): (&f64, u64)| {
        // Rows that are the same, here or at another site, need draws of their own.
        let earlier = seen.entry(hash).and_modify(|rows| *rows += 1).or_insert(table.rows as u64);
        let draw = pseudorandom(xxh3_64_with_seed(&earlier.to_le_bytes(), hash)) / 2.0;
        if has_floor && *value == 0.0 { draw.abs() } else { value + draw }
    };
    Ok(values.iter().zip(hashes).map(moved).collect())
}
