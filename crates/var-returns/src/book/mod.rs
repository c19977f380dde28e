//! Holdings of named assets, and their worth on the days of some prices.

mod align;
mod board;
mod bulk;
mod currency;
mod curve;
mod data;
mod days;
mod doubts;
mod feed;
mod fill;
mod gathering;
mod held;
mod index;
mod left_out;
mod listing;
mod lost;
mod market;
mod moves;
mod position;
mod priced;
pub(crate) mod quote;
#[cfg(feature = "serde")]
mod saved;
mod security;
mod sensitivity;
mod sets;
mod settling;
mod snapshot;
mod stated;
mod tags;
pub(crate) mod tenor;
mod terms;
mod trading;
mod value_check;
mod variants;
mod warning;
mod weights;

use std::borrow::Borrow;
use std::collections::HashSet;

pub use align::MAX_POSITIONS;
pub(crate) use currency::Currency;
pub use curve::RateCurve;
pub use data::MarketData;
#[cfg(feature = "files")]
pub(crate) use doubts::MOST_SPREAD;
pub use gathering::MAX_FACTORS;
pub use held::PricedRow;
pub(crate) use left_out::{LeftOut, LeftOutRow, Measure};
pub use moves::Moves;
pub use position::Position;
#[cfg(feature = "files")]
pub(crate) use position::Unpriced;
pub use priced::PricedBook;
#[cfg(feature = "serde")]
pub use saved::{SavedBook, Unrestored};
pub use sensitivity::Sensitivity;
pub use snapshot::Snapshot;
#[cfg(feature = "files")]
pub(crate) use stated::{Basis, Stated};
pub use warning::{BookWarning, Doubt};

use var_instruments::Cash;

use self::index::Index;
use self::sets::Sources;
use self::terms::Terms;
use crate::{BookError, BookRow, Date, Prices, ReturnsError};

/// What someone holds: quantities or values of assets and other instruments, perhaps in other currencies, and
/// perhaps changing by date. Positions in the same asset add up.
///
/// ```
/// use var_returns::{Book, Position, Prices};
///
/// let gold = Prices::new([1900.0, 2000.0])?.with_name("gold");
/// let dollar = Prices::new([1.20, 1.25])?.with_name("USD");
///
/// // Ten ounces, priced in dollars, in a book that is kept in euros.
/// let book = Book::new([Position::quantity("gold", 10.0).rate("1/USD")])?;
/// assert_eq!(book.priced([&gold, &dollar])?.value(), 16_000.0);
///
/// let misspelt = Book::new([Position::value("glod", 1e6)])?.priced([&gold]).unwrap_err();
/// assert!(misspelt.to_string().contains("did you mean `gold`?"));
/// # Ok::<(), var_returns::ReturnsError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Book {
    positions: Vec<Position>,
    /// The series that they read, each once.
    columns: Vec<String>,
    terms: Terms,
    left_out: Vec<LeftOut>,
}

impl Book {
    /// The book of these positions, of which there may be none.
    ///
    /// # Errors
    ///
    /// [`BookError::NoName`], [`BookError::Size`] if an amount is not finite, or
    /// [`BookError::PartlyDated`].
    pub fn new(positions: impl IntoIterator<Item = Position>) -> Result<Self, ReturnsError> {
        let book = Self::default().holding(positions.into_iter().collect());
        for (row, position) in book.rows() {
            position.check(row)?;
            if position.date.is_some() != book.positions[0].date.is_some() {
                return Err(BookError::PartlyDated { row }.into());
            }
        }
        Ok(book)
    }

    /// Other positions, unchecked, on the same terms.
    fn holding(&self, positions: Vec<Position>) -> Self {
        let mut seen = HashSet::new();
        let all = positions.iter().flat_map(Position::series_names);
        let columns = all.filter(|name| seen.insert(name.clone())).collect();
        Self {
            positions,
            columns,
            terms: self.terms.clone(),
            left_out: self.left_out.clone(),
        }
    }

    /// Names the currency that it is kept in. A row that is [in another](Position::in_currency) and has
    /// no rate is converted by a series named for the pair, or by two that share a third currency.
    ///
    /// ```
    /// use var_returns::{Book, Position, Prices};
    ///
    /// let gold = Prices::new([1900.0, 2000.0])?.with_name("gold");
    /// let euro = Prices::new([1.20, 1.25])?.with_name("EUR/USD");
    /// let book = Book::new([Position::quantity("gold", 10.0).in_currency("USD")])?;
    /// assert_eq!(book.in_currency("EUR").priced([gold, euro])?.value(), 16_000.0);
    /// # Ok::<(), var_returns::ReturnsError>(())
    /// ```
    #[must_use]
    pub fn in_currency(mut self, code: impl Into<String>) -> Self {
        self.terms.currency = Some(code.into());
        self
    }

