//! SAS stores every number alike. Only a column's format tells a date or a duration.

use crate::text::names::is_in;

#[derive(Clone, Copy, PartialEq)]
pub enum Shows {
    Number,
    /// Days since 1960.
    Date,
    /// Seconds since 1960, or since midnight.
    Moment,
    /// Seconds, which may be more than a day's.
    Duration,
}

const DURATIONS: &str = "TIME HHMM HOUR MMSS";
const MOMENTS: &str =
    "DATETIME DATEAMPM DTDATE DTMONYY DTWKDATX DTYEAR DTYYQC MDYAMPM EURDFDT TOD TIMEAMPM NLTIME NLTIMAP";
const DATES: &str = "DATE DAY DOWNAME HDATE HEBDATE JULDAY JULIAN MINGUO MONNAME MONTH MONYY NENGO PDJULG PDJULI QTR QTRR \
    WEEKDATE WEEKDATX WEEKDAY WEEKU WEEKV WEEKW WORDDATE WORDDATX YEAR YYMON YYWEEKU YYWEEKV YYWEEKW";
/// Each of these may be followed by a letter for its separator.
const SEPARATED_DATES: &str = "DDMMYY MMDDYY YYMMDD MMYY YYMM YYQ YYQR";

/// Names are matched whole, as people call their own formats TIMEPT or AGEYEAR.
pub fn shown_by(format: &str) -> Shows {
    let format = format.trim().to_uppercase();
    let name = format.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    let is_separated = |name: &str| is_in(SEPARATED_DATES, name);
    match ["E8601", "B8601", "IS8601", "ND8601"].iter().find_map(|iso| name.strip_prefix(iso)) {
        Some("DA") => Shows::Date,
        Some(_) => Shows::Moment,
        None if is_in(DURATIONS, name) => Shows::Duration,
        None if is_in(MOMENTS, name) || name.starts_with("NLDATM") => Shows::Moment,
        None if is_in(DATES, name) || name.starts_with("NLDATE") || name.starts_with("EURDF") => Shows::Date,
        None if is_separated(name)
            || name.strip_suffix(['B', 'C', 'D', 'N', 'P', 'S']).is_some_and(is_separated) =>
        {
            Shows::Date
        }
        None => Shows::Number,
    }
}
