//! Dates as people write them.

use jiff::Timestamp;
use jiff::tz::Offset;

use super::DateOrder;
use super::words::{DateWord, date_word};
use crate::Date;

pub(super) const ORDERS: [DateOrder; 3] = [
    DateOrder::DayFirst,
    DateOrder::MonthFirst,
    DateOrder::YearFirst,
];

const SECONDS_A_DAY: i64 = 86_400;
/// A spreadsheet's serial number for 1970-01-01.
const UNIX_EPOCH_SERIAL: f64 = 25_569.0;

/// A date whose three numbers may still be read in more than one order.
#[derive(Clone, Copy)]
pub(super) struct WrittenDate {
    fields: [u16; 3],
    /// The order, where the spelling shows it.
    pub(super) order: Option<DateOrder>,
    /// The year has two digits, and is read as one from 2000 until its century is known.
    pub(super) short_year: bool,
    /// The time of day.
    pub(super) second: u32,
}

/// A run of digits.
#[derive(Clone, Copy, Default)]
struct Digits {
    value: u32,
    len: usize,
}

impl WrittenDate {
    /// A date with separators or a month's name, valid in at least one order. Any time zone is
    /// ignored: the date is the one written.
    pub(super) fn parse(text: &str) -> Option<Self> {
        if !(6..=80).contains(&text.len()) {
            return None;
        }
        let (day, second) = split_time(text)?;
        let date = Self {
            second,
            ..Self::parse_day(day, day.len() < text.len())?
        };
        ORDERS
            .iter()
            .any(|&order| date.in_order(order).is_some())
            .then_some(date)
    }

    /// The date, reading the numbers in `order` unless the spelling shows another.
    pub(super) fn in_order(&self, order: DateOrder) -> Option<Date> {
        let [a, b, c] = self.fields;
        let (year, month, day) = match self.order.unwrap_or(order) {
            DateOrder::DayFirst => (c, b, a),
            DateOrder::MonthFirst => (c, a, b),
            DateOrder::YearFirst => (a, b, c),
        };
        let year = if self.short_year { year + 2000 } else { year };
        let (month, day) = (month.try_into().ok()?, day.try_into().ok()?);
        let date = Date::new(year.try_into().ok()?, month, day).ok();
        date.filter(|_| (1600..2300).contains(&year))
    }

    /// Whether day and month could have been exchanged unnoticed.
    pub(super) fn is_exchangeable(&self) -> bool {
        self.order.is_none() && self.fields[0] <= 12 && self.fields[1] <= 12
    }

    fn year_first(fields: [u32; 3], short_year: bool) -> Self {
        Self {
            fields: fields.map(|field| field as u16),
            order: Some(DateOrder::YearFirst),
            short_year,
            second: 0,
        }
    }

    fn parse_day(text: &str, has_time: bool) -> Option<Self> {
        let (mut numbers, mut count) = ([Digits::default(); 3], 0);
        let mut month = None;
        let mut has_words = false;
        let mut rest = text;
        while let Some(first) = rest.chars().next() {
            let token;
            if first.is_ascii_digit() {
                (token, rest) = split_while(rest, |c| c.is_ascii_digit());
                let (value, len) = (token.parse().ok()?, token.len());
                *numbers.get_mut(count)? = Digits { value, len };
                count += 1;
            } else if first.is_alphabetic() {
                (token, rest) = split_while(rest, char::is_alphabetic);
                has_words = true;
                if let DateWord::Month(named) = date_word(token)?
                    && month.replace(u32::from(named)).is_some()
                {
                    return None;
                }
            } else if "-/.".contains(first) || first.is_whitespace() || first == ',' && has_words {
                rest = &rest[first.len_utf8()..];
            } else {
                return None;
            }
        }
        match (month, &numbers[..count]) {
            (Some(month), numbers) => Self::with_named_month(month, numbers),
            (None, &[all]) if all.len == 8 && has_time => Some(Self::compact(all.value)),
            (None, &[year, month]) if year.len == 4 && month.len == 2 => {
                let is_month = text.len() == 7 && text.contains(['-', '/', 'M']);
                is_month.then(|| Self::year_first([year.value, month.value, 1], false))
            }
            (None, &[a, b, c]) if has_words || is_evenly_punctuated(text) => Self::numeric(a, b, c),
            _ => None,
        }
    }

    fn with_named_month(month: u32, numbers: &[Digits]) -> Option<Self> {
        let (year, day) = match *numbers {
            [year] if year.len == 4 => (year, 1),
            [year, day] if year.len == 4 && day.len <= 2 => (year, day.value),
            [day, year] if day.len <= 2 && matches!(year.len, 2 | 4) => (year, day.value),
            _ => return None,
        };
        Some(Self::year_first([year.value, month, day], year.len == 2))
    }

    fn numeric(a: Digits, b: Digits, c: Digits) -> Option<Self> {
        let date = Self::year_first([a.value, b.value, c.value], false);
        let (order, short_year) = match (a.len, b.len, c.len) {
            (4, 1 | 2, 1 | 2) => return Some(date),
            (1 | 2, 1 | 2, 4) => (None, false),
            (1 | 2, 1 | 2, 2) => (None, true),
            _ => return None,
        };
        Some(Self {
            order,
            short_year,
            ..date
        })
    }

    fn compact(digits: u32) -> Self {
        Self::year_first([digits / 10_000, digits / 100 % 100, digits % 100], false)
    }

    fn from_unix(seconds: i64) -> Option<Self> {
        let date = Offset::UTC
            .to_datetime(Timestamp::from_second(seconds).ok()?)
            .date();
        let fields = [date.year().into(), date.month().into(), date.day().into()];
        Some(Self {
            second: seconds.rem_euclid(SECONDS_A_DAY) as u32,
            ..Self::year_first(fields.map(i32::unsigned_abs), false)
        })
    }
}

