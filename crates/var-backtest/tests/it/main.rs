//! Tests of var-backtest through its public API.

mod comparison;
mod exact;
mod exhibits;
mod fixtures;
mod input;
mod pitfalls;
mod portfolios;
mod r_packages;
mod recommendation;
mod reference;
mod robustness;
mod rolling;
#[cfg(feature = "serde")]
mod saving;
mod shocks;
mod shortfall;
mod supervision;
mod verdict;
