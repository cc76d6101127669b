//! Which of a file's first records are rows of data. One that was taken for column names would be sent to the coordinator.

use super::ReadOptions;
use super::number::{self, is_date, is_missing};
use crate::text::names;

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

/// How many of the first `rows` carry on the header, with labels or units. Survey tools write one or two.
pub fn further_lines(header: &[String], rows: &[&[String]], options: &ReadOptions) -> usize {
    const MOST: usize = 3;
    let is_value = |cell: &str| number::parse(cell).is_some() || is_date(&names::key(cell));
    let is_labels = |(position, row): &(usize, &&[String])| {
        let (mut labels, mut values, mut others) = (Vec::new(), 0, 0);
        for (j, cell) in row.iter().enumerate().filter(|(_, cell)| !is_missing(cell)) {
            let below =
                || rows[position + 1..].iter().filter_map(|row| row.get(j)).filter(|cell| !is_missing(cell));
            if below().filter(|cell| is_value(cell)).count() * 4 < 3 * below().count().max(MOST) {
                continue;
            }
            let is_declared =
                names::is_among(cell, &options.for_column(header.get(j).map_or("", String::as_str)).missing);
            if is_value(cell) || is_declared || below().any(|other| other == cell) {
                // A unit may be 1, or 100.
                if !["1", "100", "1000"].contains(&cell.as_str()) {
                    return false;
                }
                values += 1;
            } else if stands_for_a_value(cell) {
                others += usize::from(cell != "-");
            } else {
                labels.push(cell);
            }
        }
        // One word throughout, such as "withdrew", is a person's row, unless it is a sign.
        let varies = labels.iter().any(|label| *label != labels[0] || label.chars().count() <= 4);
        // A dash stands for no unit.
        let filled = row.iter().filter(|cell| !cell.is_empty() && *cell != "-").count();
        let is_alone = others == 0 && row.len() > 2 && filled == 1;
        labels.len() >= if is_alone { 1 } else { 2 } && values * 4 <= labels.len() && varies
    };
    rows.iter().enumerate().take(MOST).take_while(is_labels).count()
}

/// As "NA", "unknown" and "<5" do among numbers. "Na" is sodium.
fn stands_for_a_value(cell: &str) -> bool {
    let is_word_for_none =
        ["unknown", "missing", "none", "refused", "declined", "not done", "n.a.", "n/d", "-"]
            .contains(&names::key(cell).as_str());
    (is_missing(cell) && cell != "Na") || is_word_for_none || cell.starts_with(['<', '>'])
}
