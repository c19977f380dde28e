//! Standardised error laws for var-core.
//!
//! An [`ErrorDistribution`] is a family of laws with mean 0 and variance 1, such as
//! [`StudentT::estimated`]. A [`Law`] is one member: the family with a value for each parameter.
//!
//! ```
//! use var_distributions::{Law, StudentT};
//!
//! let law = Law::new(StudentT::estimated(), &[4.0])?;
//! let tail = law.lower_tail(0.01)?;
//! assert!((tail.quantile + 2.649492).abs() < 1e-6);
//! assert!(tail.mean < tail.quantile);
//! # Ok::<(), var_distributions::LawError>(())
//! ```

#![forbid(unsafe_code)]

mod classical;
mod distribution;
mod error;
mod fit;
mod kernel;
mod law;
mod laws;
mod moments;
mod names;
mod numerical;
mod quantile_table;
#[cfg(feature = "serde")]
mod saved;

pub use classical::HyperbolicParameters;
pub use distribution::{Derivatives, ErrorDistribution};
#[doc(hidden)]
pub use distribution::{Scorer, Scores};
pub use error::LawError;
pub use fit::{LawEstimate, LawEstimator, LawFit};
pub use law::{Law, LawTail};
pub use laws::{Ged, Gh, Jsu, Nig, Normal, SkewGed, SkewT, StudentT};
pub use moments::PartialMoments;
pub use names::named;
#[doc(hidden)]
pub use quantile_table::QuantileTable;
