//! Mean and volatility models, their estimation, forecasts and simulation for var-core.

#![forbid(unsafe_code)]
