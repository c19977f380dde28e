//! One asset's prices.

use crate::adjustment::{Adjustment, Step};
use crate::methods::{day_methods, price_methods, series_methods};
use crate::table::Table;
use crate::{Date, Finding, Returns, ReturnsError, Warning, checks};

/// One asset's prices, oldest first: finite, at least one, with dates and a name if known.
///
/// ```
/// use var_returns::Prices;
///
/// let oil = Prices::new([18.25, -37.0, 9.0])?;
/// assert!(oil.log_returns().is_err());
/// assert_eq!(oil.differences()?.values(), [-55.25, 46.0]);
/// # Ok::<(), var_returns::ReturnsError>(())
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Prices {
    #[cfg_attr(
        feature = "serde",
        serde(rename = "data", deserialize_with = "crate::table::one_column")
    )]
    pub(crate) table: Table,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) adjustment: Adjustment,
}

impl PartialEq for Prices {
    fn eq(&self, other: &Self) -> bool {
        self.table == other.table
    }
}

impl Prices {
    series_methods!();
    day_methods!();
    price_methods!(Returns);

    /// A warning if the values look like returns.
    pub fn warning(&self) -> Option<Warning> {
        Warning::for_prices(self.table.column(0), self.name())
    }

    /// What looks like a fault in the prices: splits, spikes, stale runs, gaps and more.
    ///
    /// ```
    /// use var_returns::{FindingKind, Prices, Repair};
    ///
    /// let prices = Prices::new([100.0, 101.0, 99.5, 100.4, 25.2, 25.0, 25.3])?;
    /// assert_eq!(prices.findings()[0].kind(), FindingKind::Split);
    ///
    /// let adjusted = prices.repaired(&[Repair::Splits])?;
    /// assert_eq!((adjusted.values()[0], adjusted.findings()), (25.0, vec![]));
    /// # Ok::<(), var_returns::ReturnsError>(())
    /// ```
    pub fn findings(&self) -> Vec<Finding> {
        checks::of_tables(&[&self.table], self.kind())
    }

    /// Says that these prices are adjusted for payouts or splits, and what the real `closes` were.
    /// A [`Book`](crate::Book) then values quantities at those, and moves them by these. The reader
    /// does this for a file that has both.
    ///
    /// The two are matched by date, or else from their last values back. The closes play no part in
    /// comparing prices, and are not saved with them.
    ///
    /// ```
    /// use var_returns::{Book, Position, Prices};
    ///
    /// let adjusted = Prices::new([44.0, 45.0])?.with_name("KO");
    /// let prices = adjusted.with_real_closes(&Prices::new([48.9, 50.0])?);
    /// let book = Book::new([Position::quantity("KO", 10.0)])?.priced([&prices])?;
    /// assert_eq!(book.value().round(), 500.0);
    /// # Ok::<(), var_returns::ReturnsError>(())
    /// ```
    #[must_use]
    pub fn with_real_closes(mut self, closes: &Self) -> Self {
        let own = self.table.calendar();
        let theirs = closes.table.calendar();
        let close_of = |row: usize| match (own.dates(), theirs.dates(), own.times(), theirs.times())
        {
            (Some(own), Some(theirs), ..) => theirs.binary_search(&own[row]).ok(),
            (.., Some(own), Some(theirs)) => theirs.binary_search(&own[row]).ok(),
            _ => (closes.len() + row).checked_sub(self.len()),
        };
        let step = |row| {
            let ratio = closes.values()[close_of(row)?] / self.values()[row];
            let date = own.date(row);
            Some(Step { date, ratio })
        };
        self.adjustment = Adjustment::new((0..self.len()).filter_map(step));
        self
    }

    /// The real closes, if these prices are [adjusted](Self::with_real_closes) ones.
    pub fn real_closes(&self) -> Option<Self> {
        if self.adjustment.is_none() {
            return None;
        }
        let ratio = |row| self.adjustment.on(self.table.calendar().date(row));
        let closes = self
            .values()
            .iter()
            .enumerate()
            .map(|(row, it)| it * ratio(row));
        let table = self
            .table
            .with_values(closes.collect(), self.table.names().to_vec());
        table.ok().map(Self::from_table)
    }

    /// The same prices, scaled to end on the real close if they are adjusted ones.
    pub(crate) fn ending_on_real_close(&self) -> Result<Self, ReturnsError> {
        let ratio = self.adjustment.on(self.last_date());
        let values = self.values().iter().map(|it| it * ratio).collect();
        Ok(Self::from_table(
            self.table
                .with_values(values, self.table.names().to_vec())?,
        ))
    }

    pub(crate) fn last_real_close(&self) -> f64 {
        self.values()[self.len() - 1] * self.adjustment.on(self.last_date())
    }

    /// With one more day at the end, or another price on its last.
    pub(crate) fn with_day(&self, date: Date, price: f64) -> Result<Self, ReturnsError> {
        let job = "adding a day";
        let kept = self.len() - usize::from(self.last_date() == Some(date));
        let dates = self.dates().ok_or(ReturnsError::NoDates { job })?;
        let dates = [&dates[..kept], &[date]].concat();
        let values = [&self.ending_on_real_close()?.values()[..kept], &[price]].concat();
        let table = Table::new(values, self.table.names().to_vec(), Some(dates))?;
        Ok(Self::from_table(table))
    }

    pub(crate) fn from_table(table: Table) -> Self {
        let adjustment = Adjustment::default();
        Self { table, adjustment }
    }

    fn with_table(&self, table: Table) -> Self {
        let adjustment = self.adjustment.clone();
        Self { table, adjustment }
    }
}
