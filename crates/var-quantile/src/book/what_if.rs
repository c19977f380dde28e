//! The risk of a book that differs a little from one that has been fitted, without a new fit.

use std::sync::Arc;

use ndarray::{ArrayView1, Axis, Slice};
use var_returns::{Position, PricedBook, Series};

use super::BookRisk;
use super::others::units_of;
use super::slopes::norm;
use crate::{History, RiskError, Window};

/// A fit is nudged while the book's past profits, at the same size, change by less than this share.
const NEAR: f64 = 0.3;

/// A day moves a model's estimates too far to carry them on if the book's return is this many times
/// its usual size over so many days, or if its factors' are half that, taken together.
const WILD: f64 = 3.0;
const RECENT: usize = 60;

impl BookRisk {
    /// As [`Self::for_book`], for a book of the same positions and days, but without a new fit where
    /// the model allows. A volatility model's estimates take one Newton step in its place, unless
    /// the book has changed too much for that.
    ///
    /// ```
    /// use var_quantile::{Auto, BookRisk};
    /// use var_returns::{Book, Level, Position, Prices};
    ///
    /// let wave = |speed: f64| Prices::new((0..=500).map(|day| 100.0 + (speed * f64::from(day * day)).sin()));
    /// let prices = [wave(1.0)?.with_name("oil"), wave(0.7)?.with_name("gas")];
    /// let book = Book::new([Position::value("oil", 1e6), Position::value("gas", 5e5)])?;
    /// let risk = BookRisk::new(Auto::default(), &book.priced(&prices)?, 500)?;
    ///
    /// let after = risk.what_if(&risk.book().with_rows([Position::value("oil", 1e5)])?)?;
    /// let level = Level::confidence(0.99)?;
    /// assert!(after.risk(level, 1)?.var() > risk.risk(level, 1)?.var());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Self::new`].
    pub fn what_if(&self, book: &PricedBook) -> Result<Self, RiskError> {
        let recent = book.recent(self.settings.window);
        if !recent.has_prices_of(&self.book) {
            return self.for_book(book);
        }
        let mut exposure = self.exposure.holding(recent.units(), None)?;
        let profits = exposure.profits(self.days(), 1);
        let may_nudge = self.settings.model.needs_refits()
            && self.fitted.forecaster.takes_any_weights() == Some(false)
            && exposure.has_options == self.exposure.has_options;
        let mut nudged = None;
        if let Some(size) = may_nudge.then(|| self.size_for(&profits, 0)).flatten() {
            let own = exposure.size();
            exposure = exposure.resized(size);
            let returns = exposure.as_returns_in_lanes(profits.clone());
            let forecaster = self.fitted.forecaster.nudged(&returns).transpose()?;
            nudged = forecaster.map(|it| (it, returns));
            if nudged.is_none() {
                exposure = exposure.resized(own);
            }
        }
        let exposure = Arc::new(exposure);
        let fitted = match nudged {
            Some((forecaster, returns)) => {
                self.fitted.with_forecaster(forecaster, &exposure, &returns)
            }
            None => self.refitted_to(&exposure, &exposure.as_returns_in_lanes(profits))?,
        };
        let other = self.fitted_as(recent, book.clone(), exposure, fitted);
        Ok(match book.warnings() == self.book.warnings() {
            true => other.checked(self.data_notices().to_vec()),
            false => other,
        })
    }

    /// The same holdings on the days that they share with `rows`, unless those are all of its window.
    ///
    /// # Errors
    ///
    /// As [`PricedBook::with_rows`] and [`Self::new`].
    #[doc(hidden)]
    pub fn on_days_shared_with(&self, rows: &[Position]) -> Result<Option<Self>, RiskError> {
        let both = self.book.with_rows(rows.iter().cloned())?;
        if both.recent(self.settings.window).dates() == self.book.dates() {
            return Ok(None);
        }
        let own = &both.rows()[..both.rows().len() - rows.len()];
        let units = units_of(own, both.names().len());
        self.for_book(&both.with_units(&units)?).map(Some)
    }

    /// The same for this very book, priced with one more day. Its window has moved on by that.
    pub(super) fn a_day_on(&self, book: &PricedBook) -> Result<Self, RiskError> {
        match self.carried_on(book)? {
            Some(carried) => Ok(carried),
            None => self.for_book(book),
        }
    }

    fn carried_on(&self, whole: &PricedBook) -> Result<Option<Self>, RiskError> {
        let book = whole.recent(self.settings.window);
        let count = self.book.days() - 1;
        let is_next = book.days() == self.book.days()
            && count > 0
            && book.date_of(count - 1) == self.book.date()
            && book.names() == self.book.names();
        if !is_next {
            return Ok(None);
        }
        let history = History::todays_book(&book)?;
        if ends_wildly(&history.whole()) {
            return Ok(None);
        }
        let mut exposure = Arc::clone(history.exposure(0).expect("the history is a book's"));
        let forecaster = match self.fitted.forecaster.for_weights(&exposure.weights) {
            Some(forecaster) => {
                let mut forecaster = forecaster?;
                if let Some(day) = history.day(count - 1) {
                    forecaster.update(&day)?;
                }
                forecaster
            }
            None => {
                let Some(size) = self.size_for(&exposure.profits(0..count, 1), 1) else {
                    return Ok(None);
                };
                let units = exposure.snapshot.units().to_vec();
                exposure = Arc::new(exposure.holding(units, Some(size))?);
                // The filters of a book with options would stay on the day before.
                let own = (!exposure.has_options).then(|| exposure.returns(0..count, 1));
                match own.and_then(|it| self.fitted.forecaster.nudged(&it)) {
                    Some(forecaster) => forecaster?,
                    None => return Ok(None),
                }
            }
        };
        let returns = exposure.returns(0..count, 1);
        let fitted = self.fitted.with_forecaster(forecaster, &exposure, &returns);
        Ok(Some(Self {
            history: Arc::new(history),
            ..self.fitted_as(book, whole.clone(), exposure, fitted)
        }))
    }

    /// The size at which other past `profits`, of a window that starts `later`, are like its own
    /// returns, if they are near enough at any.
    fn size_for(&self, profits: &[f64], later: usize) -> Option<f64> {
        let own = self.exposure.profits(self.days(), 1);
        let own = own.get(later..)?;
        let times = norm(profits.get(..own.len())?) / norm(own);
        let pairs = profits.iter().zip(own);
        let gaps = Vec::from_iter(pairs.map(|(other, own)| other / times - own));
        (norm(&gaps) < NEAR * norm(own)).then(|| times * self.exposure.size())
    }
}

fn ends_wildly(window: &Window<'_>) -> bool {
    let squared_size = |moves: ArrayView1<'_, f64>| {
        let last = moves.len() - 1;
        let usual = moves
            .slice_axis(Axis(0), Slice::from(last.saturating_sub(RECENT)..last))
            .pow2()
            .mean();
        usual.map_or(0.0, |usual| {
            moves[last].powi(2) / usual.max(f64::MIN_POSITIVE)
        })
    };
    let factors = window.assets();
    let together = factors.columns().into_iter().map(squared_size).sum::<f64>()
        / factors.ncols().max(1) as f64;
    squared_size(window.values().into()) > WILD.powi(2) || together > (0.5 * WILD).powi(2)
}
