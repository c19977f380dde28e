//! From bars to days, and from days to weeks, months, quarters or years.

use std::ops::Range;

use crate::calendar::{Calendar, days_between};
use crate::table::Table;
use crate::{Date, Period, ReturnsError};

/// How the values within a period become one.
#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(not(feature = "files"), expect(dead_code))]
pub(crate) enum Merge {
    First,
    Highest,
    Lowest,
    Last,
    Sum,
}

impl Table {
    /// A row for each period, dated by its last day.
    pub(crate) fn resampled(&self, period: Period, merge: Merge) -> Result<Self, ReturnsError> {
        let (dates, groups) = self.periods(period)?;
        let combine = |a: f64, b: f64| match merge {
            Merge::First => a,
            Merge::Highest => a.max(b),
            Merge::Lowest => a.min(b),
            Merge::Last => b,
            Merge::Sum => a + b,
        };
        let width = self.width();
        let values = groups.iter().flat_map(|rows| {
            let block = &self.values()[rows.start * width..rows.end * width];
            (0..width)
                .filter_map(move |c| block[c..].iter().step_by(width).copied().reduce(combine))
        });
        let calendar = Calendar::Days(dates.into());
        Self::new(values.collect(), self.names().to_vec(), calendar)
    }

    /// The last date and the rows of each period. Weeks run from Monday to Sunday.
    pub(crate) fn periods(
        &self,
        period: Period,
    ) -> Result<(Vec<Date>, Vec<Range<usize>>), ReturnsError> {
        let job = "resampling";
        let dates = self.calendar().row_dates();
        let dates = dates.ok_or(ReturnsError::NoDates { job })?;
        let refuse = |reason| {
            Err(ReturnsError::Undefined {
                statistic: job,
                reason,
            })
        };
        let months = |date: Date| i32::from(date.year()) * 12 + i32::from(date.month() - 1);
        let days = |date: Date| days_between(Date::constant(2001, 1, 1), date);
        let (count, length): (&dyn Fn(Date) -> i32, i32) = match period {
            Period::TradingDay | Period::CalendarDay => (&days, 1),
            Period::Week => (&days, 7),
            Period::Month => (&months, 1),
            Period::Quarter => (&months, 3),
            Period::Year => (&months, 12),
            _ => return refuse("the period must be a day, a week, a month, a quarter or a year"),
        };
        let own = self.calendar().period().unwrap_or(period);
        if 1.5 * own.per_year() < period.per_year() {
            return refuse("the data is coarser than the period asked for");
        }
        let (mut ends, mut groups, mut start) = (Vec::new(), Vec::new(), 0);
        let number = |date: &Date| count(*date).div_euclid(length);
        for group in dates.chunk_by(|a, b| a == b || number(a) == number(b)) {
            ends.extend(group.last());
            groups.push(start..start + group.len());
            start += group.len();
        }
        Ok((ends, groups))
    }
}
