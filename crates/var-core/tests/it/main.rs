//! Tests of the facade, through its public API.

mod names;
#[cfg(feature = "serde")]
mod saved;
