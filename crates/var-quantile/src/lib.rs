//! From a forecast to Value at Risk and expected shortfall, for var-core.
//!
//! A [`RiskModel`] is fitted to returns and gives a [`Forecast`], which serves every level and
//! tail. Most are [`Filtered`]: a volatility or covariance model, a [`QuantileMethod`] and a
//! [`HorizonMethod`], chosen independently. [`MarkovSwitching`] gives a volatility model two regimes.
//! [`Historical`], [`AgeWeighted`] and [`Caviar`] give their quantile directly.
//! [`Average`] combines any of them, and [`Auto`] is the combination to use
//! if you have no opinion.
//!
//! ```
//! use var_garch::{Garch, Model};
//! use var_quantile::{Evt, IntoScaleModel, RiskModel};
//! use var_returns::{Level, Tail};
//!
//! let process = Model::new(Garch::new(1, 1)).forecaster(&[0.05, 0.1, 0.85], 1.0)?;
//! let history = process.simulate(1000, 1)?;
//!
//! let mut fitted = Garch::new(1, 1).quantile(Evt::default()).fit(history.returns())?;
//! let level = Level::confidence(0.99)?;
//! let calm = fitted.risk(level, Tail::Left)?;
//! fitted.update(-6.0)?;
//! assert!(fitted.risk(level, Tail::Left)?.var() > calm.var());
//! println!("{}", fitted.term_structure(&[level], Tail::Left, 10)?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod attribution;
mod blocks;
mod book;
mod caveat;
mod distribution;
mod draws;
mod error;
mod exposure;
mod forecast;
mod history;
mod horizon;
mod interval;
mod label;
mod method;
mod model;
mod names;
mod parallel;
mod pareto;
mod portfolio;
mod precedent;
mod reach;
mod rearranged;
mod regimes;
#[cfg(feature = "serde")]
mod saved;
mod screen;
mod shared_fits;
mod shocks;

pub use attribution::Attribution;
pub use book::{
    Benchmarked, BookRisk, Change, Closing, Components, Group, Hedge, LiveBook, PositionRisk,
    Scenario, Since, Stress, StressedRisk,
};
pub use caveat::{Caveat, Caveats};
pub use distribution::RiskDistribution;
pub use distribution::mixture::Mixture;
pub use distribution::sample::{Resampler, Sample, SampleQuantile};
pub use draws::Draws;
pub use error::RiskError;
pub use forecast::{Forecast, LeftOut, Member};
pub use history::{Ahead, Day, History, Window};
pub use horizon::{HorizonMethod, MAX_HORIZON, MAX_PATH_VALUES, MAX_PATHS};
pub use interval::{Interval, Refits, RiskInterval};
pub use label::FigureLabel;
pub use method::{
    CornishFisher, CornishFisherExpansion, Evt, Fhs, Pooled, QuantileMethod, ResidualFit,
};
pub use model::combination::{Auto, Average};
pub use model::direct::{AgeWeighted, Caviar, CaviarFit, FromWindow, Historical};
pub use model::fitted::{FittedRisk, TermPoint, TermStructure};
pub use model::scale::{Filtered, IntoScaleModel, NextRisk, ScaleForecaster, ScaleModel};
pub use model::scale_state::{JointState, ScaleState};
pub use model::{IntoRiskModel, RiskForecaster, RiskModel};
#[cfg(feature = "serde")]
pub use model::{Specification, saved::SavedRisk};
pub use pareto::{MIN_EXCEEDANCES, MeanExcess, ParetoTail, mean_excess};
pub use portfolio::*;
pub use reach::Reach;
pub use regimes::{MarkovSwitching, RegimeFit};
#[cfg(feature = "serde")]
pub use saved::SavedState;
pub use shared_fits::SharedFits;
pub use var_garch::{Cascade, Inputs};
pub use var_multivariate::Memory;
