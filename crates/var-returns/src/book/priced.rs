use std::ops::Range;
use std::sync::Arc;

use ndarray::ArrayView2;
use var_instruments::Factor;

use super::held::Held;
use super::listing::Listing;
use super::quote::Quote;
use super::{BookWarning, Moves, Position, PricedRow, Snapshot};
use crate::table::{Table, at_least, same_length};
use crate::{Date, Finding, Period, PricePanel, ReturnsError, Series};

/// A [`Book`](super::Book) with the levels of its factors, day by day.
///
/// It keeps its [rows](Self::rows). Those of one asset and rate add up to one position.
///
/// Days are counted from 0 among its prices. Quantities are held from one set of holdings to the
/// next, so values move with the prices.
///
/// ```
/// use var_returns::{Book, Position, Prices};
///
/// let oil = Prices::new([50.0, 40.0, 60.0])?.with_name("oil");
/// let book = Book::new([Position::value("oil", -600.0)])?.priced([oil])?;
/// assert_eq!(book.values_on(0), [-500.0]);
///
/// // What each past day would do to today's holdings.
/// let profits = book.profits(&book.values(), 0..3, 1);
/// assert_eq!(profits, [120.0, -300.0]);
/// # Ok::<(), var_returns::ReturnsError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct PricedBook {
    pub(super) listing: Arc<Listing>,
    /// At least one, oldest first.
    pub(super) held: Vec<Held>,
    pub(super) warnings: Vec<BookWarning>,
    /// Today's positions on their own days, if there were others before.
    pub(super) latest: Option<Box<PricedBook>>,
}

impl PricedBook {
    pub(super) fn holding_nothing(listing: Listing) -> Self {
        let held = Held::nothing(listing.names.len(), 0, listing.market.days - 1);
        Self {
            listing: Arc::new(listing),
            held: vec![held],
            warnings: Vec::new(),
            latest: None,
        }
    }

    /// The name of each position.
    pub fn names(&self) -> &[String] {
        &self.listing.names
    }

    /// The series that move it, as they are quoted.
    pub fn factors(&self) -> &[Factor] {
        &self.listing.market.factors
    }

    /// The rows of the latest holdings, in the order given.
    pub fn rows(&self) -> &[PricedRow] {
        self.held_on(self.days() - 1).map_or(&[], |held| &held.rows)
    }

    /// The number of days with prices, at least 1.
    pub fn days(&self) -> usize {
        self.listing.market.days
    }

    /// The date of each day, if the prices have dates.
    pub fn dates(&self) -> Option<&[Date]> {
        self.listing.market.calendar.dates()
    }

    /// The date of the day or bar at `day`, if there is one.
    pub fn date_of(&self, day: usize) -> Option<Date> {
        self.listing.market.calendar.date(day)
    }

    /// The time from one price to the next, if the dates show it.
    pub fn period(&self) -> Option<Period> {
        self.listing.market.calendar.period()
    }

