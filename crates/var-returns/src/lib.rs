//! Prices, returns, panels and portfolios, and the vocabulary of risk: level, tail, VaR and ES.
//!
//! ```
//! use var_returns::{Prices, Risk, Tail};
//!
//! let returns = Prices::new([100.0, 101.0, 99.5])?.log_returns()?.in_percent()?;
//! assert_eq!(returns.len(), 2);
//!
//! // A VaR of 2% on a long position of a million.
//! let money = Risk::new(2.0, None).in_money(1e6, Tail::Left, returns.convention())?;
//! assert_eq!(money.var().round(), 19_801.0);
//! # Ok::<(), var_returns::ReturnsError>(())
//! ```

#![forbid(unsafe_code)]

mod adjustment;
mod align;
mod bars;
mod book;
mod calendar;
mod cell;
mod checks;
mod convention;
mod error;
#[cfg(feature = "files")]
pub mod files;
mod level;
mod methods;
mod notice;
mod panel;
mod period;
mod portfolio;
mod prices;
mod resample;
mod returns;
mod risk;
mod rounding;
mod series;
pub mod statistics;
mod table;
mod warning;

pub use bars::Bars;
pub use book::{
    Book, BookWarning, Doubt, MAX_FACTORS, MAX_POSITIONS, MarketData, Moves, Position, PricedBook,
    PricedRow, RateCurve, Sensitivity, Snapshot,
};
#[cfg(feature = "serde")]
#[doc(hidden)]
pub use book::{SavedBook, Unrestored};
pub use cell::csv_cell;
pub use checks::{Finding, FindingKind, Remedy, Repair};
pub use convention::{Convention, ReturnKind, Unit};
pub use error::book::{BookError, BookRow};
#[doc(hidden)]
pub use error::list as list_of_names;
pub use error::{Place, ReturnsError};
pub use jiff::civil::{Date, DateTime};
pub use level::Level;
pub use notice::{Notice, Severity};
pub use panel::{PricePanel, ReturnPanel};
pub use period::Period;
pub use portfolio::{Holdings, Portfolio};
pub use prices::Prices;
pub use returns::Returns;
pub use risk::{Risk, Tail};
pub use series::{Number, Series};
pub use warning::Warning;
