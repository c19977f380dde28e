//! From a forecast to Value at Risk and expected shortfall, for var-core.
//!
//! A [`RiskModel`] is fitted to returns and gives a [`Forecast`], which serves every level and
//! tail. Most are [`Filtered`]: a volatility or covariance model, a [`QuantileMethod`] and a
//! [`HorizonMethod`], chosen independently. [`Historical`], [`AgeWeighted`] and [`Caviar`] give
//! their quantile directly. [`Average`] combines any of them, and [`Auto`] is the combination to use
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
mod book;
mod caveat;
mod combination;
mod direct;
mod distribution;
mod error;
mod exposure;
mod fitted;
mod forecast;
mod growth;
mod history;
mod holdings;
mod horizon;
mod label;
mod method;
mod model;
mod parallel;
mod pareto;
mod portfolio;
mod precedent;
mod reach;
mod rearranged;
mod revaluing;
mod sample;
#[cfg(feature = "serde")]
mod saved;
mod scale;
mod shared_fits;
mod shocks;
mod simulation;
mod term_structure;
mod valuation;

pub use attribution::Attribution;
pub use book::{BookRisk, Closing, Components, PositionRisk, Scenario, Stress, StressedRisk};
pub use caveat::{Caveat, Caveats};
pub use combination::{Auto, Average, LeftOut, Member};
pub use direct::{AgeWeighted, Caviar, CaviarFit, FromWindow, Historical};
pub use distribution::RiskDistribution;
pub use error::RiskError;
pub use fitted::FittedRisk;
pub use forecast::Forecast;
pub use history::{Ahead, Day, History, Window};
pub use horizon::{HorizonMethod, MAX_HORIZON, MAX_PATH_VALUES, MAX_PATHS};
pub use label::FigureLabel;
pub use method::{CornishFisher, CornishFisherExpansion, Evt, Fhs, QuantileMethod, ResidualFit};
pub use model::{IntoRiskModel, RiskForecaster, RiskModel};
pub use pareto::{MIN_EXCEEDANCES, MeanExcess, ParetoTail, mean_excess};
pub use portfolio::*;
pub use reach::Reach;
pub use sample::{Resampler, Sample, SampleQuantile};
#[cfg(feature = "serde")]
pub use saved::{SavedRisk, SavedState, Specification};
pub use scale::{
    Draws, Filtered, IntoScaleModel, JointState, NextRisk, ScaleForecaster, ScaleModel, ScaleState,
};
pub use shared_fits::SharedFits;
pub use term_structure::{TermPoint, TermStructure};
pub use var_garch::{Cascade, Inputs};
pub use var_multivariate::Memory;