/// How a column writes its dates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spelling {
    /// With separators or a month's name.
    Written,
    /// `20240131`
    Compact,
    /// `202401`
    CompactMonth,
    /// Days since 1899-12-30.
    Serial,
    /// Time since 1970, in this many ticks a second.
    Unix(i64),
}

impl Spelling {
    /// The spelling in which a plain number is a date of recent times.
    pub(super) fn of_number(text: &str) -> Option<Self> {
        let spelling = match split_while(text, |c| c.is_ascii_digit()).0.len() {
            5 => Self::Serial,
            6 => Self::CompactMonth,
            8 => Self::Compact,
            9 | 10 => Self::Unix(1),
            12 | 13 => Self::Unix(1_000),
            15 | 16 => Self::Unix(1_000_000),
            18 | 19 => Self::Unix(1_000_000_000),
            _ => return None,
        };
        let date = spelling.parse(text)?.in_order(DateOrder::YearFirst)?;
        (1800..2100).contains(&date.year()).then_some(spelling)
    }

    pub(super) fn parse(self, text: &str) -> Option<WrittenDate> {
        let whole = text.strip_suffix(".0").unwrap_or(text);
        let digits = |len| whole.parse::<u32>().ok().filter(|_| whole.len() == len);
        match self {
            Self::Written => WrittenDate::parse(text),
            Self::Compact => Some(WrittenDate::compact(digits(8)?)),
            Self::CompactMonth => Some(WrittenDate::compact(digits(6)? * 100 + 1)),
            Self::Serial => {
                let serial: f64 = text.replace(',', ".").parse().ok()?;
                // Spreadsheets count a 29 February 1900, so earlier serials are off by one.
                let days = (61.0..1e6)
                    .contains(&serial)
                    .then_some(serial - UNIX_EPOCH_SERIAL)?;
                WrittenDate::from_unix((days * SECONDS_A_DAY as f64).round() as i64)
            }
            Self::Unix(ticks) => {
                WrittenDate::from_unix(whole.parse::<i64>().ok()?.div_euclid(ticks))
            }
        }
    }
}

fn split_while(text: &str, keep: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !keep(c)).unwrap_or(text.len()))
}

/// The same mark stands between the three numbers, and nothing before them.
fn is_evenly_punctuated(text: &str) -> bool {
    let mut marks = text.bytes().filter(|byte| b"-/.".contains(byte));
    let first = marks.next();
    first.is_some() && first == marks.next() && text.starts_with(|c: char| c.is_ascii_digit())
}

/// The text before any time of day, and that time in seconds.
fn split_time(text: &str) -> Option<(&str, u32)> {
    let Some((before, after)) = text.split_once(':') else {
        return Some((text, 0));
    };
    let day = before.trim_end_matches(|c: char| c.is_ascii_digit());
    let (clock, zone) = split_while(after, |c| c.is_ascii_digit() || c == ':' || c == '.');
    let mut parts = clock.split([':', '.']).map(str::parse::<u8>);
    let mut hour: u8 = before[day.len()..].parse().ok()?;
    let (minute, second) = (parts.next()?.ok()?, parts.next().unwrap_or(Ok(0)).ok()?);

    let zone = zone.trim_start();
    match split_while(zone, |c| c.is_ascii_alphabetic()).0 {
        "AM" | "am" => hour %= 12,
        "PM" | "pm" => hour = hour % 12 + 12,
        _ => {}
    }
    let is_zone = zone
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || " +-:/_()[]".contains(c))
        && !zone
            .split(' ')
            .any(|word| word.starts_with(|c: char| c.is_ascii_digit()));
    let time = (u32::from(hour) * 60 + u32::from(minute)) * 60 + u32::from(second);
    let day = day.trim_end_matches([' ', ',', 'T']);
    (is_zone && hour <= 24 && minute < 60).then_some((day, time))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Option<(String, u32)> {
        let written = WrittenDate::parse(text)?;
        Some((
            written.in_order(DateOrder::DayFirst)?.to_string(),
            written.second,
        ))
    }

    #[test]
    fn reads_many_spellings_of_one_day() {
        for text in [
            "2024-03-01",
            "2024/3/1",
            "1.3.2024",
            "01-03-24",
            "2024. 3. 1.",
            "2024年3月1日",
            "01MAR2024",
            "Friday, March 1st, 2024",
            "1. März 2024",
            "1er mars 2024",
            "1 de marzo de 2024",
            "1-mrt-24",
            "1 марта 2024 г.",
            "2024-Mar-01",
            "2024-03",
            "2024M03",
            "Mar 2024",
            "2024-03-01T00:00:00.000Z",
            "2024-03-01 00:00:00-05:00",
            "20240301 0:00",
            "Fri Mar 01 2024 12:00 AM GMT+0100 (CET)",
        ] {
            assert_eq!(read(text), Some(("2024-03-01".to_owned(), 0)), "{text}");
        }
        assert_eq!(
            read("1/3/2024, 4:00:30 PM").map(|(_, second)| second),
            Some(57_630)
        );
    }

    #[test]
    fn refuses_what_only_resembles_a_date() {
        for text in [
            "2024-02-30",
            "2024-13-01",
            "1.234.567",
            "2024.03",
            "12,5,2024",
            "1 2 2024",
            "1-3/2024",
            "1 jui 2024",
            "Total 2024",
            "2024-03-01 12.5",
            "2024-03-01 16:00,5",
            "1-Mar",
            "0024-03-01",
        ] {
            assert!(WrittenDate::parse(text).is_none(), "{text}");
        }
    }
}
