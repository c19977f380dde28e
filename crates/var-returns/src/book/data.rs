//! The prices and curves that books are priced on.

use std::sync::Arc;

use super::days::is_current;
use super::index::Index;
use super::{BookRow, RateCurve};
use crate::{Date, Prices, ReturnsError};

/// Prices and curves, each on its own days. A book that is [priced](Self::price) on them remembers
/// them, and so can take a trade in any of them, or be priced on an earlier date.
///
/// A clone shares them.
///
/// ```
/// use var_returns::{Book, Date, MarketData, Position, Prices};
///
/// let day = |day| Date::constant(2024, 1, day);
/// let gold = Prices::dated([(day(2), 1990.0), (day(3), 2000.0), (day(4), 2050.0)])?.with_name("gold");
/// let oil = Prices::dated([(day(2), 71.0), (day(3), 70.0), (day(4), 72.0)])?.with_name("oil");
/// let book = MarketData::new([gold, oil]).price(&Book::new([Position::quantity("gold", 10.0)])?)?;
///
/// assert_eq!(book.with_rows([Position::quantity("oil", 100.0)])?.value(), 27_700.0);
/// assert_eq!(book.as_of(day(3))?.value(), 20_000.0);
/// # Ok::<(), var_returns::ReturnsError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MarketData {
    prices: Arc<[Prices]>,
    curves: Arc<[RateCurve]>,
}

impl MarketData {
    /// These named series.
    pub fn new(prices: impl IntoIterator<Item = Prices>) -> Self {
        Self {
            prices: prices.into_iter().collect(),
            curves: Arc::default(),
        }
    }

    /// With these curves.
    #[must_use]
    pub fn with_curves(self, curves: impl IntoIterator<Item = RateCurve>) -> Self {
        let curves = curves.into_iter().collect();
        Self { curves, ..self }
    }

    /// Its series.
    pub fn prices(&self) -> &[Prices] {
        &self.prices
    }

    /// Its curves.
    pub fn curves(&self) -> &[RateCurve] {
        &self.curves
    }

    /// Only the days from `from` to `to`, where they are given. A series with none of them is left out.
    #[must_use]
    pub fn between(&self, from: Option<Date>, to: Option<Date>) -> Self {
        let prices = self
            .prices
            .iter()
            .filter_map(|it| it.between(from, to).ok());
        let curves = self.curves.iter().filter_map(|it| it.between(from, to));
        Self::new(prices).with_curves(curves)
    }

    /// With one more day, on which the named series and tenors, such as `eur:10Y`, have these levels.
    /// The others lack that day. One that ends on `date` has that level replaced.
    ///
    /// # Errors
    ///
    /// If a name is unknown or given twice, a level is not finite, or a series has no dates or has
    /// passed `date` already.
    pub fn with_day(
        &self,
        date: Date,
        levels: &[(impl AsRef<str>, f64)],
    ) -> Result<Self, ReturnsError> {
        self.extended(date, &self.by_place(levels)?)
    }

    /// The same, but the others stay at their last levels.
    ///
    /// # Errors
    ///
    /// As [`Self::with_day`].
    #[doc(hidden)]
    pub fn with_whole_day(
        &self,
        date: Date,
        levels: &[(impl AsRef<str>, f64)],
    ) -> Result<Self, ReturnsError> {
        let latest = self.last_date();
        // One that has stopped must not come back to life.
        let lags = |one: &Prices| is_alive(one, latest) && one.last_date() != Some(date);
        let or_last = |(given, one): (Option<f64>, &Prices)| {
            given.or(lags(one).then(|| one.last_real_close()))
        };
        let all = self.by_place(levels)?.into_iter().zip(self.series());
        self.extended(date, &Vec::from_iter(all.map(or_last)))
    }

    /// The latest date of any series.
    pub fn last_date(&self) -> Option<Date> {
        self.series().filter_map(Prices::last_date).max()
    }

    /// Whether a series that has not stopped lacks that date.
    #[doc(hidden)]
    pub fn is_ragged(&self) -> bool {
        let latest = self.last_date();
        self.series()
            .any(|one| is_alive(one, latest) && one.last_date() < latest)
    }

    /// The date from which each series that has not stopped has so many `returns`, or all its own.
    #[doc(hidden)]
    pub fn start_for(&self, returns: usize) -> Option<Date> {
        let latest = self.last_date();
        let start = |one: &Prices| {
            one.dates()?
                .get((one.len() - 1).saturating_sub(returns))
                .copied()
        };
        self.series()
            .filter(|one| is_alive(one, latest))
            .filter_map(start)
            .min()
    }

    /// The prices, then the tenors of each curve.
    fn series(&self) -> impl Iterator<Item = &Prices> {
        self.prices
            .iter()
            .chain(self.curves.iter().flat_map(RateCurve::series))
    }

    fn by_place(
        &self,
        levels: &[(impl AsRef<str>, f64)],
    ) -> Result<Vec<Option<f64>>, ReturnsError> {
        let names = || self.series().map(|it| it.name().unwrap_or_default());
        let index = Index::new(names());
        let mut all = vec![None; names().count()];
        for (nth, (name, level)) in levels.iter().enumerate() {
            let name = name.as_ref();
            let unknown = |_| ReturnsError::UnknownColumn {
                name: name.to_owned(),
                available: names().map(str::to_owned).collect(),
            };
            let at = index.find(name, BookRow::Index(nth)).map_err(unknown)?;
            if all[at].replace(*level).is_some() {
                return Err(ReturnsError::DuplicateColumn {
                    name: name.to_owned(),
                });
            }
        }
        Ok(all)
    }

    fn extended(&self, date: Date, levels: &[Option<f64>]) -> Result<Self, ReturnsError> {
        let (of_prices, mut of_curves) = levels.split_at(self.prices.len());
        let mut prices = Vec::new();
        for (one, level) in self.prices.iter().zip(of_prices) {
            prices.push(level.map_or_else(|| Ok(one.clone()), |it| one.with_day(date, it))?);
        }
        let mut curves = Vec::new();
        for curve in self.curves() {
            let own;
            (own, of_curves) = of_curves.split_at(curve.tenors().len());
            curves.push(curve.with_day(date, own)?);
        }
        Ok(Self::new(prices).with_curves(curves))
    }
}

fn is_alive(one: &Prices, latest: Option<Date>) -> bool {
    one.last_date()
        .zip(latest)
        .is_some_and(|(own, latest)| is_current(own, latest))
}
