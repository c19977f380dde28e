//! Rolling forecasts, backtests and model ranking for var-core.

#![forbid(unsafe_code)]
