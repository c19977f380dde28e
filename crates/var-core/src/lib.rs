//! Value at Risk and expected shortfall forecasts, with backtests that say which model to trust.
//!
//! # A first program
//!
//! ```
//! use var_core::prelude::*;
//!
//! # let process = Model::new(Garch::new(1, 1)).forecaster(&[2e-6, 0.08, 0.9], 1e-4)?;
//! # let moves = process.simulate(1300, 1)?;
//! # let closes = moves.returns().iter().scan(100.0, |p, r| { *p *= r.exp(); Some(*p) });
//! // `Prices::read_csv("prices.csv")?` takes them from a file, and `Book::read_csv` the holdings.
//! let prices = Prices::new(closes)?.with_name("gold");
//! let book = Book::new([Position::value("gold", 1e6)])?.priced([&prices])?;
//!
//! // How much can it lose by tomorrow?
//! let risk = BookRisk::new(Auto::default(), &book, 1000)?;
//! let tomorrow = risk.risk(Level::confidence(0.99)?, 1)?;
//! assert!(tomorrow.es() > Some(tomorrow.var()));
//!
//! // Which model would have been right? Each is refitted daily on the last 1000 returns.
//! let study = Rolling::window(1000)
//!     .model(Historical::default())
//!     .model(Garch::new(1, 1).quantile(Evt::default()))
//!     .model(NamedModel::new("ewma(0.97)")?)
//!     .run(&prices.log_returns()?)?;
//! println!("{}", study.compare()?);
//!
//! // Bad input is an error that names the cause.
//! let error = Book::new([Position::value("golf", 1e6)])?.priced([&prices]).unwrap_err();
//! assert!(error.to_string().contains("gold"));
//! # Ok::<(), var_core::Error>(())
//! ```
//!
//! # By task
//!
//! The [`prelude`] holds what most programs need.
//!
//! | To | Start at |
//! |---|---|
//! | read prices or holdings | `CsvReader` in `returns::files`, or [`Prices::new`](returns::Prices::new) |
//! | find faults in prices | [`Finding`](returns::Finding), [`Repair`](returns::Repair) |
//! | know what a book can lose, in money and by position | [`Book`](returns::Book), [`BookRisk`](quantile::BookRisk) |
//! | keep data, holdings, inputs and notices together, as the command does | [`Job`] |
//! | stress a book | [`Stress`](quantile::Stress) |
//! | forecast VaR and ES of one series, and update them daily | [`RiskModel::fit`](quantile::RiskModel::fit), [`FittedRisk`](quantile::FittedRisk) |
//! | pick a model | [`Auto`](quantile::Auto), or [`NamedModel`](names::NamedModel) for text such as `ar(1)+gjr-t/evt` |
//! | estimate a volatility model, with standard errors | [`Model`](garch::Model), [`Fit`](garch::Fit) |
//! | use ranges, realised variance or a calendar | [`Inputs`](garch::Inputs), [`Job::gather_inputs`] |
//! | model many assets together | [`Dcc`](multivariate::Dcc), [`Copula`](multivariate::Copula), [`Shrinkage`](multivariate::Shrinkage) |
//! | learn which model would have been right | [`Rolling`](backtest::Rolling), [`Comparison`](backtest::Comparison) |
//! | test VaR that was made elsewhere | [`Forecasts`](backtest::Forecasts), [`Scorecard`](backtest::Scorecard) |
//! | print, plot or export | `RiskRequest`, `Report` and `Plot` in `report` |
//! | save and load | `Saved` in `saved` |
//! | write a file, and lose none | `write_file` and `FileUses` in `output` |
//!
//! | To add your own | Implement |
//! |---|---|
//! | volatility model | [`Step`](garch::step::Step) and [`VolatilityModel`](garch::VolatilityModel) |
//! | law | [`ErrorDistribution`](distributions::ErrorDistribution) |
//! | covariance model | [`CovarianceEstimator`](multivariate::CovarianceEstimator) |
//! | quantile method, or any other forecast | [`QuantileMethod`](quantile::QuantileMethod), [`RiskModel`](quantile::RiskModel) |
//! | instrument | [`Instrument`](instruments::Instrument) |
//! | backtest | [`Backtest`](backtest::Backtest) |
//!
//! # Conventions
//!
//! Results are in money for a book, and otherwise in the unit of the returns given. VaR and ES are
//! positive for a loss; the left tail is a long position and the right tail a short one. The mean
//! is zero unless asked for. Whatever is random takes a seed, and no result depends on the number
//! of threads.
//!
//! # Features
//!
//! | Feature | Default | Adds |
//! |---|---|---|
//! | `files` | on | reading prices, returns and holdings from CSV files, and the `output` module |
//! | `report` | on | the `report` module |
//! | `serde` | on | the `saved` module, and serde for plain results |
//! | `threads` | on | rolling studies and covariance fits on several threads |
//! | `archives` | off | gzip and zip files |
//! | `workbooks` | off | xlsx, xls and ods files, and `archives` |
//! | `parquet` | off | Parquet files |
//! | `lapack` | off | dense algebra through the system's OpenBLAS |

#![forbid(unsafe_code)]

mod error;
mod job;
#[cfg(all(feature = "files", feature = "report"))]
mod log;
pub mod names;
#[cfg(feature = "files")]
pub mod output;
pub mod prelude;
#[cfg(feature = "serde")]
pub mod saved;

pub use error::{Error, Result};
pub use job::{Job, asset_of_series, gather_inputs};
#[cfg(all(feature = "files", feature = "report"))]
pub use log::log_forecasts;
pub use ndarray;
#[doc(inline)]
pub use var_backtest as backtest;
#[doc(inline)]
pub use var_distributions as distributions;
#[doc(inline)]
pub use var_garch as garch;
#[doc(inline)]
pub use var_instruments as instruments;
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
