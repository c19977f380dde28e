//! The built-in volatility models, one to a file.

mod aparch;
mod cascade;
mod component;
mod egarch;
mod ewma;
mod figarch;
mod garch;
mod gas;
mod gjr;
mod har;
mod igarch;
mod linear;
mod moving_average;
mod ngarch;
mod order;
mod realised;

pub use aparch::Aparch;
pub use cascade::Cascade;
pub use component::Component;
pub use egarch::Egarch;
pub use ewma::Ewma;
pub use figarch::Figarch;
pub use garch::Garch;
pub use gas::Gas;
pub use gjr::Gjr;
pub use har::Har;
pub use igarch::Igarch;
pub use moving_average::MovingAverage;
pub use ngarch::Ngarch;
pub use realised::RealisedGarch;
use var_numerics::Parameter;

/// Where the search begins, as (weight of the latest shock, persistence). The likelihoods of real
/// returns have rival maxima at short memory, long memory, and a variance that only drifts.
pub(crate) const GUESSES: [(f64, f64); 10] = [
    (0.08, 0.97),
    (0.0, 0.9998),
    (0.05, 0.15),
    (0.12, 0.75),
    (0.02, 0.99),
    (0.02, 0.9),
    (0.003, 0.998),
    (0.5, 0.55),
    (0.35, 0.98),
    (0.01, 0.5),
];

/// The intercept of a recursion in the variance or another power of volatility.
fn positive_intercept(start: f64) -> Parameter {
    Parameter::new("omega", 1e-12, f64::INFINITY).starting_at(start)
}

/// The level to which a recursion with this intercept and persistence reverts.
fn reverting_level(intercept: f64, persistence: f64) -> Option<f64> {
    (persistence < 1.0).then(|| intercept / (1.0 - persistence))
}

/// The first number of `state` on each of the coming `days`, as `advance` moves it on.
fn project(state: &[f64], days: usize, mut advance: impl FnMut(&mut [f64])) -> Vec<f64> {
    let mut state = state.to_vec();
    let next = |_| {
        let level = state[0];
        advance(&mut state);
        level
    };
    (0..days).map(next).collect()
}
