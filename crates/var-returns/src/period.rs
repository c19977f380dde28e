//! How much time passes between one value and the next.

use crate::calendar::{Calendar, days_between};
use crate::{Date, DateTime};

/// The time between one value of a series and the next.
///
/// ```
/// use var_returns::{Date, Period};
///
/// let ends = [(1, 31), (2, 29), (3, 28)].map(|(month, day)| Date::constant(2024, month, day));
/// let period = Period::of(&ends).unwrap_or_default();
/// assert_eq!((period.noun(), period.per_year()), ("month", 12.0));
/// assert_eq!(Period::of(&ends[..1]), None);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Period {
    /// Several bars a day.
    #[non_exhaustive]
    Intraday {
        /// The usual number of bars in a day, times the days in a year.
        per_year: u32,
    },
    /// Daily, five days a week. Data without dates is taken to be so.
    #[default]
    TradingDay,
    /// Daily, seven days a week.
    CalendarDay,
    /// Weekly.
    Week,
    /// Monthly.
    Month,
    /// Quarterly.
    Quarter,
    /// Yearly.
    Year,
    /// Any other step, such as a fortnight.
    #[non_exhaustive]
    Other {
        /// The usual number of calendar days in a step.
        days: u32,
    },
}

/// The period is that of the latest steps, since a forecast continues from them.
pub(crate) const RECENT_STEPS: usize = 60;

impl Period {
    /// The period of these dates, oldest first, or `None` if they are too few to show one.
    pub fn of(dates: &[Date]) -> Option<Self> {
        let recent = &dates[dates.len().saturating_sub(RECENT_STEPS + 1)..];
        let step = |pair: &[Date]| days_between(pair[0], pair[1]).unsigned_abs();
        let mut steps: Vec<u32> = recent.windows(2).map(step).collect();
        steps.sort_unstable();
        let median = *steps.get(steps.len().checked_sub(1)? / 2)?;
        Some(match median {
            0 => Self::intraday(dates.iter().rev().copied()),
            // A thinly traded asset skips many days, and is daily all the same.
            _ if steps[steps.len() / 4] <= 1 => Self::daily(recent),
            ..=4 if steps.len() < 5 => Self::TradingDay,
            _ if steps.len() == 1 => return None,
            6..=8 => Self::Week,
            27..=34 => Self::Month,
            85..=97 => Self::Quarter,
            355..=375 => Self::Year,
            days => Self::Other { days },
        })
    }

    /// The calendar days in `count` periods from `today`. A five-day week skips its weekends.
    pub(crate) fn days_in(self, count: usize, today: Date) -> f64 {
        let months = |each: i64| {
            let span = jiff::Span::new()
                .try_months(each.saturating_mul(count as i64))
                .ok();
            let then = span.and_then(|span| today.checked_add(span).ok());
            then.map_or(30.4 * each as f64 * count as f64, |then| {
                days_between(today, then).into()
            })
        };
        match self {
            _ if count == 0 => 0.0,
            Self::TradingDay => {
                // A Saturday or Sunday counts on from its Friday.
                let weekday = today.weekday().to_monday_zero_offset() as usize;
                let ahead = weekday.min(4).saturating_add(count);
                7.0 * (ahead / 5) as f64 + (ahead % 5) as f64 - weekday as f64
            }
            Self::CalendarDay => count as f64,
            Self::Week => 7.0 * count as f64,
            Self::Month => months(1),
            Self::Quarter => months(3),
            Self::Year => months(12),
            Self::Other { days } => f64::from(days) * count as f64,
            Self::Intraday { .. } => 365.0 * count as f64 / self.per_year(),
        }
    }

    fn of_times(times: &[DateTime]) -> Self {
        Self::intraday(times.iter().rev().map(|time| time.date()))
    }

    fn intraday(newest_first: impl Iterator<Item = Date>) -> Self {
        let (mut days, mut bars) = (Vec::new(), Vec::new());
        for date in newest_first {
            match bars.last_mut() {
                Some(count) if days.last() == Some(&date) => *count += 1,
                _ if days.len() == RECENT_STEPS => break,
                _ => {
                    days.push(date);
                    bars.push(1_u32);
                }
            }
        }
        bars.sort_unstable();
        let usual = bars.get(bars.len() / 2).copied().unwrap_or(1);
        let per_year = usual.saturating_mul(Self::daily(&days).per_year() as u32);
        Self::Intraday { per_year }
    }

    fn daily(dates: &[Date]) -> Self {
        let mut counts = [0; 7];
        for date in dates {
            counts[date.weekday().to_monday_zero_offset() as usize] += 1;
        }
        match counts.iter().all(|&count| 14 * count >= dates.len()) {
            true => Self::CalendarDay,
            false => Self::TradingDay,
        }
    }

    fn words(self) -> [&'static str; 4] {
        match self {
            Self::Intraday { .. } => ["intraday", "bar", "intraday", "Next bar"],
            Self::TradingDay | Self::CalendarDay => ["day", "day", "daily", "Tomorrow"],
            Self::Week => ["week", "week", "weekly", "Next week"],
            Self::Month => ["month", "month", "monthly", "Next month"],
            Self::Quarter => ["quarter", "quarter", "quarterly", "Next quarter"],
            Self::Year => ["year", "year", "yearly", "Next year"],
            Self::Other { .. } => ["other", "period", "periodic", "Next period"],
        }
    }

    /// Its name in JSON: `intraday`, `day`, `week`, `month`, `quarter`, `year` or `other`.
    pub fn name(self) -> &'static str {
        self.words()[0]
    }

    /// One step, as in "10-day VaR": `bar`, `day`, `week`, `month`, `quarter`, `year` or `period`.
    pub fn noun(self) -> &'static str {
        self.words()[1]
    }

    /// `daily`, `weekly` and so on.
    pub fn adjective(self) -> &'static str {
        self.words()[2]
    }

    /// The coming step, to begin a sentence: `Tomorrow`, `Next week` and so on.
    pub fn next(self) -> &'static str {
        self.words()[3]
    }

    /// The number of steps in a year: 252 trading days, 365 calendar days, 52 weeks, 12 months.
    pub fn per_year(self) -> f64 {
        match self {
            Self::Intraday { per_year } => per_year.max(1).into(),
            Self::TradingDay => 252.0,
            Self::CalendarDay => 365.0,
            Self::Week => 52.0,
            Self::Month => 12.0,
            Self::Quarter => 4.0,
            Self::Year => 1.0,
            Self::Other { days } => 365.25 / f64::from(days.max(1)),
        }
    }

    /// Whether a step is a day, as the Basel rules assume.
    pub fn is_daily(self) -> bool {
        matches!(self, Self::TradingDay | Self::CalendarDay)
    }

    /// The most calendar days that holidays put between two values. The lunar new year closes some
    /// markets for 13.
    pub(crate) fn longest_step(self) -> i32 {
        match self {
            Self::CalendarDay => 5,
            Self::Intraday { .. } | Self::TradingDay => 13,
            Self::Week => 24,
            _ => (2.5 * 365.25 / self.per_year()).clamp(13.0, 1e6) as i32,
        }
    }
}

impl Calendar<'_> {
    pub(crate) fn period(&self) -> Option<Period> {
        let of_bars = || self.times().map(Period::of_times);
        self.dates().and_then(Period::of).or_else(of_bars)
    }
}

impl std::fmt::Display for Period {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::CalendarDay => f.pad("daily, seven days a week"),
            Self::Other { days } => f.pad(&format!("every {days} days")),
            _ => f.pad(self.adjective()),
        }
    }
}
