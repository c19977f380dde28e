//! Prices, returns, panels, portfolios, file reading and series statistics for var-core.

#![forbid(unsafe_code)]
