//! What a history's forecasts are of: sums of returns, compounded returns, or money.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use ndarray::{Array2, ArrayView1, ArrayView2};
use var_returns::{Convention, Holdings, ReturnKind, Series, Tail, Unit};

use super::exposures::Exposures;
use crate::exposure::Exposure;
use crate::forecast::growth::{Growth, Revaluation};
use crate::precedent::Precedent;
use crate::{Ahead, Forecast, History, RiskError};

/// What is held on each day of a history.
#[derive(Debug, Clone)]
pub(crate) enum Held {
    /// One unit of a single series.
    Series,
    Portfolio {
        holdings: Holdings,
        sees_today: bool,
    },
    Book(Exposures),
}

/// How a model's forecasts become results. Models always forecast a quantity that adds up over time.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) enum Basis<'a> {
    /// That quantity is the result.
    #[default]
    Sum,
    /// Over several periods it stands for the logarithm of the compounded return.
    Simple(Unit),
    /// It is the book's own log return.
    Book(&'a Exposure),
}

/// The unit of simple returns, if that is what they are known to be.
pub(crate) fn simple_unit(convention: Convention) -> Option<Unit> {
    let is_simple = convention.kind() == Some(ReturnKind::Simple);
    convention.unit().filter(|_| is_simple)
}

/// Equal for the same weights, and in practice for no others.
pub(crate) fn fingerprint(weights: &[f64]) -> u64 {
    let mut hasher = DefaultHasher::new();
    weights
        .iter()
        .for_each(|weight| weight.to_bits().hash(&mut hasher));
    hasher.finish()
}

impl History<'_> {
    /// Says whether a model of a portfolio's own return is fitted to the returns that each day's
    /// weights would have had, rather than to those that were earned. A book's always is.
    #[must_use]
    pub fn todays_weights(mut self, todays: bool) -> Self {
        if let Held::Portfolio { sees_today, .. } = &mut self.held {
            *sees_today = todays;
        }
        self
    }

    /// The position of the first return that there were holdings to earn.
    #[doc(hidden)]
    pub fn first_held(&self) -> usize {
        self.exposure(0)
            .map_or(0, |exposure| exposure.book.first_held_day())
    }

    /// The names of a book's positions, or of a portfolio's assets.
    #[doc(hidden)]
    pub fn held_names(&self) -> &[String] {
        match self.exposure(0) {
            Some(exposure) => exposure.book.names(),
            None => self.whole().asset_names().unwrap_or_default(),
        }
    }

    /// The units or the weight of each of those, for the return at `position`.
    #[doc(hidden)]
    pub fn held_for(&self, position: usize) -> &[f64] {
        match self.exposure(position) {
            Some(exposure) => exposure.snapshot.units(),
            None => self.weights_on(position),
        }
    }

    /// The convention of [`Self::realised`] and of [revalued](Ahead::revalue) forecasts: that of the
    /// returns, or money for a book.
    #[doc(hidden)]
    pub fn result_convention(&self) -> Convention {
        match self.is_book() {
            true => Convention::difference(),
            false => self.whole().convention(),
        }
    }

    /// The outcome of the `horizon` periods from `position`, once they are known: the sum of the
    /// returns, compounded if they are simple ones, or the profit of a book's holdings on the eve.
    pub fn realised(&self, position: usize, horizon: usize) -> Option<f64> {
        let (whole, positions) = (self.whole(), position..position.checked_add(horizon)?);
        let earned = whole.values().get(positions.clone())?;
        if let Some(exposure) = self.exposure(position) {
            return exposure.realised(position, horizon);
        }
        let held = self.returns_with(self.weights_on(position), positions);
        let returns = held
            .as_deref()
            .filter(|_| self.sees_today())
            .unwrap_or(earned);
        let growth = self.valued_ahead(position, 0).growth(horizon);
        Some(growth.profit_of(returns.iter().map(|&it| growth.log_of(it)).sum()))
    }

    /// As [`Self::ahead`], for forecasts that then go through [`Ahead::revalue`].
    #[doc(hidden)]
    pub fn valued_ahead(&self, position: usize, seed: u64) -> Ahead<'_> {
        let simple = simple_unit(self.whole().convention()).map(Basis::Simple);
        let book = self
            .exposure(position)
            .map(|exposure| Basis::Book(exposure));
        self.ahead(position, seed)
            .on(book.or(simple).unwrap_or_default())
    }

    fn is_book(&self) -> bool {
        matches!(self.held, Held::Book(_))
    }

    pub(crate) fn sees_today(&self) -> bool {
        matches!(
            self.held,
            Held::Book(_)
                | Held::Portfolio {
                    sees_today: true,
                    ..
                }
        )
    }

    pub(crate) fn exposure(&self, position: usize) -> Option<&Arc<Exposure>> {
        match &self.held {
            Held::Book(book) => Some(book.on(position)),
            _ => None,
        }
    }

    pub(crate) fn weights_on(&self, position: usize) -> &[f64] {
        match &self.held {
            Held::Series => &[1.0],
            Held::Portfolio { holdings, .. } => holdings.on(position),
            Held::Book(book) => &book.on(position).weights,
        }
    }

    /// The returns at `positions` of what is held after them, unless they are the history's own.
    pub(crate) fn todays_returns(&self, positions: Range<usize>) -> Option<Vec<f64>> {
        match &self.held {
            Held::Book(book) => book
                .vary()
                .then(|| book.on(positions.end).returns(positions, 1)),
            _ => self.returns_with(self.weights_on(positions.end), positions),
        }
    }

    /// The model's own `forecast`, made with `ahead`, as a result that is held against all that
    /// the day's holdings would have earned before. That is how a fit's forecasts are judged.
    #[doc(hidden)]
    pub fn judged(&self, forecast: Forecast, ahead: &Ahead<'_>, horizon: usize) -> Forecast {
        let days = 0..ahead.position.min(self.returns.len());
        let todays = self.todays_returns(days.clone());
        let past = Precedent::new(todays.as_deref().unwrap_or(&self.returns[days]));
        ahead.revalue(forecast.held_against(&Arc::new(past), horizon), horizon)
    }

    fn returns_with(&self, weights: &[f64], positions: Range<usize>) -> Option<Vec<f64>> {
        let Held::Portfolio { holdings, .. } = &self.held else {
            return None;
        };
        if holdings.is_constant() || positions.clone().all(|day| holdings.on(day) == weights) {
            return None;
        }
        let assets = self.window(positions).ok()?.assets();
        Some(assets.dot(&ArrayView1::from(weights)).to_vec())
    }
}

