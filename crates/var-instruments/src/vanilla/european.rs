//! The price of Black, Scholes and Merton.

use var_numerics::simd::{Lanes, Simd, ln, prelude::*};

use super::normal::{bell, tail_over_bell};
use crate::lanes::{at_least, at_most, only, within};

/// Outside these, the price is at its limit to rounding.
const LEAST_DEVIATION: f64 = 1e-100;
const MOST_DEVIATION: f64 = 1e100;

/// The right to have one thing for another at expiry. If either is worth 0 or less, it is plain
/// today whether the right will be used.
#[derive(Clone, Copy)]
pub(super) struct European<S: Simd> {
    given: Lanes<S>,
    taken: Lanes<S>,
    deviation: Lanes<S>,
    /// How many deviations it is in the money.
    moneyness: Lanes<S>,
}

impl<S: Simd> European<S> {
    /// `given` and `taken` are what the two things are worth now, and `deviation` is `σ √T`.
    #[inline(always)]
    pub(super) fn new(given: Lanes<S>, taken: Lanes<S>, deviation: Lanes<S>) -> Self {
        let deviation = within(deviation, LEAST_DEVIATION, MOST_DEVIATION);
        Self {
            given,
            taken,
            deviation,
            moneyness: ln(at_least(taken, 0.0) / at_least(given, 0.0)) / deviation,
        }
    }

    #[inline(always)]
    pub(super) fn price(&self) -> Lanes<S> {
        let Self {
            given,
            taken,
            deviation,
            moneyness,
        } = *self;
        let high = deviation.mul_add(0.5, moneyness);
        let low = deviation.mul_add(-0.5, moneyness);
        // `taken φ(high) = given φ(low)`, so one density serves both. That of the smaller leg is the
        // last to underflow.
        let density = at_most(given, taken) * bell(moneyness.abs() - deviation * 0.5);
        let certain = only(high.simd_gt(0.0), taken) - only(low.simd_gt(0.0), given);
        let price = density.mul_add(tail_over_bell(high) - tail_over_bell(low), certain);
        at_least(price, at_least(taken - given, 0.0))
    }
}
