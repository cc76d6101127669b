//! What the points and commas in one column's numbers are: decimal marks, thousands marks, or the commas of a list.

use super::number::Mark;
use super::{Decimal, Problem};
use crate::diagnostic::catalog;
use std::ops::Range;

/// No question has more answers to tick.
const MOST_ANSWERS: u8 = 30;
/// But "other" and "none" often have these numbers.
const OTHER_ANSWERS: [u8; 5] = [77, 88, 97, 98, 99];

/// What the file as a whole shows.
#[derive(Clone, Copy)]
pub struct Custom {
    /// The mark that its columns prove.
    pub usual: Option<Decimal>,
    /// Failing proof, `1.234` may be taken as programs write it.
    pub points_are_plain: bool,
    pub is_workbook: bool,
}

impl Custom {
    pub const PLAIN: Self = Self { usual: None, points_are_plain: true, is_workbook: false };
}

#[derive(Default)]
pub struct Marks {
    /// By decimal mark: the first line that proves it, and the runs of rows that it leaves ambiguous.
    proofs: [Option<usize>; 2],
    ambiguous: [Vec<Range<u32>>; 2],
    first_ambiguous: [Option<(usize, String)>; 2],
    /// The cells such as `1,3`, until one with a comma is no pair of answers.
    pairs: Vec<(usize, [u8; 2])>,
    has_other_commas: bool,
}

/// What came of reading some marks as thousands marks.
#[derive(PartialEq)]
pub enum Grouping {
    Sure,
    /// Only other columns showed it.
    Inferred,
    /// The numbers lie far beyond the column's others, and would lie among them as decimals. With the first's line.
    Doubtful(usize),
}

fn pair_of_answers(text: &str) -> Option<[u8; 2]> {
    let (first, second) = text.split_once(',')?;
    let answer = |own: &str| {
        own.parse().ok().filter(|answer: &u8| {
            (*answer <= MOST_ANSWERS || OTHER_ANSWERS.contains(answer)) && answer.to_string() == own
        })
    };
    Some([answer(first)?, answer(second)?]).filter(|[first, second]| first != second && *second > 0)
}

impl Marks {
    pub fn prove(&mut self, mark: Decimal, line: usize) {
        self.proofs[mark as usize].get_or_insert(line);
    }

    pub fn proves(&self, mark: Decimal) -> bool {
        self.proofs[mark as usize].is_some()
    }

    /// `cell` gives the line and the text, and is only asked for the first.
    #[inline(always)]
    pub fn add_ambiguous(&mut self, mark: Decimal, row: usize, cell: impl FnOnce() -> (usize, String)) {
        let (runs, row) = (&mut self.ambiguous[mark as usize], row as u32);
        match runs.last_mut() {
            Some(run) if run.end == row => run.end += 1,
            _ => {
                runs.push(row..row + 1);
                self.first_ambiguous[mark as usize].get_or_insert_with(cell);
            }
        }
    }

    pub fn add(&mut self, mark: Mark, row: usize, line: usize, text: &str) {
        match mark {
            Mark::Neutral => return,
            Mark::Proves(mark) => self.prove(mark, line),
            Mark::Ambiguous(mark) => self.add_ambiguous(mark, row, || (line, text.to_owned())),
        }
        if !self.has_other_commas {
            let pair = pair_of_answers(text);
            self.pairs.extend(pair.map(|pair| (row, pair)));
            self.has_other_commas = pair.is_none();
        }
    }

    /// Whether every comma could part two answers, as well as a number's two parts.
    pub fn has_pairs(&self) -> bool {
        !self.has_other_commas && !self.pairs.is_empty() && !self.proves(Decimal::Point)
    }

