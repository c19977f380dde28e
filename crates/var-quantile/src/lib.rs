//! From a volatility forecast to Value at Risk and expected shortfall, for var-core.

#![forbid(unsafe_code)]
