//! Scans a run of whole lines into cells. Plain numbers, the bulk of most files, are finished here.

use super::fields::{BadQuote, Field, count_lines, ends_field, field, next_line};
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
    /// Each row's line, counted from the block's first.
    pub row_lines: Vec<usize>,
    pub lines: usize,
    pub consumed: usize,
    /// Why the scan stopped early, at the record after those consumed.
    pub fault: Option<Fault>,
}

impl Block {
    pub fn rows(&self) -> usize {
        self.row_lines.len()
    }

    /// Scans `bytes`, reusing this block's memory.
    pub fn scan(&mut self, bytes: &[u8], delimiter: u8, width: usize) {
        self.numbers.clear();
        self.others.resize(width, Vec::new());
        self.others.iter_mut().for_each(Vec::clear);
        self.proves_point = vec![None; width];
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
                self.proves_point.iter_mut().for_each(|first| *first = first.filter(|first| *first != row));
            }
        }
    }

    fn scan_record(&mut self, bytes: &[u8], delimiter: u8, width: usize) -> Result<(), Fault> {
        let row = self.rows();
        let numbers = &mut self.numbers[row * width..];
        let (mut start, mut count, mut reach, mut inner_lines) = (self.consumed, 0, 0, 0);
        let end = loop {
            let plain = numbers.get_mut(count).and_then(|cell| {
                let (value, length) = plain_number(&bytes[start..], delimiter)?;
                if self.proves_point[count].is_none() {
                    match mark_of_plain(&bytes[start..start + length]) {
                        Mark::Ambiguous(_) => return None,
                        Mark::Proves(_) => self.proves_point[count] = Some(row),
                        Mark::Neutral => {}
                    }
                }
                *cell = value;
                reach = count + 1;
                Some(start + length)
            });
            let end = match plain {
                Some(end) => end,
                None => {
                    let field = field(bytes, start, delimiter).map_err(Fault::Quote)?;
                    let (content, end) = (&bytes[field.span.clone()], field.end);
                    if field.quoted {
                        inner_lines += lines_in_quotes(content, delimiter, width)?;
                    }
                    if !content.trim_ascii().is_empty() && content != b"\x1a" {
                        reach = count + 1;
                    }
                    if let Some(others) = self.others.get_mut(count) {
                        others.push((row, field));
                    }
                    end
                }
            };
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

/// A number as programs write it, which fills its field, and its length.
#[inline(always)]
fn plain_number(bytes: &[u8], delimiter: u8) -> Option<(f64, usize)> {
    match super::decimal::short_decimal(bytes) {
        Some((value, length)) if ends_field(bytes[length], delimiter) => Some((value, length)),
        _ => {
            let (value, length) = fast_float2::parse_partial::<f64, _>(bytes).ok()?;
            let fills_field = bytes.get(length).is_none_or(|byte| ends_field(*byte, delimiter));
            (fills_field && value.abs() <= LARGEST).then_some((value, length))
        }
    }
}

/// The line ends in a quoted cell. Two stray quotes in one column make a cell of whole rows, which is refused.
fn lines_in_quotes(content: &[u8], delimiter: u8, width: usize) -> Result<usize, Fault> {
    let lines = count_lines(content);
    let holds_rows =
        lines > 0 && width > 2 && memchr::memchr_iter(delimiter, content).count() == lines * (width - 1);
    if holds_rows { Err(Fault::Quote(BadQuote::Stray)) } else { Ok(lines) }
}
