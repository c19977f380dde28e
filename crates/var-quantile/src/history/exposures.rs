//! A book's holdings through its history.

use std::sync::Arc;

use var_returns::PricedBook;

use crate::exposure::Exposure;

/// A book's holdings at each close, or one set for all of them.
#[derive(Debug, Clone)]
pub(crate) struct Exposures(Vec<Arc<Exposure>>);

impl Exposures {
    pub(crate) fn as_held(book: &PricedBook) -> Self {
        let book = Arc::new(book.without_hindsight().converted());
        let on = |day| Arc::new(Exposure::on(&book, day));
        Self((0..book.days()).map(on).collect())
    }

    pub(crate) fn todays(book: &PricedBook) -> Self {
        let book = Arc::new(book.today().converted());
        Self(vec![Arc::new(Exposure::today(&book))])
    }

    /// The holdings that earn the return at `position`.
    pub(crate) fn on(&self, position: usize) -> &Arc<Exposure> {
        &self.0[position.min(self.0.len() - 1)]
    }

    pub(crate) fn vary(&self) -> bool {
        self.0.len() > 1
    }

    /// Whether the holdings for `position` come from a trade, or have drifted over to the other side.
    pub(crate) fn are_new(&self, position: usize) -> bool {
        let Some(before) = position.checked_sub(1).filter(|_| self.vary()) else {
            return false;
        };
        let (then, now) = (self.on(before), self.on(position));
        // An option's slopes change from day to day.
        now.has_options
            || then.snapshot.units() != now.snapshot.units()
            || now.book.sets_by(before) != now.book.sets_by(position)
            || then.revaluation.factor.signum() != now.revaluation.factor.signum()
    }

    /// The return that each day's holdings earned.
    pub(crate) fn earned(&self) -> Vec<f64> {
        let all = 0..self.on(0).book.days() - 1;
        match self.vary() {
            true => Vec::from_iter(all.flat_map(|day| self.on(day).returns(day..day + 1, 1))),
            false => self.on(0).returns(all, 1),
        }
    }
}
