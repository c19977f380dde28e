//! Holdings of named assets, and their worth on the days of some prices.

mod align;
mod days;
mod held;
mod index;
mod listing;
mod market;
mod moves;
mod position;
mod priced;
mod quote;
mod security;
mod sets;
mod snapshot;
mod warning;
mod weights;

use std::borrow::Borrow;
use std::collections::HashSet;

pub use held::PricedRow;
pub use moves::Moves;
pub use position::Position;
pub use priced::PricedBook;
pub use snapshot::Snapshot;
pub use warning::BookWarning;

use crate::{BookError, BookRow, Date, Prices, ReturnsError};

/// What someone holds: quantities or values of named assets, perhaps in other currencies, and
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
}

impl Book {
    /// The book of these positions, of which there may be none.
    ///
    /// # Errors
    ///
    /// [`BookError::NoName`], [`BookError::Size`] if an amount is not finite, or
    /// [`BookError::PartlyDated`].
    pub fn new(positions: impl IntoIterator<Item = Position>) -> Result<Self, ReturnsError> {
        let book = Self {
            positions: positions.into_iter().collect(),
        };
        for (row, position) in book.rows() {
            position.check(row)?;
            if position.date.is_some() != book.positions[0].date.is_some() {
                return Err(BookError::PartlyDated { row }.into());
            }
        }
        Ok(book)
    }

    /// The positions, as they were given.
    pub fn positions(&self) -> &[Position] {
        &self.positions
    }

    /// The book as it was known on `date`, without later holdings. The first are always kept.
    #[must_use]
    pub fn up_to(&self, date: Date) -> Self {
        let first = self.positions.iter().filter_map(|it| it.date).min();
        let mut known = self.clone();
        known
            .positions
            .retain(|it| it.date <= first.max(Some(date)));
        known
    }

    /// The names of the prices that it needs, its rates' included, each once and without `1/`.
    pub fn columns(&self) -> Vec<&str> {
        let mut seen = HashSet::new();
        let all = self.positions.iter().flat_map(Position::quotes);
        all.map(|quote| quote.column)
            .filter(|name| seen.insert(*name))
            .collect()
    }

    /// Checks that each of [`Self::columns`] is among `names`, in any letter case.
    ///
    /// # Errors
    ///
    /// [`BookError::UnknownAsset`], with the position's line and the nearest names.
    pub fn check_names(&self, names: &[impl AsRef<str>]) -> Result<(), ReturnsError> {
        let index = index::Index::new(names.iter().map(AsRef::as_ref));
        for (row, position) in self.rows() {
            for quote in position.quotes() {
                index.find(quote.column, row)?;
            }
        }
        Ok(())
    }

    /// The book on the days that its assets and their rates share. Other series play no part.
    ///
    /// Give each series with all its own days: a panel has already lost those that any column lacks.
    ///
    /// # Errors
    ///
    /// [`BookError::UnknownAsset`], [`BookError::EndsEarly`] if the prices of something held end
    /// over ten days before the others', [`BookError::NonPositivePrice`], or
    /// [`ReturnsError::NoCommonDates`].
    pub fn priced(
        &self,
        prices: impl IntoIterator<Item = impl Borrow<Prices>>,
    ) -> Result<PricedBook, ReturnsError> {
        Ok(Self::priced_together([self], prices)?.remove(0))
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
        let prices: Vec<_> = prices.into_iter().collect();
        let prices: Vec<&Prices> = prices.iter().map(Borrow::borrow).collect();
        align::priced(&Vec::from_iter(books), &prices)
    }

    fn rows(&self) -> impl Iterator<Item = (BookRow, &Position)> {
        self.positions.iter().enumerate().map(|(index, position)| {
            let row = position.line.map_or(BookRow::Index(index), BookRow::Line);
            (row, position)
        })
    }
}
