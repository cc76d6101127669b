//! Scans a run of whole lines into cells. Plain numbers, the bulk of most files, are finished here.

use super::decimal::short_decimal;
use super::ends::Ends;
use super::fields::{BadQuote, Field, count_lines, field, next_line, simple_field};
use super::number::{LARGEST, Mark, mark_of_plain};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    Quote(BadQuote),
    FieldCount(usize),
}

#[derive(Default)]
pub struct Block {
    /// Row by row. A cell that is not a plain number is NaN here and has an entry in `others`.
    pub numbers: Vec<f64>,
    /// For each column, its other cells with their rows.
    pub others: Vec<Vec<(usize, Field)>>,
    /// For each column, the first row with a plain number that proves the decimal mark is a point.
    pub proves_point: Vec<Option<usize>>,
    /// For each column, the rows before that with a plain number such as 1.234, whose point could group thousands.
    pub ambiguous: Vec<Vec<usize>>,
    /// Each row's line, counted from the block's first.
    pub row_lines: Vec<usize>,
    pub lines: usize,
    pub consumed: usize,
    /// Why the scan stopped early, at the record after those consumed.
    pub fault: Option<Fault>,
    ends: Ends,
}

impl Block {
    pub fn rows(&self) -> usize {
        self.row_lines.len()
    }

    /// Scans `bytes`, reusing this block's memory.
    #[inline(never)]
    pub fn scan(&mut self, bytes: &[u8], delimiter: u8, width: usize) {
        self.ends.find(bytes, delimiter);
        self.numbers.clear();
        self.others.resize(width, Vec::new());
        self.others.iter_mut().for_each(Vec::clear);
        self.proves_point = vec![None; width];
        self.ambiguous.resize(width, Vec::new());
        self.ambiguous.iter_mut().for_each(Vec::clear);
        self.row_lines.clear();
        (self.lines, self.consumed, self.fault) = (0, 0, None);
        while self.consumed < bytes.len() && self.fault.is_none() {
            let row = self.rows();
            self.numbers.resize((row + 1) * width, f64::NAN);
            self.fault = self.scan_record(bytes, delimiter, width).err();
            if self.rows() == row {
                self.numbers.truncate(row * width);
                for others in &mut self.others {
                    others.pop_if(|(other_row, _)| *other_row == row);
                }
                for rows in &mut self.ambiguous {
                    rows.pop_if(|last| *last == row);
                }
                self.proves_point.iter_mut().for_each(|first| *first = first.filter(|first| *first != row));
            }
        }
    }

    fn scan_record(&mut self, bytes: &[u8], delimiter: u8, width: usize) -> Result<(), Fault> {
        let row = self.rows();
        let (mut start, mut count, mut reach, mut inner_lines) = (self.consumed, 0, 0, 0);
        let end = loop {
            if count < width && could_begin_number(bytes, start) {
                let ends = self.ends.from(start);
                let run = Run { bytes, start, ends, delimiter, row }.read(
                    &mut self.numbers[row * width + count..],
                    &mut self.proves_point[count..],
                    &mut self.ambiguous[count..],
                );
                if let Some(&end) = ends[..run].last() {
                    (start, count, reach) = (end as usize + 1, count + run, count + run);
                    self.ends.pass(run);
                    if bytes.get(end as usize) != Some(&delimiter) {
                        break end as usize;
                    }
                }
            }
            let next_end = self.ends.from(start)[0] as usize;
            let field = match simple_field(bytes, start..next_end) {
                Some(field) => field,
                None => {
                    let field = field(bytes, start, delimiter).map_err(Fault::Quote)?;
                    if field.quoted {
                        inner_lines += lines_in_quotes(&bytes[field.span.clone()], delimiter, width)?;
                    }
                    field
                }
            };
            let (content, end) = (&bytes[field.span.clone()], field.end);
            if !content.trim_ascii().is_empty() && content != b"\x1a" {
                reach = count + 1;
            }
            if let Some(others) = self.others.get_mut(count) {
                others.push((row, field));
            }
            count += 1;
            if bytes.get(end) != Some(&delimiter) {
                break end;
            }
            start = end + 1;
        };
        if reach > 0 {
            if count < width || reach > width {
                return Err(Fault::FieldCount(if count < width { count } else { reach }));
            }
            self.row_lines.push(self.lines);
        }
        self.lines += 1 + inner_lines;
        self.consumed = next_line(bytes, end);
        Ok(())
    }
}

/// The fields of one record from `start` on.
struct Run<'a> {
    bytes: &'a [u8],
    start: usize,
    ends: &'a [u32],
    delimiter: u8,
    row: usize,
}

impl Run<'_> {
    /// Reads plain numbers into `cells`, up to the record's end or a field that is not one. Returns how many.
    #[inline(never)]
    fn read(
        self,
        cells: &mut [f64],
        proves_point: &mut [Option<usize>],
        ambiguous: &mut [Vec<usize>],
    ) -> usize {
        let Self { bytes, mut start, ends, delimiter, row } = self;
        let mut count = 0;
        for ((cell, proof), &end) in cells.iter_mut().zip(proves_point).zip(ends) {
            let end = end as usize;
            let (value, may_have_point) = match short_decimal(bytes, start..end) {
                Some(number) => number,
                None if !could_begin_number(bytes, start) => break,
                None => match any_plain_number(&bytes[start..end]) {
                    Some(value) => (value, true),
                    None => break,
                },
            };
            if may_have_point & proof.is_none() {
                match mark_of_plain(&bytes[start..end]) {
                    Mark::Ambiguous(_) => ambiguous[count].push(row),
                    Mark::Proves(_) => *proof = Some(row),
                    Mark::Neutral => {}
                }
            }
            *cell = value;
            (start, count) = (end + 1, count + 1);
            if bytes.get(end) != Some(&delimiter) {
                break;
            }
        }
        count
    }
}

#[inline(always)]
fn could_begin_number(bytes: &[u8], start: usize) -> bool {
    matches!(bytes.get(start), Some(b'0'..=b'9' | b'-' | b'+' | b'.'))
}

/// A number as programs write it.
#[cold]
#[inline(never)]
fn any_plain_number(field: &[u8]) -> Option<f64> {
    fast_float2::parse(field).ok().filter(|value: &f64| value.abs() <= LARGEST)
}

/// The line ends in a quoted cell. Two stray quotes in one column make a cell of whole rows, which is refused.
fn lines_in_quotes(content: &[u8], delimiter: u8, width: usize) -> Result<usize, Fault> {
    let lines = count_lines(content);
    let holds_rows =
        lines > 0 && width > 2 && memchr::memchr_iter(delimiter, content).count() == lines * (width - 1);
    if holds_rows { Err(Fault::Quote(BadQuote::Stray)) } else { Ok(lines) }
}
