//! What a book's rows are, once the names of the prices and the fund's worth are known.

use std::collections::HashMap;

use super::index::Index;
use super::left_out::{self, Measure};
use super::quote::Quote;
use super::sets::Sources;
use super::{Book, BookWarning, Currency, Position, PricedBook, align};
use crate::{BookError, BookRow, ReturnsError};

/// Weights are shares of this if the fund's worth is not known, which gives figures in percent.
const IN_PERCENT: f64 = 100.0;

struct Settling<'a> {
    index: &'a Index<'a>,
    currency: Option<Currency>,
    /// The rate from each currency met so far.
    rates: HashMap<Currency, Option<String>>,
}

impl Settling<'_> {
    fn settled(&mut self, position: &Position, row: BookRow) -> Result<Position, BookError> {
        let has_prices = || self.index.has(Quote::parse(position.asset()).column);
        let has_prices = position.is_unsettled() && has_prices();
        let settled = position.clone().settled(has_prices, row)?;
        let book = self.currency.as_ref();
        let Some((own, book)) = position.foreign_currency(book).zip(book) else {
            return Ok(settled);
        };
        let rate = self.rates.entry(own.clone());
        match rate.or_insert_with(|| own.rate_to(book, self.index.names())) {
            Some(rate) => Ok(settled.rate(&*rate)),
            None => Err(BookError::NoRate {
                row,
                from: own.code.clone(),
                to: book.code.clone(),
            }),
        }
    }
}

impl Book {
    pub(super) fn own_currency(&self) -> Option<Currency> {
        self.terms.currency.as_deref().map(Currency::parse)
    }

    pub(super) fn settled_by(&self, index: &Index<'_>) -> Result<Self, ReturnsError> {
        let mut settling = Settling {
            index,
            currency: self.own_currency(),
            rates: HashMap::new(),
        };
        let settled = self.rows().map(|(row, it)| settling.settled(it, row));
        let mut book = self.holding(settled.collect::<Result<_, _>>()?);
        for row in book.left_out.iter_mut().flat_map(|one| &mut one.rows) {
            if let Some(position) = row.position() {
                let settled = settling.settled(position, BookRow::Index(0));
                row.size = settled.map_or(Measure::Unknown, |it| Measure::Pricing(it.into()));
            }
        }
        Ok(book)
    }

    /// The book with values in place of its weights.
    pub(super) fn weighed(mut self) -> Result<Self, ReturnsError> {
        let Some((row, _)) = self.rows().find(|(_, position)| position.is_weight()) else {
            return Ok(self);
        };
        if self.terms.nav.is_none() {
            let is_money = |it: &Position| !it.is_weight() && it.amount() != 0.0;
            if self.positions.iter().any(is_money) {
                return Err(BookError::NoNav { row }.into());
            }
            self.terms.is_in_percent = true;
        }
        let nav = *self.terms.nav.get_or_insert(IN_PERCENT);
        for position in &mut self.positions {
            position.weigh(nav);
        }
        Ok(self)
    }

    /// Tells `priced`, which was made from this book, what it leaves out and what it is counted in.
    pub(super) fn remark_on(&self, priced: &mut PricedBook, sources: &Sources<'_>) {
        let mut warnings = Vec::new();
        if self.terms.is_in_percent {
            warnings.push(BookWarning::InPercent);
        }
        if !self.left_out.is_empty() {
            let date = priced.rows().first().and_then(|row| row.given().date);
            let size_of = |position: &Position| self.size_alone(position, sources);
            let kept = priced.gross_exposure();
            warnings.extend(left_out::warnings(&self.left_out, date, kept, size_of));
        }
        if let Some(latest) = &mut priced.latest {
            latest.warnings.extend_from_slice(&warnings);
        }
        priced.warnings.extend(warnings);
    }

    fn size_alone(&self, position: &Position, sources: &Sources<'_>) -> Option<f64> {
        let mut position = position.clone();
        position.date = None;
        position.weigh(self.terms.nav.unwrap_or(IN_PERCENT));
        position.given_value().map(f64::abs).or_else(|| {
            let alone = align::priced(&[Self::new([position]).ok()?], sources).ok()?;
            Some(alone[0].gross_exposure())
        })
    }
}
