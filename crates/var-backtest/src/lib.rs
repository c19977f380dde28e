//! Rolling forecasts, backtests and model ranking for var-core.

#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod assessment;
mod backtest;
mod comparison;
mod detail;
mod error;
mod forecasts;
#[cfg(feature = "serde")]
mod grown;
mod null;
mod outcome;
mod ranking;
mod rolling;
mod scorecard;
mod suite;
mod text;

pub use backtest::{Backtest, Inapplicable, Need};
pub use comparison::{
    Basis, Comparison, Criteria, Entry, Flaw, Group, Preference, Rule, Standing, Status, Verdict,
};
pub use detail::{Coefficient, Detail, Zone};
pub use error::BacktestError;
pub use forecasts::{BandPoint, Forecasts, Warning};
pub use null::MonteCarlo;
pub use outcome::Outcome;
pub use ranking::{Capital, ConfidenceSet, DieboldMariano, Loss};
pub use rolling::{Candidate, FailedFit, Gap, ParameterPath, Progress, Rolling, Study, StudyRow};
pub use scorecard::{Scorecard, Scores};
pub use suite::*;