    /// Whether the pairs are answers: decimals would also fall, as 2,1 does, or have parts that never stand alone.
    /// Less is asked if there are signs that commas `are_no_decimals` here.
    pub fn has_answers(&self, numbers: &[f64], are_no_decimals: bool) -> bool {
        let answers = || numbers.iter().filter(|number| (0.0..100.0).contains(*number));
        // A few others may be codes for missing.
        if !self.has_pairs() || answers().count() * 4 < numbers.len() * 3 {
            return false;
        }
        let alone =
            answers().filter(|number| number.fract() == 0.0).fold(0u128, |set, own| set | 1 << *own as u32);
        let parts = self.pairs.iter().flat_map(|(_, pair)| pair).fold(0u128, |set, own| set | 1 << own);
        let rise = self.pairs.iter().all(|(_, [first, second])| first < second);
        let (stand_alone, are_several) = (parts & !alone == 0, parts.count_ones() >= 3);
        match are_no_decimals {
            _ if self.pairs.iter().all(|(_, [_, second])| *second == 5) => are_no_decimals && stand_alone,
            // Tenths rise too. In the order of ticking answers may fall, but so many decimals would also have 1,1 or 2,2.
            true => (rise && parts & 1 == 0) || (stand_alone && (rise || self.pairs.len() >= 20)),
            false => rise && stand_alone && are_several,
        }
    }

    /// Forgets all else that the commas showed.
    pub fn take_pairs(&mut self) -> Vec<(usize, [u8; 2])> {
        std::mem::take(self).pairs
    }

    /// The column's decimal mark: the one it proves, or else the file's.
    fn decimal_mark(&self, custom: Custom, chosen: Option<Decimal>) -> Result<Option<Decimal>, Problem> {
        match (self.proofs, chosen) {
            ([Some(_), Some(comma)], _) if custom.is_workbook => {
                Err(catalog::comma_stored_as_text(comma).into())
            }
            ([Some(point), Some(comma)], _) => {
                Err(catalog::both_decimal_marks(point.min(comma), point.max(comma), point < comma).into())
            }
            ([Some(line), _], Some(Decimal::Comma)) | ([_, Some(line)], Some(Decimal::Point)) => {
                Err(catalog::other_decimal_mark(line).into())
            }
            ([Some(_), _], _) => Ok(Some(Decimal::Point)),
            ([_, Some(_)], _) => Ok(Some(Decimal::Comma)),
            _ => Ok(chosen.or(custom.usual)),
        }
    }

    /// Multiplies the `numbers` whose mark turns out to group thousands.
    pub fn settle(
        &self,
        numbers: &mut [f64],
        custom: Custom,
        chosen: Option<Decimal>,
    ) -> Result<Grouping, Problem> {
        let mark = match (self.decimal_mark(custom, chosen)?, &self.first_ambiguous) {
            (Some(mark), _) => mark,
            (None, [None, None]) => return Ok(Grouping::Sure),
            (None, [_, None]) if custom.points_are_plain => Decimal::Point,
            (None, [_, Some((line, text))] | [Some((line, text)), _]) => {
                return Err(Problem::quoting(catalog::ambiguous_mark(*line), text));
            }
        };
        let Some((line, text)) = &self.first_ambiguous[1 - mark as usize] else { return Ok(Grouping::Sure) };
        let rows = || self.ambiguous[1 - mark as usize].iter().cloned().flatten().map(|row| row as usize);
        let as_decimals: Vec<f64> = rows().map(|row| std::mem::take(&mut numbers[row])).collect();
        let greatest = |numbers: &[f64]| numbers.iter().fold(0.0, |most, own| own.abs().max(most));
        let (others, least) =
            (greatest(numbers), as_decimals.iter().fold(f64::MAX, |least, own| own.abs().min(least)));
        let is_doubtful = least * 1000.0 > 10.0 * others && greatest(&as_decimals) < 3.0 * others;
        rows().zip(as_decimals).for_each(|(row, number)| numbers[row] = (number * 1000.0).round());
        match chosen {
            None if is_doubtful && custom.is_workbook => {
                Err(Problem::quoting(catalog::thousands_stored_as_text(*line), text))
            }
            None if is_doubtful => Ok(Grouping::Doubtful(*line)),
            None if self.proofs == [None, None] => Ok(Grouping::Inferred),
            _ => Ok(Grouping::Sure),
        }
    }
}
