//! From one day to several.

use crate::RiskError;

/// The longest horizon, in days.
pub const MAX_HORIZON: usize = var_garch::limits::MAX_FORECAST_DAYS;

/// The most paths in one simulation.
pub const MAX_PATHS: usize = 2_000_000;

/// The most values in a table of paths or in the simulated distributions of one forecast.
pub const MAX_PATH_VALUES: usize = 20_000_000;

pub(crate) const USUAL_PATHS: usize = 5000;

/// Paths are dealt their shocks in independent blocks of this many, whose spread gives the error.
pub(crate) const BLOCK: usize = 1000;

/// How the distribution of the sum of several days' returns is obtained.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum HorizonMethod {
    /// The one-day forecast scaled by `√h`, on the sum of the daily means. The default for `ma` and
    /// `ewma`, where ARMA terms also carry each shock into the later days.
    RootTime,
    /// The overlapping `h`-day sums in the window. The default for historical simulation.
    ///
    /// With a volatility model, they are sums of standardised residuals divided by `√h`, put on the
    /// summed mean and variance.
    Overlapping,
    /// The one-day standardised quantile on the mean and variance forecast for the sum.
    SummedVariance,
    /// This many paths through the mean and variance recursions, up to [`MAX_PATHS`].
    ///
    /// The default for GARCH-type models, with 5000. With that number, and no other, the forecast
    /// for the coming period takes more paths until its 99% VaR has an error of at most 0.6%.
    Simulated(usize),
}

impl HorizonMethod {
    pub(crate) const SIMULATED: Self = Self::Simulated(USUAL_PATHS);

    pub(crate) fn check(self) -> Result<Self, RiskError> {
        if let Self::Simulated(paths) = self {
            check_paths(paths)?;
        }
        Ok(self)
    }

    /// Its argument in a model's name, unless it is that model's `default`.
    pub(crate) fn argument(self, default: Self) -> Option<String> {
        (self != default).then(|| match self {
            Self::RootTime => "horizon=root".into(),
            Self::Overlapping => "horizon=overlapping".into(),
            Self::SummedVariance => "horizon=summed".into(),
            Self::Simulated(paths) => format!("paths={paths}"),
        })
    }
}

pub(crate) fn check_horizon(horizon: usize) -> Result<(), RiskError> {
    RiskError::check_size("the horizon", horizon, MAX_HORIZON)
}

pub(crate) fn check_paths(paths: usize) -> Result<(), RiskError> {
    RiskError::check_size("the number of paths", paths, MAX_PATHS)
}

pub(crate) fn check_stored(paths: usize, days: usize) -> Result<(), RiskError> {
    let values = paths.saturating_mul(days);
    RiskError::check_size("paths times days", values, MAX_PATH_VALUES)
}
