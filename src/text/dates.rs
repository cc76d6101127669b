//! Dates and times as text, and as days since 1970.

use chrono::{Datelike, NaiveDate};

const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const DAYS_BEFORE_1970: i32 = 719_163;
const SECONDS_IN_A_DAY: f64 = 86_400.0;

/// Which of a date's three numbers comes first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    Year,
    Day,
    Month,
}

impl Order {
    /// From a format as R writes it, such as `%d/%m/%Y`.
    pub fn of_format(format: &str) -> Option<Self> {
        let letters: String =
            format.split('%').skip(1).filter_map(|rest| rest.chars().next()).take(3).collect();
        match letters.to_lowercase().replace('b', "m").as_str() {
            "ymd" => Some(Self::Year),
            "dmy" => Some(Self::Day),
            "mdy" => Some(Self::Month),
            _ => None,
        }
    }
}

/// A date as it is written. Only its whole column can tell whether 03/04/2020 is in March or in April.
#[derive(Clone, Copy)]
pub struct Written {
    numbers: [u16; 3],
    /// If the text alone shows it.
    order: Option<Order>,
    seconds: i32,
}

/// The seconds since midnight in UTC, for a time such as `8:30 pm` or `20:30:15.5+01:00`.
fn time_of_day(text: &str) -> Option<i32> {
    let text = text.trim_end_matches("utc").trim_end_matches('z').trim();
    let (clock, offset) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
    let zone: i32 = if offset.is_empty() { 0 } else { offset.replace(':', "").parse().ok()? };
    let minutes_ahead = if offset.len() <= 3 { zone * 60 } else { zone / 100 * 60 + zone % 100 };
    let mut fields = clock.trim_end_matches(['a', 'p', 'm', ' ']).split('.').next()?.split(':');
    let mut next =
        |most: u8| fields.next().map_or(Some(0), |own| own.parse().ok().filter(|own| *own <= most));
    let [hour, minute, second] = [next(24)?, next(59)?, next(60)?].map(i32::from);
    let hour = if clock.contains('m') { hour % 12 + 12 * i32::from(clock.contains('p')) } else { hour };
    Some((hour * 60 + minute).checked_sub(minutes_ahead)?.checked_mul(60)? + second)
}

impl Written {
    /// `None` unless the year has four digits, since a date of birth in 28 could be in either century.
    pub fn read(text: &str) -> Option<Self> {
        let text = text.trim().to_lowercase();
        let time_begins = text.find(':').and_then(|colon| text[..colon].rfind([' ', 't']));
        let (date, seconds) = match time_begins {
            Some(at) => (&text[..at], time_of_day(&text[at + 1..])?),
            None => (text.as_str(), 0),
        };
        let parts = super::names::words(date);
        let [first, second, third] = parts.as_slice() else { return None };
        let month =
            |part: &str| MONTHS.iter().position(|month| part.starts_with(month)).map(|own| own as u16 + 1);
        let number = |part: &str| part.parse().ok().or_else(|| month(part));
        let is_year = |part: &str| part.len() == 4 && part.parse::<u16>().is_ok();
        let order = match (is_year(first), is_year(third)) {
            (false, false) => return None,
            (true, _) => Some(Order::Year),
            _ if month(first).is_some() => Some(Order::Month),
            // No country that writes the month first writes points.
            _ if month(second).is_some() || date.contains('.') => Some(Order::Day),
            _ => None,
        };
        Some(Self { numbers: [number(first)?, number(second)?, number(third)?], order, seconds })
    }

    /// Eight digits without a separator, such as 20200131.
    pub fn of_digits(number: f64, order: Order) -> Option<Self> {
        let digits = Some(number as u32).filter(|own| f64::from(*own) == number && *own < 100_000_000)?;
        let numbers = match order {
            Order::Year => [digits / 10_000, digits / 100 % 100, digits % 100],
            _ => [digits / 1_000_000, digits / 10_000 % 100, digits % 10_000],
        };
        let year = numbers[if order == Order::Year { 0 } else { 2 }];
        (year >= 1000).then_some(Self {
            numbers: numbers.map(|own| own as u16),
            order: Some(order),
            seconds: 0,
        })
    }

    pub fn is_ambiguous(self) -> bool {
        self.order.is_none()
    }

    /// `order` counts only if the text does not show its own.
    pub fn days(self, order: Order) -> Option<f64> {
        let [first, second, third] = self.numbers;
        let (year, month, day) = match self.order.unwrap_or(order) {
            Order::Year if self.is_ambiguous() => return None,
            Order::Year => (first, second, third),
            Order::Day => (third, second, first),
            Order::Month => (third, first, second),
        };
        let date = NaiveDate::from_ymd_opt(year.into(), month.into(), day.into())?;
        Some(
            f64::from(date.num_days_from_ce() - DAYS_BEFORE_1970)
                + f64::from(self.seconds) / SECONDS_IN_A_DAY,
        )
    }
}

/// The days of a date that begins with its year, as in 2020-01-31.
pub fn iso(text: &str) -> Option<f64> {
    Written::read(text).filter(|own| own.order == Some(Order::Year) && text.contains('-'))?.days(Order::Year)
}

/// The year, the month and the day.
pub fn calendar(days: f64) -> Option<(i32, u32, u32)> {
    let date = NaiveDate::from_num_days_from_ce_opt((days.floor() as i32).checked_add(DAYS_BEFORE_1970)?)?;
    Some((date.year(), date.month(), date.day()))
}

/// As in 2020-01-31, with the time if it is not midnight.
pub fn spelt(days: f64) -> Option<String> {
    let seconds = (days * SECONDS_IN_A_DAY).round();
    let (year, month, day) = calendar(seconds / SECONDS_IN_A_DAY)?;
    let date = format!("{year:04}-{month:02}-{day:02}");
    Some(match seconds.rem_euclid(SECONDS_IN_A_DAY) as u32 {
        0 => date,
        time => format!("{date} {:02}:{:02}:{:02}", time / 3600, time / 60 % 60, time % 60),
    })
}
