//! Covariance models for var-core: the sample covariance, multivariate EWMA, CCC, DCC, O-GARCH,
//! GO-GARCH and a copula, with shrinkage and a vector autoregression; or a [`CovarianceEstimator`]
//! of your own.
//!
//! A specification such as [`Dcc`] is fitted to a panel and gives a [`CovarianceFit`]. Its
//! [`CovarianceForecaster`] takes each new day, and forecasts or simulates any portfolio. A
//! [`CovarianceTracker`] refits a moving window at a fraction of the cost.
//!
//! ```
//! use ndarray::Array2;
//! use var_garch::Gjr;
//! use var_multivariate::{Dcc, JointLaw};
//!
//! let mut random = var_numerics::Random::seeded(1);
//! let returns = Array2::from_shape_simple_fn((500, 3), || random.normal());
//!
//! let model = Dcc::new(1, 1).margins(Gjr::new(1, 1)).errors(JointLaw::StudentT);
//! assert_eq!(model.name(), "dcc(gjr)-t");
//!
//! let mut forecaster = model.fit(&returns)?.forecaster().clone();
//! forecaster.update(&[-1.2, 0.4, -0.7])?;
//! let ten_days = forecaster.portfolio(&[0.5, 0.7, -0.2], 10)?;
//! assert!(ten_days.variance > 0.0);
//! # Ok::<(), var_multivariate::CovarianceError>(())
//! ```

#![forbid(unsafe_code)]

mod constancy;
mod copula;
mod error;
mod estimate;
mod factor;
mod fit;
mod forecaster;
mod kernel;
mod law;
mod matrix;
mod memory;
mod open;
#[cfg(feature = "serde")]
mod saved;
mod series;
mod shrinkage;
mod spec;
mod tracker;
mod vecar;
mod view;
mod window;

pub use constancy::{ConstancyTest, MAX_TEST_LAGS};
pub use copula::Scenarios;
pub use error::CovarianceError;
pub use estimate::JointEstimate;
pub use fit::CovarianceFit;
pub use forecaster::CovarianceForecaster;
pub use law::JointLaw;
pub use memory::Memory;
#[doc(hidden)]
pub use memory::Memory as WarmStart;
pub use open::{
    CloneState, CovarianceEstimate, CovarianceEstimator, CovarianceForecast, CovarianceModel,
    CovarianceState, JointSimulation, PortfolioForecast, PortfolioHistory, Replay, VisitPaths,
};
#[cfg(feature = "serde")]
pub use saved::SavedCovariance;
pub use shrinkage::Shrinkage;
pub use spec::{Ccc, Copula, Dcc, GoGarch, MultivariateEwma, OGarch, SampleCovariance};
pub use tracker::CovarianceTracker;
pub use vecar::Vecar;
pub use view::PanelView;

/// The most lags of the shocks, or of the past matrix, in a [`Dcc`].
pub const MAX_ORDER: usize = 6;

/// The most assets in a panel. Above order 1 the square of their number times the order may not
/// exceed the square of this.
pub const MAX_ASSETS: usize = 2000;

/// The most assets in a [`Dcc`] with the joint likelihood, whose cost grows with their cube.
pub const MAX_JOINT_ASSETS: usize = 500;

/// The longest horizon of a forecast, in days.
pub const MAX_HORIZON: usize = var_garch::limits::MAX_FORECAST_DAYS;

/// The most numbers in a path of matrices or in a simulation.
pub const MAX_VALUES: usize = 50_000_000;
