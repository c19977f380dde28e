//! The traits that every covariance model implements, built in or not.
//!
//! A [`CovarianceEstimator`] is the specification. On a window it gives a [`CovarianceEstimate`],
//! which knows that window's days, and ends in a [`CovarianceState`], which takes new days.
//! [`Replay`] makes the second from the third, so a model of one's own needs only two short impls.

mod estimate;
mod estimator;
mod plain;
mod replay;
mod state;

pub use estimate::CovarianceEstimate;
pub use estimator::CovarianceEstimator;
pub use replay::Replay;
pub use state::{CloneState, CovarianceState, VisitPaths};
