//! The same model for other holdings, with as much of the fit kept as may be.

use std::sync::{Arc, OnceLock};

use var_returns::{PricedBook, PricedRow, Series};

use super::BookRisk;
use super::forecasts::Forecasts;
use crate::exposure::Exposure;
use crate::{FittedRisk, Memory, RiskError};

impl BookRisk {
    /// The same model, window and seed for another book. A covariance model keeps its fit if the
    /// two have the same assets and days, as when one comes from [`PricedBook::with_values`] of
    /// the other.
    ///
    /// # Errors
    ///
    /// As [`Self::new`].
    pub fn for_book(&self, book: &PricedBook) -> Result<Self, RiskError> {
        let recent = book.recent(self.settings.window);
        if !recent.has_prices_of(&self.book) {
            return Ok(Self::fit(self.settings.clone(), book)?.seed(self.fitted.seed));
        }
        let exposure = Exposure::today(&Arc::new(recent.converted()));
        Ok(self.told_alike(self.holding(recent, book.clone(), exposure)?))
    }

    /// Another book on the same prices need not have them checked again.
    fn told_alike(&self, other: Self) -> Self {
        let first_date = |it: &Self| {
            let rows = it.whole.rows().iter();
            rows.filter_map(|row| row.given().date()).min()
        };
        let is_alike = other.whole.warnings() == self.whole.warnings()
            && (other.whole.has_prices_of(&self.book) || other.whole.has_prices_of(&self.whole))
            && first_date(&other) == first_date(self);
        match is_alike {
            true => other.checked(self.data_notices().to_vec()),
            false => other,
        }
    }

    /// The book without the position at that place, on the same days and random draws. A
    /// covariance model keeps its fit.
    ///
    /// # Errors
    ///
    /// If there is no such position, or as [`Self::new`].
    pub fn without(&self, position: usize) -> Result<Self, RiskError> {
        let exposure = self.exposure.without(position)?;
        self.with_exposure(exposure)
    }

    /// The book with other numbers of `units`, likewise.
    pub(super) fn with_units(&self, units: Vec<f64>) -> Result<Self, RiskError> {
        self.with_exposure(self.exposure.holding(units, None)?)
    }

    fn with_exposure(&self, exposure: Exposure) -> Result<Self, RiskError> {
        let book = self.book.with_units(exposure.snapshot.units())?;
        let other = self.holding(book.clone(), book, exposure)?;
        Ok(other.checked(self.data_notices().to_vec()))
    }

    fn holding(
        &self,
        book: PricedBook,
        whole: PricedBook,
        exposure: Exposure,
    ) -> Result<Self, RiskError> {
        let exposure = Arc::new(exposure);
        let fitted = self.refitted(&exposure)?;
        Ok(self.fitted_as(book, whole, exposure, fitted))
    }

    pub(super) fn fitted_as(
        &self,
        book: PricedBook,
        whole: PricedBook,
        exposure: Arc<Exposure>,
        fitted: FittedRisk,
    ) -> Self {
        Self {
            settings: self.settings.clone(),
            book,
            whole,
            history: Arc::clone(&self.history),
            fitted,
            exposure,
            data_notices: OnceLock::new(),
            forecasts: Forecasts::default(),
        }
    }

    /// The model for other holdings of the same assets.
    pub(super) fn refitted(&self, exposure: &Arc<Exposure>) -> Result<FittedRisk, RiskError> {
        self.refitted_to(exposure, &exposure.returns(self.days(), 1))
    }

    pub(super) fn refitted_to(
        &self,
        exposure: &Arc<Exposure>,
        returns: &[f64],
    ) -> Result<FittedRisk, RiskError> {
        let window = self.window();
        let estimate = || {
            let window = window.holding(&exposure.weights, returns.finite_values()?);
            window.estimate_for_book(exposure, &*self.settings.model, &mut Memory::default())
        };
        let kept = self.fitted.forecaster.for_weights(&exposure.weights);
        let forecaster = kept.unwrap_or_else(estimate)?;
        Ok(self.fitted.with_forecaster(forecaster, exposure, returns))
    }
}

/// What `rows` add up to in each of a book's `positions`.
pub(super) fn units_of<'a>(
    rows: impl IntoIterator<Item = &'a PricedRow>,
    positions: usize,
) -> Vec<f64> {
    let mut units = vec![0.0; positions];
    for row in rows {
        units[row.place()] += row.units();
    }
    units
}
