//! The open, high, low and close of each period.

use std::ops::Range;

use crate::resample::Merge;
use crate::table::Table;
use crate::{Period, Prices, Returns, ReturnsError};

/// A price's open, high, low and close in each period, and how much it moved within.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bars {
    /// The first price of each period.
    pub open: Prices,
    /// The highest.
    pub high: Prices,
    /// The lowest.
    pub low: Prices,
    /// The last.
    pub close: Prices,
    /// The sum of the squared percent log returns from the open on. It leaves out the night.
    pub realised_variance: Returns,
}

impl Bars {
    /// The bars of each `period`, from prices that are finer, such as one for each minute.
    ///
    /// ```
    /// use var_returns::{Bars, Date, Period, Prices};
    ///
    /// let times = [10, 12, 14, 16].map(|hour| Date::constant(2024, 1, 2).at(hour, 0, 0, 0));
    /// let prices = Prices::new([100.0, 103.0, 99.0, 101.0])?.with_times(times)?;
    /// let day = Bars::new(&prices, Period::TradingDay)?;
    /// assert_eq!((day.high.values(), day.close.values()), (&[103.0][..], &[101.0][..]));
    /// assert!(Bars::new(&Prices::new([100.0, 101.0])?, Period::Week).is_err());
    /// # Ok::<(), var_returns::ReturnsError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Prices::resampled`], or if a price is at or below zero.
    pub fn new(prices: &Prices, period: Period) -> Result<Self, ReturnsError> {
        Self::from_finer([prices; 4], period)
    }

    /// The same from finer bars: their open, high, low and close, in this order.
    ///
    /// # Errors
    ///
    /// As [`Bars::new`].
    pub fn from_finer(finer: [&Prices; 4], period: Period) -> Result<Self, ReturnsError> {
        let [open, high, low, close] = finer.map(|prices| &prices.table);
        let merged = |table: &Table, merge, name: &str| {
            let table = table.resampled(period, merge)?.with_first_name(name.into());
            Ok::<_, ReturnsError>(Prices::from_table(table))
        };
        open.check_positive()?;
        close.check_positive()?;
        let (dates, groups) = close.periods(period)?;
        let opens = open.calendar() == close.calendar();
        let variance = |rows: Range<usize>| {
            let mut before = if opens { open } else { close }.values()[rows.start];
            let step = |&price: &f64| 100.0 * (price / std::mem::replace(&mut before, price)).ln();
            close.values()[rows].iter().map(step).map(|r| r * r).sum()
        };
        let variances = groups.into_iter().map(variance).collect();
        let variances = Table::new(variances, vec!["rv".into()], Some(dates))?;
        Ok(Self {
            open: merged(open, Merge::First, "open")?,
            high: merged(high, Merge::Highest, "high")?,
            low: merged(low, Merge::Lowest, "low")?,
            close: merged(close, Merge::Last, "close")?,
            realised_variance: Returns::from_table(variances),
        })
    }
}
