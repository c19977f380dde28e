//! The price of Black, Scholes and Merton.

use var_numerics::simd::{Lanes, Simd, ln, prelude::*};

use super::normal::{bell, tail_over_bell};
use crate::forward::Exchange;
use crate::lanes::{at_least, at_most, only, within};

/// Outside these, the price is at its limit to rounding.
const LEAST_DEVIATION: f64 = 1e-100;
const MOST_DEVIATION: f64 = 1e100;

/// The right to give the spot for the strike at expiry. `deviation` is `σ √T`.
#[inline(always)]
pub(super) fn put<S: Simd>(exchange: &Exchange<S>, deviation: Lanes<S>) -> Lanes<S> {
    black(exchange.spot_leg(), exchange.strike_leg(), deviation)
}

/// The right to have what is worth `taken` now for what is worth `given`. If either is 0 or less,
/// it is plain today whether the right will be used.
#[inline(always)]
pub(super) fn black<S: Simd>(given: Lanes<S>, taken: Lanes<S>, deviation: Lanes<S>) -> Lanes<S> {
    let deviation = within(deviation, LEAST_DEVIATION, MOST_DEVIATION);
    let moneyness = ln(at_least(taken, 0.0) / at_least(given, 0.0)) / deviation;
    let high = deviation.mul_add(0.5, moneyness);
    let low = deviation.mul_add(-0.5, moneyness);
    // `taken φ(high) = given φ(low)`, so one density serves both. That of the smaller leg is the
    // last to underflow.
    let density = at_most(given, taken) * bell(moneyness.abs() - deviation * 0.5);
    let certain = only(high.simd_gt(0.0), taken) - only(low.simd_gt(0.0), given);
    let price = density.mul_add(tail_over_bell(high) - tail_over_bell(low), certain);
    at_least(price, at_least(taken - given, 0.0))
}
