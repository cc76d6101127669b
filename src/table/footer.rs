//! Rows of means, totals and the like below a table. They are known by their arithmetic, in any language: "Max" may be
//! a person, and "SD" a state.

use super::Column;
use crate::model::Kind;
use crate::stats::order_statistics::quantile;
use crate::text::names;

const LONGEST: usize = 12;
const FEWEST_ABOVE: usize = 4;
const COLUMNS_CHECKED: usize = 8;
/// How often a value comes by chance is judged on this many rows.
const ROWS_COMPARED: usize = 200;
/// One row of a footer must be this unlikely to fit by chance, with a label and without,
const PROOF: [f64; 2] = [0.05, 1e-6];
/// and each of the others, if it has no label, this unlikely.
const HINT: f64 = 0.01;

const TOTALS: &str = "total totals grand sum";
const AVERAGES: &str = "mean means median average averages avg std stdev stddev standard variance mittelwert \
    standardabweichung durchschnitt summe gesamt moyenne écart promedio desviación mediana médiane";
/// These also name other things, so each must fit its own statistics, by their places in the list of those.
const SHORT_LABELS: [(&str, &[usize]); 9] = [
    ("sd", &[0, 3]),
    ("media", &[1]),
    ("var", &[4]),
    ("se sem", &[5]),
    ("n count", &[6]),
    ("min minimum", &[7]),
    ("q1", &[8]),
    ("q3", &[10]),
    ("max maximum", &[11]),
];
const ANY: &[usize] = &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11];

#[derive(Clone, Copy, Default)]
struct Moments {
    count: f64,
    sum: f64,
    squares: f64,
}

impl Moments {
    /// Cells without a number hold 0, so they need only be counted.
    fn of(column: &Column, rows: usize) -> Self {
        let words = column.codes.iter().take(rows).filter(|code| **code > 0).count();
        let count = (rows - words - column.missing.partition_point(|row| (*row as usize) < rows)) as f64;
        let numbers = &column.numbers[..rows];
        Self { count, sum: numbers.iter().sum(), squares: crate::stats::kernels::dot(numbers, numbers) }
    }

    fn add(&mut self, number: f64) {
        (self.count, self.sum, self.squares) =
            (self.count + 1.0, self.sum + number, self.squares + number * number);
    }

    /// The standard deviation comes first.
    fn statistics(self) -> Vec<f64> {
        let Self { count, sum, squares } = self;
        let scatter = (squares - sum * sum / count).max(0.0);
        let variance = scatter / (count - 1.0);
        vec![
            variance.sqrt(),
            sum / count,
            sum,
            (scatter / count).sqrt(),
            variance,
            (variance / count).sqrt(),
            count,
        ]
    }
}

fn number_at(column: &Column, row: usize) -> Option<f64> {
    let is_number = column.codes.get(row).is_none_or(|code| *code == 0)
        && column.missing.binary_search(&(row as u32)).is_err();
    column.numbers.get(row).copied().filter(|_| is_number)
}

fn word_at(column: &Column, row: usize) -> Option<String> {
    Some(names::key(&column.words.get(usize::from(*column.codes.get(row)?).checked_sub(1)?)?.text))
}

fn begins_with(list: &str, word: &str) -> bool {
    let first = word.split(|c: char| !c.is_alphanumeric()).find(|part| !part.is_empty());
    list.split(' ').any(|label| first == Some(label))
}

/// Half of the last place that the number shows.
fn rounding(number: f64) -> f64 {
    let places = (0..10).find(|places| {
        let shifted = number * 10f64.powi(*places);
        (shifted - shifted.round()).abs() < 1e-6
    });
    (0.5001 / 10f64.powi(places.unwrap_or(9))).max(1e-9 * number.abs())
}

