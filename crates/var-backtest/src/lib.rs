//! Rolling forecasts, backtests and model ranking for var-core.

#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod assessment;
mod backtest;
mod bands;
mod comparison;
mod detail;
mod error;
mod forecasts;
#[cfg(feature = "serde")]
mod grown;
mod inapplicable;
mod null;
mod outcome;
mod ranking;
mod rolling;
mod scorecard;
mod suite;
mod text;

pub use backtest::Backtest;
pub use bands::BandPoint;
pub use comparison::{
    Basis, Comparison, Criteria, Entry, Flaw, Grounds, Group, Preference, Rule, Standing, Status,
    Verdict,
};
pub use detail::{Coefficient, Detail, Zone};
pub use error::BacktestError;
pub use forecasts::{Forecasts, Warning};
pub use inapplicable::{Inapplicable, Need};
pub use null::MonteCarlo;
pub use outcome::Outcome;
pub use ranking::{Capital, ConfidenceSet, DieboldMariano, Loss};
pub use rolling::{Candidate, FailedFit, Gap, ParameterPath, Progress, Rolling, Study, StudyRow};
pub use scorecard::{Scorecard, Scores};
pub use suite::*;
