//! Tests of the facade, through its public API.

#[cfg(feature = "serde")]
mod damage;
#[cfg(feature = "serde")]
mod exercise;
mod names;
#[cfg(feature = "serde")]
mod saved;
