//! The one place where moves become profits.

use std::sync::Arc;

use ndarray::Array2;

use super::Moves;
use super::listing::Listing;
use super::moves::Span;
use crate::ReturnsError;
use crate::table::same_length;

/// Scenarios are revalued this many at a time, so that their levels stay in the cache.
const BLOCK: usize = 256;

/// A book at one close, to be revalued. It comes from [`PricedBook::snapshot`](super::PricedBook::snapshot).
///
/// ```
/// use ndarray::array;
/// use var_returns::{Book, Moves, Position, Prices};
///
/// let share = Prices::new([50.0])?.with_name("share");
/// let dollar = Prices::new([0.8])?.with_name("dollar");
/// let book = Book::new([Position::quantity("share", 10.0).rate("dollar")])?;
/// let snapshot = book.priced([share, dollar])?.snapshot();
///
/// // Both the share and the dollar lose half.
/// let moves = Moves::new(array![[-0.5, -0.5]].view());
/// assert_eq!(snapshot.profits(&moves)?, [-300.0]);
/// assert!(snapshot.profits(&Moves::new(array![[-0.5]].view())).is_err());
/// # Ok::<(), var_returns::ReturnsError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub(super) listing: Arc<Listing>,
    pub(super) day: usize,
    prices: Arc<[f64]>,
    units: Vec<f64>,
    is_frozen: bool,
}

impl Snapshot {
    pub(super) fn new(
        listing: &Arc<Listing>,
        day: usize,
        units: Vec<f64>,
        is_frozen: bool,
    ) -> Self {
        let prices = listing.prices_on(day, &Vec::from_iter(0..units.len()));
        Self {
            listing: Arc::clone(listing),
            day,
            prices: prices.into(),
            units,
            is_frozen,
        }
    }

    /// The number of units in each position.
    pub fn units(&self) -> &[f64] {
        &self.units
    }

    /// The worth of a unit of each position, in the book's currency.
    pub fn prices(&self) -> &[f64] {
        &self.prices
    }

    /// The same close with other numbers of units.
    ///
    /// # Errors
    ///
    /// If there is not one number a position.
    pub fn with_units(&self, units: Vec<f64>) -> Result<Self, ReturnsError> {
        same_length("quantities", units.len(), self.units.len())?;
        Ok(Self {
            listing: Arc::clone(&self.listing),
            day: self.day,
            prices: Arc::clone(&self.prices),
            units,
            is_frozen: self.is_frozen,
        })
    }

    /// The book's profit in each scenario.
    ///
    /// # Errors
    ///
    /// If the moves are not of as many factors as the book has.
    pub fn profits(&self, moves: &Moves<'_>) -> Result<Vec<f64>, ReturnsError> {
        self.check(moves)?;
        Ok(self.profits_of(&self.held(), moves))
    }

    /// The profit on one unit of each position, held or not, as scenarios × positions.
    ///
    /// # Errors
    ///
    /// As [`Self::profits`].
    pub fn unit_profits(&self, moves: &Moves<'_>) -> Result<Array2<f64>, ReturnsError> {
        self.check(moves)?;
        let all = Vec::from_iter(0..self.units.len());
        let mut table = Array2::zeros((moves.len(), all.len()));
        self.revalue(&all, moves, |position, first, profits| {
            for (scenario, &profit) in (first..).zip(profits) {
                table[(scenario, position)] = profit;
            }
        });
        Ok(table)
    }

    /// The book's profit over this many `periods` if no factor moves.
    pub fn theta(&self, periods: usize) -> f64 {
        let securities = self.listing.securities();
        let mut ageing = self.held();
        ageing.retain(|&at| !securities[at].is_plain);
        if ageing.is_empty() || self.is_frozen {
            return 0.0;
        }
        let still = Array2::zeros((1, self.listing.market.factors.len()));
        self.profits_of(&ageing, &Moves::new(still.view()).over(periods))[0] + 0.0
    }

    /// Whether it holds an instrument that [is an option](var_instruments::Instrument::is_option).
    pub fn has_options(&self) -> bool {
        let mut each = self.listing.securities().iter().zip(&self.units);
        each.any(|(it, &units)| !it.is_plain && units != 0.0 && it.instrument.0.is_option())
    }

    fn check(&self, moves: &Moves<'_>) -> Result<(), ReturnsError> {
        same_length("moves", moves.factors(), self.listing.market.factors.len())
    }

    /// Whether something that is held expires within so many `periods`.
    #[doc(hidden)]
    pub fn expires_within(&self, periods: usize) -> bool {
        let today = self
            .listing
            .market
            .calendar
            .date(self.day)
            .filter(|_| !self.is_frozen);
        let hours = 24.0 * self.days_in(Span::Periods(periods));
        let is_due = |&at: &usize| {
            let expiry = self.listing.securities()[at].instrument.0.expiry();
            expiry.zip(today).is_some_and(|(expiry, today)| {
                (expiry.duration_since(today).as_hours() as f64) < hours
            })
        };
        self.held().iter().any(is_due)
    }

    pub(super) fn held(&self) -> Vec<usize> {
        Vec::from_iter((0..self.units.len()).filter(|&at| self.units[at] != 0.0))
    }

    /// The profit of some `positions` together.
    pub(super) fn profits_of(&self, positions: &[usize], moves: &Moves<'_>) -> Vec<f64> {
        let mut totals = vec![0.0; moves.len()];
        self.revalue(positions, moves, |position, first, unit_profits| {
            let units = self.units[position];
            for (total, profit) in totals[first..].iter_mut().zip(unit_profits) {
                *total += units * profit;
            }
        });
        totals
    }

    /// Hands `each` a position, the number of a scenario, and a unit's profit in the block of
    /// scenarios that starts there.
    fn revalue(
        &self,
        positions: &[usize],
        moves: &Moves<'_>,
        mut each: impl FnMut(usize, usize, &[f64]),
    ) {
        let market = &self.listing.market;
        let securities = || positions.iter().map(|&at| &self.listing.securities()[at]);
        let ages = !self.is_frozen && securities().any(|it| !it.is_plain);
        let days_on = if ages { self.days_in(moves.span) } else { 0.0 };
        let mut board = self.listing.board(securities(), self.day);
        for first in (0..moves.len()).step_by(BLOCK) {
            board.show(BLOCK.min(moves.len() - first), |factor, out| {
                let today = market.levels[factor][self.day];
                moves.apply(factor, market.factors[factor].motion(), today, first, out);
            });
            board.value(securities(), days_on, |nth, worth| {
                let price = self.prices[positions[nth]];
                worth.iter_mut().for_each(|it| *it -= price);
                each(positions[nth], first, worth);
            });
        }
    }

    fn days_in(&self, span: Span) -> f64 {
        let calendar = &self.listing.market.calendar;
        match (span, calendar.date(self.day)) {
            (Span::Days(days), _) => days,
            (Span::Periods(count), Some(today)) => {
                calendar.period().unwrap_or_default().days_in(count, today)
            }
            (Span::Periods(_), None) => 0.0,
        }
    }
}
