//! The types and traits that most programs need: `use var_core::prelude::*;`.
//!
//! | For | Start with |
//! |---|---|
//! | data | [`Prices`], [`Returns`], and their panels |
//! | a book | [`Position`], [`Book`], [`MarketData`], [`PricedBook`] |
//! | what it holds | [`Cash`], [`Bond`], [`Vanilla`] and the other [`instruments`](crate::instruments), on a [`RateCurve`] |
//! | its risk | [`BookRisk`], [`LiveBook`], [`Stress`], [`Level`], [`Risk`], [`Notice`] |
//! | a model | [`Auto`], or [`NamedModel`] for any other |
//! | a verdict on models | [`Rolling`], [`Study`], [`History`] |
//! | all of it together | [`Job`] |
//!
//! The rest are the models, laws and backtests by their own names. It leaves out
//! [`Error`](crate::Error) and [`Result`](crate::Result), so as not to shadow yours.

pub use crate::Job;
pub use crate::backtest::{
    AcerbiSzekely, Backtest, Berkowitz, BerkowitzTail, Binomial, Candidate, Comparison,
    ConditionalCoverage, Criteria, DieboldMariano, DuEscanciano, DuEscancianoConditional,
    DynamicQuantile, FirstFailure, Forecasts, HitRatePermutation, Inapplicable, Independence,
    Kupiec, LjungBox, Loss, McNeilFrey, Outcome, Rolling, Runs, Scorecard, ShortfallRatio, Study,
    TimeBetweenFailures, TrafficLight, ViolationRatio, WeibullDuration, all_tests, default_tests,
};
pub use crate::distributions::{
    ErrorDistribution, Ged, Gh, Jsu, Law, LawEstimator, Nig, Normal, SkewGed, SkewT, StudentT,
};
pub use crate::garch::{
    Aparch, Component, Context, Criterion, Egarch, Ewma, Fit, Forecaster, Garch, Gjr, Igarch,
    Inputs, IntoModel, Mean, Model, MovingAverage, Ngarch, Parameter, Regressors, StartRule,
    VolatilityModel, Weights,
};
pub use crate::instruments::{Bond, Cash, Forward, Instrument, Vanilla};
pub use crate::multivariate::{
    Ccc, CovarianceFit, CovarianceForecaster, CovarianceModel, Dcc, GoGarch, JointLaw,
    MultivariateEwma, OGarch, SampleCovariance,
};
pub use crate::names::NamedModel;
pub use crate::quantile::{
    AgeWeighted, Auto, Average, BookRisk, Caveat, Caviar, CornishFisher, Evt, Fhs, Filtered,
    FittedRisk, FromWindow, Historical, History, HorizonMethod, IntoRiskModel, IntoScaleModel,
    LiveBook, MarkovSwitching, NextRisk, PositionRisk, QuantileMethod, RiskModel, SampleQuantile,
    Stress,
};
#[cfg(feature = "report")]
pub use crate::report::{Plot, Report, RiskReport, RiskRequest};
#[cfg(feature = "files")]
pub use crate::returns::files::CsvReader;
pub use crate::returns::{
    Book, Convention, Date, Level, MarketData, Notice, Portfolio, Position, PricePanel, PricedBook,
    Prices, RateCurve, ReturnKind, ReturnPanel, Returns, Risk, Series, Severity, Tail, Unit,
};
#[cfg(feature = "serde")]
pub use crate::saved::Saved;

// `BookRisk` does all that this does for holdings.
#[doc(hidden)]
pub use crate::quantile::PortfolioRisk;
