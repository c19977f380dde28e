//! A book's rows by date, with their series found.

use std::collections::BTreeMap;

use super::index::Index;
use super::quote::{Quote, Term};
use super::{Book, BookError, BookRow, BookWarning, Position};
use crate::{Date, Prices, ReturnsError};

/// A row of a book with its series found.
pub(super) struct Found<'a> {
    pub(super) row: BookRow,
    pub(super) position: &'a Position,
    /// Those of its price, then those of its rate.
    pub(super) terms: Vec<Term>,
}

/// The rows of one date.
pub(super) struct Set<'a> {
    pub(super) date: Option<Date>,
    pub(super) rows: Vec<Found<'a>>,
}

/// A book's sets up to its last price.
pub(super) struct Sets<'a> {
    /// At least one, oldest first.
    pub(super) known: Vec<Set<'a>>,
    /// The warning that there are later ones.
    pub(super) later: Option<BookWarning>,
}

impl<'a> Sets<'a> {
    pub(super) fn of(
        book: &'a Book,
        index: &Index<'_>,
        prices: &[&Prices],
    ) -> Result<Self, ReturnsError> {
        let mut by_date: BTreeMap<Option<Date>, Vec<Found<'_>>> = BTreeMap::new();
        for (row, position) in book.rows() {
            let find = |Quote { column, inverted }| {
                let series = index.find(column, row)?;
                Ok::<_, BookError>(Term { series, inverted })
            };
            by_date.entry(position.date).or_default().push(Found {
                row,
                position,
                terms: position.quotes().map(find).collect::<Result<_, _>>()?,
            });
        }
        if by_date.keys().all(Option::is_none) {
            let rows = by_date.remove(&None).unwrap_or_default();
            let known = vec![Set { date: None, rows }];
            return Ok(Self { known, later: None });
        }
        let terms = by_date.values().flatten().flat_map(|row| &row.terms);
        let last = terms.filter_map(|it| prices[it.series].last_date()).max();
        let job = "a book with dated holdings";
        let last = last.ok_or(ReturnsError::NoDates { job })?;
        let mut known = Vec::from_iter(by_date.into_iter().map(|(date, rows)| Set { date, rows }));
        let count = known.partition_point(|set| set.date <= Some(last)).max(1);
        let later = known.get(count).and_then(|set| set.date);
        known.truncate(count);
        let later = later.map(|date| BookWarning::LaterHoldings { date, last });
        Ok(Self { known, later })
    }

    pub(super) fn latest(&self) -> &[Set<'a>] {
        &self.known[self.known.len() - 1..]
    }
}
