//! The built-in volatility models, one to a file.

mod aparch;
mod component;
mod egarch;
mod ewma;
mod garch;
mod gjr;
mod igarch;
mod moving_average;
mod ngarch;
mod order;

pub use aparch::Aparch;
pub use component::Component;
pub use egarch::Egarch;
pub use ewma::Ewma;
pub use garch::Garch;
pub use gjr::Gjr;
pub use igarch::Igarch;
pub use moving_average::MovingAverage;
pub use ngarch::Ngarch;
use var_numerics::Parameter;

use crate::sweep::Column;

/// Where the search begins, as (weight of the latest shock, persistence). The likelihoods of real
/// returns have rival maxima at short memory, long memory, and a variance that only drifts.
const GUESSES: [(f64, f64); 10] = [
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

/// The square of a negative shock, and 0 for any other.
#[inline]
fn fall_square(shock: f64) -> f64 {
    if shock < 0.0 { shock * shock } else { 0.0 }
}

/// Sets `out` to `values` on the days of a negative shock and to 0 on the others.
fn keep_falls(out: &mut Column, values: &Column, shocks: &Column) {
    out.map(values.rows(), shocks.rows(), |value, shock| {
        if shock < 0.0 { value } else { 0.0 }
    });
    out.link_to_mean();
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

/// Runs `h' = news(e) + beta h` over a window. Two days at a time halves the wait for each result.
#[inline]
fn run_first_order(
    beta: f64,
    state: &mut f64,
    shocks: &[f64],
    variances: &mut [f64],
    news: impl Fn(f64) -> f64,
) {
    let (pairs, odd) = shocks.as_chunks::<2>();
    let (variance_pairs, odd_variance) = variances.as_chunks_mut::<2>();
    let mut variance = *state;
    for (shocks, out) in pairs.iter().zip(variance_pairs) {
        let [first, second] = shocks.map(&news);
        *out = [variance, first + beta * variance];
        variance = (second + beta * first) + (beta * beta) * variance;
    }
    for (&shock, out) in odd.iter().zip(odd_variance) {
        *out = variance;
        variance = news(shock) + beta * variance;
    }
    *state = variance;
}
