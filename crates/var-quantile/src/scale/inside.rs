//! The estimates and state inside a fitted risk model.

use var_garch::{Fit, Forecaster};
use var_multivariate::{CovarianceFit, CovarianceForecaster};

use crate::{FittedRisk, ScaleState};

impl FittedRisk {
    /// The estimates and residuals, if it is a volatility model of one series.
    ///
    /// ```
    /// use var_garch::Ewma;
    /// use var_quantile::{Filtered, Historical, RiskModel};
    ///
    /// let returns = [1.0, -1.0].repeat(50);
    /// let mut fitted = Filtered::new(Ewma::new(0.94)).fit(&returns)?;
    /// fitted.update(3.0)?;
    /// let at_first = fitted.volatility_fit().unwrap().next_variance();
    /// assert!(fitted.volatility_forecaster().unwrap().next_variance() > at_first);
    ///
    /// assert!(Historical::default().fit(&returns)?.volatility_fit().is_none());
    /// # Ok::<(), var_quantile::RiskError>(())
    /// ```
    pub fn volatility_fit(&self) -> Option<&Fit> {
        match self.forecaster.scale_state()? {
            ScaleState::Volatility { fit, .. } => Some(fit),
            ScaleState::Joint(_) => None,
        }
    }

    /// The state of such a model after the latest update.
    pub fn volatility_forecaster(&self) -> Option<&Forecaster> {
        match self.forecaster.scale_state()? {
            ScaleState::Volatility { forecaster, .. } => Some(forecaster),
            ScaleState::Joint(_) => None,
        }
    }

    /// The estimates and residuals, if it is a covariance model that has its sample.
    pub fn covariance_fit(&self) -> Option<&CovarianceFit> {
        self.forecaster.scale_state()?.joint()?.fit
    }

    /// The state of a covariance model after the latest update.
    pub fn covariance_forecaster(&self) -> Option<&CovarianceForecaster> {
        Some(self.forecaster.scale_state()?.joint()?.forecaster)
    }

    /// The weight held in each asset. A single series is one asset.
    pub fn weights(&self) -> Vec<f64> {
        self.weights.iter().map(|it| it * self.leverage).collect()
    }

    /// The number of returns from the start of its history to the latest update.
    pub fn days_seen(&self) -> usize {
        self.position
    }
}
