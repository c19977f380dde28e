//! Tests of var-backtest through its public API.

mod rolling;
