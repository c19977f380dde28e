//! Market factors, and the instruments that are valued from them, for var-core.
//!
//! An [`Instrument`] names the [`Factor`]s that it needs, and gives a unit's worth in each of many
//! [`Scenarios`]. It knows nothing of files, currencies, models or risk measures.
//!
//! ```
//! use var_instruments::{Future, Instrument, Scenarios};
//!
//! let scenarios = Scenarios::new(2).with_series(&80.0, &[75.0, 82.0]);
//! let mut worth = [0.0; 2];
//! Future::new("oil").values(&scenarios, &mut worth);
//! assert_eq!(worth, [-5.0, 2.0]);
//! ```

#![forbid(unsafe_code)]

mod bond;
mod curve;
mod error;
mod factor;
mod forward;
mod instrument;
mod lanes;
mod linear;
mod par;
mod scenarios;
mod terms;
mod vanilla;

pub use bond::Bond;
pub use curve::Curve;
pub use error::InstrumentError;
pub use factor::{Factor, FactorKind, Motion, Source};
pub use forward::Forward;
pub use instrument::Instrument;
pub use linear::{Asset, Cash, Future};
pub use par::zero_rates_from_par;
pub use scenarios::Scenarios;
pub use vanilla::Vanilla;