/// The least chance that a row of data would fit one of the `statistics` at these `places` as well as `row` does.
fn chance(columns: &[&Column], statistics: &[Vec<f64>], places: &[usize], above: usize, row: usize) -> f64 {
    let cells: Vec<_> = (columns.iter().zip(statistics))
        .filter_map(|(column, own)| {
            number_at(column, row).map(|number| (*column, own, number, rounding(number)))
        })
        .collect();
    let of_statistic = |which: usize| {
        let fitting =
            || cells.iter().filter(|(_, own, number, rounding)| (number - own[which]).abs() <= *rounding);
        let of_cell = |&(column, own, _, rounding): &(&Column, &Vec<f64>, f64, f64)| {
            let earlier = &column.numbers[above.saturating_sub(ROWS_COMPARED)..above];
            let alike = earlier.iter().filter(|other| (*other - own[which]).abs() <= rounding).count();
            let spread = own[0].max((own[which] - own[1]).abs().powi(2) / own[0]);
            (alike as f64 / earlier.len() as f64).max(rounding / spread).min(1.0)
        };
        // Rows of zeros are the least in every column, and come often.
        let is_usual = || {
            let mut earlier = above.saturating_sub(ROWS_COMPARED)..above;
            cells.len() > 3
                && earlier
                    .any(|other| fitting().all(|(column, _, number, _)| column.numbers[other] == *number))
        };
        // Codes for missing, and identifiers, are left out of some.
        if fitting().count() * 4 >= cells.len() * 3 && !is_usual() {
            fitting().map(of_cell).product()
        } else {
            1.0
        }
    };
    places
        .iter()
        .copied()
        .filter(|place| statistics.iter().all(|own| *place < own.len()))
        .map(of_statistic)
        .fold(1.0, f64::min)
}

/// Whether a row has about one rank in all the `columns`, among the rows just `above`.
fn is_level(columns: &[&Column], above: usize, row: usize) -> bool {
    let has_rank = |column: &Column, low: f64, high: f64| {
        let earlier = &column.numbers[above.saturating_sub(ROWS_COMPARED)..above];
        let share = |test: fn(&f64, &f64) -> bool| {
            earlier.iter().filter(|own| test(own, &column.numbers[row])).count() as f64 / earlier.len() as f64
        };
        share(f64::le) >= low && share(f64::lt) <= high
    };
    let ranks = [(0.0, 0.0), (0.35, 0.65), (1.0, 1.0)];
    columns.len() > 3
        && ranks.into_iter().any(|(low, high)| columns.iter().all(|own| has_rank(own, low, high)))
}

