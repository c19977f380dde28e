//! When the rows of a table are from.

use std::borrow::Cow;
use std::ops::Range;

use crate::{Date, DateTime};

/// A date for each row, or a time for each bar within the day, or neither.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Calendar<'a> {
    #[default]
    Undated,
    Days(Cow<'a, [Date]>),
    Bars(Cow<'a, [DateTime]>),
}

impl From<Option<Vec<Date>>> for Calendar<'_> {
    fn from(dates: Option<Vec<Date>>) -> Self {
        dates.map_or(Self::Undated, |dates| Self::Days(dates.into()))
    }
}

impl<'a> Calendar<'a> {
    pub(crate) fn borrowed(dates: Option<&'a [Date]>, times: Option<&'a [DateTime]>) -> Self {
        match (dates, times) {
            (_, Some(times)) => Self::Bars(times.into()),
            (Some(dates), _) => Self::Days(dates.into()),
            _ => Self::Undated,
        }
    }

    pub(crate) fn dates(&self) -> Option<&[Date]> {
        match self {
            Self::Days(dates) => Some(dates),
            _ => None,
        }
    }

    pub(crate) fn times(&self) -> Option<&[DateTime]> {
        match self {
            Self::Bars(times) => Some(times),
            _ => None,
        }
    }

    pub(crate) fn len(&self) -> Option<usize> {
        let bars = || self.times().map(<[_]>::len);
        self.dates().map(<[_]>::len).or_else(bars)
    }

    pub(crate) fn date(&self, row: usize) -> Option<Date> {
        match self {
            Self::Undated => None,
            Self::Days(dates) => dates.get(row).copied(),
            Self::Bars(times) => times.get(row).map(|time| time.date()),
        }
    }

    pub(crate) fn last_date(&self) -> Option<Date> {
        self.date(self.len()?.checked_sub(1)?)
    }

    /// The date of each row, which bars share with their neighbours.
    pub(crate) fn row_dates(&self) -> Option<Cow<'_, [Date]>> {
        let of_bars = || Some(self.times()?.iter().map(|time| time.date()).collect());
        self.dates().map(Cow::from).or_else(of_bars)
    }

    /// The time of each row, which for a day is its start.
    pub(crate) fn moments(&self) -> Vec<DateTime> {
        match self {
            Self::Undated => Vec::new(),
            Self::Days(dates) => dates.iter().map(|&date| date.into()).collect(),
            Self::Bars(times) => times.to_vec(),
        }
    }

    /// A calendar of the same kind, with these `moments`.
    pub(crate) fn at(&self, moments: impl Iterator<Item = DateTime>) -> Calendar<'static> {
        match self {
            Self::Undated => Calendar::Undated,
            Self::Days(_) => Calendar::Days(moments.map(|it| it.date()).collect()),
            Self::Bars(_) => Calendar::Bars(moments.collect()),
        }
    }

    pub(crate) fn slice(&self, rows: Range<usize>) -> Calendar<'static> {
        self.pick(rows)
    }

    pub(crate) fn pick(&self, rows: impl Iterator<Item = usize>) -> Calendar<'static> {
        match self {
            Self::Undated => Calendar::Undated,
            Self::Days(dates) => Calendar::Days(rows.map(|row| dates[row]).collect()),
            Self::Bars(times) => Calendar::Bars(rows.map(|row| times[row]).collect()),
        }
    }
}

pub(crate) fn days_between(earlier: Date, later: Date) -> i32 {
    if (earlier.year(), earlier.month()) == (later.year(), later.month()) {
        return (later.day() - earlier.day()).into();
    }
    (later.duration_since(earlier).as_secs() / 86_400) as i32
}

/// Saved as an optional list of ISO dates, with times of day for bars.
#[cfg(feature = "serde")]
impl serde::Serialize for Calendar<'_> {
    fn serialize<S: serde::Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        match self.times() {
            Some(times) => output.serialize_some(times),
            None => self.dates().serialize(output),
        }
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Calendar<'_> {
    fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let Some(texts) = Option::<Vec<String>>::deserialize(input)? else {
            return Ok(Self::Undated);
        };
        let each = texts.iter();
        match texts.first().is_some_and(|first| first.contains('T')) {
            true => Result::from_iter(each.map(|text| text.parse::<DateTime>())).map(Self::Bars),
            false => Result::from_iter(each.map(|text| text.parse::<Date>())).map(Self::Days),
        }
        .map_err(serde::de::Error::custom)
    }
}
