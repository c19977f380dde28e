//! Tests of var-quantile through its public API.

mod caviar;
mod clones;
mod combination;
mod cornish_fisher;
mod filtered;
mod historical;
mod horizons;
mod inputs;
mod market;
mod pareto;
mod portfolio;
mod precedent;
mod sample;
mod screen;
mod support;