impl Ahead<'_> {
    /// A model's forecast over `horizon` periods as a result: compounded for simple returns, and in
    /// money for a book. It must have been made with this, from [`History::valued_ahead`].
    pub fn revalue(&self, forecast: Forecast, horizon: usize) -> Forecast {
        forecast.revalued(self.revaluation(horizon))
    }

    /// A return of the history's own series, over `horizon` periods, as a result.
    #[doc(hidden)]
    pub fn revalue_return(&self, value: f64, horizon: usize) -> f64 {
        self.revaluation(horizon).value_of(value)
    }

    fn revaluation(&self, horizon: usize) -> Revaluation {
        match self.basis {
            Basis::Book(exposure) => exposure.revaluation_over(horizon),
            _ => Revaluation::new(self.growth(horizon), self.leverage),
        }
    }

    /// What turns each period's return into a term of the sum over `horizon`.
    pub(crate) fn growth(&self, horizon: usize) -> Growth {
        match self.basis {
            Basis::Simple(unit) if horizon > 1 => Growth::of(
                self.weights(),
                if unit == Unit::Percent { 100.0 } else { 1.0 },
            ),
            _ => Growth::default(),
        }
    }

    /// Whether the result over several periods follows from the assets' sums, and not from the
    /// sum of its own returns. That is so for a book, whose quantities are held.
    pub(crate) fn revalues(&self) -> bool {
        matches!(self.basis, Basis::Book(_))
    }

    /// The tail of the model's returns in which the holder loses.
    pub(crate) fn losing_tail(&self) -> Tail {
        match self.basis {
            Basis::Book(exposure) => exposure.revaluation.inner_tail(Tail::Left),
            _ => Tail::Left,
        }
    }

    /// Whether even one period's result needs that, as the weights give it only to first order.
    pub(crate) fn always_revalues(&self) -> bool {
        matches!(self.basis, Basis::Book(exposure) if !exposure.is_plain())
    }

    /// About how many days of one series it costs to revalue a book that is not plain.
    pub(crate) fn cost_of_revaluing(&self) -> usize {
        match self.basis {
            Basis::Book(exposure) if !exposure.is_plain() => 4 * exposure.snapshot.units().len(),
            _ => 0,
        }
    }

    /// What is forecast, in each scenario of the assets' `sums`, as scenarios × assets.
    pub(crate) fn outcomes(
        &self,
        sums: ArrayView2<'_, f64>,
        horizon: usize,
    ) -> Result<Vec<f64>, RiskError> {
        match self.basis {
            Basis::Book(exposure) => exposure.outcomes(sums, horizon),
            _ => Ok(sums.dot(&ArrayView1::from(self.weights())).to_vec()),
        }
    }

    /// The same for each run of `horizon` among the last `count` periods, if it [revalues](Self::revalues).
    pub(crate) fn past_outcomes(&self, count: usize, horizon: usize) -> Option<Vec<f64>> {
        self.past(count, |book, positions| book.returns(positions, horizon))
    }

    /// The assets' sums over those runs.
    pub(crate) fn past_sums(&self, count: usize, horizon: usize) -> Option<Array2<f64>> {
        self.past(count, |book, positions| {
            book.asset_returns(positions, horizon)
        })
    }

    fn past<T>(&self, count: usize, read: impl Fn(&Exposure, Range<usize>) -> T) -> Option<T> {
        let Basis::Book(exposure) = self.basis else {
            return None;
        };
        Some(read(
            exposure,
            self.position.checked_sub(count)?..self.position,
        ))
    }
}
