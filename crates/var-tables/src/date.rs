//! Dates as people write them.

use std::fmt;
use std::hash::Hash;

use jiff::SignedDuration;
use jiff::civil::Date;

use crate::time::{TimeOfDay, split_while};
use crate::vocabulary::{DateWord, date_word};

const MILLIS_A_DAY: i64 = 86_400_000;

/// Where the day, month and year stand in a date such as `01/02/03`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    DayFirst,
    /// Month, day, year.
    MonthFirst,
    /// Year, month, day.
    YearFirst,
}

impl DateOrder {
    /// Every order.
    pub const ALL: [Self; 3] = [Self::DayFirst, Self::MonthFirst, Self::YearFirst];
}

impl fmt::Display for DateOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::DayFirst => "day, month, year",
            Self::MonthFirst => "month, day, year",
            Self::YearFirst => "year, month, day",
        })
    }
}

/// A date whose three numbers may still be read in more than one order.
///
/// ```
/// use var_tables::{Date, DateOrder, WrittenDate};
///
/// let first_of_march = Some(Date::constant(2024, 3, 1));
/// assert_eq!(WrittenDate::parse("1. März 2024").unwrap().resolve(None), first_of_march);
///
/// let doubtful = WrittenDate::parse("01/03/2024").unwrap();
/// assert_eq!(doubtful.resolve(None), None);
/// assert_eq!(doubtful.in_order(DateOrder::DayFirst), first_of_march);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct WrittenDate {
    fields: [u16; 3],
    order: Option<DateOrder>,
    short_year: bool,
    time: TimeOfDay,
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
    pub fn parse(text: &str) -> Option<Self> {
        if !(6..=80).contains(&text.len()) {
            return None;
        }
        if let Some(date) = Self::of_ten_characters(text) {
            return date.if_valid();
        }
        if is_only_figures(text) {
            return None;
        }
        let Some((day, time)) = TimeOfDay::split(text) else {
            return Self::with_year_last(text);
        };
        let date = Self {
            time,
            ..Self::of_ten_characters(day)
                .or_else(|| Self::parse_day(day, day.len() < text.len()))?
        };
        date.if_valid()
    }

    fn if_valid(self) -> Option<Self> {
        let mut orders = DateOrder::ALL.into_iter();
        orders
            .any(|order| self.in_order(order).is_some())
            .then_some(self)
    }

    /// `2024-01-31` or `31/01/2024`, as nearly all dates are, with none of the search for words.
    fn of_ten_characters(text: &str) -> Option<Self> {
        let bytes: &[u8; 10] = text.as_bytes().try_into().ok()?;
        let run = |places: std::ops::Range<usize>| {
            let len = places.len();
            let value = bytes[places].iter().try_fold(0, |value, byte| {
                byte.is_ascii_digit()
                    .then(|| 10 * value + u32::from(byte - b'0'))
            })?;
            Some(Digits { value, len })
        };
        let are_marks = |one: usize, other: usize| {
            matches!(bytes[one], b'-' | b'/' | b'.') && bytes[one] == bytes[other]
        };
        if are_marks(4, 7) {
            Self::numeric(run(0..4)?, run(5..7)?, run(8..10)?)
        } else if are_marks(2, 5) {
            Self::numeric(run(0..2)?, run(3..5)?, run(6..10)?)
        } else {
            None
        }
    }

    /// `Fri Jul 30 16:00:00 UTC 2021`, as C and Java print it.
    fn with_year_last(text: &str) -> Option<Self> {
        let (rest, year) = text.rsplit_once(' ').filter(|it| it.1.len() == 4)?;
        let (day, time) = TimeOfDay::split(rest)?;
        let date = Self::parse_day(&format!("{day} {year}"), true)?;
        date.resolve(None).map(|_| Self { time, ..date })
    }

    /// The date, reading the numbers in `order` unless the spelling shows another.
    #[inline]
    pub fn in_order(&self, order: DateOrder) -> Option<Date> {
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

    /// The date in the file's order, if that is known, and otherwise the only date that it can mean.
    #[inline]
    pub fn resolve(&self, order: Option<DateOrder>) -> Option<Date> {
        if let Some(order) = order.or(self.order) {
            return self.in_order(order);
        }
        let mut dates = DateOrder::ALL
            .iter()
            .filter_map(|&order| self.in_order(order));
        dates
            .next()
            .filter(|&first| dates.all(|date| date == first))
    }

    /// The order, where the spelling shows it.
    #[inline]
    pub fn order(&self) -> Option<DateOrder> {
        self.order
    }

    /// Whether the year has two digits. It is then read as one from 2000.
    #[inline]
    pub fn has_short_year(&self) -> bool {
        self.short_year
    }

    /// The time of day, which is midnight unless one is written.
    #[inline]
    pub fn time(&self) -> TimeOfDay {
        self.time
    }

    /// The same date at a time that is written apart from it.
    #[inline]
    #[must_use]
    pub fn with_time(self, time: TimeOfDay) -> Self {
        Self { time, ..self }
    }

    /// A key that is equal for two cells of a column that write the same moment, whatever their order.
    #[inline]
    pub fn identity(&self) -> impl Copy + Eq + Hash + use<> {
        (self.fields, self.time.millis)
    }

    /// Whether day and month could have been exchanged unnoticed.
    #[inline]
    pub fn is_exchangeable(&self) -> bool {
        self.order.is_none() && self.fields[0] <= 12 && self.fields[1] <= 12
    }

    fn year_first(fields: [u32; 3], short_year: bool) -> Self {
        Self {
            fields: fields.map(|field| field as u16),
            order: Some(DateOrder::YearFirst),
            short_year,
            time: TimeOfDay::default(),
        }
    }

    fn parse_day(text: &str, has_time: bool) -> Option<Self> {
        if let Some(quarter) = Self::quarter(text) {
            return Some(quarter);
        }
        let mut numbers = [Digits::default(); 3];
        let mut count = 0;
        let mut month = None;
        let mut has_words = false;
        let mut rest = text;
        while let Some(first) = rest.chars().next() {
            let token;
            if first.is_ascii_digit() {
                (token, rest) = split_while(rest, |c| c.is_ascii_digit());
                *numbers.get_mut(count)? = Digits {
                    value: token.parse().ok()?,
                    len: token.len(),
                };
                count += 1;
            } else if first.is_alphabetic() {
                (token, rest) = split_while(rest, char::is_alphabetic);
                has_words = true;
                if let DateWord::Month(named) = date_word(token)?
                    && month.replace(u32::from(named)).is_some()
                {
                    return None;
                }
            } else if "-/._".contains(first)
                || "()（）".contains(first) && count == 3
                || first.is_whitespace()
                || first == ',' && has_words
            {
                rest = &rest[first.len_utf8()..];
            } else {
                return None;
            }
        }
        match (month, &numbers[..count]) {
            (Some(month), numbers) => Self::with_named_month(month, numbers),
            (None, &[all]) if all.len == 8 && has_time => Some(Self::compact(all.value)),
            (None, &[year, month]) if year.len == 4 && month.len <= 2 => {
                let marks: &[char] = if month.len == 2 {
                    &['-', '/', 'M', 'm']
                } else {
                    &['M', 'm']
                };
                let is_month =
                    text.len() == 5 + month.len && text.contains(marks) || text.ends_with('月');
                is_month.then(|| Self::year_first([year.value, month.value, 1], false))
            }
            (None, &[a, b, c]) if has_words || is_evenly_punctuated(text) => Self::numeric(a, b, c),
            _ => None,
        }
    }

    /// `2024Q2`, `2024-q2` or `Q2 2024`, as the quarter's first day.
    fn quarter(text: &str) -> Option<Self> {
        let (before, after) = text.split_once(['Q', 'q']).filter(|_| text.len() <= 7)?;
        let (quarter, rest) = after.split_at_checked(1)?;
        let year = if before.is_empty() { rest } else { before };
        let year = Some(year.trim_matches([' ', '-', '/'])).filter(|it| it.len() == 4)?;
        let month = 3 * quarter.parse::<u32>().ok()?.checked_sub(1)? + 1;
        Some(Self::year_first([year.parse().ok()?, month, 1], false))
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
        // Thailand counts its years from 543 BC, and Taiwan from 1912.
        let common_era = |digits: Digits| match (digits.len, digits.value) {
            (4, year @ 2490..2640) => year - 543,
            (3, year @ 100..190) => year + 1911,
            (_, value) => value,
        };
        let date = Self::year_first([a, b, c].map(common_era), false);
        let (order, short_year) = match (a.len, b.len, c.len) {
            (4, 1 | 2, 1 | 2) => return Some(date),
            (3, 2, 2) if a.value < 190 => return Some(date),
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

    fn counted(zero: Date, millis: i64) -> Option<Self> {
        let days = SignedDuration::from_hours(24 * millis.div_euclid(MILLIS_A_DAY));
        let date = zero.checked_add(days).ok().filter(|date| date.year() > 0)?;
        let fields = [date.year().into(), date.month().into(), date.day().into()];
        let mut written = Self::year_first(fields.map(i32::unsigned_abs), false);
        written.time.millis = millis.rem_euclid(MILLIS_A_DAY) as u32;
        Some(written)
    }
}

/// Whether `text` is plainly no date: a decimal, or figures that a comma or semicolon parts.
fn is_only_figures(text: &str) -> bool {
    let mut marks = 0;
    let mut has_dash = false;
    let mut is_list = false;
    for byte in text.bytes() {
        match byte {
            b'0'..=b'9' => {}
            b'.' => marks += 1,
            b'-' | b'/' => has_dash = true,
            b',' | b';' => is_list = true,
            _ => return false,
        }
    }
    is_list || marks < 2 && !has_dash
}

/// How a column writes its dates.
///
/// ```
/// use var_tables::{Date, Spelling};
///
/// let spelling = Spelling::of_number("45352").unwrap();
/// assert_eq!(spelling, Spelling::Serial(Spelling::SPREADSHEET_ZERO));
/// assert_eq!(spelling.parse("45352").unwrap().resolve(None), Some(Date::constant(2024, 3, 1)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spelling {
    /// With separators or a month's name.
    Written,
    /// `20240131`
    Compact,
    /// `202401`
    CompactMonth,
    /// `202401310930` or `20240131093000`
    CompactTime,
    /// `31012024`, `01312024` or `240131`, whose order the other dates must show.
    Packed,
    /// Days since this one.
    Serial(Date),
    /// Time since 1970, in the unit that each number's length shows: a file may change it.
    Unix,
}

impl Spelling {
    /// The day from which spreadsheets count.
    pub const SPREADSHEET_ZERO: Date = Date::constant(1899, 12, 30);

    /// The spelling in which a plain number is a date of recent times.
    pub fn of_number(text: &str) -> Option<Self> {
        let spelling = match split_while(text, |c| c.is_ascii_digit()).0.len() {
            5 => Self::Serial(Self::SPREADSHEET_ZERO),
            6 => Self::CompactMonth,
            8 => Self::Compact,
            12 | 14 if text.starts_with("19") || text.starts_with("20") => Self::CompactTime,
            9 | 10 | 12 | 13 | 15 | 16 | 18 | 19 => Self::Unix,
            _ => return None,
        };
        let date = spelling.parse(text)?.in_order(DateOrder::YearFirst)?;
        (1800..2100).contains(&date.year()).then_some(spelling)
    }

    /// The date that `text` writes in this spelling.
    pub fn parse(self, text: &str) -> Option<WrittenDate> {
        let whole = text.strip_suffix(".0").unwrap_or(text);
        let digits = |len| whole.parse::<u32>().ok().filter(|_| whole.len() == len);
        match self {
            Self::Written => WrittenDate::parse(text),
            Self::Compact => Some(WrittenDate::compact(digits(8)?)),
            Self::CompactMonth => Some(WrittenDate::compact(digits(6)? * 100 + 1)),
            Self::CompactTime => {
                let (day, time) = whole
                    .split_at_checked(8)
                    .filter(|it| matches!(it.1.len(), 4 | 6))?;
                let time = TimeOfDay::compact(time, time.len())?;
                Some(WrittenDate {
                    time,
                    ..Self::Compact.parse(day)?
                })
            }
            Self::Packed => {
                let year_len = if whole.len() > 6 { 4 } else { 2 };
                let all = digits(year_len + 4).or(digits(year_len + 3))?;
                let shift = 10_u32.pow(year_len as u32);
                let rest = all / shift;
                let last = all % shift;
                let run = |value, len| Digits { value, len };
                WrittenDate::numeric(run(rest / 100, 2), run(rest % 100, 2), run(last, year_len))
            }
            Self::Serial(zero) => {
                let days: f64 = text.replace(',', ".").parse().ok()?;
                // Spreadsheets count a 29 February 1900, so earlier serials are off by one.
                let least = if zero == Self::SPREADSHEET_ZERO {
                    61.0
                } else {
                    -1e6
                };
                let seconds = (least..1e6)
                    .contains(&days)
                    .then(|| (days * 86_400.0).round())?;
                WrittenDate::counted(zero, 1000 * seconds as i64)
            }
            Self::Unix => {
                let ticks: i64 = whole.parse().ok()?;
                let millis = match ticks.unsigned_abs().checked_ilog10().unwrap_or(0) + 1 {
                    ..=10 => ticks * 1000,
                    11..=13 => ticks,
                    14..=16 => ticks / 1000,
                    _ => ticks / 1_000_000,
                };
                let mut written = WrittenDate::counted(Date::constant(1970, 1, 1), millis)?;
                written.time.is_utc = true;
                Some(written)
            }
        }
    }
}

/// The same mark stands between the three numbers, and nothing before them.
fn is_evenly_punctuated(text: &str) -> bool {
    let mut marks = text.bytes().filter(|byte| b"-/._".contains(byte));
    let first = marks.next();
    first.is_some() && first == marks.next() && text.starts_with(|c: char| c.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Option<(String, u32)> {
        let written = WrittenDate::parse(text)?;
        Some((
            written.in_order(DateOrder::DayFirst)?.to_string(),
            written.time.millis / 1000,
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
            "2024m3",
            "20240301 000000",
            "Mar 2024",
            "2024-03-01T00:00:00.000Z",
            "2024-03-01 00:00:00-05:00",
            "20240301 0:00",
            "2024_03_01",
            "2024/03/01(金)",
            "113/03/01",
            "01/03/2567",
            "Fri Mar 01 00:00:00 UTC 2024",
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
    fn the_quick_way_agrees_with_the_search_for_words() {
        let numbers = ["00", "01", "12", "13", "29", "31", "1x", " 1"];
        let readings = |date: Option<WrittenDate>| {
            let date = date.and_then(WrittenDate::if_valid);
            date.map(|it| (it.order, DateOrder::ALL.map(|order| it.in_order(order))))
        };
        for year in ["0024", "1999", "2024", "2567"] {
            for [a, b] in numbers.iter().flat_map(|a| numbers.map(|b| [*a, b])) {
                for mark in ["-", "/", "."] {
                    for text in [[year, a, b].join(mark), [a, b, year].join(mark)] {
                        let slow = WrittenDate::parse_day(&text, false);
                        assert_eq!(
                            readings(WrittenDate::parse(&text)),
                            readings(slow),
                            "{text}"
                        );
                    }
                }
            }
        }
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
            "202-03-01",
        ] {
            assert!(WrittenDate::parse(text).is_none(), "{text}");
        }
    }
}
