//! The traits that every covariance model implements, built in or not, and the types that they speak of.
//!
//! A [`CovarianceEstimator`] is the specification. On a window it gives a [`CovarianceEstimate`],
//! which knows that window's days, and ends in a [`CovarianceState`], which takes new days.
//! [`Replay`] makes the second from the third, so a model of one's own needs only two short impls.

mod estimate;
mod estimator;
mod forecast;
mod history;
mod replay;
mod simulation;
mod state;

pub use estimate::CovarianceEstimate;
pub(crate) use estimator::of_type;
pub use estimator::{CovarianceEstimator, CovarianceModel};
pub use forecast::{CovarianceForecast, PortfolioForecast};
pub use history::PortfolioHistory;
pub use replay::Replay;
pub use simulation::JointSimulation;
pub(crate) use simulation::Resample;
pub use state::{CloneState, CovarianceState, VisitPaths};
