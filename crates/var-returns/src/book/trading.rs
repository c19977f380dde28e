//! From a priced book to the books that differ from it by a trade or a date.

use std::sync::Arc;

use super::{Book, BookError, BookRow, Doubt, MarketData, Position, PricedBook, PricedRow};
use crate::{Date, ReturnsError};

/// Trades that leave less than this share of their sizes have closed a position.
const ROUNDING: f64 = 1e-12;

impl MarketData {
    /// As [`Book::priced_with`].
    ///
    /// # Errors
    ///
    /// As there.
    pub fn price(&self, book: &Book) -> Result<PricedBook, ReturnsError> {
        let mut priced = book.priced_with(self.prices(), self.curves())?;
        priced.data = Some(self.clone());
        if let Some(latest) = &mut priced.latest {
            latest.data = Some(self.clone());
        }
        Ok(priced)
    }
}

impl PricedBook {
    /// The [data](MarketData::price) that it was priced on.
    ///
    /// # Errors
    ///
    /// [`BookError::NoMarketData`] if it was priced on series that it only borrowed.
    pub fn market_data(&self) -> Result<&MarketData, ReturnsError> {
        Ok(self.data.as_ref().ok_or(BookError::NoMarketData)?)
    }

    /// Today's rows as quantities, with no dates. Rows that are alike in all but size are one, and
    /// what has expired or been closed is gone. An instrument stays fitted to the price that it had.
    pub fn holdings(&self) -> Book {
        self.holdings_on(self.date())
    }

    /// The same without what will have expired by a later `date`.
    #[doc(hidden)]
    pub fn holdings_on(&self, date: Option<Date>) -> Book {
        let latest = self.latest_alone();
        let securities = latest.listing.securities();
        let date = date.max(latest.date());
        let mut positions = Vec::new();
        for Netted {
            first,
            units,
            gross,
        } in netted(latest.rows(), securities.len())
        {
            let security = &securities[first.place];
            // A plain row that was always 0 is there to be shocked.
            let is_watched = security.is_plain && gross == 0.0;
            let is_open = units.abs() > ROUNDING * gross;
            if is_watched || (is_open && !security.has_expired_by(date)) {
                positions.push(first.given.resized(units, &security.instrument));
            }
        }
        self.book_of(positions)
    }

    fn book_of(&self, positions: Vec<Position>) -> Book {
        let blank = Book {
            terms: self.terms.clone(),
            ..Book::default()
        };
        blank.holding(positions)
    }

    /// Today's holdings with these `rows` added, at today's prices. They come last among its
    /// [rows](Self::rows), and their dates play no part. A weight is of its nav, or else of its value.
    ///
    /// # Errors
    ///
    /// As [`Book::new`]. A row of something that it does not hold needs its
    /// [market data](Self::market_data), on which the book is then priced anew.
    pub fn with_rows(
        &self,
        rows: impl IntoIterator<Item = Position>,
    ) -> Result<Self, ReturnsError> {
        let mut rows = Vec::from_iter(rows);
        for (index, row) in rows.iter_mut().enumerate() {
            row.date = None;
            let place = row.row(index);
            row.check(place)?;
            if row.is_weight() {
                let worth = Some(self.nav().unwrap_or_else(|| self.value())).filter(|&it| it > 0.0);
                row.weigh(worth.ok_or(BookError::NoNav { row: place })?);
            }
        }
        let mut book = self.today();
        let rows = Vec::from_iter(rows.into_iter().map(|row| book.doubting_rate(row)));
        // A position of 0 has no say in the days, so its levels may be stand-ins.
        let place = |row: &Position| {
            let mut held = book.rows().iter();
            let like = held.find(|it| it.units != 0.0 && it.given.is_like(row));
            like.map(PricedRow::place)
        };
        let Some(places) = rows.iter().map(place).collect::<Option<Vec<_>>>() else {
            let data = self.market_data()?;
            let names = Vec::from_iter(data.prices().iter().filter_map(|it| it.name()));
            self.book_of(rows.clone()).check_names(&names)?;
            return data.price(&self.book_of([self.holdings().positions, rows].concat()));
        };
        let day = book.days() - 1;
        let prices = book.listing.prices_on(day, &places);
        let rates = book.listing.rates_on(day, &places);
        for (index, (row, place)) in rows.into_iter().zip(places).enumerate() {
            let row = row.converted_at(rates[place]);
            let size = book.listing.size_on(day, place, prices[place]);
            let units = row.units_at(size, 1.0);
            if !(units * size).powi(2).is_finite() {
                return Err(row.too_large(BookRow::Index(index)).into());
            }
            book.held[0].add(Arc::new(row), place, units, prices[place]);
        }
        Ok(book)
    }

