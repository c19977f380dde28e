//! Tests of var-multivariate through its public API.

mod forecasts;
mod pitfalls;
mod recovery;
mod reference;
#[cfg(feature = "serde")]
mod saving;
mod search;
mod support;
