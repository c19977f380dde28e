//! Value at Risk and expected shortfall forecasts, with backtests that say which model to trust.

#![forbid(unsafe_code)]

pub use ndarray;
pub use var_backtest as backtest;
pub use var_distributions as distributions;
pub use var_garch as garch;
pub use var_multivariate as multivariate;
pub use var_numerics as numerics;
pub use var_quantile as quantile;
#[cfg(feature = "report")]
pub use var_report as report;
pub use var_returns as returns;