    /// The currency that it is kept in, if that was named or its file shows it.
    pub fn currency(&self) -> Option<&str> {
        self.terms.currency.as_deref()
    }

    /// Gives the fund's worth, which is then the base of every percentage and [weight](Position::weight).
    ///
    /// # Errors
    ///
    /// [`BookError::Nav`] unless it is a finite number above 0.
    pub fn with_nav(mut self, nav: f64) -> Result<Self, ReturnsError> {
        if !(nav > 0.0 && nav.is_finite()) {
            return Err(BookError::Nav { nav }.into());
        }
        self.terms.nav = Some(nav);
        Ok(self)
    }

    /// Keeps the days of the bulk of the book, and fills in what a factor lacks of them from its
    /// [proxy](Position::proxy) or else from the other factors. Its warnings say what was filled.
    ///
    /// ```
    /// use var_returns::{Book, Date, Position, Prices};
    ///
    /// let days = Vec::from_iter(Date::constant(2024, 1, 1).series(jiff::Span::new().days(1)).take(300));
    /// let prices = |name: &str, from: usize| {
    ///     let levels = (from..300).map(|day| 100.0 + ((day * day + from) as f64).sin());
    ///     Prices::new(levels)?.with_name(name).with_dates(days[from..].to_vec())
    /// };
    /// let prices = [prices("old", 0)?, prices("new", 240)?];
    /// let book = Book::new([Position::value("old", 1e6), Position::value("new", 5e3)])?;
    /// assert_eq!(book.priced(&prices)?.days(), 60);
    /// assert_eq!(book.filled().priced(&prices)?.days(), 300);
    /// # Ok::<(), var_returns::ReturnsError>(())
    /// ```
    #[must_use]
    pub fn filled(mut self) -> Self {
        self.terms.fills = true;
        self
    }

    #[cfg(feature = "files")]
    pub(crate) fn with_last_lot(mut self, date: Option<crate::Date>) -> Self {
        self.terms.last_lot = date;
        self
    }

    /// Holds the date in every scenario, so that nothing ages.
    #[must_use]
    pub fn frozen(mut self) -> Self {
        self.terms.is_frozen = true;
        self
    }

    /// The book without its rows of `asset`, in any letter case. Its warnings say what share of it
    /// they were, which for quantities takes the prices of [`Self::columns_left_out`].
    #[must_use]
    pub fn without(&self, asset: &str) -> Self {
        let is_named = |it: &Position| it.asset().eq_ignore_ascii_case(asset.trim());
        let (named, kept): (Vec<_>, _) = self.positions.iter().cloned().partition(is_named);
        let row = |position: Position| LeftOutRow {
            date: position.date,
            size: Measure::Pricing(position.into()),
        };
        self.holding(kept).leaving_out(LeftOut {
            name: asset.to_owned(),
            rows: named.into_iter().map(row).collect(),
        })
    }

    /// Records rows that it lacks. A date that has lost all its rows still ends the holdings before.
    pub(crate) fn leaving_out(mut self, left_out: LeftOut) -> Self {
        let mut dates = HashSet::<Date>::from_iter(self.positions.iter().filter_map(|it| it.date));
        let emptied = left_out.rows.iter().filter_map(|row| row.date);
        let nothing = |date| Position::value("cash", 0.0).instrument(Cash).dated(date);
        self.positions
            .extend(emptied.filter(|&date| dates.insert(date)).map(nothing));
        self.left_out.push(left_out);
        self
    }

    /// The further series, among `names`, that show the size of the rows left out. It can be priced
    /// without them.
    pub fn columns_left_out(&self, names: &[impl AsRef<str>]) -> Vec<String> {
        let index = Index::new(names.iter().map(AsRef::as_ref));
        let unsized_rows = self.positions_left_out().filter(|it| it.needs_prices());
        let mut wanted = Vec::from_iter(unsized_rows.flat_map(Position::series_names));
        let mut seen =
            HashSet::<String>::from_iter(self.columns.iter().map(|it| it.to_lowercase()));
        wanted.retain(|name| index.has(name) && seen.insert(name.to_lowercase()));
        wanted
    }

    fn positions_left_out(&self) -> impl Iterator<Item = &Position> {
        let rows = self.left_out.iter().flat_map(|one| &one.rows);
        rows.filter_map(LeftOutRow::position)
    }

    /// The positions, as they were given.
    pub fn positions(&self) -> &[Position] {
        &self.positions
    }

    /// The positions of its last date, which are all if it has no dates.
    pub fn latest(&self) -> Vec<Position> {
        let last = self.positions.iter().filter_map(|it| it.date).max();
        self.positions
            .iter()
            .filter(|it| it.date == last)
            .cloned()
            .collect()
    }

