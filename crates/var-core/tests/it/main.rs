//! Tests of the facade, through its public API.

mod book_parts;
mod books;
mod combinations;
mod covariance;
#[cfg(feature = "serde")]
mod damage;
#[cfg(feature = "serde")]
mod exercise;
mod instruments;
mod names;
mod own_models;
#[cfg(feature = "serde")]
mod saved;