    /// Refuses an `other` book that has been converted to another currency than its own.
    ///
    /// # Errors
    ///
    /// [`BookError::OtherCurrency`].
    #[doc(hidden)]
    pub fn check_currency(&self, other: &Book) -> Result<(), ReturnsError> {
        match self.currency().zip(other.currency()) {
            Some((own, other)) if own != other => Err(BookError::OtherCurrency {
                own: own.to_owned(),
                other: other.to_owned(),
            }
            .into()),
            _ => Ok(()),
        }
    }

    /// The same for a trade, which must also be in weights if the book's amounts are [percent](Self::is_in_percent).
    ///
    /// # Errors
    ///
    /// That, or [`BookError::NoNav`].
    #[doc(hidden)]
    pub fn check_trade(&self, rows: &Book) -> Result<(), ReturnsError> {
        self.check_currency(rows)?;
        let in_money = rows.rows().find(|(_, position)| !position.is_weight());
        match in_money {
            Some((row, _)) if self.is_in_percent() => Err(BookError::NoNav { row }.into()),
            _ => Ok(()),
        }
    }

    /// One unit of the plain `asset`, at the rate of the book's rows on it if they all have one.
    #[doc(hidden)]
    pub fn unit_of(&self, asset: &str) -> Position {
        let unit = Position::quantity(asset, 1.0);
        match self.rate_of(asset) {
            Some(rate) => unit.rate(rate),
            None => unit,
        }
    }

    fn rate_of(&self, asset: &str) -> Option<&str> {
        let held = self.rows().iter().map(PricedRow::given);
        let rates = held
            .filter(|it| it.asset().eq_ignore_ascii_case(asset))
            .map(Position::rate_text);
        rates.collect::<Option<Vec<_>>>()?.first().copied()
    }

    /// A row with no rate is taken to be in the book's currency, which its asset may be known not to be.
    fn doubting_rate(&self, row: Position) -> Position {
        match self
            .rate_of(row.asset())
            .filter(|_| row.rate_text().is_none())
        {
            Some(rate) => {
                let reason = format!("it has no rate, but the book holds it at `{rate}`");
                row.doubted(Doubt::new("missing_rate", reason, "give it that rate"))
            }
            None => row,
        }
    }

    /// The book at the close of `date`: what was held then, on the prices up to then. Undated
    /// holdings have today's quantities.
    ///
    /// # Errors
    ///
    /// As [`Self::market_data`], or [`BookError::OutsideData`].
    pub fn as_of(&self, date: Date) -> Result<Self, ReturnsError> {
        let held = self.held_on(self.day_of(date)?);
        let rows = held
            .into_iter()
            .flat_map(|it| &it.rows)
            .map(PricedRow::given);
        let dated = Vec::from_iter(rows.filter(|it| it.date.is_some()).cloned());
        let holdings = if dated.is_empty() {
            self.holdings()
        } else {
            self.book_of(dated)
        };
        self.market_data()?
            .between(None, Some(date))
            .price(&holdings)
    }

    /// Its last day up to `date`, by which it must have holdings and a return.
    ///
    /// # Errors
    ///
    /// [`BookError::OutsideData`], [`BookError::BeforeLastLot`], or if it has no dates.
    #[doc(hidden)]
    pub fn day_of(&self, date: Date) -> Result<usize, ReturnsError> {
        if let Some(last_lot) = self.terms.last_lot.filter(|&it| date < it) {
            return Err(BookError::BeforeLastLot { date, last_lot }.into());
        }
        let job = "a book on an earlier date";
        let dates = self.listing.market.calendar.row_dates();
        let dates = dates.ok_or(ReturnsError::NoDates { job })?;
        let last = dates[dates.len() - 1];
        let first = dates
            .get(self.first_held_day().max(1))
            .copied()
            .unwrap_or(last);
        match (first..=last).contains(&date) {
            true => Ok(dates.partition_point(|&it| it <= date) - 1),
            false => Err(BookError::OutsideData { date, first, last }.into()),
        }
    }
}

/// Rows that are alike in all but size.
struct Netted<'a> {
    first: &'a PricedRow,
    units: f64,
    /// Their units, long and short together.
    gross: f64,
}

/// Adds up the `rows` of a book with this many `positions`, in order of first appearance.
fn netted(rows: &[PricedRow], positions: usize) -> Vec<Netted<'_>> {
    let mut by_place: Vec<Vec<usize>> = vec![Vec::new(); positions];
    let mut all: Vec<Netted<'_>> = Vec::new();
    for row in rows {
        let is_alike = |&&at: &&usize| all[at].first.given.tags().eq(row.given.tags());
        match by_place[row.place].iter().find(is_alike) {
            Some(&at) => {
                all[at].units += row.units;
                all[at].gross += row.units.abs();
            }
            None => {
                by_place[row.place].push(all.len());
                all.push(Netted {
                    first: row,
                    units: row.units,
                    gross: row.units.abs(),
                });
            }
        }
    }
    all
}
