//! Times of day as people write them.

/// A time of day, with its offset from UTC where one is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TimeOfDay {
    /// Milliseconds since midnight, on the clock as written.
    pub millis: u32,
    /// How far that clock is ahead of UTC; 0 if the cell does not say.
    pub offset_minutes: i16,
    /// Whether that clock is known to be UTC's.
    pub is_utc: bool,
}

pub(crate) fn split_while(text: &str, keep: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !keep(c)).unwrap_or(text.len()))
}

impl TimeOfDay {
    fn new(hour: u32, minute: u32, second: u32) -> Option<Self> {
        (hour <= 24 && minute < 60 && second <= 60).then(|| Self {
            millis: ((hour * 60 + minute) * 60 + second) * 1000,
            ..Self::default()
        })
    }

    /// A cell that holds a time alone: `9:30`, or a number of up to `digits` digits, such as `93000`.
    ///
    /// ```
    /// use var_tables::TimeOfDay;
    ///
    /// let time = TimeOfDay::parse("9:30 PM +01:00", 0).unwrap();
    /// assert_eq!((time.millis / 60_000, time.offset_minutes), (21 * 60 + 30, 60));
    /// assert_eq!(TimeOfDay::parse("930", 4), TimeOfDay::parse("93000", 6));
    /// ```
    pub fn parse(cell: &str, digits: usize) -> Option<Self> {
        match Self::split(cell)? {
            ("", time) if !cell.is_empty() => Some(time),
            _ => Self::compact(cell, digits),
        }
    }

    /// Hours, minutes and seconds in two digits each, as far as `digits` reach.
    pub(crate) fn compact(text: &str, digits: usize) -> Option<Self> {
        let number: u32 = text.parse().ok().filter(|_| text.len() <= digits)?;
        let full = number * 10_u32.pow(6_usize.checked_sub(digits)? as u32);
        Self::new(full / 10_000, full / 100 % 100, full % 100)
    }

    /// The text before any time of day, and that time.
    pub(crate) fn split(text: &str) -> Option<(&str, Self)> {
        let Some((before, after)) = text.split_once(':') else {
            // `20240131 093000`
            if let [_, _, _, _, _, _, _, _, b' ' | b'T', rest @ ..] = text.as_bytes()
                && rest.len() == 6
                && let Some(time) = Self::compact(&text[9..], 6)
            {
                return Some((&text[..8], time));
            }
            return Some((text, Self::default()));
        };
        let day = before.trim_end_matches(|c: char| c.is_ascii_digit());
        let (clock, zone) = split_while(after, |c| c.is_ascii_digit() || c == ':' || c == '.');
        let mut parts = clock.split([':', '.']);
        let mut hour: u32 = before[day.len()..].parse().ok()?;
        let minute = parts.next()?.parse().ok()?;
        let second = parts.next().map_or(Ok(0), str::parse).ok()?;
        let thousandths = parts.next().unwrap_or("").bytes().zip([100, 10, 1]);
        let millis: u32 = thousandths
            .map(|(digit, each)| u32::from(digit - b'0') * each)
            .sum();

        let zone = zone.trim_start();
        match split_while(zone, |c| c.is_ascii_alphabetic()).0 {
            "AM" | "am" => hour %= 12,
            "PM" | "pm" => hour = hour % 12 + 12,
            _ => {}
        }
        let starts_with_digit = |word: &str| word.starts_with(|c: char| c.is_ascii_digit());
        let is_zone = zone
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || " +-:/_()[]".contains(c))
            && !zone.split(' ').any(starts_with_digit);
        let time = Self {
            millis: Self::new(hour, minute, second)?.millis + millis,
            offset_minutes: offset(zone).unwrap_or(0),
            is_utc: offset(zone).map_or(matches!(zone, "Z" | "UTC" | "GMT"), |it| it == 0),
        };
        is_zone.then_some((day.trim_end_matches([' ', ',', 'T']), time))
    }
}

/// The minutes in `+01:00`, `-0500` or `GMT+1`.
pub(crate) fn offset(zone: &str) -> Option<i16> {
    let signed = &zone[zone.find(['+', '-'])?..];
    let digits = split_while(&signed[1..], |c| c.is_ascii_digit() || c == ':').0;
    let number: i16 = digits.replace(':', "").parse().ok()?;
    let minutes = match digits.len() {
        ..=2 => number * 60,
        _ => number / 100 * 60 + number % 100,
    };
    Some(if signed.starts_with('-') {
        -minutes
    } else {
        minutes
    })
}
