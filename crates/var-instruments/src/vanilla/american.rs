//! The price of a put that may be exercised on any day.

use var_numerics::simd::{Lanes, Simd, prelude::*};

use super::{european, lattice};
use crate::forward::Exchange;
use crate::lanes::at_least;

/// The right to give the spot for the strike at any time. `deviation` is `σ √T`.
#[inline(always)]
pub(super) fn put<S: Simd>(exchange: &Exchange<S>, deviation: Lanes<S>) -> Lanes<S> {
    let european = european::put(exchange, deviation);
    let uncertain = exchange.spot.simd_gt(0.0) & exchange.strike.simd_gt(0.0);
    let early = exchange.interest.simd_gt(0.0) | exchange.income.simd_lt(exchange.interest);
    let mut price = european;
    if (uncertain & early).any_true() {
        price = (uncertain & early).select(lattice::put(exchange, deviation), price);
    }
    at_least(at_least(european, price), exchange.strike - exchange.spot)
}
