//! Tests of var-quantile through its public API.

mod caviar;
mod cornish_fisher;
mod historical;
mod pareto;
mod sample;
mod support;
