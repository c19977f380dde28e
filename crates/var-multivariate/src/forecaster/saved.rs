//! A forecaster to plain data, and back.

use ndarray::ArrayView2;

use super::{CovarianceForecaster, Recent};
use crate::saved::require;
use crate::{CovarianceError, CovarianceModel, MAX_ASSETS, SavedCovariance};

impl CovarianceForecaster {
    /// The parameters and state, as plain data.
    ///
    /// A user's model that does not say how to save it gives data that cannot be restored;
    /// [`try_save`](Self::try_save) says so at once.
    pub fn save(&self) -> SavedCovariance {
        self.label(self.state.save().unwrap_or_default())
    }

    /// The parameters and state, as plain data.
    ///
    /// # Errors
    ///
    /// If the model is a user's that does not say how to save it.
    pub fn try_save(&self) -> Result<SavedCovariance, CovarianceError> {
        let saved = self.state.save().map(|saved| self.label(saved));
        saved.ok_or_else(|| CovarianceError::Unsaveable(self.model.name()))
    }

    pub(crate) fn restore(
        saved: &SavedCovariance,
        model: CovarianceModel,
    ) -> Result<Self, CovarianceError> {
        let forecaster = Self {
            recent: Recent::of(saved.returns(&model)?),
            state: model.estimator().restore(saved)?,
            model,
            assets: saved.assets.as_slice().into(),
            is_converged: saved.converged,
            days_seen: saved.days_seen,
        };
        forecaster.checked()
    }

    pub(crate) fn label(&self, mut saved: SavedCovariance) -> SavedCovariance {
        saved.more.returns = self.recent.0.iter().copied().collect();
        SavedCovariance {
            model: self.model.name(),
            converged: self.is_converged,
            days_seen: self.days_seen,
            assets: self.assets.to_vec(),
            ..saved
        }
    }
}

impl SavedCovariance {
    /// Its returns, once it is known to be of `model`.
    pub(crate) fn returns(
        &self,
        model: &CovarianceModel,
    ) -> Result<ArrayView2<'_, f64>, CovarianceError> {
        let (name, assets, values) = (model.name(), self.assets.len(), &self.more.returns);
        require(
            self.model == name,
            &format!("it is of {}, not {name}", self.model),
        )?;
        CovarianceError::check_size("the number of assets", assets, 1..=MAX_ASSETS)?;
        model.estimator().check(assets)?;
        CovarianceError::check_finite("a saved number", values.iter().chain(self.numbers()))?;
        CovarianceError::check_length(
            "saved returns",
            values.len(),
            values.len() / assets * assets,
        )?;
        Ok(
            ArrayView2::from_shape((values.len() / assets, assets), values)
                .expect("the days are whole"),
        )
    }
}
