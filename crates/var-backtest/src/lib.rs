//! Rolling forecasts, backtests and model ranking for var-core.

#![forbid(unsafe_code)]

mod backtest;
mod detail;
mod error;
mod forecasts;
mod null;
mod outcome;
mod scorecard;
mod suite;
mod text;

pub use backtest::{Backtest, Inapplicable, Need};
pub use detail::{Coefficient, Detail, Zone};
pub use error::BacktestError;
pub use forecasts::{Forecasts, Warning};
pub use null::MonteCarlo;
pub use outcome::Outcome;
pub use scorecard::{Scorecard, Scores};
pub use suite::*;
