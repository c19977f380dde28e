//! Value at Risk and expected shortfall forecasts, with backtests that say which model to trust.
//!
//! # A first program
//!
//! ```
//! use var_core::prelude::*;
//!
//! # let process = Model::new(Garch::new(1, 1)).forecaster(&[2e-6, 0.08, 0.9], 1e-4)?;
//! # let moves = process.simulate(1500, 1)?;
//! # let closes = moves.returns().iter().scan(100.0, |p, r| { *p *= r.exp(); Some(*p) });
//! // `Prices::read_csv("prices.csv")?` takes them from a file.
//! let returns = Prices::new(closes)?.log_returns()?;
//!
//! // Tomorrow's VaR and expected shortfall for a long position.
//! let fit = Gjr::new(1, 1).errors(SkewT::estimated()).fit(&returns)?;
//! let tomorrow = fit.risk(Level::confidence(0.99)?, Tail::Left)?;
//! assert!(tomorrow.es() > Some(tomorrow.var()));
//!
//! // Which model would have been right? Each is refitted daily on the last 1000 returns.
//! let study = Rolling::window(1000)
//!     .model(Historical::default())
//!     .model(Garch::new(1, 1).quantile(Evt::default()))
//!     .model(NamedModel::new("ewma(0.97)")?)
//!     .run(&returns)?;
//! println!("{}", study.test(&[&Kupiec, &DynamicQuantile::default()]));
//! println!("{}", study.compare()?);
//! # Ok::<(), var_core::Error>(())
//! ```
//!
//! # Where things are
//!
//! Nearly every model is `VaR = -(mean + scale × quantile of the standardised return)`, with each
//! part chosen independently. The [`prelude`] holds what most programs need.
//!
//! | Module | Holds |
//! |---|---|
//! | [`returns`] | prices, returns, panels, portfolios, the file reader, statistics of a series |
//! | [`distributions`] | the error laws, and the trait for new ones |
//! | [`garch`] | mean and volatility models, their fits and forecasts, and the trait for new ones |
//! | [`multivariate`] | covariance models |
//! | [`quantile`] | quantile and horizon methods, historical simulation, CAViaR |
//! | [`backtest`] | the rolling engine, backtests and the trait for new ones, model ranking |
//! | `report` | tables, plots and the HTML report |
//! | [`names`] | models from text, such as `ar(1)+gjr-t/evt` |
//! | `saved` | specifications, fits and results as versioned data |
//! | [`numerics`] | the optimiser, special functions and random numbers |
//!
//! # Conventions
//!
//! Results are in the unit of the returns given. VaR and ES are positive for a loss; the left tail
//! is a long position and the right tail a short one. The mean is zero unless asked for. Whatever is
//! random takes a seed, and no result depends on the number of threads.
//!
//! # Features
//!
//! | Feature | Default | Adds |
//! |---|---|---|
//! | `files` | on | reading prices and returns from CSV files |
//! | `report` | on | the `report` module |
//! | `serde` | on | the `saved` module, and serde for plain results |
//! | `threads` | on | rolling studies and covariance fits on several threads |
//! | `lapack` | off | dense algebra through the system's OpenBLAS |

#![forbid(unsafe_code)]

mod error;
pub mod names;
pub mod prelude;
#[cfg(feature = "serde")]
pub mod saved;

pub use error::{Error, Result};
pub use ndarray;
#[doc(inline)]
pub use var_backtest as backtest;
#[doc(inline)]
pub use var_distributions as distributions;
#[doc(inline)]
pub use var_garch as garch;
#[doc(inline)]
pub use var_multivariate as multivariate;
#[doc(inline)]
pub use var_numerics as numerics;
#[doc(inline)]
pub use var_quantile as quantile;
#[cfg(feature = "report")]
#[doc(inline)]
pub use var_report as report;
#[doc(inline)]
pub use var_returns as returns;