    /// Whether `other` has the same assets with the same prices, as books priced together do.
    #[doc(hidden)]
    pub fn has_prices_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.listing, &other.listing) || self.listing == other.listing
    }

    /// The date of the last price.
    pub fn date(&self) -> Option<Date> {
        self.listing.market.calendar.last_date()
    }

    /// What to know about how it was priced.
    pub fn warnings(&self) -> &[BookWarning] {
        &self.warnings
    }

    /// What looks wrong in the levels of its factors.
    pub fn findings(&self) -> Vec<Finding> {
        self.listing.market.findings()
    }

    /// Each position's worth at the last price.
    pub fn values(&self) -> Vec<f64> {
        self.values_on(self.days() - 1)
    }

    /// The worth of the long positions less that of the short ones, at the last price.
    pub fn value(&self) -> f64 {
        self.values().iter().fold(0.0, |sum, value| sum + value)
    }

    /// The worth of the long and the short positions together, at the last price.
    pub fn gross_value(&self) -> f64 {
        self.values()
            .iter()
            .fold(0.0, |sum, value| sum + value.abs())
    }

    /// Each position's worth at the close of `day`, after any trades; 0 before the first holdings.
    /// A day past the last counts as the last.
    pub fn values_on(&self, day: usize) -> Vec<f64> {
        let day = day.min(self.days() - 1);
        match self.held_on(day) {
            None => vec![0.0; self.names().len()],
            Some(held) if held.priced_on == day => held.values.clone(),
            Some(held) => {
                let pairs = held.units.iter().zip(self.listing.prices_on(day));
                pairs.map(|(units, price)| units * price).collect()
            }
        }
    }

    /// The book at the last close, to be revalued.
    pub fn snapshot(&self) -> Snapshot {
        self.snapshot_on(self.days() - 1)
    }

    /// The same at the close of `day`, after any trades. A day past the last counts as the last.
    pub fn snapshot_on(&self, day: usize) -> Snapshot {
        let day = day.min(self.days() - 1);
        let units = match self.held_on(day) {
            Some(held) => held.units.clone(),
            None => vec![0.0; self.names().len()],
        };
        Snapshot::new(&self.listing, day, units)
    }

    /// The moves of its factors over each run of `horizon` periods within `days`.
    pub fn runs(&self, days: Range<usize>, horizon: usize) -> Moves<'_> {
        self.listing.market.runs(days, horizon)
    }

    /// The place of the factor that `name` quotes, in any letter case, and whether it inverts it,
    /// as `1/USD` does.
    #[doc(hidden)]
    pub fn find_factor(&self, name: &str) -> Option<(usize, bool)> {
        let find = |name: &str| {
            let names = || self.factors().iter().map(Factor::name);
            let exactly = names().position(|own| own == name);
            exactly.or_else(|| names().position(|own| own.eq_ignore_ascii_case(name)))
        };
        let Quote { column, inverted } = Quote::parse(name);
        let as_written = find(name).map(|at| (at, false));
        as_written.or_else(|| Some((find(column)?, inverted)))
    }

    /// The first day at whose close the book has holdings.
    #[doc(hidden)]
    pub fn first_held_day(&self) -> usize {
        self.held[0].from
    }

    /// How many sets of holdings have come into force by the close of `day`.
    #[doc(hidden)]
    pub fn sets_by(&self, day: usize) -> usize {
        self.held.partition_point(|held| held.from <= day)
    }

    fn held_on(&self, day: usize) -> Option<&Held> {
        self.held[..self.sets_by(day)].last()
    }

    /// Today's positions alone, as though they had always been held, on all the days that they share.
    #[must_use]
    pub fn today(&self) -> Self {
        let latest = self.latest.as_deref().unwrap_or(self);
        latest.always_held_on(Arc::clone(&latest.listing))
    }

    /// The last holdings, on the days of a listing that ends as its own does.
    fn always_held_on(&self, listing: Arc<Listing>) -> Self {
        let mut held = Held::nothing(self.names().len(), 0, listing.market.days - 1);
        if let Some(last) = self.held_on(self.days() - 1) {
            held.values = self.values();
            held.units.clone_from(&last.units);
            held.rows.clone_from(&last.rows);
        }
        Self {
            listing,
            held: vec![held],
            warnings: self.warnings.clone(),
            latest: None,
        }
    }

    /// The same assets with other values at the last price, to ask what a trade would do. Each
    /// change is one more row.
    ///
    /// # Errors
    ///
    /// If there is not one finite value a position.
    pub fn with_values(&self, values: &[f64]) -> Result<Self, ReturnsError> {
        same_length("values", values.len(), self.names().len())?;
        let mut book = self.always_held_on(Arc::clone(&self.listing));
        let held = &mut book.held[0];
        let prices = self.listing.prices_on(held.priced_on);
        for (place, &value) in values.finite_values()?.iter().enumerate() {
            if value != held.values[place] {
                let trade = Position::value(&self.names()[place], value - held.values[place]);
                held.add(Arc::new(trade), place, prices[place]);
                held.values[place] = value;
                held.units[place] = value / prices[place];
            }
        }
        Ok(book)
    }

    /// [`Self::today`], with only the prices of the last `returns` returns, or all if there are fewer.
    #[must_use]
    pub fn recent(&self, returns: usize) -> Self {
        let latest = self.latest.as_deref().unwrap_or(self);
        match (latest.days() - 1).saturating_sub(returns) {
            0 => self.today(),
            first => latest.always_held_on(Arc::new(latest.listing.slice(first..latest.days()))),
        }
    }

    /// The same holdings, with each position's price in the book's currency as its one factor.
    #[doc(hidden)]
    #[must_use]
    pub fn converted(&self) -> Self {
        let Listing { market, names, .. } = &*self.listing;
        let prices = self.listing.prices();
        let listing = Listing::of_prices(names.clone(), market.calendar.clone(), prices);
        Self {
            listing: Arc::new(listing),
            held: self.held.clone(),
            warnings: self.warnings.clone(),
            latest: None,
        }
    }

    /// The prices in the book's currency, as days × positions.
    pub fn prices(&self) -> ArrayView2<'_, f64> {
        self.listing.prices().view()
    }

    /// Those prices as a panel.
    ///
    /// # Errors
    ///
    /// If the book has no positions.
    pub fn panel(&self) -> Result<PricePanel, ReturnsError> {
        at_least("positions", self.names().len(), 1)?;
        let values = self.prices().iter().copied().collect();
        let calendar = self.listing.market.calendar.clone();
        Table::new(values, self.names().to_vec(), calendar).map(PricePanel::from_table)
    }

    /// Each position's simple return from the close of day `from` to that of day `to`. There are
    /// none if either is past the last day.
    pub fn changes(&self, from: usize, to: usize) -> impl Iterator<Item = f64> {
        let prices = self.listing.prices();
        let positions = match from.max(to) < self.days() {
            true => prices.ncols(),
            false => 0,
        };
        (0..positions).map(move |at| (prices[(to, at)] - prices[(from, at)]) / prices[(from, at)])
    }

    /// The profit on positions worth `values` over each run of `horizon` periods within `days`,
    /// with the quantities held through the run.
    pub fn profits(&self, values: &[f64], days: Range<usize>, horizon: usize) -> Vec<f64> {
        let today = self.snapshot();
        let values = values.iter().chain(std::iter::repeat(&0.0));
        let units = values
            .zip(today.prices())
            .map(|(value, price)| value / price);
        let holding = today.with_units(units.collect());
        let profits = holding.and_then(|it| it.profits(&self.runs(days, horizon)));
        profits.expect("the units and the moves are the book's own")
    }
}
