//! Several assets over the same days.

use std::borrow::Borrow;

use ndarray::{ArrayRef2, ArrayView2};

use crate::adjustment::Adjustment;
use crate::align::{default_name, join};
use crate::checks;
use crate::methods::{day_methods, price_methods, return_methods};
use crate::table::{Table, at_least};
use crate::{Convention, Finding, FindingKind, Number, Prices, Returns, ReturnsError, Warning};

/// The prices of several assets on the same days: a row a day, oldest first, and a named column an
/// asset.
///
/// ```
/// use var_returns::{Date, PricePanel, Prices};
///
/// let day = |day| Date::new(2024, 7, day).unwrap();
/// let paris = Prices::dated([(day(3), 50.0), (day(4), 51.0), (day(5), 55.0)])?;
/// let new_york = Prices::dated([(day(3), 20.0), (day(5), 21.0)])?;
///
/// let panel = PricePanel::align([paris.with_name("Paris"), new_york.with_name("New York")])?;
/// assert_eq!(panel.dropped_days(), 1);
/// assert_eq!(panel.simple_returns()?.row(0), Some(&[0.1, 0.05][..]));
/// # Ok::<(), var_returns::ReturnsError>(())
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct PricePanel {
    #[cfg_attr(feature = "serde", serde(rename = "data"))]
    pub(crate) table: Table,
    pub(crate) dropped_days: usize,
    /// The assets that cut it short, which only the series before alignment could show.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) cuts: Vec<Finding>,
    /// That of each column, unless it is empty.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) adjustments: Vec<Adjustment>,
}

impl PartialEq for PricePanel {
    fn eq(&self, other: &Self) -> bool {
        (&self.table, self.dropped_days) == (&other.table, other.dropped_days)
    }
}

/// The returns of several assets on the same days: a row a day, oldest first, and a named column an
/// asset. A single series converts into a panel of one.
///
/// ```
/// use ndarray::array;
/// use var_returns::ReturnPanel;
///
/// let panel = ReturnPanel::new(&array![[0.1, -0.3], [0.2, 0.4]])?.with_names(["gold", "oil"])?;
/// assert_eq!(panel.column("oil")?.values(), [-0.3, 0.4]);
/// # Ok::<(), var_returns::ReturnsError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ReturnPanel {
    #[cfg_attr(feature = "serde", serde(rename = "data"))]
    pub(crate) table: Table,
    convention: Convention,
}

/// Columns and rows of a panel whose single columns are `$series`.
macro_rules! panel_methods {
    ($series:ident) => {
        /// Copies an array of days × assets, of any numeric type. The columns are named `asset 1`,
        /// `asset 2` and so on.
        ///
        /// # Errors
        ///
        /// If it is empty, or a value is NaN or infinite.
        pub fn new<T: Number>(values: &ArrayRef2<T>) -> Result<Self, ReturnsError> {
            at_least("days", values.nrows(), 1)?;
            let names = (0..values.ncols()).map(default_name).collect();
            Table::new(values.iter().map(T::nearest_f64).collect(), names, None)
                .map(Self::from_table)
        }

        /// Names the columns.
        ///
        /// # Errors
        ///
        /// If there is not one name a column, or two are the same.
        pub fn with_names(
            mut self,
            names: impl IntoIterator<Item = impl Into<String>>,
        ) -> Result<Self, ReturnsError> {
            let names = names.into_iter().map(Into::into).collect();
            self.table = self.table.with_names(names)?;
            Ok(self)
        }

        /// The number of assets, at least 1.
        pub fn assets(&self) -> usize {
            self.table.width()
        }

        /// The name of each column.
        pub fn names(&self) -> &[String] {
            self.table.names()
        }

        /// The values as days × assets, in standard layout: each day's row is contiguous.
        pub fn values(&self) -> ArrayView2<'_, f64> {
            self.table.view()
        }

        /// Each asset's value on the day at `position`, or `None` past the end.
        pub fn row(&self, position: usize) -> Option<&[f64]> {
            self.rows().nth(position)
        }

        /// Each day's values, oldest first.
        pub fn rows(&self) -> impl DoubleEndedIterator<Item = &[f64]> + ExactSizeIterator {
            self.table.values().chunks_exact(self.assets())
        }

        /// The column of that name.
        ///
        /// # Errors
        ///
        /// If there is none; the error lists the names.
        pub fn column(&self, name: &str) -> Result<$series, ReturnsError> {
            Ok(self.series(self.table.select([name])?))
        }

        /// Each column as a series of its own.
        pub fn columns(&self) -> impl ExactSizeIterator<Item = $series> {
            (0..self.assets()).map(|column| {
                let table = self.table.pick(&[column]);
                self.series(table.expect("a column of a valid table is valid"))
            })
        }

        /// The columns of these names, in this order.
        ///
        /// # Errors
        ///
        /// If no name is given, or one is unknown or repeated.
        pub fn select(
            &self,
            names: impl IntoIterator<Item = impl AsRef<str>>,
        ) -> Result<Self, ReturnsError> {
            Ok(self.with_table(self.table.select(names)?))
        }
    };
}

