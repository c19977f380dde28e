//! The one place where moves become profits.

use std::sync::Arc;

use ndarray::Array2;

use super::Moves;
use super::listing::Listing;
use super::security::Pricer;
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
    listing: Arc<Listing>,
    day: usize,
    prices: Arc<[f64]>,
    units: Vec<f64>,
}

impl Snapshot {
    pub(super) fn new(listing: &Arc<Listing>, day: usize, units: Vec<f64>) -> Self {
        Self {
            listing: Arc::clone(listing),
            day,
            prices: listing.prices_on(day).into(),
            units,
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
        })
    }

    /// The book's profit in each scenario.
    ///
    /// # Errors
    ///
    /// If the moves are not of as many factors as the book has.
    pub fn profits(&self, moves: &Moves<'_>) -> Result<Vec<f64>, ReturnsError> {
        let held = Vec::from_iter((0..self.units.len()).filter(|&at| self.units[at] != 0.0));
        let mut totals = vec![0.0; moves.len()];
        self.revalue(&held, moves, |position, first, unit_profits| {
            let units = self.units[position];
            for (total, profit) in totals[first..].iter_mut().zip(unit_profits) {
                *total += units * profit;
            }
        })?;
        Ok(totals)
    }

    /// The profit on one unit of each position, held or not, as scenarios × positions.
    ///
    /// # Errors
    ///
    /// As [`Self::profits`].
    pub fn unit_profits(&self, moves: &Moves<'_>) -> Result<Array2<f64>, ReturnsError> {
        let all = Vec::from_iter(0..self.units.len());
        let mut table = Array2::zeros((moves.len(), all.len()));
        self.revalue(&all, moves, |position, first, profits| {
            for (scenario, &profit) in (first..).zip(profits) {
                table[(scenario, position)] = profit;
            }
        })?;
        Ok(table)
    }

    /// Hands `each` a position, the number of a scenario, and a unit's profit in the block of
    /// scenarios that starts there.
    fn revalue(
        &self,
        positions: &[usize],
        moves: &Moves<'_>,
        mut each: impl FnMut(usize, usize, &[f64]),
    ) -> Result<(), ReturnsError> {
        let Listing {
            market, securities, ..
        } = &*self.listing;
        same_length("moves", moves.factors(), market.factors.len())?;
        let today = |factor: usize| market.levels[factor][self.day];

        let mut needed = Vec::new();
        let mut slots = vec![None; market.factors.len()];
        for factor in positions
            .iter()
            .flat_map(|&at| securities[at].all_factors())
        {
            slots[factor].get_or_insert_with(|| {
                needed.push(factor);
                needed.len() - 1
            });
        }

        let mut levels = Vec::new();
        let mut profits = Vec::new();
        for first in (0..moves.len()).step_by(BLOCK) {
            let size = BLOCK.min(moves.len() - first);
            levels.resize(needed.len() * size, 0.0);
            for (&factor, levels) in needed.iter().zip(levels.chunks_mut(size)) {
                moves.apply(factor, today(factor), first, levels);
            }
            let levels_of = |factor: usize| &levels[slots[factor].unwrap_or(0) * size..][..size];
            let mut pricer = Pricer::new(today, levels_of);
            for &position in positions {
                // An instrument that skips a scenario must not pass off another's worth as its own.
                profits.clear();
                profits.resize(size, f64::NAN);
                pricer.values(&securities[position], &mut profits);
                let price = self.prices[position];
                profits.iter_mut().for_each(|worth| *worth -= price);
                each(position, first, &profits);
            }
        }
        Ok(())
    }
}
