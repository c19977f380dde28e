//! The estimates and state inside a fitted risk model.

use var_garch::{Fit, Forecaster};
use var_multivariate::{CovarianceFit, CovarianceForecaster};
use var_returns::{Level, Notice, Tail};

use crate::{FittedRisk, RegimeFit, RiskError, ScaleState};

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
            ScaleState::Joint(_) | ScaleState::Regimes(_) => None,
        }
    }

    /// The state of such a model after the latest update.
    pub fn volatility_forecaster(&self) -> Option<&Forecaster> {
        match self.forecaster.scale_state()? {
            ScaleState::Volatility { forecaster, .. } => Some(forecaster),
            ScaleState::Joint(_) | ScaleState::Regimes(_) => None,
        }
    }

    /// The estimates and the state after the latest update, if it is a model of regimes.
    pub fn regime_fit(&self) -> Option<&RegimeFit> {
        match self.forecaster.scale_state()? {
            ScaleState::Regimes(fit) => Some(fit),
            ScaleState::Volatility { .. } | ScaleState::Joint(_) => None,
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

    /// The table of its estimates, if it is a volatility, regime or covariance model.
    pub fn summary(&self) -> Option<String> {
        match self.forecaster.scale_state()? {
            ScaleState::Volatility { fit, .. } => Some(fit.to_string()),
            ScaleState::Joint(joint) => joint.fit.map(ToString::to_string),
            ScaleState::Regimes(fit) => Some(fit.to_string()),
        }
    }

    /// What to know about the fit, and about tomorrow's figures of a long position at `level`.
    ///
    /// # Errors
    ///
    /// As [`Self::forecast`].
    pub fn notices(&self, level: Level) -> Result<Vec<Notice>, RiskError> {
        let joint = self.covariance_fit().into_iter();
        let margins = joint.flat_map(CovarianceFit::margins);
        let fits = self.volatility_fit().into_iter().chain(margins);
        let warnings = fits.flat_map(Fit::warnings);
        let mut notices = Vec::from_iter(warnings.map(|warning| Notice::from(&warning)));
        notices.extend(self.suspect_returns());
        let caveats = self.forecast(1)?.caveats_at(level, Tail::Left);
        for caveat in caveats.iter().map(Notice::from) {
            if notices.iter().all(|known| known.code() != caveat.code()) {
                notices.push(caveat);
            }
        }
        let named = notices.into_iter().map(|it| it.of_model(self.name()));
        Ok(named.collect())
    }

    /// The new returns behind [`Caveat::SuspectReturn`](crate::Caveat::SuspectReturn), each with
    /// its asset, its position and what looks wrong.
    ///
    /// ```
    /// use var_garch::Ewma;
    /// use var_quantile::{Filtered, RiskModel};
    ///
    /// let mut fitted = Filtered::new(Ewma::new(0.94)).fit(&[0.004, -0.003].repeat(50))?;
    /// fitted.update(1.175)?; // a price
    /// assert!(fitted.suspect_returns()[0].message().contains("1.175, at position 100"));
    /// # Ok::<(), var_quantile::RiskError>(())
    /// ```
    pub fn suspect_returns(&self) -> Vec<Notice> {
        self.screen.notices()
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
