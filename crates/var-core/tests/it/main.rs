//! Tests of the facade, through its public API.

mod book_parts;
mod books;
mod combinations;
#[cfg(feature = "files")]
mod contradicted;
mod covariance;
#[cfg(feature = "serde")]
mod damage;
mod desk;
#[cfg(feature = "serde")]
mod exercise;
mod filling;
mod instruments;
mod intervals;
#[cfg(feature = "serde")]
mod live;
mod names;
mod own_models;
mod recommendation;
mod regimes;
#[cfg(feature = "serde")]
mod saved;
#[cfg(feature = "serde")]
mod updates;
