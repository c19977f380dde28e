//! One asset's prices.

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
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Prices {
    #[cfg_attr(
        feature = "serde",
        serde(rename = "data", deserialize_with = "crate::table::one_column")
    )]
    pub(crate) table: Table,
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

    /// With one more day at the end.
    pub(crate) fn with_day(&self, date: Date, price: f64) -> Result<Self, ReturnsError> {
        let job = "adding a day";
        let dates = [self.dates().ok_or(ReturnsError::NoDates { job })?, &[date]].concat();
        let values = [self.values(), &[price]].concat();
        let table = Table::new(values, self.table.names().to_vec(), Some(dates).into())?;
        Ok(self.with_table(table))
    }

    pub(crate) fn from_table(table: Table) -> Self {
        Self { table }
    }

    fn with_table(&self, table: Table) -> Self {
        Self { table }
    }
}
