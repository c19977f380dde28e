//! Models that forecast a mean and a scale, and leave the quantile to a method.

mod covariance;
mod filtered;
mod sharing;
mod switching;
mod volatility;

use std::any::Any;
use std::borrow::Cow;
use std::fmt::Debug;
use std::sync::Arc;

pub use filtered::Filtered;
pub use volatility::NextRisk;

#[cfg(feature = "serde")]
use crate::SavedState;
use crate::{
    Ahead, Caveats, Day, Draws, Forecast, HorizonMethod, Memory, QuantileMethod, RiskError,
    ScaleState, Window,
};

/// A model of the mean and scale of a portfolio's return: a volatility model of that return, or a
/// covariance model of its assets. [`Filtered`] joins it to any quantile and horizon method.
pub trait ScaleModel: Any + Debug + Send + Sync {
    /// The model's name, such as `garch-t` or `dcc(gjr)`.
    fn name(&self) -> String;

    /// Whether `other` gives the same fit on every window, so that one fit can serve both.
    fn same_as(&self, other: &dyn ScaleModel) -> bool;

    /// Whether its multi-day default is `√h` scaling rather than simulation.
    fn scales_with_root_time(&self) -> bool {
        false
    }

    /// Whether later days have other means than the first, as under ARMA terms. `√h` scaling then
    /// asks [`ScaleForecaster::forecast`] for the mean of the sum.
    fn mean_has_memory(&self) -> bool {
        false
    }

    /// The names of the inputs that it cannot do without.
    fn needed_inputs(&self) -> Vec<String> {
        Vec::new()
    }

    /// The volatility model that it is, if it is one.
    fn volatility_model(&self) -> Option<&var_garch::Model> {
        None
    }

    /// The covariance model that it is, if it is one.
    fn covariance_model(&self) -> Option<&var_multivariate::CovarianceModel> {
        None
    }

    /// Whether a simulated day needs a draw for each asset. If so, it is never given [`Draws::Law`].
    fn is_joint(&self) -> bool {
        false
    }

    /// Fits the model to `window`. `memory` is as the call for the window before left it.
    ///
    /// # Errors
    ///
    /// If the window cannot be fitted.
    fn estimate(
        &self,
        window: &Window<'_>,
        memory: &mut Memory,
    ) -> Result<Box<dyn ScaleForecaster>, RiskError>;

    /// The forecaster whose [`save`](ScaleForecaster::save) gave `state`.
    ///
    /// # Errors
    ///
    /// If the state is not admissible. Always, unless overridden.
    #[cfg(feature = "serde")]
    fn restore(&self, state: &SavedState) -> Result<Box<dyn ScaleForecaster>, RiskError> {
        let _ = state;
        Err(crate::saved::NO_RESTORE)
    }
}

/// The state of a fitted [`ScaleModel`]. Its parameters are held while it takes each new day.
pub trait ScaleForecaster: Any + Debug + Send + Sync {
    /// The portfolio's standardised residuals over the window that was fitted, oldest first.
    fn residuals(&self) -> Cow<'_, [f64]>;

    /// Takes in the day that has just ended.
    ///
    /// # Errors
    ///
    /// If the state cannot absorb it.
    fn update(&mut self, day: &Day<'_>) -> Result<(), RiskError>;

    /// The mean and standard deviation of the sum of the next `horizon` returns, with the model's
    /// own one-day law. That may change with the state, as a [`Mixture`](crate::Mixture) does.
    ///
    /// # Errors
    ///
    /// If they cannot be computed.
    fn forecast(&self, horizon: usize, ahead: &Ahead<'_>) -> Result<Forecast, RiskError>;

    /// Simulates `horizon` days, handing `each_day` the portfolio's return on every one of `paths`.
    /// A day's draws must not depend on the horizon. Returns the caveats on sums of those returns.
    ///
    /// # Errors
    ///
    /// If the model cannot be simulated.
    fn simulate(
        &self,
        horizon: usize,
        paths: usize,
        draws: &Draws,
        ahead: &Ahead<'_>,
        each_day: &mut dyn FnMut(&[f64]),
    ) -> Result<Caveats, RiskError>;

    /// Doubts about a forecast of `horizon` days, by whichever method it is made. None by default.
    fn caveats(&self, horizon: usize, ahead: &Ahead<'_>) -> Caveats {
        let _ = (horizon, ahead);
        Caveats::default()
    }

    /// The same fit with the residuals of other `weights`, if one fit serves them all.
    fn for_weights(&self, weights: &[f64]) -> Option<Result<Box<dyn ScaleForecaster>, RiskError>> {
        let _ = weights;
        None
    }

    /// As [`RiskForecaster::nudged`](crate::RiskForecaster::nudged).
    fn nudged(&self, returns: &[f64]) -> Option<Result<Box<dyn ScaleForecaster>, RiskError>> {
        let _ = returns;
        None
    }

    /// As [`RiskForecaster::redrawn`](crate::RiskForecaster::redrawn). Its residuals are those of the
    /// redrawn history.
    fn redrawn(&self, days: &[usize]) -> Option<Result<Box<dyn ScaleForecaster>, RiskError>> {
        let _ = days;
        None
    }

    /// Its estimates and state, if it is a built-in kind of model.
    #[doc(hidden)]
    fn scale_state(&self) -> Option<ScaleState<'_>> {
        None
    }

    /// A copy for one more quantile method. It is made at every refit, so it should be cheap.
    fn duplicate(&self) -> Box<dyn ScaleForecaster>;

    /// The estimates behind the forecasts, by name. A study records their path. Empty by default.
    fn parameters(&self) -> Vec<(String, f64)> {
        Vec::new()
    }

    /// Its state as plain data, residuals included, for the model's [`restore`](ScaleModel::restore).
    ///
    /// # Errors
    ///
    /// Always, unless overridden.
    #[cfg(feature = "serde")]
    fn save(&self) -> Result<SavedState, RiskError> {
        Err(crate::saved::NO_SAVE)
    }
}

/// Anything that stands for a [`ScaleModel`], such as `Garch::new(1, 1)`.
///
/// `Kind` only tells the families of models apart, and is always inferred.
pub trait IntoScaleModel<Kind>: Sized {
    /// The scale model.
    fn into_scale_model(self) -> Arc<dyn ScaleModel>;

    /// The risk model that takes its quantiles by `method` rather than from the model's law.
    fn quantile(self, method: impl QuantileMethod + 'static) -> Filtered {
        Filtered::new(self).quantile(method)
    }

    /// The risk model that reaches beyond one day by `method`.
    fn horizon_method(self, method: HorizonMethod) -> Filtered {
        Filtered::new(self).horizon_method(method)
    }
}

impl<M: ScaleModel> IntoScaleModel<()> for M {
    fn into_scale_model(self) -> Arc<dyn ScaleModel> {
        Arc::new(self)
    }
}

impl IntoScaleModel<Arc<dyn ScaleModel>> for Arc<dyn ScaleModel> {
    fn into_scale_model(self) -> Arc<dyn ScaleModel> {
        self
    }
}
