//! How a product goes through a design's rows. Streaming a column is several times as fast as indexing it.

use std::ops::Range;

/// The most rows streamed from one column before the next, so that the vector stays in the cache.
const LONGEST_STRETCH: usize = 16_000;
/// Runs of rows that are shorter than this, on average, are not worth streaming one by one.
pub const SHORTEST_RUNS: usize = 16;

pub struct Traversal {
    /// The length of the vector to work on: the number of rows, or the table's if unused rows are streamed too.
    pub length: usize,
    /// Places in that vector, with the table's row for the first of them. Empty if rows must be indexed.
    pub stretches: Vec<(Range<usize>, usize)>,
}

impl Traversal {
    /// `rows` ascend, and are rows of a table of `table_rows`.
    pub fn new(rows: &[usize], table_rows: usize) -> Self {
        if rows.len() * 2 > table_rows {
            let stretch = |first: usize| (first..table_rows.min(first + LONGEST_STRETCH), first);
            return Self {
                length: table_rows,
                stretches: (0..table_rows).step_by(LONGEST_STRETCH).map(stretch).collect(),
            };
        }
        let (mut stretches, mut place) = (Vec::new(), 0);
        for run in rows.chunk_by(|row, next| row + 1 == *next) {
            stretches.push((place..place + run.len(), run[0]));
            place += run.len();
            if stretches.len() * SHORTEST_RUNS > rows.len() {
                return Self { length: rows.len(), stretches: Vec::new() };
            }
        }
        Self { length: rows.len(), stretches }
    }

    pub fn streams(&self) -> bool {
        !self.stretches.is_empty()
    }
}
