//! Market factors, and the instruments that are valued from them, for var-core.
//!
//! An [`Instrument`] names the [`Factor`]s that it needs, and gives a unit's worth in each of many
//! [`Scenarios`]. It knows nothing of files, currencies, models or risk measures.
//!
//! ```
//! use var_instruments::{Asset, Instrument, Scenarios};
//!
//! // A dollar in euros, where the market quotes dollars for one euro.
//! let dollar = Asset::inverse_of("EURUSD");
//! let mut worth = [0.0; 2];
//! dollar.values(&Scenarios::new(&[1.1], &[&[1.0, 1.25]]), &mut worth);
//! assert_eq!(worth, [1.0, 0.8]);
//! ```

#![forbid(unsafe_code)]

mod asset;
mod factor;
mod instrument;

pub use asset::Asset;
pub use factor::{Factor, FactorKind};
pub use instrument::{Instrument, Scenarios};