/// The number of rows above the footer, if there is one.
pub fn find(all: &[Column], rows: usize) -> Option<usize> {
    let is_numeric = |column: &&Column| {
        !column.numbers.is_empty() && column.word_cells <= LONGEST && !column.name.is_empty()
    };
    let columns: Vec<&Column> = all.iter().filter(is_numeric).take(COLUMNS_CHECKED).collect();
    let first = rows.saturating_sub(LONGEST).max(FEWEST_ABOVE);
    if first >= rows {
        return None;
    }
    // A label is a word that the rows above do not have.
    let is_new = |column: &Column, row: usize, above: usize| {
        column
            .codes
            .get(row)
            .is_none_or(|code| *code == 0 || *code == u16::MAX || !column.codes[..above].contains(code))
    };
    let has_label = |list: &str, row: usize| {
        let is_label = |column: &&Column| word_at(column, row).is_some_and(|word| begins_with(list, &word));
        all.iter().filter(is_label).any(|column| is_new(column, row, first))
    };
    let label = |row: usize| match has_label(TOTALS, row) || has_label(AVERAGES, row) {
        true => Some(ANY),
        false => SHORT_LABELS.iter().find(|(list, _)| has_label(list, row)).map(|(_, places)| *places),
    };
    let labels: Vec<Option<&[usize]>> = (first..rows).map(label).collect();
    let is_labelled = |row: usize| labels[row - first].is_some();
    // Medians and extremes take longer to work out, so some sign is needed: a label, a gap in a full column of words,
    // or a last row that is in the middle, or at one end, of every column.
    let lacks_word =
        |column: &Column| column.word_cells >= first && column.missing.last() == Some(&(rows as u32 - 1));
    let is_set_apart =
        (first..rows).any(is_labelled) || all.iter().any(lacks_word) || is_level(&columns, first, rows - 1);
    let mut moments: Vec<Moments> = columns.iter().map(|column| Moments::of(column, first)).collect();
    (first..rows).find(|&above| {
        let mut statistics: Vec<Vec<f64>> = moments.iter().map(|own| own.statistics()).collect();
        for (column, moments) in columns.iter().zip(&mut moments) {
            number_at(column, above).into_iter().for_each(|number| moments.add(number));
        }
        let is_proof = |statistics: &[Vec<f64>], row: usize| {
            chance(&columns, statistics, labels[row - first].unwrap_or(ANY), above, row)
                <= PROOF[usize::from(!is_labelled(row))]
        };
        let is_proved = (above..rows).any(|row| is_proof(&statistics, row));
        if !(is_proved || is_set_apart)
            || !(above..rows).all(|row| all.iter().all(|own| is_new(own, row, above)))
        {
            return false;
        }
        for (column, statistics) in columns.iter().zip(&mut statistics) {
            let numbers: Vec<f64> =
                column.number_cells().take_while(|(row, _)| *row < above).map(|(_, x)| x).collect();
            statistics.extend(
                [0.0, 0.25, 0.5, 0.75, 1.0]
                    .map(|at| if numbers.is_empty() { f64::NAN } else { quantile(&numbers, at) }),
            );
        }
        let belongs = |row: usize| {
            let (is_long, is_short) = (labels[row - first] == Some(ANY), is_labelled(row));
            let chance = chance(&columns, &statistics, labels[row - first].unwrap_or(ANY), above, row);
            // A heading has no number. Neither has a person with every cell missing, who stays unless a footer has begun.
            let is_heading = all.iter().all(|column| number_at(column, row).is_none());
            is_long
                || (is_short && (chance < 1.0 || row > above))
                || chance <= HINT
                || (is_heading && row > above)
        };
        // Whatever follows a proved row is of the footer, be it a range or a note.
        (above..rows).take_while(|row| belongs(*row)).any(|row| is_proof(&statistics, row))
    })
}

/// The words that call a row a total or a mean, each with its rows. "Average" may be a grade, unless there is a footer.
fn labels(column: &Column, has_footer: bool) -> impl Iterator<Item = (usize, Vec<usize>)> {
    let is_label = move |word: &str| {
        let is_alone = word.split(['(', '.']).next().is_some_and(|own| !own.trim().contains(' '));
        let is_grade = word == "standard"
            || (word.starts_with("average") && !has_footer && column.kind() == Kind::Category);
        ["total", "totals", "subtotal", "grand total", "sum", "standard deviation", "std dev"].contains(&word)
            || (is_alone && begins_with(AVERAGES, word) && !is_grade)
    };
    let words = column
        .words
        .iter()
        .zip(1..)
        .filter(move |(word, _)| is_label(names::key(&word.text).trim_end_matches(':')));
    words.map(|(word, code)| (word.line, (0..column.rows).filter(|row| column.codes[*row] == code).collect()))
}

/// The line of a label that only the last rows have, although their numbers are not those of the rows above.
pub fn label_at_foot(column: &Column, has_footer: bool) -> Option<usize> {
    let foot = column.rows.saturating_sub((column.rows / 4).clamp(1, LONGEST / 2));
    labels(column, has_footer)
        .find(|(_, rows)| rows.first().is_some_and(|first| *first >= foot))
        .map(|(line, _)| line)
}

/// The line of a label that too few rows have for it to be a level.
pub fn label_anywhere(column: &Column, has_footer: bool) -> Option<usize> {
    let is_rare = |rows: &[usize]| {
        rows.len() <= 3 && column.rows > 10 * rows.len() && column.words.len() <= super::FEW_CODES
    };
    labels(column, has_footer).find(|(_, rows)| is_rare(rows)).map(|(line, _)| line)
}
