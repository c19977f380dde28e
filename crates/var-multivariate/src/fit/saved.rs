//! A fit to plain data, and back.

use super::CovarianceFit;
use crate::saved::require;
use crate::{CovarianceError, CovarianceForecaster, CovarianceModel, PanelView, SavedCovariance};

impl CovarianceFit {
    /// The state after the last day, as [`CovarianceForecaster::save`] gives it.
    pub fn save(&self) -> SavedCovariance {
        self.forecaster().save()
    }

    /// The whole fit, for [`SavedCovariance::restore_fit`].
    ///
    /// # Errors
    ///
    /// If the model is a user's that does not say how to save it.
    pub fn save_with_sample(&self) -> Result<SavedCovariance, CovarianceError> {
        let saved = self
            .estimate()
            .save()
            .ok_or_else(|| CovarianceError::Unsaveable(self.name()))?;
        let mut saved = self.forecaster().label(saved);
        saved.more.returns = self.returns().iter().copied().collect();
        saved.more.is_fit = true;
        Ok(saved)
    }
}

impl SavedCovariance {
    /// Continues from this state, given the specification that it was saved from.
    ///
    /// # Errors
    ///
    /// If it is of another model, is damaged, or holds parameters or matrices that the model
    /// does not admit.
    pub fn restore(
        &self,
        model: impl Into<CovarianceModel>,
    ) -> Result<CovarianceForecaster, CovarianceError> {
        let model = model.into();
        if self.more.is_fit {
            return Ok(self.restore_fit(model)?.forecaster().clone());
        }
        CovarianceForecaster::restore(self, model)
    }

    /// The fit that [`CovarianceFit::save_with_sample`] saved, given its specification. Nothing is
    /// estimated again.
    ///
    /// # Errors
    ///
    /// As [`restore`](Self::restore), or if it was saved without its sample.
    pub fn restore_fit(
        &self,
        model: impl Into<CovarianceModel>,
    ) -> Result<CovarianceFit, CovarianceError> {
        let model = model.into();
        require(self.more.is_fit, "it was saved without its sample")?;
        let window = PanelView::new(self.returns(&model)?, Some(&self.assets), None);
        window.check()?;
        let estimate = model.estimator().restore_estimate(self, window)?;
        CovarianceFit::new(model, window, estimate)
    }
}
