//! Tests of var-garch through its public interface.

mod controls;
mod data;
mod derivatives;
mod fitting;
mod forecasts;
mod inputs;
mod newer_models;
mod optima;
mod own_steps;
mod recovery;
mod reference;
mod restarts;
mod rugarch;
#[cfg(feature = "serde")]
mod saved;
