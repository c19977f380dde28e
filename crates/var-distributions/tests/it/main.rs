//! Tests of the public API.

mod built_in;
mod custom;
mod derivatives;
mod fitting;
mod reference;
#[cfg(feature = "serde")]
mod saved;
mod support;
