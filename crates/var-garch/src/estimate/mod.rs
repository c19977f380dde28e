//! Maximum likelihood.
//!
//! Returns are divided by their spread, so no fit depends on their unit. A [`pass`] gives the
//! likelihood's value, gradient and information at one set of parameters; [`space`] links those to
//! the optimiser's coordinates; [`search`] runs from one start and [`explore`] decides which to try;
//! [`trail`] carries optima from one window to the next.

mod bounds;
mod covariance;
mod explore;
mod information;
mod kinks;
mod likelihood;
mod nested;
mod optimum;
mod pass;
mod problem;
mod search;
mod space;
mod starts;
mod trail;
mod watch;
mod window;

pub use bounds::ActiveBound;
pub(crate) use bounds::bounds_and_held;
pub(crate) use covariance::Inference;
pub use likelihood::Likelihood;
pub(crate) use trail::{Outcome, Trail, find_near};
pub(crate) use window::Window;
