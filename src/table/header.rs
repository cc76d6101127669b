//! Whether a file's first record is a row of data. Taken for column names, it would be sent to the coordinator.

use super::number::{self, is_date, is_missing};
use crate::names;

/// Whether more of the `header`'s cells look like those below them than look like names.
pub fn is_data(header: &[String], rows: &[&[String]]) -> bool {
    let is_number = |cell: &str| number::parse(cell).is_some();
    let filled = header.iter().filter(|cell| !cell.is_empty());
    if filled.clone().filter(|cell| is_number(cell)).count() * 2 > filled.count() {
        return true;
    }
    // Files joined end to end repeat their header.
    let rows: Vec<&[String]> = rows.iter().copied().filter(|row| *row != header).collect();
    let (mut like_data, mut recurring, mut like_names) = (0, 0, 0);
    for (j, cell) in header.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
        let below: Vec<&str> = rows
            .iter()
            .filter_map(|row| row.get(j))
            .map(String::as_str)
            .filter(|cell| !is_missing(cell))
            .collect();
        let tests: [&dyn Fn(&str) -> bool; 4] =
            [&is_number, &|cell| is_date(&names::key(cell)), &|cell| cell.contains('@'), &|cell| {
                number::truth(&names::key(cell)).is_some()
            }];
        let usual =
            tests.iter().find(|test| below.iter().filter(|cell| test(cell)).count() * 2 > below.len());
        let key = names::key(cell);
        match usual {
            // A year may head a column, but hardly a number with decimals.
            Some(test)
                if test(cell) && number::parse(cell).is_some_and(|number| number.value.fract() != 0.0) =>
            {
                like_data += 2
            }
            // A single letter, such as y or n, is more often a name than a truth.
            Some(test) if stands_for_a_value(cell) || (test(cell) && (key.len() > 1 || is_number(cell))) => {
                like_data += 1
            }
            _ if below.iter().any(|other| names::key(other) == key) => recurring += 1,
            Some(_) => like_names += 1,
            None => {}
        }
    }
    // A column may be named after one of its levels, as "smoker" is, so that alone does not outweigh a name.
    like_data + recurring > like_names && (like_data > 0 || like_names == 0)
}

/// As "NA", "unknown" and "<5" do among numbers. "Na" is sodium.
fn stands_for_a_value(cell: &str) -> bool {
    let is_word_for_none =
        ["unknown", "missing", "none", "refused", "n.a.", "-"].contains(&names::key(cell).as_str());
    (is_missing(cell) && cell != "Na") || is_word_for_none || cell.starts_with(['<', '>'])
}
