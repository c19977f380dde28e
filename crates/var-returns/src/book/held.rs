use std::sync::Arc;

use super::Position;

/// One row of a book that has been priced. Rows of one asset and rate make up one position.
#[derive(Clone, Debug, PartialEq)]
pub struct PricedRow {
    pub(super) given: Arc<Position>,
    pub(super) place: usize,
    pub(super) units: f64,
}

impl PricedRow {
    /// The row as it was given, with its tags.
    pub fn given(&self) -> &Position {
        &self.given
    }

    /// The place of its position among the book's [names](super::PricedBook::names).
    pub fn place(&self) -> usize {
        self.place
    }

    /// The number of units that it adds to that position.
    pub fn units(&self) -> f64 {
        self.units
    }
}

/// One set of holdings.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Held {
    /// The day from whose close it is held.
    pub(super) from: usize,
    /// The day at whose prices it has `values`. They are kept, since units would round them.
    pub(super) priced_on: usize,
    pub(super) values: Vec<f64>,
    pub(super) units: Vec<f64>,
    pub(super) rows: Vec<PricedRow>,
}

impl Held {
    pub(super) fn nothing(positions: usize, from: usize, priced_on: usize) -> Self {
        Self {
            from,
            priced_on,
            values: vec![0.0; positions],
            units: vec![0.0; positions],
            rows: Vec::new(),
        }
    }

    /// Adds a row of some `units` to the position at `place`, of which a unit is worth `price`.
    pub(super) fn add(&mut self, given: Arc<Position>, place: usize, units: f64, price: f64) {
        self.values[place] += given.value_at(units, price);
        self.units[place] += units;
        self.rows.push(PricedRow {
            given,
            place,
            units,
        });
        // Rows that offset each other must leave nothing, whatever their units round to.
        if self.values[place] == 0.0 && price != 0.0 {
            self.units[place] = 0.0;
        }
    }
}
