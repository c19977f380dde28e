//! Mean and volatility models of one series: estimation, forecasts and simulation.
//!
//! A [`Model`] joins a [`Mean`], a [`VolatilityModel`] and an error law. Fitting it gives a
//! [`Fit`], whose [`Forecaster`] looks ahead and takes each new return.
//!
//! ```
//! use var_distributions::StudentT;
//! use var_garch::{Gjr, IntoModel};
//!
//! let model = Gjr::new(1, 1).errors(StudentT::estimated());
//! let history = model.forecaster(&[0.02, 0.02, 0.1, 0.9, 6.0], 1.0)?.simulate(2000, 7)?;
//!
//! let fit = model.fit(history.returns())?;
//! assert!(fit.converged());
//! println!("{fit}");
//!
//! let mut forecaster = fit.forecaster().clone();
//! forecaster.update(-4.0)?;
//! assert!(forecaster.next_variance() > fit.next_variance());
//! # Ok::<(), var_garch::ModelError>(())
//! ```

#![forbid(unsafe_code)]

mod error;
mod estimate;
mod fit;
mod forecast;
mod inputs;
pub mod limits;
mod models;
mod presample;
mod recursion;
#[cfg(feature = "serde")]
mod saved;
mod selection;
mod self_check;
mod spec;
pub mod step;
mod sums;
pub mod sweep;
mod sweeper;
mod tracker;
mod usage;
mod volatility;

pub use error::ModelError;
pub use estimate::{ActiveBound, Likelihood};
pub use fit::{Covariance, Diagnostics, Estimate, Fit, FitWarning};
pub use forecast::{Forecast, Forecaster, Paths, Simulation};
pub use inputs::{InputRows, Inputs, Reading};
pub use models::{
    Aparch, Cascade, Component, Egarch, Ewma, Figarch, Garch, Gas, Gjr, Har, Igarch, MovingAverage,
    Ngarch, RealisedGarch,
};
pub use presample::{Presample, StartRule};
#[cfg(feature = "serde")]
pub use saved::{SavedFit, SavedForecaster, SavedModel};
pub use selection::{Criterion, Selection, likelihood_ratio};
pub use self_check::SelfCheck;
pub use spec::{Mean, Model, Regressors, Weights};
pub use sweeper::{Sweeper, Swept};
pub use tracker::Tracker;
pub use usage::IntoModel;
pub use var_numerics::optimise::Stop;
pub use var_numerics::{Parameter, Scale};
pub use volatility::{Constraints, Context, Related, VolatilityModel};