    /// The book as it was known on `date`, without later holdings. The first are always kept.
    #[must_use]
    pub fn up_to(&self, date: Date) -> Self {
        let first = self.positions.iter().filter_map(|it| it.date).min();
        let known = self
            .positions
            .iter()
            .filter(|it| it.date <= first.max(Some(date)));
        self.holding(known.cloned().collect())
    }

    /// The names of the prices that it needs, its rates', volatilities' and proxies' included, each once and
    /// without `1/`. For a book that is read from a file, [settle](Self::settled) it first.
    pub fn columns(&self) -> Vec<&str> {
        self.columns.iter().map(String::as_str).collect()
    }

    /// Whether it has rows that depend on which prices there are: those that may be cash, a bond
    /// with no curve, and those in another currency that have no rate yet.
    pub fn is_unsettled(&self) -> bool {
        let currency = self.own_currency();
        let mut all = self.positions.iter().chain(self.positions_left_out());
        all.any(|it| it.is_unsettled() || it.foreign_currency(currency.as_ref()).is_some())
    }

    /// The book with those rows decided, given the `names` of the prices that there are.
    ///
    /// # Errors
    ///
    /// [`BookError::NoCurve`] for a bond with neither a curve nor prices, or [`BookError::NoRate`].
    pub fn settled(&self, names: &[impl AsRef<str>]) -> Result<Self, ReturnsError> {
        self.settled_by(&Index::new(names.iter().map(AsRef::as_ref)))
    }

    /// Checks that each series that it needs is among `names`, in any letter case.
    ///
    /// # Errors
    ///
    /// [`BookError::UnknownAsset`], with the position's line and the nearest names.
    pub fn check_names(&self, names: &[impl AsRef<str>]) -> Result<(), ReturnsError> {
        let index = Index::new(names.iter().map(AsRef::as_ref));
        for (row, position) in self.settled_by(&index)?.rows() {
            if let Some(proxy) = position.parsed_proxy() {
                index.find(proxy.column, row).map_err(BookError::of_proxy)?;
            }
            for name in position.series_names() {
                index.find(&name, row)?;
            }
        }
        Ok(())
    }

    /// The book on the days that its factors share, unless they are [filled](Self::filled). Other series play no part.
    ///
    /// Give each series with all its own days: a panel has already lost those that any column lacks.
    ///
    /// # Errors
    ///
    /// [`BookError::UnknownAsset`], [`BookError::EndsEarly`] if the prices of something held end
    /// over ten days before the others', [`BookError::NonPositivePrice`] if a year has not passed
    /// since, [`ReturnsError::NoCommonDates`], or if an instrument cannot be valued.
    pub fn priced(
        &self,
        prices: impl IntoIterator<Item = impl Borrow<Prices>>,
    ) -> Result<PricedBook, ReturnsError> {
        self.priced_with(prices, &[])
    }

    /// The same for a book whose instruments name some of `curves`.
    ///
    /// # Errors
    ///
    /// As [`Self::priced`], or [`BookError::UnknownCurve`].
    pub fn priced_with(
        &self,
        prices: impl IntoIterator<Item = impl Borrow<Prices>>,
        curves: &[RateCurve],
    ) -> Result<PricedBook, ReturnsError> {
        Ok(Self::priced_on([self], prices, curves)?.remove(0))
    }

    /// Each of `books` with a position, perhaps of 0, in every asset of any of them, on the days that
    /// all those share. One fit of a covariance model then serves them all, but each book's figures
    /// depend on what the others hold.
    ///
    /// # Errors
    ///
    /// As [`Self::priced`].
    pub fn priced_together<'a>(
        books: impl IntoIterator<Item = &'a Book>,
        prices: impl IntoIterator<Item = impl Borrow<Prices>>,
    ) -> Result<Vec<PricedBook>, ReturnsError> {
        Self::priced_on(books, prices, &[])
    }

    fn priced_on<'a>(
        books: impl IntoIterator<Item = &'a Book>,
        prices: impl IntoIterator<Item = impl Borrow<Prices>>,
        curves: &[RateCurve],
    ) -> Result<Vec<PricedBook>, ReturnsError> {
        let prices: Vec<_> = prices.into_iter().collect();
        let prices: Vec<&Prices> = prices.iter().map(Borrow::borrow).collect();
        let sources = Sources::new(&prices, curves)?;
        let books = books
            .into_iter()
            .map(|book| book.settled_by(sources.index())?.weighed());
        let books = books.collect::<Result<Vec<_>, _>>()?;
        let mut priced = align::priced(&books, &sources)?;
        for (book, priced) in books.iter().zip(&mut priced) {
            book.remark_on(priced, &sources);
        }
        Ok(priced)
    }

    fn rows(&self) -> impl Iterator<Item = (BookRow, &Position)> {
        let all = self.positions.iter().enumerate();
        all.map(|(index, position)| (position.row(index), position))
    }
}