impl PricePanel {
    panel_methods!(Prices);
    day_methods!();
    price_methods!(ReturnPanel);

    /// Joins dated series on the days that all of them have, so that each return taken afterwards
    /// spans the same days for every asset.
    ///
    /// # Errors
    ///
    /// If there is no series, one has no dates, two have one name, or no day is common to all.
    pub fn align(
        series: impl IntoIterator<Item = impl Borrow<Prices>>,
    ) -> Result<Self, ReturnsError> {
        Self::align_carrying(series, 0)
    }

    /// As [`PricePanel::align`], but an asset's last price is carried over a holiday of up to
    /// `days` days on which others trade. Its move then falls on the day that it trades again.
    ///
    /// # Errors
    ///
    /// As [`PricePanel::align`].
    pub fn align_carrying(
        series: impl IntoIterator<Item = impl Borrow<Prices>>,
        days: usize,
    ) -> Result<Self, ReturnsError> {
        let series: Vec<_> = series.into_iter().collect();
        let tables: Vec<&Table> = series.iter().map(|one| &one.borrow().table).collect();
        let (table, dropped_days) = join(&tables, days)?;
        Ok(Self {
            table,
            dropped_days,
            cuts: checks::cuts(&tables),
            adjustments: series
                .iter()
                .map(|one| one.borrow().adjustment.clone())
                .collect(),
        })
    }

    /// What looks like a fault in any column, and the assets that cut the panel short when it was
    /// aligned. See [`Prices::findings`].
    pub fn findings(&self) -> Vec<Finding> {
        let mut findings = checks::of_tables(&[&self.table], self.kind());
        findings.extend_from_slice(&self.cuts);
        findings
    }

    /// How many days were left out when the panel was aligned, because only some assets had a price.
    pub fn dropped_days(&self) -> usize {
        self.dropped_days
    }

    /// A warning for each column that looks like returns.
    pub fn warnings(&self) -> Vec<Warning> {
        let judge = |c| Warning::for_prices(self.table.column(c), self.table.name(c));
        (0..self.assets()).filter_map(judge).collect()
    }

    pub(crate) fn from_table(table: Table) -> Self {
        Self {
            table,
            dropped_days: 0,
            cuts: Vec::new(),
            adjustments: Vec::new(),
        }
    }

    fn with_table(&self, table: Table) -> Self {
        let still_cuts = |cut: &&Finding| match cut.kind() {
            FindingKind::LateStart => table.calendar().date(0) == self.first_date(),
            _ => table.last_date() == self.last_date(),
        };
        Self {
            cuts: self.cuts.iter().filter(still_cuts).cloned().collect(),
            dropped_days: self.dropped_days,
            adjustments: self.adjustments_of(table.names()),
            table,
        }
    }

    fn series(&self, table: Table) -> Prices {
        let adjustment = self.adjustments_of(table.names()).pop().unwrap_or_default();
        Prices { table, adjustment }
    }

    fn adjustments_of(&self, names: &[String]) -> Vec<Adjustment> {
        if self.adjustments.iter().all(Adjustment::is_none) {
            return Vec::new();
        }
        let place = |name| self.names().iter().position(|own| own == name);
        let each = names.iter().filter_map(place);
        each.map(|at| self.adjustments[at].clone()).collect()
    }
}

impl ReturnPanel {
    panel_methods!(Returns);
    day_methods!();
    return_methods!();

    /// A warning for each column that looks like prices.
    pub fn warnings(&self) -> Vec<Warning> {
        let judge = |c| Warning::for_returns(self.table.column(c), self.table.name(c));
        (0..self.assets()).filter_map(judge).collect()
    }

    fn series(&self, table: Table) -> Returns {
        Returns::from_table(table).with_convention(self.convention)
    }
}

impl From<Prices> for PricePanel {
    fn from(prices: Prices) -> Self {
        Self {
            adjustments: vec![prices.adjustment],
            ..Self::from_table(named(prices.table))
        }
    }
}

impl From<Returns> for ReturnPanel {
    fn from(returns: Returns) -> Self {
        let convention = returns.convention();
        Self::from_table(named(returns.table)).with_convention(convention)
    }
}

impl From<&Returns> for ReturnPanel {
    fn from(returns: &Returns) -> Self {
        returns.clone().into()
    }
}

fn named(series: Table) -> Table {
    match series.name(0) {
        Some(_) => series,
        None => series.with_first_name(default_name(0)),
    }
}
